//! What goes with results: `FILNAM`, `REPORT`, `VFORM` and `KEYCHAR`.

use jiff::civil::DateTime;
use tandem_dmis::Label;
use tandem_dmis::statement::{self, Keychar, ReportItem, VformContent, VformItem};
use tandem_record::{Code, Name};

use super::vendor::{Column, VendorFormat};
use super::{Entry, Line, push_fixed, push_quoted};
use crate::command::{Command, Reply};
use crate::engine::names::Key;
use crate::engine::{Context, Definition, Fault, Labelled, Outcome, Sharing, wrong_reply};
use crate::language::clock;

/// The name of the one temperature sensor that is not on the part.
pub(crate) const AIR_SENSOR: &str = "AIR";

/// `FILNAM`
pub(crate) fn name_file(cx: &Context) -> Outcome {
    cx.record(Entry::FileName(cx.echoed()?));
    Ok(())
}

/// `R()`
struct Report {
    items: Vec<Item>,
    text: Option<String>,
    definition: Line,
}

enum Item {
    Quality(Key),
    Circumstance(ReportItem),
}

impl Definition for Report {
    fn statement(&self, _: &Name, _: &Context) -> Outcome<Line> {
        Ok(self.definition.clone())
    }
}

impl Labelled for Report {
    const KIND: &'static str = "R";
}

/// How things stood when a feature had been measured.
struct Circumstances {
    time: DateTime,
    mode: &'static str,
    algorithm: &'static str,
    /// Degrees Celsius, by sensor; read only if a report of the program asks for a temperature.
    temperatures: Vec<(Name, f64)>,
}

impl Definition for Circumstances {}

impl Labelled for Circumstances {
    const KIND: &'static str = "measurement";
    const SHARING: Sharing = Sharing::Nominal;
}

/// What the program's `REPORT` statements can ask about a measurement, so that no other program pays for noting it.
#[derive(Clone, Copy, Default)]
pub(crate) struct Interest {
    any: bool,
    temperatures: bool,
}

impl Interest {
    pub(crate) fn including(self, report: &statement::Report) -> Self {
        use ReportItem::{AirCelsius, AirFahrenheit, PartCelsius, PartFahrenheit};
        let is_temperature =
            |item: &ReportItem| matches!(item, AirCelsius | AirFahrenheit | PartCelsius | PartFahrenheit);
        Self { any: true, temperatures: self.temperatures || report.items.iter().any(is_temperature) }
    }
}

async fn circumstances(cx: &mut Context, algorithm: &'static str) -> Outcome<Circumstances> {
    let mut temperatures = vec![];
    if cx.job.interest.temperatures {
        let Reply::Temperatures(read) = cx.issue(Command::ReadTemperatures).await? else { return Err(wrong_reply()) };
        temperatures = read;
    }
    Ok(Circumstances { time: cx.setup().host.now(), mode: cx.modal.mode_word(), algorithm, temperatures })
}

/// Notes for later reports that a feature has just been measured, and fitted by the `GEOALG` of this word.
pub(crate) async fn note_measurement(cx: &mut Context, feature: &Name, algorithm: &'static str) -> Outcome {
    if !cx.job.interest.any {
        return Ok(());
    }
    let noted = circumstances(cx, algorithm).await?;
    cx.define(feature, noted)
}

/// `REPORT`
pub(crate) fn define(cx: &Context, report: &statement::Report) -> Outcome {
    let item = |item: &ReportItem| match item {
        ReportItem::Qis(label) => cx.key(label).map(Item::Quality),
        other => Ok(Item::Circumstance(other.clone())),
    };
    let items = report.items.iter().map(item).collect::<Outcome<_>>()?;
    let text = report.text.as_ref().map(|text| cx.text(text)).transpose()?.map(|text| text.to_string());
    cx.define(&cx.name(&report.label)?, Report { items, text, definition: cx.evaluated()? })
}

/// Writes a report's items, once for each of the `features` that its `OUTPUT` names (6.152).
pub(crate) async fn write(cx: &mut Context, label: &Label, features: &[Name]) -> Outcome {
    let report = cx.get::<Report>(&cx.name(label)?)?;
    let mut measured = vec![];
    for feature in features {
        measured.extend(cx.find::<Circumstances>(feature)?);
    }
    if measured.is_empty() {
        measured.push(circumstances(cx, "DEFALT").await?.into());
    }
    for (place, when) in measured.iter().enumerate() {
        for item in &report.items {
            match item {
                Item::Quality(key) if place == 0 => cx.write(&cx.get_key(key)?.statement(&key.1, cx)?.without_major()),
                Item::Quality(_) => {}
                Item::Circumstance(item) => write_circumstance(cx, item, when),
            }
        }
    }
    if let Some(text) = &report.text {
        cx.write(&Line::new("TEXT").word("OUTFIL").text(text));
    }
    Ok(())
}

