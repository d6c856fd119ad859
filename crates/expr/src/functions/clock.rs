//! Dates and times, written with Windows's picture strings such as `dd'.'MM'.'yyyy`.

use jiff::ZonedDateTime;
use jiff::civil::DateTime;

use super::{Builtin, builtin};
use crate::context::Context;
use crate::error::Outcome;
use crate::value::Value;

pub(super) static ALL: &[Builtin] = &[
    builtin("SYSTEMDATE", 1..=1, |cx, a| cx.text(&a[0]).and_then(|picture| now(cx, &picture))),
    builtin("SYSTEMTIME", 1..=1, |cx, a| cx.text(&a[0]).and_then(|picture| now(cx, &picture))),
    builtin("SYSTIME", 0..=0, |cx, _| now(cx, "ddd MMMM dd HH:mm:ss yyyy")),
];

pub(super) fn now(cx: &mut Context, picture: &str) -> Outcome<Value> {
    cx.spend(100 + 10 * picture.len())?;
    Ok(write(ZonedDateTime::now().datetime(), picture).into())
}

fn write(time: DateTime, picture: &str) -> String {
    let mut text = String::new();
    for (place, piece) in picture.split('\'').enumerate() {
        let is_quoted = place % 2 == 1;
        let mut rest = piece;
        while let Some(letter) = rest.chars().next() {
            let run;
            (run, rest) = rest.split_at(rest.len() - rest.trim_start_matches(letter).len());
            match directive(letter, run.len()).filter(|_| !is_quoted) {
                Some(directive) => text += &time.strftime(directive).to_string(),
                None => text += run,
            }
            if letter == 't' && run.len() == 1 && !is_quoted {
                text.pop();
            }
        }
    }
    text
}

/// The `strftime` directive for a letter written `count` times.
fn directive(letter: char, count: usize) -> Option<&'static str> {
    let forms: &[&str] = match letter {
        'd' => &["%-d", "%d", "%a", "%A"],
        'M' => &["%-m", "%m", "%b", "%B"],
        'y' => &["%-y", "%y", "%Y"],
        'h' => &["%-I", "%I"],
        'H' => &["%-H", "%H"],
        'm' => &["%-M", "%M"],
        's' => &["%-S", "%S"],
        't' => &["%p"],
        _ => return None,
    };
    Some(forms[count.min(forms.len()) - 1])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pictures_follow_the_length_of_each_run_of_letters() {
        let time = jiff::civil::date(2009, 3, 5).at(21, 7, 4, 0);
        assert_eq!(write(time, "MM'/'dd'/'yy"), "03/05/09");
        assert_eq!(write(time, "dddd d MMMM yyyy, ddd MMM M y"), "Thursday 5 March 2009, Thu Mar 3 9");
        assert_eq!(write(time, "hh:mm:ss tt"), "09:07:04 PM");
        assert_eq!(write(time, "H'h'm's't's'"), "21h7sPs");
    }
}
