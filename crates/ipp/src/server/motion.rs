//! Where a virtual machine is while it carries out a command.

use tandem_motion::{Point, Profile, Rate, path_length, point_along};

use crate::wire::{ErrorCode, Item};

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
    /// The length of the whole way, and how much of it lay behind when the profile began. A leg that brakes has only a
    /// piece of it.
    whole: f64,
    behind: f64,
    /// How hard it can brake; none if it does not move.
    braking: Option<f64>,
    /// The error in which it ends.
    pub(super) error: Option<ErrorCode>,
    /// The `#` lines that are sent at its end.
    pub(super) data: Vec<Vec<Item>>,
}

impl Leg {
    /// Takes no time, and only answers.
    pub(super) fn answer(at: Axes, data: Vec<Vec<Item>>) -> Self {
        Self { data, ..Self::pause(at, 0.0) }
    }

    /// A change or a turn of the tool, which leaves the tip `by` so much elsewhere. It cannot be cut short half way.
    pub(super) fn swing(at: Axes, by: tandem_motion::Vector, seconds: f64) -> [Self; 2] {
        [Self::pause(at, seconds), Self::pause(Axes { tip: at.tip + by, ..at }, 0.0)]
    }

    pub(super) fn pause(at: Axes, seconds: f64) -> Self {
        let (path, profile) = (vec![at.tip], Profile::steady(seconds, 1.0));
        Self {
            path,
            r: (at.r, at.r),
            profile,
            whole: seconds,
            behind: 0.0,
            braking: None,
            error: None,
            data: Vec::new(),
        }
    }

    /// Moves the tip from `from` through `points`.
    pub(super) fn along(from: Axes, points: &[Point], rate: Rate) -> Self {
        let path = [&[from.tip], points].concat();
        let whole = path_length(&path);
        Self { profile: Profile::new(whole, rate), path, whole, braking: Some(rate.accel), ..Self::pause(from, 0.0) }
    }

    /// Turns the table to `r` meanwhile; the slower of the two sets the pace.
    pub(super) fn turning(self, r: f64, rate: Rate) -> Self {
        let turn = Profile::new((r - self.r.0).abs(), rate);
        let leg = Self { r: (self.r.0, r), ..self };
        if turn.duration() <= leg.duration() {
            return leg;
        }
        Self { profile: turn, whole: turn.length(), braking: Some(rate.accel), ..leg }
    }

    /// What is left of it if it brakes from now on; none if it stands.
    pub(super) fn braked(&self, seconds: f64) -> Option<Self> {
        const MOMENT: f64 = 1e-6;
        let (accel, gone) = (self.braking?, self.profile.distance_at(seconds));
        let speed = (self.profile.distance_at(seconds + MOMENT) - gone) / MOMENT;
        let length = (speed * speed / (2.0 * accel)).min(self.profile.length() - gone);
        (length > 0.0).then(|| Self {
            path: self.path.clone(),
            profile: Profile::blended(length, Rate { speed, accel }, speed, 0.0),
            behind: self.behind + gone,
            error: None,
            data: Vec::new(),
            ..*self
        })
    }

    pub(super) fn duration(&self) -> f64 {
        self.profile.duration()
    }

    pub(super) fn end(&self) -> Axes {
        self.at(self.profile.length())
    }

    pub(super) fn after(&self, seconds: f64) -> Axes {
        if seconds >= self.duration() { self.end() } else { self.at(self.profile.distance_at(seconds)) }
    }

    fn at(&self, distance: f64) -> Axes {
        let last = Axes { tip: self.path[self.path.len() - 1], r: self.r.1 };
        if self.behind + distance >= self.whole {
            return last;
        }
        let share = (self.behind + distance) / self.whole;
        let tip = point_along(&self.path, share * path_length(&self.path)).unwrap_or(last.tip);
        Axes { tip, r: self.r.0 + share * (self.r.1 - self.r.0) }
    }
}
