//! The ways along which hits are filtered. No filter reaches from one ring, row or wall into the next.

use std::f64::consts::TAU;

use crate::layers::rings;
use crate::{Error, Form, Hit, Point, Shape};

/// A step that is this many times as long as those before and after it leads to another stretch.
const JUMP: f64 = 5.0;
/// A track whose ends are within this many of its usual steps is a closed loop.
const CLOSING: f64 = 2.5;
/// Fewer hits than this make no loop.
const LEAST_LOOP: usize = 9;
/// With fewer hits than this at each level, a surface was scanned along its axis and not round it.
const LEAST_SCANNED_RING: usize = 24;

/// One unbroken way over the surface.
pub(crate) struct Track {
    /// The places of its hits among all of them.
    pub(crate) hits: Vec<usize>,
    /// Rising: millimetres, or revolutions for a circular filter.
    pub(crate) positions: Vec<f64>,
    /// The length after which a closed profile repeats.
    pub(crate) period: Option<f64>,
}

impl Track {
    /// Each hit is on one of them.
    pub(crate) fn all(hits: &[Hit], shape: &Shape, circular: bool) -> Result<Vec<Self>, Error> {
        if circular && matches!(shape.form, Form::Point | Form::Line | Form::ParallelPlanes { .. } | Form::Block { .. })
        {
            return Err(Error::Unsuitable("a circular filter needs a feature that has an axis"));
        }
        let middle = crate::centroid(hits.iter().map(|hit| hit.center));
        let to_local = shape.anchored_near(&middle).frame.inverse();
        // Distances are taken on the fitted surface, so that neither roughness nor the tip lengthens the path.
        let feet: Vec<Point> = hits.iter().map(|hit| to_local * shape.nearest(&hit.center)).collect();
        let is_scanned =
            |rings: &Vec<Vec<usize>>| circular || rings.iter().all(|ring| ring.len() >= LEAST_SCANNED_RING);
        let ways = in_rings(&feet, shape.form, circular).filter(is_scanned).unwrap_or_else(|| in_stretches(&feet));
        Ok(ways.into_iter().map(|way| Self::along(way, &feet, circular)).collect())
    }

    fn along(hits: Vec<usize>, feet: &[Point], circular: bool) -> Self {
        let step = |from: usize, to: usize| {
            let (a, b) = (feet[from].coords.xy(), feet[to].coords.xy());
            if circular { a.perp(&b).atan2(a.dot(&b)).abs() / TAU } else { (feet[to] - feet[from]).norm() }
        };
        let (mut positions, mut length) = (vec![0.0], 0.0);
        for pair in hits.windows(2) {
            length += step(pair[0], pair[1]);
            positions.push(length);
        }
        let (first, last) = (hits[0], hits[hits.len() - 1]);
        let way: f64 = hits.windows(2).map(|pair| (feet[pair[1]] - feet[pair[0]]).norm()).sum();
        let is_closed = length > 0.0
            && hits.len() >= LEAST_LOOP
            && (feet[last] - feet[first]).norm() <= CLOSING * way / (hits.len() - 1) as f64;
        Self { period: is_closed.then(|| length + step(last, first)), hits, positions }
    }
}

/// The hits of each ring in the order of their angles, from the far side of its widest gap.
fn in_rings(feet: &[Point], form: Form, circular: bool) -> Option<Vec<Vec<usize>>> {
    let angles: Vec<f64> = feet.iter().map(|foot| foot.y.atan2(foot.x)).collect();
    let all: Vec<usize> = (0..feet.len()).collect();
    let whole = |found: crate::Rings<usize>| found.partial.is_empty().then_some(found.whole);
    let mut found = match form {
        Form::Circle { .. } => vec![all],
        Form::Cylinder { .. } | Form::Cone { .. } | Form::Sphere { .. } => {
            rings(&all, |&k| feet[k].z, |&k| angles[k]).and_then(whole)?
        }
        Form::Plane if circular => rings(&all, |&k| feet[k].coords.xy().norm(), |&k| angles[k]).and_then(whole)?,
        _ => return None,
    };
    for ring in &mut found {
        ring.sort_by(|&a, &b| angles[a].total_cmp(&angles[b]));
        let gap_before = |k: usize| (angles[ring[k]] - angles[ring[(k + ring.len() - 1) % ring.len()]]).rem_euclid(TAU);
        let start = (0..ring.len()).max_by(|&a, &b| gap_before(a).total_cmp(&gap_before(b))).unwrap_or(0);
        ring.rotate_left(start);
    }
    Some(found)
}

/// The hits as they were taken, cut wherever the probe jumped.
fn in_stretches(feet: &[Point]) -> Vec<Vec<usize>> {
    let steps: Vec<f64> = feet.windows(2).map(|pair| (pair[1] - pair[0]).norm()).collect();
    let is_jump = |k: usize| {
        let around = steps[k.saturating_sub(2)..k].iter().chain(steps[k + 1..].iter().take(2));
        around.copied().reduce(f64::max).is_some_and(|usual| steps[k] > JUMP * usual)
    };
    let all: Vec<usize> = (0..feet.len()).collect();
    all.chunk_by(|&from, _| !is_jump(from)).map(<[usize]>::to_vec).collect()
}
