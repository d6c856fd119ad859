//! The perfect surfaces that just hold a real one: the mating envelope outside the material, and its twin inside.

use std::f64::consts::PI;
use std::sync::Arc;

use tandem_metrology::{
    Element, Error, Frame, Ideal, Point, Seat, Side, Vector, Zone, extremes, linear_least_squares, widest_gap,
};

use super::Dimension;
use crate::surface::{Round, Walls};
use crate::{Condition, Form, Measured, turn_between};

/// Hits that leave a wider gap than this, 170 degrees, let an envelope slip out.
const WIDEST_GAP: f64 = PI * 17.0 / 18.0;
/// The same for a sphere: seen from any side, some hit's normal must lean this far towards the viewer.
const LEAST_LEAN: f64 = 0.09;
/// A gauge rocks where the taper is so many times the rest of the form error.
const ROCKS: f64 = 2.0;
/// Fewer hits than this cannot tell a waist from lobes.
const LEAST_FOR_A_WAIST: usize = 12;
const FEW_FOR_TAPER: usize = 499;

/// The surface of a feature of size, as a gauge meets it.
pub(crate) struct Hull {
    /// The fitted centre, axis or centre plane.
    pub middle: Element,
    pub size: f64,
    side: Side,
    /// All its points; or those of the wall that the middle's normal points to, and those of the other.
    points: Vec<Vec<Point>>,
    /// The axes about which its points fix how it leans.
    turns: Vec<Vector>,
    /// Whether its points keep an envelope in on all sides.
    pub is_closed: bool,
}

impl Hull {
    /// That of one size of `feature`, if it has points on it.
    pub(crate) fn of(feature: &Measured, dimension: Dimension) -> Option<Self> {
        match dimension.across {
            Some(_) if matches!(feature.actual.form, Form::Ellipse { .. }) => None,
            Some(across) => Walls::of_size(feature, across, dimension.value).map(Self::between),
            None => Self::round(feature),
        }
    }

    pub(crate) fn between(walls: Walls) -> Self {
        Self {
            middle: Element::Plane(walls.center, walls.normal),
            size: walls.width,
            side: walls.side,
            turns: walls.turns(),
            points: walls.points.into(),
            is_closed: true,
        }
    }

    /// That of a circle, a cylinder or a sphere.
    pub(crate) fn round(feature: &Measured) -> Option<Self> {
        let (actual, surface) = (&feature.actual, feature.surface());
        let axis = Element::Line(actual.point, crate::unit(actual.direction));
        let (middle, turns) = match actual.form {
            _ if surface.is_empty() => return None,
            Form::Circle { .. } | Form::Arc { .. } => (axis, vec![]),
            Form::Cylinder { .. } | Form::CylinderSegment { .. } => (feature.through_middle(axis), axis.normals()),
            Form::Sphere { .. } | Form::SphereSegment { .. } => (Element::Point(actual.point), vec![]),
            _ => return None,
        };
        let points: Vec<Point> = surface.iter().map(|at| at.point).collect();
        let is_closed = surround(&points, &middle);
        Some(Self { middle, size: actual.form.diameter()?, side: actual.side?, points: vec![points], turns, is_closed })
    }

    /// The same with the surface filled in between its hits and out to `ends`. `None` where the hits do not allow that.
    pub(crate) fn filled(feature: &Measured, dimension: Dimension, ends: &[Point]) -> Option<Self> {
        let hull = Self::of(feature, dimension).filter(|hull| hull.is_closed)?;
        let Some(across) = dimension.across else {
            return Some(Self { points: vec![Round::of(feature)?.filled(ends)?], ..hull });
        };
        let walls = Walls::of_size(feature, across, dimension.value)?;
        Some(Self::between(if feature.actual.form.is_outline() { walls.stretched(ends) } else { walls }))
    }

    /// +1 where a larger envelope for `condition` has more room, and -1 where it has less.
    pub(crate) fn loosens(&self, condition: Condition) -> f64 {
        if condition == Condition::MostMaterial { self.side.sign() } else { -self.side.sign() }
    }

    /// How far its points reach into a boundary of `size` about `ideal`, when the drawing lies at about `motion`. At
    /// maximum material that is by standing out, and at least material by being sunk.
    pub(crate) fn zones(&self, ideal: &Element, motion: &Frame, size: f64, condition: Condition) -> Vec<Zone> {
        let (loosens, ideal) = (self.loosens(condition), *ideal);
        let zone = |ideal, points: &Vec<Point>| Zone { ideal, points: points.clone(), band: [0.0; 2], weight: 1.0 };
        let (Element::Plane(center, normal), Some(own)) = (ideal, self.middle.direction()) else {
            let gap = move |point: &Point| {
                let offset = ideal.offset(point);
                let distance = offset.norm().max(f64::MIN_POSITIVE);
                (loosens * (distance - size / 2.0), offset * (loosens / distance))
            };
            return vec![zone(Ideal::Surface(Arc::new(gap)), &self.points[0])];
        };
        let first = if (motion * normal).dot(&own) < 0.0 { -normal } else { normal };
        let wall = |(outwards, points): (tandem_metrology::Direction, &Vec<Point>)| {
            let plane =
                Element::Plane(center + *outwards * size / 2.0, if loosens > 0.0 { outwards } else { -outwards });
            zone(Ideal::Element(plane), points)
        };
        [first, -first].into_iter().zip(&self.points).map(wall).collect()
    }

    /// Whether a boundary about `ideal` has this hull's shape.
    pub(crate) fn suits(&self, ideal: &Element) -> bool {
        std::mem::discriminant(ideal) == std::mem::discriminant(&self.middle)
    }

