//! Soft gauges: `CONST/SGAGE`, `CONST/SPART` and `TOL/GTOL` (6.200).

use std::sync::Arc;

use tandem_dmis::statement::GaugeReport;
use tandem_dmis::{Label, LabelKind};
use tandem_metrology::{DatumFrame, Error, Frame, Freedom, Ideal, Point, Vector, Zone};
use tandem_record::{Event, Name};

use super::verdict::{Evaluated, Verdict, characteristic};
use super::{Case, Requirement, Test, location, written};
use crate::engine::{Context, Definition, Fault, Labelled, Outcome};
use crate::features::Geometry;
use crate::frames::{Measured, degenerate, with_matrix};
use crate::output::Line;

/// The search for a better seat stops once the part clears the gauge by this much everywhere.
const AMPLE_CLEARANCE: f64 = 1.0;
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
        let features = features.map(|label| Ok(Measured::read(cx, label)?.name)).collect::<Outcome<_>>()?;
        cx.define(&cx.name(label)?, Self { features, line: cx.evaluated()? })?;
        cx.echo()
    }

    fn read(cx: &Context, label: &Label) -> Outcome<Vec<Measured>> {
        let kind = if GAUGE { LabelKind::F } else { LabelKind::Fa };
        cx.get::<Self>(&cx.name(label)?)?.features.iter().map(|name| Measured::named(cx, kind, name)).collect()
    }
}

pub(crate) fn soft_gauge(cx: &Context, label: &Label, features: &[tandem_dmis::label::F]) -> Outcome {
    Group::<true>::define(cx, label, features.iter().map(|label| &**label))
}

pub(crate) fn soft_part(cx: &Context, label: &Label, features: &[tandem_dmis::label::Fa]) -> Outcome {
    Group::<false>::define(cx, label, features.iter().map(|label| &**label))
}

/// The room that the gauge feature leaves to the part's. Which side is material is the part's to say.
fn room(gauge: &Geometry, part: &Measured) -> Result<Zone, Error> {
    let facing = if gauge.side.is_none() && gauge.direction.dot(&part.actual.direction) < 0.0 { -1.0 } else { 1.0 };
    let boundary =
        Geometry { side: gauge.side.and(part.actual.side), direction: gauge.direction * facing, ..gauge.clone() };
    let points = part.all_points();
    if points.is_empty() {
        return Err(Error::Degenerate("every feature of a soft part needs measured points"));
    }
    Ok(Zone { ideal: location::surface(boundary)?, points, band: [f64::NEG_INFINITY, 0.0], weight: 1.0 })
}

/// The seat of the gauge on the part at which the worst interference is least, and each point's interference there.
fn seat(
    gauge: &[Measured],
    part: &[Measured],
    shifts: [bool; 3],
    turns: [bool; 3],
) -> Result<(Frame, Vec<Vec<f64>>), Error> {
    let rooms =
        gauge.iter().zip(part).map(|(gauge, part)| room(&gauge.numbers, part)).collect::<Result<Vec<_>, _>>()?;
    let points: Vec<Point> = part.iter().flat_map(Measured::drawn_points).collect();
    let floor = Ideal::Surface(Arc::new(|_: &Point| (-AMPLE_CLEARANCE, Vector::zeros())));
    let floor = Zone { ideal: floor, points: vec![Point::origin()], band: [f64::NEG_INFINITY, 0.0], weight: 1.0 };
    let motion = DatumFrame::new(Frame::identity(), Freedom::new(shifts, turns, &points))
        .settle(&[&rooms[..], &[floor]].concat())?;
    Ok((motion, rooms.iter().map(|room| room.deviations(&motion).collect()).collect()))
}

/// `OUTPUT/ST(),SE(),TA()`
pub(crate) async fn gauge(cx: &mut Context, part: &Label, gauge: &Label, tolerance: &Label) -> Outcome {
    let (label, features, gauge) =
        (cx.name(tolerance)?, Group::<false>::read(cx, part)?, Group::<true>::read(cx, gauge)?);
    let requirement = Requirement::clone(&*cx.get(&label)?);
    let Test::Gauge { shifts, turns, report } = requirement.test else {
        return Err(Fault::wrong_type(format!("T({label}) is not a TOL/GTOL")));
    };
    if features.len() != gauge.len() {
        return Err(Fault::bad_value(format!(
            "the soft gauge has {} features and the soft part {}",
            gauge.len(),
            features.len()
        )));
    }
    let part = features.clone();
    let seated = cx.compute(move || seat(&gauge, &part, shifts, turns)).await?;
    let (motion, depths) = seated.map_err(|error| degenerate(&format!("T({label})"), &error))?;
    let worst = depths.iter().flatten().copied().fold(f64::NEG_INFINITY, f64::max);
    let verdict = Verdict {
        reading: requirement.tiers[0].read(0.0, worst),
        uncertainty: None,
        policy: cx.modal.tolerancing.uncertainty,
    };
    let line = written::with_status(Line::labelled("TA", &label, "TOL").word("GTOL").integer(1), &verdict);
    let line = with_matrix(line, &motion.inverse());
    let clear = depths.iter().flatten().filter(|&&depth| depth <= TOUCHING).count();
    let line = match report {
        None => line,
        Some(GaugeReport::Percent) => line.integer((100 * clear / depths.iter().flatten().count()) as i64),
        Some(GaugeReport::Interference) => line.word("INTFPT"),
    };
    cx.write(&line);
    if report == Some(GaugeReport::Interference) {
        for (feature, depths) in features.iter().zip(&depths) {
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
    let case = Case {
        label,
        requirement,
        features,
        datums: vec![vec![]],
        bounds: vec![],
        plane: cx.modal.plane,
        line: cx.origin().line,
        file: cx.job.included_file(&cx.origin()),
    };
    cx.emit(Event::Characteristic(Box::new(characteristic(&case, 0, Some(&verdict)))));
    cx.define(&case.label, Evaluated { line, verdicts: vec![verdict], angular: false })
}
