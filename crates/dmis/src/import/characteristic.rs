//! From a `TA()` line to characteristics (6.184 to 6.212).
//!
//! Every type writes its numbers around one verdict word, or around two for a tolerance of two rows.

use super::geometry::Scale;
use super::limits::Specified;
use super::record::Field;
use crate::label::LabelKind;
use tandem_record::{Characteristic, Geometry, Status};

/// The words that the result document keeps as qualifiers.
const QUALIFIERS: &[&str] = &[
    "XAXIS", "YAXIS", "ZAXIS", "RADIAL", "ANGLE", "PT2PT", "2D", "3D", "MAJOR", "MINOR", "SHORT", "LONG", "MMC", "LMC",
];

/// The file gives the combined standard uncertainty, and the document the expanded one.
const COVERAGE: f64 = 2.0;

/// In the file's unit: a nominal, an actual and a deviation that were each rounded may disagree by this much.
const ROUNDING: f64 = 0.0015;

/// The status that a word gives, and whether a mean error and an uncertainty follow it.
pub(super) fn status(word: &str) -> Option<(Status, bool)> {
    Some(match word {
        "INTOL" => (Status::In, false),
        "OUTOL" => (Status::Out, false),
        "RULEINTOL" => (Status::In, true),
        "RULEOUTOL" => (Status::Out, true),
        "RULEUNDET" | "RULEUNSUP" | "UNCERT" => (Status::Undecided, true),
        "REQUNCERT" => (Status::Undecided, false),
        _ => return None,
    })
}

/// A `TA()` line, and what was known when it was read.
pub(super) struct Evaluated {
    pub(super) label: String,
    pub(super) line: u32,
    pub(super) scale: Scale,
    pub(super) fields: Vec<Field>,
    pub(super) features: Vec<String>,
    /// The index of its first feature in the document.
    pub(super) actual: Option<usize>,
    pub(super) specified: Option<Vec<Specified>>,
}

/// One row: its verdict, and the fields on either side of that.
struct Row<'a> {
    before: &'a [Field],
    status: Status,
    uncertainty: Option<&'a Field>,
    after: &'a [Field],
}

impl<'a> Row<'a> {
    fn read(fields: &'a [Field]) -> Row<'a> {
        let verdict = fields.iter().enumerate().find_map(|(index, field)| Some((index, status(field.word()?)?)));
        let Some((index, (status, has_uncertainty))) = verdict else {
            return Row { before: fields, status: Status::Undecided, uncertainty: None, after: &[] };
        };
        let (before, after) = (&fields[..index], &fields[index + 1..]);
        match after {
            [_, uncertainty, after @ ..] if has_uncertainty => {
                Row { before, status, uncertainty: Some(uncertainty), after }
            }
            _ => Row { before, status, uncertainty: None, after },
        }
    }

    /// The second row begins at `FEATUR`, or else with the numbers before its verdict.
    fn split(fields: &'a [Field]) -> Vec<Row<'a>> {
        let mut first = Row::read(fields);
        let second = Row::read(first.after);
        if second.before.len() == first.after.len() {
            return vec![first];
        }
        let start = second.before.iter().position(|field| field.word() == Some("FEATUR"));
        let start =
            start.or_else(|| Some(second.before.iter().rposition(|field| field.number().is_none())? + 1)).unwrap_or(0);
        first.after = &second.before[..start];
        vec![first, Row { before: &second.before[start..], ..second }]
    }

    /// The words about the feature itself, which stand before the first datum.
    fn words(&self) -> impl Iterator<Item = &'a str> {
        let own = self.after.iter().take_while(|field| !matches!(field, Field::Label(..)));
        let of_datums =
            self.after[own.clone().count()..].iter().filter(|field| !matches!(field.word(), Some("MMC" | "LMC")));
        self.before.iter().chain(own).chain(of_datums).filter_map(Field::word)
    }

    fn has(&self, word: &str) -> bool {
        self.words().any(|found| found == word)
    }
}

impl Evaluated {
    pub(super) fn characteristics(
        &self,
        shape: &str,
        nominal: Option<&Geometry>,
        actual: Option<&Geometry>,
    ) -> Vec<Characteristic> {
        let kind = self.fields.first().and_then(Field::word).unwrap_or_default();
        let rows = Row::split(self.fields.get(1..).unwrap_or_default());
        let characteristic = |(index, row): (usize, &Row)| {
            let angular = matches!(kind, "ANGL" | "ANGLB" | "ANGLWRT") || kind == "CORTOL" && row.has("ANGLE");
            let specified = self.specified.as_ref().and_then(|rows| rows.get(index)).copied().unwrap_or_default();
            let datums = row.after.iter().filter_map(|field| match field {
                Field::Label(LabelKind::Dat | LabelKind::F | LabelKind::Fa, name) => Some(name.as_str().into()),
                _ => None,
            });
            let qualifies =
                |word: &&str| QUALIFIERS.contains(word) || kind.starts_with("DIST") && matches!(*word, "MIN" | "MAX");
            let tiers = if matches!(kind, "FLAT" | "STRGHT") {
                [None, Some("PERUNIT")]
            } else {
                ["UPTIER", "LOTIER"].map(Some)
            };
            let tier = tiers[index].filter(|_| rows.len() > 1);
            let mut found = Characteristic {
                label: self.label.as_str().into(),
                kind: kind.into(),
                features: self.features.iter().map(|label| label.as_str().into()).collect(),
                line: self.line,
                file: None,
                nominal: specified.nominal,
                measured: None,
                deviation: None,
                lower: None,
                upper: None,
                status: row.status,
                angular,
                bonus: None,
                uncertainty: row.uncertainty.and_then(|field| Some(COVERAGE * self.scale.convert(field, angular)?)),
                datums: datums.collect(),
                qualifiers: row.words().filter(qualifies).chain(tier).map(Into::into).collect(),
            };
            let value_of = |geometry: Option<&Geometry>| self.value_of(kind, row, shape, geometry?);
            self.fill(&mut found, row, specified, [nominal, actual].map(value_of));
            self.show_failing_local(&mut found, row);
            self.fill_check(&mut found, row.after);
            found
        };
        rows.iter().enumerate().map(characteristic).collect()
    }

