//! A feature's numbers, from the units and coordinates of the file to those of the result document.

use super::record::{Field, Record};
use crate::expr::Expr;
use crate::statement::{
    AngleUnit, CompoundForm, Direction, FeatureType, LengthUnit, MajorMinor, Plane, PlanePair, Point, Shape, Side,
    System,
};
use crate::syntax::Syntax;
use tandem_record::{Geometry, Xyz};

/// The settings that give a file's numbers their meaning.
#[derive(Debug, Clone, Copy)]
pub(super) struct Scale {
    pub(super) length: LengthUnit,
    pub(super) angle: AngleUnit,
    pub(super) plane: Plane,
}

impl Default for Scale {
    fn default() -> Self {
        Scale { length: LengthUnit::Mm, angle: AngleUnit::Degrees, plane: Plane::Xy }
    }
}

pub(super) struct Described {
    pub(super) shape: FeatureType,
    pub(super) geometry: Geometry,
    pub(super) inner: Option<bool>,
}

impl Scale {
    pub(super) fn millimetres(self, value: &Expr) -> Option<f64> {
        Some(value.number()? * self.length.millimetres())
    }

    pub(super) fn degrees(self, value: &Expr) -> Option<f64> {
        match value {
            Expr::Dms(angle) => Some(angle.degrees()),
            _ => self.convert(&Field::Number(value.number()?), true),
        }
    }

    /// A number in millimetres or, if it is `angular`, in degrees.
    pub(super) fn convert(self, field: &Field, angular: bool) -> Option<f64> {
        match *field {
            Field::Number(length) if !angular => Some(length * self.length.millimetres()),
            Field::Number(angle) if self.angle == AngleUnit::Radians => Some(angle.to_degrees()),
            Field::Number(angle) | Field::Degrees(angle) if angular => Some(angle),
            _ => None,
        }
    }

    /// The places in `x,y,z` of the working plane's first axis, second axis and normal.
    pub(super) fn axes(self) -> [usize; 3] {
        match self.plane {
            Plane::Xy => [0, 1, 2],
            Plane::Yz => [1, 2, 0],
            Plane::Zx => [2, 0, 1],
        }
    }

    fn cartesian(self, [radius, degrees, height]: Xyz) -> Xyz {
        let ([first, second, normal], (sin, cos)) = (self.axes(), degrees.to_radians().sin_cos());
        let mut point = [0.0; 3];
        (point[first], point[second], point[normal]) = (radius * cos, radius * sin, height);
        point
    }

    fn point(self, point: &Point) -> Option<Xyz> {
        let [first, second, third] = &point.coordinates;
        let (first, third) = (self.millimetres(first)?, self.millimetres(third)?);
        Some(match point.system {
            System::Cartesian => [first, self.millimetres(second)?, third],
            System::Polar => self.cartesian([first, self.degrees(second)?, third]),
        })
    }

    /// The point that the first three fields give.
    pub(super) fn leading_point(self, fields: &[Field], polar: bool) -> Option<Xyz> {
        let [first, second, third] = fields.first_chunk()?;
        let point = [self.convert(first, false)?, self.convert(second, polar)?, self.convert(third, false)?];
        Some(if polar { self.cartesian(point) } else { point })
    }

    /// For the forms that only output files have: lists of points or of features.
    pub(super) fn describe_listing(self, record: &Record) -> Option<Described> {
        use FeatureType::{Compound, Curve, Object, Pattern, Surface};
        let word = record.fields.first()?.word()?;
        let shape = [Curve, Surface, Pattern, Compound, Object, FeatureType::Geometry]
            .into_iter()
            .find(|shape| shape.word() == word);
        let shape = shape.or_else(|| raw_shape(record, word))?;
        let system = record.fields.iter().position(|field| matches!(field.word(), Some("CART" | "POL")));
        let numbers = system.map_or(&[][..], |system| &record.fields[system + 1..]);
        let point = self.leading_point(numbers, record.has("POL")).filter(|_| !matches!(shape, Curve | Surface));
        let components = |fields: &[Field]| unit([fields[0].number()?, fields[1].number()?, fields[2].number()?]);
        let direction = point.and_then(|_| components(numbers.get(3..6)?));
        Some(Described { shape, geometry: Geometry { point, direction, ..Geometry::default() }, inner: None })
    }

    pub(super) fn describe(self, shape: &Shape, side_unknown: bool) -> Option<Described> {
        let mut parameters = vec![];
        shape.walk(&mut parameters);
        let has = |side: Side| parameters.contains(&crate::Parameter::Word(side.word()));
        let inner = (!side_unknown && (has(Side::Inner) || has(Side::Outer))).then(|| has(Side::Inner));
        Some(Described { shape: shape.feature_type(), geometry: self.geometry(shape)?, inner })
    }

