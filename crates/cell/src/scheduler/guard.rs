//! Swept-volume reservation: no carriage moves until the space that it will sweep is its own.

use std::collections::VecDeque;

use tandem_interp::CarriageId;
use tandem_motion::{Bounds, Point, Sweep, distance_to_chord};

use crate::layout::Layout;

/// The space that each carriage holds.
pub(super) struct Guard {
    clearance: f64,
    /// Empty in a cell without bodies.
    claims: Vec<Claims>,
    /// A box around each carriage's claims, kept apart from them so that the usual look at all is a short one.
    bounds: Vec<Bounds>,
}

struct Claims {
    rest: Vec<Sweep>,
    /// In the order in which they will be swept.
    reserved: VecDeque<Sweep>,
}

impl Claims {
    fn iter(&self) -> impl Iterator<Item = &Sweep> {
        self.rest.iter().chain(&self.reserved)
    }
}

impl Guard {
    pub(super) fn new(layout: &Layout) -> Self {
        let rests = layout.carriages().filter(|_| layout.guarded).map(|carriage| layout.at_rest(carriage));
        let claims: Vec<_> = rests.map(|rest| Claims { rest, reserved: VecDeque::new() }).collect();
        let bounds = claims.iter().map(|claims| around(&claims.rest)).collect();
        Self { clearance: layout.config.clearance, claims, bounds }
    }

    /// Reserves the sweeps for a carriage, or names the first other carriage that holds some of that space.
    pub(super) fn reserve(&mut self, carriage: CarriageId, sweeps: &[Sweep]) -> Result<(), CarriageId> {
        if sweeps.is_empty() {
            return Ok(());
        }
        let wanted = around(sweeps);
        for (other, bounds) in self.bounds.iter().enumerate() {
            let is_clear = |held: &Sweep| sweeps.iter().all(|sweep| sweep.is_clear_of(held, self.clearance));
            if other != carriage.0
                && !wanted.is_apart(bounds, self.clearance)
                && !self.claims[other].iter().all(is_clear)
            {
                return Err(CarriageId(other));
            }
        }
        self.claims[carriage.0].reserved.extend(sweeps);
        self.bounds[carriage.0] = self.bounds[carriage.0].union(&wanted);
        Ok(())
    }

    /// Whether a tip is within `slack` of the way that is reserved for its carriage.
    pub(super) fn expects(&self, carriage: CarriageId, tip: Point, slack: f64) -> bool {
        let is_near = |sweep: &Sweep| distance_to_chord(&tip, sweep.from(), sweep.to()) <= slack;
        self.claims.get(carriage.0).is_none_or(|claims| claims.reserved.iter().any(is_near))
    }

    /// The other carriages that have reserved some of the space where this one stands.
    pub(super) fn heading_for(&self, carriage: CarriageId) -> Vec<CarriageId> {
        let Some(own) = self.claims.get(carriage.0) else { return vec![] };
        let is_clear = |sweep: &Sweep| own.rest.iter().all(|rest| sweep.is_clear_of(rest, self.clearance));
        let is_in_the_way = |claims: &Claims| !claims.reserved.iter().all(is_clear);
        let others = (0..self.claims.len()).filter(|&other| other != carriage.0);
        others.filter(|&other| is_in_the_way(&self.claims[other])).map(CarriageId).collect()
    }

    /// The carriage has passed through the oldest `count` of its sweeps, and is now at `rest`.
    pub(super) fn release(&mut self, carriage: CarriageId, count: usize, rest: impl Iterator<Item = Sweep>) {
        if let Some(claims) = self.claims.get_mut(carriage.0) {
            claims.rest.clear();
            claims.rest.extend(rest);
            claims.reserved.drain(..count.min(claims.reserved.len()));
            self.bounds[carriage.0] = around(claims.iter());
        }
    }
}

fn around<'a>(sweeps: impl IntoIterator<Item = &'a Sweep>) -> Bounds {
    sweeps.into_iter().fold(Bounds::EMPTY, |all, sweep| all.union(sweep.bounds()))
}
