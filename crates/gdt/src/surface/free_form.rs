//! A drawn curve or surface, which is known at its nominal points and is smooth between them.

use std::sync::Arc;

use nalgebra::{Matrix2, Matrix3, Matrix3x2, Vector2};
use rstar::RTree;
use rstar::primitives::GeomWithData;
use tandem_metrology::{Frame, Ideal, Point, Vector, Zone, linear_least_squares};

use crate::{Form, Geometry, SurfacePoint, across};

/// The cosine of 60 degrees. A hit belongs to a nominal point whose normal is at least this near to its own.
const SAME_SIDE: f64 = 0.5;
/// The cosine of 50 degrees. Between normals that are further apart there is an edge.
const SAME_FACE: f64 = 0.64;
/// The sine of 6 degrees. Two points whose chord leans by more than this from their mean normal lie on a step.
const STEP: f64 = 0.1;
/// The sine below which two normals are those of one flat.
const FLAT: f64 = 1e-3;
/// The sine of how far the normals of a curve may leave its plane, if it stands for a wall.
const SIDEWAYS: f64 = 0.02;
/// How many nominal points are looked at round a hit. Many, since in a scan the nearest all lie in one row.
const LOOKED_AT: usize = 48;
/// Of those, the nearest two in each of so many directions shape the surface there.
const SECTORS: usize = 8;
/// A curvature is taken only from points that are spread by more than this share of their distance from the hit.
const LEAST_SPREAD: f64 = 0.02;
/// Distances below this, in millimetres, are nothing.
const COINCIDENT: f64 = 1e-6;

pub(crate) struct FreeForm {
    points: RTree<GeomWithData<[f64; 3], Vector>>,
    /// For a curve that is drawn on a wall, the direction along which that wall is the same at any depth.
    depth: Option<Vector>,
}

/// The surface near one place, to second order.
#[derive(Clone, Copy)]
struct Patch {
    foot: Point,
    normal: Vector,
    /// How the normal changes along the surface.
    bend: Matrix3<f64>,
}

impl Patch {
    fn gap(&self, point: &Point) -> (f64, Vector) {
        let offset = point - self.foot;
        let turn = self.bend * offset;
        (offset.dot(&(self.normal + turn / 2.0)), self.normal + turn)
    }
}

impl FreeForm {
    /// `None` unless `drawn` is a free form that has points.
    pub(crate) fn of(drawn: &Geometry) -> Option<Self> {
        let (Form::Curve { points } | Form::Surface { points }) = &drawn.form else { return None };
        let is_on_a_wall = matches!(drawn.form, Form::Curve { .. })
            && points.iter().all(|at| at.normal.dot(&drawn.direction).abs() < SIDEWAYS);
        let mut this = Self { points: RTree::new(), depth: is_on_a_wall.then_some(drawn.direction) };
        let entries = points.iter().map(|at| GeomWithData::new(this.flattened(&at.point).into(), at.normal));
        this.points = RTree::bulk_load(entries.collect());
        (!points.is_empty()).then_some(this)
    }

    fn flattened(&self, point: &Point) -> Point {
        self.depth.map_or(*point, |depth| point - depth * depth.dot(&point.coords))
    }

    /// A zone of no width for each of `hits`, when the drawing lies at about `motion`.
    pub(crate) fn zones(&self, hits: &[SurfacePoint], motion: &Frame) -> Vec<Zone> {
        let to_drawing = motion.inverse();
        let zone = |hit: &SurfacePoint| {
            let patch = self.patch(&hit.transformed(&to_drawing));
            let ideal = Ideal::Surface(Arc::new(move |point: &Point| patch.gap(point)));
            Zone { ideal, points: vec![hit.point], band: [0.0; 2], weight: 1.0 }
        };
        hits.iter().map(zone).collect()
    }

    /// The nominal points nearest to `place`, on the side that was touched along `normal`. The first is the nearest.
    fn near(&self, place: &Point, normal: &Vector) -> Vec<SurfacePoint> {
        let facing = |least: f64| -> Vec<SurfacePoint> {
            let found = self.points.nearest_neighbor_iter((*place).into()).filter(|at| at.data.dot(normal) > least);
            found.take(LOOKED_AT).map(|at| SurfacePoint { point: (*at.geom()).into(), normal: at.data }).collect()
        };
        Some(facing(SAME_SIDE)).filter(|found| !found.is_empty()).unwrap_or_else(|| facing(f64::NEG_INFINITY))
    }

