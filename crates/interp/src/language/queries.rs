//! `OBTAIN` and `VALUE`: a definition's parameters and the job's settings as values.

use tandem_dmis::statement::{AngleUnit, HeaderField, LengthUnit, Obtain, Query, UnitsField, ValueOf};
use tandem_dmis::{Kind, LabelKind, Major, Variable};

use super::Value;
use super::variables::Type;
use crate::command::CarriageMode;
use crate::engine::carriages::{self, Zone};
use crate::engine::{Context, Fault, Outcome, names};
use crate::output::{Field, report};

/// `OBTAIN`. Numbers come in the present units and the active coordinate system.
pub(crate) fn obtain(cx: &Context, Obtain { variable, source, ordinal }: &Obtain) -> Outcome {
    let key = cx.key(source)?;
    let line = match &source.points {
        Some(points) => crate::features::point_data(cx, source, points)?.swap_remove(0),
        None => cx.get_key(&key)?.statement(&key.1, cx)?,
    };
    let ordinal = cx.count(ordinal, "the ordinal")?;
    let field = ordinal.checked_sub(1).and_then(|index| line.fields.get(index)).ok_or_else(|| {
        Fault::bad_value(format!("{} has no parameter {ordinal}", names::show(&key)))
            .help(format!("they count from 1 after the slash of {}", line.print(cx.modal.units, cx.modal.decimals)))
    })?;
    cx.assign(variable, field_value(cx, field, variable)?)
}

fn field_value(cx: &Context, field: &Field, variable: &Variable) -> Outcome<Value> {
    let units = cx.modal.units;
    let as_text = units.angle == AngleUnit::Sexagesimal && matches!(cx.type_of(variable)?, Type::Text(_));
    match field {
        Field::Word(word) => Ok((**word).into()),
        Field::Text(text) => Ok(text.as_str().into()),
        Field::Label(_, name) => Ok((**name).into()),
        Field::Integer(integer) => Ok(Value::Integer(*integer)),
        Field::Real(real) | Field::Component(real) => Value::finite(*real),
        Field::Length(length) | Field::Deviation(length) => cx.length_value(*length),
        Field::Angle(_) | Field::AngleDeviation(_) if as_text => Ok(field.to_text(units, cx.modal.decimals).into()),
        Field::Angle(angle) | Field::AngleDeviation(angle) => cx.angle_value(*angle),
    }
}

impl Context {
    /// A length in millimetres as the program sees it.
    pub(crate) fn length_value(&self, millimetres: f64) -> Outcome<Value> {
        Value::finite(millimetres / self.modal.units.millimetres())
    }

    /// An angle in radians as the program sees it.
    pub(crate) fn angle_value(&self, radians: f64) -> Outcome<Value> {
        Value::finite(self.modal.units.angle_of(radians))
    }
}

/// `VALUE`
pub(crate) async fn value(cx: &mut Context, ValueOf { variable, query }: &ValueOf) -> Outcome {
    let units = cx.modal.units;
    let value: Value = match query {
        Query::Badtst => cx.modal.errors.polling.into(),
        Query::ErrorHandler => cx.modal.errors.describe().0.into(),
        Query::ErrorClass => cx.modal.errors.describe().1.into(),
        Query::Crmode => match cx.modal.carriage_mode {
            CarriageMode::Sequential => "SEQNTL".into(),
            CarriageMode::Simultaneous => "SIMUL".into(),
            CarriageMode::Synchronous => "SYNC".into(),
        },
        Query::Crslct => carriages::selected(cx).into(),
        Query::Czslct(zone) => {
            let name = cx.name(zone)?;
            cx.get::<Zone>(&name)?;
            cx.thread.zones.iter().any(|(held, _)| *held == name).into()
        }
        Query::Dmismn(field) => header(cx, Major::Dmismn, *field)?,
        Query::Dmismd(field) => header(cx, Major::Dmismd, *field)?,
        Query::Filnam(field) => header(cx, Major::Filnam, *field)?,
        Query::Mode => cx.modal.mode.to_string().into(),
        Query::Units(UnitsField::Length) if units.length == LengthUnit::Meter => "M".into(),
        Query::Units(UnitsField::Length) => units.length.word().into(),
        Query::Units(UnitsField::Angle) => units.angle.word().into(),
        Query::Units(UnitsField::Temperature) => if units.fahrenheit { "TEMPF" } else { "TEMPC" }.into(),
        Query::Wkplan => cx.modal.plane.0.word().into(),
        Query::Datset => cx.modal.frames.label.as_deref().unwrap_or("MCS").into(),
        Query::Tolerance { label, query, tier } => crate::tolerances::value(cx, label, *query, tier.as_deref())?,
        Query::Bound { subject, query } if matches!(subject.kind, LabelKind::T | LabelKind::Ta) => {
            crate::tolerances::bound_value(cx, subject, query)?
        }
        Query::Criticality(label) => report::criticality(cx, label)?.into(),
        query => crate::measurement::value(cx, query).await?,
    };
    cx.assign(variable, value)
}

/// The name or the version in the program's `DMISMN` or `FILNAM`, or in the `DMISMD` of the module that is running.
fn header(cx: &Context, major: Major, field: HeaderField) -> Outcome<Value> {
    let is_wanted = |at: &usize| cx.job.kind(*at).major() == major;
    let at = match major {
        Major::Dmismd => (0..cx.thread.at).rfind(is_wanted),
        _ => (0..cx.job.program.statements().len()).find(is_wanted),
    };
    let (name, version) = match at.map(|at| cx.job.kind(at)) {
        Some(Kind::Dmismn(header) | Kind::Dmismd(header)) => (Some(&header.name), header.version.as_ref()),
        Some(Kind::Filnam { name, version }) => (Some(name), version.as_ref()),
        _ => (None, None),
    };
    match field {
        HeaderField::Name => name.map_or(Ok("".into()), |name| cx.value(name)),
        HeaderField::Version => Ok(version.map_or("NONE", |version| &version.0).into()),
    }
}
