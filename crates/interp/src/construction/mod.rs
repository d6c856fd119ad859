//! `CONST` and `XTRACT`: features made from other features (clauses 6.14 to 6.28 and 6.226).
//!
//! Everything here works in the active coordinate system, where the nominal's numbers hold. The geometry itself is in
//! [`tandem_metrology::construct`].

mod evidence;
mod extraction;
mod fitted;
mod flat;
mod groups;
mod points;
mod round;

use std::rc::Rc;

use nalgebra::{Point3, Vector3};
use tandem_dmis::Label;
use tandem_dmis::statement::{Construction, FeatureType};
use tandem_metrology::construct::{Circle, Impossible, Line, Outline, Plane};
use tandem_record::{Code, Name};

pub(crate) use extraction::xtract;
pub(crate) use groups::gather_pattern;

use crate::engine::{Context, Fault, Outcome};
use crate::features::{self, Feature, Form, Geometry, InDmis, Made, Nominal, Operand};

impl From<Impossible> for Fault {
    fn from(impossible: Impossible) -> Self {
        Self::new(Code::Degenerate, impossible.to_string())
    }
}

/// The feature that is to be made.
struct Goal {
    name: Name,
    nominal: Rc<Nominal>,
}

pub(crate) async fn construct(cx: &mut Context, shape: FeatureType, label: &Label, method: &Construction) -> Outcome {
    if let Construction::NearestPoint(from) = method {
        return crate::cad::construct(cx, label, from);
    }
    let goal = Goal::read(cx, label)?;
    features::expect_type(&goal.name, &goal.nominal, shape.word())?;
    let mut members = vec![];
    let made = match method {
        // Before DMIS 5.0 a pattern was built as a best fit of its members.
        Construction::BestFit(from) if shape == FeatureType::Pattern => {
            members = from.iter().map(|label| cx.get(&cx.name(label)?)).collect::<Outcome<_>>()?;
            groups::build(cx, &goal, &members)?
        }
        Construction::BestFit(from) => fitted::best_fit(cx, &goal, from).await?,
        Construction::Transform { of, frame } => {
            members = Operand::read(cx, of)?.feature.map(|source| source.members.clone()).unwrap_or_default();
            fitted::transform(cx, &goal, of, frame.as_deref()).await?
        }
        Construction::Retrieve { lengths, from } => extraction::retrieve(cx, &goal, lengths, from).await?,
        Construction::Build => {
            members = groups::members(cx, &goal)?;
            groups::build(cx, &goal, &members)?
        }
        method => {
            let geometry = exactly(cx, &goal, method).map_err(|fault| goal.blame(fault))?;
            Made { evidence: evidence::of_exact(cx, method, &geometry)?, ..Made::exactly(geometry) }
        }
    };
    Feature { members, ..goal.into_feature(cx, made) }.store(cx)?;
    cx.echo()
}

/// The constructions that involve no fit.
fn exactly(cx: &Context, goal: &Goal, method: &Construction) -> Outcome<Geometry> {
    let made = match goal.drawn().form {
        Form::Point => points::construct(cx, goal, method)?,
        Form::Line { .. } => flat::line(cx, goal, method)?,
        Form::Plane => flat::plane(cx, goal, method)?,
        _ => round::construct(cx, goal, method)?,
    };
    made.ok_or_else(|| Fault::wrong_type(format!("a {} cannot be constructed in this way", goal.drawn().form.word())))
}

impl Goal {
    fn read(cx: &Context, label: &Label) -> Outcome<Self> {
        let name = cx.name(label)?;
        Ok(Self { nominal: cx.get(&name)?, name })
    }

    fn drawn(&self) -> &Geometry {
        &self.nominal.geometry
    }

    /// Puts this feature's name to a fault of the geometry.
    fn blame(&self, fault: Fault) -> Fault {
        match fault.code() {
            Code::Degenerate => {
                Fault::new(Code::Degenerate, format!("FA({}) cannot be constructed: {}", self.name, fault.message()))
            }
            _ => fault,
        }
    }

    /// `direction`, or its opposite if that is nearer to the nominal's.
    fn signed(&self, direction: Vector3<f64>) -> Vector3<f64> {
        if direction.dot(&self.drawn().direction) < 0.0 { -direction } else { direction }
    }

    /// The one of several solutions that agrees best with the nominal. There must be at least one.
    fn best<T>(&self, solutions: Vec<T>, distance: impl Fn(&T, &Geometry) -> f64) -> Outcome<T> {
        let nearest =
            solutions.into_iter().min_by(|a, b| distance(a, self.drawn()).total_cmp(&distance(b, self.drawn())));
        nearest.ok_or_else(|| Impossible("there is no solution").into())
    }

    fn into_feature(self, cx: &Context, made: Made) -> Feature {
        Feature::new(cx, self.name, self.nominal, made.transformed(&cx.frames().actual))
    }
}

/// What a construction projects onto: the plane that it names, else the working plane.
fn onto_plane(cx: &Context, onto: Option<&Label>) -> Outcome<Plane> {
    match onto {
        Some(label) => Ok(Plane::new(Operand::read(cx, label)?.plane()?)),
        None => Ok(Plane::new((Point3::origin(), cx.modal.plane.axes()[2]))),
    }
}

fn circle_of(operand: &Operand) -> Option<Circle> {
    let Geometry { form: form @ (Form::Circle { .. } | Form::Arc { .. }), point, direction, .. } = &operand.geometry
    else {
        return None;
    };
    Some(Circle { center: *point, normal: nalgebra::Unit::new_normalize(*direction), radius: form.diameter()? / 2.0 })
}

fn outline_of(operand: &Operand) -> Outcome<Outline> {
    let line = || operand.geometry.as_line().map(|line| Outline::Line(Line::new(line)));
    circle_of(operand).map(Outline::Circle).or_else(line).ok_or_else(|| operand.is_not("a line or a circle"))
}

fn read_pair(cx: &Context, first: &Label, second: &Label) -> Outcome<(Operand, Operand)> {
    Ok((Operand::read(cx, first)?, Operand::read(cx, second)?))
}
