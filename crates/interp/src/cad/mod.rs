//! The statements that name CAD geometry, executed against the job's model (clauses 6.26, 6.66, 6.84 and 6.108).
//!
//! Geometry is drawn, so it lies in the `D()` chain like any nominal: where an `EQUATE` puts it, else where the model does.

mod ball;
mod placing;

use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;

use nalgebra::{Isometry3, Point3, Vector3};
use tandem_dmis::Label;
use tandem_dmis::statement::{self as dmis, GeometrySource};
use tandem_model::{Foot, Mesh, Model};
use tandem_record::{Code, Name};

pub(crate) use self::ball::{Ball, construct};
pub(crate) use self::placing::{Equated, equate, tell_of_place, tell_of_system};
use crate::engine::{Context, Definition, Fault, Labelled, Outcome};
use crate::features::{Form, Geometry, SurfacePoint};
use crate::output::Line;

/// A vector whose cosine to a normal is smaller than this says nothing of that normal's sense.
const SQUARE: f64 = 0.01;
/// A point that is further than this from the normal at its foot, in millimetres, has that foot on an edge.
const BESIDE_NORMAL: f64 = 1e-4;
/// Turns that differ by less than this, in radians, are the same.
const SAME_ANGLE: f64 = 1e-6;

/// `G()`
struct Geom {
    line: Line,
    /// `None` for `GEOM/NONE`.
    faces: Option<Faces>,
}

/// Some of a body's surface.
#[derive(Clone)]
struct Faces {
    /// Its place in the model.
    body: usize,
    /// Ranges of triangles, each with how far out of the material its surface is taken to lie.
    entities: Vec<(Vec<Range<usize>>, f64)>,
}

/// The surface of a `G()` in the nominal numbers of one coordinate system.
pub(crate) struct Draft {
    mesh: Arc<Mesh>,
    pose: Isometry3<f64>,
    entities: Vec<(Vec<Range<usize>>, f64)>,
}

/// What a point tells of the way out of the material. The triangles of a mesh may face either way.
#[derive(Clone, Copy)]
pub(crate) enum Side {
    Unknown,
    /// The vector of a constructed point, which may be of no meaning.
    Hinted(Vector3<f64>),
    /// The way that the probe came from.
    Touched(Vector3<f64>),
}

impl Labelled for Geom {
    const KIND: &'static str = "G";
}

impl Definition for Geom {
    fn statement(&self, _: &Name, _: &Context) -> Outcome<Line> {
        Ok(self.line.clone())
    }
}

fn model(cx: &Context) -> Outcome<Arc<Model>> {
    let lack = || Fault::unsupported("this needs a CAD model, and the job has none");
    cx.job.model.borrow().clone().ok_or_else(|| lack().help("give it with --model, or upload it with the program"))
}

/// The body that a program means by the path of a CAD file. Plants convert their files, so the ending does not count.
pub(crate) fn body_at(cx: &Context, path: &str) -> Outcome<usize> {
    let stem = |path: &str| {
        let name = path.rsplit(['/', '\\', ':']).next().unwrap_or(path).trim();
        name.rsplit_once('.').map_or(name, |(stem, _)| stem).to_uppercase()
    };
    let bodies = &model(cx)?.bodies;
    let found = bodies.iter().position(|body| [&body.name, &body.file].iter().any(|own| stem(own) == stem(path)));
    match (found, &bodies[..]) {
        (Some(place), _) => Ok(place),
        (None, [only]) => {
            cx.warn(
                Code::Assumed,
                format!("the model has no body named like '{path}', so {} stands for it", only.name),
            );
            Ok(0)
        }
        (None, _) => Err(Fault::new(Code::Undefined, format!("the model has no body named like '{path}'"))
            .help(format!("give one `name = \"{}\"` in the model file", stem(path)))),
    }
}

/// `GEOM`
pub(crate) fn geom(cx: &Context, statement: &dmis::Geom) -> Outcome {
    let offset = |given: &Option<dmis::Length>| given.as_ref().map_or(Ok(0.0), |given| cx.length(given));
    let faces = match &statement.source {
        GeometrySource::None => None,
        GeometrySource::File(device) => {
            let body = crate::output::devices::cad_body(cx, device)?;
            let all = 0..model(cx)?.bodies[body].mesh.triangles().len();
            Some(Faces { body, entities: vec![(vec![all], 0.0)] })
        }
        GeometrySource::Copy { of, offset: None } => cx.get::<Geom>(&cx.name(of)?)?.faces.clone(),
        GeometrySource::Copy { of, offset: by } => {
            let (mut faces, by) = (faces_of(cx, &cx.name(of)?)?, offset(by)?);
            faces.entities.iter_mut().for_each(|(_, own)| *own += by);
            Some(faces)
        }
        GeometrySource::Entities { of, entities } => {
            let (base, mut chosen) = (faces_of(cx, &cx.name(of)?)?, vec![]);
            for entity in entities {
                chosen.extend(base.entity(cx, &cx.text(&entity.id)?, offset(&entity.offset)?)?);
            }
            Some(Faces { entities: chosen, ..base })
        }
    };
    cx.define(&cx.name(&statement.label)?, Geom { line: cx.evaluated()?, faces })?;
    cx.echo()
}

fn faces_of(cx: &Context, name: &Name) -> Outcome<Faces> {
    let faces = cx.get::<Geom>(name)?.faces.clone();
    faces.ok_or_else(|| Fault::wrong_type(format!("G({name}) is GEOM/NONE, and has no surface")))
}

