//! What a feature has to offer as a datum, by its kind and by what its touches fix.

use tandem_metrology::{Datum, Element, Error, Role, Vector};

use crate::{Fixes, Form, Geometry, Measured, unit};

pub(crate) struct Offer {
    /// Through the place on the drawing where it was measured.
    pub drawn: Element,
    /// As fitted, through the middle of what was measured.
    pub fitted: Element,
    pub role: Role,
    /// The axes on the drawing about which it fixes the frame's turn.
    pub turns: Vec<Vector>,
}

/// What a feature's shape offers: a hole its axis, and a slot its centre plane.
pub(crate) fn as_datum(geometry: &Geometry) -> Result<Element, Error> {
    match geometry.form {
        Form::Slot { .. } => Ok(Element::Plane(geometry.point, unit(geometry.third()))),
        Form::Circle { .. }
        | Form::Arc { .. }
        | Form::Ellipse { .. }
        | Form::Torus { .. }
        | Form::TorusSegment { .. } => Ok(Element::Line(geometry.point, unit(geometry.direction))),
        _ => geometry.reduced(),
    }
}

impl Offer {
    pub(crate) fn of(feature: &Measured) -> Result<Self, Error> {
        let (drawn, middle) = (as_datum(&feature.drawn)?, feature.element()?.point());
        let fitted = as_datum(&feature.actual)?.through(middle);
        let drawn = drawn.through(drawn.nearest(&drawn_middle(feature, middle)));
        let role = if feature.drawn.form.width().is_some() { Role::Width } else { Role::Full };
        if let Fixes::Along(normal) = feature.evidence.fixes {
            let drawn = Element::Plane(drawn.point(), unit(feature.expected.inverse_transform_vector(&normal)));
            return Ok(Self {
                drawn,
                fitted: Element::Plane(middle, unit(normal)),
                role: Role::Contact,
                turns: vec![],
            });
        }
        let Some((up, drawn_up)) = feature.evidence.fixes.up().zip(feature.drawn_up()) else {
            let turns = drawn.direction().map_or(vec![], |axis| Element::Line(middle, axis).normals());
            return Ok(Self { drawn, fitted, role, turns });
        };
        Ok(match (&feature.drawn.form, feature.facing()) {
            (Form::Line { .. }, Some([drawn_facing, facing])) => Self {
                drawn: Element::Plane(drawn.point(), drawn_facing),
                fitted: Element::Plane(middle, facing),
                role,
                turns: vec![drawn_up],
            },
            _ if matches!(drawn, Element::Plane(..)) => Self { drawn, fitted, role, turns: vec![drawn_up] },
            _ => Self {
                drawn: Element::Line(drawn.point(), unit(drawn_up)),
                fitted: Element::Line(middle, unit(up)),
                role,
                turns: vec![],
            },
        })
    }

    /// The datum whose simulator is `actual`.
    pub(super) fn datum(&self, actual: Element) -> Datum {
        Datum { drawn: self.drawn, actual, role: self.role, play: None }
    }
}

/// Where on the drawing a feature was measured.
fn drawn_middle(feature: &Measured, middle: tandem_metrology::Point) -> tandem_metrology::Point {
    match feature.drawn.reduced() {
        Ok(Element::Point(center)) => center,
        _ => feature.expected.inverse_transform_point(&middle),
    }
}
