//! The settings that stay in force until they are changed (Table 13). Each carriage has its own.

use tandem_dmis::statement::{Mode, StackItem};

use crate::command::CarriageMode;
use crate::frames::ActiveFrames;
use crate::language::{ErrorHandling, Units, WorkPlane};
use crate::measurement::Probing;
use crate::output::Decimals;
use crate::tolerances::Tolerancing;

#[derive(Clone)]
pub(crate) struct Modal {
    pub(crate) units: Units,
    pub(crate) decimals: Decimals,
    pub(crate) plane: WorkPlane,
    pub(crate) mode: Mode,
    pub(crate) carriage_mode: CarriageMode,
    pub(crate) errors: ErrorHandling,
    pub(crate) hold: Hold,
    pub(crate) probing: Probing,
    pub(crate) frames: ActiveFrames,
    pub(crate) tolerancing: Tolerancing,
}

impl Default for Modal {
    fn default() -> Self {
        Self {
            units: Units::default(),
            decimals: Decimals::default(),
            plane: WorkPlane::default(),
            mode: Mode::ProgMan,
            carriage_mode: CarriageMode::default(),
            errors: ErrorHandling::default(),
            hold: Hold::default(),
            probing: Probing::default(),
            frames: ActiveFrames::default(),
            tolerancing: Tolerancing::default(),
        }
    }
}

impl Modal {
    /// Takes one group of settings back from what `PUSH` kept (6.138).
    pub(crate) fn restore(&mut self, group: StackItem, pushed: Self) {
        self.probing.restore(group, &pushed.probing);
        match group {
            StackItem::Algorithms => self.plane = pushed.plane,
            StackItem::Dme => {
                (self.mode, self.carriage_mode, self.errors) = (pushed.mode, pushed.carriage_mode, pushed.errors);
            }
            StackItem::Datset => self.frames = pushed.frames,
            StackItem::Report => (self.units, self.decimals) = (pushed.units, pushed.decimals),
        }
    }

    /// `AUTO`, `PROG` or `MAN`.
    pub(crate) fn mode_word(&self) -> &'static str {
        match self.mode {
            Mode::AutoProgMan | Mode::AutoMan => "AUTO",
            Mode::ProgMan => "PROG",
            Mode::Man => "MAN",
        }
    }
}

/// What `DMEHW` has asked for.
#[derive(Clone, Copy, Default)]
pub(crate) struct Hold {
    /// The next motion waits for the operator.
    pub(crate) pending: bool,
    /// So does each one after it.
    pub(crate) single: bool,
}

impl Hold {
    /// Whether the motion that is about to start must wait.
    pub(super) fn take(&mut self) -> bool {
        std::mem::replace(&mut self.pending, self.single)
    }
}
