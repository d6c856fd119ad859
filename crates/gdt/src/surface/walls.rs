//! Two walls that face each other: those of a slot, a tab or a block, or those that a mid-plane is made from.

use nalgebra::Vector2;
use rstar::RTree;
use rstar::primitives::GeomWithData;
use tandem_metrology::{Direction, Element, Point, Side, Vector, centroid, extremes, linear_least_squares};

use super::Opposed;
use crate::{Form, Measured, SurfacePoint, Wall, across, unit};

/// The cosine of 25 degrees. A hit whose normal is nearer to a wall's than that tells where the wall is.
const FACING: f64 = 0.9;
/// The cosine of 3 degrees. Planes that are further from parallel have a bisector, but no width.
const PARALLEL: f64 = 0.9986;
/// Hits that are this near across the walls, in millimetres, are opposite to each other.
const OPPOSITE: f64 = 0.5;
/// On larger walls they may be this share of the walls' size apart.
const OPPOSITE_SHARE: f64 = 0.05;
/// A wall with so many hits is known between them too, up to this share of its size from the nearest.
const MANY: (usize, f64) = (12, 0.15);
/// How many hits are blended between.
const BLENDED: usize = 4;
/// A wall whose hits are spread by less than this, in millimetres, has no slope of its own that way.
const LEAST_LEVER: f64 = 0.2;
/// Walls that were touched beside each other over less than this share of their length do not stop a gauge from turning.
const LEAST_OVERLAP: f64 = 0.25;

pub(crate) struct Walls {
    /// The fitted centre plane.
    pub center: Point,
    pub normal: Direction,
    pub width: f64,
    pub side: Side,
    /// The points on the side that the normal points to, and those on the other.
    pub points: [Vec<Point>; 2],
    /// The directions in the centre plane along which they were touched at different places.
    spans: Vec<Vector>,
}

/// One wall as a plane, and what its hits have beyond that.
struct Relief {
    plane: [f64; 3],
    rests: RTree<GeomWithData<[f64; 2], f64>>,
}

impl Walls {
    /// Those of a feature of size that are `width` apart along `normal`.
    pub(crate) fn of_size(feature: &Measured, normal: Vector, width: f64) -> Option<Self> {
        let sized = feature.as_sized();
        let (center, side, wall) = (sized.point, sized.side?, Wall::of(&sized));
        let mut points = [vec![], vec![]];
        for at in feature.surface() {
            let facing = side.sign() * at.normal.dot(&normal);
            if facing.abs() < FACING {
                continue;
            }
            let mut point = at.point;
            if !matches!(feature.actual.form, Form::ParallelPlanes { .. }) {
                // A hit on a round end or a drafted wall counts by how far it is from that.
                let distance = width / 2.0 + side.sign() * wall.foot(&point)?.gap;
                point += normal * (distance * facing.signum() - normal.dot(&(point - center)));
            }
            points[usize::from(facing < 0.0)].push(point);
        }
        Self::new(feature, Element::Plane(center, unit(normal)), width, side, points)
    }

    /// Those whose middle a feature is, if it is the middle of two parallel walls.
    pub(crate) fn around(feature: &Measured) -> Option<Self> {
        let plane = match feature.actual.form {
            Form::ParallelPlanes { width } | Form::SymmetricPlanes { width, .. } => {
                return Self::of_size(feature, feature.actual.direction, width);
            }
            Form::Slot { width, .. } => return Self::of_size(feature, feature.actual.third(), width),
            Form::ElongatedCylinder { radius, .. } => {
                return Self::of_size(feature, feature.actual.direction, 2.0 * radius);
            }
            _ if !feature.evidence.points.is_empty() => return None,
            Form::Plane => feature.element().ok()?,
            Form::Line { .. } => Element::Plane(feature.element().ok()?.point(), feature.facing()?[1]),
            _ => return None,
        };
        let (normal, sources) = (plane.direction()?, &feature.evidence.reach);
        let height = |at: &SurfacePoint| normal.dot(&(at.point - plane.point()));
        let outwards = |at: &SurfacePoint| at.normal.dot(&normal) * height(at).signum();
        let is_side = |side: &Side| sources.iter().all(|at| side.sign() * outwards(at) > PARALLEL);
        let side = [Side::Inner, Side::Outer].into_iter().find(is_side)?;
        let wall = |sense: f64| sources.iter().filter(|at| height(at) * sense > 0.0).map(|at| at.point).collect();
        let width = 2.0 * sources.iter().map(|at| height(at).abs()).sum::<f64>() / sources.len() as f64;
        Self::new(feature, plane, width, side, [wall(1.0), wall(-1.0)])
    }