    fn geometry(self, shape: &Shape) -> Option<Geometry> {
        let size = |value: &Expr| self.millimetres(value);
        let doubled = |radius: &Expr| size(radius).map(|radius| 2.0 * radius);
        let at = |point: &Point| Some(Geometry { point: Some(self.point(point)?), ..Geometry::default() });
        let placed = |point: &Point, axis: &Direction| Some(Geometry { direction: direction(axis), ..at(point)? });
        let between = |start: &Point, end: &Point| {
            let way = difference(self.point(end)?, self.point(start)?);
            Some(Geometry { direction: unit(way), length: Some(norm(way)), ..at(start)? })
        };
        Some(match shape {
            Shape::Point { at, normal } | Shape::Plane { at, normal } | Shape::Curve { at, normal, .. } => {
                placed(at, normal)?
            }
            Shape::Revolution { at, axis, .. } => placed(at, axis)?,
            Shape::Compound {
                form: CompoundForm::Axial { at, axis: way } | CompoundForm::Plane { at, normal: way },
                ..
            } => placed(at, way)?,
            Shape::Compound { form: CompoundForm::Sphere { center }, .. } => at(center)?,
            Shape::Line { at, direction: way, normal: second }
            | Shape::EdgePoint { at, normal: way, surface: second } => {
                Geometry { orientation: direction(second), ..placed(at, way)? }
            }
            Shape::BoundedLine { start, end, normal } => {
                Geometry { orientation: direction(normal), ..between(start, end)? }
            }
            Shape::Circle { center, normal, diameter, .. } => {
                Geometry { diameter: size(diameter), ..placed(center, normal)? }
            }
            Shape::Cylinder { at, axis, diameter, length, .. } => {
                Geometry { diameter: size(diameter), length: length.as_deref().and_then(size), ..placed(at, axis)? }
            }
            Shape::Sphere { center, diameter, .. } => Geometry { diameter: size(diameter), ..at(center)? },
            Shape::SphereSegment { center, radius, patch, .. } => {
                Geometry { diameter: doubled(radius), ..placed(center, &patch.pole)? }
            }
            Shape::Cone { apex, axis, angle, .. } => Geometry { angle: self.degrees(angle), ..placed(apex, axis)? },
            Shape::Arc { center, normal, radius, sweep, .. } => {
                Geometry { diameter: doubled(radius), angle: self.degrees(sweep), ..placed(center, normal)? }
            }
            Shape::FourPointArc { start, center, .. } => {
                Geometry { diameter: between(center, start)?.length.map(|radius| 2.0 * radius), ..at(center)? }
            }
            Shape::Slot { center, normal, along, length, width, .. } => Geometry {
                orientation: direction(along),
                length: size(length),
                width: size(width),
                ..placed(center, normal)?
            },
            Shape::Ellipse { focus1, focus2, given, normal, diameter, .. } => {
                let (first, second, known) = (self.point(focus1)?, self.point(focus2)?, size(diameter)?);
                let apart = norm(difference(second, first));
                let (major, minor) = match given {
                    MajorMinor::Major => (known, (known * known - apart * apart).max(0.0).sqrt()),
                    MajorMinor::Minor => (known.hypot(apart), known),
                };
                Geometry {
                    point: Some([0, 1, 2].map(|axis| f64::midpoint(first[axis], second[axis]))),
                    direction: direction(normal),
                    orientation: unit(difference(second, first)),
                    diameter: Some(major),
                    minor_diameter: Some(minor),
                    ..Geometry::default()
                }
            }
            Shape::Torus { center, axis, major_diameter: major, minor_diameter: minor, .. } => {
                Geometry { diameter: size(major), minor_diameter: size(minor), ..placed(center, axis)? }
            }
            Shape::TorusSegment { center, major_radius: major, minor_radius: minor, patch, .. } => {
                Geometry { diameter: doubled(major), minor_diameter: doubled(minor), ..placed(center, &patch.pole)? }
            }
            Shape::ParallelPlanes { planes: PlanePair::Middle { at, normal }, width, .. } => {
                Geometry { width: size(width), ..placed(at, normal)? }
            }
            Shape::ParallelPlanes { planes: PlanePair::Faces(faces), width, .. }
            | Shape::SymmetricPlanes { faces, width, .. } => {
                let across = difference(direction(&faces.second.normal)?, direction(&faces.first.normal)?);
                Geometry { width: size(width), direction: unit(across), ..at(&faces.center)? }
            }
            Shape::Prism { center, extents, .. } => Geometry {
                width: size(&extents[0].width),
                length: size(&extents[1].width),
                ..placed(center, &extents[0].direction)?
            },
            Shape::CylinderSegment { start, end, radius, .. }
            | Shape::ConeSegment { start, end, start_radius: radius, .. } => {
                Geometry { diameter: doubled(radius), ..between(start, end)? }
            }
            Shape::ElongatedCylinder { at, normal, axis, radius, length, .. } => Geometry {
                orientation: direction(axis),
                width: doubled(radius),
                length: length.as_deref().and_then(size),
                ..placed(at, normal)?
            },
            Shape::Geometry { .. } | Shape::Surface { .. } | Shape::Object(_) | Shape::Pattern(_) => {
                Geometry::default()
            }
        })
    }
}

/// The type in `FEAT/type,RAWDAT`.
fn raw_shape(record: &Record, word: &str) -> Option<FeatureType> {
    let measurement = crate::parse_statement(&format!("MEAS/{word},F(X),1")).ok().filter(|_| record.has("RAWDAT"))?;
    if let crate::Kind::Meas(measurement) = measurement { Some(measurement.shape) } else { None }
}

fn direction(direction: &Direction) -> Option<Xyz> {
    unit([direction.i.number()?, direction.j.number()?, direction.k.number()?])
}

fn difference(to: Xyz, from: Xyz) -> Xyz {
    [0, 1, 2].map(|axis| to[axis] - from[axis])
}

fn norm([x, y, z]: Xyz) -> f64 {
    x.hypot(y).hypot(z)
}

/// Adding zero turns the `-0` that some systems write into 0.
fn unit(vector: Xyz) -> Option<Xyz> {
    let length = norm(vector);
    (length > 0.0).then(|| vector.map(|component| component / length + 0.0))
}
