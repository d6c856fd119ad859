//! A selected sensor as the solid thing that hangs from its mount, for the cell to build a body from.
//!
//! Vectors are from the mount, along the machine's axes.

use nalgebra::{Isometry3, Vector3};
use tandem_record::Name;

use super::definition::Tip;
use super::wrist::{self, Link};

/// Lengths that differ by less than this, in millimetres, are those of one probe as two calibrations have found it.
const SAME_PROBE: f64 = 5.0;
/// Tips that are nearer than this, in millimetres, are in one place.
const SAME_PLACE: f64 = 0.5;
/// Directions that differ by less than this, in radians, are one to a controller.
const SAME_DIRECTION: f64 = 0.01;
/// No head tilts further than this, in radians. That matters only where the program gives it no range.
const MOST_TILT: f64 = 2.1;

/// One tip of a sensor, with all that it is built from and its wrists set.
#[derive(Clone, Debug, PartialEq)]
pub struct Assembly {
    pub(super) name: Name,
    /// The label of its master, or its own.
    pub(super) cluster: Name,
    pub(super) links: Vec<Link>,
    pub(super) tips: Vec<Tip>,
    /// Where each tip's stylus begins, if not all do at the end of the links.
    pub(super) roots: Vec<Vector3<f64>>,
    pub(super) tip: usize,
}

/// What a straight piece of a probe is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Limb {
    /// It lies before the last axis of a wrist, or is that axis's centre.
    Head,
    /// It lies behind that.
    Extension,
    /// It leads to a ball of this radius, and ends so far before that.
    Stylus(f64, f64),
    /// It is a cylindrical tip of this radius.
    Rim(f64),
}

impl Assembly {
    /// A straight stylus from the mount to the tip of `sensor`.
    pub fn plain(sensor: &crate::Sensor) -> Self {
        let (name, tips) = (sensor.name.clone(), vec![Tip::ball(sensor.offset, sensor.radius)]);
        Self { cluster: name.clone(), name, links: vec![], tips, roots: vec![], tip: 0 }
    }

    /// Whether both are tips of one sensor or cluster.
    pub fn is_named_like(&self, other: &Self) -> bool {
        self.cluster == other.cluster
    }

    /// Its sensor's label.
    pub fn name(&self) -> &Name {
        &self.name
    }

    /// To the centre of the selected tip.
    pub fn offset(&self) -> Vector3<f64> {
        self.offset_of(self.tip)
    }

    fn offset_of(&self, tip: usize) -> Vector3<f64> {
        (wrist::pose(&self.links) * nalgebra::Point3::from(self.tips[tip].offset)).coords
    }

    /// The centre and the radius of each tip.
    pub fn balls(&self) -> impl Iterator<Item = (Vector3<f64>, f64)> {
        self.tips.iter().enumerate().map(|(place, tip)| (self.offset_of(place), tip.radius))
    }

    /// The way that tip's stylus points.
    pub fn direction(&self) -> Vector3<f64> {
        wrist::pose(&self.links) * self.tips[self.tip].direction
    }

    /// That of the selected tip.
    pub fn radius(&self) -> f64 {
        self.tips[self.tip].radius
    }

    /// The same with another radius of the selected tip.
    pub fn with_radius(mut self, radius: f64) -> Self {
        self.tips[self.tip].radius = radius;
        self
    }

    /// The place and the name of the selected tip, on a probe that has several.
    pub fn star_tip(&self) -> Option<(usize, &str)> {
        Some((self.tip, self.tips[self.tip].id.as_deref()?)).filter(|_| self.tips.len() > 1)
    }

    /// Along its pieces to its farthest tip. No angle and no choice of tip changes that.
    pub fn length(&self) -> f64 {
        let links: f64 = self.links.iter().map(|link| link.pose().translation.vector.norm()).sum();
        links + self.tips.iter().map(|tip| tip.offset.norm()).fold(0.0, f64::max)
    }

    /// Its straight pieces, each from its end nearer the mount. At any angles they are the same ones, in the same order.
    pub fn limbs(&self) -> Vec<(Limb, [Vector3<f64>; 2])> {
        let last_joint = self.links.iter().rposition(|link| matches!(link, Link::Joint(_)));
        let (mut limbs, mut pose) = (vec![], Isometry3::<f64>::identity());
        for (place, link) in self.links.iter().enumerate() {
            let from = pose.translation.vector;
            pose *= link.pose();
            if link.pose().translation.vector != Vector3::zeros() || Some(place) == last_joint {
                let limb = if Some(place) <= last_joint { Limb::Head } else { Limb::Extension };
                limbs.push((limb, [from, pose.translation.vector]));
            }
        }
        let placed = |offset: Vector3<f64>| pose.translation.vector + pose * offset;
        for (place, tip) in self.tips.iter().enumerate() {
            let ends = |from: Vector3<f64>, to: Vector3<f64>| [placed(from), placed(to)];
            let root = self.roots.get(place).copied().unwrap_or_default();
            limbs.push((Limb::Stylus(tip.radius, 0.0), ends(root, tip.offset)));
            // A stylus that does not point away from where its sensor begins has a knuckle.
            let last_stretch = tip.direction.dot(&(tip.offset - root));
            let knuckle = tip.offset - tip.direction * last_stretch;
            if (knuckle - root).norm() > SAME_PLACE && last_stretch > SAME_PLACE {
                limbs.push((Limb::Stylus(tip.radius, last_stretch), ends(root, knuckle)));
                limbs.push((Limb::Stylus(tip.radius, 0.0), ends(knuckle, tip.offset)));
            }
            if tip.overhang > 0.0 {
                let half = tip.direction * tip.overhang;
                limbs.push((Limb::Rim(tip.radius), ends(tip.offset - half, tip.offset + half)));
            }
        }
        limbs
    }

