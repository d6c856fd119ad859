//! One section of a round surface, which is known at its hits and taken to be smooth between them.

use std::cell::OnceCell;
use std::f64::consts::{PI, TAU};

use nalgebra::{DMatrix, DVector, Vector2};
use tandem_metrology::{linear_least_squares, widest_gap};

const DEGREE: f64 = PI / 180.0;
/// A hit that is this near to an angle tells what is there.
const BESIDE: f64 = 3.0 * DEGREE;
/// Between hits that are this near to each other, the surface is taken to be straight.
const DENSE: f64 = 15.0 * DEGREE + 1e-3;
/// A sparse ring is followed by this many waves at most.
const MOST_WAVES: usize = 7;
/// A ring that cannot tell three lobes from two would show an oval where there is none.
const LOBES_TOLD_APART: usize = 3;

/// A point of a surface of revolution, about its fitted axis.
#[derive(Clone, Copy)]
pub(super) struct Sample {
    /// From 0 to a full turn.
    pub angle: f64,
    pub height: f64,
    pub radius: f64,
    /// How much of the radius is beyond the fitted surface.
    pub out: f64,
    /// By how much the surface is wider where it was touched than at the height that it has been moved to.
    pub shed: f64,
}

pub(super) struct Ring {
    /// In the order of their angles.
    pub samples: Vec<Sample>,
    pub height: f64,
    pub widest_gap: f64,
    /// The share of each of the [`terms`].
    waves: OnceCell<DVector<f64>>,
}

impl Ring {
    pub(super) fn new(mut samples: Vec<Sample>) -> Self {
        samples.sort_by(|a, b| a.angle.total_cmp(&b.angle));
        Self {
            height: samples.iter().map(|sample| sample.height).sum::<f64>() / samples.len() as f64,
            widest_gap: widest_gap(samples.iter().map(|sample| sample.angle)),
            samples,
            waves: OnceCell::new(),
        }
    }

    /// The middle of its least-squares circle, from the axis; and how far that stands out of the fitted surface.
    pub(super) fn circle(&self) -> (Vector2<f64>, f64) {
        let rows = self.samples.iter().map(|sample| ([sample.angle.cos(), sample.angle.sin(), 1.0], sample.out));
        let [x, y, out] = linear_least_squares(rows).unwrap_or([f64::NAN; 3]);
        (Vector2::new(x, y), out)
    }

    /// How many waves its hits can tell apart: each half of the shortest must have a hit.
    fn wave_count(&self) -> usize {
        if self.widest_gap <= DENSE { 0 } else { ((PI / self.widest_gap - 0.1) as usize).min(MOST_WAVES) }
    }

    fn smooth(&self, angle: f64) -> f64 {
        let count = self.wave_count();
        if count < 2 {
            return 0.0;
        }
        let waves = self.waves.get_or_init(|| {
            let rows: Vec<_> = self.samples.iter().map(|sample| terms(sample.angle)).collect();
            let terms = DMatrix::from_fn(rows.len(), 2 * count + 1, |row, k| rows[row][k]);
            let outs = DVector::from_fn(self.samples.len(), |row, _| self.samples[row].out);
            terms.tr_mul(&terms).cholesky().map_or(DVector::zeros(0), |normal| normal.solve(&terms.tr_mul(&outs)))
        });
        waves.iter().zip(terms(angle)).map(|(share, term)| share * term).sum()
    }

    /// The hits before and after `angle`, each with its distance from there.
    fn neighbours(&self, angle: f64) -> [(Sample, f64); 2] {
        let (count, angle) = (self.samples.len(), angle.rem_euclid(TAU));
        let next = self.samples.partition_point(|sample| sample.angle < angle);
        let (before, after) = (self.samples[(next + count - 1) % count], self.samples[next % count]);
        [(before, (angle - before.angle).rem_euclid(TAU)), (after, (after.angle - angle).rem_euclid(TAU))]
    }

    /// How far the surface stands out at `angle`: by the waves that the hits show, and straight through what those leave.
    pub(super) fn out_at(&self, angle: f64) -> f64 {
        let [(before, since), (after, until)] = self.neighbours(angle);
        let share = since / (since + until).max(f64::MIN_POSITIVE);
        let rest = |sample: Sample| sample.out - self.smooth(sample.angle);
        self.smooth(angle) + rest(before) * (1.0 - share) + rest(after) * share
    }

    /// As [`out_at`](Self::out_at), only where the hits are near or many enough to prove a size by.
    pub(super) fn known_at(&self, angle: f64) -> Option<f64> {
        let [(_, since), (_, until)] = self.neighbours(angle);
        let is_known = since.min(until) <= BESIDE || since + until <= DENSE || self.wave_count() >= LOBES_TOLD_APART;
        is_known.then(|| self.out_at(angle))
    }
}

/// The constant, and then the sine and cosine of each multiple of `angle`.
fn terms(angle: f64) -> [f64; 2 * MOST_WAVES + 1] {
    let (sin, cos) = angle.sin_cos();
    let (mut terms, mut wave) = ([1.0; 2 * MOST_WAVES + 1], [0.0, 1.0]);
    for pair in terms[1..].as_chunks_mut::<2>().0 {
        wave = [wave[0] * cos + wave[1] * sin, wave[1] * cos - wave[0] * sin];
        *pair = wave;
    }
    terms
}
