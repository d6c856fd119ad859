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
            word = word.push(text.as_bytes()[index]);
            index += 1;
        }
        word
    }

    #[inline]
    pub(crate) const fn push(self, byte: u8) -> Word {
        Word { high: self.high << 8 | self.low >> 56, low: self.low << 8 | byte.to_ascii_uppercase() as u64 }
    }
}

impl fmt::Display for Word {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let bytes = self.high.to_be_bytes().into_iter().chain(self.low.to_be_bytes());
        f.pad(&bytes.filter(|&byte| byte != 0).map(char::from).collect::<String>())
    }
}
