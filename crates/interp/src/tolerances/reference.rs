//! Datum reference frames, built from the datums that a tolerance names.

use tandem_dmis::statement::MaterialCondition;
use tandem_metrology::{Datum, DatumFrame, Element, Error, Frame, Freedom, Point, Role, Vector, Zone, frame_from_axes};

use super::size;
use crate::features::{Form, Geometry};
use crate::frames::{Frames, Measured, Source, reduced, unit};

/// One datum of a feature control frame.
#[derive(Clone)]
pub(crate) struct Reference {
    pub feature: Measured,
    pub(super) condition: Option<MaterialCondition>,
}

/// What a feature offers as a datum: a hole its axis, and a slot its centre plane.
pub(super) fn as_datum(geometry: &Geometry) -> Result<Element, Error> {
    match geometry.form {
        Form::Slot { .. } => Ok(Element::Plane(geometry.point, unit(geometry.direction.cross(&geometry.secondary)))),
        Form::Circle { .. }
        | Form::Arc { .. }
        | Form::Ellipse { .. }
        | Form::Torus { .. }
        | Form::TorusSegment { .. } => Ok(Element::Line(geometry.point, unit(geometry.direction))),
        _ => reduced(geometry),
    }
}

impl Reference {
    /// A datum that is taken regardless of its size.
    pub(crate) fn fast(feature: Measured) -> Self {
        Self { feature, condition: None }
    }

    /// Lets each in turn take what it can of the freedom that is left in `frame`.
    pub(crate) fn hold_all(datums: &[Self], frame: &mut DatumFrame) -> Result<(), Error> {
        for (place, datum) in datums.iter().enumerate() {
            if datum.feature.is_edge() && datums[..place].iter().any(|earlier| !earlier.feature.is_edge()) {
                Self { feature: datum.feature.clone().unlevelled(), ..*datum }.hold(frame)?;
            } else {
                datum.hold(frame)?;
            }
        }
        Ok(())
    }

    fn hold(&self, frame: &mut DatumFrame) -> Result<(), Error> {
        let feature = &self.feature;
        let Measured { drawn, actual, .. } = feature;
        if feature.members.iter().any(|member| size::departure(member, self.condition).is_some()) {
            let zone = |member: &Measured| {
                let play = size::departure(member, self.condition).unwrap_or(0.0);
                Ok(Zone::around(as_datum(&member.drawn)?, play, member.extent()?))
            };
            return frame.hold_loosely(&feature.members.iter().map(zone).collect::<Result<Vec<_>, _>>()?);
        }
        if feature.source == Source::Targets
            || matches!(drawn.form, Form::Pattern { .. } | Form::Curve { .. } | Form::Surface { .. })
        {
            return frame.best_fit(&feature.ties()?);
        }
        if matches!(drawn.form, Form::Point | Form::EdgePoint) && feature.probed {
            let [drawn, actual] = [drawn, actual].map(|point| Element::Plane(point.point, unit(point.direction)));
            return frame.hold(&Datum { drawn, actual, role: Role::Contact, play: None });
        }
        let role = if drawn.form.width().is_some() { Role::Width } else { Role::Full };
        let play = size::departure(feature, self.condition).filter(|&play| play > 0.0);
        let play = play.map(|play| feature.extent().map(|ends| (play, ends))).transpose()?;
        let actual = as_datum(actual)?.through(feature.element()?.point());
        frame.hold(&Datum { drawn: as_datum(drawn)?, actual, role, play })
    }
}

/// The frame that `datums` give, in their order, for judging `features`.
pub(super) fn datum_frame(features: &[&Measured], datums: &[Reference]) -> Result<DatumFrame, Error> {
    let all = features.iter().copied().chain(datums.iter().map(|datum| &datum.feature));
    let points: Vec<Point> = all.flat_map(Measured::drawn_points).collect();
    let start = features.first().map_or(Frame::identity(), |feature| feature.expected);
    let mut frame = DatumFrame::new(start, Freedom::all(&points));
    Reference::hold_all(datums, &mut frame)?;
    Ok(frame)
}

/// The frame as a coordinate system for `DATSET/DRF`, when the drawing lies at `motion`.
///
/// Z is the primary direction, X the secondary, and the origin is on each datum as far as the earlier ones allow.
pub(super) fn pose(datums: &[Reference], motion: &Frame) -> Frames {
    let elements: Vec<Element> = datums.iter().filter_map(|datum| as_datum(&datum.feature.drawn).ok()).collect();
    let (mut origin, mut fixed) = (Point::origin(), Vec::<Vector>::new());
    for element in &elements {
        let earlier = fixed.len();
        for normal in element.normals() {
            let free = fixed.iter().fold(normal, |rest, taken| rest - taken * taken.dot(&rest));
            if let Some(free) = free.try_normalize(if fixed.len() == earlier { 0.05 } else { 0.3 }) {
                origin += free * (normal.dot(&(element.point() - origin)) / normal.dot(&free));
                fixed.push(free);
            }
        }
    }
    let z = elements.iter().find_map(Element::direction).unwrap_or(Vector::z_axis());
    let directions = elements.iter().filter_map(Element::direction).map(|direction| *direction);
    let bearings = elements
        .iter()
        .filter(|element| !matches!(element, Element::Plane(..)))
        .map(|element| element.offset(&origin) * -1.0);
    let x = directions.chain(bearings).find(|towards| towards.cross(&z).norm() > 0.05).unwrap_or_default();
    let nominal = frame_from_axes(origin, z, x);
    Frames { nominal, actual: motion * nominal }
}
