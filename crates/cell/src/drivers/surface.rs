//! The true surface of a simulated feature, and where a ball on a line meets it.

use tandem_interp::{ScanPoint, Surface};
use tandem_motion::{Point, Vector};

use crate::files::Deviation;

/// A line that meets the surface at a shallower slope than this slides past it.
const LEAST_SLOPE: f64 = 0.01;

/// A nominal surface with its deviations, in the coordinate system of its nominal.
pub(super) struct TrueSurface<'a> {
    pub(super) nominal: &'a Surface,
    pub(super) deviation: &'a Deviation,
    /// The touch's own target, through which a flat surface passes.
    pub(super) target: &'a ScanPoint,
}

impl TrueSurface<'_> {
    /// How far along `direction` from `center` a ball of `radius` rests on the surface. Of several such places this is
    /// the one near `center`: the far wall of a bore is not modelled.
    pub(super) fn meet(&self, center: Point, direction: Vector, radius: f64) -> Option<f64> {
        const STEP: f64 = 1e-3;
        let air = |along: f64| self.height(center + direction * along) - radius;
        let mut along = 0.0;
        for _ in 0..40 {
            let gap = air(along);
            if gap.abs() < 1e-11 {
                return Some(along);
            }
            let slope = (air(along + STEP) - gap) / STEP;
            if slope < LEAST_SLOPE {
                return None;
            }
            along -= gap / slope;
        }
        (air(along).abs() < 1e-7).then_some(along)
    }

    /// The distance of a point from the surface; negative in the material.
    fn height(&self, point: Point) -> f64 {
        let point = point - Vector::from(self.deviation.shift);
        let flat = || (point - self.target.nominal_target).dot(&self.target.nominal_normal);
        let outward = |distance: f64, inner: bool| if inner { -distance } else { distance };
        match *self.nominal {
            Surface::Flat => flat(),
            Surface::Wall { inner } => flat() - outward(self.deviation.size / 2.0, inner),
            Surface::Cylinder { point: on_axis, axis, radius, inner } => {
                let (_, across, growth) = self.about(point - on_axis, &axis);
                outward(across - radius - growth, inner)
            }
            Surface::Sphere { center, radius, inner } => {
                let (_, _, growth) = self.about(point - center, &Vector::z());
                outward((point - center).norm() - radius - growth, inner)
            }
            Surface::Cone { apex, axis, half_angle, inner } => {
                let (along, across, growth) = self.about(point - apex, &axis);
                outward((across - growth) * half_angle.cos() - along * half_angle.sin(), inner)
            }
            Surface::Torus { center, axis, major_radius, minor_radius, inner } => {
                let (along, across, growth) = self.about(point - center, &axis);
                outward(along.hypot(across - major_radius) - minor_radius - growth, inner)
            }
        }
    }

    /// The parts of `offset` along and across an axis, and what size and lobes add to the radius at that angle. The
    /// angle counts from X, or from Y about an axis near X.
    fn about(&self, offset: Vector, axis: &Vector) -> (f64, f64, f64) {
        let along = offset.dot(axis);
        let across = offset - axis * along;
        let mut growth = self.deviation.size / 2.0;
        if self.deviation.form != 0.0 {
            let zero = if axis.x.abs() > 0.9 { Vector::y() } else { Vector::x() };
            let angle = axis.cross(&zero).dot(&across).atan2(zero.dot(&across));
            growth += self.deviation.form / 2.0 * (f64::from(self.deviation.lobes) * angle).cos();
        }
        (along, across.norm(), growth)
    }
}
