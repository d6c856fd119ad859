//! Names of labels and variables.

use smol_str::SmolStr;
use std::fmt;

/// An upper-case name. It is cheap to clone, and compares and hashes as its text.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Name(SmolStr);

impl Name {
    #[inline]
    pub(crate) fn new(text: &str) -> Name {
        let text = text.trim_ascii();
        // Lower-case letters, and every byte of a character outside ASCII, come after `a`.
        Name(if text.bytes().all(|byte| byte < b'a') { SmolStr::new(text) } else { canonical_name(text).into() })
    }

    /// The name as text.
    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl std::ops::Deref for Name {
    type Target = str;

    fn deref(&self) -> &str {
        self.as_str()
    }
}

impl std::borrow::Borrow<str> for Name {
    fn borrow(&self) -> &str {
        self.as_str()
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

/// The form in which names are compared: without blanks around it, and in upper case.
pub fn canonical_name(text: &str) -> String {
    text.trim().to_uppercase()
}
