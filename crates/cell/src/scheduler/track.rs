//! The scheduler's state for one lane of the interpreter.

use std::collections::VecDeque;

use tandem_interp::{CarriageId, Lane, Mishap, Origin, Step};
use tandem_motion::Sweep;
use tandem_record::Name;

use super::Report;
use super::detour::Trail;
use super::interrupts::Suspended;
use super::locks::LockKey;
use crate::driver::{Device, Operation, Place};
use crate::layout::Layout;

/// The place of the common lane's track.
pub(super) const COMMON: usize = 0;

/// The place of a carriage's track.
pub(super) fn track_of(carriage: CarriageId) -> usize {
    carriage.0 + 1
}

/// One lane's way through the cell. A command that moves something becomes a task in the `backlog`, and then a flight.
pub(super) struct Track {
    pub(super) lane: Lane,
    pub(super) carriage: CarriageId,
    /// The place of its present section in the phase's text.
    pub(super) rank: usize,
    /// The ranks and first lines of its later sections in the phase.
    pub(super) sections: VecDeque<(usize, Origin)>,
    pub(super) status: Status,
    /// The line of its latest command.
    pub(super) origin: Origin,
    /// When the command that it holds began to wait.
    pub(super) begun: Option<f64>,
    pub(super) backlog: VecDeque<Task>,
    pub(super) flights: VecDeque<Flight>,
    /// While a real device is being stopped: how many of its tasks have come back to the backlog.
    pub(super) halting: Option<usize>,
    pub(super) waiting: Option<Waiting>,
    /// What interrupt routines have put aside, the latest last.
    pub(super) suspended: Vec<Suspended>,
    /// The step that it holds was taken before the job was cut off, as the other carriages' recorded hits show.
    pub(super) step_is_past: bool,
    /// In a single step that began with motion in hand: whether it may start one more task.
    pub(super) may_launch: Option<bool>,
    pub(super) trail: Trail,
    pub(super) awake: bool,
}

/// Where a track stands with the interpreter.
pub(super) enum Status {
    /// It has no section to run.
    Idle,
    /// Its last command has been answered.
    Ready,
    /// It has this step to carry out.
    Holding(Step),
    /// A task, a phase, some work or the operator will answer its command.
    Busy,
}

/// An operation that has not begun.
pub(super) struct Task {
    pub(super) device: Device,
    pub(super) operation: Operation,
    pub(super) origin: Origin,
    /// Whether the interpreter waits for its end.
    pub(super) answers: bool,
    /// It is the first of a block that a resumed job has to measure anew.
    pub(super) ends_replay: bool,
    pub(super) purpose: Purpose,
    /// Whether it is what is left of a move that was cut where it must brake.
    pub(super) is_braking: bool,
    pub(super) claim: Claim,
    pub(super) sync: Sync,
    /// The marker that the carriage reaches at its end, and those who meet there (`WAITMC`).
    pub(super) reaches: Option<(u32, Vec<CarriageId>)>,
}

/// Why a task is there.
#[derive(Clone, PartialEq)]
pub(super) enum Purpose {
    /// The program or an interrupt asks for it.
    Plain,
    /// It leads out of a block after the operator's retry or skip.
    Detour,
    /// It is part of a resumed job's way back.
    WayBack,
    /// On that way, it is to leave a table at just this angle. It has been corrected so often.
    TurnBack { wanted: f64, corrections: u32 },
    /// It is the way to the approach point of the next task.
    LeadIn,
    /// It takes the ball back along the line that it probed. After that the program hears of the miss, if there was one.
    BackOut(Option<Mishap>),
}

/// How far a task has got with the guard.
pub(super) enum Claim {
    Unchecked,
    /// It is within the limits, and needs this space.
    Checked(Vec<Sweep>),
    /// The guard holds this many sweeps for it.
    Reserved(usize),
}

/// A touch's part in `CRMODE/SYNC`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Sync {
    Alone,
    Gathering,
    Released,
}

/// An operation under way.
pub(super) struct Flight {
    pub(super) task: Task,
    pub(super) from: Place,
    /// When it was started.
    pub(super) launched: f64,
    /// When it began to move: later, for a touch that waits so as to make contact with others.
    pub(super) start: f64,
    /// A simulated device's, until its time has come.
    pub(super) report: Option<Box<Report>>,
    /// Where a real device last said that it was.
    pub(super) passing: Option<Place>,
}

pub(super) struct Waiting {
    pub(super) wait: Wait,
    pub(super) origin: Origin,
    pub(super) since: f64,
    pub(super) place: Place,
}

