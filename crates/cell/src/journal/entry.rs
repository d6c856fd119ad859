//! The entries of a journal, as JSON. They are stored, so once released no name or meaning here may change.
//!
//! Millimetres, radians and degrees Celsius.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use tandem_record::{Name, Xyz};

#[derive(Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Entry {
    /// How the job found the cell. A job that starts over has another.
    Start(Start),
    /// One input. It replaces any earlier one with the same key.
    Input { key: Key, at: Mark, value: Value },
    /// The operator had these touches of a lane made again, so their hits are not among the job's.
    Superseded { lane: Name, attempts: Vec<(Mark, Value)> },
    /// A resumed job left the record here. What had disturbed this lane after that did not happen in the end.
    Rewound { lane: Name, at: Mark },
}

/// The cell at a job's start.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Start {
    /// Local date and time.
    pub(crate) time: String,
    /// Of the devices that have a controller, by name.
    pub(crate) tips: BTreeMap<Name, Xyz>,
    pub(crate) angles: BTreeMap<Name, f64>,
    pub(crate) temperatures: BTreeMap<Name, f64>,
}

/// Tells one input from all others, in every `CRMODE`: lanes share nothing, so each asks in an order of its own.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(super) struct Key {
    /// The carriage's name; empty for the common sections.
    pub(super) lane: Name,
    pub(super) subject: Subject,
    /// How often the lane has had an input on this subject before.
    pub(super) nth: u32,
}

/// How far a lane has come.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) struct Mark {
    /// The touches and scans that it has asked for, those that were made again too.
    pub(super) touches: u32,
    /// Its other commands since the last of them.
    pub(super) commands: u32,
}

/// What an input is about. A number is the lane's [`Mark::touches`].
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Subject {
    File(String),
    EarlierFiles,
    EarlierFile(String),
    Clock,
    /// An external command and its arguments.
    Command(Vec<String>),
    /// A question's name and text. An answer means nothing under other words.
    Question(String, String),
    Temperatures(u32),
    /// Where a real carriage was when the program asked.
    Position(u32),
    /// A real table's turn.
    Turn(Name),
    /// A real sensor's selection.
    Tip(Name),
    /// A touch or scan whose hits, if any, are not among the job's.
    Touch(u32),
    /// A move that met something.
    Move,
    Interrupt,
    /// What the operator made of a fault.
    Decision(u32),
}

impl Subject {
    /// Whether it is something that went wrong or came between, and need not happen in another attempt.
    pub(super) fn is_disturbance(&self) -> bool {
        matches!(self, Self::Touch(_) | Self::Move | Self::Interrupt | Self::Decision(_))
    }

    /// Whether it is a real machine's answer, which only holds for the motion that gave it.
    pub(super) fn is_of_machine(&self) -> bool {
        matches!(self, Self::Position(_) | Self::Turn(_) | Self::Tip(_))
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Value {
    Text(String),
    /// A file that is not UTF-8.
    Bytes(Vec<u8>),
    /// A file that is as the lane last read it.
    Unchanged,
    Names(Vec<String>),
    NotFound,
    Denied(String),
    Failed(String),
    /// A command is about to be run. If this stays, the job was cut off before it learnt the result.
    Begun,
    Done,
    /// A command that a job without a journal may have run.
    Presumed,
    Temperatures(Vec<(Name, f64)>),
    Position(Xyz),
    OffTarget(f64),
    Radius(f64),
    /// The touch with this number among its carriage's gave no hit.
    Missed {
        carriage: Name,
        number: u32,
        feature: Name,
        illegal: bool,
    },
    /// What a superseded touch or scan found: each centre, direction and radius.
    Contacts(Vec<(Xyz, Xyz, f64)>),
    NoTouch,
    IllegalTouch,
    /// An interrupt's macro, and whether a part file raised its input.
    Routine {
        name: Name,
        scripted: bool,
    },
    Retry,
    Skip,
}
