//! The nearest word or name to a mistyped one.

/// Names longer than this are not worth comparing.
const LONGEST: usize = 128;

/// The candidate that the fewest slips of the hand lead to, if few enough do. Ties go to the first in the alphabet.
pub(crate) fn nearest<'a>(typed: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let typed = typed.to_uppercase();
    if typed.len() > LONGEST {
        return None;
    }
    let allowed = (typed.chars().count() / 3).clamp(1, 3);
    (candidates.into_iter())
        .filter(|candidate| candidate.len().abs_diff(typed.len()) <= allowed && *candidate != typed)
        .map(|candidate| (strsim::osa_distance(&typed, candidate), candidate))
        .filter(|&(distance, _)| distance <= allowed)
        .min()
        .map(|(_, candidate)| candidate)
}

/// `a`, `a or b`, `a, b or c`
pub(crate) fn either(choices: &[String]) -> String {
    match choices {
        [] => String::new(),
        [only] => only.clone(),
        [rest @ .., last] => format!("{} or {last}", rest.join(", ")),
    }
}

/// A user's text, cut to a length that suits a message.
pub(crate) fn excerpt(text: &str) -> String {
    const SHOWN: usize = 80;
    match text.char_indices().nth(SHOWN) {
        Some((cut, _)) => format!("{}...", &text[..cut]),
        None => text.to_owned(),
    }
}
