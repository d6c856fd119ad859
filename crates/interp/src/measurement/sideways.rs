//! What a feature's touches fix, and keeping the rest out of its fit.
//!
//! A line, an outline or two walls may be touched from the side, so that how deep a hit lies says nothing of the part. Left
//! in the fit, that depth would tilt the feature and stretch its sizes. The hits themselves stay where they were taken,
//! unless their wall slopes.

use nalgebra::{Point3, Vector3};
use tandem_metrology::{Error, Spread, extremes};

use crate::features::{Ends, Fixes, Form, Geometry, Hit, Made, across, centroid};

/// The sine of how far a touch may point up or down, and still be one from the side.
const SIDEWAYS: f64 = 0.02;
/// The sine of a tilt that stretches an outline by a two-thousandth of a millimetre in ten.
pub(super) const NOTABLE_TILT: f64 = 0.01;
/// The sine of the slope up to which a line is taken to lie in its nominal's plane, and to slope only by its hits' depths.
const OWN_SLOPE: f64 = 0.5;
/// Targets whose depths differ by less than this, in millimetres, are at one depth.
const ONE_DEPTH: f64 = 2e-3;
/// Hits that were aimed at one depth, and are spread in it by less than this many millimetres or this share of their
/// size, owe that spread to scatter.
const SCATTER: (f64, f64) = (1.0, 0.2);
/// Taught targets are never quite in a row. They are meant to be if they are spread by less than this, in the same terms.
const TAUGHT: (f64, f64) = (0.1, 0.01);

/// The sine of the half degree by which a taught vector may miss the axis that it is meant to lie along.
const TAUGHT_TILT: f64 = 0.009;
/// The sine of the slope from which a wall is too nearly a face to tell a size by.
const ALMOST_LEVEL: f64 = 0.95;

/// How a fit's points came about.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Taken {
    /// They are touches that were aimed at their targets.
    ByProgram,
    ByOperator,
    /// They are the centres of other features, which may all have no depth along one direction.
    AsCentres(Option<Vector3<f64>>),
}

type Solver<'a> = &'a dyn Fn(&Geometry, Vec<Hit>) -> Result<Made, Error>;

/// Fits from `start` with `solve`, and says what the result's points fix. `drawn` is the nominal, unless that is blank.
pub(super) fn solve_as_taken(
    start: &Geometry,
    drawn: Option<&Geometry>,
    mut hits: Vec<Hit>,
    taken: Taken,
    solve: Solver,
) -> Result<Made, Error> {
    if let Some(drawn) = drawn.filter(|drawn| taken == Taken::ByProgram && drawn.form.is_outline()) {
        level_on_slope(drawn, &mut hits);
    }
    if taken == Taken::ByProgram
        && let Some(up) = unfixed_lean(start, &hits)?
    {
        return walls_at_one_depth(start, hits, up, solve);
    }
    let up = drawn.and_then(|drawn| depth_direction(drawn, &hits, taken));
    let mut made = match up {
        Some(up) if !start.form.is_free() => in_best_plane(start, hits, up, taken, solve)?,
        _ => solve(start, hits)?,
    };
    let Geometry { form, direction, .. } = &made.geometry;
    let agrees = |up: &Vector3<f64>| match form {
        Form::Line { .. } => up.dot(direction).abs() < OWN_SLOPE,
        _ => up.cross(direction).norm() <= NOTABLE_TILT,
    };
    made.evidence.fixes = match (up.filter(agrees), taken) {
        (Some(up), _) => Fixes::Across(up),
        (None, Taken::AsCentres(_)) => Fixes::All,
        (None, _) => fixes_of(&made.geometry, &made.hits),
    };
    made.evidence.is_surface = !matches!(taken, Taken::AsCentres(_));
    Ok(made)
}

/// What touches fix of the feature that was fitted to them, where its nominal does not help.
pub(crate) fn fixes_of(fitted: &Geometry, hits: &[Hit]) -> Fixes {
    match fitted.form {
        Form::Point | Form::EdgePoint => Fixes::Along(fitted.direction),
        Form::Line { .. } => probed_side(hits)
            .map_or(Fixes::All, |side| Fixes::Across(fitted.direction.cross(&across(&fitted.direction, &side)))),
        ref form if form.is_outline() => Fixes::Across(fitted.direction),
        _ => Fixes::All,
    }
}

/// The mean direction of touches that all come from about one side.
fn probed_side(hits: &[Hit]) -> Option<Vector3<f64>> {
    hits.iter().map(|hit| hit.normal).sum::<Vector3<f64>>().try_normalize(0.5 * hits.len() as f64)
}

