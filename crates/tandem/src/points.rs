//! Point files, as spreadsheets and other programs save them.

use tandem_metrology::Point;
use tandem_record::{Code, Diagnostic};

/// From so many bytes on, a second thread saves more than it costs.
const LARGE_FILE: usize = 1 << 20;

/// The points of a file, and the count that it gave before them, if any.
#[derive(Debug, Default, PartialEq)]
pub(crate) struct PointFile {
    pub(crate) points: Vec<Point>,
    pub(crate) stated_count: Option<usize>,
}

/// Reads two or three numbers a line, or the columns that a header calls X, Y and Z. A leading count and empty rows are
/// skipped.
pub(crate) fn read(name: &str, text: &str) -> Result<PointFile, Box<Diagnostic>> {
    let (mut file, mut columns) = (PointFile::default(), None);
    let (mut fields, mut named) = (Vec::new(), None::<Named>);
    let line_end = if text.contains('\n') { '\n' } else { '\r' };
    let mut rest = text;
    for number in 1.. {
        if let Some(columns) = columns.filter(|_| file.points.len() == 1 && rest.len() >= LARGE_FILE)
            && let Some(points) = in_two_halves(&file.points, rest, columns)
        {
            file.points = points;
            break;
        }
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
        split(line, named.is_some(), &mut fields);
        let mut values = [0.0; 3];
        let numeric = fields.iter().zip(&mut values).all(|(field, value)| parse(field).map(|x| *value = x).is_some());
        let has_begun = |fields: &[&str]| !file.points.is_empty() || fields.iter().any(|field| parse(field).is_some());
        match fields.len() {
            0 => {}
            1 if file.points.is_empty() && fields[0].parse::<usize>().is_ok() => {
                file.stated_count = fields[0].parse().ok()
            }
            _ if let Some(named) = named.as_ref().filter(|_| has_begun(&fields)) => {
                file.points.push(named.point(&fields).map_err(error)?);
            }
            count @ (2 | 3) if numeric => {
                let expected = *columns.get_or_insert(count);
                if count != expected {
                    return Err(error(format!(
                        "this line has {count} numbers, but the ones before it have {expected}"
                    )));
                }
                file.points.push(values.into());
            }
            _ if columns.is_none() && is_header(&fields) => {
                split(line, true, &mut fields);
                // A comment's mark, and a unit that stands apart from its name, are no columns.
                fields.retain(|name| *name != "#" && !name.starts_with(['[', '(']));
                named = Named::of(&fields).map_err(error)?.or(named);
            }
            count => {
                return Err(error(match fields.iter().find(|field| parse(field).is_none()) {
                    Some(field) => not_a_number(field),
                    None => format!("a point has two or three numbers, not {count}"),
                }));
            }
        }
    }
    Ok(file)
}

/// The columns of a header that has more than the axes, or has them in another order.
struct Named {
    axes: [Option<usize>; 3],
    count: usize,
}

impl Named {
    /// `None` if the columns are to be taken as they come.
    fn of(header: &[&str]) -> Result<Option<Self>, String> {
        let mut axes = [None; 3];
        for (column, name) in header.iter().enumerate() {
            let mut words = name.split(|c: char| !c.is_alphabetic());
            let axis = words.find_map(|word| ["X", "Y", "Z"].iter().position(|axis| axis.eq_ignore_ascii_case(word)));
            if let Some(earlier) = axis.and_then(|axis| axes[axis].replace(column)) {
                return Err(format!("{:.40?} and {name:.40?} name the same axis; keep one of them", header[earlier]));
            }
        }
        let (count, found) = (header.len(), axes.iter().flatten().count());
        let is_plain = found == count && (0..count).all(|axis| axes[axis] == Some(axis));
        Ok((found > 1 && !is_plain).then_some(Self { axes, count }))
    }

    fn point(&self, fields: &[&str]) -> Result<Point, String> {
        if fields.len() > self.count {
            return Err("this line has more values than the header; with decimal commas, separate them by `;`".into());
        }
        let mut point = Point::origin();
        for (value, column) in point.iter_mut().zip(self.axes) {
            let field = column.map_or("0", |column| fields.get(column).copied().unwrap_or_default());
            *value = parse(field).ok_or_else(|| not_a_number(field))?;
        }
        Ok(point)
    }
}

fn not_a_number(field: &str) -> String {
    if field.is_empty() { "a number is missing".into() } else { format!("{field:.40?} is not a number") }
}

/// `first` and then the points of `text`, read on two threads, if all its lines are plain.
fn in_two_halves(first: &[Point], text: &str, columns: usize) -> Option<Vec<Point>> {
    let lines = |mut text: &str, mut points: Vec<Point>| {
        while !text.is_empty() {
            let (point, after) = plain_line(text, columns)?;
            points.push(point);
            text = after;
        }
        Some(points)
    };
    let middle = text.len() / 2 + text.as_bytes()[text.len() / 2..].iter().position(|&byte| byte == b'\n')?;
    let (front, back) = text.split_at(middle + 1);
    // Growing a list copies it, so each is given room by the length of one line.
    let expected = text.len() / back.find('\n')?.max(2 * columns) * 5 / 4;
    let mut points = Vec::with_capacity(expected);
    points.extend(first);
    std::thread::scope(|scope| {
        let other = std::thread::Builder::new().spawn_scoped(scope, || lines(back, Vec::with_capacity(expected / 2)));
        let mut points = lines(front, points)?;
        points.extend(other.ok()?.join().ok()??);
        Some(points)
    })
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
/// at white space. Empty cells at the end are dropped. `by_tabs` keeps the blanks and empty cells between tabs.
fn split<'a>(line: &'a str, by_tabs: bool, fields: &mut Vec<&'a str>) {
    let line = if by_tabs { line } else { line.trim_ascii() };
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
    } else if has(b'\t') && by_tabs {
        fields.extend(line.split('\t'));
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
