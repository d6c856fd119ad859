//! Cuts each carriage's part of a phase into steps. Within a step it holds the same locks and waits for nobody.
//!
//! The carriages are played in one possible order, the one that `SEQNTL` would take, so whatever a step waits for has
//! been laid by the time that the step is.

use std::collections::{BTreeSet, HashMap, VecDeque};
use std::fmt;

use tandem_cell::{Act, Deed, Motion, Stage};
use tandem_interp::{CarriageId, CarriageMode, Extension};
use tandem_motion::Sweep;
use tandem_record::Name;

use crate::conflicts::Claim;

/// A collision zone or a shared resource; they have separate names.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Lock {
    Zone(Name),
    Resource(Name),
}

impl fmt::Display for Lock {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Zone(name) => write!(f, "zone {name}"),
            Self::Resource(name) => write!(f, "resource {name}"),
        }
    }
}

/// A carriage and one of its steps.
pub(crate) type Point = (usize, u32);

/// What a carriage may have to wait for before a step.
pub(crate) enum Gate {
    Open,
    Lock(Lock),
    /// Each of these carriages must have reached that step.
    After(Vec<Point>),
}

pub(crate) struct Step<'a> {
    /// The act that begins it.
    pub(crate) act: Option<&'a Act>,
    pub(crate) gate: Gate,
    /// What it holds, as a place in [`Tracks::lock_sets`].
    pub(crate) locks: u32,
    /// For each carriage, the step that it has at least reached while this one is under way.
    pub(crate) clock: Vec<u32>,
}

pub(crate) struct Track<'a> {
    pub(crate) steps: Vec<Step<'a>>,
    pub(crate) claims: Vec<Claim<'a>>,
    /// For each claim, why it is made.
    pub(crate) causes: Vec<Cause<'a>>,
}

#[derive(Clone, Copy)]
pub(crate) enum Cause<'a> {
    Moves(&'a Act),
    /// Where this act has left the carriage, or at its home.
    Stands(Option<&'a Act>),
}

/// A wait that a `SETM` ends, unless the `CLEARM` that follows it comes first.
pub(crate) struct Fleeting {
    pub(crate) waiting: Point,
    pub(crate) cleared: Point,
}

pub(crate) struct Tracks<'a> {
    pub(crate) tracks: Vec<Track<'a>>,
    pub(crate) lock_sets: Vec<BTreeSet<Lock>>,
    /// Waits that never ended in the order that was played: each carriage's act, and whom it waited for.
    pub(crate) stuck: Vec<Vec<(usize, &'a Act, usize)>>,
    pub(crate) fleeting: Vec<Fleeting>,
}

/// What each carriage takes from one phase into the next.
pub(crate) struct Carried<'a>(Vec<Luggage<'a>>);

#[derive(Clone, Default)]
struct Luggage<'a> {
    locks: BTreeSet<Lock>,
    markers: BTreeSet<u32>,
    last_motion: Option<&'a Act>,
}

impl Carried<'_> {
    pub(crate) fn new(carriages: usize) -> Self {
        Self(vec![Luggage::default(); carriages])
    }
}

/// The steps during which a `SETM` holds.
struct Flag {
    set: u32,
    cleared: Option<u32>,
}

struct Player<'a> {
    /// With their places in the stage, which rank them under `SEQNTL`.
    acts: VecDeque<(usize, &'a Act)>,
    rest: &'a [Sweep],
    /// The step in which it arrived at the marker or rendezvous that it now waits at.
    arrived: Option<u32>,
    /// The step in which it arrived for each `SYNC` touch.
    touches: Vec<u32>,
    flags: HashMap<u32, Vec<Flag>>,
}

struct Layer<'a, 'b> {
    mode: Option<CarriageMode>,
    laid: Tracks<'a>,
    players: Vec<Player<'a>>,
    luggage: &'b mut [Luggage<'a>],
    set_numbers: HashMap<BTreeSet<Lock>, u32>,
    /// By marker, giver and taker: the steps in which the giver arrived, that the taker has not used yet.
    arrivals: HashMap<(u32, usize, usize), VecDeque<u32>>,
    /// Who waited, and the marker and place of the partner's flag that let them pass.
    flags_used: Vec<(Point, usize, u32, usize)>,
}

