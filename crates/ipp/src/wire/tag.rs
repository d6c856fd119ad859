//! The five characters that tie a reply to its command (6.2.1).

use std::fmt;

use super::errors::{ErrorCode, Malformed};

/// A transaction's tag.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tag {
    /// `00001` to `99999`: the ordinary queue.
    Ordinary(u32),
    /// `E0001` to `E9999`: the fast queue.
    Fast(u32),
    /// `E0000`: what the server says unasked.
    Unsolicited,
}

impl Tag {
    /// The tag that `line` starts with, and the text after its blank.
    pub(crate) fn split(line: &[u8]) -> Result<(Self, &str), Malformed> {
        let tag = line.get(..5).and_then(Self::parse).ok_or(Malformed::new(ErrorCode::ILLEGAL_TAG, "it has no tag"))?;
        let text = str::from_utf8(line).ok().filter(|text| text.bytes().all(|byte| (32..127).contains(&byte)));
        let text = text.ok_or(Malformed::new(ErrorCode::ILLEGAL_CHARACTER, "it is not printable ASCII"))?;
        let rest =
            text[5..].strip_prefix(' ').ok_or(Malformed::new(ErrorCode::NO_SPACE, "no blank follows the tag"))?;
        Ok((tag, rest))
    }

    /// Reads exactly five characters.
    pub fn parse(text: &[u8]) -> Option<Self> {
        let number =
            |digits: &[u8]| digits.iter().try_fold(0, |sum, byte| Some(sum * 10 + char::from(*byte).to_digit(10)?));
        match text {
            b"E0000" => Some(Self::Unsolicited),
            [b'E', digits @ ..] if digits.len() == 4 => number(digits).map(Self::Fast),
            [_, _, _, _, _] => number(text).filter(|number| *number > 0).map(Self::Ordinary),
            _ => None,
        }
    }

    /// The next tag of the same queue; after the last comes the first.
    pub(crate) fn next(self) -> Self {
        match self {
            Self::Ordinary(number) => Self::Ordinary(number % 99_999 + 1),
            Self::Fast(number) => Self::Fast(number % 9_999 + 1),
            Self::Unsolicited => self,
        }
    }
}

impl fmt::Display for Tag {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Ordinary(number) => write!(f, "{number:05}"),
            Self::Fast(number) => write!(f, "E{number:04}"),
            Self::Unsolicited => f.write_str("E0000"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tags_wrap_round_without_becoming_zero() {
        assert_eq!(Tag::Ordinary(99_999).next().to_string(), "00001");
        assert_eq!(Tag::Fast(9_999).next().to_string(), "E0001");
    }
}
