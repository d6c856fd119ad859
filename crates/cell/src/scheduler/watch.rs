//! Watch rules: showing them the live cell, and doing what they ask.
//!
//! They are looked at when a rule is added, a device finishes something, a result appears or a temperature changes. In a
//! simulation those are fixed points of its time, so a job with rules still repeats exactly.

use std::collections::BTreeSet;

use tandem_dmis::statement::Dmesw;
use tandem_dmis::{Kind, Program};
use tandem_expr::{Action, Directive, Error, Mistake, ProbedPoint, Results, Source, Topic, Value, Watch, WatchCommand};
use tandem_interp::Origin;
use tandem_record::{
    Alarm, CellState, Characteristic, Diagnostic, Document, Event, Feature, Header, JobState, Name, Reaction, same_name,
};

use super::{Fallible, Scheduler};
use crate::files::CellConfig;
use crate::layout::located;

/// A job's rules, and the results that they can ask about.
pub(crate) struct Watcher {
    /// Each with its line; a rule of the cell file has none.
    rules: Watch<Option<Origin>>,
    results: Results,
}

impl Watcher {
    /// `None` for a job that cannot have any rule, which then spares itself a copy of its results.
    pub(crate) fn of(cell: &CellConfig, program: &Program, header: &Header) -> Option<Self> {
        let may_be_rule = |text: &str| matches!(Directive::parse(text), Some(Ok(Directive::Watch(_))));
        let has_rules = program.statements().iter().any(|statement| {
            matches!(&statement.kind, Kind::Dmesw(Dmesw::Command(text)) if text.text().is_none_or(may_be_rule))
        });
        let mut rules = Watch::default();
        // Reading the cell file has shown that they parse and are not too many.
        for command in cell.watch.iter().flat_map(|text| WatchCommand::parse(text)) {
            rules.apply(command, None).ok()?;
        }
        let results = Results::new(Document { header: header.clone(), ..Document::new(JobState::Running, true) });
        (has_rules || !rules.is_empty()).then_some(Self { rules, results })
    }

    pub(super) fn observe(&mut self, event: &Event) {
        if matches!(event, Event::Feature { .. } | Event::Characteristic(_) | Event::Header(_)) {
            self.results.apply(event.clone());
        }
    }
}

impl Scheduler {
    /// The factor on every speed. A rule can only slow the cell down.
    pub(super) fn feed_override(&self) -> f64 {
        let ruled = self.watch.as_ref().and_then(|watcher| watcher.rules.feed_override());
        ruled.map_or(self.operator.feed_override, |factor| factor.min(self.operator.feed_override))
    }

    pub(super) fn change_watch(&mut self, command: &WatchCommand, origin: &Origin) -> Fallible<()> {
        let changed = self.watch.as_mut().map(|watcher| watcher.rules.apply(command.clone(), Some(origin.clone())));
        if let Some(Err(mistake)) = changed {
            return Err(located(Diagnostic::error(mistake.code, mistake.message), Some(origin)).into());
        }
        self.consult_watch();
        Ok(())
    }

    pub(crate) fn consult_watch(&mut self) {
        if self.is_ending() || self.watch.as_ref().is_none_or(|watcher| watcher.rules.is_empty()) {
            return;
        }
        let state = self.state();
        let Some(Watcher { rules, results }) = &mut self.watch else { return };
        for firing in rules.look(&Live { state: &state, results, inputs: &self.inputs.raised }) {
            let origin = firing.origin.as_ref();
            let outcome = match firing.outcome {
                Ok(Action::Alarm { number, text, pauses }) => {
                    let reaction = if pauses { Reaction::Pause } else { Reaction::Display };
                    self.raise_alarm(
                        Alarm { number, text, reaction, device: None, line: origin.map(|at| at.line) },
                        origin,
                    );
                    Ok(())
                }
                Ok(Action::PauseAgain) => self.hold(origin, "a watch rule paused the job"),
                Err(error) => {
                    Err(about_rule(Diagnostic::error(error.code, "cannot be evaluated"), &error, origin).into())
                }
            };
            outcome.unwrap_or_else(|fault| self.fail(*fault));
        }
    }