    /// Those of its wrists' axes, from the mount on.
    pub fn angles(&self) -> Vec<f64> {
        wrist::joints(&self.links).map(|joint| joint.angle).collect()
    }

    /// For each of those, whether the program gives it no ends.
    pub fn endless(&self) -> Vec<bool> {
        wrist::joints(&self.links).map(|joint| joint.range.is_none()).collect()
    }

    /// The same with its wrists at these angles.
    pub fn at(&self, angles: &[f64]) -> Self {
        let mut turned = self.clone();
        wrist::joints_mut(&mut turned.links).zip(angles).for_each(|(joint, angle)| joint.angle = *angle);
        turned
    }

    /// The same with its wrists at zero, or as near as they go.
    pub fn at_zero(&self) -> Self {
        self.at(&wrist::joints(&self.links).map(|joint| joint.stop_near(0.0)).collect::<Vec<_>>())
    }

    /// The same with its stylus pointing as nearly along `direction` as it can.
    pub fn aimed(&self, direction: &Vector3<f64>) -> Self {
        let mut turned = self.clone();
        wrist::aim(&mut turned.links, &self.tips[self.tip].direction, direction, &|_| true);
        turned
    }

    /// Whether both have wrists with the same axes.
    pub fn turns_like(&self, other: &Self) -> bool {
        let axes = |assembly: &Self| {
            let (mut axes, mut pose) = (vec![], Isometry3::<f64>::identity());
            for link in &assembly.links {
                match link {
                    Link::Rigid(rigid) => pose *= rigid,
                    Link::Joint(joint) => axes.push(pose * joint.axis),
                }
            }
            axes
        };
        let (own, theirs) = (axes(self), axes(other));
        let is_same = |(own, theirs): (&Vector3<f64>, &Vector3<f64>)| (own - theirs).norm() < SAME_DIRECTION;
        !own.is_empty() && own.len() == theirs.len() && own.iter().zip(&theirs).all(is_same)
    }

    /// Whether one tool of a controller could be both: their balls are in one place while their heads are set alike.
    pub fn has_tip_of(&self, other: &Self) -> bool {
        (self.offset() - other.at(&self.angles()).offset()).norm() < SAME_PROBE
    }

    /// Whether they are one probe, at whatever angles.
    pub fn is_built_like(&self, other: &Self) -> bool {
        let (own, theirs) = (self.limbs(), other.at(&self.angles()).limbs());
        let radii = |assembly: &Self| assembly.tips.iter().map(|tip| tip.radius).collect::<Vec<_>>();
        radii(self) == radii(other)
            && own.len() == theirs.len()
            && own.iter().zip(&theirs).all(|((_, own), (_, theirs))| (own[1] - theirs[1]).norm() < SAME_PROBE)
    }

    /// If its wrists can point its stylus the same way with some tip elsewhere: the way from the head's line of pointing to the
    /// selected tip, or else to that one, which tells those attitudes apart.
    pub fn crank(&self) -> Option<Vector3<f64>> {
        let (direction, endless) = (self.direction(), self.endless());
        let is_possible = |other: &Self| {
            let mut tilts = other.angles().into_iter().zip(&endless).skip(1);
            tilts.all(|(angle, endless)| !endless || (-SAME_DIRECTION..MOST_TILT).contains(&angle))
        };
        let others = wrist::attitudes(&self.links, &self.tips[self.tip].direction, &direction, &|_| true);
        let others: Vec<Self> = others
            .map(|links| Self { links, ..self.clone() })
            .filter(|other| (other.direction() - direction).norm() < SAME_DIRECTION && is_possible(other))
            .collect();
        let is_open =
            |&tip: &usize| others.iter().any(|other| (other.offset_of(tip) - self.offset_of(tip)).norm() > SAME_PLACE);
        let tip = std::iter::once(self.tip).chain(0..self.tips.len()).find(is_open)?;
        let first_joint = self.links.iter().position(|link| matches!(link, Link::Joint(_)))?;
        let arm = self.offset_of(tip) - wrist::pose(&self.links[..first_joint]).translation.vector;
        (arm - direction * direction.dot(&arm)).try_normalize(0.0)
    }
}
