//! Features in DMIS output, which is also what `OBTAIN` counts parameters in.

use nalgebra::{Point3, Rotation3, Unit, Vector3};
use tandem_dmis::label::PointRange;
use tandem_dmis::{Label, LabelKind};
use tandem_record::Name;

use super::{
    Ends, Feature, Form, Geometry, Hit, InDmis, Nominal, Notation, Patch, Shared, Side, SurfacePoint, across, hit_range,
};
use crate::engine::{Context, Definition, Labelled, Outcome, Sharing};
use crate::language::WorkPlane;
use crate::output::Line;

impl Labelled for Nominal {
    const KIND: &'static str = "F";
}

impl Definition for Nominal {
    fn statement(&self, name: &Name, cx: &Context) -> Outcome<Line> {
        Ok(Writer::new(cx, "F", name, self.notation).feature(self, &self.geometry).line)
    }
}

impl Labelled for Feature {
    const KIND: &'static str = "FA";
    const SHARING: Sharing = Sharing::Actual;

    fn in_view(self: std::rc::Rc<Self>, cx: &Context) -> std::rc::Rc<Self> {
        self.seen(cx).map_or(self, Into::into)
    }
}

impl Definition for Feature {
    fn statement(&self, name: &Name, cx: &Context) -> Outcome<Line> {
        let actual = self.seen(cx).as_ref().unwrap_or(self).actual.transformed(&cx.frames().actual.inverse());
        let long = self.nominal.notation.long && !matches!(actual.form, Form::Sphere { .. });
        Ok(Writer::new(cx, "FA", name, Notation { long, ..self.nominal.notation }).feature(&self.nominal, &actual).line)
    }
}

/// Passes `F()` or `FA()`, or some of its points, to the output file. An actual also takes its place in the result
/// document anew, in the active coordinate system.
pub(crate) fn output(cx: &Context, label: &Label, points: Option<&PointRange>) -> Outcome {
    match points {
        Some(points) => point_data(cx, label, points).map(|lines| lines.iter().for_each(|line| cx.write(line))),
        None => write(cx, label.kind, &cx.name(label)?),
    }
}

/// As [`output`], for a whole feature that is known by its name.
pub(crate) fn write(cx: &Context, kind: LabelKind, name: &Name) -> Outcome {
    if kind == LabelKind::F {
        cx.write(&cx.get::<Nominal>(name)?.statement(name, cx)?);
    } else {
        let feature = cx.get::<Feature>(name)?;
        feature.report(cx);
        match feature.actual.form {
            Form::Curve { .. } | Form::Surface { .. } | Form::Object { .. } if !feature.hits.is_empty() => {
                write_points(cx, &feature);
            }
            _ => cx.write(&feature.statement(name, cx)?),
        }
    }
    Ok(())
}

/// The `PTDATA` statements of `F()[n,m]` or `FA()[n,m]` (clause 5.3.2.6).
pub(crate) fn point_data(cx: &Context, label: &Label, points: &PointRange) -> Outcome<Vec<Line>> {
    let feature = cx.get::<Feature>(&cx.name(label)?)?;
    let (range, to_active) = (hit_range(cx, &feature, points)?, cx.frames().actual.inverse());
    let line = |index: usize| {
        let (hit, kind) = (feature.hits[index].transformed(&to_active), label.kind.prefix());
        let mut writer = Writer::new(cx, kind, &feature.label, feature.nominal.notation);
        writer.line = writer.line.subscript(index + 1).word(feature.actual.form.word()).word("PTDATA");
        if label.kind == LabelKind::F {
            return writer.at(hit.target.point).line.direction(hit.target.normal);
        }
        let line = if cx.modal.probing.compensate {
            writer.at(hit.contact()).line
        } else {
            writer.line.word("RAWDAT").point(hit.center)
        };
        line.length(2.0 * hit.radius).direction(-hit.normal)
    };
    Ok(range.map(line).collect())
}

