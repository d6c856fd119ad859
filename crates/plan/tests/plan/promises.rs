//! What every balanced program is held to.

use tandem_dmis::{NoFiles, Options};
use tandem_plan::{Balanced, Search, balance};
use tandem_record::{Diagnostic, Document, JobState, Position, SpanKind};

use crate::parts::*;
use crate::support::{codes, simulate, verify, with_source};

pub(crate) const UP: Xyz = [0.0, 0.0, 1.0];

pub(crate) fn attempt(text: &str, cell: &str) -> Result<Balanced, Vec<Diagnostic>> {
    with_source(text.as_bytes(), cell, |source| balance(source, &Search::default()))
}

/// Balances a program, and holds the result to all that is promised. `alone` is a cell that the input can run in.
pub(crate) fn promised(text: &str, cell: &str, alone: &str) -> (Balanced, Document) {
    let result = attempt(text, cell).unwrap_or_else(|errors| panic!("{errors:?}\n{text}"));
    let strict = Options { strict: true, ..Options::default() };
    assert_eq!(tandem_dmis::check("new.dmi", result.text.clone().into(), &NoFiles, &strict), [], "{}", result.text);
    assert_eq!(codes(&verify(&result.text, cell)), [], "{}", result.text);
    let (old, new) = (simulate(text, alone), simulate(&result.text, cell));
    assert_eq!((old.state, new.state), (JobState::Completed, JobState::Completed));
    let names =
        |run: &Document| run.characteristics.iter().map(|c| (c.label.clone(), c.features.clone())).collect::<Vec<_>>();
    assert_eq!(names(&old), names(&new));
    for (old, new) in old.characteristics.iter().zip(&new.characteristics) {
        assert!((old.measured.unwrap() - new.measured.unwrap()).abs() < 1e-6, "{old:?} {new:?}");
    }
    assert_eq!(result.text.matches("$$").count(), text.matches("$$").count(), "{}", result.text);
    assert!(result.lower_bound <= result.after.cycle_time + 1e-6);
    (result, new)
}

#[track_caller]
pub(crate) fn assert_gain(result: &Balanced, least: f64) {
    let gain = result.before.cycle_time / result.after.cycle_time;
    assert!(gain >= least, "only {gain:.2} times as fast; {:?}\n{}", result.diagnostics, result.text);
}

pub(crate) fn on_gantry(body: &str) -> (Balanced, Document) {
    promised(&format!("{HEAD}{DOWN}{body}ENDFIL\n"), &gantry(2, 2000.0), &gantry(1, 2000.0))
}

/// Points along both ends of the gantry.
pub(crate) fn row(name: &str, count: usize) -> String {
    let at = |number: usize| [100.0 + 1500.0 * (2 * number / count) as f64 + 20.0 * number as f64, 500.0, 0.0];
    (0..count).map(|number| point(&format!("{name}{number}"), at(number), UP)).collect()
}

pub(crate) fn moves(run: &Document) -> impl Iterator<Item = (Xyz, Xyz)> {
    run.timeline.iter().filter_map(|span| match (span.kind, span.from, span.to) {
        (SpanKind::Move, Position::Tip(from), Position::Tip(to)) => Some((from, to)),
        _ => None,
    })
}

#[track_caller]
pub(crate) fn assert_says(result: &Balanced, words: &str) {
    assert!(result.diagnostics.iter().any(|warning| warning.message.contains(words)), "{:?}", result.diagnostics);
}
