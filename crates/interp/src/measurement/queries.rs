//! What `VALUE` and the intrinsic functions tell of features, sensors, tables and motion (clause 6.218).

use std::f64::consts::TAU;

use nalgebra::{Point3, Vector3};
use tandem_dmis::statement::{BoundQuery, Coordinate, FeatureQuery, MountField, Query, Sense, SettingQuery};
use tandem_dmis::{Label, LabelKind};
use tandem_record::Code;

use super::program_to_machine;
use super::settings::Level;
use crate::engine::{Context, Fault, Outcome, carriages};
use crate::features::{Feature, Form, InDmis, Nominal};
use crate::language::Value;
use crate::motion::{self, Table};
use crate::sensors;

/// `PTDATA()`
pub(crate) fn buffered_points(cx: &Context, label: &Label) -> Outcome<Value> {
    let feature = cx.get::<Feature>(&cx.name(label)?)?;
    Ok(Value::Integer(if feature.buffered { feature.hits.len() as i64 } else { 0 }))
}

/// `SCSNS()`
pub(crate) fn sensor_name(cx: &Context) -> Value {
    cx.modal.probing.sensor.as_ref().map_or("", |sensor| &sensor.name).into()
}

pub(crate) async fn value(cx: &mut Context, query: &Query) -> Outcome<Value> {
    if let Query::Goto(coordinate) = query {
        carriages::require_carriage(cx)?;
        let here = motion::locate(cx).await?;
        return position(cx, program_to_machine(cx).inverse_transform_point(&here), coordinate);
    }
    let probing = &cx.modal.probing;
    let rate = |row: usize, motion: usize, unit: bool| {
        let (number, word) = probing.paces.written[row].get(motion).copied().flatten().unwrap_or((0.0, "DEFALT"));
        if unit { Ok(word.into()) } else { Value::finite(number) }
    };
    match query {
        Query::Fedrat { motion, unit } => rate(0, *motion as usize, *unit),
        Query::Aclrat { motion, unit } => rate(1, *motion as usize, *unit),
        Query::Croscl => Ok(probing.moving.crosses.into()),
        Query::Finpos => Ok(probing.moving.fine.into()),
        Query::Prcomp => Ok(probing.compensate.into()),
        Query::Ptbuff => Ok(probing.buffer.into()),
        Query::Scnmod => Ok(probing.scanning.on.into()),
        Query::Tecomp => Ok((probing.thermal.machine || probing.thermal.part.is_some()).into()),
        // No driver reports a deflection, and the standard then asks for zero.
        Query::Deflection => Value::finite(0.0),
        Query::Snslct => Ok(sensor_name(cx)),
        Query::Geoalg(shape) => {
            Ok(probing.fittings.get(shape.word()).map_or("DEFALT", |fitting| fitting.word()).into())
        }
        Query::Ptmeas(coordinate) => {
            let contact = probing
                .last_contact
                .ok_or_else(|| Fault::new(Code::Undefined, "this carriage has taken no touch yet"))?;
            position(cx, cx.frames().actual.inverse_transform_point(&contact), coordinate)
        }
        Query::Snset(setting) => self::setting(cx, *setting),
        Query::Snsmnt(field) => {
            let mount = probing.sensor_mount.unwrap_or_default();
            Value::finite_vector(match field {
                MountField::X => mount * Vector3::x(),
                MountField::Z => mount * Vector3::z(),
                MountField::Length => mount.translation.vector / cx.modal.units.millimetres(),
            })
        }
        Query::Bound { subject, query } if matches!(subject.kind, LabelKind::F | LabelKind::Fa) => {
            bound(cx, subject, query)
        }
        Query::Feature { label, query: FeatureQuery::Points } => {
            Ok(Value::Integer(cx.get::<Feature>(&cx.name(label)?)?.hits.len() as i64))
        }
        Query::Feature { label, query: FeatureQuery::Size(which) } => size(
            cx,
            &*cx.get(&cx.name(label)?)?,
            which.as_ref().map_or(Ok(1), |which| cx.count(which, "the number of the size"))?,
        ),
        Query::Table { label, sense } => {
            let counter = cx.get::<Table>(&cx.name(label)?)?.reading();
            Value::finite((if *sense == Sense::Ccw { counter } else { 0.0 - counter }).rem_euclid(TAU).to_degrees())
        }
        Query::Sensor { label, tip } => cx.length_value(sensors::diameter(cx, label, tip.as_ref())?),
        Query::Wrist { label, angle } => {
            let (wrist, name) = (cx.name(label)?, cx.text(angle)?);
            let missing =
                || Fault::new(Code::Undefined, format!("the selected sensor has no angle '{name}' on SW({wrist})"));
            cx.angle_value(sensors::selected(cx)?.angle(&wrist, &name).ok_or_else(missing)?)
        }
        _ => Err(Fault::unsupported("Tandem does not give this VALUE")),
    }
}

