//! Where two features are taken to lie, in the directions in which the probe and not the part has placed them.

use tandem_metrology::{Direction, Element, Error, Point, Vector, direction};

use crate::evidence::ALIKE;
use crate::families::ACROSS;
use crate::{Fixes, Measured, across, unit};

/// Drawn distances that differ by less than this, in millimetres, are one.
const SAME_DISTANCE: f64 = 1e-3;

/// A feature's middle and the ends of its extent, at the depth at which it is drawn wherever the probe chose that.
pub(super) struct Placed {
    pub element: Element,
    pub ends: Vec<Point>,
}

impl Placed {
    fn of(feature: &Measured, other: &Measured, along: Option<Direction>) -> Result<Self, Error> {
        if matches!(feature.evidence.fixes, Fixes::Along(_)) {
            let point = feature.at_depth_of(&feature.drawn.transformed(&feature.expected)).point;
            return Ok(Self { element: Element::Point(point), ends: vec![point] });
        }
        let placed = Self { element: feature.element()?, ends: feature.extent()? };
        let Some(up) = feature.chosen_depth() else { return Ok(placed) };
        // From a wall or a bore that runs along the depth, it is measured where it was touched. That needs no alignment.
        let runs_along = other.actual.reduced()?.normals().iter().all(|way| way.dot(&up).abs() < ACROSS);
        if runs_along && other.chosen_depth().is_none() && along.is_none_or(|way| way.dot(&up).abs() < ACROSS) {
            return Ok(placed);
        }
        Ok(placed.at_depth(feature.expected * feature.drawn.center(), up))
    }

    /// The same as it is seen along `up`, at the depth of `point`.
    pub(super) fn at_depth(self, point: Point, up: Vector) -> Self {
        let depth = Element::Plane(point, unit(up));
        let element = match self.element {
            Element::Line(point, way) if way.dot(&up).abs() < ALIKE => Element::Line(point, unit(across(&up, &way))),
            other => other,
        };
        Self {
            element: element.through(depth.nearest(&element.point())),
            ends: self.ends.iter().map(|end| depth.nearest(end)).collect(),
        }
    }

    /// Two features that both have no depth are as far apart in it as they are drawn, however the part lay.
    pub(super) fn pair([base, other]: [&Measured; 2], along: Option<Direction>) -> Result<[Self; 2], Error> {
        let is_outline = |feature: &Measured| feature.actual.form.is_outline() && feature.chosen_depth().is_some();
        if !(is_outline(base) && is_outline(other) && other.is_blind_along(&base.actual.direction)) {
            return Ok([Self::of(base, other, along)?, Self::of(other, base, along)?]);
        }
        let (up, from) = (base.actual.direction, base.actual.point);
        let drawn_rise = base.drawn.direction.dot(&(other.drawn.point - base.drawn.point));
        let to = other.actual.point + up * (drawn_rise - up.dot(&(other.actual.point - from)));
        Ok([from, to].map(|point| Self { element: Element::Point(point), ends: vec![point] }))
    }
}

/// The direction of the `drawn` way between two features, if one is a touch on a surface that is square to it. Where that
/// touch landed on its surface is then no part of their distance.
pub(super) fn square_to_a_touch(pair: [&Measured; 2], drawn: Vector) -> Option<Direction> {
    let way = direction(pair[0].expected * drawn)?;
    let faces =
        |feature: &&Measured| matches!(feature.evidence.fixes, Fixes::Along(own) if own.dot(&way).abs() > ALIKE);
    pair.iter().any(faces).then_some(way)
}

/// The direction of a depth that one of two features lacks, if the `stated` distance leaves that out of the `drawn` way.
pub(super) fn depth_left_out(pair: [&Measured; 2], drawn: Vector, stated: f64) -> Option<Vector> {
    let up = pair.iter().find_map(|feature| feature.chosen_depth())?;
    let misfit = |distance: f64| (distance - stated.abs()).abs();
    (misfit(drawn.cross(&up).norm()) < misfit(drawn.norm()) - SAME_DISTANCE).then_some(up)
}