    /// Two faces or edges that are about `width` apart across `middle`, if they face each other or away from each other.
    pub(crate) fn of_pair(pair: [&Measured; 2], middle: Element, width: f64) -> Option<Self> {
        let normal = middle.direction()?;
        let height = |at: &SurfacePoint| normal.dot(&(at.point - middle.point()));
        let surfaces = || pair.iter().flat_map(|feature| feature.surface());
        let outwards = |at: &SurfacePoint| at.normal.dot(&normal) * height(at).signum();
        let is_side = |side: &Side| surfaces().all(|at| side.sign() * outwards(at) > FACING);
        let side = [Side::Inner, Side::Outer].into_iter().find(is_side)?;
        let wall = |sense: f64| surfaces().filter(|at| height(at) * sense > 0.0).map(|at| at.point).collect();
        Self::new(pair[1], middle, width, side, [wall(1.0), wall(-1.0)])
    }

    fn new(feature: &Measured, plane: Element, width: f64, side: Side, points: [Vec<Point>; 2]) -> Option<Self> {
        let normal = plane.direction().filter(|_| points.iter().all(|wall| !wall.is_empty()))?;
        let spans = match feature.evidence.fixes.up() {
            Some(up) => vec![normal.cross(&across(&normal, &up))],
            None => {
                let first = across(&normal, &feature.actual.secondary);
                vec![first, normal.cross(&first)]
            }
        };
        let center = plane.nearest(&centroid(points.iter().flatten().copied()));
        Some(Self { center, normal, width, side, points, spans })
    }

    fn ranges(&self, span: &Vector) -> [(f64, f64); 2] {
        self.points.each_ref().map(|wall| extremes(wall.iter().map(|point| span.dot(&(point - self.center)))))
    }

    /// The axes about which the two walls together fix how a gauge between them leans.
    pub(crate) fn turns(&self) -> Vec<Vector> {
        let overlaps = |span: &&Vector| {
            let [(low, high), (other_low, other_high)] = self.ranges(span);
            let (shared, whole) =
                (high.min(other_high) - low.max(other_low), high.max(other_high) - low.min(other_low));
            shared > (LEAST_OVERLAP * whole).max(OPPOSITE)
        };
        self.spans.iter().filter(overlaps).map(|span| span.cross(&self.normal)).collect()
    }

    /// The same with each wall's outermost points repeated beside `ends`.
    pub(crate) fn stretched(mut self, ends: &[Point]) -> Self {
        let [first, .., last] = ends else { return self };
        let Some(way) = tandem_metrology::direction(last - first) else { return self };
        for wall in &mut self.points {
            for (end, way) in [(last, *way), (first, -*way)] {
                let beyond = |point: &Point| way.dot(&(end - point));
                let outermost = wall.iter().copied().min_by(|a, b| beyond(a).total_cmp(&beyond(b)));
                wall.extend(outermost.filter(|point| beyond(point) > 0.0).map(|point| point + way * beyond(&point)));
            }
        }
        self
    }

    fn place(&self, point: &Point) -> Vector2<f64> {
        Vector2::from_fn(|k, _| self.spans.get(k).map_or(0.0, |span| span.dot(&(point - self.center))))
    }

