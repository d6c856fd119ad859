//! Polylines.

use crate::Point;

/// The length of a polyline.
pub fn path_length(path: &[Point]) -> f64 {
    path.windows(2).map(|pair| (pair[1] - pair[0]).norm()).sum()
}

/// The point at `distance` along a polyline, or its end.
pub fn point_along(path: &[Point], distance: f64) -> Option<Point> {
    let mut left = distance;
    for pair in path.windows(2) {
        let length = (pair[1] - pair[0]).norm();
        if left < length {
            return Some(pair[0].lerp(&pair[1], left / length));
        }
        left -= length;
    }
    path.last().copied()
}

/// Few chords, in order, that no point of the polyline is farther from than `slack` (Douglas and Peucker).
#[doc(hidden)]
pub fn chords(path: &[Point], slack: f64) -> Vec<(Point, Point)> {
    let mut found = Vec::new();
    let mut pending = vec![path];
    while let Some(part) = pending.pop() {
        let (Some(&from), Some(&to)) = (part.first(), part.last()) else { continue };
        let distances = part.iter().map(|point| distance_to_chord(point, from, to)).enumerate();
        match distances.max_by(|a, b| a.1.total_cmp(&b.1)) {
            Some((split, distance)) if distance > slack && split > 0 && split + 1 < part.len() => {
                pending.extend([&part[split..], &part[..=split]]);
            }
            _ => found.push((from, to)),
        }
    }
    found
}

/// How far a point is from the straight piece between two others.
#[doc(hidden)]
pub fn distance_to_chord(point: &Point, from: Point, to: Point) -> f64 {
    let chord = to - from;
    let share = ((point - from).dot(&chord) / chord.norm_squared().max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
    (point - from - chord * share).norm()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_closed_circle_becomes_a_few_chords_that_hug_it() {
        let angles = (0..=1000).map(|k| f64::from(k) * std::f64::consts::TAU / 1000.0);
        let circle: Vec<_> = angles.map(|angle| Point::new(10.0 * angle.cos(), 10.0 * angle.sin(), 0.0)).collect();
        let found = chords(&circle, 0.05);
        assert!(found.len() <= 64, "{} chords", found.len());
        assert!(circle.iter().all(|point| found.iter().any(|&(a, b)| distance_to_chord(point, a, b) <= 0.05)));
        let halfway = point_along(&circle, path_length(&circle) / 2.0).unwrap();
        assert!((halfway - Point::new(-10.0, 0.0, 0.0)).norm() < 1e-9);
    }
}
