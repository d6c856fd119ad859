//! The curves that scans follow, and the points taken along them.

use std::f64::consts::{PI, TAU};

use nalgebra::{Isometry3, Point3, Vector3};
use tandem_record::Code;

use super::settings::Sampling;
use crate::engine::{Fault, Outcome};
use crate::features::{Form, Geometry, SurfacePoint, Wall, turn_between};

/// The most points of one scan.
const MOST_POINTS: usize = 2_000_000;

/// One smooth piece of a path.
#[derive(Clone, Debug)]
pub(super) enum Piece {
    /// About the Z axis of `pose`; radius, angle and height each change evenly. An arc is a helix that does not rise.
    Helix { pose: Isometry3<f64>, from: [f64; 3], to: [f64; 3] },
    /// A cubic with these tangents at its ends, and the normals there.
    Cubic { ends: [SurfacePoint; 2], tangents: [Vector3<f64>; 2] },
}

/// A point of a path, and the surface's normal there if the path gives it.
pub(super) type Sample = (Point3<f64>, Option<Vector3<f64>>);

impl Piece {
    pub(super) fn straight(from: SurfacePoint, to: SurfacePoint) -> Self {
        Self::Cubic { ends: [from, to], tangents: [to.point - from.point; 2] }
    }

    /// A smooth curve through some points.
    pub(super) fn spline(points: &[SurfacePoint]) -> Vec<Self> {
        let chord = |k: usize| points[k + 1].point - points[k].point;
        let heading = |k: usize| {
            let chords = [k.checked_sub(1), (k + 1 < points.len()).then_some(k)].into_iter().flatten();
            let sum: Vector3<f64> = chords.filter_map(|k| chord(k).try_normalize(0.0)).sum();
            // The surface's own normal says better than its neighbours which way the curve runs.
            (sum - points[k].normal * sum.dot(&points[k].normal))
                .try_normalize(0.1)
                .or(sum.try_normalize(0.0))
                .unwrap_or_default()
        };
        let piece = |k: usize| Self::Cubic {
            ends: [points[k], points[k + 1]],
            tangents: [k, k + 1].map(|end| heading(end) * chord(k).norm()),
        };
        (0..points.len().saturating_sub(1)).map(piece).collect()
    }

    /// The way over a feature between two of its points: round its axis by the shorter way if it has one.
    pub(super) fn over(feature: &Geometry, from: SurfacePoint, to: SurfacePoint) -> Self {
        let Some(pose) = round_about(feature) else { return Self::straight(from, to) };
        let [a, b] = [from, to].map(|at| pose.inverse_transform_point(&at.point).coords);
        let turn = turn_between(&Vector3::z(), &a, &b);
        let sweep = if turn > PI + 1e-6 { turn - TAU } else { turn };
        // A pole has no angle of its own.
        let (start, sweep) = if a.xy().norm() < 1e-9 { (b.y.atan2(b.x), 0.0) } else { (a.y.atan2(a.x), sweep) };
        Self::Helix { pose, from: [a.xy().norm(), start, a.z], to: [b.xy().norm(), start + sweep, b.z] }
    }

    pub(super) fn at(&self, t: f64) -> Sample {
        match self {
            Self::Helix { pose, from, to } => {
                let [radius, angle, height] = [0, 1, 2].map(|k| from[k] + (to[k] - from[k]) * t);
                (pose * Point3::new(radius * angle.cos(), radius * angle.sin(), height), None)
            }
            Self::Cubic { ends: [from, to], tangents: [out, arrival] } => {
                let bend = (out * (1.0 - t) - arrival * t) * t * (1.0 - t);
                let point = from.point + (to.point - from.point) * t * t * (3.0 - 2.0 * t) + bend;
                (point, Some(from.normal.lerp(&to.normal, t).try_normalize(1e-9).unwrap_or(to.normal)))
            }
        }
    }

    /// The angle that it turns through about its axis.
    pub(super) fn sweep(&self) -> f64 {
        if let Self::Helix { from, to, .. } = self { to[1] - from[1] } else { 0.0 }
    }

    /// Into how many steps `sampling` divides it. `axes` leads to the active coordinate system.
    fn steps(&self, sampling: Sampling, speed: f64, axes: &Isometry3<f64>) -> f64 {
        let chords = (self.sweep().abs() * 20.0).clamp(16.0, 20_000.0) as u32;
        let chord =
            |k: u32| self.at(f64::from(k + 1) / f64::from(chords)).0 - self.at(f64::from(k) / f64::from(chords)).0;
        let length: f64 = (0..chords).map(|k| chord(k).norm()).sum();
        match sampling {
            Sampling::Distance { step, axis: None } => length / step,
            Sampling::Distance { step, axis: Some(axis) } => {
                (0..chords).map(|k| (axes * chord(k))[axis].abs()).sum::<f64>() / step
            }
            Sampling::Time(seconds) => length / (speed * seconds),
            Sampling::Angle(step) if self.sweep() != 0.0 => self.sweep().abs() / step,
            Sampling::Angle(_) => length / Sampling::DEFAULT_STEP,
            Sampling::Chord { height, longest } => {
                let bend = (1..chords).map(|k| (chord(k) - chord(k - 1)).norm()).fold(0.0, f64::max);
                (f64::from(chords) * (bend / (8.0 * height)).sqrt()).max(length / longest)
            }
        }
    }
}

/// The coordinate system about whose Z axis a feature's wall closes.
pub(super) fn round_about(feature: &Geometry) -> Option<Isometry3<f64>> {
    match feature.form {
        Form::ParallelPlanes { .. } | Form::SymmetricPlanes { .. } | Form::Prism { .. } => None,
        Form::ElongatedCylinder { .. } => feature.shape().map(|shape| shape.frame),
        _ => feature.side.map(|_| feature.pose()),
    }
}

/// The points along some pieces that follow each other, with both ends.
pub(super) fn sample(pieces: &[Piece], sampling: Sampling, speed: f64, axes: &Isometry3<f64>) -> Outcome<Vec<Sample>> {
    let mut samples: Vec<Sample> = pieces.first().map(|first| first.at(0.0)).into_iter().collect();
    for piece in pieces.iter().filter(|piece| piece.sweep() != 0.0 || piece.at(0.0).0 != piece.at(1.0).0) {
        let steps = (piece.steps(sampling, speed, axes) - 1e-6).ceil().max(1.0);
        check_size(samples.len() as f64 + steps)?;
        samples.extend((1..=steps as u32).map(|k| piece.at(f64::from(k) / steps)));
    }
    Ok(samples)
}

pub(super) fn check_size(points: f64) -> Outcome {
    if points <= MOST_POINTS as f64 {
        return Ok(());
    }
    Err(Fault::new(Code::Limit, format!("a scan can have {MOST_POINTS} points at most"))
        .help("widen its spacing with SCNSET"))
}

/// Lays samples onto a feature's wall.
pub(super) fn onto(feature: &Geometry, samples: Vec<Sample>) -> Vec<Sample> {
    if feature.side.is_none() {
        return samples;
    }
    let wall = Wall::of(feature);
    samples.into_iter().map(|sample| wall.project(&sample.0).map_or(sample, |on| (on.point, Some(on.normal)))).collect()
}
