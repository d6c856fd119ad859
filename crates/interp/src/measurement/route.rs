//! Ways between generated touches that do not lead through the feature.

use nalgebra::{Point3, Vector3};

use crate::features::{Wall, across};

/// The points to pass, in order, so that a tip's centre keeps half of `standoff` from the wall between two approach
/// points. `None` if there is no way round, as between the two faces of a wall without end.
pub(super) fn round_the_wall(
    wall: &Wall,
    from: Point3<f64>,
    to: Point3<f64>,
    standoff: Standoff,
) -> Option<Vec<Point3<f64>>> {
    let mut via = vec![];
    bend(wall, from, to, standoff, 5, &mut via).then_some(via)
}

/// How far the tip's centre stays from the wall.
#[derive(Clone, Copy)]
pub(super) struct Standoff {
    /// At an approach point.
    pub usual: f64,
    /// Anywhere.
    pub least: f64,
}

fn bend(
    wall: &Wall,
    from: Point3<f64>,
    to: Point3<f64>,
    standoff: Standoff,
    depth: u32,
    via: &mut Vec<Point3<f64>>,
) -> bool {
    const CHECKS: u32 = 16;
    let feet =
        (1..CHECKS).map(|k| from.lerp(&to, f64::from(k) / f64::from(CHECKS))).filter_map(|p| Some((p, wall.foot(&p)?)));
    let Some((deepest, foot)) = feet.min_by(|a, b| a.1.gap.total_cmp(&b.1.gap)) else { return true };
    if foot.gap >= standoff.least {
        return true;
    }
    // Through the middle of a round feature the normal may lie along the way itself, so go out sideways first.
    let aside = deepest + sideways(&(to - from), &foot.normal) * standoff.least;
    let Some(foot) = wall.foot(&aside).filter(|_| depth > 0) else { return false };
    let outside = aside + foot.normal * (standoff.usual - foot.gap);
    bend(wall, from, outside, standoff, depth - 1, via) && {
        via.push(outside);
        bend(wall, outside, to, standoff, depth - 1, via)
    }
}

fn sideways(way: &Vector3<f64>, normal: &Vector3<f64>) -> Vector3<f64> {
    way.try_normalize(0.0).map_or(*normal, |way| across(&way, normal))
}