    /// `from_features` has the judged quantity as the nominal and the actual feature give it.
    fn fill(&self, found: &mut Characteristic, row: &Row, specified: Specified, from_features: [Option<f64>; 2]) {
        let angular = found.angular;
        let numbers = |fields: &[Field]| -> Vec<f64> {
            fields.iter().filter_map(|field| self.scale.convert(field, angular)).collect()
        };
        let (before, after) = (numbers(row.before), numbers(row.after));
        // Of two extremes, the one that decides is further from the middle of the limits.
        let middle =
            specified.nominal.unwrap_or(0.0) + specified.below.zip(specified.above).map_or(0.0, |(a, b)| a.midpoint(b));
        let worst = |values: &[f64]| {
            values.iter().take(2).copied().max_by(|a, b| (a - middle).abs().total_cmp(&(b - middle).abs()))
        };
        let mut limit = None;
        match &*found.kind {
            "DIAM" | "RAD" | "WIDTH" | "ANGL" | "CORTOL" => {
                found.deviation = if row.has("AXIAL") { before.last() } else { before.first() }.copied();
                let slack = self.scale.convert(&Field::Number(ROUNDING), angular).unwrap_or(ROUNDING);
                (found.nominal, found.measured) = match (from_features, found.deviation) {
                    ([Some(nominal), Some(actual)], Some(deviation))
                        if (nominal + deviation - actual).abs() <= slack =>
                    {
                        (Some(nominal), Some(nominal + deviation))
                    }
                    ([_, Some(actual)], Some(deviation)) => (Some(actual - deviation), Some(actual)),
                    ([Some(nominal), None], Some(deviation)) => (Some(nominal), Some(nominal + deviation)),
                    ([nominal, actual], _) => (nominal, actual),
                };
            }
            "ANGLB" | "ANGLWRT" => found.measured = before.first().copied(),
            "DISTB" | "DISTWRT" => {
                let numbers = if before.is_empty() { after } else { before };
                found.measured = if row.has("LIMIT") { worst(&numbers) } else { numbers.first().copied() };
            }
            "PROFP" | "PROFL" | "PROFS" | "CPROFL" | "CPROFS" => {
                (found.nominal, found.measured) = (Some(0.0), worst(&before))
            }
            "ANGLR" | "PARLEL" | "PERP" | "POS" | "COMPOS" | "STRGHT" | "SYM" | "FLAT" | "CIRLTY" | "CYLCTY"
            | "CONCEN" | "CRNOUT" | "TRNOUT" => {
                found.nominal = Some(0.0);
                found.measured = if &*found.kind == "ANGLR" { before.last() } else { before.first() }.copied();
                let has_bonus = row.has("MMC") || row.has("LMC");
                if has_bonus || matches!(&*found.kind, "ANGLR" | "PARLEL" | "PERP" | "COMPOS") {
                    limit = self.limit_with_bonus(row).filter(|&limit| limit > 0.0);
                    found.bonus =
                        limit.zip(specified.above).filter(|_| has_bonus).map(|(limit, zone)| (limit - zone).max(0.0));
                }
            }
            _ => {}
        }
        found.deviation = found.deviation.or_else(|| Some(found.measured? - found.nominal?));
        found.lower = found.nominal.zip(specified.below).map(|(nominal, below)| nominal + below);
        found.upper = limit.or_else(|| Some(found.nominal? + specified.above?));
    }

