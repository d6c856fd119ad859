//! The zones of a profile: each hit against the drawn surface, on the side that it touched.

use std::sync::Arc;

use tandem_metrology::{
    Datum, DatumFrame, Direction, Element, Error, Frame, Ideal, Point, Role, Side, Spread, Vector, Zone, direction,
    layers,
};

use super::BLIND;
use crate::gauge::{Demand, read_profile};
use crate::surface::FreeForm;
use crate::{Case, Form, Geometry, Measured, Profile, Reading, SurfacePoint, Test, Tier, Wall, unit};

/// A frame that is free may slide a hit this far along a free form, in millimetres. Further than that, a shallow surface
/// would be compared with a part of the drawing that nobody drew.
const MOST_SLIDE: f64 = 5.0;

/// Keeps the outermost hits of a free form from sliding far from where they are in `frame` now.
pub(super) fn tether(frame: &mut DatumFrame, feature: &Measured) {
    let (hits, to_drawing) = (&feature.evidence.points, frame.motion.inverse());
    let outermost =
        |way: Vector| hits.iter().max_by(|a, b| way.dot(&a.point.coords).total_cmp(&way.dot(&b.point.coords)));
    let axes = Spread::of(hits.iter().map(|hit| hit.point)).axes;
    for hit in axes.iter().flat_map(|axis| [**axis, -**axis]).filter_map(outermost) {
        let home = hit.transformed(&to_drawing);
        let place =
            direction(home.normal).map_or(Element::Point(home.point), |normal| Element::Line(home.point, normal));
        frame.tether(Zone::around(place, 2.0 * MOST_SLIDE, vec![hit.point]));
    }
}

/// The surface of `geometry`, positive out of the material.
pub(super) fn surface(geometry: Geometry) -> Result<Ideal, Error> {
    Wall::of(&geometry)
        .foot(&geometry.point)
        .ok_or(Error::Unsuitable("this feature has no drawn surface to compare with"))?;
    let shape = geometry.shape();
    let gap = move |point: &Point| {
        Wall::with_shape(&geometry, shape)
            .foot(point)
            .map_or((f64::NAN, Vector::zeros()), |foot| (foot.gap, foot.normal))
    };
    Ok(Ideal::Surface(Arc::new(gap)))
}

/// What tier `k` asks of one feature, when the drawing starts at `start` and has come to `motion`.
pub(super) fn demand(
    case: &Case,
    k: usize,
    (member, feature): (usize, &Measured),
    start: &Frame,
    motion: &Frame,
) -> Result<Demand, Error> {
    let band = [case.tiers[k].lower.unwrap_or(0.0), case.tiers[k].upper];
    let (drawn, mut caveat) = (&feature.drawn, None);
    let zones = if matches!(case.test, Test::Profile(Profile::Point))
        || matches!(drawn.form, Form::Point | Form::EdgePoint)
    {
        let (Some(nominal), Some(mut actual)) = (drawn.as_point(), feature.actual.as_point()) else {
            return Err(Error::Unsuitable("the profile of a point applies to points; use the profile of a surface"));
        };
        let is_beside_edge = matches!((&drawn.form, case.test), (Form::EdgePoint, Test::Profile(Profile::Surface)));
        let normal = if is_beside_edge { drawn.secondary } else { drawn.direction };
        if feature.is_blind_along(&(feature.expected * normal)) {
            (actual, caveat) = (feature.at_depth_of(&drawn.transformed(start)).point, Some(BLIND));
        }
        vec![Zone::around(Element::Plane(nominal, unit(normal)), 0.0, vec![actual])]
    } else {
        let bounded = feature.within(&case.bounds);
        if bounded.point_count() == 0 {
            return Err(Error::Degenerate("a profile needs measured points within its bounds"));
        }
        match FreeForm::of(drawn) {
            Some(free_form) => free_form.zones(&bounded.evidence.points, motion),
            None => zones_on(&bounded, drawn, start)?,
        }
    };
    Ok(Demand::profile(member, zones.into_iter().map(|zone| Zone { band, ..zone }).collect()).noting(caveat))
}

