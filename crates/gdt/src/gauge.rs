//! The gauge: zones that are fixed to the drawing, and the frame's remaining freedom used to bring the part into them.

use tandem_metrology::{Conformance, DatumFrame, Element, Error, Frame, Ideal, Point, Vector, Zone, extremes};

use crate::derived::{Derived, Piece, gauged_hull};
use crate::size::{Allowance, departure};
use crate::{Caveat, Fixes, Measured, Reading, Tier};

/// Points that lie within this share of their length from one line fix no lean across it.
const IN_A_ROW: f64 = 0.1;

/// What one tolerance asks of one feature, or of one piece of it.
pub(crate) struct Demand {
    /// The place of the feature among those that are judged together.
    pub member: usize,
    pub zones: Vec<Zone>,
    pub caveats: Vec<Caveat>,
    /// For one touch, its zone only in the direction that the touch shows.
    shown: Option<Zone>,
    /// `None` for a profile, whose zones are read as signed deviations.
    centred: Option<Centred>,
}

/// A zone that is centred on a true position or orientation, and is read as its width.
struct Centred {
    piece: Piece,
    allowance: Allowance,
    /// At a material condition, the feature's surface against its virtual condition.
    boundary: Option<Vec<Zone>>,
}

impl Demand {
    /// That the surface lies in `zones`.
    pub(crate) fn profile(member: usize, zones: Vec<Zone>) -> Self {
        Self { member, zones, caveats: vec![], shown: None, centred: None }
    }

    /// That `piece` of `feature` lies in a zone about `ideal`, when the drawing lies at about `motion`.
    pub(crate) fn centred(
        (member, feature): (usize, &Measured),
        tier: &Tier,
        derived: &Derived,
        piece: Piece,
        ideal: Element,
        motion: &Frame,
    ) -> Self {
        let way = matches!(ideal, Element::Plane(..)).then(|| motion * ideal.normals()[0]);
        let departure = tier.condition.and_then(|condition| departure(feature, condition, way, &derived.envelopes));
        let allowance = Allowance::new(tier, feature, departure);
        let room = allowance.upper - allowance.shortfall;
        let boundary = departure.and_then(|departure| {
            let envelope = departure.envelope?;
            // A projected zone is not where the surface is.
            let hull =
                gauged_hull(feature, &envelope, &ideal, motion, &piece.points).filter(|_| !derived.is_bounded)?;
            let zones = hull.zones(&ideal, motion, envelope.size, tier.condition?);
            Some(zones.into_iter().map(|zone| Zone { band: [f64::NEG_INFINITY, room / 2.0], ..zone }).collect())
        });
        Self {
            member,
            zones: vec![Zone::around(ideal, room.max(0.0), piece.points.clone())],
            caveats: derived.caveats.clone(),
            shown: shown_by_touch(feature, &ideal, &piece),
            centred: Some(Centred { piece, allowance, boundary }),
        }
    }

    /// The same zone, bent into two arcs about `pole`.
    pub(crate) fn bent_about(mut self, pole: Element) -> Self {
        for zone in &mut self.zones {
            let Ideal::Element(flat) = zone.ideal else { continue };
            let radius = pole.offset(&flat.point()).norm();
            let gap = move |point: &Point| {
                let arm = pole.offset(point);
                (arm.norm() - radius, arm.try_normalize(0.0).unwrap_or_default())
            };
            zone.ideal = Ideal::Surface(std::sync::Arc::new(gap));
        }
        self
    }

    pub(crate) fn noting(mut self, caveat: Option<Caveat>) -> Self {
        self.caveats.extend(caveat);
        self
    }

    fn boundary(&self) -> Option<&Vec<Zone>> {
        self.centred.as_ref()?.boundary.as_ref()
    }

    /// From the true position to the point that is worst in its zone, on the drawing.
    pub(crate) fn components(&self, motion: &Frame) -> Option<Vector> {
        let (piece, zone) = (&self.centred.as_ref()?.piece, self.zones.first()?);
        let (point, _) =
            piece.points.iter().zip(zone.deviations(motion)).max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()))?;
        Some(piece.drawn.offset(&motion.inverse_transform_point(point)))
    }

    pub(crate) fn read(&self, tier: &Tier, motion: &Frame) -> Reading {
        let reading = match &self.centred {
            Some(centred) => centred.allowance.read(centred.width(self.zones[0].width(motion), motion)),
            None => read_profile(tier, self.zones.iter().flat_map(|zone| zone.deviations(motion)).collect()),
        };
        reading.noting(self.caveats.clone())
    }

    fn is_met(&self, motion: &Frame) -> bool {
        match &self.centred {
            Some(centred) => centred.allows(centred.width(self.zones[0].width(motion), motion)),
            None => self
                .zones
                .iter()
                .all(|zone| Conformance::of(zone.excess(motion), None, 0.0, 0.0) == Conformance::Proven),
        }
    }
}

