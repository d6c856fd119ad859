//! Hits recorded earlier, in place of a machine.

use std::collections::BTreeMap;

use nalgebra::Unit;
use tandem_interp::{Contact, Touch};
use tandem_motion::{Point, Vector};
use tandem_record::{Code, Diagnostic, Hit, Name, same_name};

use super::Simulator;
use crate::driver::{Driver, Failure, Operation, Outcome};
use crate::layout::show;

/// How far aside a new version may aim, in millimetres, and still mean the spot that was touched.
const SAME_SPOT: f64 = 1.0;

/// The cosine of 10°, by which its direction may differ.
const SAME_DIRECTION: f64 = 0.985;

/// What one touch or scan found.
#[derive(Clone, Debug)]
pub(crate) struct Take {
    pub(crate) feature: Name,
    /// None for a touch that found nothing.
    pub(crate) contacts: Vec<Contact>,
    /// Where the program that took it had aimed, if another is to use it.
    pub(crate) aims: Vec<Aim>,
}

/// A point on the nominal surface, and the normal there.
pub(crate) type Aim = (Point, Unit<Vector>);

impl Operation {
    /// Where a touch or each point of a scan is aimed.
    pub(crate) fn aims(&self) -> Vec<Aim> {
        match self {
            Self::Touch(touch, _) => vec![(touch.target, touch.normal)],
            Self::Scan(scan, ..) => scan.path.iter().map(|point| (point.target, point.normal)).collect(),
            _ => vec![],
        }
    }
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
            let take =
                Take { feature: group[0].feature.clone(), contacts: group.iter().map(contact).collect(), aims: vec![] };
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
            Some(take) if let Some((now, then)) = aimed_elsewhere(take, operation, touch) => {
                let (now, then) = (show(now), show(then));
                mismatch(format!(
                    "the program touches {label} at {now}, but the stored hit was aimed at {then} or from another side"
                ))
            }
            Some(take) if take.contacts.is_empty() => Outcome::Failed { failure: Failure::NoTouch, position: None },
            Some(take)
                if let Operation::Scan(scan, ..) = operation
                    && scan.path.len() != take.contacts.len() =>
            {
                let (wanted, stored) = (scan.path.len(), take.contacts.len());
                mismatch(format!("the program scans {wanted} points of {label} here, but the stored job has {stored}"))
            }
            Some(take) if take.contacts.len() > 1 && matches!(operation, Operation::Touch(..)) => {
                mismatch(format!("the program touches {label} here, but the stored job scanned it"))
            }
            Some(take) => Outcome::Contact { contacts: take.contacts.clone(), at: None },
        })
    }
}

/// The first place where an operation does not aim as its take was aimed: the new target, and the old. Along the normal it
/// may differ as far as the touch would still find the surface, since a nominal size or height may have been corrected.
fn aimed_elsewhere(take: &Take, operation: &Operation, touch: &Touch) -> Option<(Point, Point)> {
    if take.aims.is_empty() {
        return None;
    }
    let aims = operation.aims();
    let is_elsewhere = |((now, normal), (then, old_normal)): &(&Aim, &Aim)| {
        let height = (then - now).dot(normal);
        let aside = (then - now - normal.scale(height)).norm();
        let reach = -touch.search.max(SAME_SPOT)..=touch.approach.max(SAME_SPOT);
        aside > SAME_SPOT || normal.dot(old_normal) < SAME_DIRECTION || !reach.contains(&height)
    };
    // A scan of another density has a message of its own.
    let count = if aims.len() == take.aims.len() { aims.len() } else { 1 };
    aims.iter().zip(&take.aims).take(count).find(is_elsewhere).map(|(now, then)| (now.0, then.0))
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
