//! Checks on the values of a file that are well formed but cannot be meant.

use std::fmt;

use tandem_record::same_name;

/// No cell is this large, and squares of such lengths are still exact enough.
const LARGEST: f64 = 1e9;

/// One step from a table or list to what it holds.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Key {
    Name(String),
    Index(usize),
}

/// A value that cannot be used. It prints with its path, as `carriage[0].speed`.
#[derive(Clone, Debug, PartialEq)]
pub struct Problem {
    pub(super) path: Vec<Key>,
    message: String,
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (depth, key) in self.path.iter().enumerate() {
            match key {
                Key::Name(name) => write!(f, "{}{name}", if depth == 0 { "`" } else { "." })?,
                Key::Index(index) => write!(f, "[{index}]")?,
            }
        }
        write!(f, "` {}", self.message)
    }
}

/// Walks a file's values and gathers their problems.
#[derive(Default)]
pub(super) struct Checks {
    path: Vec<Key>,
    pub(super) problems: Vec<Problem>,
}

impl Checks {
    pub(super) fn require(&mut self, key: &str, holds: bool, message: impl Into<String>) {
        if !holds {
            let path = self.path.iter().cloned().chain([Key::Name(key.into())]).collect();
            self.problems.push(Problem { path, message: message.into() });
        }
    }

    pub(super) fn numbers(&mut self, key: &str, values: &[f64]) {
        self.require(key, values.iter().all(|value| value.abs() <= LARGEST), "must be a number between -1e9 and 1e9");
    }

    pub(super) fn positive(&mut self, key: &str, value: f64) {
        self.require(key, (1e-6..=LARGEST).contains(&value), format!("must be a number above 0, not {value}"));
    }

    pub(super) fn not_negative(&mut self, key: &str, value: f64) {
        self.require(key, (0.0..=LARGEST).contains(&value), format!("must be a number from 0 up, not {value}"));
    }

    pub(super) fn direction(&mut self, key: &str, value: [f64; 3]) {
        self.numbers(key, &value);
        self.require(key, value.iter().any(|part| part.abs() > 1e-9), "must be a direction, not zero");
    }

    /// The keys `min` and `max`.
    pub(super) fn box_of(&mut self, min: [f64; 3], max: [f64; 3]) {
        self.numbers("min", &min);
        self.numbers("max", &max);
        self.require("max", (0..3).all(|axis| min[axis] <= max[axis]), "must not be below `min` on any axis");
    }

    pub(super) fn within(&mut self, key: &str, check: impl FnOnce(&mut Self)) {
        self.path.push(Key::Name(key.into()));
        check(self);
        self.path.pop();
    }

    /// Checks each entry of a list, with the entries before it.
    pub(super) fn list<T>(&mut self, key: &str, entries: &[T], mut check: impl FnMut(&mut Self, &T, &[T])) {
        self.within(key, |checks| {
            for (index, entry) in entries.iter().enumerate() {
                checks.path.push(Key::Index(index));
                check(checks, entry, &entries[..index]);
                checks.path.pop();
            }
        });
    }

    /// Checks each entry of a list whose names must differ in more than their letter case.
    pub(super) fn named<T>(&mut self, key: &str, all: &[T], name: fn(&T) -> &str, check: impl Fn(&mut Self, &T)) {
        self.list(key, all, |checks, entry, earlier| {
            let is_new = !earlier.iter().any(|other| same_name(name(other), name(entry)));
            checks.require("name", !name(entry).trim().is_empty(), "is empty");
            checks.require("name", is_new, format!("repeats {}; every {key} needs its own name", name(entry)));
            check(checks, entry);
        });
    }

    /// Checks each entry of a table whose keys are labels, which have no letter case.
    pub(super) fn labelled<T>(
        &mut self,
        key: &str,
        entries: &std::collections::BTreeMap<String, T>,
        check: impl Fn(&mut Self, &T),
    ) {
        let mut seen = std::collections::BTreeSet::new();
        self.within(key, |checks| {
            for (label, entry) in entries {
                checks.require(label, seen.insert(label.to_uppercase()), "is given twice; labels have no letter case");
                checks.within(label, |checks| check(checks, entry));
            }
        });
    }
}
