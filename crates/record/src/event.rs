use serde::{Deserialize, Serialize};

use crate::{Alarm, Characteristic, Diagnostic, Feature, Header, Hit, JobState, Prompt, Span};

/// Something that a running job found or did.
///
/// Features, characteristics and output come in program order; hits and spans come as they happen.
#[derive(Clone, Debug, PartialEq)]
pub enum Event {
    /// A new feature (`index` is then the number of features so far), or an earlier one in another coordinate system.
    Feature {
        /// Its place in the document's `features`.
        index: usize,
        /// The feature.
        feature: Box<Feature>,
    },
    /// A tolerance was evaluated.
    Characteristic(Box<Characteristic>),
    /// A sensor made contact.
    Hit(Hit),
    /// A device finished something.
    Span(Span),
    /// Whole lines of the job's DMIS output, each with its line end.
    Output(String),
    /// Text for the operator.
    Message(String),
    /// A fault or remark.
    Diagnostic(Box<Diagnostic>),
    /// What identifies the part has changed; this is all of it.
    Header(Box<Header>),
    /// The feature with this label was left unmeasured after a fault.
    Skipped(String),
    /// The program wrote a file.
    File(Box<JobFile>),
    /// The program saved or deleted something that later jobs can recall.
    Saved(Box<Saved>),
    /// The job waits for an answer.
    Prompt(Box<Prompt>),
    /// An alarm was raised.
    Alarm(Box<Alarm>),
    /// The job's state has changed. A job's last event is a state that has ended.
    State {
        /// The new state.
        state: JobState,
        /// Seconds since the job began.
        time: f64,
    },
}

/// A file that a program wrote. It replaces any earlier one of that name in the job.
#[derive(Clone, Debug, PartialEq)]
pub struct JobFile {
    /// Its base name, without any folder.
    pub name: String,
    /// Its whole text.
    pub text: String,
}

/// Something kept between jobs: a coordinate system, a feature, a calibration.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Saved {
    /// What it is saved under, such as `DA(FIXTURE)`.
    pub key: String,
    /// Its data, which only the interpreter reads; `None` deletes it.
    pub value: Option<serde_json::Value>,
}
