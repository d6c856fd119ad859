//! Form tolerances: minimum zones of whole surfaces, of their sections and of every unit length or area.

use crate::space::extremes;
use crate::{Algorithm, Direction, Error, Form, Hit, Point, Shape, Side, Vector, centroid, fit};

/// The most places along one direction at which a unit length is tried.
const MOST_WINDOWS: usize = 64;

/// The width of the narrowest zone, shaped like `shape`, that holds `points`.
///
/// A line's zone is a strip if the points have normals or lie in one plane, and otherwise a cylinder.
///
/// # Errors
/// When the points do not fix the shape.
pub fn minimum_zone(points: &[Hit], shape: &Shape) -> Result<f64, Error> {
    Ok(fit(points, shape, Side::Outer, Algorithm::MinimumZone)?.form)
}

/// Splits `items` into the groups that lie at about the same `level`, in rising order.
///
/// A gap of `least_gap` or less never starts a new group, and one of ten times that always does.
pub fn sections<T: Clone>(items: &[T], level: impl Fn(&T) -> f64, least_gap: f64) -> Vec<Vec<T>> {
    let mut sorted = items.to_vec();
    sorted.sort_by(|a, b| level(a).total_cmp(&level(b)));
    let widest = sorted.windows(2).map(|pair| level(&pair[1]) - level(&pair[0])).fold(0.0, f64::max);
    let gap = least_gap.max((widest / 4.0).min(10.0 * least_gap));
    sorted.chunk_by(|a, b| level(b) - level(a) <= gap).map(<[T]>::to_vec).collect()
}

/// The circle of one cross-section, as seen along `axis`.
///
/// # Errors
/// When the points do not fix a circle.
pub fn section_circle(points: &[Point], axis: Direction, algorithm: Algorithm) -> Result<crate::Fit, Error> {
    let plane = Shape::new(Form::Plane, centroid(points.iter().copied()), axis);
    let flat: Vec<Hit> = points.iter().map(|point| Hit::at(plane.nearest(point))).collect();
    let radius = points.first().map_or(0.0, |first| (first - plane.point()).norm());
    fit(&flat, &Shape { form: Form::Circle { radius }, ..plane }, Side::Outer, algorithm)
}

/// The worst minimum zone of any window that has the given size along each of the given directions.
///
/// A window starts at a point. Windows whose points cannot show any form error are passed over.
///
/// # Errors
/// When that is so of every window.
pub fn per_unit(points: &[Hit], shape: &Shape, window: &[(Vector, f64)]) -> Result<f64, Error> {
    per_unit_seeing(points, shape, window, &mut vec![false; points.len()])
}

/// As [`per_unit`], and marks as `seen` each of the points that lies in a window which was not passed over.
#[doc(hidden)]
pub fn per_unit_seeing(
    points: &[Hit],
    shape: &Shape,
    window: &[(Vector, f64)],
    seen: &mut [bool],
) -> Result<f64, Error> {
    worst_window(points.iter().copied().enumerate().collect(), shape, window, seen)
        .ok_or(Error::Degenerate("no unit length or area holds enough points to show a form error"))
}

fn worst_window(
    mut points: Vec<(usize, Hit)>,
    shape: &Shape,
    window: &[(Vector, f64)],
    seen: &mut [bool],
) -> Option<f64> {
    if points.len() <= shape.form.minimum_points() {
        return None;
    }
    let Some(((along, size), others)) = window.split_first() else {
        let zone = minimum_zone(&points.iter().map(|(_, hit)| *hit).collect::<Vec<_>>(), shape).ok()?;
        points.iter().for_each(|(place, _)| seen[*place] = true);
        return Some(zone);
    };
    let level = |(_, hit): &(usize, Hit)| along.dot(&hit.center.coords);
    points.sort_by(|a, b| level(a).total_cmp(&level(b)));
    let (low, high) = extremes(points.iter().map(level));
    // Hits that were aimed one unit apart land a little further apart as often as not.
    let size = size * (1.0 + 1e-3);
    let stride = if points.len() > MOST_WINDOWS { ((high - low) / MOST_WINDOWS as f64).min(size / 4.0) } else { 0.0 };
    let (mut worst, mut next_start, mut covered) = (None, low, 0);
    for from in 0..points.len() {
        let start = level(&points[from]);
        let to = points.partition_point(|hit| level(hit) <= start + size);
        if to > covered && (start >= next_start || to == points.len()) {
            let zone = worst_window(points[from..to].to_vec(), shape, others, seen);
            worst = zone.into_iter().chain(worst).reduce(f64::max);
            (next_start, covered) = (start + stride, to);
        }
    }
    worst
}