/// What a track can wait for.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Wait {
    /// This carriage to get out of the way.
    Way(CarriageId),
    /// A zone or resource.
    Lock(LockKey),
    /// Those of these carriages that have not reached the marker.
    Marker(u32, Vec<CarriageId>),
    /// These carriages to finish.
    End(Vec<CarriageId>),
    /// The other carriages to be ready for their touch.
    Rendezvous,
    /// An earlier section, under `SEQNTL`.
    Turn,
    /// The end of the phase.
    Join,
    Delay,
    Pause,
    /// This input to drop.
    Input(Name),
    /// The end of the replay, and the way back.
    Replay,
}

impl Track {
    pub(super) fn new(lane: Lane) -> Self {
        Self {
            lane,
            carriage: if let Lane::Carriage(carriage) = lane { carriage } else { CarriageId(0) },
            rank: 0,
            sections: VecDeque::new(),
            status: Status::Idle,
            origin: Origin { file: Name::default(), line: 1 },
            begun: None,
            backlog: VecDeque::new(),
            flights: VecDeque::new(),
            halting: None,
            waiting: None,
            suspended: vec![],
            step_is_past: false,
            may_launch: None,
            trail: Trail::default(),
            awake: false,
        }
    }

    pub(super) fn device(&self) -> Device {
        Device::Carriage(self.carriage)
    }

    pub(super) fn is_idle(&self) -> bool {
        matches!(self.status, Status::Idle)
    }

    /// Whether it has nothing under way and nothing yet to begin.
    pub(super) fn is_at_rest(&self) -> bool {
        self.backlog.is_empty() && self.flights.is_empty()
    }

    /// Whether it has taken motion from the program that has not begun.
    pub(super) fn has_motion_in_hand(&self) -> bool {
        let holds_motion = matches!(&self.status, Status::Holding(Step::Command(order)) if order.command.is_motion());
        holds_motion || !self.backlog.is_empty()
    }

    /// Whether its next motion must wait for another single step. Backing out belongs to the touch that has missed.
    pub(super) fn has_had_its_step(&self) -> bool {
        let backs_out = || self.backlog.front().is_some_and(|task| matches!(task.purpose, Purpose::BackOut(_)));
        self.may_launch == Some(false) && self.has_motion_in_hand() && !backs_out()
    }

    /// What it waits for, unless it is about to look again.
    pub(super) fn blocked_by(&self) -> Option<&Wait> {
        self.waiting.as_ref().filter(|_| !self.awake).map(|waiting| &waiting.wait)
    }

    pub(super) fn waits_for(&self, wait: &Wait) -> bool {
        self.waiting.as_ref().is_some_and(|waiting| waiting.wait == *wait)
    }
}

impl Task {
    /// A task that the interpreter does not wait for.
    pub(super) fn new(device: Device, operation: Operation, origin: Origin) -> Self {
        let (purpose, claim) = (Purpose::Plain, Claim::Unchecked);
        Self {
            device,
            operation,
            origin,
            answers: false,
            ends_replay: false,
            is_braking: false,
            purpose,
            claim,
            sync: Sync::Alone,
            reaches: None,
        }
    }

    pub(super) fn is_way_back(&self) -> bool {
        matches!(self.purpose, Purpose::WayBack | Purpose::TurnBack { .. })
    }

    pub(super) fn is_travel(&self) -> bool {
        matches!(self.operation, Operation::Move { .. } | Operation::Follow { .. })
    }
}

impl Wait {
    /// Whether it is a wait for other carriages, which may in turn be waiting.
    pub(super) fn can_deadlock(&self) -> bool {
        matches!(self, Self::Way(_) | Self::Lock(_) | Self::Marker(..) | Self::End(_) | Self::Rendezvous)
    }

    /// Whether a carriage that waits for it lets the next section run under `SEQNTL`.
    pub(super) fn yields_turn(&self) -> bool {
        matches!(self, Self::Lock(_) | Self::Marker(..) | Self::End(_) | Self::Replay)
    }

    /// As the timeline gives it.
    pub(super) fn reason(&self, layout: &Layout) -> Name {
        match self {
            Self::Way(other) => format!("guard {}", layout.arms[other.0].name).into(),
            Self::Lock(key) => key.to_string().into(),
            Self::Marker(marker, _) => format!("marker {marker}").into(),
            Self::Input(name) => format!("input {name}").into(),
            Self::End(_) => "end".into(),
            Self::Rendezvous => "sync".into(),
            Self::Turn => "turn".into(),
            Self::Join => "join".into(),
            Self::Delay => "delay".into(),
            Self::Pause | Self::Replay => "pause".into(),
        }
    }
}
