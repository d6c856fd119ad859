//! A way between two points of a carriage, however it was found.

use tandem_motion::{Point, Profile, Rate};

use super::arm::NEAR;

/// The most corners of a way: those of a route on either side of a selection, and that selection's own.
const MOST_CORNERS: usize = 9;

/// It is small and plain, since the search makes millions.
#[derive(Clone, Copy)]
pub(super) struct Way {
    corners: [Point; MOST_CORNERS],
    /// How many come before a selection, and how many there are in all.
    counts: [usize; 2],
    /// Where the tip is after that selection.
    pub(super) selected: Point,
    pub(super) seconds: f64,
}

impl Way {
    /// From `from` through `before`, where a selection takes `change` seconds and leaves the tip at `selected`, and through
    /// `after` to `to`. A corner may be one of the ends.
    pub(super) fn new(
        [from, to]: [&Point; 2],
        before: &[Point],
        (selected, change): (Point, f64),
        after: &[Point],
        rate: Rate,
    ) -> Self {
        let (mut corners, counts) = ([*from; MOST_CORNERS], [before.len(), before.len() + after.len()]);
        corners[..counts[0]].copy_from_slice(before);
        corners[counts[0]..counts[1]].copy_from_slice(after);
        let seconds = path_time([*from].iter().chain(before).copied(), rate)
            + change
            + path_time([selected].iter().chain(after).chain([to]).copied(), rate);
        Self { corners, counts, selected, seconds }
    }

    /// The corners up to where a sensor is selected. There is at least that one.
    pub(super) fn before(&self) -> &[Point] {
        &self.corners[..self.counts[0]]
    }

    pub(super) fn after(&self) -> &[Point] {
        &self.corners[self.counts[0]..self.counts[1]]
    }

    /// All the corners of a way with no selection, and then its end.
    pub(super) fn points_to(&self, end: Point) -> Vec<Point> {
        [&self.corners[..self.counts[1]], &[end]].concat()
    }
}

/// With a stop at every point.
pub(super) fn path_time(points: impl IntoIterator<Item = Point>, rate: Rate) -> f64 {
    let mut points = points.into_iter();
    let Some(mut at) = points.next() else { return 0.0 };
    let lengths = points.map(|next| (next - std::mem::replace(&mut at, next)).norm());
    lengths.filter(|&length| length > NEAR).map(|length| Profile::new(length, rate).duration()).sum()
}
