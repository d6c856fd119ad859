//! `DATSET`, `ROTATE` and `TRANS`: coordinate systems from directions and origins.

use nalgebra::UnitQuaternion;
use tandem_dmis::Label;
use tandem_dmis::statement::{Datset, DatumRole, FrameSource, Rotate, Rotation, ShiftAmount, Trans};
use tandem_gdt::{Measured, unit};
use tandem_metrology::{Direction, Element, Frame, Point, Vector, centroid, frame_from_axes};
use tandem_record::Code;

use super::{Axial, Frames};
use crate::engine::{Context, Fault, Outcome};
use crate::features::{Form, Geometry};
use crate::output::Field;

/// Directions nearer to parallel than this sine give no third direction.
const PARALLEL: f64 = 1e-3;

/// One of the two chains of coordinate systems.
#[derive(Clone, Copy, PartialEq)]
enum Chain {
    Nominal,
    Actual,
}

impl Chain {
    fn geometry(self, feature: &Measured) -> &Geometry {
        if self == Self::Nominal { &feature.drawn } else { &feature.actual }
    }
}

/// Builds the same change in both chains. Where the nominals alone fix none, they follow the actuals.
fn in_both_chains(build: impl Fn(Chain) -> Outcome<Frame>) -> Outcome<Frames> {
    let actual = build(Chain::Actual)?;
    Ok(Frames { nominal: build(Chain::Nominal).unwrap_or(actual), actual })
}

/// The coordinate of `feature` along `axis`.
///
/// A plane that is drawn square to the axis is taken at the middle of its hits, so that its tilt has no lever. So
/// is an axis whose own point is remote.
fn coordinate(cx: &Context, feature: &Measured, chain: Chain, axis: &Direction) -> Outcome<f64> {
    let geometry = chain.geometry(feature);
    let open = match geometry.reduced() {
        Ok(Element::Plane(_, normal)) if chain == Chain::Actual && normal.cross(axis).norm() < 0.05 => {
            return Ok(axis.dot(&feature.element().map_or(geometry.point, |plane| plane.point()).coords));
        }
        Ok(Element::Plane(_, normal)) => normal.dot(axis).abs() < 0.05,
        Ok(Element::Line(_, along)) if chain == Chain::Actual && along.dot(axis).abs() < 0.05 && is_remote(feature) => {
            return Ok(axis.dot(&feature.element().map_or(geometry.point, |line| line.point()).coords));
        }
        Ok(Element::Line(_, along)) => {
            matches!(geometry.form, Form::Line { length: None }) && along.cross(axis).norm() < 0.05
        }
        Ok(Element::Point(_)) => false,
        Err(_) if matches!(geometry.form, Form::Pattern { .. }) => false,
        Err(error) => return Err(super::degenerate(&feature.name, &error)),
    };
    if open && chain == Chain::Actual {
        cx.warn(
            Code::Assumed,
            format!("{} runs along an axis whose origin it is to set; its own point is used", feature.name),
        );
    }
    Ok(axis.dot(&geometry.point.coords))
}

/// Whether the point of an axis is far from its hits, as a nominal's is before the first alignment.
fn is_remote(feature: &Measured) -> bool {
    let points = feature.all_points();
    let middle = centroid(points.iter().copied());
    let reach = points.iter().map(|point| (point - middle).norm()).fold(0.0, f64::max);
    let is_cone = matches!(feature.actual.form, Form::Cone { .. });
    feature.evidence.is_surface && !is_cone && (feature.actual.point - middle).norm() > 3.0 * reach
}

fn main_direction(feature: &Measured, chain: Chain) -> Outcome<Direction> {
    match chain.geometry(feature) {
        Geometry { form: Form::Surface { .. } | Form::Object { .. }, .. } => {
            Err(Fault::wrong_type(format!("{} has no direction", feature.name)))
        }
        geometry => Ok(unit(geometry.direction)),
    }
}

