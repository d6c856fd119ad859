//! A simulated carriage or table. It always arrives, and finds the surface where the part file puts it.

use std::collections::HashMap;
use std::sync::Arc;

use rand::SeedableRng;
use rand::rngs::ChaCha8Rng;
use rand_distr::{Distribution, StandardNormal};
use tandem_interp::{Contact, Scan, ScanPoint, Subject, Touch};
use tandem_motion::{Point, Pose, TOLERANCE, Vector};
use tandem_record::{Name, same_name};

use super::surface::TrueSurface;
use crate::course::Stations;
use crate::driver::{Driver, Failure, Operation, Outcome, Place, Probing};
use crate::files::{Deviation, Part, TipError};

/// The simulator's driver for one device.
#[derive(Default)]
pub(crate) struct Simulator {
    /// Without a part every touch lands on its target.
    part: Option<Arc<Part>>,
    /// By upper-case label. `misses` counts down.
    deviations: HashMap<String, Deviation>,
    /// The feature whose `misses` the last operation counted down.
    last_miss: Option<Name>,
    pose: Pose,
    carriage_shift: Vector,
    tip: TipError,
    /// One standard deviation of a touch's line, in each direction across it.
    scatter: f64,
}

impl Simulator {
    pub(crate) fn new(part: Option<Arc<Part>>, carriage: &str) -> Self {
        let Some(part) = part else { return Self::default() };
        let error = part.carriages.iter().find(|(name, _)| same_name(name, carriage));
        Self {
            deviations: part.features.iter().map(|(label, deviation)| (label.to_uppercase(), *deviation)).collect(),
            last_miss: None,
            pose: part.pose.isometry(),
            carriage_shift: error.map_or_else(Vector::zeros, |(_, error)| error.shift.into()),
            tip: TipError::default(),
            scatter: 0.0,
            part: Some(part),
        }
    }

    pub(crate) fn with_scatter(self, scatter: f64) -> Self {
        Self { scatter, ..self }
    }

    pub(crate) fn simulate(&mut self, operation: &Operation) -> Outcome {
        let (touch, probing, scan) = match operation {
            Operation::Touch(touch, probing) => (&**touch, probing, None),
            Operation::Scan(scan, probing, _) => (&scan.start, probing, Some(&**scan)),
            Operation::Select { sensor, .. } => {
                let mut errors = self.part.iter().flat_map(|part| &part.sensors);
                let error = errors.find(|(name, _)| same_name(name, &sensor.name));
                self.tip = error.map(|(_, error)| *error).unwrap_or_default();
                return Outcome::Mounted { radius: None };
            }
            _ => return Outcome::Arrived,
        };
        match self.probe(touch, probing, scan) {
            Ok(contacts) => Outcome::Contact { contacts, at: None },
            Err(Failure::IllegalTouch) => {
                let approach = Stations::of_touch(touch, probing.tip_radius).approach;
                Outcome::Failed { failure: Failure::IllegalTouch, position: Some(Place::Tip(approach)) }
            }
            Err(failure) => Outcome::Failed { failure, position: None },
        }
    }

    fn probe(&mut self, touch: &Touch, probing: &Probing, scan: Option<&Scan>) -> Result<Vec<Contact>, Failure> {
        let deviation = self.attempt(&touch.subject)?;
        let own = [ScanPoint {
            target: touch.target,
            normal: touch.normal,
            nominal_target: touch.nominal_target,
            nominal_normal: touch.nominal_normal,
        }];
        let points = scan.map_or(&own[..], |scan| &scan.path);
        let turn = scan.and_then(|scan| scan.turn).zip(probing.turning);
        let contact = |(place, point): (usize, &ScanPoint)| {
            let share = place as f64 / (points.len() - 1).max(1) as f64;
            let tables = turn.map_or(probing.real, |((_, by), (axis, _))| axis.turn(by * share) * probing.real);
            let (target, along) = match &self.part {
                None => (point.target, 0.0),
                Some(part) => {
                    let index = touch.index.wrapping_add(place as u64);
                    let aim = ScanPoint { target: self.scattered(part, &touch.subject, index, point), ..*point };
                    let found = self.search(part, touch, &Probing { real: tables, ..*probing }, &aim, &deviation)?;
                    (aim.target, found + noise(part, &touch.subject, index))
                }
            };
            let center = target + point.normal.scale(probing.tip_radius + along);
            Ok(Contact { center, direction: point.normal, radius: probing.tip_radius })
        };
        points.iter().enumerate().map(contact).collect()
    }

