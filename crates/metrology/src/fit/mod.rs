//! Fitting a shape to hits.
//!
//! Every fit begins as geometric least squares (`gauss`). The other algorithms go on from there (`chebyshev`).

mod chebyshev;
mod gauss;
mod start;
pub(crate) mod surface;

use std::f64::consts::PI;

use nalgebra::UnitQuaternion;

use crate::space::{Spread, range};
use crate::{Error, Form, Hit, Point, Shape, Side, Vector, direction};

/// What a fit makes best.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub enum Algorithm {
    /// The least sum of squared distances.
    #[default]
    LeastSquares,
    /// The middle of the narrowest zone that holds every point.
    MinimumZone,
    /// The largest shape with no point inside it.
    MaximumInscribed,
    /// The smallest shape with no point outside it.
    MinimumCircumscribed,
}

/// A fitted shape.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Fit {
    /// The surface of the part, with the tips' radii allowed for.
    pub shape: Shape,
    /// The range of the residuals. For a line through points in space, the diameter of the cylinder that holds them.
    pub form: f64,
}

/// The shapes that can be found in bare points, with no nominal to start from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[allow(missing_docs, reason = "each is the form of the same name")]
pub enum Primitive {
    Line,
    Plane,
    Circle,
    Sphere,
    Cylinder,
    Cone,
    Torus,
}

/// Fits the form of `nominal` to `hits`, each with its own tip radius.
///
/// The result is the minimum that the nominal's orientation leads to. Its directions have the nominal's signs, and
/// where its reference point is free to slide it is the one nearest the nominal's. A planar curve lies in the
/// least-squares plane of its hits.
///
/// # Errors
/// When the hits do not fix the shape, the iteration does not settle, or `algorithm` has no meaning for the form.
pub fn fit(hits: &[Hit], nominal: &Shape, side: Side, algorithm: Algorithm) -> Result<Fit, Error> {
    let spread = checked_spread(hits, &nominal.form)?;
    // A plane is compensated against the probing direction, even if its nominal faces the other way.
    let facing = || hits.iter().map(|hit| hit.normal.dot(&nominal.direction())).sum::<f64>();
    let side = match nominal.form {
        Form::Plane if facing() < 0.0 => Side::Inner,
        Form::Plane => Side::Outer,
        _ => side,
    };
    let shape = gauss::from_nominal(hits, &spread, nominal, side)?;
    let shape = chebyshev::refine(shape, hits, &spread, side, algorithm)?;
    let form = residual_range(&shape, hits, side);
    let shape = tidied(shape)?;
    let shape = Shape::oriented(shape.form, shape.point(), shape.direction(), x_axis_for(&shape, nominal));
    Ok(Fit { shape: shape.anchored_near(&nominal.point()), form })
}

/// Finds a `primitive` in `points` with no hint of where it lies.
///
/// A free reference point is the one nearest the centroid, and a direction with no natural sign has its largest
/// component positive.
///
/// # Errors
/// As for [`fit`].
pub fn fit_points(points: &[Point], primitive: Primitive, algorithm: Algorithm) -> Result<Fit, Error> {
    let form = match primitive {
        Primitive::Line => Form::Line,
        Primitive::Plane => Form::Plane,
        Primitive::Circle => Form::Circle { radius: 1.0 },
        Primitive::Sphere => Form::Sphere { radius: 1.0 },
        Primitive::Cylinder => Form::Cylinder { radius: 1.0 },
        Primitive::Cone => Form::Cone { angle: 1.0, offset: 0.0 },
        Primitive::Torus => Form::Torus { major: 2.0, minor: 1.0 },
    };
    let hits: Vec<Hit> = points.iter().copied().map(Hit::at).collect();
    let spread = checked_spread(&hits, &form)?;
    let shape = gauss::search(&hits, &spread, form, Side::Outer)?;
    let shape = chebyshev::refine(shape, &hits, &spread, Side::Outer, algorithm)?;
    let form = residual_range(&shape, &hits, Side::Outer);
    let shape = tidied(shape)?;
    let axis = shape.direction();
    let reversed = primitive != Primitive::Cone && axis[axis.iamax()] < 0.0;
    let shape = Shape::new(shape.form, shape.point(), if reversed { -axis } else { axis });
    Ok(Fit { shape: shape.anchored_near(&spread.center), form })
}

