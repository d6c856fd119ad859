//! Splits a scan into lines and arcs, for `LINESEGMENTSTARTINDEX` and its three relatives.
//!
//! From each hit the longest line and the longest arc within the form tolerance are found, and the better one is
//! taken. Then hits are dropped from its ends until it is within the refining tolerance.

use std::ops::Range;

use nalgebra::{Matrix3, Vector3};

use super::{Builtin, builtin};
use crate::context::Context;
use crate::error::{Mistake, Outcome};
use crate::references;
use crate::value::Value;

pub(super) static ALL: &[Builtin] = &[
    builtin("LINESEGMENTSTARTINDEX", 4..=4, |cx, a| Ok((segment(cx, a, Kind::Line)?.start + 1).into())),
    builtin("LINESEGMENTENDINDEX", 4..=4, |cx, a| Ok(segment(cx, a, Kind::Line)?.end.into())),
    builtin("ARCSEGMENTSTARTINDEX", 4..=4, |cx, a| Ok((segment(cx, a, Kind::Arc)?.start + 1).into())),
    builtin("ARCSEGMENTENDINDEX", 4..=4, |cx, a| Ok(segment(cx, a, Kind::Arc)?.end.into())),
];

/// In millimetres, as PC-DMIS has them by default.
const SHORTEST_LINE: f64 = 2.0;
const ARC_RADII: Range<f64> = 2.0..2000.0;

/// An arc can bend a little way round any corner, so it must reach this much further than the line to be preferred.
const ARC_ADVANTAGE: f64 = 1.5;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Line,
    Arc,
}

struct Fit {
    /// The range of the residuals.
    form: f64,
    /// Whether the first hit lies further off than the last.
    worse_at_start: bool,
    /// A line's length or an arc's radius.
    size: f64,
}

impl Kind {
    /// One more than fit exactly.
    fn least_hits(self) -> usize {
        if self == Self::Line { 3 } else { 4 }
    }

    /// The least-squares line or circle in the plane of the points.
    fn fit(self, cx: &mut Context, points: &[Vector3<f64>]) -> Outcome<Fit> {
        cx.spend(100 + points.len())?;
        let centroid = points.iter().sum::<Vector3<f64>>() / points.len() as f64;
        let scatter: Matrix3<f64> = points.iter().map(|p| (p - centroid) * (p - centroid).transpose()).sum();
        let axes = scatter
            .try_symmetric_eigen(f64::EPSILON, 100)
            .ok_or_else(|| Mistake::value("the hits cannot be fitted"))?;
        let mut order = [0, 1, 2];
        order.sort_by(|a, b| axes.eigenvalues[*b].total_cmp(&axes.eigenvalues[*a]));
        let [along, across, _] = order.map(|at| axes.eigenvectors.column(at));
        let flat: Vec<_> = points.iter().map(|p| ((p - centroid).dot(&along), (p - centroid).dot(&across))).collect();
        let (residuals, size): (Vec<f64>, f64) = match self {
            Self::Line => (flat.iter().map(|(_, y)| *y).collect(), (points[points.len() - 1] - points[0]).norm()),
            Self::Arc => {
                // Kasa's circle: in principal axes about the centroid its normal equations are diagonal.
                let moment = |of: fn(&(f64, f64)) -> f64| {
                    let weighted: f64 = flat.iter().map(|p| of(p) * (p.0 * p.0 + p.1 * p.1)).sum();
                    weighted / (2.0 * flat.iter().map(|p| of(p) * of(p)).sum::<f64>().max(f64::MIN_POSITIVE))
                };
                let center = (moment(|p| p.0), moment(|p| p.1));
                let radii: Vec<f64> = flat.iter().map(|(x, y)| (x - center.0).hypot(y - center.1)).collect();
                let radius = radii.iter().sum::<f64>() / radii.len() as f64;
                (radii.iter().map(|r| r - radius).collect(), radius)
            }
        };
        let (low, high) = residuals.iter().fold((0.0_f64, 0.0_f64), |(low, high), r| (low.min(*r), high.max(*r)));
        Ok(Fit { form: high - low, worse_at_start: residuals[0].abs() > residuals[residuals.len() - 1].abs(), size })
    }

    /// How many of the first points fit within `tolerance`, by doubling and then halving.
    fn reach(self, cx: &mut Context, points: &[Vector3<f64>], tolerance: f64) -> Outcome<usize> {
        let (mut fits, mut fails) = (self.least_hits() - 1, points.len() + 1);
        while fits + 1 < fails {
            let count = (2 * fits).min(fits.midpoint(fails));
            if self.fit(cx, &points[..count])?.form <= tolerance {
                fits = count;
            } else {
                fails = count;
            }
        }
        Ok(if fits < self.least_hits() { 0 } else { fits })
    }

    /// What is left of `hits` within `tolerance`, if that still counts as a segment.
    fn refine(
        self,
        cx: &mut Context,
        points: &[Vector3<f64>],
        mut hits: Range<usize>,
        tolerance: f64,
    ) -> Outcome<Option<Range<usize>>> {
        while hits.len() >= self.least_hits() {
            let fit = self.fit(cx, &points[hits.clone()])?;
            if fit.form <= tolerance {
                let size = fit.size * cx.source.unit();
                let counts = if self == Self::Line { size >= SHORTEST_LINE } else { ARC_RADII.contains(&size) };
                return Ok(counts.then_some(hits));
            }
            let dropped = (hits.len() / 200).max(1);
            hits = if fit.worse_at_start { hits.start + dropped..hits.end } else { hits.start..hits.end - dropped };
        }
        Ok(None)
    }
}

/// The hits, from 0, of the segment that the arguments ask for.
fn segment(cx: &mut Context, a: &[Value], wanted: Kind) -> Outcome<Range<usize>> {
    let scan = if let Value::Text(label) = &a[0] { references::pointer(cx, label)? } else { a[0].clone() };
    let Value::Pointer(scan) = scan else { return Err(Mistake::wrong_type("a scan", &scan)) };
    let points: Vec<_> = references::surface_points(cx, &scan)?.into_iter().map(Vector3::from).collect();
    let (number, split, refine) = (cx.integer(&a[1])?, cx.real(&a[2])?, cx.real(&a[3])?);
    let (mut start, mut found) = (0, 0);
    while start + 1 < points.len() {
        let line = Kind::Line.reach(cx, &points[start..], split)?;
        let arc = Kind::Arc.reach(cx, &points[start..], split)?;
        let (kind, count) =
            if arc as f64 > ARC_ADVANTAGE * line as f64 { (Kind::Arc, arc) } else { (Kind::Line, line) };
        if kind == wanted
            && let Some(hits) = kind.refine(cx, &points, start..start + count, refine)?
        {
            found += 1;
            if found == number {
                return Ok(hits);
            }
        }
        // Neighbours share the hit where they meet.
        start += count.max(2) - 1;
    }
    let what = if wanted == Kind::Line { "line" } else { "arc" };
    Err(Mistake::undefined(format!("{scan} has no {what} segment {number}; it has {found}")))
}
