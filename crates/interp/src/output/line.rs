//! One statement of DMIS output, kept in millimetres and radians until it is printed.

use std::borrow::Cow;
use std::fmt::Write;

use nalgebra::{Point3, Vector3};
use tandem_dmis::statement::AngleUnit;
use tandem_record::Name;

use crate::language::{Units, WorkPlane};

/// One parameter.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Field {
    /// A minor word, or anything else that is printed as it is.
    Word(Cow<'static, str>),
    Text(String),
    Label(&'static str, Name),
    Integer(i64),
    /// A number that has no unit.
    Real(f64),
    Length(f64),
    Angle(f64),
    /// A tolerance or deviation of length.
    Deviation(f64),
    /// A tolerance or deviation of angle.
    AngleDeviation(f64),
    /// One component of a direction.
    Component(f64),
}

/// A statement of DMIS output.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Line {
    label: Option<(&'static str, Name)>,
    /// The `[n]` after the label.
    subscript: Option<usize>,
    major: &'static str,
    /// The parameters after the slash.
    pub(crate) fields: Vec<Field>,
}

impl Line {
    /// `MAJOR/...`. With an empty major word the line begins with the slash, as point data does.
    pub(crate) fn new(major: &'static str) -> Self {
        Self { label: None, subscript: None, major, fields: Vec::with_capacity(12) }
    }

    /// `KIND(name)=MAJOR/...`. With an empty major word there is no slash either, as in QIS output.
    pub(crate) fn labelled(kind: &'static str, name: &Name, major: &'static str) -> Self {
        Self { label: Some((kind, name.clone())), ..Self::new(major) }
    }

    /// The same line without its major word, as quality information is written.
    pub(crate) fn without_major(self) -> Self {
        Self { major: "", ..self }
    }

    pub(crate) fn major(&self) -> &'static str {
        self.major
    }

    /// Makes it a statement about one point of its feature, counted from 1.
    pub(crate) fn subscript(self, point: usize) -> Self {
        Self { subscript: Some(point), ..self }
    }

    pub(crate) fn field(mut self, field: Field) -> Self {
        self.fields.push(field);
        self
    }

    pub(crate) fn word(self, word: impl Into<Cow<'static, str>>) -> Self {
        self.field(Field::Word(word.into()))
    }

    pub(crate) fn text(self, text: impl Into<String>) -> Self {
        self.field(Field::Text(text.into()))
    }

    pub(crate) fn label(self, kind: &'static str, name: &Name) -> Self {
        self.field(Field::Label(kind, name.clone()))
    }

    pub(crate) fn integer(self, value: i64) -> Self {
        self.field(Field::Integer(value))
    }

    pub(crate) fn real(self, value: f64) -> Self {
        self.field(Field::Real(value))
    }

    pub(crate) fn length(self, millimetres: f64) -> Self {
        self.field(Field::Length(millimetres))
    }

    pub(crate) fn angle(self, radians: f64) -> Self {
        self.field(Field::Angle(radians))
    }

    pub(crate) fn deviation(self, millimetres: f64) -> Self {
        self.field(Field::Deviation(millimetres))
    }

    /// `x,y,z`.
    pub(crate) fn point(self, point: Point3<f64>) -> Self {
        self.length(point.x).length(point.y).length(point.z)
    }

    /// `r,a,h` in the working plane.
    pub(crate) fn polar(self, point: Point3<f64>, plane: WorkPlane) -> Self {
        let (radius, angle, height) = plane.polar(point);
        self.length(radius).angle(angle).length(height)
    }

    /// `i,j,k`.
    pub(crate) fn direction(mut self, direction: Vector3<f64>) -> Self {
        self.fields.extend(direction.iter().map(|&component| Field::Component(component)));
        self
    }

    /// The statement's text, without a line end.
    pub(crate) fn print(&self, units: Units, decimals: Decimals) -> String {
        let mut out = String::with_capacity(32 + 12 * self.fields.len());
        if let Some((kind, name)) = &self.label {
            let subscript = self.subscript.map(|point| format!("[{point}]")).unwrap_or_default();
            out.extend([kind, "(", name, ")", &subscript, "="]);
        }
        out.push_str(self.major);
        for (index, field) in self.fields.iter().enumerate() {
            if index > 0 {
                out.push(',');
            } else if !(self.major.is_empty() && self.label.is_some()) {
                out.push('/');
            }
            field.print(&mut out, units, decimals);
        }
        out
    }
}

impl Field {
    pub(crate) fn to_text(&self, units: Units, decimals: Decimals) -> String {
        let mut text = String::new();
        self.print(&mut text, units, decimals);
        text
    }

