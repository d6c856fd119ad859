//! Groups of features: patterns and compounds (input format 14).

use std::rc::Rc;

use tandem_dmis::LabelKind;
use tandem_record::{Code, Name};

use super::Goal;
use crate::engine::{Context, Fault, Outcome};
use crate::features::{Feature, Form, Geometry, Hit, InDmis, Made, Nominal, Operand, Shared, SurfacePoint, centroid};
use crate::measurement::fit_plainly;

/// Nominals that are nearer than this, in millimetres, to one plane or axis are meant to be on it.
const DRAWN_AS_ONE: f64 = 0.05;

/// The actuals of the features that a pattern's or a compound's nominal lists.
pub(super) fn members(cx: &Context, goal: &Goal) -> Outcome<Vec<Rc<Feature>>> {
    match &goal.drawn().form {
        Form::Pattern { members } | Form::Compound { members, .. } => {
            members.iter().map(|name| cx.get(&name.as_str().into())).collect()
        }
        form => Err(Fault::wrong_type(format!("a {} has no members to BUILD it from", form.word()))),
    }
}

/// A pattern needs no `CONST`: its actual is that of its members, as they were last measured (clause 6.131).
pub(crate) fn gather_pattern(cx: &Context, name: &Name) -> Outcome {
    let Some(nominal) = cx.find::<Nominal>(name)? else { return Ok(()) };
    let Form::Pattern { members: names } = &nominal.geometry.form else { return Ok(()) };
    let earlier = cx.find::<Feature>(name)?;
    let is_of_these =
        |pattern: &Feature| pattern.members.iter().map(|member| &*member.label).eq(names.iter().map(String::as_str));
    if earlier.as_ref().is_some_and(|pattern| !is_of_these(pattern)) {
        return Ok(());
    }
    let goal = Goal { name: name.clone(), nominal: nominal.clone() };
    let members = match members(cx, &goal) {
        // One that was recalled brings its members with it.
        Err(_) if earlier.is_some() => return Ok(()),
        members => members?,
    };
    if earlier.is_some_and(|pattern| pattern.members.iter().zip(&members).all(|(then, now)| Rc::ptr_eq(then, now))) {
        return Ok(());
    }
    let made = build(cx, &goal, &members)?;
    Feature { members, ..goal.into_feature(cx, made) }.store(cx)
}

/// A compound's members are fitted as one, whatever their nominals say.
fn warn_of_steps(cx: &Context, goal: &Goal, members: &[Rc<Feature>]) -> Outcome {
    let mut drawn = vec![];
    for member in members {
        drawn.extend(cx.measured_by_name(LabelKind::Fa, &member.label)?.drawn.reduced());
    }
    let Some(first) = drawn.first().filter(|first| first.direction().is_some()) else { return Ok(()) };
    let step = drawn.iter().map(|other| first.offset(&other.point()).norm()).fold(0.0, f64::max);
    if step > DRAWN_AS_ONE {
        let message = format!("the members of FA({}) are drawn {step:.2} mm apart, but are fitted as one", goal.name);
        cx.warn_of(
            Fault::new(Code::Assumed, message).help("use datum targets or a pattern, which keep their drawn places"),
        );
    }
    Ok(())
}

pub(super) fn build(cx: &Context, goal: &Goal, members: &[Rc<Feature>]) -> Outcome<Made> {
    if matches!(goal.drawn().form, Form::Compound { .. }) {
        warn_of_steps(cx, goal, members)?;
    }
    let (drawn, members) =
        (goal.drawn(), members.iter().map(|member| Operand::actual(cx, member.clone())).collect::<Vec<_>>());
    let (common, points) = match &drawn.form {
        Form::Compound { shared: Shared::Axis, .. } => {
            (Form::Line { length: None }, members.iter().map(|of| axis_points(cx, of)).collect())
        }
        Form::Compound { shared: Shared::Plane, .. } => {
            (Form::Plane, members.iter().map(|of| plane_points(cx, of)).collect::<Outcome<Vec<_>>>())
        }
        Form::Pattern { .. } => {
            let names =
                members.iter().flat_map(|member| &member.feature).map(|member| member.label.to_string()).collect();
            return Ok(Made::exactly(Geometry::pattern(names, members.iter().map(|member| &member.geometry))));
        }
        _ => {
            let centers = members.iter().map(Operand::point).collect::<Outcome<Vec<_>>>()?;
            return Ok(Made::exactly(Geometry { point: centroid(centers), ..drawn.clone() }));
        }
    };
    let hits =
        points?.into_iter().flatten().map(|point| Hit::at(SurfacePoint { point, normal: drawn.direction })).collect();
    let mut made = fit_plainly(&goal.name, &Geometry { form: common, ..drawn.clone() }, hits)?;
    let is_touched_face = |member: &Operand| {
        member.geometry.form == Form::Plane && member.feature.as_ref().is_some_and(|own| own.evidence.is_surface)
    };
    made.evidence.is_surface =
        members.iter().all(is_touched_face) && matches!(drawn.form, Form::Compound { shared: Shared::Plane, .. });
    Ok(Made { geometry: Geometry { form: drawn.form.clone(), ..made.geometry }, ..made })
}

/// The ends of a member's axis, over its length or else its hits; or the centre of a circle.
fn axis_points(cx: &Context, member: &Operand) -> Outcome<Vec<nalgebra::Point3<f64>>> {
    let Some((point, direction)) = member.geometry.as_line() else { return Ok(vec![member.point()?]) };
    let hits = member.hits(cx).unwrap_or_default();
    let heights = || hits.iter().map(|hit| direction.dot(&(hit.surface - point)));
    let ends = match member.geometry.form.axial_length() {
        Some(length) => vec![0.0, length],
        None => vec![heights().reduce(f64::min).unwrap_or(0.0), heights().reduce(f64::max).unwrap_or(0.0)],
    };
    Ok(ends.into_iter().map(|height| point + direction * height).collect())
}

/// A plane's hits; for one that has none, a small triangle in it.
fn plane_points(cx: &Context, member: &Operand) -> Outcome<Vec<nalgebra::Point3<f64>>> {
    member.plane()?;
    Ok(match member.hits(cx) {
        Ok(hits) if matches!(member.geometry.form, Form::Plane) => hits.iter().map(|hit| hit.surface).collect(),
        _ => [[1.0, 0.0], [-0.5, 1.0], [-0.5, -1.0]]
            .map(|[x, y]| member.geometry.pose() * nalgebra::Point3::new(x, y, 0.0))
            .to_vec(),
    })
}