    /// Where the line along which the ball really travels passes the target.
    fn scattered(&self, part: &Part, subject: &Subject, index: u64, point: &ScanPoint) -> Point {
        if self.scatter == 0.0 {
            return point.target;
        }
        let [_noise, first, second] = draws(part, subject, index);
        let other_axis = if point.normal.x.abs() > 0.9 { Vector::y() } else { Vector::x() };
        let across = point.normal.cross(&other_axis).normalize();
        point.target + (across * first + point.normal.cross(&across) * second) * self.scatter
    }

    /// The feature's deviations, unless this attempt is to find nothing.
    fn attempt(&mut self, subject: &Subject) -> Result<Deviation, Failure> {
        match self.deviations.get_mut(&*subject.label) {
            Some(deviation) if deviation.missing || deviation.misses > 0 => {
                deviation.misses = deviation.misses.saturating_sub(1);
                self.last_miss = Some(subject.label.clone());
                Err(Failure::NoTouch)
            }
            found => Ok(found.copied().unwrap_or_default()),
        }
    }

    /// How far out along the normal from its nominal place the ball meets the true surface.
    fn search(
        &self,
        part: &Part,
        touch: &Touch,
        probing: &Probing,
        point: &ScanPoint,
        deviation: &Deviation,
    ) -> Result<f64, Failure> {
        // The part is misplaced and warm as it sits on the tables, so its errors turn with them.
        let (placement, scale) = if deviation.fixed || touch.subject.artefact {
            (probing.real, 1.0)
        } else {
            (probing.real * self.pose, 1.0 + part.expansion * (part.temperature - Part::REFERENCE_TEMPERATURE))
        };
        let to_nominal = touch.subject.frame.inv_mul(&probing.believed);
        let ball =
            point.target + point.normal.scale(probing.tip_radius) + self.carriage_shift + Vector::from(self.tip.shift);
        let center = to_nominal * (placement.inverse_transform_point(&ball) / scale);
        let direction = to_nominal * placement.inverse_transform_vector(&point.normal);
        let surface = TrueSurface { nominal: &touch.subject.surface, deviation, target: point };
        let radius = (probing.tip_radius + self.tip.size / 2.0) / scale;
        let along = surface.meet(center, direction, radius).ok_or(Failure::NoTouch)? * scale;
        if touch.manual {
            // An operator finds the surface wherever it is.
            Ok(along)
        } else if along > touch.approach + TOLERANCE {
            Err(Failure::IllegalTouch)
        } else if along < -(probing.tip_radius + touch.search) - TOLERANCE {
            Err(Failure::NoTouch)
        } else {
            Ok(along)
        }
    }
}

fn noise(part: &Part, subject: &Subject, index: u64) -> f64 {
    if part.noise == 0.0 {
        return 0.0;
    }
    let [draw] = draws(part, subject, index);
    part.noise * draw
}

/// A hit's first standard normal numbers. They are keyed to the hit and never to the time or the carriage, so that every
/// `CRMODE` gives the same results.
fn draws<const N: usize>(part: &Part, subject: &Subject, index: u64) -> [f64; N] {
    let fnv = |hash: u64, byte: u8| (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3);
    let label = subject.label.bytes().fold(0xcbf2_9ce4_8422_2325, fnv);
    let mut key = [0; 32];
    key.copy_from_slice([part.seed, label, subject.occurrence.into(), index].map(u64::to_le_bytes).as_flattened());
    let mut random = ChaCha8Rng::from_seed(key);
    std::array::from_fn(|_| StandardNormal.sample(&mut random))
}

impl Driver for Simulator {
    fn start(&mut self, operation: &Operation) -> Option<Outcome> {
        self.last_miss = None;
        Some(self.simulate(operation))
    }

    /// A touch that is stopped on its way has not missed yet.
    fn stop(&mut self) {
        if let Some(deviation) = self.last_miss.take().and_then(|label| self.deviations.get_mut(&*label)) {
            deviation.misses += 1;
        }
    }
}
