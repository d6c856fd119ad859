//! Checks a timeline for bodies that come too close, in plain arithmetic that shares no code with the guard.
//!
//! Two stretches of time that overlap are checked at every pairing of their positions, whatever the speeds were.

use tandem_record::{Position, Span, SpanKind};

use super::kinematics::{Arm, CLEARANCE, Kind, Probe, Setting, V, dot, length, mix, times};

/// A violation that lasts for less travel than this may go unseen.
const RESOLUTION: f64 = 0.25;
/// A touch goes this far past its nominal place at most, which the other stylus is not kept from.
const DEEPEST_SEARCH: f64 = 14.0;
/// A head that turns is looked at every so many degrees.
const DEGREES: f64 = 2.0;

/// The distance between the segments from `p` along `u` and from `q` along `v`.
pub(super) fn segment_distance(p: V, u: V, q: V, v: V) -> f64 {
    let w = mix(p, -1.0, q);
    let (uu, uv, vv, uw, vw) = (dot(u, u), dot(u, v), dot(v, v), dot(u, w), dot(v, w));
    let determinant = uu * vv - uv * uv;
    let s = if determinant > 1e-6 { ((uv * vw - vv * uw) / determinant).clamp(0.0, 1.0) } else { 0.0 };
    let t = ((uv * s + vw) / vv.max(1e-12)).clamp(0.0, 1.0);
    let s = ((uv * t - uw) / uu.max(1e-12)).clamp(0.0, 1.0);
    length(mix(mix(w, s, u), -t, v))
}

/// A rod that travels: its near end starts at `start`, and its axis runs from there along `axis`.
#[derive(Clone, Copy, Debug)]
struct Rod {
    start: V,
    travel: V,
    axis: V,
    radius: f64,
    kind: Kind,
}

impl Rod {
    fn halves(self) -> [Self; 2] {
        let travel = times(0.5, self.travel);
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
    rods: Vec<Rod>,
    /// The least and the greatest X of its mount.
    along_rail: [f64; 2],
    is_probing: bool,
}

impl Stretch {
    fn new(start: f64, end: f64) -> Self {
        Self { start, end, rods: vec![], along_rail: [f64::INFINITY, f64::NEG_INFINITY], is_probing: false }
    }

    /// Adds a straight move of the mount.
    fn with(mut self, arm: &Arm, setting: Setting, from: V, to: V) -> Self {
        for piece in arm.pieces(setting) {
            let (start, axis) = (mix(from, 1.0, piece.ends[0]), mix(piece.ends[1], -1.0, piece.ends[0]));
            self.rods.push(Rod { start, travel: mix(to, -1.0, from), axis, radius: piece.radius, kind: piece.kind });
        }
        self.along_rail = [self.along_rail[0].min(from[0]).min(to[0]), self.along_rail[1].max(from[0]).max(to[0])];
        self
    }

    /// Adds a turn of the head: B and then A, A and then B, and both at once.
    fn with_turn(mut self, arm: &Arm, from: Setting, to: Setting, mount: V) -> Self {
        let (b_first, a_first) = (Setting { b: to.b, ..from }, Setting { a: to.a, ..from });
        for [from, to] in [[from, b_first], [b_first, to], [from, a_first], [a_first, to], [from, to]] {
            let steps = ((to.a - from.a).abs().max((to.b - from.b).abs()) / DEGREES).ceil().max(1.0);
            for share in (0..=steps as u32).map(|step| f64::from(step) / steps) {
                let between =
                    Setting { a: from.a + share * (to.a - from.a), b: from.b + share * (to.b - from.b), ..from };
                self = self.with(arm, between, mount, mount);
            }
        }
        self
    }

    /// Adds a selection. For another probe the head goes to zero, and the tip to the middle and the corners of the rack.
    fn with_selection(self, arm: &Arm, old: Setting, new: Setting, mount: V) -> Self {
        if old.probe == new.probe {
            return self.with_turn(arm, old, new, mount);
        }
        let [old_docked, new_docked] = [old, new].map(|setting| Setting { a: 0.0, b: 0.0, ..setting });
        let mut stretch = self.with_turn(arm, old, old_docked, mount).with_turn(arm, new_docked, new, mount);
        for rack in arm.rack.iter() {
            let corners = (0..8).map(|bits| [0, 1, 2].map(|axis| rack[bits >> axis & 1][axis]));
            for place in corners.chain([times(0.5, mix(rack[0], 1.0, rack[1]))]) {
                for setting in [old, old_docked, new_docked, new] {
                    stretch = stretch.with(arm, setting, mount, mix(place, -1.0, arm.offset(setting)));
                }
            }
        }
        stretch
    }

    fn is_clear_of(&self, other: &Self) -> bool {
        let keep = |a: &Rod, b: &Rod| match (a.kind, b.kind) {
            (Kind::Ram, _) | (_, Kind::Ram) => a.keeps(CLEARANCE, *b),
            (Kind::Thin, Kind::Thin) if self.is_probing || other.is_probing => true,
            _ => a.keeps(0.0, *b),
        };
        // No part is further from its mount along X than a probe is long.
        const FAR_APART: f64 = 700.0;
        self.rail_gap(other) > FAR_APART || self.rods.iter().all(|a| other.rods.iter().all(|b| keep(a, b)))
    }

