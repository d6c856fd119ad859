//! Messages and questions to the operator (clause 5.1.8).

pub(crate) mod messages;
pub(crate) mod prompts;

use tandem_record::{Code, Prompt, PromptKind};

use crate::command::{Command, Reply};
use crate::engine::{Context, Fault, Outcome, wrong_reply};

/// How often an operator is asked again after an answer that will not do.
const ATTEMPTS: usize = 10;

/// One question. The job may have brought its answer, under the question's name.
pub(crate) struct Question(Prompt);

impl Question {
    pub(crate) fn new(name: &str, text: impl Into<String>, kind: PromptKind) -> Self {
        Self(Prompt { id: 0, name: name.into(), text: text.into(), kind, choices: vec![], line: 0 })
    }

    fn among(name: &str, text: impl Into<String>, choices: &[String]) -> Self {
        Self(Prompt { choices: choices.to_vec(), ..Self::new(name, text, PromptKind::Choice).0 })
    }

    /// Gets an answer that `read` accepts. Where it does not, `read` says what the answer must be.
    pub(crate) async fn ask<T>(self, cx: &mut Context, read: impl Fn(&str) -> Result<T, String>) -> Outcome<T> {
        let Self(prompt) = self;
        let refuse = |answer: &str, wanted: &str| {
            Fault::new(Code::Input, format!("the answer '{answer}' for {} must be {wanted}", prompt.name))
        };
        if let Some(answer) = preset(cx, &prompt.name) {
            return read(answer).map_err(|wanted| refuse(answer, &wanted));
        }
        let (mut text, mut attempts) = (prompt.text.clone(), 0);
        loop {
            let asked = Prompt { text, line: cx.origin().line, ..prompt.clone() };
            let Reply::Answer(answer) = cx.issue(Command::Ask(Box::new(asked))).await? else {
                return Err(wrong_reply());
            };
            attempts += 1;
            match read(&answer) {
                Ok(value) => return Ok(value),
                Err(wanted) if attempts == ATTEMPTS => return Err(refuse(&answer, &wanted)),
                Err(wanted) => text = format!("{} (the answer must be {wanted})", prompt.text),
            }
        }
    }
}

/// The answer that the job brought for a name, in any letter case.
fn preset<'a>(cx: &'a Context, name: &str) -> Option<&'a str> {
    let (given, answer) = cx.setup().answers.iter().find(|(given, _)| given.trim().to_uppercase() == name)?;
    cx.job.unasked.borrow_mut().remove(given);
    Some(answer)
}

/// At the end of a program, points out the answers that it had no use for, since their names may be mistyped.
pub(crate) fn warn_of_unasked(cx: &Context) {
    for name in cx.job.unasked.take() {
        cx.warn(Code::Input, format!("the job brought an answer for {name}, but the program never asked for it"));
    }
}
