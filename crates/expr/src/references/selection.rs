//! ID expressions: which features `ARM1:CIR*[2..3]` means.

use tandem_record::Feature;

use super::Choice;
use crate::context::Context;
use crate::error::Outcome;

/// Fetching a feature costs about as much as this many plain steps.
const STEPS_PER_FEATURE: usize = 20;

/// One execution of a feature.
pub(crate) struct Instance {
    /// Its place among those of its label, from 0.
    pub(super) place: usize,
    pub(super) feature: Feature,
}

pub(super) fn is_pattern(id: &str) -> bool {
    id.contains(['*', '?'])
}

/// How many instances the features of this ID have together.
pub(super) fn count(cx: &mut Context, id: &str) -> Outcome<usize> {
    Ok(candidates(cx, id)?.iter().map(|(_, places)| places.len()).sum())
}

/// The chosen instances of every feature of this ID.
pub(super) fn select(cx: &mut Context, id: &str, choice: &Choice) -> Outcome<Vec<Instance>> {
    let mut chosen = Vec::new();
    for (label, places) in candidates(cx, id)? {
        for at in choice.places(cx, places.len(), format_args!("the instances of {label}"))? {
            cx.spend(STEPS_PER_FEATURE)?;
            let place = places.get(at);
            chosen.extend(cx.source.feature(&label, place).map(|feature| Instance { place, feature }));
        }
    }
    Ok(chosen)
}

/// The instances of one label that an ID allows.
enum Places {
    All(usize),
    Only(Vec<usize>),
}

impl Places {
    fn len(&self) -> usize {
        match self {
            Self::All(count) => *count,
            Self::Only(places) => places.len(),
        }
    }

    fn get(&self, at: usize) -> usize {
        match self {
            Self::All(_) => at,
            Self::Only(places) => places[at],
        }
    }
}

/// The labels that `id` matches and that have an instance.
fn candidates(cx: &mut Context, id: &str) -> Outcome<Vec<(String, Places)>> {
    // A DMIS label may itself hold `*`, `?` or `:`.
    if let count @ 1.. = cx.source.feature_count(id, false)? {
        return Ok(vec![(id.to_owned(), Places::All(count))]);
    }
    let (carriage, pattern) = id.split_once(':').map_or((None, id), |(carriage, rest)| (Some(carriage), rest));
    let labels = if is_pattern(pattern) { cx.source.feature_labels() } else { vec![pattern.to_owned()] };
    cx.spend_on_elements(labels.len() * pattern.len().div_ceil(4))?;
    let mut found = Vec::new();
    for label in labels.into_iter().filter(|label| matches(pattern, label)) {
        let count = cx.source.feature_count(&label, carriage.is_some())?;
        let places = match carriage {
            None => Places::All(count),
            Some(carriage) => {
                cx.spend(count * STEPS_PER_FEATURE)?;
                let touched = |feature: Feature| feature.carriages.iter().any(|name| matches(carriage, name));
                Places::Only((0..count).filter(|&at| cx.source.feature(&label, at).is_some_and(touched)).collect())
            }
        };
        if places.len() > 0 {
            found.push((label, places));
        }
    }
    Ok(found)
}

/// `*` stands for any characters and `?` for one. Only the last star is ever retried, so there is no blow-up.
fn matches(pattern: &str, label: &str) -> bool {
    let (mut pattern, mut label) = (pattern.chars(), label.chars());
    let mut retry = None;
    loop {
        let wanted = pattern.next();
        if wanted == Some('*') {
            retry = Some((pattern.clone(), label.clone()));
            continue;
        }
        match (wanted, label.next()) {
            (None, None) => return true,
            (Some(wanted), Some(found)) if wanted == '?' || wanted == found => {}
            _ => {
                let Some((after_star, rest)) = &mut retry else { return false };
                if rest.next().is_none() {
                    return false;
                }
                (pattern, label) = (after_star.clone(), rest.clone());
            }
        }
    }
}
