//! The point of a body that is nearest to another: on a STEP face's exact surface, or else on a triangle.

use std::ops::Range;

use arris_geom::Surface;
use tandem_motion::{Point, Pose, Vector};

use crate::mesh::{Mesh, Triangle, bounds_of, nearest_on};
use crate::read::CHORD;

/// The sine of 10 degrees. A face that is nearer than that to lying along a probing direction is not the one that was meant.
const GRAZING: f64 = 0.17;

/// What a file names.
#[derive(Default)]
pub(crate) struct Landmarks {
    /// In the order of their triangles.
    pub(crate) patches: Vec<Patch>,
    /// Coordinate systems. One that the file does not place beyond doubt has no pose.
    pub(crate) systems: Vec<(String, Option<Pose>)>,
}

/// A face of a STEP file, or an object of an OBJ or 3MF file.
pub(crate) struct Patch {
    pub(crate) names: Vec<String>,
    pub(crate) triangles: Range<usize>,
    pub(crate) surface: Option<Surface>,
}

/// A point of a surface.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Foot {
    /// Where it is.
    pub point: Point,
    /// Out of the material, if the file's triangles face that way.
    pub normal: Vector,
}

impl Mesh {
    /// Whether its feet lie on exact surfaces rather than on chords.
    pub fn is_exact(&self) -> bool {
        self.landmarks.patches.first().is_some_and(|patch| patch.surface.is_some())
    }

    /// The triangles of all faces and objects that have this name.
    pub fn named(&self, name: &str) -> Vec<Range<usize>> {
        let has_name = |patch: &&Patch| patch.names.iter().any(|own| own.eq_ignore_ascii_case(name.trim()));
        self.landmarks.patches.iter().filter(has_name).map(|patch| patch.triangles.clone()).collect()
    }

    /// Where the one coordinate system of this name lies.
    pub fn system(&self, name: &str) -> Option<Pose> {
        let mut poses = self.landmarks.systems.iter().filter(|(own, _)| own.eq_ignore_ascii_case(name.trim()));
        let (_, first) = poses.next()?;
        if poses.all(|(_, other)| other == first) { *first } else { None }
    }

    /// How far a point is from its triangles.
    pub fn distance_to(&self, point: &Point) -> f64 {
        self.nearest_among(point, &|_| true).map_or(f64::INFINITY, |(_, foot)| (foot - point).norm())
    }

    /// The foot of `point` on the triangles in `among`. `None` if none of them has an area.
    pub fn foot(&self, point: &Point, among: &[Range<usize>]) -> Option<Foot> {
        self.foot_among(point, &|triangle| among.iter().any(|range| range.contains(&triangle)))
    }

    /// The same, on those that a ball can touch if it comes along `way`: they do not run beside it.
    pub fn foot_across(&self, point: &Point, among: &[Range<usize>], way: &Vector) -> Option<Foot> {
        self.foot_among(point, &|triangle| {
            among.iter().any(|range| range.contains(&triangle))
                && normal_of(&self.triangles[triangle]).is_some_and(|normal| normal.dot(way).abs() > GRAZING)
        })
    }

    fn foot_among(&self, point: &Point, counts: &dyn Fn(usize) -> bool) -> Option<Foot> {
        let (triangle, on_chord) = self.nearest_among(point, counts)?;
        let rough = Foot { point: on_chord, normal: normal_of(&self.triangles[triangle])? };
        let patches = &self.landmarks.patches;
        let patch = patches.get(patches.partition_point(|patch| patch.triangles.end <= triangle));
        Some(patch.and_then(|patch| self.exact_foot(patch, point, &rough)).unwrap_or(rough))
    }

    /// A surface goes on beyond its face. There the nearest point of the face is on its edge, which the triangles have.
    fn exact_foot(&self, patch: &Patch, point: &Point, rough: &Foot) -> Option<Foot> {
        let surface = patch.surface.as_ref()?;
        let project = |point: &Point| {
            let projection = surface.project(*point).ok()?;
            let normal = surface.normal(projection.uv.x, projection.uv.y)?.into_inner();
            Some(Foot { point: projection.point, normal: normal * normal.dot(&rough.normal).signum() })
        };
        let is_on_face = |foot: &Foot| {
            let nearest = self.nearest_among(&foot.point, &|triangle| patch.triangles.contains(&triangle));
            nearest.is_some_and(|(_, on_chord)| (on_chord - foot.point).norm() <= 2.0 * CHORD)
        };
        project(point).filter(is_on_face).or_else(|| project(&rough.point))
    }

    fn nearest_among(&self, point: &Point, counts: &dyn Fn(usize) -> bool) -> Option<(usize, Point)> {
        let to_box = |node: &_, _| {
            let around = bounds_of(node);
            (point.sup(&around.min).inf(&around.max) - point).norm()
        };
        let to_triangle = |leaf: u32, _| {
            let corners = &self.triangles[leaf as usize];
            if !counts(leaf as usize) || normal_of(corners).is_none() {
                return None;
            }
            let foot = nearest_on(corners, point);
            Some(((foot - point).norm(), foot))
        };
        let (leaf, (_, foot)) = self.tree.find_best(f64::MAX, to_box, to_triangle)?;
        Some((leaf as usize, foot))
    }
}

fn normal_of([a, b, c]: &Triangle) -> Option<Vector> {
    /// Twice the area, in square millimetres, below which rounding decides which way a triangle faces.
    const NO_AREA: f64 = 1e-14;
    (b - a).cross(&(c - a)).try_normalize(NO_AREA)
}
