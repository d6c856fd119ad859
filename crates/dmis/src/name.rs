//! Names of labels and variables: upper case, and stored once for each program.

use rustc_hash::{FxHashMap, FxHasher};
use std::collections::hash_map::Entry;
use std::fmt;
use std::hash::{BuildHasher, Hash, Hasher, RandomState};
use std::sync::Arc;

/// An upper-case name. It is cheap to clone, and compares and hashes as its text.
#[derive(Clone)]
pub struct Name(Arc<Interned>);

struct Interned {
    id: u32,
    text: Box<str>,
}

impl Name {
    /// The name as text.
    pub fn as_str(&self) -> &str {
        &self.0.text
    }

    /// A small number that no other name of the same program has.
    pub fn id(&self) -> usize {
        self.0.id as usize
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

impl PartialEq for Name {
    fn eq(&self, other: &Name) -> bool {
        Arc::ptr_eq(&self.0, &other.0) || self.as_str() == other.as_str()
    }
}

impl Eq for Name {}

impl Hash for Name {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.as_str().hash(state);
    }
}

impl fmt::Debug for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_str().fmt(f)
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

/// The names of one program.
pub(crate) struct Names {
    /// Keyed by hash so that growing the table never visits the names; a collision takes the next key.
    by_hash: FxHashMap<u64, Name>,
    seed: usize,
    scratch: String,
}

impl Default for Names {
    fn default() -> Self {
        Names { by_hash: FxHashMap::default(), seed: RandomState::new().hash_one(0) as usize, scratch: String::new() }
    }
}

impl Names {
    pub(crate) fn intern(&mut self, text: &str) -> Name {
        let mut text = text.trim_ascii();
        if text.bytes().any(|byte| byte >= b'a') {
            if text.is_ascii() {
                text.clone_into(&mut self.scratch);
                self.scratch.make_ascii_uppercase();
            } else {
                self.scratch = canonical_name(text);
            }
            text = &self.scratch;
        }
        let mut hasher = FxHasher::with_seed(self.seed);
        hasher.write(text.as_bytes());
        let mut key = hasher.finish();
        let id = self.by_hash.len() as u32;
        loop {
            match self.by_hash.entry(key) {
                Entry::Occupied(known) if known.get().as_str() == text => return known.get().clone(),
                Entry::Occupied(_) => key = key.wrapping_add(1),
                Entry::Vacant(free) => return free.insert(Name(Arc::new(Interned { id, text: text.into() }))).clone(),
            }
        }
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &Name> {
        self.by_hash.values()
    }
}
