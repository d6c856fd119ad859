//! The hits file: recorded ball centres, as a spreadsheet or a script may have saved them.

use tandem_motion::Point;
use tandem_record::{Code, Diagnostic, Name};

use super::text::decode;

const COLUMNS: [&str; 4] = ["feature", "x", "y", "z"];
/// After this many errors the rest are probably more of the same.
const MOST_ERRORS: usize = 20;

/// Recorded ball centres, in the file's order.
#[derive(Clone, Debug, PartialEq)]
pub struct HitsFile {
    pub(crate) file: String,
    pub(crate) rows: Vec<Row>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Row {
    pub(crate) feature: Name,
    pub(crate) center: Point,
    pub(crate) line: u32,
}

impl HitsFile {
    /// Reads a hits file; `file` is what diagnostics call it.
    ///
    /// The header decides the order of the columns and their separator: commas, semicolons or tabs. With the last two,
    /// a comma in a number is a decimal mark.
    pub fn read(file: &str, bytes: &[u8]) -> Result<Self, Vec<Diagnostic>> {
        let text = decode(bytes);
        let error = |line: u32, message: String| Diagnostic::error(Code::Input, message).at(file, line);
        let mut lines = text.lines().zip(1..).filter(|(line, _)| !is_filler(line));
        let (header, header_line) = lines.next().unwrap_or(("", 1));
        let mut splitter = Splitter::for_header(header);
        let columns = splitter.columns(header).map_err(|message| vec![error(header_line, message)])?;
        let (mut rows, mut errors) = (Vec::new(), Vec::new());
        for (text, line) in lines {
            match splitter.row(text, &columns) {
                Ok((feature, center)) => rows.push(Row { feature, center, line }),
                Err(message) if errors.len() < MOST_ERRORS => errors.push(error(line, message)),
                Err(_) => break,
            }
        }
        if errors.is_empty() { Ok(Self { file: file.into(), rows }) } else { Err(errors) }
    }
}

/// An empty row, or Excel's note of its separator.
fn is_filler(line: &str) -> bool {
    line.chars().all(|c| c.is_whitespace() || matches!(c, ',' | ';' | '"')) || line.starts_with("sep=")
}

/// Where the four columns are, and how many the header has.
struct Columns {
    places: [usize; 4],
    count: usize,
}

/// Splits one line at a time, so that every row knows its physical line.
struct Splitter {
    reader: csv::Reader<std::io::Cursor<Vec<u8>>>,
    fields: csv::StringRecord,
    decimal_comma: bool,
}

impl Splitter {
    fn for_header(header: &str) -> Self {
        let separator = [b';', b'\t'].into_iter().find(|&mark| header.as_bytes().contains(&mark));
        let reader = csv::ReaderBuilder::new()
            .delimiter(separator.unwrap_or(b','))
            .has_headers(false)
            .flexible(true)
            .from_reader(std::io::Cursor::default());
        Self { reader, fields: csv::StringRecord::new(), decimal_comma: separator.is_some() }
    }

    fn split(&mut self, line: &str) -> Result<Vec<&str>, String> {
        *self.reader.get_mut().get_mut() = line.into();
        let start = std::io::SeekFrom::Start(0);
        let read = self.reader.seek_raw(start, csv::Position::new());
        read.and_then(|()| self.reader.read_record(&mut self.fields)).map_err(|error| error.to_string())?;
        Ok(self.fields.iter().map(|field| field.trim().trim_matches('"')).collect())
    }

    fn columns(&mut self, header: &str) -> Result<Columns, String> {
        let names = self.split(header)?;
        let mut places = [0; 4];
        for (place, column) in places.iter_mut().zip(COLUMNS) {
            let mut found = (0..names.len()).filter(|&place| names[place].eq_ignore_ascii_case(column));
            *place = found.next().filter(|_| found.next().is_none()).ok_or_else(|| {
                format!("the header needs one column `{column}`; begin the file with `{}`", COLUMNS.join(","))
            })?;
        }
        Ok(Columns { places, count: names.iter().rposition(|name| !name.is_empty()).map_or(0, |last| last + 1) })
    }

    fn row(&mut self, line: &str, columns: &Columns) -> Result<(Name, Point), String> {
        let decimal_comma = self.decimal_comma;
        let fields = self.split(line)?;
        if fields.iter().skip(columns.count).any(|field| !field.is_empty()) {
            return Err("the row has more values than the header; with decimal commas, separate them by `;`".into());
        }
        let field = |column: usize| {
            let text = fields.get(columns.places[column]).filter(|text| !text.is_empty());
            text.ok_or_else(|| format!("`{}` is missing", COLUMNS[column]))
        };
        let number = |column: usize| {
            let text = field(column)?;
            let parsed = if decimal_comma { text.replace(',', ".").parse() } else { text.parse::<f64>() };
            let number = parsed.ok().filter(|number| number.abs() <= 1e9);
            number.ok_or_else(|| format!("`{}` must be a coordinate, not `{text}`", COLUMNS[column]))
        };
        Ok((field(0)?.to_uppercase().into(), Point::new(number(1)?, number(2)?, number(3)?)))
    }
}
