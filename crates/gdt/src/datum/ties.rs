//! What holds a feature to its drawing in a best fit: only the directions in which probing has located it.

use tandem_metrology::{Element, Error, Frame, Point, Vector, Zone, centroid, frame_from_axes};

use super::Offer;
use crate::surface::FreeForm;
use crate::{Fixes, Form, Measured, Source};

/// A feature that has no extent of its own has its direction felt this far to either side, in millimetres.
const HALF_A_HAND: f64 = 50.0;

impl Measured {
    pub fn ties(&self) -> Result<Vec<Zone>, Error> {
        if self.is_pattern() || self.source == Source::Targets {
            return Ok(self.members.iter().map(Self::ties).collect::<Result<Vec<_>, _>>()?.concat());
        }
        if let Some(free_form) = FreeForm::of(&self.drawn) {
            return Ok(free_form.zones(&self.evidence.points, &self.expected));
        }
        let is_fixed_whole = self.evidence.fixes == Fixes::All && !matches!(self.drawn.form, Form::Slot { .. });
        let drawn = if is_fixed_whole { self.drawn.reduced()? } else { Offer::of(self)?.drawn };
        let mut points = match self.drawn.reduced()? {
            Element::Point(_) => return Ok(vec![Zone::around(drawn, 0.0, vec![self.actual.point])]),
            // An edge's hits are exact wherever they lie on its wall.
            Element::Line(..) if !is_fixed_whole && self.point_count() > 0 => self.all_points(),
            _ => self.extent()?,
        };
        if let ([only], Some(axis)) = (&points[..], self.element()?.direction()) {
            let frame = frame_from_axes(*only, axis, Vector::zeros());
            let is_line = matches!(self.element()?, Element::Line(..));
            let spokes = if is_line { vec![Vector::z()] } else { vec![Vector::x(), Vector::y()] };
            points =
                spokes.iter().flat_map(|way| [1.0, -1.0].map(|k| frame * Point::from(way * k * HALF_A_HAND))).collect();
        }
        // However many points it has, a feature counts once.
        let weight = (points.len() as f64).sqrt().recip();
        Ok(vec![Zone { weight, ..Zone::around(drawn, 0.0, points) }])
    }

    /// Its ties when the drawing lies at about `motion`. Parallel holes are taken at one depth, so that how deep each was
    /// touched gives them no hold on the frame's tilt.
    pub(super) fn ties_at(&self, motion: &Frame) -> Result<Vec<Zone>, Error> {
        let (mut ties, members) = (self.ties()?, self.each());
        let Some(up) = members.first().and_then(|first| first.drawn_up()) else { return Ok(ties) };
        let up = motion * up;
        if members
            .iter()
            .all(|member| member.evidence.fixes.up().is_some() && member.evidence.fixes.is_blind_along(&up))
        {
            let middle = centroid(ties.iter().flat_map(|tie| tie.points.clone()));
            for point in ties.iter_mut().flat_map(|tie| &mut tie.points) {
                *point += up * up.dot(&(middle - *point));
            }
        }
        Ok(ties)
    }
}