/// The direction in which `feature` points as seen along `axis`: its own, or else a slot's or an ellipse's length.
fn direction_across(feature: &Measured, chain: Chain, axis: &Direction) -> Outcome<Vector> {
    let geometry = chain.geometry(feature);
    let own = *main_direction(feature, chain)?;
    // The normal of an outline that lies across the axis leans only by its measuring error.
    let least = if geometry.as_point().is_some() { 0.2 } else { PARALLEL };
    let lengthwise = geometry.as_line().map(|(_, along)| along);
    [Some(own), lengthwise].into_iter().flatten().find(|direction| direction.cross(axis).norm() > least).ok_or_else(
        || {
            Fault::new(
                Code::Degenerate,
                format!("{} points along the first axis, so it cannot set a second", feature.name),
            )
            .help("construct a line through two features and align to that")
        },
    )
}

/// The way from `pivot` to a hole that is parallel to `axis`, and so has no direction to offer but the one in which it lies.
fn bearing(pivot: Option<Point>, hole: &Measured, chain: Chain, axis: &Direction) -> Option<Vector> {
    Some(chain.geometry(hole).as_point()? - pivot?).filter(|way| way.cross(axis).norm() > 0.1)
}

/// The rotation that takes the axes named `first` and `second` to the given directions.
fn rotation(first: (Direction, Direction), second: Option<(Direction, Vector)>) -> Outcome<UnitQuaternion<f64>> {
    let axes = |z, x| frame_from_axes(Point::origin(), z, x).rotation;
    match second {
        Some((axis, _)) if axis.dot(&first.0) != 0.0 => {
            Err(Fault::bad_value("the two directions must name different axes"))
        }
        Some((axis, towards)) => Ok(axes(first.1, towards) * axes(first.0, *axis).inverse()),
        None => {
            // The other axes move as little as they can; a half turn is taken about the next axis.
            let next = Vector::new(first.0.z, first.0.x, first.0.y);
            let half_turn = UnitQuaternion::from_scaled_axis(next * std::f64::consts::PI);
            let flip = if first.0.dot(&first.1) < -0.9 { half_turn } else { UnitQuaternion::identity() };
            let (from, to) = (flip * first.0, first.1);
            let between = nalgebra::Quaternion::from_parts(1.0 + from.dot(&to), from.cross(&to));
            Ok(UnitQuaternion::new_normalize(between) * flip)
        }
    }
}

/// The least turn beyond the expected one that takes a feature's drawn direction to its actual one.
fn tilt_of(feature: &Measured) -> Frame {
    let turn =
        UnitQuaternion::rotation_between(&(feature.expected * feature.drawn.direction), &feature.actual.direction);
    Frame::from_parts(Default::default(), turn.unwrap_or_default()) * feature.expected
}

fn from_datums(cx: &Context, roles: &[DatumRole]) -> Outcome<Frames> {
    let mut datums = roles.iter().map(|role| cx.measured(&role.datum)).collect::<Outcome<Vec<_>>>()?;
    // The first direction says which way is up for the edges among the others.
    let primary = roles.iter().position(|role| role.direction.is_some());
    let tilt = primary.map_or(Frame::identity(), |place| tilt_of(&datums[place]));
    for (place, datum) in datums.iter_mut().enumerate() {
        if Some(place) != primary {
            *datum = datum.clone().upright(&tilt);
        }
    }
    in_both_chains(|chain| {
        let mut directed = roles.iter().zip(&datums).filter_map(|(role, datum)| Some((role.direction?.axis(), datum)));
        let mut frame = Frame::identity();
        if let Some((axis, datum)) = directed.next() {
            let first = main_direction(datum, chain)?;
            let pivots = roles.iter().zip(&datums).filter(|(role, _)| role.origins.len() > 1);
            let pivot = pivots.filter_map(|(_, datum)| chain.geometry(datum).as_point()).next();
            let second = directed.next().map(|(axis, datum)| {
                let own = direction_across(datum, chain, &first);
                own.or_else(|fault| bearing(pivot, datum, chain, &first).ok_or(fault)).map(|towards| (axis, towards))
            });
            frame.rotation = rotation((axis, first), second.transpose()?)?;
        }
        for (role, datum) in roles.iter().zip(&datums) {
            for axis in role.origins.iter().map(|origin| frame.rotation * origin.axis()) {
                let by = coordinate(cx, datum, chain, &axis)? - axis.dot(&frame.translation.vector);
                frame.translation.vector += *axis * by;
            }
        }
        Ok(frame)
    })
}