    fn rail_gap(&self, other: &Self) -> f64 {
        (other.along_rail[0] - self.along_rail[1]).max(self.along_rail[0] - other.along_rail[1])
    }
}

fn stretches(arm: &Arm, timeline: &[Span]) -> Result<Vec<Stretch>, String> {
    let (mut found, mut time, mut setting) = (vec![], 0.0, Setting::default());
    let mut mount = mix(arm.home, -1.0, arm.offset(setting));
    for span in timeline.iter().filter(|span| *span.device == arm.name && span.kind != SpanKind::Wait) {
        let (Position::Tip(from), Position::Tip(to)) = (span.from, span.to) else { return Err(format!("{span:?}")) };
        if length(mix(mix(mount, 1.0, arm.offset(setting)), -1.0, from)) > 1e-6 || span.start < time - 1e-9 {
            return Err(format!("{} jumps from its mount at {mount:?} at {time} to {span:?}", arm.name));
        }
        found.push(Stretch::new(time, span.start).with(arm, setting, mount, mount));
        let (stretch, way) = (Stretch::new(span.start, span.end), mix(to, -1.0, from));
        if span.kind == SpanKind::Change {
            let (_, new) = arm.selections.iter().find(|(line, _)| *line == span.line).ok_or(format!("{span:?}"))?;
            found.push(stretch.with_selection(arm, std::mem::replace(&mut setting, *new), *new, mount));
        } else {
            let is_probing = way[0].hypot(way[1]) < 1e-6 && way[2].abs() <= DEEPEST_SEARCH + 4.0;
            found.push(Stretch { is_probing, ..stretch }.with(arm, setting, mount, mix(mount, 1.0, way)));
            mount = mix(mount, 1.0, way);
        }
        time = span.end;
    }
    found.push(Stretch::new(time, f64::INFINITY).with(arm, setting, mount, mount));
    Ok(found)
}

/// Says where a carriage jumped, or where two came too close.
pub(crate) fn check(arms: &[Arm], timeline: &[Span]) -> Result<(), String> {
    let all = arms.iter().map(|arm| stretches(arm, timeline)).collect::<Result<Vec<_>, _>>()?;
    for (own, other) in (0..arms.len()).flat_map(|own| (own + 1..arms.len()).map(move |other| (own, other))) {
        let rails = arms[own].rail.zip(arms[other].rail).filter(|(own, other)| own.0 == other.0);
        let least = rails.map_or(f64::NEG_INFINITY, |(own, other)| (own.1 + other.1) / 2.0 + CLEARANCE - 1e-4);
        for (a, b) in all[own].iter().flat_map(|a| all[other].iter().map(move |b| (a, b))) {
            if a.start.max(b.start) + 1e-9 < a.end.min(b.end) && (a.rail_gap(b) < least || !a.is_clear_of(b)) {
                let (own, other) = (&arms[own].name, &arms[other].name);
                return Err(format!("{own} from {} to {} came too close to {other} from {}", a.start, a.end, b.start));
            }
        }
    }
    Ok(())
}

fn upright(name: &str, x: f64) -> Arm {
    let probes = [Probe { extension: [0.0; 3], length: 200.0, ball: 2.0 }; 2];
    Arm { name: name.into(), home: [x, 0.0, 0.0], ram: [0.0, 0.0, -1.0], ram_radius: 50.0, probes, ..Arm::default() }
}

fn span(kind: SpanKind, to: V) -> [Span; 1] {
    let (from, to) = (Position::Tip([0.0; 3]), Position::Tip(to));
    [Span { device: "A".into(), kind, line: 1, file: None, start: 0.0, end: 1.0, from, to, reason: None }]
}

#[test]
fn the_check_sees_a_ram_pass_through_another() {
    let arms = [upright("A", 0.0), upright("B", 1000.0)];
    assert!(check(&arms, &span(SpanKind::Move, [5000.0, 600.0, 0.0])).is_err());
    assert_eq!(check(&arms, &span(SpanKind::Move, [5000.0, 610.0, 0.0])), Ok(()));
}

#[test]
fn the_check_sees_a_rail_a_rack_and_a_probe_on_its_way_round() {
    let on_rail = [("A", 0.0), ("B", 1000.0)].map(|(name, x)| Arm { rail: Some((0, 300.0)), ..upright(name, x) });
    assert_eq!([679.0, 681.0].map(|x| check(&on_rail, &span(SpanKind::Move, [x, 900.0, 0.0])).is_ok()), [true, false]);

    // The probe ends along -Y, and points at the neighbour only half way.
    let swung = |x: f64, probe: usize, rack: Option<[V; 2]>| {
        let selections = vec![(1, Setting { probe, b: 180.0, a: 90.0 })];
        check(
            &[Arm { selections, rack, ..upright("A", 0.0) }, upright("B", x)],
            &span(SpanKind::Change, [0.0, -200.0, 200.0]),
        )
    };
    assert_eq!([250.0, 255.0].map(|x| swung(x, 0, None).is_ok()), [false, true]);
    let rack = Some([[300.0, 0.0, 0.0], [400.0, 50.0, 50.0]]);
    assert_eq!([0, 1].map(|probe| swung(500.0, probe, rack).is_ok()), [true, false]);
}
