//! Position and profile: zones that the datums place, and that may use whatever freedom the datums leave.

use std::sync::Arc;

use tandem_metrology::{
    Datum, DatumFrame, Direction, Element, Error, Frame, Freedom, Ideal, Point, Role, Vector, Zone, direction,
    extremes, sections,
};

use super::case::each;
use super::reference::{datum_frame, pose};
use super::requirement::{Along, Profile};
use super::{Case, Reading, Test};
use crate::features::{Form, Geometry, Wall};
use crate::frames::{Measured, reduced, tangent_zones, unit};

pub(super) const NOT_HELD: &str = "the datums do not locate it, so the coordinate system it was measured in stands in";

impl Case {
    /// Whether its first tier is placed by the datums that a `SIMREQT` block shares.
    pub(super) fn is_located(&self) -> bool {
        matches!(self.requirement.test, Test::Position { .. } | Test::Profile(_))
    }

    /// Whether it is judged in the active coordinate system, for want of datums. A surface is then free instead.
    pub(super) fn is_absolute(&self) -> bool {
        let lone_point = matches!(self.feature().actual.form, Form::Point | Form::EdgePoint);
        let floats =
            matches!(self.requirement.test, Test::Profile(profile) if profile != Profile::Point && !lone_point);
        self.is_located() && self.datums[0].is_empty() && !floats
    }
}

/// The frame of tier `k`, for judging `features`. A lower tier's datums only orient it.
fn frame(case: &Case, k: usize, features: &[&Measured]) -> Result<DatumFrame, Error> {
    if k == 0 && case.is_absolute() {
        return Ok(DatumFrame::new(Frame::identity(), Freedom::new([false; 3], [false; 3], &[])));
    }
    let frame = datum_frame(features, &case.datums[k])?;
    let mut frame = if k == 0 { frame } else { frame.oriented_only() };
    if let Some((drawn, actual)) = common_plane(features) {
        frame.lay_flat(drawn, actual);
    }
    // Several axes hold each other's roll, which is then the turn of their pattern.
    let has_view = matches!(case.requirement.test, Test::Position { spatial, along: Some(_) } if spatial || !case.bounds.is_empty());
    for feature in features {
        let is_lone_axis = features.len() == 1 && matches!(reduced(&feature.drawn), Ok(Element::Line(..)));
        if feature.is_edge() || (has_view && is_lone_axis) {
            frame.keep_view(&feature.drawn.direction);
        }
    }
    Ok(frame)
}

/// The drawn and the actual normal of features that are all outlines, and parallel. Their zones have no depth, so a frame
/// that tilted would foreshorten them without meeting anything.
fn common_plane(features: &[&Measured]) -> Option<(Direction, Direction)> {
    let drawn = features.first()?.drawn.direction;
    let normal = |feature: &&Measured| {
        let sense = feature.drawn.direction.dot(&drawn);
        (feature.drawn.form.is_outline() && feature.probed && sense.abs() > 0.9999)
            .then(|| feature.actual.direction * sense)
    };
    Some((unit(drawn), direction(features.iter().map(normal).sum::<Option<Vector>>()?)?))
}

fn zones(case: &Case, k: usize, feature: &Measured, motion: &Frame) -> Result<Vec<Zone>, Error> {
    let tier = &case.requirement.tiers[k];
    match case.requirement.test {
        Test::Position { spatial, along } => {
            let (ideal, points) = position(case, feature, motion, spatial, along)?;
            Ok(vec![Zone::around(ideal, tier.read_zone(feature, 0.0).upper, points)])
        }
        test => profile(case, feature, motion, test, [tier.lower.unwrap_or(0.0), tier.upper]),
    }
}

/// The one motion under which the first tiers of all `cases` fit best. They have the same datums.
pub(super) fn shared_motion(cases: &[&Case]) -> Result<Frame, Error> {
    let features: Vec<&Measured> = cases.iter().flat_map(|case| each(case.feature())).collect();
    let leader = cases.iter().find(|case| case.is_absolute()).or(cases.first());
    let Some(leader) = leader else { return Ok(Frame::identity()) };
    let frame = frame(leader, 0, &features)?;
    let mut all = Vec::new();
    for case in cases {
        for feature in each(case.feature()) {
            all.extend(zones(case, 0, feature, &frame.motion)?);
        }
    }
    if is_vacuous(leader, 0, &frame, &all) { Ok(frame.motion) } else { frame.settle(&all) }
}

