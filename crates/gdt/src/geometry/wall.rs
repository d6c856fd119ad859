//! The surface of a feature: how far a point is from it, and which way it faces there.

use nalgebra::{Point3, Vector2, Vector3};
use tandem_metrology::{Shape, Side};

use super::{Form, Geometry, SurfacePoint, across};

/// The surface that a probe meets on a feature. An outline's wall runs along its direction without end.
pub struct Wall<'a> {
    geometry: &'a Geometry,
    shape: Option<Shape>,
}

/// Where a point stands with respect to a wall.
#[derive(Clone, Copy, Debug)]
pub struct Foot {
    /// Positive outside the material.
    pub gap: f64,
    /// Out of the material, at the nearest point of the wall.
    pub normal: Vector3<f64>,
}

impl<'a> Wall<'a> {
    pub fn of(geometry: &'a Geometry) -> Self {
        Self::with_shape(geometry, geometry.shape())
    }

    /// The same, for one who has the geometry's [`shape`](Geometry::shape) at hand.
    pub fn with_shape(geometry: &'a Geometry, shape: Option<Shape>) -> Self {
        // A line's shape is all round it, but its wall is the surface that it lies in.
        Self { geometry, shape: shape.filter(|shape| shape.form != tandem_metrology::Form::Line) }
    }

    /// `None` for a feature that has no surface.
    pub fn foot(&self, point: &Point3<f64>) -> Option<Foot> {
        if let Form::Curve { points } | Form::Surface { points } = &self.geometry.form {
            let nearest = nearest(points, point)?;
            return Some(Foot { gap: (point - nearest.point).dot(&nearest.normal), normal: nearest.normal });
        }
        let (gap, normal) = match &self.shape {
            Some(shape) => (shape.distance(point), shape.normal_at(point)),
            None => {
                let pose = self.geometry.pose();
                outside(&self.geometry.form, &pose.inverse_transform_point(point))
                    .map(|(gap, normal)| (gap, pose * normal))?
            }
        };
        let sign = self.geometry.side.map_or(1.0, Side::sign);
        Some(Foot { gap: sign * gap, normal: sign * normal })
    }

    /// The nearest point of the wall.
    pub fn project(&self, point: &Point3<f64>) -> Option<SurfacePoint> {
        self.foot(point).map(|foot| SurfacePoint { point: point - foot.normal * foot.gap, normal: foot.normal })
    }
}

/// The one of `points` that is nearest to `to`.
pub fn nearest<'a>(points: &'a [SurfacePoint], to: &Point3<f64>) -> Option<&'a SurfacePoint> {
    points.iter().min_by(|a, b| (a.point - to).norm_squared().total_cmp(&(b.point - to).norm_squared()))
}

/// How far a point is outside a form that has no [`Shape`], and the outward normal, in the form's own coordinates.
pub fn outside(form: &Form, p: &Point3<f64>) -> Option<(f64, Vector3<f64>)> {
    let (x, z) = (Vector3::x(), Vector3::z());
    match *form {
        Form::Line { .. } => Some((p.x, x)),
        Form::SymmetricPlanes { width, draft } => {
            let (sine, cosine) = draft.sin_cos();
            Some(((p.z.abs() - width / 2.0) * cosine - p.x * sine, z * cosine.copysign(p.z) - x * sine))
        }
        Form::Revolution { ref profile } => {
            let (gap, normal) = outside_profile(profile, Vector2::new(p.coords.xy().norm(), p.z))?;
            Some((gap, across(&z, &p.coords) * normal.x + z * normal.y))
        }
        _ => None,
    }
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
