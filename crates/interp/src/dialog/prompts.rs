//! `PROMPT` (6.142). A window of several controls is asked as one question for each.

use tandem_dmis::Expr;
use tandem_dmis::statement::{Answer, Prompt, PromptForm, PromptItem, Real, Text};
use tandem_record::{Event, PromptKind};

use super::{Question, messages, preset};
use crate::engine::{Context, Fault, Outcome};
use crate::language::Value;
use crate::language::variables::Type;
use crate::output::{fields, quality};

pub(crate) async fn prompt(cx: &mut Context, Prompt { answer, form }: &Prompt) -> Outcome {
    match form {
        PromptForm::Question { text, max, min } => {
            let text = cx.text(text)?;
            let value = edit(cx, answer, &text, max.as_ref(), min.as_ref()).await?;
            store(cx, answer, value)
        }
        PromptForm::Dialog(items) => dialog(cx, answer, items).await,
    }
}

async fn dialog(cx: &mut Context, pressed: &Answer, items: &[PromptItem]) -> Outcome {
    let (captions, results) = buttons(cx, items)?;
    let name = name_of(cx, pressed)?;
    // A button is known by its caption or by its result.
    let press = |answer: &str| {
        let by_result = || results.iter().position(|result| answer.trim().parse() == Ok(*result));
        by_caption(&captions, answer).or_else(by_result).map(|button| results[button]).ok_or_else(|| one_of(&captions))
    };
    let is_preset = preset(cx, &name).is_some();
    if preset(cx, &name).is_some_and(|answer| press(answer) == Ok(0)) {
        return store(cx, pressed, Value::Integer(0));
    }

    let (mut shown, mut filled) = (vec![], vec![]);
    for item in items {
        let mut caption = |own: Option<&Text>| -> Outcome<String> {
            shown.extend(own.map(|text| cx.text(text)).transpose()?);
            Ok(std::mem::take(&mut shown).join("\n"))
        };
        match item {
            PromptItem::Title(text) | PromptItem::Text(text) => shown.push(cx.text(text)?),
            PromptItem::Picture { file, .. } => shown.push(format!("(picture: {})", cx.text(file)?).into()),
            PromptItem::Sound(_) | PromptItem::Button { .. } | PromptItem::PictureButton { .. } => {}
            PromptItem::Edit { answer, max, min } => {
                let text = caption(None)?;
                filled.push((answer, edit(cx, answer, &text, max.as_ref(), min.as_ref()).await?));
            }
            PromptItem::Check { text, answer } => {
                let question =
                    Question::among(&name_of(cx, answer)?, caption(Some(text))?, &["yes".into(), "no".into()]);
                filled.push((answer, question.ask(cx, |text| Ok(fields::parse(text, Type::Bool)?)).await?));
            }
            PromptItem::Group { text, answer, choices } => {
                let text = caption(Some(text))?;
                filled.push((answer, choose(cx, answer, text, choices).await?));
            }
            PromptItem::List { answer, choices } => {
                let text = caption(None)?;
                filled.push((answer, choose(cx, answer, text, choices).await?));
            }
        }
    }

    let result = match results[..] {
        [only] if !is_preset => {
            if filled.is_empty() {
                cx.job.journal.borrow_mut().push_at_once(Event::Message(shown.join("\n")));
                messages::hold(cx).await?;
            }
            only
        }
        _ => Question::among(&name, or_name(&shown.join("\n"), &name), &captions).ask(cx, press).await?,
    };
    if result != 0 {
        filled.into_iter().try_for_each(|(answer, value)| store(cx, answer, value))?;
    }
    store(cx, pressed, Value::Integer(result))
}

/// The captions of a window's buttons, and their results.
fn buttons(cx: &Context, items: &[PromptItem]) -> Outcome<(Vec<String>, Vec<i64>)> {
    let buttons = items.iter().filter_map(|item| match item {
        PromptItem::Button { text, value } | PromptItem::PictureButton { file: text, value, .. } => Some((text, value)),
        _ => None,
    });
    let buttons: (Vec<_>, Vec<_>) =
        buttons.map(|(text, value)| Ok((cx.text(text)?.to_string(), cx.integer(value)?))).collect::<Outcome<_>>()?;
    if buttons.0.is_empty() { Err(Fault::bad_value("a PROMPT window needs at least one BUTTON")) } else { Ok(buttons) }
}