pub(crate) fn datset(cx: &mut Context, Datset { label, frame }: &Datset) -> Outcome {
    let change = match frame {
        FrameSource::Machine => cx.frames().inverse() * cx.tables().mount().inverse(),
        FrameSource::Matrix(matrix) => Frames::both(cx.matrix(matrix)?.inverse()),
        FrameSource::Datums(roles) => from_datums(cx, roles)?,
        FrameSource::DatumFrame { tolerance, tier, primary, secondary } => {
            let used = crate::tolerances::reference_frame(cx, tolerance, *tier)?;
            let turn = |pose: &Frame| {
                rotation((primary.axis(), pose * Vector::z_axis()), Some((secondary.axis(), pose * Vector::x())))
            };
            let named = |pose: Frame| turn(&pose).map(|rotation| Frame::from_parts(pose.translation, rotation));
            cx.frames().inverse() * Frames { nominal: named(used.nominal)?, actual: named(used.actual)? }
        }
    };
    cx.echo()?;
    cx.establish(label, change)?;
    if matches!(frame, FrameSource::Machine) { cx.keep_on_the_bed(label) } else { Ok(()) }
}

pub(crate) fn rotate(cx: &mut Context, Rotate { label, axis, by }: &Rotate) -> Outcome {
    let axis = axis.axis();
    let change = match by {
        Rotation::Angle(angle) => Frames::both(Frame::rotation(*axis * cx.angle(angle)?)),
        Rotation::Align { with, direction } => {
            let feature = cx.measured(with)?.upright(&Frame::identity());
            in_both_chains(|chain| {
                let to_center = bearing(Some(Point::origin()), &feature, chain, &axis);
                let towards = direction_across(&feature, chain, &axis).or_else(|fault| to_center.ok_or(fault))?;
                Ok(Frame::from_parts(Default::default(), rotation((axis, axis), Some((direction.axis(), towards)))?))
            })?
        }
    };
    cx.echo()?;
    cx.establish(label, change)
}

pub(crate) fn trans(cx: &mut Context, Trans { label, shifts }: &Trans) -> Outcome {
    let (mut change, mut line) = (Frames::default(), cx.evaluated()?);
    for (k, shift) in shifts.iter().enumerate().rev() {
        let axis = shift.origin.axis();
        let along = |distance: f64| Frame::from(*axis * distance);
        let step = match &shift.by {
            ShiftAmount::Length(length) => Frames::both(along(cx.length(length)?)),
            ShiftAmount::To(label) => to_feature(cx, label, &axis)?,
            by => {
                let radius = crate::sensors::selected(cx)?.radius();
                line.fields.insert(2 * k + 2, Field::Length(radius));
                Frames::both(along(if matches!(by, ShiftAmount::TipRadius) { radius } else { -radius }))
            }
        };
        change = change * step;
    }
    if line.fields.len() > 2 * shifts.len() {
        cx.write(&line)
    } else {
        cx.echo()?
    }
    cx.establish(label, change)
}

fn to_feature(cx: &Context, label: &Label, axis: &Direction) -> Outcome<Frames> {
    let feature = cx.measured(label)?.upright(&Frame::identity());
    in_both_chains(|chain| Ok(Frame::from(**axis * coordinate(cx, &feature, chain, axis)?)))
}
