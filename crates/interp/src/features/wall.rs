//! The surface of a feature: how far a point is from it, and which way it faces there.

use nalgebra::{Isometry3, Point3, Vector2, Vector3};

use super::geometry::{Ends, Form, Geometry, Side, SurfacePoint};

/// The surface that a probe meets on a feature. An outline's wall runs along its direction without end.
pub(crate) struct Wall<'a> {
    geometry: &'a Geometry,
    pose: Isometry3<f64>,
}

/// Where a point stands with respect to a wall.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Foot {
    /// Positive outside the material.
    pub gap: f64,
    /// Out of the material, at the nearest point of the wall.
    pub normal: Vector3<f64>,
}

impl<'a> Wall<'a> {
    pub(crate) fn of(geometry: &'a Geometry) -> Self {
        Self { geometry, pose: geometry.pose() }
    }

    /// `None` for a feature that has no surface.
    pub(crate) fn foot(&self, point: &Point3<f64>) -> Option<Foot> {
        if let Form::Curve { points } | Form::Surface { points } = &self.geometry.form {
            let nearest = nearest(points, point)?;
            return Some(Foot { gap: (point - nearest.point).dot(&nearest.normal), normal: nearest.normal });
        }
        let (gap, normal) = outside(&self.geometry.form, &self.pose.inverse_transform_point(point).coords)?;
        let sign = self.geometry.side.map_or(1.0, Side::sign);
        Some(Foot { gap: sign * gap, normal: self.pose * (sign * normal) })
    }

    /// The nearest point of the wall.
    pub(crate) fn project(&self, point: &Point3<f64>) -> Option<SurfacePoint> {
        self.foot(point).map(|foot| SurfacePoint { point: point - foot.normal * foot.gap, normal: foot.normal })
    }
}

/// The one of `points` that is nearest to `to`.
pub(crate) fn nearest<'a>(points: &'a [SurfacePoint], to: &Point3<f64>) -> Option<&'a SurfacePoint> {
    points.iter().min_by(|a, b| (a.point - to).norm_squared().total_cmp(&(b.point - to).norm_squared()))
}

type Outside = (f64, Vector3<f64>);

/// How far `p` is outside the solid shape, and the outward normal, both in the shape's own coordinates.
fn outside(form: &Form, p: &Vector3<f64>) -> Option<Outside> {
    let (x, y, z) = (Vector3::x(), Vector3::y(), Vector3::z());
    let ball = |v: Vector3<f64>, radius: f64| (v.norm() - radius, v.try_normalize(0.0).unwrap_or(x));
    let slab = |axis: Vector3<f64>, width: f64| (p.dot(&axis).abs() - width / 2.0, axis * p.dot(&axis).signum());
    let farther = |a: Outside, b: Outside| if a.0 >= b.0 { a } else { b };
    let past = |value: f64, half: f64| value - value.clamp(-half.max(0.0), half.max(0.0));
    let (r, radial) = ball(Vector3::new(p.x, p.y, 0.0), 0.0);
    let taper = |radius: f64, slope: f64| {
        ((r - radius) * slope.cos() - p.z * slope.sin(), radial * slope.cos() - z * slope.sin())
    };
    Some(match *form {
        Form::Point | Form::EdgePoint | Form::Plane => (p.z, z),
        Form::Line { .. } => (p.x, x),
        Form::Circle { diameter } | Form::Cylinder { diameter, .. } => (r - diameter / 2.0, radial),
        Form::Arc { radius, .. } | Form::CylinderSegment { radius, .. } => (r - radius, radial),
        Form::Sphere { diameter, .. } => ball(*p, diameter / 2.0),
        Form::SphereSegment { radius, .. } => ball(*p, radius),
        Form::Cone { angle } => taper(0.0, angle / 2.0),
        Form::ConeSegment { radii: [start, end], length, .. } => taper(start, (end - start).atan2(length)),
        Form::Torus { major, minor } => ball(p - radial * major / 2.0, minor / 2.0),
        Form::TorusSegment { major, minor, .. } => ball(p - radial * major, minor),
        Form::Ellipse { major, minor, .. } => outside_ellipse(major / 2.0, minor / 2.0, p.xy()),
        Form::Slot { ends: Ends::Round, length, width } => {
            ball(x * past(p.x, (length - width) / 2.0) + y * p.y, width / 2.0)
        }
        Form::Slot { ends: Ends::Flat, length, width } => farther(slab(y, width), slab(x, length)),
        Form::Slot { ends: Ends::Open, width, .. } => slab(y, width),
        Form::ParallelPlanes { width } => slab(z, width),
        Form::SymmetricPlanes { width, draft } => {
            let (gap, normal) = slab(z, width);
            (gap * draft.cos() - p.x * draft.sin(), normal * draft.cos() - x * draft.sin())
        }
        Form::ElongatedCylinder { size, radius, .. } => ball(y * past(p.y, size / 2.0 - radius) + z * p.z, radius),
        Form::Prism { widths } => farther(slab(z, widths[0]), farther(slab(x, widths[1]), slab(y, widths[2]))),
        Form::Revolution { ref profile } => {
            let (gap, normal) = outside_profile(profile, Vector2::new(r, p.z))?;
            (gap, radial * normal.x + z * normal.y)
        }
        Form::Curve { .. }
        | Form::Surface { .. }
        | Form::Pattern { .. }
        | Form::Compound { .. }
        | Form::Object { .. } => {
            return None;
        }
    })
}

/// Finds the nearest point by moving along the circle of curvature, which converges from anywhere.
fn outside_ellipse(a: f64, b: f64, p: Vector2<f64>) -> Outside {
    let folded = p.abs();
    let mut t = Vector2::repeat(std::f64::consts::FRAC_1_SQRT_2);
    for _ in 0..16 {
        let center = Vector2::new((a * a - b * b) / a * t.x.powi(3), (b * b - a * a) / b * t.y.powi(3));
        let radius = (Vector2::new(a * t.x, b * t.y) - center).norm();
        let Some(towards) = (folded - center).try_normalize(0.0) else { break };
        let on = center + towards * radius;
        t = Vector2::new((on.x / a).clamp(0.0, 1.0), (on.y / b).clamp(0.0, 1.0)).normalize();
    }
    let normal = Vector2::new(b * t.x, a * t.y).normalize();
    let gap = (folded - Vector2::new(a * t.x, b * t.y)).dot(&normal);
    (gap, Vector3::new(normal.x.copysign(p.x), normal.y.copysign(p.y), 0.0))
}

/// The normal of a profile's piece that faces away from the axis, for a profile that runs either way.
fn profile_normal(profile: &[[f64; 2]], along: Vector2<f64>) -> Vector2<f64> {
    let rise = profile.last().zip(profile.first()).map_or(1.0, |(last, first)| last[1] - first[1]);
    Vector2::new(along.y, -along.x).normalize() * rise.signum()
}

fn outside_profile(profile: &[[f64; 2]], p: Vector2<f64>) -> Option<(f64, Vector2<f64>)> {
    let pieces = profile.windows(2).filter(|ends| ends[0] != ends[1]).map(|ends| {
        let (start, along) = (Vector2::from(ends[0]), Vector2::from(ends[1]) - Vector2::from(ends[0]));
        let share = ((p - start).dot(&along) / along.norm_squared()).clamp(0.0, 1.0);
        (p - start - along * share, along)
    });
    let (offset, along) = pieces.min_by(|a, b| a.0.norm_squared().total_cmp(&b.0.norm_squared()))?;
    let normal = profile_normal(profile, along);
    Some((offset.dot(&normal), normal))
}
