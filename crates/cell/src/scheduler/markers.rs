//! Markers: meeting points for some of the carriages.
//!
//! Reaching a `WAITM` leaves one token for each partner that it names, and passing takes one from each. So a marker can
//! be used again at once, in a loop or by other carriages, and no arrival counts twice.

use std::collections::{BTreeMap, BTreeSet};

use tandem_interp::CarriageId;

#[derive(Default)]
pub(super) struct Markers {
    /// By marker, giver and taker.
    tokens: BTreeMap<(u32, CarriageId, CarriageId), u32>,
    /// What `SETM` has set. These stay until `CLEARM` or the end of the job.
    set: BTreeSet<(CarriageId, u32)>,
}

impl Markers {
    pub(super) fn reach(&mut self, carriage: CarriageId, marker: u32, partners: &[CarriageId]) {
        for &partner in partners.iter().filter(|&&partner| partner != carriage) {
            *self.tokens.entry((marker, carriage, partner)).or_default() += 1;
        }
    }

    /// Passes the marker, or names the partners that have not reached it.
    pub(super) fn pass(
        &mut self,
        carriage: CarriageId,
        marker: u32,
        partners: &[CarriageId],
    ) -> Result<(), Vec<CarriageId>> {
        let others = || partners.iter().copied().filter(|&partner| partner != carriage);
        let missing: Vec<_> = others().filter(|&partner| !self.has_reached(partner, marker, carriage)).collect();
        if !missing.is_empty() {
            return Err(missing);
        }
        for partner in others() {
            // A partner that only set the marker will not come for its token.
            let unused = if self.has_token(partner, marker, carriage) {
                (marker, partner, carriage)
            } else {
                (marker, carriage, partner)
            };
            self.tokens.entry(unused).and_modify(|count| *count = count.saturating_sub(1));
        }
        Ok(())
    }

    pub(super) fn can_pass(&self, carriage: CarriageId, marker: u32, partners: &[CarriageId]) -> bool {
        partners.iter().all(|&partner| partner == carriage || self.has_reached(partner, marker, carriage))
    }

    fn has_reached(&self, partner: CarriageId, marker: u32, asker: CarriageId) -> bool {
        self.has_token(partner, marker, asker) || self.set.contains(&(partner, marker))
    }

    fn has_token(&self, giver: CarriageId, marker: u32, taker: CarriageId) -> bool {
        self.tokens.get(&(marker, giver, taker)).is_some_and(|&count| count > 0)
    }

    /// Those of the partners that wait at the marker, rather than having set it.
    pub(super) fn waiting_at(&self, carriage: CarriageId, marker: u32, partners: &[CarriageId]) -> Vec<CarriageId> {
        partners.iter().copied().filter(|&partner| self.has_token(partner, marker, carriage)).collect()
    }

    pub(super) fn set(&mut self, carriage: CarriageId, markers: &[u32]) {
        self.set.extend(markers.iter().map(|&marker| (carriage, marker)));
    }

    /// Clears these markers of the carriage, or all if there are none.
    pub(super) fn clear(&mut self, carriage: CarriageId, markers: &[u32]) {
        self.set.retain(|(owner, marker)| *owner != carriage || !(markers.is_empty() || markers.contains(marker)));
    }

    /// No meeting outlasts its phase.
    pub(super) fn end_phase(&mut self) {
        self.tokens.clear();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const A: CarriageId = CarriageId(0);
    const B: CarriageId = CarriageId(1);

    #[test]
    fn an_arrival_counts_once() {
        let mut markers = Markers::default();
        markers.reach(A, 1, &[A, B]);
        assert_eq!(markers.pass(A, 1, &[A, B]), Err(vec![B]));
        markers.reach(B, 1, &[A, B]);
        assert_eq!(markers.pass(B, 1, &[A, B]), Ok(()));
        markers.reach(B, 1, &[A, B]);
        assert_eq!(markers.pass(B, 1, &[A, B]), Err(vec![A]));
        assert_eq!(markers.pass(A, 1, &[A, B]), Ok(()));
    }

    #[test]
    fn a_set_marker_lets_others_pass_until_it_is_cleared() {
        let mut markers = Markers::default();
        markers.set(A, &[1]);
        markers.reach(B, 1, &[A]);
        assert_eq!(markers.pass(B, 1, &[A]), Ok(()));
        markers.clear(A, &[]);
        markers.reach(A, 1, &[B]);
        assert_eq!(markers.pass(A, 1, &[B]), Err(vec![B]));
    }
}