pub(crate) fn lay<'a>(stage: &'a Stage, carried: &mut Carried<'a>) -> Tracks<'a> {
    let players = stage.whole_rests.iter().zip(&carried.0).map(|(rest, luggage)| {
        let flags = luggage.markers.iter().map(|&marker| (marker, vec![Flag { set: 0, cleared: None }])).collect();
        Player { acts: VecDeque::new(), rest, arrived: None, touches: vec![], flags }
    });
    let tracks = stage.rests.iter().map(|_| Track { steps: vec![], claims: vec![], causes: vec![] }).collect();
    let mut layer = Layer {
        mode: stage.mode,
        laid: Tracks { tracks, lock_sets: vec![], stuck: vec![], fleeting: vec![] },
        players: players.collect(),
        luggage: &mut carried.0,
        set_numbers: HashMap::new(),
        arrivals: HashMap::new(),
        flags_used: vec![],
    };
    for (rank, act) in stage.acts.iter().enumerate() {
        layer.players[act.carriage.0].acts.push_back((rank, act));
    }
    layer.play();
    layer.laid
}

impl<'a> Layer<'a, '_> {
    fn play(&mut self) {
        let count = self.players.len();
        for carriage in 0..count {
            self.begin_step(carriage, None, Gate::Open);
            self.claim_rest(carriage);
        }
        let (mut previous, mut order) = (None, Vec::with_capacity(count));
        loop {
            order.clear();
            order.extend((0..count).filter_map(|carriage| Some((*self.players[carriage].acts.front()?, carriage))));
            order.sort_unstable_by_key(|((rank, _), _)| *rank);
            let Some(&((_, first_act), first)) = order.first() else { break };
            let ready = order.iter().find(|((_, act), carriage)| self.waits_for(*carriage, act).is_none());
            let (act, carriage) = ready.map_or((first_act, first), |&((_, act), carriage)| (act, carriage));
            // One deadlock leads to more, so only the first is noted. Then the wait is ignored, to verify the rest.
            if ready.is_none() && self.laid.stuck.is_empty() {
                let waits = order.iter().filter_map(|&((_, act), own)| Some((own, act, self.waits_for(own, act)?)));
                self.laid.stuck.push(waits.collect());
            }
            let yields = previous.replace(carriage).filter(|&previous| previous != carriage);
            if let (Some(previous), None | Some(CarriageMode::Sequential)) = (yields, self.mode) {
                self.begin_step(previous, None, Gate::Open);
                self.begin_step(carriage, Some(act), Gate::After(vec![self.now(previous)]));
            }
            self.perform(carriage, act);
        }
        (0..count).for_each(|carriage| self.claim_rest(carriage));
        for &(waiting, partner, marker, flag) in &self.flags_used {
            let cleared = self.players[partner].flags[&marker][flag].cleared;
            self.laid.fleeting.extend(cleared.map(|step| Fleeting { waiting, cleared: (partner, step) }));
        }
    }

    fn now(&self, carriage: usize) -> Point {
        (carriage, self.laid.tracks[carriage].steps.len() as u32 - 1)
    }

    fn is_rendezvous(&self, motion: &Motion) -> bool {
        motion.contact.is_some() && self.mode == Some(CarriageMode::Synchronous)
    }

    /// A carriage that keeps this one from its next act.
    fn waits_for(&self, carriage: usize, act: &Act) -> Option<usize> {
        let own = &self.players[carriage];
        let mut others = (0..self.players.len()).filter(|&other| other != carriage);
        let is_running = |other: usize| !self.players[other].acts.is_empty();
        if let Some((lock, true)) = lock_of(act) {
            return others.find(|&other| self.luggage[other].locks.contains(&lock));
        }
        match &act.deed {
            Deed::Extension(Extension::WaitEnd(named)) => partners(named, carriage).find(|&other| is_running(other)),
            _ if own.arrived.is_none() => None,
            Deed::Extension(Extension::WaitMarker { marker, carriages, .. }) => {
                partners(carriages, carriage).find(|&other| {
                    self.arrival(*marker, other, carriage)
                        .or(self.flag(*marker, other, carriage).map(|f| f.1))
                        .is_none()
                })
            }
            _ => others.find(|&other| is_running(other) && self.players[other].touches.len() < own.touches.len()),
        }
    }

    fn arrival(&self, marker: u32, giver: usize, taker: usize) -> Option<u32> {
        self.arrivals.get(&(marker, giver, taker))?.front().copied()
    }

    /// The giver's first `SETM` that the taker cannot know to have been cleared: its place, and its step.
    fn flag(&self, marker: u32, giver: usize, taker: usize) -> Option<(usize, u32)> {
        let known = self.laid.tracks[taker].steps.last()?.clock[giver];
        let flags = self.players[giver].flags.get(&marker)?;
        let first = flags.partition_point(|flag| flag.cleared.is_some_and(|cleared| cleared <= known));
        Some((first, flags.get(first)?.set))
    }

    fn perform(&mut self, carriage: usize, act: &'a Act) {
        let is_done = match &act.deed {
            Deed::Motion(motion) => self.travel(carriage, act, motion),
            Deed::Extension(Extension::WaitMarker { marker, carriages, .. }) => {
                self.meet(carriage, act, *marker, carriages)
            }
            _ => {
                self.signal(carriage, act);
                true
            }
        };
        if is_done {
            self.players[carriage].acts.pop_front();
            if self.players[carriage].acts.is_empty() {
                self.begin_step(carriage, Some(act), Gate::Open);
            }
        }
    }

    /// Under `SYNC` a touch is performed twice: first the carriage arrives, then it goes on.
    fn travel(&mut self, carriage: usize, act: &'a Act, motion: &'a Motion) -> bool {
        if self.players[carriage].arrived.take().is_some() {
            let round = self.players[carriage].touches.len() - 1;
            let reached =
                |other: usize| self.players[other].touches.get(round).map_or(self.now(other), |&s| (other, s));
            let others = (0..self.players.len()).filter(|&other| other != carriage).map(reached).collect();
            self.extend_claim(carriage);
            self.begin_step(carriage, Some(act), Gate::After(others));
            return true;
        }
        self.claim(carriage, &motion.sweeps, Cause::Moves(act));
        (self.players[carriage].rest, self.luggage[carriage].last_motion) = (motion.whole_rest(), Some(act));
        if !self.is_rendezvous(motion) {
            return true;
        }
        self.extend_claim(carriage);
        let arrived = self.arrive(carriage, act);
        self.players[carriage].touches.push(arrived);
        false
    }

    /// So is a marker.
    fn meet(&mut self, carriage: usize, act: &'a Act, marker: u32, named: &[CarriageId]) -> bool {
        if self.players[carriage].arrived.take().is_none() {
            let arrived = self.arrive(carriage, act);
            for partner in partners(named, carriage) {
                self.arrivals.entry((marker, carriage, partner)).or_default().push_back(arrived);
            }
            return false;
        }
        let mut after = vec![];
        for partner in partners(named, carriage) {
            match (self.flag(marker, partner, carriage), self.arrival(marker, partner, carriage)) {
                (Some((flag, set)), arrival) if arrival.is_none_or(|arrival| set < arrival) => {
                    // As in the cell, a partner that only set the marker does not get this carriage's arrival.
                    self.arrivals.get_mut(&(marker, carriage, partner)).and_then(VecDeque::pop_back);
                    self.flags_used.push((self.now(carriage), partner, marker, flag));
                    after.push((partner, set));
                }
                _ => {
                    let arrival = self.arrivals.get_mut(&(marker, partner, carriage)).and_then(VecDeque::pop_front);
                    after.extend(arrival.map(|step| (partner, step)));
                }
            }
        }
        self.begin_step(carriage, Some(act), Gate::After(after));
        true
    }

    fn arrive(&mut self, carriage: usize, act: &'a Act) -> u32 {
        self.begin_step(carriage, Some(act), Gate::Open);
        let (_, step) = self.now(carriage);
        *self.players[carriage].arrived.insert(step)
    }

    /// The acts that take no space.
    fn signal(&mut self, carriage: usize, act: &'a Act) {
        match (lock_of(act), &act.deed) {
            (Some((lock, true)), _) => {
                self.luggage[carriage].locks.insert(lock.clone());
                self.begin_step(carriage, Some(act), Gate::Lock(lock));
            }
            (Some((lock, false)), _) => {
                self.luggage[carriage].locks.remove(&lock);
                self.begin_step(carriage, Some(act), Gate::Open);
            }
            (_, Deed::Extension(Extension::WaitEnd(named))) => {
                let ends = partners(named, carriage).map(|other| self.now(other)).collect();
                self.begin_step(carriage, Some(act), Gate::After(ends));
            }
            (_, Deed::Extension(Extension::SetMarkers(markers))) => {
                self.begin_step(carriage, Some(act), Gate::Open);
                let (_, set) = self.now(carriage);
                for &marker in markers.iter().filter(|&&marker| self.luggage[carriage].markers.insert(marker)) {
                    self.players[carriage].flags.entry(marker).or_default().push(Flag { set, cleared: None });
                }
            }
            (_, Deed::Extension(Extension::ClearMarkers(markers))) => {
                let in_common_section = self.mode.is_none();
                for owner in (0..self.players.len()).filter(|&owner| owner == carriage || in_common_section) {
                    self.begin_step(owner, Some(act), Gate::Open);
                    let (_, step) = self.now(owner);
                    let named = |marker: &u32| markers.is_empty() || markers.contains(marker);
                    for marker in self.luggage[owner].markers.extract_if(.., named) {
                        let flag = self.players[owner].flags.get_mut(&marker).and_then(|flags| flags.last_mut());
                        flag.into_iter().for_each(|flag| flag.cleared = Some(step));
                    }
                }
            }
            _ => {}
        }
    }

    fn begin_step(&mut self, carriage: usize, act: Option<&'a Act>, gate: Gate) {
        self.claim_rest(carriage);
        let (steps, held) = (&self.laid.tracks[carriage].steps, &self.luggage[carriage].locks);
        let mut clock = steps.last().map_or_else(|| vec![0; self.players.len()], |step| step.clock.clone());
        if let Gate::After(points) = &gate {
            for &(other, step) in points {
                let theirs = &self.laid.tracks[other].steps[step as usize].clock;
                clock.iter_mut().zip(theirs).for_each(|(own, theirs)| *own = (*own).max(*theirs));
            }
        }
        clock[carriage] = steps.len() as u32;
        let locks = self.set_numbers.get(held).copied().unwrap_or_else(|| {
            self.set_numbers.insert(held.clone(), self.laid.lock_sets.len() as u32);
            self.laid.lock_sets.push(held.clone());
            self.laid.lock_sets.len() as u32 - 1
        });
        self.laid.tracks[carriage].steps.push(Step { act, gate, locks, clock });
    }

    fn claim(&mut self, carriage: usize, sweeps: &'a [Sweep], cause: Cause<'a>) {
        let (_, step) = self.now(carriage);
        let track = &mut self.laid.tracks[carriage];
        track.claims.push(Claim::new(sweeps, step..step + 1, track.steps[step as usize].locks));
        track.causes.push(cause);
    }

    /// The latest claim is held into the next step too.
    fn extend_claim(&mut self, carriage: usize) {
        if let Some(claim) = self.laid.tracks[carriage].claims.last_mut() {
            claim.during.end += 1;
        }
    }

    /// In a step without motion the carriage still takes up the place where it stands.
    fn claim_rest(&mut self, carriage: usize) {
        let track = &self.laid.tracks[carriage];
        if track.claims.last().map_or(0, |claim| claim.during.end as usize) < track.steps.len() {
            let cause = Cause::Stands(self.luggage[carriage].last_motion);
            self.claim(carriage, self.players[carriage].rest, cause);
        }
    }
}

fn partners(named: &[CarriageId], carriage: usize) -> impl Iterator<Item = usize> {
    named.iter().map(|partner| partner.0).filter(move |&partner| partner != carriage)
}

/// The lock that an act takes (true) or gives up.
pub(crate) fn lock_of(act: &Act) -> Option<(Lock, bool)> {
    Some(match &act.deed {
        Deed::EnterZone(name) => (Lock::Zone(name.clone()), true),
        Deed::LeaveZone(name) => (Lock::Zone(name.clone()), false),
        Deed::Extension(Extension::Get(name)) => (Lock::Resource(name.clone()), true),
        Deed::Extension(Extension::Release(name)) => (Lock::Resource(name.clone()), false),
        _ => return None,
    })
}
