//! How far a job has got with its recorded hits.

use tandem_interp::{CarriageId, Recovery};
use tandem_record::{Code, Diagnostic};

use crate::driver::{Device, Place};
use crate::layout::Layout;

/// How far a job has got with its recorded hits.
#[derive(Default)]
pub(crate) struct Replay {
    pub(super) stage: Stage,
    /// For each carriage, the number of the first touch that is not recorded.
    pub(super) ends: Vec<u32>,
    /// Which carriages have touches left to replay.
    behind: Vec<bool>,
    /// The last fault that was skipped, so that one that cannot be is not skipped for ever.
    last_skipped: Option<(CarriageId, u32, Option<u32>)>,
    /// Which carriages have yet to tell the journal that they have left the record.
    pub(super) in_record: Vec<bool>,
    /// Where the real devices were when the operator was shown the way back.
    pub(super) shown: Vec<(Device, Place)>,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Stage {
    #[default]
    Live,
    /// There is nothing but the record.
    Recorded,
    /// The simulator measures on when the record ends.
    ThenSimulated,
    /// Real devices will.
    ThenReal,
    /// They are on their way back.
    Returning,
}

impl Replay {
    /// A job that has only recorded hits, which end at these touches.
    pub(crate) fn recorded(ends: Vec<u32>) -> Self {
        Self { stage: Stage::Recorded, ends, ..Self::default() }
    }

    /// A job that goes on from these touches.
    pub(crate) fn resumed(ends: Vec<u32>, real: bool) -> Self {
        let behind: Vec<_> = ends.iter().map(|&end| end > 0).collect();
        let stage = match () {
            () if !behind.contains(&true) => Stage::Live,
            () if real => Stage::ThenReal,
            () => Stage::ThenSimulated,
        };
        Self { stage, ends, behind, ..Self::default() }
    }

    /// A real job must be replayed although it has no hits, since its tables are not as it found them.
    pub(crate) fn begin_without_hits(&mut self) {
        self.stage = Stage::ThenReal;
    }

    /// Says whether the job goes on from a journal.
    pub(super) fn set_journaled(&mut self, is_resumed: bool) {
        self.in_record = vec![is_resumed; self.ends.len()];
    }

    /// Whether a resumed job is still catching up.
    pub(crate) fn is_under_way(&self) -> bool {
        matches!(self.stage, Stage::ThenSimulated | Stage::ThenReal)
    }

    /// Whether the simulator stands in for real devices.
    pub(super) fn stands_in(&self) -> bool {
        self.stage == Stage::ThenReal
    }

    pub(super) fn is_returning(&self) -> bool {
        self.stage == Stage::Returning
    }

    pub(super) fn has_no_machine(&self) -> bool {
        self.stage == Stage::Recorded
    }

    pub(super) fn note_touch(&mut self, carriage: CarriageId, number: u32) {
        if self.stage == Stage::ThenSimulated {
            self.behind[carriage.0] = number + 1 < self.ends[carriage.0];
            if !self.behind.contains(&true) {
                self.stage = Stage::Live;
            }
        }
    }

    /// For hits without a journal: a job that went on after this fault can only have done so by skipping the feature.
    pub(crate) fn skipped(&mut self, carriage: CarriageId, layout: &Layout, fault: &Diagnostic) -> Option<Recovery> {
        let next = layout.arms[carriage.0].touches.next;
        let could_be = match fault.code {
            Code::NoTouch => self.has_no_machine() || self.is_under_way(),
            Code::Degenerate => self.is_under_way(),
            _ => false,
        };
        let place = Some((carriage, next, fault.line));
        if !could_be || next >= self.ends[carriage.0] || self.last_skipped == place {
            return None;
        }
        self.last_skipped = place;
        Some(Recovery::Skip)
    }
}