/// Asks for a text or a number. For a text, `max` is its length.
async fn edit(cx: &mut Context, answer: &Answer, text: &str, max: Option<&Real>, min: Option<&Real>) -> Outcome<Value> {
    let (name, holds) = (name_of(cx, answer)?, type_of(cx, answer)?);
    if let Answer::Qis(label) = answer
        && let Some(given) = quality::given(cx, label)
    {
        return Ok(given.into());
    }
    let limit = |limit: Option<&Real>| limit.map(|limit| cx.real(limit)).transpose();
    let is_number = matches!(holds, Type::Integer | Type::Long | Type::Real);
    let (max, min) = (limit(max)?, if is_number { limit(min)? } else { None });
    let read = |typed: &str| {
        let value = fields::parse(typed, holds)?;
        match (holds, value.real().ok(), min, max) {
            (Type::Text(declared), ..) => {
                let most = max.map_or(declared, |max| declared.min(max as usize));
                if typed.chars().count() > most { Err(format!("at most {most} characters long")) } else { Ok(value) }
            }
            (_, Some(number), Some(min), _) if number < min => Err(format!("at least {min}")),
            (_, Some(number), _, Some(max)) if number > max => Err(format!("at most {max}")),
            _ => Ok(value),
        }
    };
    let kind = if is_number { PromptKind::Number } else { PromptKind::Text };
    Question::new(&name, or_name(text, &name), kind).ask(cx, read).await
}

/// Asks for one of several items, by its text or its place from 1. A number takes the place, a string the text.
async fn choose(cx: &mut Context, answer: &Answer, text: String, choices: &[Text]) -> Outcome<Value> {
    let choices = choices.iter().map(|choice| Ok(cx.text(choice)?.to_string())).collect::<Outcome<Vec<_>>>()?;
    let (name, wants_text) = (name_of(cx, answer)?, matches!(type_of(cx, answer)?, Type::Text(_)));
    let read = |typed: &str| {
        let by_place = || typed.trim().parse::<usize>().ok()?.checked_sub(1).filter(|&index| index < choices.len());
        by_caption(&choices, typed).or_else(by_place).ok_or_else(|| one_of(&choices))
    };
    let index = Question::among(&name, or_name(&text, &name), &choices).ask(cx, read).await?;
    Ok(if wants_text { choices[index].as_str().into() } else { (index + 1).into() })
}

fn by_caption(captions: &[String], typed: &str) -> Option<usize> {
    let loosely = || captions.iter().position(|caption| tandem_record::same_name(caption.trim(), typed.trim()));
    captions.iter().position(|caption| caption == typed).or_else(loosely)
}

fn one_of(captions: &[String]) -> String {
    format!("one of '{}'", captions.join("', '"))
}

fn or_name(text: &str, name: &str) -> String {
    if text.is_empty() { name } else { text }.into()
}

/// The name by which a job brings the answer: `COUNT`, `SIZES[2]`, or the name in a QIS label.
fn name_of(cx: &Context, answer: &Answer) -> Outcome<String> {
    match answer {
        Answer::Qis(label) => Ok(cx.name(label)?.to_string()),
        Answer::Variable(variable) if variable.indices.is_empty() => Ok(variable.name.to_string()),
        Answer::Variable(variable) => {
            let index = |index: &Expr| Ok(cx.integer(index)?.to_string());
            Ok(format!(
                "{}[{}]",
                variable.name,
                variable.indices.iter().map(index).collect::<Outcome<Vec<_>>>()?.join(",")
            ))
        }
    }
}

fn type_of(cx: &Context, answer: &Answer) -> Outcome<Type> {
    match answer {
        Answer::Qis(_) => Ok(Type::Text(cx.setup().limits.string_length)),
        Answer::Variable(variable) => cx.type_of(variable),
    }
}

fn store(cx: &Context, answer: &Answer, value: Value) -> Outcome {
    match answer {
        Answer::Qis(label) => quality::answer(cx, label, &value.plain(None)),
        Answer::Variable(variable) => cx.assign(variable, value),
    }
}
