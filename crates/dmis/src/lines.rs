//! From physical lines to statements and comments: continuation (5.1.6) and comments (5.1.7).

use std::ops::Range;

/// A stretch of one physical line.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Span {
    pub(crate) line: u32,
    pub(crate) start: u32,
    pub(crate) end: u32,
}

pub(crate) enum Line<'a> {
    Blank,
    /// From its `$$` on. `wrapped` is the first line that continued it without a `$$` of its own.
    Comment {
        text: &'a str,
        wrapped: Option<Span>,
    },
    Code(Code<'a>),
}

/// One statement's text, with its continuation lines joined.
pub(crate) struct Code<'a> {
    pub(crate) text: &'a str,
    /// The pieces of `text`, in the file.
    pieces: &'a [Span],
    /// Comment lines that stood between its lines.
    pub(crate) comments: &'a [&'a str],
}

impl Code<'_> {
    /// Its first line.
    pub(crate) fn head(&self) -> Span {
        self.pieces[0]
    }

    pub(crate) fn bytes(&self) -> Range<u32> {
        self.pieces[0].start..self.pieces[self.pieces.len() - 1].end
    }

    /// Where a range of `text` is in the file, as far as it lies on one line.
    pub(crate) fn locate(&self, range: Range<usize>) -> Span {
        let mut offset = range.start as u32;
        let mut pieces = self.pieces;
        while let [piece, _, ..] = pieces
            && offset >= piece.end - piece.start
        {
            offset -= piece.end - piece.start;
            pieces = &pieces[1..];
        }
        let Span { line, start, end } = pieces[0];
        let start = (start + offset).min(end);
        Span { line, start, end: (start + range.len() as u32).min(end) }
    }
}

pub(crate) struct Lines<'a> {
    text: &'a str,
    at: usize,
    line: u32,
    /// Tells a statement from the rest of a wrapped comment.
    is_statement: fn(&str) -> bool,
    joined: String,
    pieces: Vec<Span>,
    comments: Vec<&'a str>,
}

impl<'a> Lines<'a> {
    pub(crate) fn new(text: &'a str, is_statement: fn(&str) -> bool) -> Self {
        Lines { text, at: 0, line: 0, is_statement, joined: String::new(), pieces: vec![], comments: vec![] }
    }

    /// The next statement or comment.
    pub(crate) fn next(&mut self) -> Option<Line<'_>> {
        let (span, text) = self.physical()?;
        let content = trim_start(text);
        let span = Span { start: span.end - content.len() as u32, ..span };
        if content.is_empty() {
            return Some(Line::Blank);
        }
        if content.starts_with("$$") {
            return Some(self.comment(content));
        }
        self.pieces.clear();
        self.comments.clear();
        let text = if content.ends_with('$') {
            self.join(span, content);
            &self.joined
        } else {
            self.pieces.push(span);
            content
        };
        Some(Line::Code(Code { text, pieces: &self.pieces, comments: &self.comments }))
    }

    /// The next physical line as it stands, for text that is not DMIS.
    pub(crate) fn next_verbatim(&mut self) -> Option<Code<'_>> {
        let (span, text) = self.physical()?;
        self.pieces.clear();
        self.pieces.push(span);
        Some(Code { text, pieces: &self.pieces, comments: &[] })
    }

    /// The next physical line, without the blanks at its end.
    pub(crate) fn peek(&self) -> Option<&'a str> {
        let rest = self.text.get(self.at..).filter(|rest| !rest.is_empty())?;
        Some(rest[..line_length(rest)].trim_ascii_end())
    }

    #[inline]
    fn physical(&mut self) -> Option<(Span, &'a str)> {
        let start = self.at;
        let rest = self.text.get(start..).filter(|rest| !rest.is_empty())?;
        let length = line_length(rest);
        self.at += length + if rest.as_bytes()[length..].starts_with(b"\r\n") { 2 } else { 1 };
        self.line += 1;
        let text = rest[..length].trim_ascii_end();
        Some((Span { line: self.line, start: start as u32, end: (start + text.len()) as u32 }, text))
    }

    fn comment(&mut self, first: &'a str) -> Line<'_> {
        let mut wrapped = None;
        let mut last = first;
        self.joined.clear();
        while last.ends_with('$')
            && !last.ends_with("$$")
            && self
                .peek()
                .map(trim_start)
                .is_some_and(|next| !next.is_empty() && !next.starts_with("$$") && !(self.is_statement)(next))
            && let Some((span, next)) = self.physical()
        {
            self.joined.push_str(&last[..last.len() - 1]);
            wrapped.get_or_insert(span);
            last = next;
        }
        if wrapped.is_none() {
            return Line::Comment { text: first, wrapped };
        }
        self.joined.push_str(last);
        Line::Comment { text: &self.joined, wrapped }
    }

    fn join(&mut self, mut span: Span, mut text: &'a str) {
        self.joined.clear();
        let mut quoted = false;
        loop {
            let continued = text.ends_with('$') && !has_comment(text, &mut quoted);
            let next = if continued { self.next_piece(quoted) } else { None };
            // A `$` with nothing after it stays, for the parser to point at.
            let dropped = usize::from(next.is_some());
            self.joined.push_str(&text[..text.len() - dropped]);
            self.pieces.push(Span { end: span.end - dropped as u32, ..span });
            let Some(next) = next else { return };
            (span, text) = next;
        }
    }

    fn next_piece(&mut self, quoted: bool) -> Option<(Span, &'a str)> {
        loop {
            let (span, text) = self.physical()?;
            let content = trim_start(text);
            if content.starts_with("$$") && !quoted {
                self.comments.push(content);
            } else if !content.is_empty() {
                return Some((span, text));
            }
        }
    }
}

/// Whether a line has a `$$` outside its strings. `quoted` follows the apostrophes.
fn has_comment(line: &str, quoted: &mut bool) -> bool {
    let bytes = line.as_bytes();
    memchr::memchr2_iter(b'\'', b'$', bytes).any(|at| {
        *quoted ^= bytes[at] == b'\'';
        !*quoted && bytes[at..].starts_with(b"$$")
    })
}

fn line_length(text: &str) -> usize {
    memchr::memchr2(b'\n', b'\r', text.as_bytes()).unwrap_or(text.len())
}

/// Also drops what word processors and joined files leave behind: no-break spaces and byte-order marks.
#[inline]
pub(crate) fn trim_start(text: &str) -> &str {
    let text = text.trim_ascii_start();
    if text.as_bytes().first().is_none_or(u8::is_ascii) {
        return text;
    }
    text.trim_start_matches(|c: char| c.is_whitespace() || c == '\u{feff}')
}

/// The column of a byte, in characters from 1.
pub(crate) fn column(text: &str, byte: usize) -> u32 {
    let before = &text[..text.floor_char_boundary(byte)];
    let line_start = memchr::memrchr2(b'\n', b'\r', before.as_bytes()).map_or(0, |end| end + 1);
    before[line_start..].chars().count() as u32 + 1
}
