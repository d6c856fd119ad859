//! Reads DMIS output files (5.1.11.2), ours and other systems', into result documents.
//!
//! An output file is read for its results, so statements that bear on none are passed over. The verdicts are the file's
//! own: nothing is judged again. What the file does not give stays null.

mod characteristic;
mod geometry;
mod header;
mod limits;
mod record;

use crate::label::LabelKind;
use crate::lines::{Line, Lines};
use crate::parse::{Parser, is_statement};
use crate::statement::{FeatureType, Kind, Major};
use crate::suggest::excerpt;
use crate::word::Word;
use characteristic::Evaluated;
use geometry::{Described, Scale};
use header::Heading;
use limits::Specified;
use record::{Field, Record};
use rustc_hash::FxHashMap;
use std::ops::Range;
use tandem_record::{Code, Diagnostic, Document, Feature, JobState};

/// One inspection in an output file.
#[derive(Debug, Clone)]
pub struct Imported {
    /// The name of the program that wrote it, if the file gives one.
    pub program: Option<String>,
    /// Its part of the file's text.
    pub bytes: Range<usize>,
    /// Its results.
    pub document: Document,
}

/// Reads the decoded text of an output file. One that has been appended to holds several inspections.
pub fn import(name: &str, text: &str) -> Result<Vec<Imported>, Box<Diagnostic>> {
    let mut inspections = vec![];
    let mut lines = Lines::new(text, is_statement);
    let mut reading = Inspection::new(name, 0);
    while let Some(line) = lines.next() {
        let Line::Code(code) = line else { continue };
        let end = code.bytes().end as usize;
        reading.line = code.head().line;
        let record = Record::split(code.text);
        match Major::from_word(Word::new(&record.word)) {
            _ if reading.ignoring => reading.ignoring = !record.is("DMIS", "ON"),
            Some(Major::Endfil) => {
                let ended = std::mem::replace(&mut reading, Inspection::new(name, end));
                if ended.recognised {
                    inspections.push(ended.finish(end, true)?);
                }
            }
            Some(major @ (Major::Meas | Major::Ptmeas | Major::Goto)) => {
                reading.moves.get_or_insert((major, reading.line));
            }
            // The last number of a file that was cut off may be only part of one.
            _ if end == text.len() => {}
            major => reading.read(&record, major),
        }
    }
    if reading.recognised {
        inspections.push(reading.finish(text.len(), false)?);
    }
    if inspections.is_empty() {
        let message = "this is not a DMIS output file: it has no FILNAM, FA() or TA()";
        return Err(Diagnostic::error(Code::Syntax, message).at(name, 1).into());
    }
    Ok(inspections)
}

struct Inspection<'a> {
    name: &'a str,
    start: usize,
    line: u32,
    parser: Parser,
    document: Document,
    heading: Heading,
    scale: Scale,
    has_units: bool,
    /// Whether anything so far marks this as an output file.
    recognised: bool,
    /// Whether the lines are those after `DMIS/OFF`.
    ignoring: bool,
    /// The first statement that only a program has.
    moves: Option<(Major, u32)>,
    nominals: FxHashMap<String, Described>,
    tolerances: FxHashMap<String, Vec<Specified>>,
    /// The latest entry of `document.features` for each label.
    actuals: FxHashMap<String, usize>,
    /// The features that the next `TA()` is about, unless an `OUTPUT` named others for it.
    subjects: Vec<String>,
    listed: FxHashMap<String, Vec<String>>,
    evaluated: Vec<Evaluated>,
    /// The feature whose points the lines up to `ENDAT` give.
    listing: Option<(usize, bool)>,
}

impl<'a> Inspection<'a> {
    fn new(name: &'a str, start: usize) -> Self {
        Inspection {
            name,
            start,
            line: 0,
            parser: Parser::default(),
            document: Document::new(JobState::Completed, false),
            heading: Heading::default(),
            scale: Scale::default(),
            has_units: false,
            recognised: false,
            ignoring: false,
            moves: None,
            nominals: FxHashMap::default(),
            tolerances: FxHashMap::default(),
            actuals: FxHashMap::default(),
            subjects: vec![],
            listed: FxHashMap::default(),
            evaluated: vec![],
            listing: None,
        }
    }

    fn warn(&mut self, code: Code, message: impl Into<String>) {
        if self.document.diagnostics.len() < crate::limits::DIAGNOSTICS {
            self.document.diagnostics.push(Diagnostic::warning(code, message).at(self.name, self.line));
        }
    }

