//! Checks a timeline for bodies that come too close, in plain arithmetic that shares no code with the guard.
//!
//! Two stretches of time that overlap are checked at every pairing of their positions, whatever the speeds were.

use tandem_record::{Position, Span, SpanKind};

use super::scene::{Arm, CLEARANCE, RAM_LENGTH, STYLUS_LENGTH};

type V = [f64; 3];

/// A violation that lasts for less travel than this may go unseen.
const RESOLUTION: f64 = 0.25;
/// A touch goes this far past its nominal place at most, which the other stylus is not kept from.
const DEEPEST_SEARCH: f64 = 14.0;

fn mix(a: V, k: f64, b: V) -> V {
    [a[0] + k * b[0], a[1] + k * b[1], a[2] + k * b[2]]
}

fn dot(a: V, b: V) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

fn length(a: V) -> f64 {
    dot(a, a).sqrt()
}

/// The distance between the segments from `p` along `u` and from `q` along `v`.
pub(super) fn segment_distance(p: V, u: V, q: V, v: V) -> f64 {
    let w = mix(p, -1.0, q);
    let (uu, uv, vv, uw, vw) = (dot(u, u), dot(u, v), dot(v, v), dot(u, w), dot(v, w));
    let determinant = uu * vv - uv * uv;
    let s = if determinant > 1e-6 { ((uv * vw - vv * uw) / determinant).clamp(0.0, 1.0) } else { 0.0 };
    let t = ((uv * s + vw) / vv).clamp(0.0, 1.0);
    let s = ((uv * t - uw) / uu).clamp(0.0, 1.0);
    length(mix(mix(w, s, u), -t, v))
}

/// A rod that travels: its near end starts at `start`, and its axis runs from there along `axis`.
#[derive(Clone, Copy, Debug)]
struct Rod {
    start: V,
    travel: V,
    axis: V,
    radius: f64,
}

impl Rod {
    fn halves(self) -> [Self; 2] {
        let travel = mix([0.0; 3], 0.5, self.travel);
        [Self { travel, ..self }, Self { start: mix(self.start, 1.0, travel), travel, ..self }]
    }

    /// Halves the longer travel until the distance between the middles settles the matter.
    fn keeps(self, least: f64, other: Self) -> bool {
        let middle = |rod: Self| mix(rod.start, 0.5, rod.travel);
        let air =
            segment_distance(middle(self), self.axis, middle(other), other.axis) - self.radius - other.radius - least;
        let (own, others) = (length(self.travel), length(other.travel));
        if air < -1e-4 {
            false
        } else if air >= (own + others) / 2.0 || own.max(others) < RESOLUTION {
            true
        } else if own > others {
            self.halves().iter().all(|half| half.keeps(least, other))
        } else {
            other.halves().iter().all(|half| self.keeps(least, *half))
        }
    }
}

/// A carriage from one time to another.
#[derive(Debug)]
struct Stretch {
    start: f64,
    end: f64,
    stylus: Rod,
    ram: Rod,
    is_probing: bool,
}

fn stretches(arm: &Arm, timeline: &[Span]) -> Result<Vec<Stretch>, String> {
    let stretch = |(start, end), from: V, to: V, before: usize, after: usize, is_probing| {
        let ram_at = |tip: V, sensor: usize| {
            mix(mix(tip, -arm.sensors[sensor].1, [1.0, 0.0, 0.0]), -STYLUS_LENGTH - arm.ram_radius, arm.ram)
        };
        let back = |length: f64| mix([0.0; 3], -length, arm.ram);
        let (ram_from, radius) = (ram_at(from, before), arm.sensors[before].0.max(arm.sensors[after].0));
        let stylus = Rod { start: from, travel: mix(to, -1.0, from), axis: back(STYLUS_LENGTH), radius };
        let travel = mix(ram_at(to, after), -1.0, ram_from);
        let ram = Rod { start: ram_from, travel, axis: back(RAM_LENGTH), radius: arm.ram_radius };
        Stretch { start, end, stylus, ram, is_probing }
    };
    let (mut found, mut time, mut tip, mut sensor) = (vec![], 0.0, arm.home, 0);
    for span in timeline.iter().filter(|span| *span.device == arm.name && span.kind != SpanKind::Wait) {
        let (Position::Tip(from), Position::Tip(to)) = (span.from, span.to) else { return Err(format!("{span:?}")) };
        if length(mix(from, -1.0, tip)) > 1e-6 || span.start < time - 1e-9 {
            return Err(format!("{} jumps from {tip:?} at {time} to {span:?}", arm.name));
        }
        let next = if span.kind == SpanKind::Change { 1 - sensor } else { sensor };
        let way = mix(to, -1.0, from);
        let is_probing = way[0].hypot(way[1]) < 1e-6 && way[2].abs() <= DEEPEST_SEARCH + 4.0;
        found.push(stretch((time, span.start), tip, tip, sensor, sensor, false));
        found.push(stretch((span.start, span.end), from, to, sensor, next, is_probing));
        (time, tip, sensor) = (span.end, to, next);
    }
    found.push(stretch((time, f64::INFINITY), tip, tip, sensor, sensor, false));
    Ok(found)
}

/// Says where a carriage jumped, or where two came too close.
pub(crate) fn check(arms: &[Arm], timeline: &[Span]) -> Result<(), String> {
    let all = arms.iter().map(|arm| stretches(arm, timeline)).collect::<Result<Vec<_>, _>>()?;
    for (place, own) in all.iter().enumerate() {
        for (a, b) in own.iter().flat_map(|a| all[place + 1..].iter().flatten().map(move |b| (a, b))) {
            let is_clear = || {
                a.ram.keeps(CLEARANCE, b.ram)
                    && a.ram.keeps(CLEARANCE, b.stylus)
                    && a.stylus.keeps(CLEARANCE, b.ram)
                    && (a.is_probing || b.is_probing || a.stylus.keeps(0.0, b.stylus))
            };
            if a.start.max(b.start) + 1e-9 < a.end.min(b.end) && !is_clear() {
                return Err(format!("{} came too close to another:\n{a:?}\n{b:?}", arms[place].name));
            }
        }
    }
    Ok(())
}

#[test]
fn the_check_sees_a_ram_pass_through_another() {
    let arm = |name: &str, x| Arm {
        name: name.into(),
        home: [x, 0.0, 0.0],
        ram: [0.0, 0.0, -1.0],
        ram_radius: 50.0,
        speed: 1.0,
        accel: 1.0,
        sensors: [(2.0, 0.0); 2],
    };
    let pass = |y| {
        let (from, to) = (Position::Tip([0.0; 3]), Position::Tip([5000.0, y, 0.0]));
        [Span {
            device: "A".into(),
            kind: SpanKind::Move,
            line: 1,
            file: None,
            start: 0.0,
            end: 1.0,
            from,
            to,
            reason: None,
        }]
    };
    let arms = [arm("A", 0.0), arm("B", 1000.0)];
    assert!(check(&arms, &pass(600.0)).is_err());
    assert_eq!(check(&arms, &pass(610.0)), Ok(()));
}
