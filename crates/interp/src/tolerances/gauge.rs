//! Soft gauges: `CONST/SGAGE`, `CONST/SPART` and `TOL/GTOL` (6.200).

use tandem_dmis::{Label, LabelKind};
use tandem_gdt::{Measured, Seating, Test, seat_gauge};
use tandem_record::{Details, Name};

use super::verdict::{Evaluated, Verdict, characteristic};
use super::{Application, Requirement, written};
use crate::engine::{Context, Definition, Fault, Labelled, Outcome};
use crate::features::InDmis;
use crate::frames::{degenerate, with_matrix};
use crate::output::Line;

/// A point that is further into the gauge than rounding explains interferes.
const TOUCHING: f64 = 1e-9;

/// `SE()` when `GAUGE`, else `ST()`.
struct Group<const GAUGE: bool> {
    features: Vec<Name>,
    line: Line,
}

impl<const GAUGE: bool> Labelled for Group<GAUGE> {
    const KIND: &'static str = if GAUGE { "SE" } else { "ST" };
}

impl<const GAUGE: bool> Definition for Group<GAUGE> {
    fn statement(&self, _: &Name, _: &Context) -> Outcome<Line> {
        Ok(self.line.clone())
    }
}

impl<const GAUGE: bool> Group<GAUGE> {
    fn define<'a>(cx: &Context, label: &Label, features: impl Iterator<Item = &'a Label>) -> Outcome {
        let features = features.map(|label| Ok(cx.measured(label)?.name)).collect::<Outcome<_>>()?;
        cx.define(&cx.name(label)?, Self { features, line: cx.evaluated()? })?;
        cx.echo()
    }

    fn read(cx: &Context, label: &Label) -> Outcome<Vec<Measured>> {
        let kind = if GAUGE { LabelKind::F } else { LabelKind::Fa };
        cx.get::<Self>(&cx.name(label)?)?.features.iter().map(|name| cx.measured_by_name(kind, name)).collect()
    }
}

pub(crate) fn soft_gauge(cx: &Context, label: &Label, features: &[tandem_dmis::label::F]) -> Outcome {
    Group::<true>::define(cx, label, features.iter().map(|label| &**label))
}

pub(crate) fn soft_part(cx: &Context, label: &Label, features: &[tandem_dmis::label::Fa]) -> Outcome {
    Group::<false>::define(cx, label, features.iter().map(|label| &**label))
}

/// `OUTPUT/ST(),SE(),TA()`
pub(crate) async fn gauge(cx: &mut Context, part: &Label, gauge: &Label, tolerance: &Label) -> Outcome {
    let (label, features, gauge) =
        (cx.name(tolerance)?, Group::<false>::read(cx, part)?, Group::<true>::read(cx, gauge)?);
    let requirement = Requirement::clone(&*cx.get(&label)?);
    let Test::Gauge { shifts, turns } = requirement.test else {
        return Err(Fault::wrong_type(format!("T({label}) is not a TOL/GTOL")));
    };
    if features.len() != gauge.len() {
        return Err(Fault::bad_value(format!(
            "the soft gauge has {} features and the soft part {}",
            gauge.len(),
            features.len()
        )));
    }
    let (part, gauge): (_, Vec<_>) = (features.clone(), gauge.into_iter().map(|feature| feature.numbers).collect());
    let seated = cx.compute(move || seat_gauge(&gauge, &part, shifts, turns)).await?;
    let Seating { motion, worst, depths } = seated.map_err(|error| degenerate(&format!("T({label})"), &error))?;
    let application = Application::new(cx, label.clone(), requirement, features)?;
    let (requirement, reading) = (&application.requirement, application.case.tiers[0].read(0.0, worst));
    let verdict = Verdict { reading, uncertainty: None, policy: cx.modal.tolerancing.uncertainty, by_asme: None };
    let line = written::with_status(Line::labelled("TA", &label, "TOL").word("GTOL").integer(1), &verdict);
    let line = with_matrix(line, &motion.inverse());
    let clear = depths.iter().flatten().filter(|&&depth| depth <= TOUCHING).count();
    let line = if requirement.has("PERCNT") {
        line.integer((100 * clear / depths.iter().flatten().count()) as i64)
    } else if requirement.has("INTFPT") {
        line.word("INTFPT")
    } else {
        line
    };
    cx.write(&line);
    if requirement.has("INTFPT") {
        for (feature, depths) in application.case.features.iter().zip(&depths) {
            for (k, (point, _)) in
                feature.all_points().iter().zip(depths).enumerate().filter(|(_, (_, depth))| **depth > TOUCHING)
            {
                let data = Line::new("FEAT").word(feature.actual.form.word()).word("PTDATA").word("CART").point(*point);
                cx.write_text(format!(
                    "FA({})[{}]={}",
                    feature.name,
                    k + 1,
                    data.print(cx.modal.units, cx.modal.decimals)
                ));
            }
        }
        cx.write_text("ENDAT".into());
    }
    cx.emit_characteristic(characteristic(&application, 0, Some(&verdict)), Details::default());
    cx.define(&label, Evaluated { line, verdicts: vec![verdict], angular: false })
}
