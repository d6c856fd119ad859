//! Arguments and data: numbers, strings, words and `Name(items)` (6.1.4).

use std::fmt;

use tandem_motion::Vector;

use super::errors::Malformed;

const MOST_DIGITS: usize = 16;
const MOST_EXPONENT_DIGITS: usize = 3;
/// `ScanOnCurve(Format(X()))` is the deepest that the protocol goes.
const DEEPEST: usize = 3;

/// One argument of a command, or one value of a reply.
#[derive(Clone, Debug, PartialEq)]
pub enum Item {
    /// Always finite.
    Number(f64),
    /// In double quotes.
    Text(String),
    /// A bare word, such as `MachineCsy`.
    Word(String),
    /// `X(1.5)` or `Tool.Name()`. The name is empty for the bare brackets that answer `AlignTool`.
    Call(String, Vec<Item>),
}

impl Item {
    /// `name(numbers)`.
    pub fn call(name: &str, numbers: &[f64]) -> Self {
        Self::Call(name.into(), Self::numbers(numbers))
    }

    /// Bare numbers.
    pub fn numbers(numbers: &[f64]) -> Vec<Self> {
        numbers.iter().copied().map(Self::Number).collect()
    }

    /// `name(1)` or `name(0)`.
    pub(crate) fn flag(name: &str, is_set: bool) -> Self {
        Self::call(name, &[u8::from(is_set).into()])
    }

    /// `name()` for each of `names`.
    pub(crate) fn queries(names: &[&str]) -> Vec<Self> {
        names.iter().map(|name| Self::call(name, &[])).collect()
    }

    /// `X(x), Y(y), Z(z)`.
    pub(crate) fn position(point: Vector) -> Vec<Self> {
        ["X", "Y", "Z"].iter().zip(&point).map(|(axis, value)| Self::call(axis, &[*value])).collect()
    }

    /// Parses items that are separated by commas.
    pub(crate) fn parse_list(text: &str) -> Result<Vec<Self>, Malformed> {
        let mut reader = Reader { rest: text };
        let items = reader.list(0)?;
        if reader.rest.is_empty() { Ok(items) } else { Err(reader.unexpected()) }
    }
}

/// Whether `text` can stand in a string, which has no escapes.
pub(crate) fn is_sendable(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| (32..127).contains(&byte) && byte != b'"')
}

/// Looks things up in a list of items.
pub(crate) trait Items {
    /// All of them as numbers, if that is what they are.
    fn as_numbers(&self) -> Option<Vec<f64>>;
    /// What is in the brackets of `name(...)`.
    fn inside(&self, name: &str) -> Option<&[Item]>;

    /// The number in `name(number)`.
    fn number(&self, name: &str) -> Option<f64> {
        if let [Item::Number(number)] = self.inside(name)? { Some(*number) } else { None }
    }

    /// The vector in `name(i, j, k)`.
    fn vector(&self, name: &str) -> Option<Vector> {
        <[f64; 3]>::try_from(self.inside(name)?.as_numbers()?).ok().map(Vector::from)
    }

    /// The point in `X(x), Y(y), Z(z)`.
    fn position(&self) -> Option<Vector> {
        Some(Vector::new(self.number("X")?, self.number("Y")?, self.number("Z")?))
    }
}

impl Items for [Item] {
    fn as_numbers(&self) -> Option<Vec<f64>> {
        self.iter().map(|item| if let Item::Number(number) = item { Some(*number) } else { None }).collect()
    }

    fn inside(&self, name: &str) -> Option<&[Item]> {
        self.iter().find_map(|item| match item {
            Item::Call(called, inside) if called == name => Some(inside.as_slice()),
            _ => None,
        })
    }
}

struct Reader<'t> {
    rest: &'t str,
}

impl<'t> Reader<'t> {
    fn list(&mut self, depth: usize) -> Result<Vec<Item>, Malformed> {
        let mut items = vec![self.item(depth)?];
        while self.eat(',') {
            items.push(self.item(depth)?);
        }
        Ok(items)
    }

    fn item(&mut self, depth: usize) -> Result<Item, Malformed> {
        if self.eat('"') {
            let text = self.take(|c| c != '"');
            let is_whole = self.eat('"') && !text.is_empty();
            return is_whole.then(|| Item::Text(text.into())).ok_or(Malformed::arguments("a string is empty or open"));
        }
        if self.rest.starts_with(|c: char| c.is_ascii_digit() || "+-.".contains(c)) {
            return self.number();
        }
        let name = self.take(|c| c.is_ascii_alphanumeric() || c == '.' || c == '_');
        if !self.eat('(') {
            return if name.is_empty() { Err(self.unexpected()) } else { Ok(Item::Word(name.into())) };
        }
        if depth == DEEPEST {
            return Err(Malformed::arguments("brackets are nested too deep"));
        }
        if self.eat(')') {
            return Ok(Item::Call(name.into(), Vec::new()));
        }
        let inside = self.list(depth + 1)?;
        if self.eat(')') { Ok(Item::Call(name.into(), inside)) } else { Err(self.unexpected()) }
    }

    fn number(&mut self) -> Result<Item, Malformed> {
        let text = self.take(|c| c.is_ascii_digit() || "+-.eE".contains(c));
        let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, ""));
        let digits = |part: &str| part.bytes().filter(u8::is_ascii_digit).count();
        if digits(mantissa) > MOST_DIGITS || digits(exponent) > MOST_EXPONENT_DIGITS {
            return Err(Malformed::arguments(format!(
                "{text:.40} has more than {MOST_DIGITS} digits, or 3 in its exponent"
            )));
        }
        let number = text.parse().ok().filter(|number: &f64| number.is_finite());
        number.map(Item::Number).ok_or_else(|| Malformed::arguments(format!("{text:.40} is not a number")))
    }

    fn take(&mut self, belongs: impl Fn(char) -> bool) -> &'t str {
        let taken;
        (taken, self.rest) = self.rest.split_at(self.rest.find(|c| !belongs(c)).unwrap_or(self.rest.len()));
        taken
    }

    /// Skips blanks, then `sign` if it is next.
    fn eat(&mut self, sign: char) -> bool {
        self.rest = self.rest.trim_start_matches(' ');
        self.rest.strip_prefix(sign).map(|rest| self.rest = rest).is_some()
    }

    fn unexpected(&self) -> Malformed {
        Malformed::arguments(match self.rest {
            "" => "it ends too soon".to_owned(),
            rest => format!("`{rest:.20}` is out of place"),
        })
    }
}

/// Items with commas between them.
pub(super) struct List<'i>(pub(super) &'i [Item]);

impl fmt::Display for List<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().enumerate().try_for_each(|(at, item)| write!(f, "{}{item}", if at == 0 { "" } else { ", " }))
    }
}

impl fmt::Display for Item {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            // Ten decimals leave six of the 16 digits for the whole part, which rounding can need.
            Self::Number(number) if number.abs() < 1e5 => {
                let fixed = format!("{number:.10}");
                let short = fixed.trim_end_matches('0').trim_end_matches('.');
                f.write_str(if short == "-0" { "0" } else { short })
            }
            Self::Number(number) => write!(f, "{number:.15E}"),
            Self::Text(text) => write!(f, "\"{text}\""),
            Self::Word(word) => f.write_str(word),
            Self::Call(name, inside) => write!(f, "{name}({})", List(inside)),
        }
    }
}
