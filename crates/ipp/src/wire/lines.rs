//! Cuts a stream of bytes into lines, wherever it was split on the way.

use super::errors::{ErrorCode, Malformed};

/// With its CR LF (6.2).
const LONGEST_LINE: usize = 65_536;

/// The bytes that have arrived and are not a whole line yet.
#[derive(Debug, Default)]
pub struct Lines {
    partial: Vec<u8>,
    /// The present line is too long, and is being skipped to its end.
    skipping: bool,
}

impl Lines {
    /// Takes more bytes, and gives the lines that they complete, without their CR LF.
    pub fn feed(&mut self, bytes: &[u8]) -> Vec<Result<Vec<u8>, Malformed>> {
        let mut lines = Vec::new();
        for piece in bytes.split_inclusive(|byte| *byte == b'\n') {
            if !self.skipping && self.partial.len() + piece.len() > LONGEST_LINE {
                lines.push(Err(Malformed::new(ErrorCode::PROTOCOL, "the line is longer than 65536 characters")));
                (self.partial, self.skipping) = (Vec::new(), true);
            }
            if self.skipping {
                self.skipping = !piece.ends_with(b"\n");
                continue;
            }
            self.partial.extend_from_slice(piece);
            if piece.ends_with(b"\n") {
                let line = std::mem::take(&mut self.partial);
                let unended = Malformed::new(ErrorCode::ILLEGAL_CHARACTER, "a line ends with LF and not with CR LF");
                lines.push(line.strip_suffix(b"\r\n").map(<[u8]>::to_vec).ok_or(unended));
            }
        }
        lines
    }

    /// The start of a line that has not ended.
    pub fn partial(&self) -> &[u8] {
        &self.partial
    }
}