fn write_circumstance(cx: &Context, item: &ReportItem, when: &Circumstances) {
    let word = match item {
        ReportItem::Algorithm => "ALGOR",
        ReportItem::Date => "DATE",
        ReportItem::Time => "TIME",
        ReportItem::Mode => "MODE",
        ReportItem::AirCelsius => "TEMPC",
        ReportItem::AirFahrenheit => "TEMPF",
        ReportItem::PartCelsius => "TEMPWC",
        ReportItem::PartFahrenheit => "TEMPWF",
        ReportItem::Humidity | ReportItem::Qis(_) => "HUMID",
    };
    let mut line = format!("{word} = ");
    match item {
        ReportItem::Algorithm => push_quoted(&mut line, when.algorithm),
        ReportItem::Date => line += &clock::date(when.time),
        ReportItem::Time => line += &clock::time(when.time),
        ReportItem::Mode => line += when.mode,
        ReportItem::Humidity | ReportItem::Qis(_) => {
            return cx.warn(Code::Unsupported, "HUMID is left out of the report: the cell has no humidity sensor");
        }
        _ => {
            let of_part = matches!(item, ReportItem::PartCelsius | ReportItem::PartFahrenheit);
            let sensors = when.temperatures.iter().filter(|(name, _)| name.eq_ignore_ascii_case(AIR_SENSOR) != of_part);
            let (count, sum) = sensors.fold((0.0, 0.0), |(count, sum), (_, celsius)| (count + 1.0, sum + celsius));
            if count == 0.0 {
                return cx
                    .warn(Code::Unsupported, format!("{word} is left out of the report: the cell has no such sensor"));
            }
            let fahrenheit = matches!(item, ReportItem::AirFahrenheit | ReportItem::PartFahrenheit);
            let units = crate::language::Units { fahrenheit, ..cx.modal.units };
            push_fixed(&mut line, units.temperature_of(sum / count), cx.modal.decimals.temperature);
        }
    }
    cx.write_text(line);
}

/// `V()`
struct Format {
    columns: VendorFormat,
    definition: Line,
}

impl Definition for Format {
    fn statement(&self, _: &Name, _: &Context) -> Outcome<Line> {
        Ok(self.definition.clone())
    }
}

impl Labelled for Format {
    const KIND: &'static str = "V";
}

/// `VFORM`. Plots and statistics are not part of a text file; the HTML report and the history have them.
pub(crate) fn define_format(cx: &Context, label: &Label, items: &[VformItem]) -> Outcome {
    let asks_for = |content| items.iter().any(|item| item.content == content || item.content == VformContent::All);
    let columns = [
        (VformContent::Nom, Column::Nominal),
        (VformContent::Act, Column::Actual),
        (VformContent::Dev, Column::Deviation),
        (VformContent::Amt, Column::Excess),
    ];
    let columns = columns.into_iter().filter(|(content, _)| asks_for(*content)).map(|(_, column)| column).collect();
    cx.define(&cx.name(label)?, Format { columns: VendorFormat(columns), definition: cx.evaluated()? })
}

pub(super) fn format(cx: &Context, label: &Label) -> Outcome<VendorFormat> {
    Ok(cx.get::<Format>(&cx.name(label)?)?.columns.clone())
}

/// `KC()`
pub(crate) struct KeyCharacteristic {
    pub(crate) features: Vec<Name>,
    pub(crate) tolerances: Vec<Name>,
    criticality: Option<&'static str>,
}

impl KeyCharacteristic {
    /// `KC()=KEYCHAR/F(),T()`, or for the `actual`, `KCA()=KEYCHAR/FA(),TA()`.
    pub(crate) fn line(&self, name: &Name, actual: bool) -> Line {
        let [own, feature, tolerance] = if actual { ["KCA", "FA", "TA"] } else { ["KC", "F", "T"] };
        let line = Line::labelled(own, name, "KEYCHAR");
        let line = self.features.iter().fold(line, |line, name| line.label(feature, name));
        let line = self.tolerances.iter().fold(line, |line, name| line.label(tolerance, name));
        self.criticality.into_iter().fold(line, Line::word)
    }
}

impl Definition for KeyCharacteristic {
    fn statement(&self, name: &Name, _: &Context) -> Outcome<Line> {
        Ok(self.line(name, false))
    }
}

impl Labelled for KeyCharacteristic {
    const KIND: &'static str = "KC";
}

/// `KEYCHAR`
pub(crate) fn define_key_characteristic(cx: &Context, keychar: &Keychar) -> Outcome {
    let features: Vec<Name> = keychar.features.iter().map(|label| cx.name(label)).collect::<Outcome<_>>()?;
    let tolerances: Vec<Name> = keychar.tolerances.iter().map(|label| cx.name(label)).collect::<Outcome<_>>()?;
    if features.len() == 2 && tolerances.len() != 1 {
        return Err(Fault::wrong_type("a key characteristic of two features has exactly one tolerance"));
    }
    let criticality = keychar.criticality.map(|criticality| criticality.word());
    cx.define(&cx.name(&keychar.label)?, KeyCharacteristic { features, tolerances, criticality })
}

/// What `VALUE/KC()` gives.
pub(crate) fn criticality(cx: &Context, label: &Label) -> Outcome<&'static str> {
    Ok(cx.get::<KeyCharacteristic>(&cx.name(label)?)?.criticality.unwrap_or("NONE"))
}
