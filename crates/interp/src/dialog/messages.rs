//! `TEXT` (6.182)

use tandem_dmis::statement::{Audience, Characters, Message, Mode};
use tandem_record::{Event, PromptKind};

use super::Question;
use crate::command::Command;
use crate::engine::{Context, Outcome};
use crate::language::parse_real;
use crate::output::Line;

pub(crate) async fn text(cx: &mut Context, message: &Message) -> Outcome {
    let text = cx.text(&message.text)?;
    match &message.to {
        Audience::OutputFile => cx.write(&Line::new("TEXT").word("OUTFIL").text(&*text)),
        Audience::ManualOperator if cx.modal.mode != Mode::Man => {}
        Audience::Operator | Audience::ManualOperator => {
            cx.job.count_output(text.len());
            // The operator must read it now, whatever other sections have still to write.
            cx.job.journal.borrow_mut().push_at_once(Event::Message(text.to_string()));
            hold(cx).await?;
        }
        Audience::Query { label, length, characters, justify } => {
            let (name, length) = (cx.name(label)?, cx.count(length, "the length of the answer")?);
            let kind = if *characters == Characters::Numeric { PromptKind::Number } else { PromptKind::Text };
            let answer =
                Question::new(&name, &*text, kind).ask(cx, |answer| check(answer, length, *characters)).await?;
            let line = Line::new("TEXT").word("RES").label("", &name).integer(length as i64);
            cx.write(&line.word(characters.word()).word(justify.word()).text(answer));
        }
    }
    Ok(())
}

fn check(answer: &str, length: usize, characters: Characters) -> Result<String, String> {
    let (fits, wanted) = match characters {
        Characters::Alpha => (answer.chars().all(|c| c.is_alphabetic() || c == ' '), "letters"),
        Characters::Numeric => (parse_real(answer).is_some(), "a number"),
        Characters::Printable => (!answer.contains(char::is_control), "printable text"),
    };
    if fits && answer.chars().count() <= length {
        Ok(answer.into())
    } else {
        Err(format!("{wanted}, at most {length} characters"))
    }
}

/// Waits for the operator to go on.
pub(crate) async fn hold(cx: &mut Context) -> Outcome {
    cx.issue(Command::Hold).await.map(drop)
}
