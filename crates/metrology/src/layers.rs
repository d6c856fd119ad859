//! The rings and rows in which a surface was touched.

use std::f64::consts::{FRAC_PI_4, PI, TAU};

/// Hits that were aimed at one level land this far apart, in millimetres, on a good machine.
const SCATTER: f64 = 0.02;
/// Sparse rings that are nearer than this, in millimetres, and fill each other's gaps are one uneven ring.
const CLOSE: f64 = 2.0;
/// A ring may have a gap this much wider, in radians, than all the hits together have.
const SPARSER: f64 = 0.3;
/// The shares of the hits that whole rings must hold. They are tried in turn, so that no ring is broken up needlessly.
const WHOLE_SHARES: [f64; 3] = [1.0, 0.8, 0.5];
/// Half a turn, and a little for hits that were aimed at opposite sides.
const HALF_TURN: f64 = PI + 0.01;

/// The finest division of `items` by `level` into two or more layers that `accept` agrees to, in rising order.
///
/// Layers lie further apart than they are thick, so neither the scatter within them nor their distance has to be known.
pub fn layers<T: Clone>(
    items: &[T],
    level: impl Fn(&T) -> f64,
    accept: impl Fn(&[&[T]]) -> bool,
) -> Option<Vec<Vec<T>>> {
    let mut sorted = items.to_vec();
    sorted.sort_by(|a, b| level(a).total_cmp(&level(b)));
    let thickness = |layer: &[T]| level(&layer[layer.len() - 1]) - level(&layer[0]);
    let are_apart = |pair: &[&[T]]| gap_between(pair, &level) > thickness(pair[0]).max(thickness(pair[1]));
    let (mut least_gap, mut tried) = (SCATTER, 0);
    while least_gap.is_finite() {
        let found: Vec<&[T]> = sorted.chunk_by(|a, b| level(b) - level(a) <= least_gap).collect();
        if found.len() < 2 {
            break;
        }
        if found.len() != tried && found.windows(2).all(are_apart) && accept(&found) {
            return Some(found.into_iter().map(<[T]>::to_vec).collect());
        }
        (least_gap, tried) = (1.5 * least_gap, found.len());
    }
    None
}

fn gap_between<T>(pair: &[&[T]], level: impl Fn(&T) -> f64) -> f64 {
    level(&pair[1][0]) - level(&pair[0][pair[0].len() - 1])
}

/// The layers of a round surface.
pub struct Rings<T> {
    /// Those that have three items or more, and go about as far round the axis as all the items do.
    pub whole: Vec<Vec<T>>,
    /// The few others, such as an arc beside a port.
    pub partial: Vec<Vec<T>>,
}

impl<T> Rings<T> {
    /// Both kinds.
    pub fn all(mut self) -> Vec<Vec<T>> {
        self.whole.append(&mut self.partial);
        self.whole
    }
}

/// As [`layers`], if they are rings round an axis; or else if most items are in such rings.
pub fn rings<T: Clone>(items: &[T], level: impl Fn(&T) -> f64, angle: impl Fn(&T) -> f64) -> Option<Rings<T>> {
    let gap = |ring: &[T]| widest_gap(ring.iter().map(&angle));
    let widest = (gap(items) + SPARSER).max(HALF_TURN);
    let are_one = |pair: &[&[T]]| {
        let sparser = || gap(pair[0]).max(gap(pair[1]));
        let together = || widest_gap(pair[0].iter().chain(pair[1]).map(&angle));
        gap_between(pair, &level) < CLOSE && sparser() > FRAC_PI_4 + 0.01 && together() < sparser() - SPARSER
    };
    let is_whole = |ring: &[T]| ring.len() > 2 && gap(ring) <= widest;
    let with_share = |share: f64| {
        layers(items, &level, |found| {
            let whole: Vec<usize> = found.iter().filter(|ring| is_whole(ring)).map(|ring| ring.len()).collect();
            whole.iter().sum::<usize>() as f64 >= share * items.len() as f64
                && whole.len() > 1
                && found.len() <= 2 * whole.len() + 1
                && !found.windows(2).any(are_one)
        })
    };
    let (whole, partial) = WHOLE_SHARES.into_iter().find_map(with_share)?.into_iter().partition(|ring| is_whole(ring));
    Some(Rings { whole, partial })
}

/// The greatest part of a turn in which there is none of `angles`.
pub fn widest_gap(angles: impl Iterator<Item = f64>) -> f64 {
    let mut sorted: Vec<f64> =
        angles.map(|angle| if (0.0..TAU).contains(&angle) { angle } else { angle.rem_euclid(TAU) }).collect();
    // A scan comes in long sorted runs, which this sort makes use of.
    sorted.sort_by(f64::total_cmp);
    let Some((first, last)) = sorted.first().zip(sorted.last()) else { return TAU };
    sorted.windows(2).map(|pair| pair[1] - pair[0]).fold(first + TAU - last, f64::max)
}
