//! `GEOALG` (clause 6.107).

use std::rc::Rc;

use tandem_dmis::statement::{self as dmis, Band, Eliminate, FeatureType};
use tandem_metrology::{Algorithm, Conditioning, Filter, Kernel, Pass};
use tandem_record::Code;

use crate::engine::{Context, Fault, Outcome};

/// How one type of feature is fitted.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Fitting {
    /// `None` where the program leaves it to Tandem, which fits by least squares.
    pub algorithm: Option<Algorithm>,
    pub conditioning: Conditioning,
}

impl Fitting {
    /// The algorithm's minor word.
    pub(crate) fn word(&self) -> &'static str {
        match self.algorithm.unwrap_or_default() {
            Algorithm::LeastSquares => "LSTSQR",
            Algorithm::MinimumZone => "MINMAX",
            Algorithm::MaximumInscribed => "MAXINS",
            Algorithm::MinimumCircumscribed => "MINCIR",
        }
    }
}

pub(crate) fn geoalg(cx: &mut Context, statement: &dmis::Geoalg) -> Outcome {
    let algorithm = match statement.algorithm {
        dmis::Algorithm::External { .. } => {
            return Err(Fault::unsupported("an external routine cannot be given a feature's hits")
                .help("use LSTSQR, MINMAX, MAXINS or MINCIR"));
        }
        _ if matches!(statement.shape, FeatureType::Curve | FeatureType::Surface) => {
            if !matches!(statement.algorithm, dmis::Algorithm::Default) {
                cx.warn(Code::Unsupported, "a generic curve or surface is its points, so no spline is fitted to them");
            }
            None
        }
        dmis::Algorithm::BSpline | dmis::Algorithm::Bezier | dmis::Algorithm::Nurbs => {
            cx.warn(
                Code::Unsupported,
                "no spline is fitted; the feature keeps its drawn profile and is placed by least squares",
            );
            None
        }
        dmis::Algorithm::Default => None,
        dmis::Algorithm::LeastSquares => Some(Algorithm::LeastSquares),
        dmis::Algorithm::MinMax => Some(Algorithm::MinimumZone),
        dmis::Algorithm::MaxInscribed => Some(Algorithm::MaximumInscribed),
        dmis::Algorithm::MinCircumscribed => Some(Algorithm::MinimumCircumscribed),
    };
    let eliminate = match &statement.eliminate {
        Some(Eliminate::Sigmas(limit)) => Some(positive(cx.real(limit)?)?),
        None | Some(Eliminate::Off) => None,
    };
    let filter = match &statement.filter {
        Some(dmis::Filter::Wavelength { band, kernel }) => {
            Some(filter(band, *kernel, false, |value| cx.length(value))?)
        }
        Some(dmis::Filter::Circular { band, kernel }) => Some(filter(band, *kernel, true, |value| cx.real(value))?),
        None | Some(dmis::Filter::Off) => None,
    };
    let fitting = Fitting { algorithm, conditioning: Conditioning { eliminate, filter } };
    let is_default =
        matches!(statement.algorithm, dmis::Algorithm::Default) && fitting.conditioning == Conditioning::default();
    cx.set_modal(|modal| {
        let fittings = Rc::make_mut(&mut modal.probing.fittings);
        if is_default {
            fittings.remove(statement.shape.word())
        } else {
            fittings.insert(statement.shape.word(), fitting)
        };
    });
    cx.echo()
}

fn filter(
    band: &Band,
    kernel: dmis::Kernel,
    circular: bool,
    read: impl Fn(&dmis::Real) -> Outcome<f64>,
) -> Outcome<Filter> {
    let pass = match band {
        Band::Low(cut) => Pass::Low(positive(read(cut)?)?),
        Band::High(cut) => Pass::High(positive(read(cut)?)?),
        Band::Between(first, second) => Pass::Band(positive(read(first)?)?, positive(read(second)?)?),
    };
    let kernel = match kernel {
        dmis::Kernel::Gauss => Kernel::Gaussian,
        dmis::Kernel::TwoRc => Kernel::TwoRc,
        dmis::Kernel::Spline => Kernel::Spline,
        dmis::Kernel::Rectangular => Kernel::Rectangle,
    };
    Ok(Filter { kernel, pass, circular })
}

fn positive(value: f64) -> Outcome<f64> {
    if value > 0.0 {
        Ok(value)
    } else {
        Err(Fault::bad_value("a filter's cut-off and a limit for outliers must be above 0"))
    }
}