    fn read(&mut self, record: &Record, major: Option<Major>) {
        if record.text.starts_with('/') {
            return self.listed_point(record);
        }
        self.listing = None;
        match (record.label.as_ref(), major) {
            (Some((LabelKind::F | LabelKind::Fa, _)), _) if record.indexed => {}
            (Some((LabelKind::F, name)), Some(Major::Feat)) => {
                let described = self.feature(record);
                self.nominals.extend(described.map(|described| (name.clone(), described)));
            }
            (Some((LabelKind::Fa, name)), _) => self.actual(name, record),
            (Some((LabelKind::T, name)), Some(Major::Tol)) => self.tolerance(name, record),
            (Some((LabelKind::Ta, name)), _) => self.evaluation(name, record),
            (_, Some(Major::Output | Major::Keychar)) => self.output(record),
            (_, Some(Major::Units | Major::Wkplan)) => self.setting(record),
            (_, Some(Major::Dmis)) => self.ignoring = record.is("DMIS", "OFF"),
            (label, _) => {
                self.recognised |= matches!(major, Some(Major::Filnam | Major::Dmismn));
                match self.heading.read(record) {
                    Err(problem) => self.warn(Code::Assumed, problem),
                    Ok(false) if major.is_none() && label.is_none() && !record.is_only_ever_output() => {
                        self.warn(Code::Syntax, format!("`{}` is not DMIS, and is passed over", excerpt(record.text)));
                    }
                    Ok(_) => {}
                }
            }
        }
    }

    /// Parses a definition, if need be with the word for its side put in, or without a few numbers at its end.
    fn repaired(&mut self, record: &Record) -> Option<(Kind, bool)> {
        const MOST_SURPLUS: usize = 3;
        let numbers = record.fields.iter().rev().take_while(|field| field.number().is_some()).count();
        for surplus in 0..=numbers.min(MOST_SURPLUS) {
            for side in [None, Some("INNER")] {
                let kind = self.parser.statement(&record.rewritten(side, surplus));
                let Some(kind) = kind.filter(|_| self.parser.symbols.undeclared.is_empty()) else { continue };
                if surplus > 0 {
                    self.warn(Code::Vendor, format!("{surplus} number(s) at the end are passed over"));
                }
                if side.is_some() {
                    self.warn(Code::Vendor, "the feature does not say whether it is INNER or OUTER");
                }
                return Some((kind, side.is_some()));
            }
        }
        None
    }

    fn unreadable(&mut self, record: &Record) {
        self.parser.statement(record.text);
        let cause = self.parser.faults.pop().map_or("expected numbers".into(), |fault| fault.diagnostic.message);
        self.warn(Code::Syntax, format!("this line cannot be read: {cause}"));
    }

    fn setting(&mut self, record: &Record) {
        // The unit of length matters even where the rest is missing or odd.
        let length_alone = || format!("UNITS/{},ANGDEC", record.written.first().unwrap_or(&""));
        match self.parser.statement(record.text).or_else(|| self.parser.statement(&length_alone())) {
            Some(Kind::Units(units)) => {
                self.scale = Scale { length: units.length, angle: units.angle, ..self.scale };
                self.has_units = true;
            }
            Some(Kind::Wkplan(plane)) => self.scale.plane = plane,
            _ if record.word == "UNITS" => {
                let fault =
                    Diagnostic::error(Code::Syntax, "the unit of length is unknown, so no number can be trusted");
                self.document.diagnostics.push(fault.at(self.name, self.line));
            }
            _ => self.unreadable(record),
        }
    }

    fn output(&mut self, record: &Record) {
        self.subjects = record.labels(&[LabelKind::F, LabelKind::Fa]).collect();
        self.listed = record.labels(&[LabelKind::Ta]).map(|label| (label, self.subjects.clone())).collect();
    }

    fn feature(&mut self, record: &Record) -> Option<Described> {
        let described = match self.repaired(record) {
            Some((Kind::Feat(feat), side_unknown)) => self.scale.describe(&feat.shape, side_unknown),
            _ => self.scale.describe_listing(record),
        };
        if described.is_none() {
            self.unreadable(record);
        }
        described
    }