/// The points of `feature` against the surface of `drawn`, which lies at about `motion`. Which side is material is for the
/// touches to say.
pub(super) fn zones_on(feature: &Measured, drawn: &Geometry, motion: &Frame) -> Result<Vec<Zone>, Error> {
    let flat = |point, normal, points| Zone::around(Element::Plane(point, unit(normal)), 0.0, points);
    let (touches, side) = (feature.surface(), drawn.side.and(feature.actual.side));
    let faces = |way: &Vector, at: &SurfacePoint| (motion * way).dot(&at.normal);
    match (&drawn.form, feature.facing()) {
        (Form::Line { .. }, Some([facing, _])) => Ok(vec![flat(drawn.point, *facing, feature.all_points())]),
        (Form::Plane, _) => {
            let probed: f64 = touches.iter().map(|at| faces(&drawn.direction, at)).sum();
            let outwards = if probed < 0.0 { -drawn.direction } else { drawn.direction };
            Ok(vec![flat(drawn.point, outwards, feature.all_points())])
        }
        // A hit on a thin wall may be nearer to the other wall's place than to its own.
        (&Form::ParallelPlanes { width }, _) if !touches.is_empty() => {
            let wall = |outwards: Vector| {
                let points: Vec<Point> =
                    touches.iter().filter(|at| faces(&outwards, at) > 0.0).map(|at| at.point).collect();
                flat(drawn.point + outwards * side.map_or(1.0, Side::sign) * width / 2.0, outwards, points)
            };
            Ok([drawn.direction, -drawn.direction]
                .map(wall)
                .into_iter()
                .filter(|zone| !zone.points.is_empty())
                .collect())
        }
        _ => {
            let ideal = surface(Geometry { side, ..drawn.clone() })?;
            Ok(vec![Zone { ideal, points: feature.all_points(), band: [0.0; 2], weight: 1.0 }])
        }
    }
}

/// Those of each demand.
pub(super) fn deviations(demands: &[Demand], motion: &Frame) -> Vec<Vec<f64>> {
    demands.iter().map(|demand| demand.zones.iter().flat_map(|zone| zone.deviations(motion)).collect()).collect()
}

/// As [`deviations`], when each section across `normal` may use the frame's freedom by itself, within its own plane.
pub(super) fn by_section(frame: &DatumFrame, demands: &[Demand], normal: Direction) -> Result<Vec<Vec<f64>>, Error> {
    let mut singles: Vec<(usize, Zone)> = vec![];
    for (place, demand) in demands.iter().enumerate() {
        for zone in &demand.zones {
            let alone = |point: &Point| (place, Zone { points: vec![*point], ideal: zone.ideal.clone(), ..*zone });
            singles.extend(zone.points.iter().map(alone));
        }
    }
    // Two points always fit a floating profile, so hits that were not taken in sections are judged together.
    let level = |(_, zone): &(usize, Zone)| normal.dot(&zone.points[0].coords);
    let sections = layers(&singles, level, |found| found.iter().all(|section| section.len() > 2));
    let mut deviations = vec![vec![]; demands.len()];
    for section in sections.unwrap_or(vec![singles]) {
        let (places, zones): (Vec<usize>, Vec<Zone>) = section.into_iter().unzip();
        let actual = Element::Plane(zones[0].points[0], normal);
        let mut frame = frame.clone();
        frame.hold(&Datum {
            drawn: actual.transformed(&frame.motion.inverse()),
            actual,
            role: Role::Full,
            play: None,
        })?;
        let motion = frame.settle(&zones)?;
        for (place, zone) in places.into_iter().zip(&zones) {
            deviations[place].extend(zone.deviations(&motion));
        }
    }
    Ok(deviations)
}

/// The reading of all the `deviations` of `demands` together, with that of each member of a pattern.
pub(super) fn read(case: &Case, tier: &Tier, demands: &[Demand], deviations: Vec<Vec<f64>>) -> Result<Reading, Error> {
    let whole = read_profile(tier, deviations.concat());
    let own =
        demands.iter().zip(deviations).map(|(demand, own)| read_profile(tier, own).noting(demand.caveats.clone()));
    let Reading { members, caveats, .. } = case.together(own.collect())?;
    Ok(Reading { members, caveats, ..whole })
}