fn position(cx: &Context, point: Point3<f64>, coordinate: &Coordinate) -> Outcome<Value> {
    match coordinate {
        Coordinate::Axis(axis) => cx.length_value(point[*axis as usize]),
        Coordinate::Position => Value::finite_vector(point.coords / cx.modal.units.millimetres()),
    }
}

fn setting(cx: &Context, setting: SettingQuery) -> Outcome<Value> {
    let distances = &cx.modal.probing.distances;
    let label =
        |level: &Option<Level>| Ok(level.as_ref().and_then(|level| level.label.as_deref()).unwrap_or("").into());
    let distance = |level: &Option<Level>| cx.length_value(level.as_ref().map_or(0.0, |level| level.distance));
    match setting {
        SettingQuery::Approach => cx.length_value(distances.approach),
        SettingQuery::Retract => cx.length_value(distances.retract),
        SettingQuery::Search => cx.length_value(distances.search),
        SettingQuery::Clearance => label(&distances.clearance),
        SettingQuery::ClearanceDistance => distance(&distances.clearance),
        SettingQuery::Depth => label(&distances.depth),
        SettingQuery::DepthDistance => distance(&distances.depth),
    }
}

fn bound(cx: &Context, subject: &Label, query: &BoundQuery) -> Outcome<Value> {
    let name = cx.name(subject)?;
    let nominal = if subject.kind == LabelKind::F {
        cx.get::<Nominal>(&name)?
    } else {
        cx.get::<Feature>(&name)?.nominal.clone()
    };
    Ok(match query {
        BoundQuery::Count => Value::Integer(nominal.bound_by.len() as i64),
        BoundQuery::Plane(which) => {
            let plane = cx
                .count(which, "the number of the plane")?
                .checked_sub(1)
                .and_then(|place| nominal.bound_by.get(place));
            plane.map_or("NONE", |plane| plane).into()
        }
    })
}

/// A feature's sizes count from 1, in the order of its `FEAT` statement.
fn size(cx: &Context, feature: &Feature, which: usize) -> Outcome<Value> {
    let form = &feature.actual.form;
    let sizes = match *form {
        Form::Cone { angle } if which == 1 => return cx.angle_value(angle),
        Form::Arc { radius, .. } | Form::CylinderSegment { radius, .. } | Form::SphereSegment { radius, .. } => {
            vec![radius]
        }
        Form::Slot { length, width, .. } => vec![length, width],
        Form::Torus { major, minor } | Form::TorusSegment { major, minor, .. } => vec![major, minor],
        Form::ElongatedCylinder { size, radius, length } => [size, radius].into_iter().chain(length).collect(),
        Form::Prism { widths } => widths.to_vec(),
        Form::ConeSegment { radii, .. } => radii.to_vec(),
        _ => form.diameter().into_iter().chain(form.width()).chain(form.axial_length()).collect(),
    };
    let missing =
        || Fault::bad_value(format!("FA({}) is a {}, which has no size number {which}", feature.label, form.word()));
    cx.length_value(*which.checked_sub(1).and_then(|place| sizes.get(place)).ok_or_else(missing)?)
}
