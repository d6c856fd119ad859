//! Where a virtual machine is while it carries out a command.

use tandem_motion::{Point, Profile, Rate, path_length, point_along};

use crate::wire::Item;

/// The machine's axes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Axes {
    /// The tip's centre.
    pub(super) tip: Point,
    /// The table's `R`, counted on through whole turns.
    pub(super) r: f64,
}

/// A stretch of a command's work.
pub(super) struct Leg {
    path: Vec<Point>,
    r: (f64, f64),
    profile: Profile,
    /// The `#` lines that are sent at its end.
    pub(super) data: Vec<Vec<Item>>,
}

impl Leg {
    /// Takes no time, and only answers.
    pub(super) fn answer(at: Axes, data: Vec<Vec<Item>>) -> Self {
        Self { data, ..Self::pause(at, 0.0) }
    }

    pub(super) fn pause(at: Axes, seconds: f64) -> Self {
        Self { path: vec![at.tip], r: (at.r, at.r), profile: Profile::steady(seconds, 1.0), data: Vec::new() }
    }

    /// Moves the tip from `from` through `points`.
    pub(super) fn along(from: Axes, points: &[Point], rate: Rate) -> Self {
        let path = [&[from.tip], points].concat();
        Self { profile: Profile::new(path_length(&path), rate), path, ..Self::pause(from, 0.0) }
    }

    /// Turns the table to `r` meanwhile; the slower of the two sets the pace.
    pub(super) fn turning(self, r: f64, rate: Rate) -> Self {
        let turn = Profile::new((r - self.r.0).abs(), rate);
        Self { r: (self.r.0, r), profile: if turn.duration() > self.duration() { turn } else { self.profile }, ..self }
    }

    pub(super) fn duration(&self) -> f64 {
        self.profile.duration()
    }

    pub(super) fn end(&self) -> Axes {
        Axes { tip: self.path[self.path.len() - 1], r: self.r.1 }
    }

    pub(super) fn after(&self, seconds: f64) -> Axes {
        if seconds >= self.duration() {
            return self.end();
        }
        let share = self.profile.distance_at(seconds) / self.profile.length();
        let tip = point_along(&self.path, share * path_length(&self.path)).unwrap_or(self.end().tip);
        Axes { tip, r: self.r.0 + share * (self.r.1 - self.r.0) }
    }
}
