//! Best fits through features, and copies of them (input formats 1 and 11).

use tandem_dmis::{Label, label};
use tandem_record::Code;

use super::{Goal, evidence};
use crate::engine::{Context, Fault, Outcome};
use crate::features::{Form, Geometry, Hit, InDmis, Made, Operand, SurfacePoint, across, centroid, selected_hits};
use crate::measurement::{self, Taken, fit};

pub(super) async fn best_fit(cx: &mut Context, goal: &Goal, from: &[label::IndexedFeature]) -> Outcome<Made> {
    if from.iter().any(|label| label.points.is_some() != from[0].points.is_some()) {
        return Err(Fault::wrong_type("a best fit takes either whole features or points of features, not both"));
    }
    let mut hits = vec![];
    for label in from {
        match &label.points {
            Some(points) => hits.extend(selected_hits(cx, label, points)?),
            None => hits.extend(points_of(cx, goal, &Operand::read(cx, label)?)?),
        }
    }
    let taken = evidence::of_best_fit(cx, goal, from)?;
    let mut made = fit(cx, &goal.name, &goal.nominal, hits, taken).await?;
    if let Form::Arc { .. } | Form::Line { .. } = made.geometry.form {
        made.geometry = measurement::bounded_by(&made.geometry, &made.hits);
    }
    Ok(made)
}

/// What a feature adds to a best fit: its point, a free form's points, or the hits of a piece of the line or plane.
fn points_of(cx: &Context, goal: &Goal, operand: &Operand) -> Outcome<Vec<Hit>> {
    let Operand { geometry, drawn, .. } = operand;
    match (&geometry.form, &goal.drawn().form, operand.hits(cx)) {
        (Form::Curve { points } | Form::Surface { points }, ..) => Ok(points.iter().copied().map(Hit::at).collect()),
        (Form::Line { .. } | Form::Plane, Form::Plane, Ok(hits)) | (Form::Line { .. }, Form::Line { .. }, Ok(hits)) => {
            Ok(hits.into_iter().map(|hit| Hit { center: hit.surface, radius: 0.0, ..hit }).collect())
        }
        _ => {
            let mut target =
                SurfacePoint { point: drawn.as_point().unwrap_or(drawn.center()), normal: drawn.direction };
            // A hole's centre was aimed at as deep as its wall was, and a point wherever on its surface its touch was.
            if let Ok(hits) = operand.hits(cx) {
                let aside = centroid(hits.iter().map(|hit| hit.target.point)) - target.point;
                let along_normal = drawn.direction * drawn.direction.dot(&aside);
                if drawn.form.is_outline() {
                    target.point += along_normal;
                } else if drawn.form == Form::Point && hits.len() == 1 {
                    target.point += aside - along_normal;
                }
            }
            Ok(vec![Hit { target, ..Hit::at(SurfacePoint { point: operand.middle(cx)?, normal: geometry.direction }) }])
        }
    }
}

/// `TR`. With a coordinate system, the copy has in the active one the numbers that its source has in that one.
pub(super) async fn transform(cx: &mut Context, goal: &Goal, of: &Label, frame: Option<&Label>) -> Outcome<Made> {
    let source = Operand::read(cx, of)?;
    let seen_from = frame.map(|label| crate::frames::named(cx, label)).transpose()?;
    let moved = seen_from.map(|frame| frame.inverse() * cx.frames().actual).unwrap_or_default();
    let (hits, form) = (source.hits(cx).unwrap_or_default(), source.feature.as_ref().and_then(|feature| feature.form));
    let evidence = source.feature.as_ref().map(|feature| feature.evidence.transformed(&cx.frames().actual.inverse()));
    let copy = Made { geometry: source.geometry.clone(), hits, form, evidence: evidence.unwrap_or_default() };
    let Made { geometry, hits, evidence, .. } = copy.transformed(&moved);
    let (wanted, given) = (&goal.drawn().form, &geometry.form);

    let is_alike = wanted.word() == given.word();
    let refits = if is_alike {
        cx.modal.probing.fittings.contains_key(wanted.word())
    } else {
        given.is_free() || wanted.is_free()
    };
    if refits && !hits.is_empty() {
        let taken = if evidence.is_surface { Taken::ByProgram } else { Taken::AsCentres(evidence.fixes.up()) };
        return fit(cx, &goal.name, &goal.nominal, hits, taken).await;
    }
    if is_alike {
        return Ok(Made { geometry, hits, form, evidence });
    }
    let cast = cast(cx, goal, &Operand { geometry: geometry.clone(), ..source })?;
    Ok(Made { evidence: evidence::of_cast(&cast, &geometry, &hits, evidence), ..Made::exactly(cast) })
}

/// A feature of the nominal's type with whatever `source` has in common with it.
fn cast(cx: &Context, goal: &Goal, source: &Operand) -> Outcome<Geometry> {
    let (drawn, given) = (goal.drawn(), &source.geometry);
    let (point, direction) = match drawn.form {
        Form::Line { .. } | Form::Cylinder { .. } => {
            given.as_line().map_or_else(|| Outcome::Ok((given.point, source.direction()?)), Ok)?
        }
        Form::Point | Form::Plane | Form::Sphere { .. } | Form::Circle { .. } | Form::Arc { .. } => {
            (given.as_point().unwrap_or(given.center()), source.direction()?)
        }
        _ => return Err(source.is_not(&format!("a {}", drawn.form.word()))),
    };
    let direction = if matches!(given.form, Form::Sphere { .. }) { drawn.direction } else { goal.signed(direction) };
    let mut form = drawn.form.clone();
    match (&mut form, given.form.diameter()) {
        (Form::Circle { diameter } | Form::Sphere { diameter, .. } | Form::Cylinder { diameter, .. }, Some(size)) => {
            *diameter = size
        }
        (Form::Arc { radius, .. }, Some(size)) => *radius = size / 2.0,
        (form, None) if form.diameter().is_some() => {
            cx.warn(
                Code::Assumed,
                format!("{} has no diameter, so FA({}) has that of its nominal", source.label, goal.name),
            );
        }
        _ => {}
    }
    let slide = form.axial_length().map_or(0.0, |_| direction.dot(&(drawn.point - point)));
    Ok(Geometry {
        form,
        side: drawn.side,
        point: point + direction * slide,
        direction,
        secondary: across(&direction, &drawn.secondary),
    })
}
