//! `FEAT` and `BOUND`: reading a feature's numbers (clauses 6.5 and 6.71 to 6.98).

use std::f64::consts::TAU;
use std::rc::Rc;
use std::sync::Arc;

use nalgebra::{Point3, Vector3, center};
use tandem_dmis::statement::{self as dmis, CompoundForm, MajorMinor, PlanePair, Shape, SlotEnds};
use tandem_dmis::{Label, LabelKind};

use super::{
    Ends, Feature, Form, Geometry, InDmis, Made, Nominal, Notation, Patch, Shared, Side, SurfacePoint, across,
    turn_between,
};
use crate::engine::{Context, Fault, Outcome};
use crate::output::Field;

/// `F()=FEAT/...` and `FA()=FEAT/...`
pub(crate) fn define(cx: &mut Context, statement: &dmis::Feat) -> Outcome {
    let name = cx.name(&statement.label)?;
    let mut reader = Reader { cx, notation: Notation::default(), blank: false };
    let geometry = reader.shape(&statement.shape)?;
    let geom = if let Shape::Geometry { geometry, .. } = &statement.shape { Some(cx.name(geometry)?) } else { None };
    let given = Rc::new(Nominal { notation: reader.notation, blank: reader.blank, geom, ..Nominal::plain(geometry) });
    if statement.label.kind == LabelKind::F {
        return cx.define::<Nominal>(&name, given);
    }
    let nominal = cx.find::<Nominal>(&name)?.unwrap_or_else(|| given.clone());
    super::expect_type(&name, &nominal, given.geometry.form.word())?;
    let made = Made::exactly(given.geometry.transformed(&cx.frames().actual));
    Feature::new(cx, name, nominal, made).store(cx)
}

/// `BOUND/F(),...`. The planes are also passed to the output file.
pub(crate) fn bound(cx: &mut Context, subject: &Label, planes: &[tandem_dmis::label::Feature]) -> Outcome {
    let name = cx.name(subject)?;
    let mut nominal = Nominal::clone(&*cx.get(&name)?);
    cx.echo()?;
    for label in planes {
        let (point, normal) = super::Operand::read(cx, label)?.plane()?;
        nominal.bounds.push(SurfacePoint { point, normal });
        let key = cx.key(label)?;
        cx.write(&cx.get_key(&key)?.statement(&key.1, cx)?);
        nominal.bound_by.push(key.1);
    }
    cx.define::<Nominal>(&name, nominal)
}

/// Evaluates a statement's numbers, noting how they were written.
struct Reader<'a> {
    cx: &'a Context,
    notation: Notation,
    blank: bool,
}