    fn patch(&self, hit: &SurfacePoint) -> Patch {
        let place = self.flattened(&hit.point);
        let near = self.near(&place, &hit.normal);
        let nearest = near[0];
        let first = across(&nearest.normal, &near.get(1).map_or(Vector::x(), |next| next.point - nearest.point));
        let tangents = Matrix3x2::from_columns(&[first, nearest.normal.cross(&first)]);
        let aside = |at: &SurfacePoint| tangents.tr_mul(&(at.point - place));
        let shaping = all_round(&near, aside);
        // The surface goes through each nominal point, since a point's weight grows without end beside it.
        let under = place - nearest.normal * nearest.normal.dot(&(place - nearest.point));
        let weight = |at: &SurfacePoint| ((at.point - under).norm_squared() + COINCIDENT.powi(2)).powi(-2);

        // The normals change linearly along the surface, and are exact at the nearest point.
        let next_distance = shaping.get(1).map_or(1.0, |next| (next.point - under).norm().max(COINCIDENT));
        let rates = [0, 1].map(|k| {
            let row = |at: &SurfacePoint| {
                let scale = weight(at).sqrt() * next_distance.powi(2);
                let (step, change) = (aside(at) - aside(&nearest), tangents.column(k).dot(&at.normal));
                ((step * scale).into(), change * scale)
            };
            let damping = LEAST_SPREAD * shaping.get(1).map_or(1.0, |next| (next.point - nearest.point).norm());
            let rows = shaping[1..].iter().map(row).chain([([0.0, damping], 0.0)]);
            Vector2::from(linear_least_squares::<2>(rows).unwrap_or_default())
        });
        let rates = Matrix2::from_columns(&rates).transpose();
        let lean = rates * -aside(&nearest);
        let normal = (tangents * lean + nearest.normal * (1.0 - lean.norm_squared()).max(0.5).sqrt()).normalize();

        // A chord of a circle is square to the mean of the normals at its ends.
        let height = |at: &SurfacePoint| (place - at.point).dot(&(at.normal + normal)) / (1.0 + at.normal.dot(&normal));
        let weights: f64 = shaping.iter().map(weight).sum();
        let gap = shaping.iter().map(|at| weight(at) * height(at)).sum::<f64>() / weights;
        let along_surface = (Matrix3::identity() - normal * normal.transpose()) * tangents;
        let bend = along_surface * (rates + rates.transpose()) * along_surface.transpose() / 2.0;
        Patch { foot: hit.point - normal * gap, normal, bend }
    }
}

/// The nearest of `near`, and a few in each direction that lie on one smooth face with it.
fn all_round(near: &[SurfacePoint], aside: impl Fn(&SurfacePoint) -> Vector2<f64>) -> Vec<SurfacePoint> {
    let (mut chosen, mut counts) = (vec![near[0]], [0; SECTORS]);
    for other in &near[1..] {
        let way = aside(other) - aside(&near[0]);
        let sector = (way.y.atan2(way.x) / std::f64::consts::TAU * SECTORS as f64).round() as i32;
        let count = &mut counts[sector.rem_euclid(SECTORS as i32) as usize];
        if way.norm() <= COINCIDENT || *count >= 2 {
            continue;
        }
        if is_smooth(&near[0], other, near) {
            chosen.push(*other);
            *count += 1;
        } else {
            // What lies beyond an edge is another face, however it happens to be turned.
            *count = 2;
        }
    }
    chosen
}

/// Whether the surface runs from `from` to `to` without a step or an edge.
fn is_smooth(from: &SurfacePoint, to: &SurfacePoint, near: &[SurfacePoint]) -> bool {
    let way = (to.point - from.point).normalize();
    if from.normal.dot(&to.normal) < SAME_FACE || way.dot(&(from.normal + to.normal)).abs() / 2.0 > STEP {
        return false;
    }
    let is_parallel = |a: &SurfacePoint, b: &SurfacePoint| a.normal.cross(&b.normal).norm() < FLAT;
    let is_flat_behind = |end: &SurfacePoint, back: Vector| {
        let is_behind =
            |other: &&SurfacePoint| back.dot(&(other.point - end.point)) > 0.9 * (other.point - end.point).norm();
        near.iter().find(is_behind).is_some_and(|other| is_parallel(end, other))
    };
    let is_one_flat = is_parallel(from, to) && way.dot(&from.normal).abs() < FLAT;
    is_one_flat || !(is_flat_behind(from, -way) && is_flat_behind(to, way))
}
