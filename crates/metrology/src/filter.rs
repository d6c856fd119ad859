//! Outlier elimination and profile filters, applied to the residuals from a least-squares shape.

use std::f64::consts::{LN_2, PI, TAU};

use crate::{Algorithm, Error, Form, Hit, Shape, Side, fit};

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

/// A filter along the hits, in the order in which they were taken.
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
            let profile: Vec<f64> = deviations.iter().map(|(d, _)| *d).collect();
            let filtered = filter.apply(&Track::along(&hits, &shape, filter.circular)?, &profile)?;
            for (((_, hit), (before, normal)), after) in kept.iter_mut().zip(deviations).zip(filtered) {
                hit.center += normal * (after - before);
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

/// Where each hit lies along the scan.
struct Track {
    /// Rising: millimetres, or revolutions for a circular filter.
    positions: Vec<f64>,
    /// The length after which a closed profile repeats.
    period: Option<f64>,
}

impl Track {
    fn along(hits: &[Hit], shape: &Shape, circular: bool) -> Result<Self, Error> {
        if circular && matches!(shape.form, Form::Point | Form::Line | Form::ParallelPlanes { .. } | Form::Block { .. })
        {
            return Err(Error::Unsuitable("a circular filter needs a feature that has an axis"));
        }
        let middle = crate::centroid(hits.iter().map(|hit| hit.center));
        let to_local = shape.anchored_near(&middle).frame.inverse();
        // Distances are taken on the fitted surface, so that neither roughness nor the tip lengthens the path.
        let feet: Vec<_> = hits.iter().map(|hit| to_local * shape.nearest(&hit.center)).collect();
        let step = |a: &crate::Point, b: &crate::Point| {
            let (a2, b2) = (a.coords.xy(), b.coords.xy());
            if circular { a2.perp(&b2).atan2(a2.dot(&b2)).abs() / TAU } else { (b - a).norm() }
        };
        let mut positions = vec![0.0];
        let mut length = 0.0;
        for pair in feet.windows(2) {
            length += step(&pair[0], &pair[1]);
            positions.push(length);
        }
        let (first, last) = (&feet[0], &feet[feet.len() - 1]);
        let spacing = feet.get(1).map_or(0.0, |second| (second - first).norm());
        let closed = length > 0.0 && feet.len() > 8 && (last - first).norm() <= 2.5 * spacing;
        Ok(Self { positions, period: closed.then(|| length + step(last, first)) })
    }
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