/// Whether the datums leave the frame so free that the tolerance could never fail.
fn is_vacuous(case: &Case, k: usize, frame: &DatumFrame, zones: &[Zone]) -> bool {
    k == 0 && !case.datums[0].is_empty() && frame.absorbs(zones)
}

pub(super) fn judge(case: &Case, k: usize, shared: Option<&Frame>) -> Result<Reading, Error> {
    let (tier, features) = (&case.requirement.tiers[k], each(case.feature()));
    let frame = frame(case, k, &features)?;
    let zones = features.iter().map(|feature| zones(case, k, feature, &frame.motion)).collect::<Result<Vec<_>, _>>()?;
    let all = zones.concat();
    let vacuous = shared.is_none() && is_vacuous(case, k, &frame, &all);
    let motion = match shared {
        Some(shared) => *shared,
        None if vacuous => frame.motion,
        None => frame.settle(&all)?,
    };
    let reading = if let Test::Profile(profile) = case.requirement.test {
        let deviations: Vec<f64> = match profile {
            Profile::Line(Some(normal)) if shared.is_none() => by_section(&frame, &all, normal)?,
            _ => all.iter().flat_map(|zone| zone.deviations(&motion)).collect(),
        };
        let reading = tier.read(0.0, deviations.iter().sum::<f64>() / deviations.len() as f64);
        let spread = Reading { spread: Some(extremes(deviations).into()), ..reading };
        if tier.average { reading } else { Reading { value: spread.worst(), ..spread } }
    } else {
        Reading::worst_of(
            features.iter().zip(&all).map(|(feature, zone)| Ok(tier.read_zone(feature, zone.width(&motion)))),
        )?
    };
    let caveat = vacuous.then_some(NOT_HELD);
    Ok(Reading { frame: Some(pose(&case.datums[k], &motion)), caveat, ..reading })
}

/// The deviations when each section across `normal` may use the frame's freedom by itself, within its own plane.
fn by_section(frame: &DatumFrame, zones: &[Zone], normal: Direction) -> Result<Vec<f64>, Error> {
    let alone = |zone: &Zone, point: &Point| Zone { points: vec![*point], ideal: zone.ideal.clone(), ..*zone };
    let singles: Vec<Zone> =
        zones.iter().flat_map(|zone| zone.points.iter().map(move |point| alone(zone, point))).collect();
    let mut deviations = Vec::new();
    let found = sections(&singles, |zone| normal.dot(&zone.points[0].coords), 0.2);
    // Two points always fit a floating profile, so hits that were not taken in sections are judged together.
    for section in if found.iter().all(|section| section.len() > 2) { found } else { vec![singles] } {
        let actual = Element::Plane(section[0].points[0], normal);
        let mut frame = frame.clone();
        frame.hold(&Datum {
            drawn: actual.transformed(&frame.motion.inverse()),
            actual,
            role: Role::Full,
            play: None,
        })?;
        let motion = frame.settle(&section)?;
        deviations.extend(section.iter().flat_map(|zone| zone.deviations(&motion)));
    }
    Ok(deviations)
}

/// The ends of the feature's axis, or of its projection where the tolerance is bounded; else its plane or centre.
pub(super) fn judged_points(case: &Case, feature: &Measured, motion: &Frame) -> Result<Vec<Point>, Error> {
    let element = feature.element()?;
    let crossings: Vec<Point> = case.bounds.iter().filter_map(|plane| element.approach(plane)).collect();
    if crossings.len() > 1 {
        return Ok(crossings);
    }
    let mut points = feature.extent_at(motion)?;
    points.retain(|point| matches!(element, Element::Point(_)) || is_inside(&case.bounds, point));
    Ok([points, crossings].concat())
}

/// Whether `point` is on the side of every bound that its normal includes (clause 5.3.2.7.6).
fn is_inside(bounds: &[Element], point: &Point) -> bool {
    bounds.iter().all(|plane| plane.direction().is_none_or(|normal| normal.dot(&(point - plane.point())) >= -1e-6))
}

