//! Points, directions and frames.

use nalgebra::{Matrix3, Rotation3, Translation3, UnitQuaternion};

/// A position.
pub type Point = nalgebra::Point3<f64>;
/// A displacement.
pub type Vector = nalgebra::Vector3<f64>;
/// A vector of length one.
pub type Direction = nalgebra::UnitVector3<f64>;
/// A coordinate system, as the rigid motion that takes its own coordinates to its parent's.
pub type Frame = nalgebra::Isometry3<f64>;

/// The direction of `vector`, unless it is too short to have one or is not finite.
pub fn direction(vector: Vector) -> Option<Direction> {
    Direction::try_new(vector, 1e-12).filter(|unit| unit.iter().all(|x| x.is_finite()))
}

/// The frame at `origin` whose Z axis is `z` and whose X axis is as near `x` as it can be.
///
/// When `x` is zero or parallel to `z`, the X axis is the parent's X, or its Y if `z` is close to its X.
pub fn frame_from_axes(origin: Point, z: Direction, x: Vector) -> Frame {
    let fallback = if z.x.abs() < 0.9 { Vector::x() } else { Vector::y() };
    let y = Direction::try_new(z.cross(&x), 1e-9).unwrap_or_else(|| Direction::new_normalize(z.cross(&fallback)));
    let axes = Rotation3::from_basis_unchecked(&[y.cross(&z), *y, *z]);
    let rotation = UnitQuaternion::new_normalize(*UnitQuaternion::from_rotation_matrix(&axes));
    Frame::from_parts(Translation3::from(origin), rotation)
}

/// The mean of `points`; the origin if there are none.
pub fn centroid(points: impl IntoIterator<Item = Point>) -> Point {
    let mut points = points.into_iter();
    let Some(first) = points.next() else { return Point::origin() };
    // Summing differences keeps the digits of a small part far from the origin.
    let (sum, count) = points.fold((Vector::zeros(), 1.0), |(sum, count), point| (sum + (point - first), count + 1.0));
    first + sum / count
}

/// The least and the greatest of `values`.
pub fn extremes(values: impl IntoIterator<Item = f64>) -> (f64, f64) {
    values.into_iter().fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), x| (low.min(x), high.max(x)))
}

/// The greatest of `values` less the least.
pub(crate) fn range(values: impl IntoIterator<Item = f64>) -> f64 {
    let (low, high) = extremes(values);
    high - low
}

/// How a cloud of points is spread about its centroid.
pub struct Spread {
    /// The centroid.
    pub center: Point,
    /// The principal axes, widest first.
    pub axes: [Direction; 3],
    /// The root mean square distance along each axis.
    pub widths: [f64; 3],
}

impl Spread {
    /// That of `points`.
    pub fn of(points: impl Iterator<Item = Point> + Clone) -> Self {
        let center = centroid(points.clone());
        let offsets = points.map(|point| point - center);
        let scatter = offsets.clone().fold(Matrix3::zeros(), |sum, offset| sum + offset * offset.transpose());
        let vectors = scatter.try_symmetric_eigen(f64::EPSILON, 500).map_or(Matrix3::identity(), |e| e.eigenvectors);
        // The eigenvalues hold only half the digits of a narrow width, so the widths are measured afresh.
        let (squares, count) = offsets.fold((Vector::zeros(), 0.0), |(sum, count), offset| {
            (sum + vectors.tr_mul(&offset).map(|x| x * x), count + 1.0)
        });
        let mut order = [0, 1, 2];
        order.sort_by(|&a, &b| squares[b].total_cmp(&squares[a]));
        Self {
            center,
            axes: order.map(|k| Direction::new_normalize(vectors.column(k).into())),
            widths: order.map(|k| (squares[k] / count).sqrt()),
        }
    }

    /// The root mean square distance from the centroid.
    pub fn reach(&self) -> f64 {
        Vector::from(self.widths).norm()
    }
}
