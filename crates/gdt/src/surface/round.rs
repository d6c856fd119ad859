//! A surface of revolution as its sections: their centres, their opposed points and what lies between their hits.

use std::f64::consts::{FRAC_PI_4, PI, TAU};

use nalgebra::Vector2;
use rstar::RTree;
use rstar::primitives::GeomWithData;
use tandem_metrology::{Element, Frame, Point, Side, Vector, direction, rings, widest_gap};

use super::Opposed;
use super::ring::{Ring, Sample};
use super::trend::Trend;
use crate::{Form, Measured, Wall, unit};

/// With fewer hits than this, a surface that was not touched in rings is not cut into turns.
const LEAST_FOR_TURNS: usize = 36;
/// The fewest hits of one turn.
const LEAST_IN_A_TURN: usize = 8;
/// A section needs one hit more than a circle has unknowns, to show any form error.
pub(crate) const LEAST_IN_A_SECTION: usize = 4;
/// A turn may have a gap this much wider, in radians, than the whole surface has.
const SPARSER: f64 = 0.26;
/// A hit that is within this share of the radius of another's mirror image is opposite to it.
const OPPOSITE: f64 = 0.1;
/// Filling a ring takes a point every two degrees, which understates a shift by 0.015 % at most.
const FILLING: usize = 180;
/// So many places along a bent axis show its bend within 0.5 %.
const STATIONS: usize = 16;

/// The hits of a circle, cylinder, cone or other surface of revolution, about its fitted axis.
pub(crate) struct Round {
    /// Z is the axis.
    pose: Frame,
    samples: Vec<Sample>,
    /// As it was touched; or else the turns of a helix or a cloud, each brought to one height by `trend`.
    sections: Vec<Ring>,
    /// Layers beside the sections that do not go round. They show a form, but neither a centre nor a size.
    arcs: Vec<Ring>,
    trend: Option<Trend>,
    pub is_in_rings: bool,
}

impl Round {
    pub(crate) fn of(feature: &Measured) -> Option<Self> {
        let actual = &feature.actual;
        let is_outline = match actual.form {
            Form::Circle { .. } | Form::Arc { .. } => true,
            Form::Cylinder { .. } | Form::CylinderSegment { .. } => false,
            Form::Cone { .. } | Form::ConeSegment { .. } | Form::Revolution { .. } => false,
            _ => return None,
        };
        let (pose, wall, outwards) = (actual.pose(), Wall::of(actual), actual.side.map_or(1.0, Side::sign));
        let sample = |point: &Point| {
            let (local, foot) = (pose.inverse_transform_point(point), wall.foot(point)?);
            // A face that is square to the axis has no radius to be beyond.
            let radial = foot.normal.cross(&actual.direction).norm().max(0.1);
            let (angle, radius) = (local.y.atan2(local.x).rem_euclid(TAU), local.coords.xy().norm());
            Some(Sample { angle, height: local.z, radius, out: outwards * foot.gap / radial, shed: 0.0 })
        };
        let samples: Vec<Sample> = feature.evidence.points.iter().map(|at| sample(&at.point)).collect::<Option<_>>()?;
        if samples.is_empty() {
            return None;
        }
        let (in_rings, arcs) = match is_outline {
            true => (Some(vec![samples.clone()]), vec![]),
            false => rings(&samples, |s| s.height, |s| s.angle)
                .map_or((None, vec![]), |found| (Some(found.whole), found.partial)),
        };
        let arcs = arcs.into_iter().map(Ring::new).collect();
        let trend = if in_rings.is_none() { Trend::of(&samples) } else { None };
        let is_in_rings = in_rings.is_some();
        let sections = in_rings
            .or_else(|| {
                trend.as_ref().map(|trend| uneven_rings(&samples, trend).unwrap_or_else(|| turns(&samples, trend)))
            })
            .unwrap_or_default();
        Some(Self { pose, samples, sections: sections.into_iter().map(Ring::new).collect(), arcs, trend, is_in_rings })
    }

    fn point(&self, across: Vector2<f64>, height: f64) -> Point {
        self.pose * Point::new(across.x, across.y, height)
    }

