//! A model's bodies where they are at one moment, and what a carriage's sweeps meet of them.

use std::f64::consts::TAU;
use std::sync::Arc;

use tandem_motion::{Axis, Bounds, Convex, Point, Pose, Role, Sweep, TOLERANCE, Vector};

use crate::Mesh;

/// The least step by which a turning body is advanced, in millimetres. What comes nearer than that is taken to meet it.
const TURN_RESOLUTION: f64 = 0.05;
/// How often a move is halved to find where on it a meeting begins.
const HALVINGS: u32 = 20;

/// A body at its place.
#[derive(Clone, Debug)]
pub struct Placed {
    /// What findings call it.
    pub name: Arc<str>,
    /// Its shape.
    pub mesh: Arc<Mesh>,
    /// From the mesh to the machine.
    pub pose: Pose,
}

/// The bodies whose place is known.
#[derive(Clone, Debug, Default)]
pub struct Scene {
    /// In the model's order.
    pub bodies: Vec<Placed>,
    /// What all but balls and stems keep from them.
    pub clearance: f64,
    /// Whether the model has no other bodies.
    pub is_whole: bool,
}

/// A part of a carriage that comes too near a body.
#[derive(Clone, Debug)]
pub struct Meeting {
    /// The body's name.
    pub body: Arc<str>,
    /// Which part.
    pub role: Role,
    /// A place on the body.
    pub at: Point,
    /// Where the tip is.
    pub tip: Point,
}

impl Placed {
    /// How far a point of the machine is from its surface.
    pub fn distance_to(&self, point: &Point) -> f64 {
        self.mesh.distance_to(&self.pose.inverse_transform_point(point))
    }

    /// Those of the box around its mesh.
    fn corners(&self) -> impl Iterator<Item = Point> {
        let Bounds { min, max } = *self.mesh.bounds();
        (0..8).map(move |bits: usize| self.pose * Point::from([0, 1, 2].map(|k| [min, max][bits >> k & 1][k])))
    }
}

/// A shape of the machine, seen from a mesh.
struct Seen<'a, T> {
    shape: &'a T,
    pose: &'a Pose,
}

impl<T: Convex> Convex for Seen<'_, T> {
    fn support(&self, direction: Vector) -> Point {
        self.pose.inverse_transform_point(&self.shape.support(self.pose * direction))
    }

    fn skin(&self) -> f64 {
        self.shape.skin()
    }
}

impl Scene {
    /// What a part must keep from the bodies, if anything.
    fn least_gap(&self, role: Role) -> Option<f64> {
        match role {
            Role::Rail(_) => None,
            _ if role.is_tip() => Some(0.0),
            _ => Some(self.clearance),
        }
    }

    /// Any meeting of the parts of `sweep` for which `counts` holds, with a body at `pose`.
    fn meeting_at(&self, body: &Placed, pose: &Pose, sweep: &Sweep, counts: fn(Role) -> bool) -> Option<Meeting> {
        sweep.moving().filter(|moving| counts(moving.role())).find_map(|moving| {
            let role = moving.role();
            let place = body.mesh.near(&Seen { shape: &moving, pose }, self.least_gap(role)? - TOLERANCE)?;
            Some(Meeting { body: body.name.clone(), role, at: pose * place, tip: sweep.to() })
        })
    }

    fn any_meeting(&self, sweep: &Sweep, counts: fn(Role) -> bool) -> Option<Meeting> {
        self.bodies.iter().find_map(|body| self.meeting_at(body, &body.pose, sweep, counts))
    }

    /// Whether every part of `sweep` keeps its distance.
    pub fn is_clear(&self, sweep: &Sweep) -> bool {
        self.any_meeting(sweep, |_| true).is_none()
    }

    /// Where those parts for which `counts` holds first come too near. `sweeps` are in the order of time, and those of one
    /// move follow each other.
    pub fn meeting(&self, sweeps: &[Sweep], counts: fn(Role) -> bool) -> Option<Meeting> {
        let first = sweeps.iter().position(|sweep| self.any_meeting(sweep, counts).is_some())?;
        let is_same_move = |other: &&Sweep| (other.from(), other.to()) == (sweeps[first].from(), sweeps[first].to());
        let until = |share: f64| {
            let mut same_move = sweeps[first..].iter().take_while(is_same_move);
            same_move.find_map(|sweep| self.any_meeting(&sweep.until(share), counts))
        };
        let (mut clear, mut met) = (0.0, 1.0);
        for _ in 0..HALVINGS {
            let share = (clear + met) / 2.0;
            if until(share).is_some() { met = share } else { clear = share }
        }
        until(met)
    }

    /// What one of its bodies meets of `sweep` in turning by `angle` about `axis`.
    pub fn meeting_in_turn(
        &self,
        body: &Placed,
        (axis, angle): (&Axis, f64),
        sweep: &Sweep,
        counts: fn(Role) -> bool,
    ) -> Option<Meeting> {
        let reach = body.corners().map(|corner| axis.distance_to(&corner)).fold(0.0, f64::max);
        // Over a range of angles, no point of the body is further than `stray` from where it is in the middle of that.
        let mut ranges = vec![(0.0, angle.clamp(-TAU, TAU))];
        while let Some((from, to)) = ranges.pop() {
            let (middle, stray) = ((from + to) / 2.0, reach * (to - from).abs() / 2.0);
            let meeting = self.meeting_at(body, &(axis.turn(middle) * body.pose), &sweep.widened(stray), counts);
            match meeting {
                Some(meeting) if stray <= TURN_RESOLUTION => return Some(meeting),
                Some(_) => ranges.extend([(middle, to), (from, middle)]),
                None => {}
            }
        }
        None
    }

    /// A box around its bodies.
    pub fn bounds(&self) -> Bounds {
        let corners = self.bodies.iter().flat_map(Placed::corners);
        corners.fold(Bounds::EMPTY, |all, corner| all.union(&Bounds::between(corner, corner)))
    }

    /// How far a point is from the nearest body.
    pub fn distance_to(&self, point: &Point) -> f64 {
        self.bodies.iter().map(|body| body.distance_to(point)).fold(f64::INFINITY, f64::min)
    }
}