/// The direction along the wall and across the feature, if it is one that was touched from the side.
fn depth_direction(drawn: &Geometry, hits: &[Hit], taken: Taken) -> Option<Vector3<f64>> {
    let up = match (&drawn.form, taken) {
        (Form::Line { .. }, Taken::AsCentres(up)) => {
            (up? - drawn.direction * drawn.direction.dot(&up?)).try_normalize(0.7)?
        }
        (Form::Line { .. }, _) => as_meant(drawn, drawn.direction.cross(&probed_side(hits)?).try_normalize(0.5)?),
        (form, _) if form.is_outline() || matches!(form, Form::Curve { .. }) => drawn.direction,
        _ => return None,
    };
    let is_sideways = |hit: &Hit| up.dot(&hit.normal).abs().min(up.dot(&hit.target.normal).abs()) < SIDEWAYS;
    let is_depth = match taken {
        Taken::AsCentres(blind) => matches!(drawn.form, Form::Line { .. }) || blind?.cross(&up).norm() < SIDEWAYS,
        _ => !hits.is_empty() && hits.iter().all(is_sideways),
    };
    is_depth.then_some(up)
}

/// The direction up a wall, for which taught vectors give `up`. They are never quite true, and their error would count with
/// the whole way to a feature at another depth. So an axis of the system or the line's nominal stands in where it agrees.
fn as_meant(line: &Geometry, up: Vector3<f64>) -> Vector3<f64> {
    let of_nominal = [line.secondary, line.direction.cross(&line.secondary)];
    let candidates =
        [(Vector3::ith(up.iamax(), 1.0), TAUGHT_TILT), (of_nominal[0], SIDEWAYS), (of_nominal[1], SIDEWAYS)];
    let agrees = |&(way, slack): &(Vector3<f64>, f64)| way.norm() > 0.5 && way.normalize().cross(&up).norm() < slack;
    let meant = candidates.into_iter().find(agrees).map_or(up, |(way, _)| way * way.dot(&up).signum());
    across(&line.direction, &meant)
}

/// Slides the hits of an outline on a sloping wall, such as a circle on a cone, along that wall to their mean depth. They
/// always differ a little in depth, which would otherwise count as an error of size, form and place.
fn level_on_slope(drawn: &Geometry, hits: &mut [Hit]) {
    let up = drawn.direction;
    let middles = [centroid(hits.iter().map(|hit| hit.center)), centroid(hits.iter().map(|hit| hit.target.point))];
    let rises = |hit: &Hit| [up.dot(&(hit.center - middles[0])), up.dot(&(hit.target.point - middles[1]))];
    let slopes = |hit: &Hit| (SIDEWAYS..ALMOST_LEVEL).contains(&up.dot(&hit.target.normal).abs());
    if !hits.iter().all(|hit| slopes(hit) && rises(hit).iter().all(|rise| rise.abs() < SCATTER.0 / 2.0)) {
        return;
    }
    for hit in hits {
        let up_the_wall = across(&hit.target.normal, &up);
        let [own, aimed] = rises(hit).map(|rise| up_the_wall * (-rise / up_the_wall.dot(&up)));
        (hit.center, hit.surface, hit.target.point) = (hit.center + own, hit.surface + own, hit.target.point + aimed);
    }
}

/// The width of the strip that holds the targets of a plane or a surface of revolution, if that hardly fixes how it leans.
pub(super) fn narrow_strip(fitted: &Geometry, hits: &[Hit]) -> Option<f64> {
    let targets = || hits.iter().map(|hit| hit.target.point);
    let spread = Spread::of(targets());
    let across_strip = match fitted.form {
        Form::Plane => spread.axes[1],
        Form::Cylinder { .. } | Form::Cone { .. } => spread.axes[2],
        _ => return None,
    };
    let (low, high) = extremes(targets().map(|target| across_strip.dot(&target.coords)));
    let is_one_ring = fitted.form == Form::Plane || across_strip.dot(&fitted.direction).abs() > OWN_SLOPE;
    Some(high - low).filter(|&width| is_one_ring && width < SCATTER.0.min(SCATTER.1 * spread.reach()))
}

/// A fit in the hits' own plane, as NIST's references are made; but in the nominal's where depth is what tilts that.
fn in_best_plane(
    start: &Geometry,
    hits: Vec<Hit>,
    up: Vector3<f64>,
    taken: Taken,
    solve: Solver,
) -> Result<Made, Error> {
    let (low, high) = extremes(hits.iter().map(|hit| up.dot(&hit.target.point.coords)));
    if taken != Taken::ByOperator && high - low > ONE_DEPTH {
        return in_plane(start, hits, up, solve);
    }
    let spare_hits = start.shape().map_or(0, |shape| hits.len().saturating_sub(shape.form.minimum_points()));
    if !start.form.is_outline() || spare_hits == 0 {
        return solve(start, hits);
    }
    let own = solve(start, hits.clone());
    if own.as_ref().is_ok_and(|own| own.geometry.direction.cross(&up).norm() <= NOTABLE_TILT) {
        return own;
    }
    // The part itself may be tilted. Spare hits tell: they fit the true plane better.
    match (own, in_plane(start, hits, up, solve)) {
        (Ok(own), Ok(upright)) if own.form < upright.form => Ok(own),
        (own, upright) => upright.or(own),
    }
}