/// A feature that is nothing but its points, one to a line.
fn write_points(cx: &Context, feature: &Feature) {
    let (form, to_active) = (&feature.actual.form, cx.frames().actual.inverse());
    let Writer { line, polar, .. } = Writer::new(cx, "FA", &feature.label, feature.nominal.notation);
    let (line, system) = (line.word(form.word()), if polar.is_some() { "POL" } else { "CART" });
    let raw = !cx.modal.probing.compensate || matches!(form, Form::Object { .. });
    cx.write(&match form {
        _ if raw => line.word("RAWDAT"),
        Form::Curve { .. } => line.word(system).direction(to_active * feature.actual.direction),
        _ => line.word(system),
    });
    let as_measured = feature.actual_frame.inverse();
    let row = |hit: &Hit| {
        if raw {
            return Line::new("").point(as_measured * hit.center);
        }
        let row = Writer { line: Line::new(""), polar, long: false, kind: "" }.point(to_active * hit.contact()).line;
        if matches!(form, Form::Surface { .. }) { row.direction(to_active * hit.normal) } else { row }
    };
    feature.hits.iter().for_each(|hit| cx.write(&row(hit)));
    cx.write(&Line::new("ENDAT"));
}

/// Builds a `FEAT` statement in the notation of its nominal.
struct Writer {
    line: Line,
    kind: &'static str,
    polar: Option<WorkPlane>,
    long: bool,
}

impl Writer {
    fn new(cx: &Context, kind: &'static str, name: &Name, notation: Notation) -> Self {
        let polar = notation.polar.then_some(cx.modal.plane);
        Self { line: Line::labelled(kind, name, "FEAT"), kind, polar, long: notation.long }
    }

    fn with(self, add: impl FnOnce(Line) -> Line) -> Self {
        Self { line: add(self.line), ..self }
    }

    fn word(self, word: &'static str) -> Self {
        self.with(|line| line.word(word))
    }

    fn system(self) -> Self {
        let word = if self.polar.is_some() { "POL" } else { "CART" };
        self.word(word)
    }

    fn point(self, point: Point3<f64>) -> Self {
        match self.polar {
            Some(plane) => self.with(|line| line.polar(point, plane)),
            None => self.with(|line| line.point(point)),
        }
    }

    fn at(self, point: Point3<f64>) -> Self {
        self.system().point(point)
    }

    fn direction(self, direction: Vector3<f64>) -> Self {
        self.with(|line| line.direction(direction))
    }

    fn lengths(self, lengths: impl IntoIterator<Item = f64>) -> Self {
        self.with(|line| lengths.into_iter().fold(line, Line::length))
    }

    fn angles(self, angles: impl IntoIterator<Item = f64>) -> Self {
        self.with(|line| angles.into_iter().fold(line, Line::angle))
    }

    fn surface_points(self, points: &[SurfacePoint]) -> Self {
        let start = if points.is_empty() { self } else { self.word("PTDATA") };
        points.iter().fold(start, |writer, at| writer.point(at.point).direction(at.normal))
    }

    fn members(self, members: &[String]) -> Self {
        let kind = self.kind;
        self.with(|line| members.iter().fold(line, |line, member| line.label(kind, &member.as_str().into())))
    }

    fn patch(self, g: &Geometry, patch: Patch) -> Self {
        self.direction(g.direction).angles(patch.latitude).direction(g.secondary).angles(patch.longitude)
    }

    fn faces(self, g: &Geometry, width: f64, draft: f64) -> Self {
        let face = |writer: Self, sign: f64| {
            let outward = g.direction * sign * draft.cos() - g.secondary * draft.sin();
            writer.point(g.point + g.direction * sign * width / 2.0).direction(outward * g.side.map_or(1.0, Side::sign))
        };
        face(face(self.at(g.point), 1.0), -1.0).lengths([width])
    }

    /// `g`, which is `nominal` or its actual.
    fn feature(self, nominal: &Nominal, g: &Geometry) -> Self {
        match &nominal.geom {
            Some(geom) => self.word("GEOM").with(|line| line.label("G", geom)).at(g.point).direction(g.direction),
            None => self.geometry(g),
        }
    }

