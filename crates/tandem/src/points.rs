//! Point files, as spreadsheets and other programs save them.

use tandem_metrology::Point;
use tandem_record::{Code, Diagnostic};

/// The points of a file, and the count that it gave before them, if any.
#[derive(Debug, Default, PartialEq)]
pub(crate) struct PointFile {
    pub(crate) points: Vec<Point>,
    pub(crate) stated_count: Option<usize>,
}

/// Reads two or three numbers a line. A header, a leading count and empty rows are skipped.
pub(crate) fn read(name: &str, text: &str) -> Result<PointFile, Box<Diagnostic>> {
    let (mut file, mut columns) = (PointFile::default(), None);
    let mut fields = Vec::new();
    let line_end = if text.contains('\n') { '\n' } else { '\r' };
    let mut rest = text;
    for number in 1.. {
        if let Some((point, after)) = columns.and_then(|columns| plain_line(rest, columns)) {
            file.points.push(point);
            rest = after;
            continue;
        }
        if rest.is_empty() {
            break;
        }
        let line;
        (line, rest) = rest.split_once(line_end).unwrap_or((rest, ""));
        let error = |message: String| Box::new(Diagnostic::error(Code::Syntax, message).at(name, number));
        split(line, &mut fields);
        let mut values = [0.0; 3];
        let numeric = fields.iter().zip(&mut values).all(|(field, value)| parse(field).map(|x| *value = x).is_some());
        match fields.len() {
            0 => {}
            count @ (2 | 3) if numeric => {
                let expected = *columns.get_or_insert(count);
                if count != expected {
                    return Err(error(format!(
                        "this line has {count} numbers, but the ones before it have {expected}"
                    )));
                }
                file.points.push(values.into());
            }
            1 if columns.is_none() && fields[0].parse::<usize>().is_ok() => file.stated_count = fields[0].parse().ok(),
            _ if columns.is_none() && is_header(&fields) => {}
            count => {
                return Err(error(match fields.iter().find(|field| parse(field).is_none()) {
                    Some(&"") => "a number is missing".into(),
                    Some(field) => format!("{field:.40?} is not a number"),
                    None => format!("a point has two or three numbers, not {count}"),
                }));
            }
        }
    }
    Ok(file)
}

/// Reads the next line in one pass if it is nothing but numbers with one kind of separator, as nearly every line of a
/// large file is. Returns the text after it too.
fn plain_line(mut text: &str, columns: usize) -> Option<(Point, &str)> {
    let (mut values, mut separator) = ([0.0; 3], None);
    for (column, value) in values[..columns].iter_mut().enumerate() {
        if column > 0 {
            let found = text.bytes().next().filter(|byte| b",; \t".contains(byte))?;
            if *separator.get_or_insert(found) != found {
                return None;
            }
            text = text[1..].trim_start_matches(' ');
        }
        let (number, length) =
            fast_float2::parse_partial::<f64, _>(text).ok().filter(|(number, _)| number.is_finite())?;
        (*value, text) = (number, &text[length..]);
    }
    Some((values.into(), text.strip_prefix('\n').or_else(|| text.strip_prefix("\r\n"))?))
}

/// Splits a line at semicolons or tabs if it has them, since a comma may then be a decimal mark; else at commas; else
/// at white space. Empty cells at the end are dropped.
fn split<'a>(line: &'a str, fields: &mut Vec<&'a str>) {
    let line = line.trim_ascii();
    let has = |byte| line.as_bytes().contains(&byte);
    fields.clear();
    if has(b';') {
        fields.extend(line.split(';'));
    } else if has(b'"') && !has(b'\t') {
        let mut quoted = false;
        fields.extend(line.split(|c| {
            quoted ^= c == '"';
            c == ',' && !quoted
        }));
    } else if has(b',') && (!has(b'\t') || line.contains(",\t") || line.contains("\t,")) {
        fields.extend(line.split(','));
    } else {
        fields.extend(line.split_ascii_whitespace());
    }
    fields.iter_mut().for_each(|field| *field = field.trim_ascii().trim_matches('"'));
    while fields.pop_if(|field| field.is_empty()).is_some() {}
}

fn parse(field: &str) -> Option<f64> {
    field.parse().or_else(|_| field.replacen(',', ".", 1).parse()).ok().filter(|value: &f64| value.is_finite())
}

/// A first point with one damaged number must not pass for a header.
fn is_header(fields: &[&str]) -> bool {
    let looks_numeric = |field: &&&str| field.starts_with(|c: char| c.is_ascii_digit() || "+-.".contains(c));
    !looks_numeric(&&fields[0]) && fields.iter().filter(looks_numeric).count() < 2
}
