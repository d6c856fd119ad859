//! From the bytes of a file, however it was saved, to text.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Decodes UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, or else Windows-1252, and drops a DOS end mark.
///
/// Line ends stay as they are. A file that two editors have saved is decoded line by line.
pub fn decode(mut bytes: Vec<u8>) -> String {
    let mut text = if let Some(read) = utf32_order(&bytes) {
        let units = bytes.as_chunks().0.iter();
        units.map(|&unit| char::from_u32(read(unit)).unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
    } else if let Some(encoding) = utf16_order(&bytes) {
        // A tool that appends the end mark appends a single byte.
        if bytes.len() % 2 == 1 && bytes.ends_with(b"\x1a") {
            bytes.pop();
        }
        encoding.decode_without_bom_handling(&bytes).0.into_owned()
    } else {
        String::from_utf8(bytes).unwrap_or_else(|invalid| by_line(invalid.as_bytes()))
    };
    if text.starts_with('\u{feff}') {
        text.remove(0);
    }
    let content = text.trim_end_matches(['\u{1a}', '\0', '\r', '\n', ' ', '\t']).len();
    if let Some(mark) = text[content..].find(['\u{1a}', '\0']) {
        text.truncate(content + mark);
    }
    text
}

fn utf32_order(bytes: &[u8]) -> Option<fn([u8; 4]) -> u32> {
    match bytes {
        [0xff, 0xfe, 0, 0, ..] => Some(u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, ..] => Some(u32::from_be_bytes),
        _ => None,
    }
}

/// Without a mark, UTF-16 shows by the zero half of its first, ASCII, characters.
fn utf16_order(bytes: &[u8]) -> Option<&'static Encoding> {
    match (Encoding::for_bom(bytes), bytes) {
        (Some((encoding, _)), _) => Some(encoding).filter(|&encoding| encoding != UTF_8),
        (None, [1..=127, 0, 1..=127, 0, ..]) => Some(UTF_16LE),
        (None, [0, 1..=127, 0, 1..=127, ..]) => Some(UTF_16BE),
        _ => None,
    }
}

fn by_line(bytes: &[u8]) -> String {
    let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
    let mut text = String::with_capacity(bytes.len());
    for line in bytes.split_inclusive(|&byte| byte == b'\n' || byte == b'\r') {
        match std::str::from_utf8(line) {
            Ok(line) => text.push_str(line),
            Err(_) => text.push_str(&WINDOWS_1252.decode_without_bom_handling(line).0),
        }
    }
    text
}