    /// Whether it is so tapered or waisted that a gauge rocks in it. The gauge then keeps the fitted lean: the hits would
    /// tip it to one side for what their uneven depths seem to give.
    pub(crate) fn rocks(&self) -> bool {
        let normal = self.middle.normals()[0];
        let ways: Vec<Vector> = match self.middle {
            Element::Line(_, axis) if !self.turns.is_empty() => vec![*axis],
            Element::Plane(..) => self.turns.iter().map(|turn| turn.cross(&normal)).collect(),
            _ => vec![],
        };
        ways.iter().any(|way| {
            // Of a scan, a few hundred points show that well enough.
            let few = self.points.iter().flat_map(|wall| wall.iter().step_by(wall.len() / FEW_FOR_TAPER + 1));
            let sample = |point: &Point| (way.dot(&(point - self.middle.point())), self.middle.offset(point).norm());
            is_mostly_taper(&few.map(sample).collect::<Vec<_>>())
        })
    }

    /// Whether its points fix how it leans in all of `count` ways.
    pub(crate) fn fixes_turns(&self, count: usize) -> bool {
        self.turns.len() >= count
    }
}

/// Whether the distances of `samples`, each a height and a distance from the middle, follow mostly from their heights.
fn is_mostly_taper(samples: &[(f64, f64)]) -> bool {
    let (low, high) = extremes(samples.iter().map(|(height, _)| *height));
    let bends = f64::from(samples.len() >= LEAST_FOR_A_WAIST);
    let terms = |height: f64| {
        let x = (2.0 * height - low - high) / (high - low);
        [1.0, x, bends * x * x]
    };
    let Some(shares) = linear_least_squares(samples.iter().map(|&(height, distance)| (terms(height), distance))) else {
        return false;
    };
    let smooth = |height: f64| Vector::from(terms(height)).dot(&Vector::from(shares));
    let (narrowest, widest) = extremes(samples.iter().map(|&(height, _)| smooth(height)));
    let (least, most) = extremes(samples.iter().map(|&(height, distance)| distance - smooth(height)));
    widest - narrowest > ROCKS * (most - least)
}

/// Whether `points` lie on all sides of an axis or a centre.
pub(crate) fn surround(points: &[Point], middle: &Element) -> bool {
    // If a few of a scan's points do, so do all.
    const FEW: usize = 97;
    (points.len() > FEW && surround_all(points.iter().step_by(points.len() / FEW + 1), middle))
        || surround_all(points.iter(), middle)
}

fn surround_all<'a>(points: impl Iterator<Item = &'a Point>, middle: &Element) -> bool {
    let arms: Vec<Vector> = points.filter_map(|point| middle.offset(point).try_normalize(0.0)).collect();
    if let (Some(axis), Some(first)) = (middle.direction(), arms.first()) {
        return widest_gap(arms.iter().map(|arm| turn_between(&axis, first, arm))) <= WIDEST_GAP;
    }
    // The side that is most likely to be open is the one away from the hits; the faces and corners of a cube are tried too.
    let cube = (0..27).map(|k| Vector::new(f64::from(k % 3 - 1), f64::from(k / 3 % 3 - 1), f64::from(k / 9 - 1)));
    let mut sides = cube.chain([-arms.iter().sum::<Vector>()]).filter_map(|side| side.try_normalize(1e-9));
    sides.all(|side| arms.iter().any(|arm| arm.dot(&side) > LEAST_LEAN))
}

/// An envelope that is related to no datum.
#[derive(Clone, Copy)]
pub(crate) struct Envelope {
    /// The size that it is the envelope of.
    pub of: Dimension,
    pub size: f64,
    /// From the fitted feature to it.
    pub motion: Frame,
}

impl Envelope {
    /// `None` where the fitted feature stands for it: if the hits are too few, or the program has said how to fit.
    pub(crate) fn of(feature: &Measured, dimension: Dimension, condition: Condition) -> Result<Option<Self>, Error> {
        if feature.algorithm.is_some() && condition == Condition::MostMaterial {
            return Ok(None);
        }
        let Some(hull) = Hull::of(feature, dimension).filter(|hull| hull.is_closed) else { return Ok(None) };
        Self::around(&hull, dimension, condition).map(Some)
    }

    /// The mating envelope of the two walls that a constructed plane or line is the middle of, if it is that.
    pub(crate) fn of_middle(feature: &Measured) -> Result<Option<Self>, Error> {
        let is_constructed = matches!(feature.actual.form, Form::Plane | Form::Line { .. });
        let Some(walls) = is_constructed.then(|| Walls::around(feature)).flatten() else { return Ok(None) };
        let dimension = Dimension { value: walls.width, across: Some(*walls.normal) };
        Self::around(&Hull::between(walls), dimension, Condition::MostMaterial).map(Some)
    }

    fn around(hull: &Hull, dimension: Dimension, condition: Condition) -> Result<Self, Error> {
        let start = Frame::identity();
        let zones = hull.zones(&hull.middle, &start, hull.size, condition);
        let turns = if hull.rocks() { &[][..] } else { &hull.turns };
        let (motion, offset) = Seat::Mating.lay(&start, &zones, turns, &hull.middle.normals())?;
        Ok(Self { of: dimension, size: hull.size + 2.0 * hull.loosens(condition) * offset, motion })
    }

    /// One for each size of `feature` that has one.
    pub(crate) fn all(feature: &Measured, condition: Condition) -> Result<Vec<Self>, Error> {
        let round = feature.actual.form.diameter().map(|value| Dimension { value, across: None });
        let dimensions = super::widths(&feature.actual).into_iter().chain(round);
        dimensions.filter_map(|dimension| Self::of(feature, dimension, condition).transpose()).collect()
    }
}