fn shown_by_touch(feature: &Measured, ideal: &Element, piece: &Piece) -> Option<Zone> {
    let Fixes::Along(normal) = feature.evidence.fixes else { return None };
    let across = ideal.offset(&(ideal.point() + feature.expected.inverse_transform_vector(&normal)));
    let plane = Element::Plane(ideal.point(), tandem_metrology::direction(across)?);
    Some(Zone::around(plane, 0.0, piece.points.clone()))
}

impl Centred {
    fn allows(&self, width: f64) -> bool {
        Conformance::of(width, None, self.allowance.upper, 0.0) == Conformance::Proven
    }

    /// The width that the `axis` needs; but where the gauge says otherwise, the width that the surface needs, since the
    /// surface decides (Y14.5 5.3.2.1, note).
    fn width(&self, axis: f64, motion: &Frame) -> f64 {
        let with_size = axis + self.allowance.shortfall;
        if self.allows(with_size) {
            return axis;
        }
        let deepest = |zones: &Vec<Zone>| extremes(zones.iter().flat_map(|zone| zone.deviations(motion))).1;
        let surface = self.boundary.as_ref().map_or(with_size, |zones| 2.0 * deepest(zones) + self.allowance.shortfall);
        if self.allows(surface) == self.allows(axis) { axis } else { surface.max(0.0) }
    }
}

/// The reading of a profile that has these signed `deviations`.
pub(crate) fn read_profile(tier: &Tier, deviations: Vec<f64>) -> Reading {
    let mean = tier.read(0.0, deviations.iter().sum::<f64>() / deviations.len() as f64);
    if tier.average {
        return mean;
    }
    let spread = Reading { spread: Some(extremes(deviations).into()), ..mean };
    Reading { value: spread.worst(), ..spread }
}

/// Where the drawing lies best for some demands.
pub(crate) struct Placed {
    pub motion: Frame,
    pub caveat: Option<Caveat>,
}

impl Placed {
    /// Uses the freedom of `frame`. `has_datums` says that it was meant to hold the zones.
    pub(crate) fn find(frame: &DatumFrame, demands: &[Demand], has_datums: bool) -> Result<Self, Error> {
        let zones: Vec<Zone> = demands.iter().flat_map(|demand| demand.zones.iter().cloned()).collect();
        let mut caveat = None;
        // Along its surface a touch is wherever the probe was sent, so it is no use that the datums hold it there.
        let shown: Option<Vec<Zone>> = demands.iter().map(|demand| demand.shown.clone()).collect();
        if frame.absorbs(&zones) || shown.is_some_and(|shown| frame.absorbs(&shown)) {
            if has_datums {
                return Ok(Self { motion: frame.motion, caveat: Some(Caveat::NotHeld) });
            }
            caveat = Some(Caveat::CannotFail("so few points always fit a zone that is free to move"));
        } else if has_datums && frame.absorbs(&skeleton(&zones)) {
            caveat = Some(Caveat::OnlyForm);
        }
        let motion = frame.settle(&zones)?;
        let are_met = |motion: &Frame| demands.iter().all(|demand| demand.is_met(motion));
        if demands.iter().all(|demand| demand.boundary().is_none()) || are_met(&motion) {
            return Ok(Self { motion, caveat });
        }
        // Lobes and hollows may let a gauge on where the axes alone would not.
        let surfaces = demands.iter().flat_map(|demand| demand.boundary().unwrap_or(&demand.zones).iter().cloned());
        let gauged = frame.settle(&surfaces.collect::<Vec<_>>())?;
        Ok(Self { motion: if are_met(&gauged) { gauged } else { motion }, caveat })
    }
}

/// One flat zone with only the two or three points that show where its feature lies. Other zones stay as they are.
fn skeleton(zones: &[Zone]) -> Vec<Zone> {
    let [zone @ Zone { ideal: Ideal::Element(Element::Plane(..)), .. }] = zones else { return zones.to_vec() };
    let furthest = |from: Element| {
        let distance = |point: &Point| from.offset(point).norm();
        zone.points.iter().copied().max_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(from.point())
    };
    let first = furthest(Element::Point(zone.points[0]));
    let second = furthest(Element::Point(first));
    let Some(way) = tandem_metrology::direction(second - first) else { return zones.to_vec() };
    let (row, third) = (Element::Line(first, way), furthest(Element::Line(first, way)));
    let is_row = row.offset(&third).norm() < IN_A_ROW * (second - first).norm();
    vec![Zone { points: if is_row { vec![first, second] } else { vec![first, second, third] }, ..zone.clone() }]
}
