//! The parts that a sensor is built from, and where they put its tip (clauses 6.176 and 6.223).

use std::f64::consts::{PI, TAU};

use nalgebra::{Isometry3, Translation3, Unit, UnitQuaternion, Vector3};
use tandem_record::{Name, same_name};

/// Angles this close count as the same, since programs round them.
const SAME_ANGLE: f64 = 1e-5;

/// One axis of a wrist.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Joint {
    /// The label of its wrist.
    pub wrist: Name,
    pub name: String,
    pub axis: Vector3<f64>,
    /// `None` turns without end.
    pub range: Option<[f64; 2]>,
    /// `None` stops anywhere.
    pub step: Option<f64>,
    pub angle: f64,
}

/// One link between the ram and the tip.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Link {
    Rigid(Isometry3<f64>),
    Joint(Joint),
}

impl Link {
    pub(super) fn shift(by: Vector3<f64>) -> Self {
        Self::Rigid(Translation3::from(by).into())
    }

    pub(super) fn pose(&self) -> Isometry3<f64> {
        match self {
            Self::Rigid(pose) => *pose,
            Self::Joint(joint) => {
                let turn = UnitQuaternion::from_axis_angle(&Unit::new_unchecked(joint.axis), joint.angle);
                Isometry3::from_parts(Translation3::identity(), turn)
            }
        }
    }
}

impl Joint {
    pub(super) fn is(&self, wrist: &str, name: &str) -> bool {
        *self.wrist == *wrist && same_name(&self.name, name)
    }

    /// The angle nearest to `wanted` at which it can stop.
    pub(super) fn stop_near(&self, wanted: f64) -> f64 {
        let [low, high] = self.range.unwrap_or([-PI, PI]);
        let middle = (low + high) / 2.0;
        let in_range = (low - SAME_ANGLE..=high + SAME_ANGLE).contains(&wanted);
        let angle = if in_range { wanted } else { middle + wrap(wanted - middle) }.clamp(low, high);
        let Some(step) = self.step else { return angle };
        let stop = low + ((angle - low) / step).round() * step;
        if stop > high + SAME_ANGLE { stop - step } else { stop }
    }

    pub(super) fn can_stop_at(&self, angle: f64) -> bool {
        wrap(self.stop_near(angle) - angle).abs() < SAME_ANGLE
    }
}

fn wrap(angle: f64) -> f64 {
    (angle + PI).rem_euclid(TAU) - PI
}

/// From the end of the chain to its start.
pub(super) fn pose(chain: &[Link]) -> Isometry3<f64> {
    chain.iter().fold(Isometry3::identity(), |pose, link| pose * link.pose())
}

pub(super) fn joints(chain: &[Link]) -> impl Iterator<Item = &Joint> {
    chain.iter().filter_map(|link| if let Link::Joint(joint) = link { Some(joint) } else { None })
}

pub(super) fn joints_mut(chain: &mut [Link]) -> impl Iterator<Item = &mut Joint> {
    chain.iter_mut().filter_map(|link| if let Link::Joint(joint) = link { Some(joint) } else { None })
}

/// Turns the `free` joints so that `stylus`, given at the end of the chain, points as nearly as it can along `wanted`.
/// Of equally good poses it takes the nearest to the present one. Returns the angle by which it misses.
pub(super) fn aim(
    chain: &mut Vec<Link>,
    stylus: &Vector3<f64>,
    wanted: &Vector3<f64>,
    free: &dyn Fn(&Joint) -> bool,
) -> f64 {
    let miss = |chain: &[Link]| {
        let pointing = pose(chain) * stylus;
        pointing.cross(wanted).norm().atan2(pointing.dot(wanted))
    };
    let travel = |to: &[Link]| joints(chain).zip(joints(to)).map(|(a, b)| (a.angle - b.angle).abs()).sum::<f64>();
    let mut best = (miss(chain), 0.0, chain.clone());
    for trial in attitudes(chain, stylus, wanted, free) {
        let (missed, travelled) = (miss(&trial), travel(&trial));
        if missed < best.0 - 1e-7 || (missed < best.0 + 1e-7 && travelled < best.1) {
            best = (missed, travelled, trial);
        }
    }
    *chain = best.2;
    best.0
}

/// Poses of the `free` joints in which `stylus` points as nearly along `wanted` as it can from there. Joint by joint descent
/// stalls where the stylus lies along an axis, so it starts from several.
pub(super) fn attitudes(
    chain: &[Link],
    stylus: &Vector3<f64>,
    wanted: &Vector3<f64>,
    free: &dyn Fn(&Joint) -> bool,
) -> impl Iterator<Item = Vec<Link>> {
    (0..16).map(move |start| {
        let mut trial = chain.to_vec();
        for (place, joint) in joints_mut(&mut trial).filter(|joint| free(joint)).enumerate() {
            let quarter = if place == 0 { start % 4 } else { start / 4 };
            joint.angle = joint.stop_near(joint.angle + f64::from(quarter) * TAU / 4.0);
        }
        descend(&mut trial, stylus, wanted, free);
        trial
    })
}

fn descend(chain: &mut [Link], stylus: &Vector3<f64>, wanted: &Vector3<f64>, free: &dyn Fn(&Joint) -> bool) {
    for _ in 0..50 {
        let mut moved = 0.0;
        for place in 0..chain.len() {
            let (to, from) = (pose(&chain[..place]).inverse_transform_vector(wanted), pose(&chain[place..]) * stylus);
            let Link::Joint(joint) = &mut chain[place] else { continue };
            let [from, to] = [from, to].map(|v| v - joint.axis * v.dot(&joint.axis));
            if free(joint) && from.norm().min(to.norm()) > 1e-9 {
                let angle = joint.stop_near(joint.angle + from.cross(&to).dot(&joint.axis).atan2(from.dot(&to)));
                moved += (angle - joint.angle).abs();
                joint.angle = angle;
            }
        }
        if moved < 1e-12 {
            break;
        }
    }
}
