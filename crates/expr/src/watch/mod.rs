//! Watch rules, after SINUMERIK's synchronized actions: conditions on live values, and what to do about them.

mod rule;

use tandem_record::Code;

pub use rule::WatchCommand;
use rule::{Deed, Order, Rule, Trigger};

use crate::error::{Error, Mistake};
use crate::evaluator::Evaluator;
use crate::limits;
use crate::source::Source;

/// In characters.
const LONGEST_ALARM: usize = 500;

/// What a rule asks of the cell.
#[derive(Debug, Clone, PartialEq)]
pub enum Action {
    /// Show an alarm.
    Alarm {
        /// Its number, if the rule gives one.
        number: Option<u32>,
        /// Its text.
        text: String,
        /// Whether the job pauses with it.
        pauses: bool,
    },
    /// The condition that paused the job still holds.
    PauseAgain,
}

/// Something that a rule did.
#[derive(Debug, Clone, PartialEq)]
pub struct Firing<T> {
    /// What the rule was added with.
    pub origin: T,
    /// What to do, or the mistake that has ended the rule.
    pub outcome: Result<Action, Error>,
}

/// The rules in force. `T` says where each came from.
#[derive(Debug)]
pub struct Watch<T> {
    rules: Vec<Armed<T>>,
    /// Set by `WHEN` and `EVERY`, and kept until the next of them.
    lasting_override: Option<f64>,
}

#[derive(Debug)]
struct Armed<T> {
    rule: Rule,
    origin: T,
    /// Whether its condition held at the last look.
    held: bool,
    /// Set by `WHENEVER` and `FROM`, and kept only while they act.
    held_override: Option<f64>,
    /// What its condition first waited for, and whether it has had a value since.
    missing: Option<Error>,
    answered: bool,
    ended: bool,
}

impl<T> Default for Watch<T> {
    fn default() -> Self {
        Self { rules: Vec::new(), lasting_override: None }
    }
}

impl<T: Clone> Watch<T> {
    /// Adds a rule, in place of any with the same ID, or cancels one.
    pub fn apply(&mut self, command: WatchCommand, origin: T) -> Result<(), Mistake> {
        match command.0 {
            Order::Cancel(id) => self.cancel(id),
            Order::Add(rule) => {
                rule.id.into_iter().for_each(|id| self.cancel(id));
                if self.rules.len() == limits::RULES {
                    return Err(Mistake::limit(format!("more than {} watch rules are in force", limits::RULES)));
                }
                self.rules.push(Armed {
                    rule,
                    origin,
                    held: false,
                    held_override: None,
                    missing: None,
                    answered: false,
                    ended: false,
                });
            }
        }
        Ok(())
    }

    /// Whether there is no rule to look at.
    pub fn is_empty(&self) -> bool {
        self.rules.is_empty()
    }

    /// The factor on every speed that the rules ask for; the slowest of them holds.
    pub fn feed_override(&self) -> Option<f64> {
        self.rules.iter().filter_map(|armed| armed.held_override).chain(self.lasting_override).reduce(f64::min)
    }

    /// The rules whose conditions have only ever waited for something, which may be a mistyped label.
    pub fn unanswered(&self) -> impl Iterator<Item = (&T, &Error)> {
        self.rules
            .iter()
            .filter(|armed| !armed.answered)
            .filter_map(|armed| Some((&armed.origin, armed.missing.as_ref()?)))
    }

    /// Evaluates every rule once, in the order they were added.
    pub fn look(&mut self, source: &dyn Source) -> Vec<Firing<T>> {
        let mut firings = Vec::new();
        for at in 0..self.rules.len() {
            let mut actions = Vec::new();
            let mistake = if self.rules[at].ended { None } else { self.look_at(at, source, &mut actions).err() };
            self.rules[at].ended |= mistake.is_some();
            let outcomes = actions.into_iter().map(Ok).chain(mistake.map(Err));
            firings.extend(outcomes.map(|outcome| Firing { origin: self.rules[at].origin.clone(), outcome }));
        }
        self.rules.retain(|armed| !armed.ended);
        firings
    }

    fn cancel(&mut self, id: u32) {
        self.rules.retain(|armed| armed.rule.id != Some(id));
    }

    fn look_at(&mut self, at: usize, source: &dyn Source, actions: &mut Vec<Action>) -> Result<(), Error> {
        let mut evaluator = Evaluator::within(limits::WATCH_STEPS);
        let armed = &mut self.rules[at];
        let (trigger, held) = (armed.rule.trigger, armed.held);
        let continuous = matches!(trigger, Trigger::Whenever | Trigger::From);
        armed.held = (trigger == Trigger::From && held)
            || match evaluator.holds(&armed.rule.condition, source) {
                Err(error) if is_not_measured_yet(&error) => {
                    armed.missing.get_or_insert(error);
                    false
                }
                outcome => outcome.inspect(|_| armed.answered = true)?,
            };
        armed.held_override = None;
        if !armed.held || (held && !continuous) {
            return Ok(());
        }
        armed.ended = trigger == Trigger::When;
        let mut cancelled = Vec::new();
        for deed in &armed.rule.deeds {
            match deed {
                // An alarm that stands is not raised again.
                Deed::Alarm { .. } if held => {}
                Deed::Alarm { number, text } => actions.push(Action::Alarm {
                    number: number.as_ref().map(|n| evaluator.number(n, source)).transpose()?.map(|n| n as u32),
                    text: evaluator.evaluate(text, source)?.value.to_string().chars().take(LONGEST_ALARM).collect(),
                    pauses: armed.rule.deeds.contains(&Deed::Pause),
                }),
                Deed::Pause if held => actions.push(Action::PauseAgain),
                Deed::Pause if armed.rule.deeds.iter().any(|deed| matches!(deed, Deed::Alarm { .. })) => {}
                Deed::Pause => {
                    let text = format!("paused because {}", armed.rule.condition.text());
                    actions.push(Action::Alarm { number: None, text, pauses: true });
                }
                Deed::Override(percent) => {
                    let factor = evaluator.number(percent, source)? / 100.0;
                    if !(0.01..=1.0).contains(&factor) {
                        return Err(percent.blame(Mistake::value("an override is from 1 to 100; PAUSE stops the cell")));
                    }
                    *(if continuous { &mut armed.held_override } else { &mut self.lasting_override }) = Some(factor);
                }
                Deed::Cancel(id) => cancelled.push(Some(*id)),
            }
        }
        self.rules.iter_mut().filter(|other| cancelled.contains(&other.rule.id)).for_each(|other| other.ended = true);
        Ok(())
    }
}

/// An unknown name with an extension or an index after it may be a result that is still to come. A condition that needs
/// one does not hold yet.
fn is_not_measured_yet(error: &Error) -> bool {
    error.code == Code::Undefined && error.text[error.span.end..].trim_start().starts_with(['.', '['])
}
