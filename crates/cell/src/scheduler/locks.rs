//! Collision zones and shared resources: named locks, first come first served.

use std::collections::{BTreeMap, VecDeque};
use std::fmt;

use tandem_interp::{CarriageId, Origin};
use tandem_record::Name;

/// Zones and resources have separate names.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum LockKey {
    Zone(Name),
    Resource(Name),
}

impl LockKey {
    pub(super) fn name(&self) -> &Name {
        match self {
            Self::Zone(name) | Self::Resource(name) => name,
        }
    }
}

impl fmt::Display for LockKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Zone(name) => write!(f, "zone {name}"),
            Self::Resource(name) => write!(f, "resource {name}"),
        }
    }
}

/// For each lock in use, its holder and then those who wait, each with the line that asked.
#[derive(Default)]
pub(super) struct Locks(BTreeMap<LockKey, VecDeque<(CarriageId, Origin)>>);

impl Locks {
    /// Joins the queue unless the carriage is in it, and says whether it holds the lock.
    pub(super) fn acquire(&mut self, key: &LockKey, carriage: CarriageId, origin: &Origin) -> bool {
        let queue = self.0.entry(key.clone()).or_default();
        if !queue.iter().any(|(queued, _)| *queued == carriage) {
            queue.push_back((carriage, origin.clone()));
        }
        queue[0].0 == carriage
    }

    /// Hands the lock to the next in the queue. False if the carriage did not hold it.
    pub(super) fn release(&mut self, key: &LockKey, carriage: CarriageId) -> bool {
        let Some(queue) = self.0.get_mut(key).filter(|queue| queue[0].0 == carriage) else { return false };
        queue.pop_front();
        if queue.is_empty() {
            self.0.remove(key);
        }
        true
    }

    pub(super) fn holder(&self, key: &LockKey) -> Option<&(CarriageId, Origin)> {
        self.0.get(key)?.front()
    }

    /// What a carriage holds, and the line that took each.
    pub(super) fn held_by(&self, carriage: CarriageId) -> impl Iterator<Item = (&LockKey, &Origin)> {
        self.0.iter().filter(move |(_, queue)| queue[0].0 == carriage).map(|(key, queue)| (key, &queue[0].1))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_lock_goes_to_whoever_asked_first() {
        let (mut locks, zone) = (Locks::default(), LockKey::Zone("MID".into()));
        let origin = Origin { file: "a.dmi".into(), line: 1 };
        let asked = [0, 2, 1].map(|carriage| locks.acquire(&zone, CarriageId(carriage), &origin));
        assert_eq!(asked, [true, false, false]);
        assert!(!locks.release(&zone, CarriageId(2)));
        assert!(locks.release(&zone, CarriageId(0)));
        let asked = [0, 1, 2].map(|carriage| locks.acquire(&zone, CarriageId(carriage), &origin));
        assert_eq!(asked, [false, false, true]);
        assert!(locks.acquire(&LockKey::Resource("MID".into()), CarriageId(1), &origin));
    }
}