    /// The hits of each section, slid along the fitted surface into one plane; none if it has no sections.
    pub(crate) fn sections(&self) -> Vec<Vec<Point>> {
        let in_plane = |ring: &Ring| {
            let radius = fitted_radius(ring);
            ring.samples
                .iter()
                .map(|sample| self.point(way(sample.angle) * (radius + sample.out), ring.height))
                .collect()
        };
        let arcs = self.arcs.iter().filter(|arc| arc.samples.len() >= LEAST_IN_A_SECTION);
        self.sections.iter().chain(arcs).map(in_plane).collect()
    }

    /// The centres of its sections, from one end to the other; none if the hits do not show them.
    pub(crate) fn median_line(&self) -> Vec<Point> {
        let mut centers: Vec<Point> =
            self.sections.iter().map(|ring| self.point(ring.circle().0, ring.height)).collect();
        if let Some(trend) = &self.trend {
            let [low, high] = trend.heights;
            let heights = (0..=STATIONS).map(|k| low + (high - low) * k as f64 / STATIONS as f64);
            centers.extend(heights.map(|height| self.point(trend.center(height), height)));
        }
        centers
    }

    /// Each hit with what is opposite to it, where that is known.
    pub(crate) fn opposed(&self) -> Vec<Opposed> {
        let mut pairs = vec![];
        for ring in &self.sections {
            let middle = self.point(Vector2::zeros(), ring.height);
            let earlier = pairs.len();
            for sample in &ring.samples {
                let Some(opposite) = ring.known_at(sample.angle + PI) else { continue };
                let outs = [sample.out, opposite].map(|out| out + sample.shed);
                pairs.push(Opposed::new(middle, self.pose * way(sample.angle).push(0.0), outs));
            }
            // A ring's own diameter is a mean of its two-point sizes, so one of those is at least as far out.
            if pairs.len() - earlier < ring.samples.len() && self.sections.len() > 1 && ring.widest_gap < PI {
                let (center, out) = ring.circle();
                pairs.push(Opposed { median: self.point(center, ring.height), excess: 2.0 * out, is_local: false });
            }
        }
        if !self.is_in_rings {
            let placed = self.samples.iter().map(|s| (self.point(way(s.angle) * (s.radius - s.out), s.height), s.out));
            let axis = Element::Line(self.point(Vector2::zeros(), 0.0), unit(self.pose * Vector::z()));
            pairs.extend(mirrored(&placed.collect::<Vec<_>>(), &axis));
        }
        pairs
    }

    /// By how much the own diameter of each section that goes less than half way round exceeds the fitted one. The fit takes
    /// most of such a surface's taper for a lean, but so short an arc is no proof of a size either.
    pub(crate) fn excesses_of_arcs(&self) -> Vec<f64> {
        let is_arc = |ring: &&Ring| ring.widest_gap >= PI && ring.samples.len() >= LEAST_IN_A_SECTION;
        self.sections
            .iter()
            .filter(is_arc)
            .map(|ring| 2.0 * ring.circle().1)
            .filter(|excess| excess.is_finite())
            .collect()
    }

    /// Its hits, with points between them all round each section, and the outermost sections again at `ends`.
    ///
    /// A gauge that met only the hits could slip into the gaps between them. `None` if it has no sections.
    pub(crate) fn filled(&self, ends: &[Point]) -> Option<Vec<Point>> {
        let (first, last) = self.sections.first().zip(self.sections.last())?;
        let hits = self.samples.iter().map(|sample| self.point(way(sample.angle) * sample.radius, sample.height));
        let mut points: Vec<Point> = hits.collect();
        let sparse = self.sections.iter().filter(|ring| ring.widest_gap > TAU / FILLING as f64);
        let mut levels: Vec<(&Ring, f64)> = sparse.map(|ring| (ring, ring.height)).collect();
        for height in ends.iter().map(|end| self.pose.inverse_transform_point(end).z) {
            if height < first.height {
                levels.push((first, height));
            } else if height > last.height {
                levels.push((last, height));
            }
        }
        for (ring, height) in levels {
            let (radius, angles) = (fitted_radius(ring), (0..FILLING).map(|k| TAU * k as f64 / FILLING as f64));
            points.extend(angles.map(|angle| self.point(way(angle) * (radius + ring.out_at(angle)), height)));
        }
        Some(points)
    }
}

