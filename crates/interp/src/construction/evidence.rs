//! The evidence of a constructed feature, which is that of its sources. It is in the active coordinate system.

use nalgebra::{Isometry3, Translation3, UnitQuaternion, Vector3};
use tandem_dmis::label::IndexedFeature;
use tandem_dmis::statement::Construction;
use tandem_dmis::{Label, LabelKind};
use tandem_gdt::{Measured, Source};
use tandem_record::Code;

use super::{Goal, onto_plane};
use crate::engine::{Context, Fault, Outcome};
use crate::features::{Evidence, Fixes, Form, Geometry, Hit, Operand, SurfacePoint};
use crate::measurement::Taken;

/// The cosine of 45 degrees. A depth that is nearer than this to a line's direction, or a plane's normal, is not across it.
const NOT_ACROSS: f64 = std::f64::consts::FRAC_1_SQRT_2;

/// A source of which only its point is used. That of a bore has no depth, as a circle's has none.
fn point_source(cx: &Context, label: &IndexedFeature) -> Outcome<Measured> {
    if label.points.is_some() {
        let point = Operand::read_indexed(cx, label)?.geometry;
        let evidence = Evidence { fixes: Fixes::Along(point.direction), ..Evidence::default() };
        return Ok(Measured { evidence, source: Source::Actual, ..Measured::nominal(cx.name(label)?, point) });
    }
    let mut source = cx.measured(label)?;
    if matches!(source.actual.form, Form::Cylinder { .. }) && source.point_count() > 0 {
        source.evidence.fixes = Fixes::Across(source.actual.direction);
    }
    Ok(source)
}

/// A direction in which none of `sources` knows its place. That of single touches is taken across the `line` through them.
fn common_depth(sources: &[Measured], line: Option<Vector3<f64>>) -> Option<Vector3<f64>> {
    let candidate = |source: &Measured| match source.evidence.fixes {
        Fixes::Across(up) => Some(up),
        Fixes::Along(normal) => line?.cross(&normal).try_normalize(NOT_ACROSS),
        Fixes::All => None,
    };
    let up = sources.iter().find_map(candidate)?;
    sources.iter().all(|source| source.evidence.fixes.is_blind_along(&up)).then_some(up)
}

/// Whether the points of a best fit are touches on its own surface, or the centres of other features.
pub(super) fn of_best_fit(cx: &Context, goal: &Goal, from: &[IndexedFeature]) -> Outcome<Taken> {
    if from.iter().all(|label| label.points.is_some() && label.kind == LabelKind::Fa) {
        return Ok(Taken::ByProgram);
    }
    let whole = from.iter().filter(|label| label.points.is_none());
    let sources = whole.map(|label| point_source(cx, label)).collect::<Outcome<Vec<_>>>()?;
    let is_touched = |source: &Measured| source.evidence.is_surface && source.actual.side.is_none();
    if !sources.is_empty() && sources.iter().all(is_touched) {
        return Ok(Taken::ByProgram);
    }
    let drawn = goal.drawn();
    let line = Some(drawn.direction).filter(|_| matches!(drawn.form, Form::Line { .. }));
    let have_depth = sources.iter().all(|source| source.evidence.has_depth);
    let up = common_depth(&sources, line).filter(|_| !(have_depth && line.is_some()));
    if drawn.form == Form::Plane && !have_depth && up.is_some_and(|up| up.dot(&drawn.direction).abs() > NOT_ACROSS) {
        let message = format!(
            "FA({}) goes through centres that lie as deep as the probe was sent, so no result on it could have failed",
            goal.name
        );
        cx.warn_of(Fault::new(Code::Assumed, message).help("project them onto a measured plane, or measure the face"));
    }
    Ok(Taken::AsCentres(up))
}

/// That of a feature of another type than its `source`, which had these `hits`.
pub(super) fn of_cast(cast: &Geometry, source: &Geometry, hits: &[Hit], mut evidence: Evidence) -> Evidence {
    let own = hits.iter().map(|hit| SurfacePoint { point: hit.surface, normal: hit.normal });
    evidence.points.extend(own);
    let is_same_wall = cast.form.is_outline() && source.form.is_outline();
    if is_same_wall {
        return evidence;
    }
    let reach = if has_extent(cast) { [evidence.points, evidence.reach].concat() } else { vec![] };
    let fixes = if matches!(cast.form, Form::Point) { evidence.fixes } else { Fixes::All };
    Evidence { reach: without_normals(reach), fixes, has_depth: evidence.has_depth, ..Evidence::default() }
}

fn has_extent(geometry: &Geometry) -> bool {
    matches!(geometry.form, Form::Line { .. } | Form::Plane | Form::Cylinder { .. })
}

fn without_normals(points: Vec<SurfacePoint>) -> Vec<SurfacePoint> {
    points.into_iter().map(|at| SurfacePoint { normal: Vector3::zeros(), ..at }).collect()
}

