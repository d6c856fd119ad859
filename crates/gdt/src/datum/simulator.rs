//! Datum simulators: the perfect counterpart of a datum feature, held in its orientation to the earlier datums.

use std::sync::Arc;

use tandem_metrology::{Algorithm, Datum, DatumFrame, Element, Error, Frame, Ideal, Point, Role, Seat, Vector, Zone};

use super::Offer;
use crate::size::Hull;
use crate::surface::Walls;
use crate::{Condition, Form, Measured, Shared, Standard, SurfacePoint, Wall};

/// The sine of 3 degrees. On a cone whose side leans less, a micrometre of size would move the frame by twenty.
const LOCATES: f64 = 0.05;

pub(super) struct Simulated {
    /// Through the middle of what was measured.
    pub element: Element,
    /// What stops a cone along its axis.
    pub apex: Option<Datum>,
}

/// What is laid on a feature, and how.
struct Laying {
    zones: Vec<Zone>,
    seat: Seat,
    /// Whether it is one plane, which touches by moving and not by growing.
    is_flat: bool,
    /// Whether it could rock, and so keeps the lean of the fitted feature.
    rocks: bool,
}

/// The simulator of `feature`, which may turn only as `frame` still can (Y14.5 4.4.1; ISO 5459).
pub(super) fn simulate(
    feature: &Measured,
    offer: &Offer,
    frame: &DatumFrame,
    standard: Standard,
) -> Result<Simulated, Error> {
    let fitted = Simulated { element: offer.fitted, apex: None };
    // A program that says how to fit this type of feature has said what its datum is.
    let standard = if feature.algorithm.is_some() { Standard::Fitted } else { standard };
    let is_edge = matches!((&feature.drawn.form, offer.drawn), (Form::Line { .. }, Element::Plane(..)));
    let is_refitted = is_edge && feature.algorithm.unwrap_or_default() == Algorithm::LeastSquares;
    if offer.role == Role::Contact || (standard == Standard::Fitted && !is_refitted) {
        return Ok(fitted);
    }
    let mut start = frame.oriented_only();
    start.hold_about(&offer.datum(offer.fitted), &offer.turns, true)?;
    let turns = frame.free_turns(&offer.turns);
    let mut cone = None;
    let laying = match (&feature.drawn.form, standard) {
        (_, Standard::Fitted) => flat(feature, offer, &start.motion, standard),
        (Form::Cone { .. } | Form::ConeSegment { .. }, _) => {
            cone = Cone::of(feature);
            cone.as_ref().map(|cone| cone.laying(feature, &mut start.motion))
        }
        _ => of_size(feature, offer, &start.motion, turns.len())?
            .or_else(|| flat(feature, offer, &start.motion, standard)),
    };
    let Some(laying) = laying else { return Ok(fitted) };
    let shifts = if laying.is_flat { vec![] } else { offer.drawn.normals() };
    let turns = if laying.rocks { vec![] } else { turns };
    let (motion, offset) = laying.seat.lay(&start.motion, &laying.zones, &turns, &shifts)?;
    let mut element = offer.drawn.transformed(&motion);
    if let (true, Ideal::Element(Element::Plane(_, outwards))) = (laying.is_flat, &laying.zones[0].ideal) {
        element = element.through(element.point() + motion * **outwards * offset);
    }
    let element = element.through(element.nearest(&offer.fitted.point()));
    Ok(Simulated { element, apex: cone.and_then(|cone| cone.stop(&motion, offset)) })
}

/// A plane on a face or an edge.
fn flat(feature: &Measured, offer: &Offer, motion: &Frame, standard: Standard) -> Option<Laying> {
    let Element::Plane(point, normal) = offer.drawn else { return None };
    let surface: Vec<SurfacePoint> = match feature.drawn.form {
        Form::Plane | Form::Line { .. } => feature.surface().to_vec(),
        Form::Compound { .. } => feature.members.iter().flat_map(|member| member.surface().iter().copied()).collect(),
        _ => return None,
    };
    let is_edge = matches!(feature.drawn.form, Form::Line { .. });
    let (seat, points) = match standard {
        // Which way is up has changed since the edge was fitted, so it is fitted again.
        _ if is_edge && (surface.is_empty() || standard == Standard::Fitted) => (Seat::Through, feature.all_points()),
        Standard::Asme => (Seat::Resting, surface.iter().map(|at| at.point).collect()),
        _ => (Seat::Closest, surface.iter().map(|at| at.point).collect()),
    };
    let probed: Vector = surface.iter().map(|at| at.normal).sum();
    let outwards = if probed.dot(&(motion * normal)) < 0.0 { -normal } else { normal };
    let is_laid = !points.is_empty();
    is_laid.then(|| Laying {
        zones: vec![Zone::around(Element::Plane(point, outwards), 0.0, points)],
        seat,
        is_flat: true,
        rocks: false,
    })
}