    /// Where a local value is what fails, that is the value to show, as it is for a job.
    fn show_failing_local(&self, found: &mut Characteristic, row: &Row) {
        let (Status::Out, Some(nominal), Some(lower), Some(upper)) =
            (found.status, found.nominal, found.lower, found.upper)
        else {
            return;
        };
        let (word, skipped) = if found.kind.starts_with("DIST") { ("NOMINL", 2) } else { ("MINMAX", 1) };
        let fields = row.before.iter().chain(row.after).skip_while(|field| field.word() != Some(word));
        let locals = fields.skip(skipped).take(2).filter_map(|field| self.scale.convert(field, false));
        let excess = |deviation: &f64| (nominal + deviation - upper).max(lower - nominal - deviation);
        if let Some(worst) = locals.filter(|local| excess(local) > 1e-9).max_by(|a, b| excess(a).total_cmp(&excess(b)))
        {
            (found.measured, found.deviation) = (Some(nominal + worst), Some(worst));
        }
    }

    /// Tandem writes a `CHECK` as a user's tolerance: what it is, its value, and its absolute limits or `'NONE'`.
    fn fill_check(&self, found: &mut Characteristic, parameters: &[Field]) {
        let ("USETOL", [Field::Text(what), measured, lower, upper]) = (&*found.kind, parameters) else { return };
        let Some(quantity @ ("" | " ANGLE" | " NUMBER")) = what.strip_prefix("CHECK") else { return };
        let read = |field: &Field| if quantity.is_empty() { self.scale.convert(field, false) } else { field.number() };
        (found.kind, found.angular, found.features) = ("CHECK".into(), quantity == " ANGLE", vec![]);
        found.qualifiers.extend((quantity == " NUMBER").then(|| "NUMBER".into()));
        (found.measured, found.lower, found.upper) = (read(measured), read(lower), read(upper));
        let nominal = found.lower.zip(found.upper).map_or(0.0, |(lower, upper)| lower.midpoint(upper));
        (found.nominal, found.deviation) = (Some(nominal), found.measured.map(|measured| measured - nominal));
    }

    /// `lim` follows the verdict, its material condition and any `MAX,maxtol`.
    fn limit_with_bonus(&self, row: &Row) -> Option<f64> {
        let mut fields = row.after.iter().skip_while(|field| matches!(field.word(), Some("MMC" | "LMC" | "RFS")));
        let first = fields.next()?;
        self.scale.convert(if first.word() == Some("MAX") { fields.nth(1)? } else { first }, false)
    }

    /// The size or the coordinate that a tolerance of this kind judges.
    fn value_of(&self, kind: &str, row: &Row, shape: &str, geometry: &Geometry) -> Option<f64> {
        let diameter = geometry.minor_diameter.filter(|_| row.has("MINOR")).or(geometry.diameter);
        match kind {
            "DIAM" => diameter,
            "RAD" if matches!(shape, "TORUS" | "TORRADSEGMNT") => Some(geometry.minor_diameter? / 2.0),
            "RAD" => Some(diameter? / 2.0),
            // The document keeps only two of a prism's three sizes.
            "WIDTH" if shape == "RCTNGL" => None,
            "WIDTH" if row.has("LONG") => geometry.length,
            // Across a given direction it may be any of the feature's sizes.
            "WIDTH" => geometry
                .width
                .filter(|_| geometry.length.is_none() || row.after.iter().filter_map(Field::number).count() < 3),
            "ANGL" => geometry.angle,
            "CORTOL" if !row.has("AXIAL") => {
                let (point, [first, second, _]) = (geometry.point?, self.scale.axes());
                match row.words().next()? {
                    "XAXIS" => Some(point[0]),
                    "YAXIS" => Some(point[1]),
                    "ZAXIS" => Some(point[2]),
                    "RADIAL" => Some(point[first].hypot(point[second])),
                    "ANGLE" => Some(point[second].atan2(point[first]).to_degrees().rem_euclid(360.0)),
                    _ => None,
                }
            }
            _ => None,
        }
    }
}
