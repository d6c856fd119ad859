//! `tandem fit`

use std::path::PathBuf;

use serde::Serialize;
use tandem_metrology::{Algorithm, Error, Fit, Form, Primitive, fit_points};
use tandem_record::{Code, Diagnostic};

use crate::exit::Exit;
use crate::{Outcome, console, points};

/// Fit a shape to a file of points
#[derive(clap::Args)]
#[command(after_help = "Example:\n  tandem fit circle bore.csv --algorithm minmax")]
pub(crate) struct Args {
    /// The shape to find
    #[arg(ignore_case = true)]
    shape: ShapeName,
    /// Two or three numbers a line, between commas, semicolons or white space
    points: PathBuf,
    /// What the fit makes best
    #[arg(long, default_value = "lstsqr", ignore_case = true)]
    algorithm: AlgorithmName,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum ShapeName {
    Line,
    Plane,
    Circle,
    Sphere,
    Cylinder,
    Cone,
    Torus,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum AlgorithmName {
    /// Least squares
    Lstsqr,
    /// Minimum zone
    Minmax,
    /// Maximum inscribed
    Maxins,
    /// Minimum circumscribed
    Mincir,
}

/// Millimetres and degrees.
#[derive(Serialize)]
struct Found {
    points: usize,
    point: [f64; 3],
    #[serde(skip_serializing_if = "Option::is_none")]
    direction: Option<[f64; 3]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    diameter: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    minor_diameter: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    angle: Option<f64>,
    form: f64,
}

pub(super) fn execute(args: Args) -> Outcome {
    let name = args.points.display().to_string();
    let file = points::read(&name, &tandem_dmis::decode(console::read(&args.points)?)).map_err(|error| *error)?;
    if let Some(stated) = file.stated_count.filter(|&stated| stated != file.points.len()) {
        let (name, found) = (console::printable(&name), file.points.len());
        console::remark(&format!("{name} begins with the count {stated}, but has {found} points"));
    }
    let fit = fit_points(&file.points, args.shape.into(), args.algorithm.into()).map_err(|error| {
        let code = if matches!(error, Error::Unsuitable(_)) { Code::Type } else { Code::Degenerate };
        Diagnostic::error(code, error.to_string()).in_file(&name)
    })?;
    let found = Found::new(&fit, file.points.len());
    if args.json { console::json(&found) } else { console::text(&found.table()) }?;
    Ok(Exit::Done)
}

impl Found {
    fn new(Fit { shape, form }: &Fit, points: usize) -> Self {
        let (radius, minor, angle) = match shape.form {
            Form::Torus { major, minor } => (Some(major), Some(minor), None),
            Form::Cone { angle, .. } => (None, None, Some(angle.to_degrees())),
            other => (other.radius(), None, None),
        };
        Self {
            points,
            point: shape.point().into(),
            direction: (!matches!(shape.form, Form::Sphere { .. })).then(|| shape.direction().into_inner().into()),
            diameter: radius.map(|radius| 2.0 * radius),
            minor_diameter: minor.map(|radius| 2.0 * radius),
            angle,
            form: *form,
        }
    }

    fn table(&self) -> String {
        let rows = [
            ("point", &self.point[..]),
            ("direction", self.direction.as_slice().as_flattened()),
            ("diameter", self.diameter.as_slice()),
            ("minor diameter", self.minor_diameter.as_slice()),
            ("angle", self.angle.as_slice()),
            ("form", &[self.form]),
        ];
        let number = |x: &f64| format!("{:>18.9}", console::rounded(*x, 9));
        let rows = rows.into_iter().filter(|(_, values)| !values.is_empty());
        let rows = rows.map(|(name, values)| format!("{name:<14}{}\n", values.iter().map(number).collect::<String>()));
        format!("{:<14}{:>8}\n{}", "points", self.points, rows.collect::<String>())
    }
}

impl From<ShapeName> for Primitive {
    fn from(name: ShapeName) -> Self {
        match name {
            ShapeName::Line => Self::Line,
            ShapeName::Plane => Self::Plane,
            ShapeName::Circle => Self::Circle,
            ShapeName::Sphere => Self::Sphere,
            ShapeName::Cylinder => Self::Cylinder,
            ShapeName::Cone => Self::Cone,
            ShapeName::Torus => Self::Torus,
        }
    }
}

impl From<AlgorithmName> for Algorithm {
    fn from(name: AlgorithmName) -> Self {
        match name {
            AlgorithmName::Lstsqr => Self::LeastSquares,
            AlgorithmName::Minmax => Self::MinimumZone,
            AlgorithmName::Maxins => Self::MaximumInscribed,
            AlgorithmName::Mincir => Self::MinimumCircumscribed,
        }
    }
}