    fn out(&self, wall: usize, point: &Point) -> f64 {
        [1.0, -1.0][wall] * self.normal.dot(&(point - self.center)) - self.width / 2.0
    }

    fn relief(&self, wall: usize) -> Relief {
        let hits: Vec<_> = self.points[wall].iter().map(|point| (self.place(point), self.out(wall, point))).collect();
        let rows = hits.iter().map(|(place, out)| ([1.0, place.x, place.y], *out));
        let level = [([0.0, LEAST_LEVER, 0.0], 0.0), ([0.0, 0.0, LEAST_LEVER], 0.0)];
        let mut relief =
            Relief { plane: linear_least_squares(rows.chain(level)).unwrap_or_default(), rests: RTree::new() };
        let rests = hits.iter().map(|(place, out)| GeomWithData::new((*place).into(), out - relief.smooth(place)));
        relief.rests = RTree::bulk_load(rests.collect());
        relief
    }

    /// By how much the two walls' planes are further apart than the fitted width at each hit, if they go on as they were
    /// touched.
    pub(crate) fn excesses_of_planes(&self) -> Vec<f64> {
        let reliefs = [0, 1].map(|wall| self.relief(wall));
        let excess = |point: &Point| reliefs.iter().map(|relief| relief.smooth(&self.place(point))).sum();
        self.points.iter().flatten().map(excess).collect()
    }

    /// Each hit with the other wall beside it.
    ///
    /// Where that wall has no hit nearby, only the two walls' planes say how far apart they are, and what the hit has
    /// beyond its plane counts as a bend of both. Beyond the other wall's hits its slope is not trusted.
    pub(crate) fn opposed(&self) -> Vec<Opposed> {
        let reliefs = [0, 1].map(|wall| self.relief(wall));
        let ranges: Vec<_> = self.spans.iter().map(|span| self.ranges(span)).collect();
        let size = ranges.iter().flatten().map(|(low, high)| high - low).fold(0.0, f64::max);
        let mut pairs = vec![];
        for (wall, other) in [(0, 1), (1, 0)] {
            for point in &self.points[wall] {
                let (place, out) = (self.place(point), self.out(wall, point));
                let beside =
                    Vector2::from_fn(|k, _| ranges.get(k).map_or(0.0, |of| place[k].clamp(of[other].0, of[other].1)));
                let rest = reliefs[other].rest_at(&place, size);
                let opposite = match rest {
                    Some(rest) => reliefs[other].smooth(&beside) + rest,
                    None => reliefs[other].smooth(&beside) - (out - reliefs[wall].smooth(&beside)),
                };
                let middle = Element::Plane(self.center, self.normal).nearest(point);
                let pair = Opposed::new(middle, *self.normal * [1.0, -1.0][wall], [out, opposite]);
                pairs.push(Opposed { is_local: rest.is_some(), ..pair });
            }
        }
        pairs
    }
}

impl Relief {
    fn smooth(&self, place: &Vector2<f64>) -> f64 {
        self.plane[0] + self.plane[1] * place.x + self.plane[2] * place.y
    }

    /// What a wall of this `size` has beyond its plane at `place`, if its hits tell.
    fn rest_at(&self, place: &Vector2<f64>, size: f64) -> Option<f64> {
        let near: Vec<_> = self.rests.nearest_neighbor_iter_with_distance_2((*place).into()).take(BLENDED).collect();
        let (nearest, squared) = near.first()?;
        if squared.sqrt() <= OPPOSITE.max(OPPOSITE_SHARE * size) {
            return Some(nearest.data);
        }
        let weights: f64 = near.iter().map(|(_, squared)| squared.recip()).sum();
        let blend = near.iter().map(|(hit, squared)| hit.data / squared).sum::<f64>() / weights;
        (self.rests.size() >= MANY.0 && squared.sqrt() <= MANY.1 * size).then_some(blend)
    }
}