/// That of a feature that `method` has `made` without a fit.
pub(super) fn of_exact(cx: &Context, method: &Construction, made: &Geometry) -> Outcome<Evidence> {
    let sources = sources(cx, method)?;
    let is_line = matches!(made.form, Form::Line { .. });
    let is_across = |up: &Vector3<f64>| !has_extent(made) || up.dot(&made.direction).abs() < NOT_ACROSS;
    let up = common_depth(&sources, is_line.then_some(made.direction)).filter(is_across);
    let mut evidence = Evidence {
        fixes: up.map_or_else(|| common_normal(&sources, made), Fixes::Across),
        has_depth: !sources.is_empty() && sources.iter().all(|source| source.evidence.has_depth),
        ..Evidence::default()
    };
    if has_extent(made) {
        let reach = sources.iter().flat_map(reach_of).collect();
        // Only a feature that is half way between two walls has those walls.
        let is_between = matches!(method, Construction::MidPlane(..) | Construction::MidLine(..));
        evidence.reach = if is_between { reach } else { without_normals(reach) };
    }
    match (method, &sources[..]) {
        (Construction::Project { onto, .. } | Construction::ProjectLine { onto, .. }, [source]) => {
            let plane = onto_plane(cx, onto.as_deref())?;
            evidence.has_depth = onto.as_ref().is_some_and(|plane| plane.kind == LabelKind::Fa);
            if made.form.is_outline() && source.actual.form.is_outline() {
                borrow(&mut evidence, source, |at| at.transformed(&laid(&source.actual, made)));
                evidence.fixes = if up.is_some() { Fixes::Across(made.direction) } else { Fixes::All };
            } else if is_line && matches!(source.actual.form, Form::Line { .. }) {
                evidence.fixes =
                    if source.evidence.fixes.is_blind_along(&plane.normal) { evidence.fixes } else { Fixes::All };
                borrow(&mut evidence, source, |at| SurfacePoint { point: plane.project(&at.point), ..*at });
                evidence.is_surface &= evidence.fixes != Fixes::All;
            } else if let Form::Curve { points } = &made.form {
                (evidence.points, evidence.is_surface) = (points.to_vec(), source.evidence.is_surface);
            }
        }
        (Construction::Offset(_), [source]) if matches!(source.actual.form, Form::Plane) => {
            let by = made.direction * made.direction.dot(&(made.point - source.actual.point));
            borrow(&mut evidence, source, |at| SurfacePoint { point: at.point + by, ..*at });
        }
        _ => {}
    }
    Ok(evidence)
}

/// A feature that is only its source, moved, has that one's form.
fn borrow(evidence: &mut Evidence, source: &Measured, moved: impl Fn(&SurfacePoint) -> SurfacePoint) {
    evidence.points = source.evidence.points.iter().map(moved).collect();
    evidence.is_surface = source.evidence.is_surface;
    if !evidence.points.is_empty() {
        evidence.reach.clear();
    }
}

/// The least motion that lays one outline on another.
fn laid(from: &Geometry, to: &Geometry) -> Isometry3<f64> {
    let normal = to.direction * to.direction.dot(&from.direction).signum();
    let turn = UnitQuaternion::rotation_between(&from.direction, &normal).unwrap_or_default();
    Translation3::from(to.point - from.point) * Isometry3::rotation_wrt_point(turn, from.point)
}

/// A point that is made of touches on parallel surfaces is known only along their normal.
fn common_normal(sources: &[Measured], made: &Geometry) -> Fixes {
    const PARALLEL: f64 = 0.02;
    let Some(Fixes::Along(normal)) = sources.first().map(|source| source.evidence.fixes) else { return Fixes::All };
    let is_parallel =
        |source: &Measured| matches!(source.evidence.fixes, Fixes::Along(own) if own.cross(&normal).norm() < PARALLEL);
    if matches!(made.form, Form::Point) && sources.iter().all(is_parallel) { Fixes::Along(normal) } else { Fixes::All }
}

/// Where a source was measured. The plane midway between two holes has to do with their centres, and not with their walls.
fn reach_of(source: &Measured) -> Vec<SurfacePoint> {
    let actual = &source.actual;
    let is_centre = actual.as_plane().or(actual.as_line()).is_none() && actual.as_point().is_some();
    match source.source {
        Source::Nominal => vec![],
        _ if is_centre => vec![SurfacePoint { point: actual.point, normal: Vector3::zeros() }],
        _ => [&source.evidence.points[..], &source.evidence.reach].concat(),
    }
}

/// The features whose evidence a construction's result has. None, for one whose place its sources fix in every direction.
fn sources(cx: &Context, method: &Construction) -> Outcome<Vec<Measured>> {
    let whole = |labels: &[&Label]| labels.iter().map(|label| cx.measured(label)).collect();
    let points = |labels: Vec<&IndexedFeature>| labels.into_iter().map(|label| point_source(cx, label)).collect();
    match method {
        Construction::MidPlane(first, second)
        | Construction::MidLine(first, second)
        | Construction::Intersection(first, second)
        | Construction::Tangent(first, second) => whole(&[first, second]),
        Construction::Parallel { to, through }
        | Construction::Perpendicular { to, through }
        | Construction::TangentThrough { to, through } => whole(&[to, through]),
        Construction::Project { of, .. } | Construction::ProjectLine { of, .. } => whole(&[of]),
        Construction::Offset(from) => whole(&from.iter().map(|label| &**label).collect::<Vec<_>>()),
        Construction::MidPoint(first, second) => points(vec![first, second]),
        Construction::Centroid(labels) => points(labels.iter().collect()),
        Construction::Move { from, .. } => points(vec![from]),
        _ => Ok(vec![]),
    }
}