    /// Says which rules never had what they asked for.
    pub(super) fn close_watch(&mut self) {
        let unanswered = self.watch.iter().flat_map(|watcher| watcher.rules.unanswered());
        let warnings: Vec<_> = unanswered
            .map(|(origin, error)| {
                about_rule(Diagnostic::warning(error.code, "was never evaluated"), error, origin.as_ref())
            })
            .collect();
        warnings.into_iter().for_each(|warning| self.remark(warning));
    }
}

/// `diagnostic` has only the predicate of its message.
fn about_rule(diagnostic: Diagnostic, error: &Error, origin: Option<&Origin>) -> Diagnostic {
    let rule = if origin.is_some() { "this watch rule" } else { "a watch rule of the cell file" };
    let message = format!("{rule} {}: {error}", diagnostic.message);
    located(Diagnostic { message, ..diagnostic }.with_help(error.caret()), origin)
}

/// The cell at this moment and the results so far, in millimetres and degrees.
struct Live<'a> {
    state: &'a CellState,
    results: &'a Results,
    inputs: &'a BTreeSet<Name>,
}

impl Live<'_> {
    /// The latest characteristic.
    fn last(&self) -> Option<Value> {
        let last = self.results.document().characteristics.last()?;
        let numbers = [("NOM", last.nominal), ("MEAS", last.measured), ("DEV", last.deviation), ("USED", last.used())];
        let known = numbers.into_iter().filter_map(|(name, number)| Some((name, number?.into())));
        Some(Value::structure(known.chain([("ID", (*last.label).into()), ("STATUS", last.status.as_str().into())])))
    }

    fn device(&self, name: &str) -> Option<Value> {
        let carriage = self.state.carriages.iter().find(|carriage| same_name(&carriage.name, name));
        let table = || self.state.tables.iter().find(|table| same_name(&table.name, name));
        let tip = carriage.map(|carriage| carriage.position.into());
        tip.or_else(|| table().map(|table| Value::structure([("ANGLE", table.angle.into())])))
    }
}

impl Source for Live<'_> {
    fn variable(&self, name: &str) -> Result<Option<Value>, Mistake> {
        let CellState { time, hits, clearance, feed_override, temperatures, .. } = self.state;
        Ok(match name {
            "TIME" => Some((*time).into()),
            "HITS" => Some((*hits as usize).into()),
            "FEED" => Some((100.0 * feed_override).into()),
            // With nothing to keep away from, there is all the room there can be.
            "CLEARANCE" => Some(clearance.unwrap_or(1e9).into()),
            "TEMPERATURE" if temperatures.is_empty() => {
                return Err(Mistake::new(tandem_record::Code::Machine, "no temperature sensor has a reading"));
            }
            "TEMPERATURE" => Some((temperatures.values().sum::<f64>() / temperatures.len() as f64).into()),
            "TEMP" => {
                Some(Value::structure(temperatures.iter().map(|(name, celsius)| (name.as_str(), (*celsius).into()))))
            }
            "LAST" => self.last(),
            _ => self.device(name),
        })
    }

    fn feature_labels(&self) -> Vec<String> {
        self.results.feature_labels()
    }

    fn feature_count(&self, label: &str, by_carriage: bool) -> Result<usize, Mistake> {
        self.results.feature_count(label, by_carriage)
    }

    fn feature(&self, label: &str, instance: usize) -> Option<Feature> {
        self.results.feature(label, instance)
    }

    fn hit(&self, label: &str, instance: usize, index: usize) -> Option<ProbedPoint> {
        self.results.hit(label, instance, index)
    }

    fn dimension_count(&self, label: &str) -> Result<usize, Mistake> {
        self.results.dimension_count(label)
    }

    fn dimension(&self, label: &str, instance: usize) -> Option<Characteristic> {
        self.results.dimension(label, instance)
    }

    fn fact(&self, topic: Topic, key: &str, subject: Option<&str>) -> Option<Value> {
        match (topic, key) {
            (Topic::Input, _) => Some(self.inputs.iter().any(|input| input.replace(' ', "") == key).into()),
            (Topic::Program, "CYCLETIME") => Some(self.state.time.into()),
            _ => self.results.fact(topic, key, subject),
        }
    }
}