    fn actual(&mut self, name: &str, record: &Record) {
        self.recognised = true;
        if !self.subjects.iter().any(|subject| subject == name) {
            self.subjects = vec![name.to_owned()];
        }
        let Some(Described { shape, geometry, inner }) = self.feature(record) else {
            return self.document.skipped.push(name.to_owned());
        };
        let is_raw = record.has("RAWDAT");
        let earlier = self.actuals.get(name).copied();
        let index =
            earlier.filter(|&index| is_raw || self.document.features[index].actual == geometry).unwrap_or_else(|| {
                let nominal = self.nominals.get(name).map(|nominal| nominal.geometry.clone()).unwrap_or_default();
                let (label, kind, line) = (name.into(), shape.word().into(), self.line);
                self.document.features.push(Feature {
                    label,
                    kind,
                    line,
                    nominal,
                    actual: geometry,
                    inner,
                    ..Feature::default()
                });
                self.document.features.len() - 1
            });
        self.actuals.insert(name.to_owned(), index);
        // Raw data are the centres of the ball, not points of the surface.
        if !is_raw && matches!(shape, FeatureType::Curve | FeatureType::Surface) {
            self.document.features[index].points.clear();
            self.listing = Some((index, record.has("POL")));
        }
    }

    fn listed_point(&mut self, record: &Record) {
        let Some((index, polar)) = self.listing else { return };
        match self.scale.leading_point(&record.fields, polar) {
            Some(point) => self.document.features[index].points.push(point),
            None => self.warn(Code::Syntax, "expected three coordinates"),
        }
    }

    fn tolerance(&mut self, name: &str, record: &Record) {
        match self.repaired(record) {
            Some((Kind::Tol(tol), _)) => {
                drop(self.tolerances.insert(name.to_owned(), self.scale.specify(&tol.tolerance)))
            }
            _ => {
                self.tolerances.remove(name);
                self.unreadable(record);
            }
        }
    }

    fn evaluation(&mut self, name: &str, record: &Record) {
        self.recognised = true;
        let features = self.listed.get(name).unwrap_or(&self.subjects).clone();
        let actual = features.first().and_then(|label| self.actuals.get(label)).copied();
        let specified = self.tolerances.get(name).cloned();
        let (label, line, scale, fields) = (name.to_owned(), self.line, self.scale, record.fields.clone());
        if !fields.iter().any(|field| matches!(field, Field::Word(word) if characteristic::status(word).is_some())) {
            self.warn(Code::Syntax, format!("TA({}) has no INTOL or OUTOL, so it counts as undecided", excerpt(name)));
        }
        self.evaluated.push(Evaluated { label, line, scale, fields, features, actual, specified });
    }

    fn finish(mut self, end: usize, whole: bool) -> Result<Imported, Box<Diagnostic>> {
        if let Some(refusal) = self.document.diagnostics.iter().find(|diagnostic| diagnostic.is_error()) {
            return Err(refusal.clone().into());
        }
        let has_results = !(self.document.features.is_empty() && self.evaluated.is_empty());
        if let Some((major, line)) = self.moves.filter(|_| !has_results) {
            let message = format!("this is a program, not an output file: it has {major}, and no results");
            return Err(Diagnostic::error(Code::Syntax, message)
                .at(self.name, line)
                .with_help("use `tandem run`")
                .into());
        }
        // Some systems write the nominals after the actuals.
        for feature in self.document.features.iter_mut().filter(|feature| feature.nominal == Default::default()) {
            feature.nominal =
                self.nominals.get(&*feature.label).map(|nominal| nominal.geometry.clone()).unwrap_or_default();
        }
        for mut evaluated in std::mem::take(&mut self.evaluated) {
            evaluated.specified = evaluated.specified.or_else(|| self.tolerances.get(&evaluated.label).cloned());
            let label = evaluated.features.first();
            let actual = evaluated
                .actual
                .or_else(|| self.actuals.get(label?).copied())
                .map(|index| &self.document.features[index]);
            let nominal = actual.map(|feature| &feature.nominal).or_else(|| Some(&self.nominals.get(label?)?.geometry));
            let shape = actual.map_or("", |feature| &feature.kind);
            let found = evaluated.characteristics(shape, nominal, actual.map(|feature| &feature.actual));
            self.document.characteristics.extend(found);
        }
        for feature in &mut self.document.features {
            feature.hits = feature.points.len() as u32;
        }
        if has_results && !self.has_units {
            let message = "the file has no UNITS, so millimetres and degrees are assumed";
            self.document.diagnostics.push(Diagnostic::warning(Code::Assumed, message).in_file(self.name));
        }
        if !whole {
            let fault = Diagnostic::error(Code::Syntax, "the file ends without ENDFIL, so results may be missing");
            self.document.diagnostics.push(fault.at(self.name, self.line));
            self.document.state = JobState::Failed;
        }
        self.document.judge();
        let (program, header) = self.heading.finish();
        Ok(Imported { program, bytes: self.start..end, document: Document { header, ..self.document } })
    }
}