/// The spread of the hits, if there are enough of them and they are not all in one place or on one line.
fn checked_spread(hits: &[Hit], form: &Form) -> Result<Spread, Error> {
    let needed = form.minimum_points();
    if hits.len() < needed {
        return Err(Error::TooFewPoints { shape: form.name(), needed, found: hits.len() });
    }
    if !hits.iter().all(|hit| (hit.center.coords.norm_squared() + hit.radius + hit.normal.sum()).is_finite()) {
        return Err(Error::Degenerate("a coordinate is too large or is not a number"));
    }
    let spread = Spread::of(hits.iter().map(|hit| hit.center));
    let rounding = 1e-9 + 1e-13 * spread.center.coords.norm();
    match form {
        Form::Point => Ok(spread),
        _ if spread.widths[0] <= rounding => Err(Error::Degenerate("the points all lie in one place")),
        Form::Line => Ok(spread),
        _ if spread.widths[1] <= rounding + 1e-7 * spread.widths[0] => {
            Err(Error::Degenerate("the points all lie on one line"))
        }
        _ => Ok(spread),
    }
}

fn residual_range(shape: &Shape, hits: &[Hit], side: Side) -> f64 {
    if shape.form != Form::Line {
        return range(hits.iter().map(|hit| shape.distance(&hit.center) - side.sign() * hit.radius));
    }
    let points: Vec<Hit> = hits.iter().map(|hit| shape.contact(hit, side)).collect();
    match chebyshev::across_line(shape, &points) {
        Some(across) => range(points.iter().map(|point| across.dot(&(point.center - shape.point())))),
        None => 2.0 * points.iter().map(|point| shape.distance(&point.center)).fold(0.0, f64::max),
    }
}

/// Puts a solver's result into the form's conventions, and refuses sizes that no part can have.
fn tidied(mut shape: Shape) -> Result<Shape, Error> {
    match shape.form {
        Form::Cone { angle, offset } => {
            // Half a turn more is the same surface with the signs of its distances changed.
            let (half, offset) = ((angle / 2.0).tan().atan(), offset * (angle / 2.0).cos().signum());
            if half.sin().abs() < 1e-9 || half.cos() < 1e-9 {
                return Err(Error::Degenerate("the points lie on a cylinder or a plane, so the cone has no apex"));
            }
            let (axis, form) = (shape.direction(), Form::Cone { angle: 2.0 * half.abs(), offset: 0.0 });
            let apex = shape.point() - *axis * (offset / half.sin());
            return Ok(Shape::new(form, apex, if half < 0.0 { -axis } else { axis }));
        }
        Form::Ellipse { semi_major, semi_minor } if semi_major < semi_minor => {
            shape.form = Form::Ellipse { semi_major: semi_minor, semi_minor: semi_major };
            shape.frame.rotation *= UnitQuaternion::from_axis_angle(&Vector::z_axis(), PI / 2.0);
        }
        _ => {}
    }
    let fitted = shape.form.unknowns();
    let mut sizes = shape.form.sizes_mut().into_iter().zip(crate::distance::FIRST_SIZE..);
    if sizes.any(|(size, parameter)| *size <= 0.0 && fitted.contains(&parameter)) {
        return Err(Error::Degenerate("the fitted size is not positive; check the side and the tip's diameter"));
    }
    Ok(shape)
}

/// The fitted X axis with the nominal's sign, or the nominal's own where the hits say nothing about it.
fn x_axis_for(shape: &Shape, nominal: &Shape) -> Vector {
    const TURN_ABOUT_Z: usize = 5;
    let (own, wanted) = (*shape.x_axis(), *nominal.x_axis());
    let fitted = direction(own * own.dot(&wanted).signum()).filter(|_| shape.form.unknowns().contains(&TURN_ABOUT_Z));
    fitted.map_or(wanted, |axis| *axis)
}
