//! Words packed into integers, so that comparing one costs no more than comparing two numbers.

use std::fmt;

/// Up to sixteen upper-case ASCII characters. No word of DMIS is that long, so a longer name equals none of them.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Default)]
pub(crate) struct Word {
    high: u64,
    low: u64,
}

impl Word {
    pub(crate) const fn new(text: &str) -> Word {
        let mut word = Word { high: 0, low: 0 };
        let mut index = 0;
        while index < text.len() {
            word = word.push(text.as_bytes()[index].to_ascii_uppercase());
            index += 1;
        }
        word
    }

    /// Appends the letters, digits and underscores at the start of `bytes`, and counts them.
    #[inline]
    pub(crate) fn extend(mut self, bytes: &[u8]) -> (Word, usize) {
        /// Zero for what is not part of a word.
        const CAPITALS: [u8; 256] = {
            let (mut table, mut byte) = ([0; 256], 0_u8);
            while byte.is_ascii() {
                if byte.is_ascii_alphanumeric() || byte == b'_' {
                    table[byte as usize] = byte.to_ascii_uppercase();
                }
                byte += 1;
            }
            table
        };
        for (count, &byte) in bytes.iter().enumerate() {
            match CAPITALS[usize::from(byte)] {
                0 => return (self, count),
                capital => self = self.push(capital),
            }
        }
        (self, bytes.len())
    }

    #[inline]
    const fn push(self, byte: u8) -> Word {
        Word { high: self.high << 8 | self.low >> 56, low: self.low << 8 | byte as u64 }
    }
}

impl fmt::Display for Word {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let bytes = self.high.to_be_bytes().into_iter().chain(self.low.to_be_bytes());
        f.pad(&bytes.filter(|&byte| byte != 0).map(char::from).collect::<String>())
    }
}
