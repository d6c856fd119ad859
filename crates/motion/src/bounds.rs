//! Axis-aligned boxes: travel limits, and the quick test that spares most exact ones.

use crate::{Point, TOLERANCE, Vector};

/// An axis-aligned box, which may be unlimited.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    /// The least corner.
    pub min: Point,
    /// The greatest corner.
    pub max: Point,
}

impl Bounds {
    /// The box that holds everything.
    pub const UNLIMITED: Self = Self {
        min: Point::new(f64::NEG_INFINITY, f64::NEG_INFINITY, f64::NEG_INFINITY),
        max: Point::new(f64::INFINITY, f64::INFINITY, f64::INFINITY),
    };
    /// The box that holds nothing.
    pub const EMPTY: Self = Self { min: Self::UNLIMITED.max, max: Self::UNLIMITED.min };

    /// The box with these opposite corners.
    pub fn between(a: Point, b: Point) -> Self {
        Self { min: a.inf(&b), max: a.sup(&b) }
    }

    /// The least box that holds both.
    pub fn union(&self, other: &Self) -> Self {
        Self { min: self.min.inf(&other.min), max: self.max.sup(&other.max) }
    }

    /// The box grown by `margin` on every side.
    pub fn grown(&self, margin: f64) -> Self {
        let margin = Vector::repeat(margin);
        Self { min: self.min - margin, max: self.max + margin }
    }

    /// Whether the boxes are at least `distance` apart along some axis.
    pub fn is_apart(&self, other: &Self, distance: f64) -> bool {
        let (low, high, other_low, other_high) = (&*self.min, &*self.max, &*other.min, &*other.max);
        other_low.x - high.x >= distance
            || low.x - other_high.x >= distance
            || other_low.y - high.y >= distance
            || low.y - other_high.y >= distance
            || other_low.z - high.z >= distance
            || low.z - other_high.z >= distance
    }

    /// The first axis along which `point` lies outside, and the limit that it passes.
    pub fn exceeded_by(&self, point: &Point) -> Option<(usize, f64)> {
        (0..3).find_map(|axis| {
            let limit = point[axis].max(self.min[axis]).min(self.max[axis]);
            let inside = (point[axis] - limit).abs() <= TOLERANCE;
            (!inside).then_some((axis, limit))
        })
    }

    /// The share of the line from `from`, which is inside, to `to` that stays inside.
    pub fn share_inside(&self, from: &Point, to: &Point) -> f64 {
        (0..3).fold(1.0, |share: f64, axis| {
            let limit = to[axis].max(self.min[axis]).min(self.max[axis]);
            if (to[axis] - limit).abs() <= TOLERANCE {
                share
            } else {
                share.min(((limit - from[axis]) / (to[axis] - from[axis])).max(0.0))
            }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_is_cut_at_the_first_limit() {
        let travel = Bounds::between(Point::new(-10.0, -10.0, 0.0), Point::new(20.0, 21.0, 0.0));
        let (from, to) = (Point::origin(), Point::new(40.0, 30.0, 0.0));
        assert_eq!(travel.exceeded_by(&to), Some((0, 20.0)));
        assert_eq!(travel.share_inside(&from, &to), 0.5);
        assert_eq!(Bounds::UNLIMITED.exceeded_by(&to), None);
    }

    #[test]
    fn a_position_that_is_no_number_is_never_inside() {
        assert!(Bounds::UNLIMITED.exceeded_by(&Point::new(0.0, f64::NAN, 0.0)).is_some());
    }
}