impl Faces {
    /// Those of its own that have this name, `offset` further out.
    fn entity(&self, cx: &Context, id: &str, offset: f64) -> Outcome<Vec<(Vec<Range<usize>>, f64)>> {
        let (model, mut found) = (model(cx)?, vec![]);
        let named = model.bodies[self.body].mesh.named(id);
        for (ranges, own) in &self.entities {
            let is_inside =
                |part: &&Range<usize>| ranges.iter().any(|range| range.start <= part.start && part.end <= range.end);
            let inside: Vec<_> = named.iter().filter(is_inside).cloned().collect();
            found.extend((!inside.is_empty()).then_some((inside, own + offset)));
        }
        if found.is_empty() {
            let fault = Fault::new(
                Code::Undefined,
                format!("this geometry of {} has no entity '{id}'", model.bodies[self.body].name),
            );
            return Err(fault
                .help("name a STEP face or solid, or its #number, or an object of an OBJ or 3MF file; STL has none"));
        }
        Ok(found)
    }
}

impl Draft {
    /// That of `G(name)` in the active coordinate system; `None` for `GEOM/NONE`.
    pub(crate) fn unless_none(cx: &Context, name: &Name) -> Outcome<Option<Rc<Self>>> {
        cx.get::<Geom>(name)?.faces.is_some().then(|| Self::of(cx, name)).transpose()
    }

    /// That of `G(name)` in the active coordinate system.
    pub(crate) fn of(cx: &Context, name: &Name) -> Outcome<Rc<Self>> {
        let (Faces { body: place, entities }, model) = (faces_of(cx, name)?, model(cx)?);
        let body = &model.bodies[place];
        if !body.mesh.is_exact() {
            let message = format!("{} is a mesh, so its chords are in the numbers that come from G({name})", body.name);
            cx.warn_of(Fault::new(Code::Assumed, message).help("a STEP file has the exact surfaces"));
        }
        let turned = cx.tables().of(cx.tables().active);
        let is_left_behind = turned.carried.nominal.rotation.angle() > SAME_ANGLE
            && turned.carried.nominal.rotation.angle_to(&turned.mount.nominal.rotation) > SAME_ANGLE;
        if is_left_behind && body.table.as_deref() != Some("") {
            let message = format!("a table has turned with ROTNUL, and G({name}) has stayed behind like any nominal");
            cx.warn_of(
                Fault::new(Code::Assumed, message)
                    .help("turn with ROTTOT, or EQUATE it to a system that is made after the turn"),
            );
        }
        Ok(Rc::new(Self { mesh: body.mesh.clone(), pose: placing::pose_of(cx, place, body)?, entities }))
    }

    /// Its point that is nearest to `point`, among the faces that suit `side`.
    pub(crate) fn foot(&self, point: &Point3<f64>, side: Side) -> Option<SurfacePoint> {
        let own = self.pose.inverse_transform_point(point);
        let feet = self.entities.iter().filter_map(|(triangles, offset)| {
            let nearest = || self.mesh.foot(&own, triangles);
            let (foot, way_out) = match side {
                Side::Unknown => (nearest()?, None),
                Side::Hinted(way) => (nearest()?, Some(self.pose.inverse_transform_vector(&way))),
                Side::Touched(way) => {
                    let way = self.pose.inverse_transform_vector(&way);
                    (self.mesh.foot_across(&own, triangles, &way).or_else(nearest)?, Some(way))
                }
            };
            let normal = normal_towards(&own, &foot);
            let is_reversed = way_out.is_some_and(|way| way.dot(&normal) < -SQUARE);
            let faced = if is_reversed { -normal } else { normal };
            // Only STEP can be trusted to know where the material is. A touch outranks even that, as on a sheet's back.
            let outwards = if self.mesh.is_exact() { normal } else { faced };
            let normal = if matches!(side, Side::Touched(_)) { faced } else { outwards };
            Some(SurfacePoint { point: foot.point + outwards * *offset, normal })
        });
        Some(feet.min_by(|a, b| (a.point - own).norm().total_cmp(&(b.point - own).norm()))?.transformed(&self.pose))
    }
}

/// The normal at the foot of `point`. An edge or a corner has many, and there it is the one whose line goes through `point`.
fn normal_towards(point: &Point3<f64>, foot: &Foot) -> Vector3<f64> {
    let away = point - foot.point;
    if away.cross(&foot.normal).norm() <= BESIDE_NORMAL {
        return foot.normal;
    }
    let is_in_material = away.dot(&foot.normal) < -BESIDE_NORMAL;
    if is_in_material { -away.normalize() } else { away.normalize() }
}

pub(crate) fn no_surface() -> Fault {
    Fault::new(Code::Degenerate, "this geometry has no surface with an area")
}

fn point_on(surface: &SurfacePoint) -> Geometry {
    Geometry::new(Form::Point, surface.point, surface.normal)
}

/// `FEAT/GEOM`. Until it is constructed it is any point of its geometry.
pub(crate) fn any_point(cx: &Context, label: &Label) -> Outcome<Geometry> {
    let foot = Draft::of(cx, &cx.name(label)?)?.foot(&Point3::origin(), Side::Unknown);
    Ok(point_on(&foot.ok_or_else(no_surface)?))
}