fn way(angle: f64) -> Vector2<f64> {
    Vector2::new(angle.cos(), angle.sin())
}

fn fitted_radius(ring: &Ring) -> f64 {
    ring.samples.iter().map(|sample| sample.radius - sample.out).sum::<f64>() / ring.samples.len() as f64
}

/// Sparse rings whose hits' depths vary so much that no gap parts them. In the order of their depths, every few hits still go
/// evenly round.
fn uneven_rings(samples: &[Sample], trend: &Trend) -> Option<Vec<Vec<Sample>>> {
    let mut sorted = samples.to_vec();
    sorted.sort_by(|a, b| a.height.total_cmp(&b.height));
    let is_even =
        |ring: &[Sample]| widest_gap(ring.iter().map(|sample| sample.angle)) <= TAU / ring.len() as f64 + SPARSER;
    let mut counts = (LEAST_IN_A_SECTION..=LEAST_IN_A_TURN).filter(|&count| sorted.len().is_multiple_of(count));
    let count = counts.find(|&count| sorted.chunks(count).all(is_even))?;
    Some(sorted.chunks(count).map(|ring| levelled(ring, trend)).collect())
}

/// `samples`, which are in the order of their heights, as if they had all been touched half way.
fn levelled(samples: &[Sample], trend: &Trend) -> Vec<Sample> {
    let height = samples[0].height.midpoint(samples[samples.len() - 1].height);
    samples.iter().map(|sample| trend.moved(sample, height)).collect()
}

/// Cuts a surface into the shortest lengths that each go round it.
fn turns(samples: &[Sample], trend: &Trend) -> Vec<Vec<Sample>> {
    if samples.len() < LEAST_FOR_TURNS {
        return vec![];
    }
    let gap = |samples: &[Sample]| widest_gap(samples.iter().map(|sample| sample.angle));
    let (widest, mut sorted) = ((gap(samples) + SPARSER).max(FRAC_PI_4), samples.to_vec());
    sorted.sort_by(|a, b| a.height.total_cmp(&b.height));
    let (mut turns, mut start) = (vec![], 0);
    while start < sorted.len() {
        // Doubling and then halving finds the shortest turn without sorting a long scan again and again.
        let goes_round = |count: usize| start + count > sorted.len() || gap(&sorted[start..start + count]) <= widest;
        let mut enough = LEAST_IN_A_TURN;
        while !goes_round(enough) {
            enough *= 2;
        }
        let counts: Vec<usize> = ((enough / 2).max(LEAST_IN_A_TURN)..=enough).collect();
        let count = counts[counts.partition_point(|&count| !goes_round(count))];
        // The last turn reaches back as far as it must.
        let end = (start + count).min(sorted.len());
        let mut from = start;
        while from > 0 && (end - from < LEAST_IN_A_TURN || gap(&sorted[from..end]) > widest) {
            from = from.saturating_sub((end - from) / 4 + 1);
        }
        turns.push(levelled(&sorted[from..end], trend));
        start = end;
    }
    turns
}

/// The hits of a sphere that have another opposite to them.
pub(crate) fn opposed_on_sphere(feature: &Measured) -> Vec<Opposed> {
    let (center, radius) = (feature.actual.point, feature.actual.form.diameter().unwrap_or(0.0) / 2.0);
    let placed = feature
        .surface()
        .iter()
        .filter_map(|at| Some((center + *direction(at.point - center)? * radius, (at.point - center).norm() - radius)));
    mirrored(&placed.collect::<Vec<_>>(), &Element::Point(center))
}

/// Pairs points of a fitted surface, each with how far the real one stands out there, across its `middle`.
fn mirrored(points: &[(Point, f64)], middle: &Element) -> Vec<Opposed> {
    let tree =
        RTree::bulk_load(points.iter().map(|(at, out)| GeomWithData::new(<[f64; 3]>::from(*at), *out)).collect());
    let pair = |(at, out): &(Point, f64)| {
        let arm = middle.offset(at);
        let (other, squared) = tree.nearest_neighbor_with_distance_2((at - arm * 2.0).into())?;
        let way = direction(arm).filter(|_| squared.sqrt() <= OPPOSITE * arm.norm())?;
        Some(Opposed::new(at - arm, *way, [*out, other.data]))
    };
    points.iter().filter_map(pair).collect()
}
