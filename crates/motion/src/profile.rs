//! Trapezoid speed profiles along a path, in millimetres or radians.

use crate::Vector;

/// The limits of a move. Both are positive.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rate {
    /// The top speed.
    pub speed: f64,
    /// The acceleration and deceleration.
    pub accel: f64,
}

/// Speeding up, cruising and braking over a given length.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Profile {
    length: f64,
    accel: f64,
    entry: f64,
    peak: f64,
    exit: f64,
}

impl Profile {
    /// A move from rest to rest.
    pub fn new(length: f64, rate: Rate) -> Self {
        Self::blended(length, rate, 0.0, 0.0)
    }

    /// A move entered and left at speed. The exit speed is lowered to what the length allows; the caller sees to it
    /// that the entry speed can be braked away, as [`corner_speed`] does.
    pub fn blended(length: f64, rate: Rate, entry: f64, exit: f64) -> Self {
        let entry = entry.min(rate.speed);
        let exit = exit.min(rate.speed).min((entry * entry + 2.0 * rate.accel * length).sqrt());
        let reachable = (rate.accel * length + (entry * entry + exit * exit) / 2.0).sqrt();
        Self { length, accel: rate.accel, entry, peak: reachable.min(rate.speed).max(entry).max(exit), exit }
    }

    /// A move at one speed throughout, as a probe's last millimetres are.
    pub fn steady(length: f64, speed: f64) -> Self {
        Self { length, accel: 1.0, entry: speed, peak: speed, exit: speed }
    }

    /// The length of the move.
    pub fn length(&self) -> f64 {
        self.length
    }

    /// The speed at its end.
    pub fn exit_speed(&self) -> f64 {
        self.exit
    }

    /// How long the move takes.
    pub fn duration(&self) -> f64 {
        if self.length <= 0.0 {
            return 0.0;
        }
        let (up, down) = (self.ramp(self.entry), self.ramp(self.exit));
        up.time + down.time + (self.length - up.length - down.length).max(0.0) / self.peak
    }

    /// How far the move has come after `time`.
    pub fn distance_at(&self, time: f64) -> f64 {
        let (up, down) = (self.ramp(self.entry), self.ramp(self.exit));
        let left = self.duration() - time;
        if time <= 0.0 {
            0.0
        } else if left <= 0.0 {
            self.length
        } else if time < up.time {
            (self.entry + self.accel * time / 2.0) * time
        } else if left < down.time {
            self.length - (self.exit + self.accel * left / 2.0) * left
        } else {
            up.length + self.peak * (time - up.time)
        }
    }

    fn ramp(&self, speed: f64) -> Ramp {
        let time = (self.peak - speed) / self.accel;
        Ramp { time, length: time * (self.peak + speed) / 2.0 }
    }
}

struct Ramp {
    time: f64,
    length: f64,
}

/// The speed at which a carriage may fly from the move `before` into the move `after`, leaving the path no earlier
/// than `radius` from the corner. It can always stop by the end of `after`.
pub fn corner_speed(before: Vector, after: Vector, radius: f64, rate: Rate) -> f64 {
    let (first, second) = (before.norm(), after.norm());
    if first == 0.0 || second == 0.0 {
        return 0.0;
    }
    let turn = (before.dot(&after) / (first * second)).clamp(-1.0, 1.0).acos();
    let cut = radius.min(first / 2.0).min(second / 2.0);
    let on_the_arc = if turn < 1e-9 { f64::INFINITY } else { (rate.accel * cut / (turn / 2.0).tan()).sqrt() };
    on_the_arc.min((2.0 * rate.accel * second).sqrt()).min(rate.speed)
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    const RATE: Rate = Rate { speed: 500.0, accel: 1000.0 };

    #[test]
    fn long_moves_cruise_and_short_ones_do_not() {
        assert!((Profile::new(1000.0, RATE).duration() - 2.5).abs() < 1e-12);
        assert!((Profile::new(90.0, RATE).duration() - 0.6).abs() < 1e-12);
        assert_eq!(Profile::new(0.0, RATE).duration(), 0.0);
        assert_eq!(Profile::steady(3.0, 5.0).duration(), 0.6);
    }

    #[test]
    fn flying_straight_on_costs_what_one_move_does() {
        let step = Vector::new(400.0, 0.0, 0.0);
        let speed = corner_speed(step, step, 5.0, RATE);
        let halves = [Profile::blended(400.0, RATE, 0.0, speed), Profile::blended(400.0, RATE, speed, 0.0)];
        assert!((halves[0].duration() + halves[1].duration() - Profile::new(800.0, RATE).duration()).abs() < 1e-12);
    }

    #[test]
    fn sharper_corners_are_slower_and_a_reversal_stops() {
        let east = Vector::new(400.0, 0.0, 0.0);
        let speed = |x, y| corner_speed(east, Vector::new(x, y, 0.0), 10.0, RATE);
        assert!((speed(0.0, 400.0) - 100.0).abs() < 1e-9);
        assert!(speed(400.0, 100.0) > speed(0.0, 400.0));
        assert!(speed(-400.0, 0.0) < 1e-5);
    }

    proptest! {
        #[test]
        fn distance_grows_within_the_speed_limit(length in 0.1..3000.0, entry in 0.0..1.0, exit in 0.0..600.0) {
            let brakable = f64::sqrt(2.0 * RATE.accel * length);
            let profile = Profile::blended(length, RATE, entry * brakable, exit);
            let tick = profile.duration() / 200.0;
            for k in 0..200 {
                let step = profile.distance_at(f64::from(k + 1) * tick) - profile.distance_at(f64::from(k) * tick);
                prop_assert!(step >= -1e-9 && step <= RATE.speed * tick + 1e-9);
            }
            prop_assert!((profile.distance_at(profile.duration()) - length).abs() < 1e-9);
        }
    }
}
