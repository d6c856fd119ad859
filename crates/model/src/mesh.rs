//! Triangles in a tree of boxes, and which of them a convex shape comes near.
//!
//! A mesh is only a surface. So open sheets are as good as solids, and it does not matter which way a triangle faces.

use parry3d_f64::bounding_volume::Aabb;
use parry3d_f64::math::Vector as ParryVector;
use parry3d_f64::partitioning::{Bvh, BvhBuildStrategy, BvhNode, TraversalAction};
use parry3d_f64::query::PointQuery;
use tandem_motion::{Bounds, Convex, Point, Vector, gap};

use crate::surface::Landmarks;

/// Its corners, counter-clockwise from outside the material.
pub type Triangle = [Point; 3];

/// The surface of a body, in millimetres.
pub struct Mesh {
    pub(crate) triangles: Vec<Triangle>,
    pub(crate) tree: Bvh,
    pub(crate) landmarks: Landmarks,
    bounds: Bounds,
}

impl Mesh {
    /// That of these triangles, whose corners are all finite. Some may have no area.
    pub fn new(triangles: Vec<Triangle>) -> Self {
        Self::with_landmarks(triangles, Landmarks::default())
    }

    pub(crate) fn with_landmarks(triangles: Vec<Triangle>, landmarks: Landmarks) -> Self {
        let boxes = triangles.iter().map(|corners| {
            let Bounds { min, max } = Corners(corners).bounds();
            Aabb::new(to_parry(&min), to_parry(&max))
        });
        let tree = Bvh::from_iter(BvhBuildStrategy::Binned, boxes.enumerate());
        let bounds = triangles.iter().fold(Bounds::EMPTY, |all, corners| all.union(&Corners(corners).bounds()));
        Self { triangles, tree, landmarks, bounds }
    }

    /// In the order of its file.
    pub fn triangles(&self) -> &[Triangle] {
        &self.triangles
    }

    /// The box around it.
    pub fn bounds(&self) -> &Bounds {
        &self.bounds
    }

    /// The length of that box's diagonal.
    pub fn size(&self) -> f64 {
        (self.bounds.max - self.bounds.min).norm()
    }

    /// A place on some triangle that is nearer to `shape` than `distance`, if there is one.
    pub(crate) fn near(&self, shape: &impl Convex, distance: f64) -> Option<Point> {
        let (around, mut found) = (shape.bounds(), None);
        self.tree.traverse(|node| {
            let own = bounds_of(node);
            if own.is_apart(&around, distance.max(0.0)) {
                return TraversalAction::Prune;
            }
            if let Some(leaf) = node.leaf_data() {
                let corners = &self.triangles[leaf as usize];
                let gap = gap(shape, &Corners(corners));
                if gap.distance < distance {
                    // Where the two cross, the gap has only a place near both.
                    found = Some(nearest_on(corners, &gap.to));
                    return TraversalAction::EarlyExit;
                }
            } else if gap(shape, &Cuboid(own)).distance >= distance {
                // The box around a slanted sweep holds much that the sweep is nowhere near.
                return TraversalAction::Prune;
            }
            TraversalAction::Continue
        });
        found
    }
}

/// Meshes are large, so two are equal only if they are one.
impl PartialEq for Mesh {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

impl std::fmt::Debug for Mesh {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} triangles in {:?}", self.triangles.len(), self.bounds)
    }
}

pub(crate) fn nearest_on(corners: &Triangle, point: &Point) -> Point {
    let [a, b, c] = corners.each_ref().map(to_parry);
    let foot = parry3d_f64::shape::Triangle::new(a, b, c).project_local_point(to_parry(point), false).point;
    // A triangle without an area may have no answer.
    if foot.is_finite() { foot.to_array().into() } else { corners[0] }
}

fn to_parry(point: &Point) -> ParryVector {
    ParryVector::new(point.x, point.y, point.z)
}

pub(crate) fn bounds_of(node: &BvhNode) -> Bounds {
    Bounds { min: node.mins().to_array().into(), max: node.maxs().to_array().into() }
}

struct Corners<'a>(&'a Triangle);

impl Convex for Corners<'_> {
    fn support(&self, direction: Vector) -> Point {
        let [a, b, c] = self.0;
        let farther = |p: &Point, q: &Point| if (q - p).dot(&direction) > 0.0 { *q } else { *p };
        farther(&farther(a, b), c)
    }

    fn bounds(&self) -> Bounds {
        let [a, b, c] = self.0;
        Bounds { min: a.inf(b).inf(c), max: a.sup(b).sup(c) }
    }
}

struct Cuboid(Bounds);

impl Convex for Cuboid {
    fn support(&self, direction: Vector) -> Point {
        Vector::from_fn(|axis, _| if direction[axis] > 0.0 { self.0.max[axis] } else { self.0.min[axis] }).into()
    }

    fn bounds(&self) -> Bounds {
        self.0
    }
}