/// A fit to the hits as they are seen along `up`.
fn in_plane(start: &Geometry, hits: Vec<Hit>, up: Vector3<f64>, solve: Solver) -> Result<Made, Error> {
    let middle = centroid(hits.iter().map(|hit| hit.center));
    let drop_of = |hit: &Hit| up * up.dot(&(middle - hit.center));
    let flat = hits.iter().map(|hit| Hit { center: hit.center + drop_of(hit), ..*hit });
    let mut made = solve(start, flat.collect())?;
    // Outliers may have been left out; the rest are in their order, and each still has its target.
    let mut taken = hits.iter();
    for hit in &mut made.hits {
        let back = taken.find(|own| own.target == hit.target).map_or(Vector3::zeros(), |own| -drop_of(own));
        (hit.center, hit.surface) = (hit.center + back, hit.surface + back);
    }
    Ok(made)
}

/// For two walls that were aimed at along one line, the direction in which they could lean without any hit knowing. Any
/// other surface that only its scatter keeps from leaning is refused, as it would be without scatter.
fn unfixed_lean(start: &Geometry, hits: &[Hit]) -> Result<Option<Vector3<f64>>, Error> {
    const ONE_LINE: Error = Error::Degenerate("the points all lie on one line");
    // Two walls have a width without their lean, and a lean that one row barely fixes would only swallow errors of it.
    let in_a_row = if matches!(start.form, Form::ParallelPlanes { .. }) { SCATTER } else { TAUGHT };
    let is_open = |hits: &[Hit], up: &Vector3<f64>| {
        let depths = |place: fn(&Hit) -> Point3<f64>| {
            let (low, high) = extremes(hits.iter().map(|hit| up.dot(&place(hit).coords)));
            high - low
        };
        let limit = |(most, share): (f64, f64)| most.min(share * Spread::of(hits.iter().map(|hit| hit.center)).reach());
        let aimed = depths(|hit| hit.target.point);
        aimed <= in_a_row.0
            && aimed <= limit(in_a_row).max(ONE_DEPTH)
            && depths(|hit| hit.center) < aimed + limit(SCATTER)
    };
    let normal = start.direction;
    // Across the longest way in which the targets are spread over a flat surface.
    let narrow_way = |hits: &[Hit]| {
        let flat = hits.iter().map(|hit| hit.target.point - normal * normal.dot(&hit.target.point.coords));
        normal.cross(&across(&normal, &Spread::of(flat).axes[0]))
    };
    match start.form {
        _ if hits.len() < 3 => Ok(None),
        Form::ParallelPlanes { .. } => Ok(Some(narrow_way(hits)).filter(|up| is_open(hits, up))),
        Form::Plane | Form::SymmetricPlanes { .. } if is_open(hits, &narrow_way(hits)) => Err(ONE_LINE),
        Form::Sphere { .. } | Form::SphereSegment { .. }
            if is_open(hits, &Spread::of(hits.iter().map(|hit| hit.target.point)).axes[2]) =>
        {
            Err(Error::Degenerate("the points all lie on one circle; add one near the pole"))
        }
        _ if start.side.is_some() && axis_of(start).is_some_and(|axis| is_open(hits, &axis)) => {
            Err(Error::Degenerate("the points all lie at one height, which leaves the axis open"))
        }
        _ => Ok(None),
    }
}

fn axis_of(geometry: &Geometry) -> Option<Vector3<f64>> {
    match geometry.form {
        Form::ElongatedCylinder { .. } => Some(geometry.secondary),
        ref form if form.is_outline() => None,
        _ => geometry.as_line().map(|(_, axis)| axis),
    }
}

/// Two walls that were touched at one depth are an open slot, which is taken to be upright.
fn walls_at_one_depth(start: &Geometry, hits: Vec<Hit>, up: Vector3<f64>, solve: Solver) -> Result<Made, Error> {
    let (width, along) = (start.form.width().unwrap_or(0.0), start.direction.cross(&up));
    let slot = Geometry {
        form: Form::Slot { ends: Ends::Open, length: width, width },
        direction: up,
        secondary: along,
        ..*start
    };
    let mut made = in_plane(&slot, hits, up, solve)?;
    let (found, normal) = (&made.geometry, made.geometry.third());
    made.geometry = Geometry {
        form: Form::ParallelPlanes { width: found.form.width().unwrap_or(width) },
        point: start.point + normal * normal.dot(&(found.point - start.point)),
        direction: normal,
        secondary: across(&normal, &start.secondary),
        side: start.side,
    };
    (made.evidence.fixes, made.evidence.is_surface) = (Fixes::Across(up), true);
    Ok(made)
}
