//! Outlier elimination and profile filters, applied to the residuals from a least-squares shape.

use std::f64::consts::{LN_2, PI, TAU};

use crate::track::Track;
use crate::{Algorithm, Error, Hit, Shape, Side, fit};

/// The weighting function of a filter. Each is symmetric, so none shifts the profile.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kernel {
    /// Passes half the amplitude at the cut-off.
    Gaussian,
    /// Two RC stages, phase corrected. Its long-wave output has 75 % of the amplitude at the cut-off.
    TwoRc,
    /// The cubic smoothing spline, by its equivalent kernel. Passes half the amplitude at the cut-off.
    Spline,
    /// The mean over one cut-off length.
    Rectangle,
}

/// The waves that a filter keeps. Cut-offs are wavelengths, or undulations per revolution for a circular filter.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Pass {
    /// The long ones.
    Low(f64),
    /// The short ones.
    High(f64),
    /// Those between two cut-offs, given in either order.
    Band(f64, f64),
}

/// A filter round each ring of hits, or else along each stretch of them in the order in which they were taken.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Filter {
    /// Its weighting function.
    pub kernel: Kernel,
    /// What it keeps.
    pub pass: Pass,
    /// Whether the cut-offs count undulations per revolution about the shape's axis.
    pub circular: bool,
}

/// What is done to hits before they are fitted.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct Conditioning {
    /// Drops the hits that are further than this many standard deviations from the least-squares shape.
    pub eliminate: Option<f64>,
    /// Then moves the others along the shape's normal, onto the filtered profile.
    pub filter: Option<Filter>,
}

impl Conditioning {
    /// The hits that remain, each with its index in `hits`.
    ///
    /// # Errors
    /// When the hits do not fix the shape, or a limit or cut-off is not positive.
    pub fn apply(&self, hits: &[Hit], nominal: &Shape, side: Side) -> Result<Vec<(usize, Hit)>, Error> {
        let mut kept: Vec<(usize, Hit)> = hits.iter().copied().enumerate().collect();
        if let Some(limit) = self.eliminate {
            let (_, deviations) = deviations(hits, nominal, side)?;
            let spare = hits.len().saturating_sub(nominal.form.minimum_points()).max(1);
            let sigma = (deviations.iter().map(|(d, _)| d * d).sum::<f64>() / spare as f64).sqrt();
            let bound = positive(limit)? * sigma + 1e-9;
            kept.retain(|(index, _)| deviations[*index].0.abs() <= bound);
        }
        if let Some(filter) = self.filter {
            let hits: Vec<Hit> = kept.iter().map(|(_, hit)| *hit).collect();
            let (shape, deviations) = deviations(&hits, nominal, side)?;
            for track in Track::all(&hits, &shape, filter.circular)? {
                let profile: Vec<f64> = track.hits.iter().map(|&hit| deviations[hit].0).collect();
                for (&hit, after) in track.hits.iter().zip(filter.apply(&track, &profile)?) {
                    let (before, normal) = deviations[hit];
                    kept[hit].1.center += normal * (after - before);
                }
            }
        }
        Ok(kept)
    }
}

fn positive(value: f64) -> Result<f64, Error> {
    if value > 0.0 { Ok(value) } else { Err(Error::Unsuitable("a filter's cut-off or limit must be positive")) }
}

/// The least-squares shape, and each hit's deviation from it along the normal that is given with it.
fn deviations(hits: &[Hit], nominal: &Shape, side: Side) -> Result<(Shape, Vec<(f64, crate::Vector)>), Error> {
    let shape = fit(hits, nominal, side, Algorithm::LeastSquares)?.shape;
    let deviation = |hit: &Hit| {
        let contact = shape.contact(hit, side);
        let normal = if contact.normal.norm() > 0.0 { contact.normal } else { shape.normal_at(&contact.center) };
        (normal.dot(&(contact.center - shape.nearest(&contact.center))), normal)
    };
    Ok((shape, hits.iter().map(deviation).collect()))
}

impl Kernel {
    /// The weight at `x` cut-off lengths from the middle.
    fn weight(self, x: f64) -> f64 {
        match self {
            Self::Gaussian => (-PI * PI / LN_2 * x * x).exp(),
            Self::TwoRc => (-TAU * 3f64.sqrt() * x).exp(),
            Self::Spline => {
                let u = TAU * x / 2f64.sqrt();
                (-u).exp() * (u.cos() + u.sin())
            }
            Self::Rectangle => 1.0,
        }
    }

    /// The distance, in cut-off lengths, beyond which the weight is negligible.
    fn support(self) -> f64 {
        match self {
            Self::Gaussian | Self::TwoRc => 1.0,
            Self::Spline => 2.5,
            Self::Rectangle => 0.5,
        }
    }
}

impl Filter {
    fn apply(&self, track: &Track, profile: &[f64]) -> Result<Vec<f64>, Error> {
        let wavelength = |cut_off: f64| positive(cut_off).map(|c| if self.circular { 1.0 / c } else { c });
        let less = |a: &[f64], b: Vec<f64>| a.iter().zip(b).map(|(a, b)| a - b).collect();
        Ok(match self.pass {
            Pass::Low(cut_off) => self.smooth(track, profile, wavelength(cut_off)?),
            Pass::High(cut_off) => less(profile, self.smooth(track, profile, wavelength(cut_off)?)),
            Pass::Band(a, b) => {
                let (a, b) = (wavelength(a)?, wavelength(b)?);
                let fine = self.smooth(track, profile, a.min(b));
                less(&fine, self.smooth(track, &fine, a.max(b)))
            }
        })
    }

    /// The weighted mean round each point. At the ends of an open profile the weights that remain are scaled up.
    fn smooth(&self, track: &Track, profile: &[f64], wavelength: f64) -> Vec<f64> {
        let reach = self.kernel.support() * wavelength;
        let laps = track.period.map_or(vec![0.0], |period| vec![-period, 0.0, period]);
        let mean_at = |&position: &f64| {
            let (mut sum, mut total) = (0.0, 0.0);
            for middle in laps.iter().map(|lap| position + lap) {
                let from = track.positions.partition_point(|&x| x < middle - reach);
                let near = track.positions[from..].iter().zip(&profile[from..]);
                for (x, value) in near.take_while(|(x, _)| **x <= middle + reach) {
                    let weight = self.kernel.weight((x - middle).abs() / wavelength);
                    (sum, total) = (sum + weight * value, total + weight);
                }
            }
            sum / total
        };
        track.positions.iter().map(mean_at).collect()
    }
}
