//! A free form is known only by its nominal points, so each hit is compared with the tangent plane at the nearest.

use tandem_metrology::{Element, Frame, Point, Zone};

use super::unit;
use crate::features::SurfacePoint;

/// A zone of no width for each of `points`, when the drawing lies at `motion`. There are none without `nominals`.
pub(crate) fn tangent_zones(nominals: &[SurfacePoint], points: &[Point], motion: &Frame) -> Vec<Zone> {
    // Sorted along their longest extent, the search can stop once that coordinate alone is too far off.
    let Some(first) = nominals.first() else { return vec![] };
    let (low, high) =
        nominals.iter().fold((first.point, first.point), |(l, h), at| (l.inf(&at.point), h.sup(&at.point)));
    let (axis, mut sorted, to_drawing) = ((high - low).imax(), nominals.to_vec(), motion.inverse());
    sorted.sort_by(|a, b| a.point[axis].total_cmp(&b.point[axis]));
    let zone = |point: &Point| {
        let local = to_drawing * point;
        let (before, after) = sorted.split_at(sorted.partition_point(|at| at.point[axis] < local[axis]));
        let mut best = (f64::INFINITY, first);
        for side in [&mut before.iter().rev() as &mut dyn Iterator<Item = &SurfacePoint>, &mut after.iter()] {
            for at in side {
                let apart = at.point - local;
                if apart[axis] * apart[axis] >= best.0 {
                    break;
                }
                best = if apart.norm_squared() < best.0 { (apart.norm_squared(), at) } else { best };
            }
        }
        Zone::around(Element::Plane(best.1.point, unit(best.1.normal)), 0.0, vec![*point])
    };
    points.iter().map(zone).collect()
}