    fn print(&self, out: &mut String, units: Units, decimals: Decimals) {
        match self {
            Self::Word(word) => out.push_str(word),
            Self::Text(text) => push_quoted(out, text),
            Self::Label(kind, name) => out.extend([kind, "(", name, ")"]),
            Self::Integer(value) => out.push_str(&value.to_string()),
            Self::Real(value) => push_fixed(out, *value, decimals.distance),
            Self::Length(value) => push_fixed(out, value / units.millimetres(), decimals.distance),
            Self::Deviation(value) => push_fixed(out, value / units.millimetres(), decimals.deviation),
            Self::Angle(value) => push_angle(out, *value, units, decimals.angle),
            Self::AngleDeviation(value) => push_angle(out, *value, units, decimals.deviation),
            Self::Component(value) => push_fixed(out, *value, decimals.vector),
        }
    }
}

/// How many decimal places each kind of number is given (`DECPL`).
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Decimals {
    pub(crate) angle: usize,
    pub(crate) distance: usize,
    pub(crate) humidity: usize,
    pub(crate) deviation: usize,
    pub(crate) temperature: usize,
    pub(crate) vector: usize,
}

impl Decimals {
    pub(crate) const DEFAULT: usize = 6;

    pub(crate) fn all(places: usize) -> Self {
        Self {
            angle: places,
            distance: places,
            humidity: places,
            deviation: places,
            temperature: places,
            vector: places,
        }
    }
}

impl Default for Decimals {
    fn default() -> Self {
        Self::all(Self::DEFAULT)
    }
}

/// Appends a DMIS string. Control characters become blanks, so that no text can end its line and pose as a statement.
pub(crate) fn push_quoted(out: &mut String, text: &str) {
    out.push('\'');
    for character in text.chars() {
        match character {
            '\'' => out.push_str("''"),
            _ if character.is_control() && character != '\t' => out.push(' '),
            _ => out.push(character),
        }
    }
    out.push('\'');
}

/// Appends a number with this many decimal places, and no minus sign if all its digits are zero.
pub(crate) fn push_fixed(out: &mut String, value: f64, places: usize) {
    // The general method is slow on round numbers. Whole units of the last place are exact, except near a tie.
    let unit = 10u64.pow(places.min(12) as u32);
    let scaled = value.abs() * unit as f64;
    if (1..=12).contains(&places) && scaled < 1e12 && (scaled.fract() - 0.5).abs() > 1e-3 {
        let units = scaled.round() as u64;
        let sign = if value < 0.0 && units > 0 { "-" } else { "" };
        let _infallible = write!(out, "{sign}{}.{:0places$}", units / unit, units % unit);
        return;
    }
    let start = out.len();
    let _infallible = write!(out, "{value:.places$}");
    if out[start..].strip_prefix('-').is_some_and(|digits| digits.bytes().all(|b| matches!(b, b'0' | b'.'))) {
        out.remove(start);
    }
}

fn push_angle(out: &mut String, radians: f64, units: Units, places: usize) {
    if units.angle != AngleUnit::Sexagesimal {
        return push_fixed(out, units.angle_of(radians), places);
    }
    // Round first, or 59.9999 seconds would print as 60.
    let places = places.min(9);
    let scale = 10f64.powi(places as i32);
    let seconds = (radians.to_degrees().abs() * 3600.0 * scale).round() / scale;
    let sign = if radians < 0.0 && seconds > 0.0 { "-" } else { "" };
    let (degrees, minutes) = ((seconds / 3600.0).floor(), (seconds % 3600.0 / 60.0).floor());
    let width = if places == 0 { 2 } else { places + 3 };
    let _infallible = write!(out, "{sign}{degrees:02}:{minutes:02}:{:0width$.places$}", seconds % 60.0);
}

#[cfg(test)]
mod tests {
    use super::*;
    use tandem_dmis::statement::LengthUnit;

    #[test]
    fn numbers_follow_the_units_and_decimal_places() {
        let units = Units { length: LengthUnit::Inch, angle: AngleUnit::Sexagesimal, fahrenheit: false };
        let decimals = Decimals { deviation: 4, ..Decimals::all(2) };
        let line = Line::labelled("FA", &"B".into(), "FEAT").length(50.8).deviation(-1e-9).angle(-0.5f64.to_radians());
        let line = line.angle(29.999_999_99f64.to_radians()).text("it's\nENDFIL");
        assert_eq!(line.print(units, decimals), "FA(B)=FEAT/2.00,0.0000,-00:30:00.00,30:00:00.00,'it''s ENDFIL'");
    }
}
