//! Hits recorded earlier, in place of a machine.

use std::collections::BTreeMap;

use nalgebra::Unit;
use tandem_interp::Contact;
use tandem_record::{Code, Diagnostic, Hit, Name, same_name};

use super::Simulator;
use crate::driver::{Driver, Failure, Operation, Outcome};

/// What one touch or scan found.
#[derive(Clone, Debug)]
pub(crate) struct Take {
    pub(crate) feature: Name,
    pub(crate) contacts: Vec<Contact>,
}

/// One carriage's takes, by the number of the touch. A number that is absent found nothing.
#[derive(Clone, Debug, Default)]
pub(crate) struct Takes(pub(crate) BTreeMap<u32, Take>);

impl Takes {
    /// The takes of one carriage among a job's hits. Those of an attempt that was retried give way to the later ones.
    pub(crate) fn of(carriage: &str, hits: &[Hit]) -> Self {
        let own: Vec<_> = hits.iter().filter(|hit| same_name(&hit.carriage, carriage)).collect();
        let mut takes = Self::default();
        for group in own.chunk_by(|a, b| a.touch == b.touch && a.time == b.time) {
            let contact = |hit: &&Hit| Contact {
                center: hit.center.into(),
                direction: Unit::new_unchecked(hit.direction.into()),
                radius: hit.radius,
            };
            takes.truncate(group[0].touch);
            let take = Take { feature: group[0].feature.clone(), contacts: group.iter().map(contact).collect() };
            takes.0.insert(group[0].touch, take);
        }
        takes
    }

    /// The number of the first touch that the record does not reach.
    pub(crate) fn end(&self) -> u32 {
        self.0.last_key_value().map_or(0, |(number, _)| number + 1)
    }

    pub(crate) fn truncate(&mut self, end: u32) {
        self.0.split_off(&end);
    }

    /// How a touch or scan ended; `None` for any other operation, and past the end of the record.
    pub(crate) fn outcome(&self, operation: &Operation) -> Option<Outcome> {
        let (touch, probing) = operation.probe().filter(|(_, probing)| probing.number < self.end())?;
        let label = &touch.subject.label;
        Some(match self.0.get(&probing.number) {
            None => Outcome::Failed { failure: Failure::NoTouch, position: None },
            Some(take) if take.feature != *label => {
                mismatch(format!("the program touches {label} here, but the stored hit is of {}", take.feature))
            }
            Some(take) if take.contacts.len() > 1 && matches!(operation, Operation::Touch(..)) => {
                mismatch(format!("the program touches {label} here, but the stored job scanned it"))
            }
            Some(take) => Outcome::Contact { contacts: take.contacts.clone(), at: None },
        })
    }
}

/// The error of a program that does not go with its stored hits.
pub(crate) fn misfit(message: String) -> Box<Diagnostic> {
    let help = "stored hits serve only a program that measures the same features in the same way";
    Diagnostic::error(Code::Input, message).with_help(help).into()
}

fn mismatch(message: String) -> Outcome {
    Outcome::Failed { failure: Failure::Fault(misfit(message)), position: None }
}

/// Answers touches from a record, and leaves all else to the simulator.
pub(crate) struct Recorded {
    pub(crate) takes: Takes,
    pub(crate) simulator: Simulator,
    /// Whether the simulator also measures once the record is used up.
    pub(crate) goes_on: bool,
}

impl Driver for Recorded {
    fn start(&mut self, operation: &Operation) -> Option<Outcome> {
        self.takes.outcome(operation).or_else(|| match operation.probe() {
            Some((touch, _)) if !self.goes_on => {
                Some(mismatch(format!("no recorded hit is left for this touch of {}", touch.subject.label)))
            }
            _ => self.simulator.start(operation),
        })
    }

    fn stop(&mut self) {
        self.simulator.stop();
    }
}
