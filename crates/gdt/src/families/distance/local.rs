//! The distances that form and turn give two features, besides that of their middles.

use tandem_metrology::{Direction, Element, Point, Vector, extremes};

use crate::evidence::ALIKE;
use crate::families::direct::PARALLEL;
use crate::surface::Walls;
use crate::{Form, Measured, Shared, unit};

fn is_flat(feature: &Measured) -> bool {
    matches!(feature.actual.form, Form::Plane | Form::Line { .. } | Form::Compound { shared: Shared::Plane, .. })
}

/// Whether a feature is a face or an edge that was touched along `way`.
fn faces(feature: &Measured, way: &Vector) -> bool {
    let surface = feature.surface();
    is_flat(feature) && !surface.is_empty() && surface.iter().all(|at| at.normal.dot(way).abs() > ALIKE)
}

/// Whether a standard may find other distances between two features than their fitted elements have.
pub(crate) fn has_form(feature: &Measured) -> bool {
    is_flat(feature) && feature.surface().len() > 2
}

/// By how much two features are further apart here and there than their fitted elements.
#[derive(Default)]
pub(super) struct Gains {
    pub known: Vec<f64>,
    /// Those of two walls whose hits are not opposed, if the worst of each faced the other's.
    pub possible: Vec<f64>,
}

/// By how much the hits of faces and edges are further apart along `way` than the fitted features, which are `apart` so.
///
/// Two walls of one body or gap are taken point against point where they allow it, as a size is. Otherwise each one's hits count against the
/// other's fitted feature, except those of an `origin` that is measured from.
pub(super) fn between_surfaces([base, other]: [&Measured; 2], way: Direction, apart: Vector, is_origin: bool) -> Gains {
    let way = if way.dot(&apart) < 0.0 { -way } else { way };
    let plane = |feature: &Measured| {
        let normal = feature.facing().map_or(feature.actual.direction, |[_, facing]| *facing);
        Some(Element::Plane(feature.element().ok()?.point(), unit(normal))).filter(|_| faces(feature, &way))
    };
    let (near, far, mut gains, mut possible) = (plane(base), plane(other), vec![], vec![]);
    if let (Some(near), Some(far), false) = (near, far, is_origin) {
        let (half, width) = (near.offset(&far.point()) / 2.0, near.offset(&far.point()).norm());
        let walls = Walls::of_pair([base, other], near.through(near.point() + half), width);
        let pairs = walls.map_or(vec![], |walls| walls.opposed());
        gains.extend(pairs.iter().filter(|pair| pair.is_local).map(|pair| pair.excess));
        if !pairs.is_empty() && gains.len() == pairs.len() {
            return Gains { known: gains, possible: vec![] };
        }
        if !pairs.is_empty() {
            let out = |face: &Measured, plane: Element, way: Vector| {
                extremes(face.surface().iter().map(|at| way.dot(&plane.offset(&at.point))))
            };
            let ((low, high), (other_low, other_high)) = (out(base, near, -*way), out(other, far, *way));
            possible = vec![low + other_low, high + other_high];
        }
    }
    if let Some(far) = far {
        // From a face they count with their own feature's lean, and from a centre or an axis without.
        let lean = |point: &Point| {
            near.map_or(0.0, |near| way.dot(&(near.offset(&far.nearest(point)) - near.offset(&far.point()))))
        };
        gains.extend(other.surface().iter().map(|at| way.dot(&far.offset(&at.point)) + lean(&at.point)));
    }
    if let Some(near) =
        near.filter(|_| !is_origin && (far.is_some() || other.evidence.is_surface && other.point_count() == 1))
    {
        gains.extend(base.surface().iter().map(|at| -way.dot(&near.offset(&at.point))));
    }
    Gains { known: gains, possible }
}

/// The ends of the straight walls' centre line of a slot at `center`, if it is drawn square to `way`.
pub(super) fn ends_of_slot(feature: &Measured, center: Point, way: &Vector) -> Vec<Point> {
    let Form::Slot { ends, length, width } = feature.drawn.form else { return vec![] };
    if feature.drawn.third().cross(way).norm() > PARALLEL {
        return vec![];
    }
    let half = if ends == tandem_metrology::Ends::Round { length - width } else { length } / 2.0;
    vec![center - feature.actual.secondary * half, center + feature.actual.secondary * half]
}
