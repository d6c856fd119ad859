use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::{Name, words};

/// What an operator can tell a running job.
#[derive(Clone, Debug, PartialEq)]
pub enum Control {
    /// Stop once the touches and tip changes under way have finished.
    Pause,
    /// Go on.
    Resume,
    /// Execute one statement, then pause again.
    Step,
    /// Stop at once, for good.
    Abort,
    /// After a fault, measure the feature again.
    Retry,
    /// After a fault, leave the feature unmeasured.
    Skip,
    /// Scale every speed; 1 is as programmed.
    FeedOverride(f64),
    /// Answer a prompt.
    Answer {
        /// The prompt's `id`.
        prompt: u32,
        /// The answer, as typed.
        value: String,
    },
    /// Set a cell input, such as a light curtain.
    Input {
        /// The input's name.
        name: String,
        /// Whether it is raised.
        raised: bool,
    },
}

words! {
    /// What sort of answer a prompt takes.
    PromptKind {
        /// Any text.
        Text = "text",
        /// A number.
        Number = "number",
        /// One of the prompt's `choices`.
        Choice = "choice",
        /// Only an acknowledgement.
        Confirm = "confirm",
    }
}

/// A question to the operator.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Prompt {
    /// Tells it from the job's other prompts.
    pub id: u32,
    /// The variable or label that takes the answer; `--set` and a job's `parameters` use this name.
    pub name: String,
    /// The question.
    pub text: String,
    /// What sort of answer it takes.
    pub kind: PromptKind,
    /// The answers on offer.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub choices: Vec<String>,
    /// The line that asks.
    pub line: u32,
}

words! {
    /// What an alarm does to the job.
    Reaction {
        /// Nothing: it is only shown.
        Display = "display",
        /// The job pauses.
        Pause = "pause",
        /// The job stops for good.
        Abort = "abort",
    }
}

/// Something that the operator must see.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Alarm {
    /// Its number, where the program or the cell file gives one.
    pub number: Option<u32>,
    /// What happened.
    pub text: String,
    /// What it did to the job.
    pub reaction: Reaction,
    /// The device that it is about.
    #[schema(value_type = Option<String>)]
    pub device: Option<Name>,
    /// The program line that raised it.
    pub line: Option<u32>,
}