/// The true position, and the points of the feature that must be near it.
fn position(
    case: &Case,
    feature: &Measured,
    motion: &Frame,
    spatial: bool,
    along: Option<Along>,
) -> Result<(Element, Vec<Point>), Error> {
    let (drawn, actual) = (reduced(&feature.drawn)?, feature.element()?);
    let (center, normal) = (drawn.point(), unit(case.plane.axes()[2]));
    let flat = !spatial && case.bounds.is_empty();
    let points = match drawn {
        Element::Line(_, axis) if flat && !matches!(feature.drawn.form, Form::Line { .. }) => {
            // A cone's own point is its apex, which is seldom on the part.
            let level = if feature.drawn.as_point().is_some_and(|_| feature.drawn.form.diameter().is_none()) {
                actual.point()
            } else {
                motion * center
            };
            actual.approach(&Element::Plane(level, motion * axis)).into_iter().collect()
        }
        _ if matches!(feature.drawn.form, Form::Plane) && !feature.points.is_empty() => {
            feature.all_points().into_iter().filter(|point| is_inside(&case.bounds, point)).collect()
        }
        _ => judged_points(case, feature, motion)?,
    };
    if points.is_empty() {
        return Err(Error::Degenerate("nothing of the feature lies where the zone is"));
    }
    let radial = || direction(center.coords - *normal * normal.dot(&center.coords));
    const ON_THE_POLE: Error = Error::Degenerate("a feature at the origin has no radial or angular direction");
    let ideal = match (along, drawn) {
        (Some(Along::Fixed(across)), _) => Element::Plane(center, across),
        (Some(Along::Radius), _) => Element::Plane(center, radial().ok_or(ON_THE_POLE)?),
        (Some(Along::Angle), _) => Element::Plane(center, unit(normal.cross(&*radial().ok_or(ON_THE_POLE)?))),
        (None, Element::Line(_, axis)) => {
            feature.probed_across(motion, &axis).map_or(drawn, |n| Element::Plane(center, n))
        }
        (None, Element::Point(_)) => match feature.drawn.form {
            // Where an outline lies along its own normal was chosen by the program, not by the part.
            ref form if form.is_outline() && (!spatial || feature.probed) => {
                Element::Line(center, unit(feature.drawn.direction))
            }
            Form::Torus { .. } | Form::TorusSegment { .. } if !spatial => {
                Element::Line(center, unit(feature.drawn.direction))
            }
            _ if !spatial => Element::Line(center, normal),
            _ => drawn,
        },
        (None, Element::Plane(..)) => drawn,
    };
    Ok((ideal, points))
}

/// The surface of `geometry`, positive out of the material.
pub(super) fn surface(geometry: Geometry) -> Result<Ideal, Error> {
    Wall::of(&geometry)
        .foot(&geometry.point)
        .ok_or(Error::Unsuitable("this feature has no drawn surface to compare with"))?;
    let gap = move |point: &Point| {
        Wall::of(&geometry).foot(point).map_or((f64::NAN, Vector::zeros()), |foot| (foot.gap, foot.normal))
    };
    Ok(Ideal::Surface(Arc::new(gap)))
}

fn profile(case: &Case, feature: &Measured, motion: &Frame, test: Test, band: [f64; 2]) -> Result<Vec<Zone>, Error> {
    let drawn = &feature.drawn;
    let tangent =
        |point, normal, points| Zone { band, ..Zone::around(Element::Plane(point, unit(normal)), 0.0, points) };
    if matches!(test, Test::Profile(Profile::Point)) || matches!(drawn.form, Form::Point | Form::EdgePoint) {
        let (Some(nominal), Some(actual)) = (drawn.as_point(), feature.actual.as_point()) else {
            return Err(Error::Unsuitable("PROFP applies to points; for a surface use PROFS"));
        };
        let beside_edge = matches!((&drawn.form, test), (Form::EdgePoint, Test::Profile(Profile::Surface)));
        return Ok(vec![tangent(nominal, if beside_edge { drawn.secondary } else { drawn.direction }, vec![actual])]);
    }
    let mut points = feature.all_points();
    points.retain(|point| is_inside(&case.bounds, point));
    if points.is_empty() {
        return Err(Error::Degenerate("a profile needs measured points within its bounds"));
    }
    if let Form::Curve { points: nominals } | Form::Surface { points: nominals } = &drawn.form {
        return Ok(tangent_zones(nominals, &points, motion).into_iter().map(|zone| Zone { band, ..zone }).collect());
    }
    if let Some(normal) = feature.probed_across(motion, &drawn.direction) {
        return Ok(vec![tangent(drawn.point, *normal, points)]);
    }
    Ok(vec![Zone { ideal: surface(drawn.clone())?, points, band, weight: 1.0 }])
}
