//! `SCNMOD` and `SCNSET` (clauses 6.166 and 6.167).

use nalgebra::Vector3;
use tandem_dmis::statement::{self as dmis, Loose, ScanPurpose, Scnset};
use tandem_record::Code;

use crate::engine::{Context, Fault, Outcome};

/// How scans are taken.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Scanning {
    /// Whether `PTMEAS` and generated touches are joined into scans.
    pub on: bool,
    pub(super) sampling: Sampling,
    /// Each point is a touch of its own.
    pub(super) pecks: bool,
    pub(super) stop: Option<Stop>,
}

/// How far apart a scan's points are.
#[derive(Clone, Copy, Debug)]
pub(super) enum Sampling {
    /// Along the path, or along one axis of the active coordinate system.
    Distance {
        step: f64,
        axis: Option<usize>,
    },
    /// So that no chord strays further than `height` from the path.
    Chord {
        height: f64,
        longest: f64,
    },
    Time(f64),
    /// Of the turn round an arc; on a straight path, the default.
    Angle(f64),
}

/// Where a `PATH/UNKNOWN` ends, about its end point.
#[derive(Clone, Copy, Debug)]
pub(super) enum Stop {
    Plane { normal: Vector3<f64>, radius: f64, crossings: usize },
    Sphere { radius: f64 },
}

impl Sampling {
    pub(super) const DEFAULT_STEP: f64 = 0.5;

    pub(super) fn every(step: f64) -> Self {
        Self::Distance { step, axis: None }
    }
}

impl Default for Sampling {
    fn default() -> Self {
        Self::every(Self::DEFAULT_STEP)
    }
}

pub(crate) fn scnmod(cx: &mut Context, on: bool) -> Outcome {
    cx.set_modal(|modal| modal.probing.scanning.on = on);
    Ok(())
}

/// `SCAN`, by which programs before DMIS 5.0 switch scanning, inside a block too (Annex G.5.1).
pub(crate) async fn scan(cx: &mut Context, words: &[Loose]) -> Outcome {
    let on = match words {
        [Loose::Word(word)] if matches!(word.as_str(), "ON" | "CONTIN") => true,
        [Loose::Word(word)] if matches!(word.as_str(), "OFF" | "PAUSE") => false,
        _ => {
            return Err(
                Fault::unsupported("the standard no longer describes this form of SCAN").help("use PATH and PAMEAS")
            );
        }
    };
    super::end_scan(cx).await?;
    scnmod(cx, on)
}

pub(crate) fn scnset(cx: &mut Context, statement: &Scnset) -> Outcome {
    let (sampling, pecks) = match statement {
        Scnset::Drag { sampling: given, contact } => {
            if contact.is_some() {
                cx.warn(
                    Code::Unsupported,
                    "the controller sets the scanning force, so FORCE and DEFLECTION have no effect",
                );
            }
            (sampling(cx, given)?, false)
        }
        Scnset::NonContact(given) => (sampling(cx, given)?, false),
        Scnset::Peck(given) => (sampling(cx, given)?, true),
        Scnset::Vendor(ScanPurpose::Form) => (Sampling::every(0.1), false),
        Scnset::Vendor(ScanPurpose::Size | ScanPurpose::Position) => (Sampling::default(), false),
        Scnset::StopAtSphere { radius } => return set_stop(cx, Stop::Sphere { radius: cx.length(radius)? }),
        Scnset::StopAtPlane { normal, radius, count } => {
            let radius = radius.as_ref().map_or(Ok(f64::INFINITY), |radius| cx.length(radius))?;
            let crossings = count.as_ref().map_or(Ok(1), |count| cx.count(count, "the number of crossings"))?.max(1);
            return set_stop(cx, Stop::Plane { normal: *cx.direction(normal)?, radius, crossings });
        }
    };
    cx.set_modal(|modal| modal.probing.scanning = Scanning { sampling, pecks, ..modal.probing.scanning });
    Ok(())
}

fn set_stop(cx: &mut Context, stop: Stop) -> Outcome {
    cx.set_modal(|modal| modal.probing.scanning.stop = Some(stop));
    Ok(())
}

fn sampling(cx: &Context, given: &dmis::Sampling) -> Outcome<Sampling> {
    Ok(match given {
        dmis::Sampling::Distance { step, axis } => {
            Sampling::Distance { step: positive(cx.length(step)?)?, axis: axis.map(|axis| axis as usize) }
        }
        dmis::Sampling::Chord { height, max_step } => {
            let longest = max_step.as_ref().map_or(Ok(f64::INFINITY), |step| positive(cx.length(step)?))?;
            Sampling::Chord { height: positive(cx.length(height)?)?, longest }
        }
        dmis::Sampling::Time(seconds) => Sampling::Time(positive(cx.real(seconds)?)?),
        dmis::Sampling::Angle(angle) => Sampling::Angle(positive(cx.angle(angle)?.abs())?),
        dmis::Sampling::Default => Sampling::default(),
    })
}

pub(super) fn positive(value: f64) -> Outcome<f64> {
    if value > 0.0 { Ok(value) } else { Err(Fault::bad_value("a scan's spacing, radius and pitch must be above 0")) }
}