/// A pin, a ring, a ball or two jaws that close on a feature of size. Those of a common axis close each on its own.
fn of_size(feature: &Measured, offer: &Offer, motion: &Frame, turns: usize) -> Result<Option<Laying>, Error> {
    let hulls: Option<Vec<Hull>> = match feature.drawn.form {
        Form::Compound { shared: Shared::Axis, .. } => feature.members.iter().map(own_hull).collect(),
        _ => own_hull(feature).filter(|hull| hull.fixes_turns(turns)).map(|hull| vec![hull]),
    };
    let Some(hulls) = hulls.filter(|hulls| hulls.iter().all(|hull| hull.suits(&offer.drawn))) else { return Ok(None) };
    // A pin that grew in less than half a bore would leave it.
    let seat = if hulls.iter().all(|hull| hull.is_closed) { Seat::Mating } else { Seat::Resting };
    let mut zones = vec![];
    for hull in &hulls {
        let at_size = |size| hull.zones(&offer.drawn, motion, size, Condition::MostMaterial);
        let mut size = hull.size;
        if hulls.len() > 1 {
            // From their fitted sizes, the worse journal would stop them all and leave the better one loose.
            let (_, offset) = seat.lay(motion, &at_size(size), &[], &offer.drawn.normals())?;
            size += 2.0 * hull.loosens(Condition::MostMaterial) * offset;
        }
        zones.extend(at_size(size));
    }
    let rocks = matches!(&hulls[..], [only] if turns > 0 && only.rocks());
    Ok(Some(Laying { zones, seat, is_flat: false, rocks }))
}

fn own_hull(feature: &Measured) -> Option<Hull> {
    let hull = Hull::round(feature).or_else(|| Walls::around(feature).map(Hull::between));
    hull.filter(|_| feature.algorithm.is_none())
}

/// The surfaces on which the simulators of a pattern grow together (Y14.5 4.5.8); none if it is held as fitted.
pub(super) fn of_pattern(pattern: &Measured, standard: Standard, motion: &Frame) -> Result<Vec<Zone>, Error> {
    if standard == Standard::Fitted || !pattern.is_pattern() {
        return Ok(vec![]);
    }
    let mut zones = vec![];
    for member in pattern.each() {
        let Some(own) = own_hull(member) else { return Ok(vec![]) };
        let across = matches!(own.middle, Element::Plane(..)).then(|| own.middle.normals()[0]);
        let dimension = crate::size::Dimension { value: own.size, across };
        let Some(hull) = Hull::filled(member, dimension, &[]) else { return Ok(vec![]) };
        let size = member.drawn.form.diameter().or(member.drawn.form.width()).unwrap_or(hull.size);
        zones.extend(hull.zones(&Offer::of(member)?.drawn, motion, size, Condition::MostMaterial));
    }
    Ok(zones)
}

/// The cone of the drawn angle that is pushed on until it seats (Y14.5-2009 figure 4-3).
struct Cone {
    apex: Point,
    /// Towards the wide end.
    axis: tandem_metrology::Direction,
    /// How far the apex moves along the axis when the surface moves out of the material by one.
    sinks: f64,
}

impl Cone {
    fn of(feature: &Measured) -> Option<Self> {
        let shape = feature.drawn.shape()?;
        let tandem_metrology::Form::Cone { angle, .. } = shape.form else { return None };
        let sinks = -feature.actual.side.map_or(1.0, tandem_metrology::Side::sign) / (angle / 2.0).sin();
        (!feature.surface().is_empty()).then(|| Self { apex: shape.point(), axis: shape.direction(), sinks })
    }

    /// Also slides `motion` along the axis until the drawn cone is about as wide as the real one.
    fn laying(&self, feature: &Measured, motion: &mut Frame) -> Laying {
        let drawn = crate::Geometry { side: feature.actual.side, ..feature.drawn.clone() };
        let shape = drawn.shape();
        let gap = move |point: &Point| {
            Wall::with_shape(&drawn, shape)
                .foot(point)
                .map_or((f64::NAN, Vector::zeros()), |foot| (foot.gap, foot.normal))
        };
        let zone =
            Zone { ideal: Ideal::Surface(Arc::new(gap)), points: feature.all_points(), band: [0.0; 2], weight: 1.0 };
        let mean = zone.deviations(motion).sum::<f64>() / zone.points.len() as f64;
        *motion *= Frame::from(*self.axis * (mean * self.sinks));
        let is_closed = crate::size::surround(&zone.points, &Element::Line(self.apex, self.axis).transformed(motion));
        Laying {
            zones: vec![zone],
            seat: if is_closed { Seat::Mating } else { Seat::Resting },
            is_flat: false,
            rocks: false,
        }
    }

    fn stop(&self, motion: &Frame, offset: f64) -> Option<Datum> {
        let actual = Element::Plane(self.apex + *self.axis * (offset * self.sinks), self.axis).transformed(motion);
        let datum = Datum { drawn: Element::Plane(self.apex, self.axis), actual, role: Role::Contact, play: None };
        (self.sinks.abs().recip() > LOCATES).then_some(datum)
    }
}