impl Reader<'_> {
    fn shape(&mut self, shape: &Shape) -> Outcome<Geometry> {
        let cx = self.cx;
        match shape {
            Shape::Point { at, normal } => self.placed(Form::Point, None, at, normal),
            Shape::Plane { at, normal } => self.placed(Form::Plane, None, at, normal),
            Shape::EdgePoint { at, normal, surface } => {
                Ok(Geometry { secondary: self.direction(surface)?, ..self.placed(Form::EdgePoint, None, at, normal)? })
            }
            Shape::Line { at, direction, normal } => {
                let line = self.placed(Form::Line { length: None }, None, at, direction)?;
                Ok(Geometry { secondary: self.direction(normal)?, ..line })
            }
            Shape::BoundedLine { start, end, normal } => {
                let (point, direction, length) = self.span(start, end)?;
                let line = Geometry::new(Form::Line { length: Some(length) }, point, direction);
                Ok(Geometry { secondary: self.direction(normal)?, ..line })
            }
            Shape::Circle { side, center, normal, diameter } => {
                let form = Form::Circle { diameter: self.size(diameter)? };
                self.placed(form, Some(*side), center, normal)
            }
            Shape::Arc { side, center, normal, radius, start, sweep, zero } => {
                let form = Form::Arc { radius: self.size(radius)?, start: cx.angle(start)?, sweep: cx.angle(sweep)? };
                let arc = self.placed(form, Some(*side), center, normal)?;
                let zero = zero.as_ref().map_or(Ok(cx.modal.plane.axes()[0]), |zero| self.direction(zero))?;
                Ok(Geometry { secondary: across(&arc.direction, &zero), ..arc })
            }
            Shape::FourPointArc { side, start, middle, end, center } => {
                self.arc_through(*side, [start, middle, end], center)
            }
            Shape::Ellipse { side, focus1, focus2, given, normal, diameter } => {
                let (first, second, diameter) = (self.point(focus1)?, self.point(focus2)?, self.size(diameter)?);
                let (apart, by_minor) = ((second - first).norm(), *given == MajorMinor::Minor);
                if !by_minor && !self.blank && diameter <= apart {
                    return Err(Fault::bad_value(
                        "an ellipse's major diameter must be longer than the way between its foci",
                    ));
                }
                let (major, minor) = match by_minor {
                    true => (diameter.hypot(apart), diameter),
                    false => (diameter, (diameter.powi(2) - apart.powi(2)).max(0.0).sqrt()),
                };
                let direction = self.direction(normal)?;
                let (form, secondary) =
                    (Form::Ellipse { major, minor, by_minor }, across(&direction, &(second - first)));
                Ok(Geometry { form, side: Some(side_of(*side)), point: center(&first, &second), direction, secondary })
            }
            Shape::Slot { side, ends, center, normal, along, length, width } => {
                let ends = match ends {
                    SlotEnds::Round => Ends::Round,
                    SlotEnds::Flat => Ends::Flat,
                    SlotEnds::Open => Ends::Open,
                };
                let form = Form::Slot { ends, length: self.size(length)?, width: self.size(width)? };
                Ok(Geometry { secondary: self.direction(along)?, ..self.placed(form, Some(*side), center, normal)? })
            }
            Shape::Sphere { side, center, diameter, pole, angle } => {
                let latitude = angle.as_ref().map(|angle| cx.angle(angle)).transpose()?;
                let form = Form::Sphere { diameter: self.size(diameter)?, latitude };
                self.notation.long = pole.is_some();
                let pole = pole.as_ref().map(|pole| vector(cx, pole)).transpose()?.flatten().unwrap_or_else(Vector3::z);
                Ok(Geometry { side: Some(side_of(*side)), ..Geometry::new(form, self.point(center)?, pole) })
            }
            Shape::Cylinder { side, at, axis, diameter, length } => {
                let form = Form::Cylinder { diameter: self.size(diameter)?, length: self.extent(length.as_ref())? };
                self.placed(form, Some(*side), at, axis)
            }
            Shape::Cone { side, apex, axis, angle } => {
                let angle = cx.angle(angle)?;
                if !(0.0..TAU / 2.0).contains(&angle) {
                    return Err(Fault::bad_value("a cone's angle must lie between 0 and 180 degrees"));
                }
                self.blank |= angle == 0.0;
                self.placed(Form::Cone { angle }, Some(*side), apex, axis)
            }
            Shape::Torus { side, center, axis, major_diameter, minor_diameter } => {
                let form = Form::Torus { major: self.size(major_diameter)?, minor: self.size(minor_diameter)? };
                self.placed(form, Some(*side), center, axis)
            }
            Shape::ParallelPlanes { side, planes, width } => {
                let form = Form::ParallelPlanes { width: self.size(width)? };
                match planes {
                    PlanePair::Middle { at, normal } => self.placed(form, Some(*side), at, normal),
                    PlanePair::Faces(faces) => Ok(Geometry { form, ..self.faces(*side, faces, 0.0)? }),
                }
            }
            Shape::SymmetricPlanes { side, faces, width } => {
                let width = self.size(width)?;
                self.faces(*side, faces, width)
            }
            Shape::ElongatedCylinder { side, at, normal, axis, size, radius, length } => {
                let (size, radius, length) = (self.size(size)?, self.size(radius)?, self.extent(length.as_ref())?);
                let placed = self.placed(Form::ElongatedCylinder { size, radius, length }, Some(*side), at, normal)?;
                Ok(Geometry { secondary: self.direction(axis)?, ..placed })
            }
            Shape::Prism { side, center, extents } => {
                let widths =
                    [self.size(&extents[0].width)?, self.size(&extents[1].width)?, self.size(&extents[2].width)?];
                let placed = self.placed(Form::Prism { widths }, Some(*side), center, &extents[0].direction)?;
                Ok(Geometry { secondary: self.direction(&extents[1].direction)?, ..placed })
            }
            Shape::CylinderSegment { side, start, end, radius, from, to } => {
                let radius = self.size(radius)?;
                self.segment(*side, [start, end], [from, to], |length, sweep| Form::CylinderSegment {
                    radius,
                    length,
                    sweep,
                })
            }
            Shape::ConeSegment { side, start, end, start_radius, end_radius, from, to } => {
                let radii = [self.distance(start_radius)?, self.distance(end_radius)?];
                self.segment(*side, [start, end], [from, to], |length, sweep| Form::ConeSegment {
                    radii,
                    length,
                    sweep,
                })
            }
            Shape::SphereSegment { side, center, radius, patch } => {
                let radius = self.size(radius)?;
                self.patch(*side, center, patch, |patch| Form::SphereSegment { radius, patch })
            }
            Shape::TorusSegment { side, center, major_radius, minor_radius, patch } => {
                let (major, minor) = (self.size(major_radius)?, self.size(minor_radius)?);
                self.patch(*side, center, patch, |patch| Form::TorusSegment { major, minor, patch })
            }
            Shape::Revolution { side, at, axis, profile, .. } => self.revolution(*side, at, axis, profile),
            Shape::Curve { at, normal, points } => {
                let form = Form::Curve { points: self.surface_points(points.as_deref())? };
                self.placed(form, None, at, normal)
            }
            Shape::Surface { system, points } => {
                self.notation.polar = *system == Some(dmis::System::Polar);
                Ok(Geometry::surface(self.surface_points(points.as_deref())?))
            }
            Shape::Pattern(members) => {
                let members = self.members(members)?;
                let nominals =
                    members.iter().map(|name| cx.get::<Nominal>(&name.as_str().into())).collect::<Outcome<Vec<_>>>()?;
                Ok(Geometry::pattern(members, nominals.iter().map(|nominal| &nominal.geometry)))
            }
            Shape::Compound { form, members } => {
                let members = self.members(members)?;
                let shared = |shared| Form::Compound { shared, members };
                match form {
                    CompoundForm::Axial { at, axis } => self.placed(shared(Shared::Axis), None, at, axis),
                    CompoundForm::Plane { at, normal } => self.placed(shared(Shared::Plane), None, at, normal),
                    CompoundForm::Sphere { center } => {
                        Ok(Geometry::new(shared(Shared::Center), self.point(center)?, Vector3::z()))
                    }
                }
            }
            Shape::Object(parameters) => {
                let printed =
                    |value: &dmis::Any| Ok(Field::from(cx.value(value)?).to_text(cx.modal.units, cx.modal.decimals));
                let parameters = parameters.iter().map(printed).collect::<Outcome<_>>()?;
                Ok(Geometry::new(Form::Object { parameters }, Point3::origin(), Vector3::z()))
            }
            Shape::Geometry { geometry, system } => {
                self.notation.polar = *system == dmis::System::Polar;
                crate::cad::any_point(cx, geometry)
            }
        }
    }

    fn placed(
        &mut self,
        form: Form,
        side: Option<dmis::Side>,
        at: &dmis::Point,
        direction: &dmis::Direction,
    ) -> Outcome<Geometry> {
        Ok(Geometry { side: side.map(side_of), ..Geometry::new(form, self.point(at)?, self.direction(direction)?) })
    }

    fn point(&mut self, point: &dmis::Point) -> Outcome<Point3<f64>> {
        self.notation.polar |= point.system == dmis::System::Polar;
        self.cx.point(point)
    }

    fn direction(&mut self, direction: &dmis::Direction) -> Outcome<Vector3<f64>> {
        vector(self.cx, direction).map(|direction| self.or_blank(direction))
    }

    fn or_blank(&mut self, direction: Option<Vector3<f64>>) -> Vector3<f64> {
        self.blank |= direction.is_none();
        direction.unwrap_or_else(Vector3::z)
    }

    fn distance(&self, length: &dmis::Length) -> Outcome<f64> {
        Some(self.cx.length(length)?)
            .filter(|&value| value >= 0.0)
            .ok_or_else(|| Fault::bad_value("a feature's size cannot be negative"))
    }

    fn size(&mut self, length: &dmis::Length) -> Outcome<f64> {
        self.distance(length).inspect(|&size| self.blank |= size == 0.0)
    }

    /// A length of zero bounds nothing.
    fn extent(&self, length: Option<&dmis::Length>) -> Outcome<Option<f64>> {
        Ok(length.map(|length| self.distance(length)).transpose()?.filter(|&length| length > 0.0))
    }

    fn span(&mut self, start: &dmis::Point, end: &dmis::Point) -> Outcome<(Point3<f64>, Vector3<f64>, f64)> {
        let start = self.point(start)?;
        let along = self.point(end)? - start;
        Ok((start, self.or_blank(along.try_normalize(0.0)), along.norm()))
    }

    fn arc_through(&mut self, side: dmis::Side, points: [&dmis::Point; 3], center: &dmis::Point) -> Outcome<Geometry> {
        let point = self.point(center)?;
        let [start, middle, end] = [self.point(points[0])?, self.point(points[1])?, self.point(points[2])?];
        let direction = self.or_blank((middle - start).cross(&(end - middle)).try_normalize(1e-12));
        let secondary = across(&direction, &(start - point));
        let form = Form::Arc {
            radius: (start - point).norm(),
            start: 0.0,
            sweep: turn_between(&direction, &secondary, &(end - point)),
        };
        self.notation.long = true;
        Ok(Geometry { form, side: Some(side_of(side)), point, direction, secondary })
    }

    /// Symmetric planes whose direction leads from the centre to the first face.
    fn faces(&mut self, side: dmis::Side, faces: &dmis::Faces, width: f64) -> Outcome<Geometry> {
        let (side, point) = (side_of(side), self.point(&faces.center)?);
        let (first, second) = (self.surface_point(&faces.first)?, self.surface_point(&faces.second)?);
        // Outward from the centre plane, whichever way the program's normals point.
        let outward = |face: &SurfacePoint, other: &SurfacePoint| {
            face.normal * face.normal.dot(&(face.point - other.point)).signum()
        };
        let (a, b) = (outward(&first, &second), outward(&second, &first));
        let direction = self.or_blank((a - b).try_normalize(1e-9));
        let draft = (a + b).norm().atan2((a - b).norm());
        self.notation.long = true;
        let secondary = across(&direction, &-(a + b));
        Ok(Geometry { form: Form::SymmetricPlanes { width, draft }, side: Some(side), point, direction, secondary })
    }

    fn segment(
        &mut self,
        side: dmis::Side,
        [start, end]: [&dmis::Point; 2],
        [from, to]: [&dmis::Direction; 2],
        form: impl Fn(f64, f64) -> Form,
    ) -> Outcome<Geometry> {
        let (point, direction, length) = self.span(start, end)?;
        let secondary = across(&direction, &self.direction(from)?);
        let sweep = Some(turn_between(&direction, &secondary, &self.direction(to)?)).filter(|&sweep| sweep > 1e-9);
        Ok(Geometry {
            form: form(length, sweep.unwrap_or(TAU)),
            side: Some(side_of(side)),
            point,
            direction,
            secondary,
        })
    }

    fn patch(
        &mut self,
        side: dmis::Side,
        center: &dmis::Point,
        patch: &dmis::Patch,
        form: impl Fn(Patch) -> Form,
    ) -> Outcome<Geometry> {
        let range = |start, stop| {
            let (start, stop) = (self.cx.angle(start)?, self.cx.angle(stop)?);
            Outcome::Ok([start, if stop < start { stop + TAU } else { stop }])
        };
        let latitude = range(&patch.latitude_start, &patch.latitude_stop)?;
        let longitude = range(&patch.longitude_start, &patch.longitude_stop)?;
        let placed = self.placed(form(Patch { latitude, longitude }), Some(side), center, &patch.pole)?;
        Ok(Geometry { secondary: self.direction(&patch.meridian)?, ..placed })
    }

    fn revolution(
        &mut self,
        side: dmis::Side,
        at: &dmis::Point,
        axis: &dmis::Direction,
        profile: &[dmis::Point],
    ) -> Outcome<Geometry> {
        let placed = self.placed(Form::Point, Some(side), at, axis)?;
        let arms = profile.iter().map(|point| Ok(self.cx.point(point)? - placed.point)).collect::<Outcome<Vec<_>>>()?;
        let radius = |arm: &Vector3<f64>| arm.cross(&placed.direction).norm();
        let widest = arms.iter().max_by(|a, b| radius(a).total_cmp(&radius(b))).unwrap_or(&placed.secondary);
        let profile = arms.iter().map(|arm| [radius(arm), arm.dot(&placed.direction)]).collect();
        Ok(Geometry { form: Form::Revolution { profile }, secondary: across(&placed.direction, widest), ..placed })
    }

    fn surface_point(&mut self, point: &dmis::SurfacePoint) -> Outcome<SurfacePoint> {
        Ok(SurfacePoint { point: self.point(&point.point)?, normal: self.direction(&point.normal)? })
    }

    fn surface_points(&mut self, points: Option<&[dmis::SurfacePoint]>) -> Outcome<Arc<[SurfacePoint]>> {
        points.unwrap_or_default().iter().map(|point| self.surface_point(point)).collect()
    }

    /// The names of a group's members, which must be defined.
    fn members(&self, labels: &[tandem_dmis::label::F]) -> Outcome<Arc<[String]>> {
        let name = |label: &tandem_dmis::label::F| {
            self.cx.name(label).and_then(|name| self.cx.get::<Nominal>(&name).map(|_| name.to_string()))
        };
        labels.iter().map(name).collect()
    }
}

/// A direction as a unit vector; `None` if it is zero.
pub(crate) fn vector(cx: &Context, direction: &dmis::Direction) -> Outcome<Option<Vector3<f64>>> {
    Ok(tandem_metrology::direction(cx.components(direction)?).map(|unit| *unit))
}

fn side_of(side: dmis::Side) -> Side {
    match side {
        dmis::Side::Inner => Side::Inner,
        dmis::Side::Outer => Side::Outer,
    }
}