    fn geometry(self, g: &Geometry) -> Self {
        let turned = |angle| {
            Rotation3::from_axis_angle(&Unit::new_normalize(g.direction), angle) * across(&g.direction, &g.secondary)
        };
        let four_points = self.long && matches!(g.form, Form::Arc { .. });
        let (long, mut head) = (self.long, self.word(g.form.word()));
        if four_points {
            head = head.word("4POINT");
        }
        if let Some(side) = g.side {
            head = head.word(if side == Side::Inner { "INNER" } else { "OUTER" });
        }
        let placed = |head: Self| head.at(g.point).direction(g.direction);
        let span = |head: Self, length: f64| head.at(g.point).point(g.point + g.direction * length);
        match g.form {
            Form::Point | Form::Plane => placed(head),
            Form::EdgePoint => placed(head).direction(g.secondary),
            Form::Line { length: None } => placed(head.word("UNBND")).direction(g.secondary),
            Form::Line { length: Some(length) } => span(head.word("BND"), length).direction(g.secondary),
            Form::Circle { diameter } => placed(head).lengths([diameter]),
            Form::Arc { radius, start, sweep } if four_points => {
                let points = [0.0, 0.5, 1.0].map(|share| g.point + turned(start + sweep * share) * radius);
                points.into_iter().fold(head, Self::point).point(g.point)
            }
            Form::Arc { radius, start, sweep } => {
                placed(head).lengths([radius]).angles([start, sweep]).direction(g.secondary)
            }
            Form::Ellipse { major, minor, by_minor } => {
                let focus = g.secondary * (major.powi(2) - minor.powi(2)).max(0.0).sqrt() / 2.0;
                let (word, diameter) = if by_minor { ("MINOR", minor) } else { ("MAJOR", major) };
                head.at(g.point - focus).point(g.point + focus).word(word).direction(g.direction).lengths([diameter])
            }
            Form::Slot { ends, length, width } => {
                let ends = match ends {
                    Ends::Round => "ROUND",
                    Ends::Flat => "FLAT",
                    Ends::Open => "OPEN",
                };
                placed(head.word(ends)).direction(g.secondary).lengths([length, width])
            }
            Form::Sphere { diameter, latitude } if long => {
                head.at(g.point).lengths([diameter]).direction(g.direction).angles(latitude)
            }
            Form::Sphere { diameter, .. } => head.at(g.point).lengths([diameter]),
            Form::Cylinder { diameter, length } => placed(head).lengths([diameter]).lengths(length),
            Form::Cone { angle } => placed(head).angles([angle]),
            Form::Torus { major, minor } => placed(head).lengths([major, minor]),
            Form::ParallelPlanes { width } if long => head.faces(g, width, 0.0),
            Form::ParallelPlanes { width } => placed(head.word("MIDPL")).lengths([width]),
            Form::SymmetricPlanes { width, draft } => head.faces(g, width, draft),
            Form::ElongatedCylinder { size, radius, length } => {
                placed(head).direction(g.secondary).lengths([size, radius]).lengths(length)
            }
            Form::Prism { widths } => {
                let axes = [g.direction, g.secondary, g.direction.cross(&g.secondary)];
                axes.into_iter()
                    .zip(widths)
                    .fold(head.at(g.point), |writer, (axis, width)| writer.direction(axis).lengths([width]))
            }
            Form::CylinderSegment { radius, length, sweep } => {
                span(head, length).lengths([radius]).direction(g.secondary).direction(turned(sweep))
            }
            Form::ConeSegment { radii, length, sweep } => {
                span(head, length).lengths(radii).direction(g.secondary).direction(turned(sweep))
            }
            Form::SphereSegment { radius, patch } => head.at(g.point).lengths([radius]).patch(g, patch),
            Form::TorusSegment { major, minor, patch } => head.at(g.point).lengths([major, minor]).patch(g, patch),
            Form::Revolution { ref profile } => {
                let points =
                    profile.iter().map(|[radius, height]| g.point + g.secondary * *radius + g.direction * *height);
                points.fold(placed(head).system(), Self::point)
            }
            Form::Curve { ref points } => placed(head).surface_points(points),
            Form::Surface { ref points } => head.system().surface_points(points),
            Form::Pattern { ref members } => head.members(members),
            Form::Compound { shared: Shared::Axis, ref members } => placed(head.word("AXIAL")).members(members),
            Form::Compound { shared: Shared::Plane, ref members } => placed(head.word("PLANE")).members(members),
            Form::Compound { shared: Shared::Center, ref members } => head.word("SPHERE").at(g.point).members(members),
            Form::Object { ref parameters } => head.with(|line| parameters.iter().cloned().fold(line, Line::word)),
        }
    }
}
