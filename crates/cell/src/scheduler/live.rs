//! The cell at this moment, for people and for watch rules.

use tandem_interp::Origin;
use tandem_record::{Activity, CellState, SpanKind};

use super::Scheduler;
use super::track::{COMMON, Flight};
use crate::driver::{Device, Place};
use crate::layout::turn_of;

impl Scheduler {
    pub(crate) fn state(&self) -> CellState {
        let mut state = CellState {
            time: self.now,
            hits: self.hits,
            feed_override: self.feed_override(),
            temperatures: self.temperatures.iter().map(|(name, celsius)| (name.to_string(), *celsius)).collect(),
            alarms: self.operator.alarms.clone(),
            prompts: self.operator.prompts.iter().map(|(_, prompt)| prompt.clone()).collect(),
            fault: self.operator.fault.as_ref().map(|(_, fault)| fault.clone()),
            ..self.layout.state(|device| self.shown(device))
        };
        for (carriage, shown) in self.layout.carriages().zip(&mut state.carriages) {
            shown.holds = self.locks.held_by(carriage).map(|(key, _)| key.name().clone()).collect();
        }
        state
    }

    /// Until the way back has begun, the layout is the replay's, and the operator must see the machine.
    fn shown(&self, device: Device) -> (Place, Option<Activity>) {
        let (place, activity) = self.doing(device);
        let awaits_operator = self.replay.stands_in() && (self.is_asking() || self.is_paused());
        let real = self.real.iter().find(|(real, _)| *real == device && awaits_operator);
        (real.map_or(place, |(_, reported)| *reported), activity)
    }

    /// Where a device is now, and what it does.
    pub(super) fn doing(&self, device: Device) -> (Place, Option<Activity>) {
        let resting = self.layout.place_of(device);
        for flight in self.tracks.iter().filter_map(|track| track.flights.front()) {
            let activity = |kind| Some(self.activity(kind, &flight.task.origin));
            let leg = flight.leg_at(self.now);
            if flight.task.device == device {
                return match leg {
                    Some((_, leg, elapsed)) => (leg.place_at(elapsed), activity(leg.kind)),
                    None => (flight.passing.unwrap_or(flight.from), activity(flight.task.operation.kind())),
                };
            }
            if let Some((table, by)) = turn_of(flight.task.device, &flight.task.operation)
                && device == Device::Table(table)
            {
                return (
                    Place::Angle(resting.angle() - by * (1.0 - self.share_scanned(flight))),
                    activity(SpanKind::Rotate),
                );
            }
        }
        let mut tracks = self.tracks.iter().skip(if self.had_phase { COMMON + 1 } else { COMMON });
        let waiting = tracks.find(|track| track.device() == device).and_then(|track| track.waiting.as_ref());
        let activity = waiting.map(|waiting| Activity {
            reason: Some(waiting.wait.reason(&self.layout)),
            ..self.activity(SpanKind::Wait, &waiting.origin)
        });
        (resting, activity)
    }

    fn activity(&self, kind: SpanKind, origin: &Origin) -> Activity {
        Activity { kind, line: origin.line, file: self.interpreter.included_file(origin), reason: None }
    }

    fn share_scanned(&self, flight: &Flight) -> f64 {
        let (Some((place, leg, elapsed)), Some(report)) = (flight.leg_at(self.now), &flight.report) else { return 0.0 };
        match report.legs.iter().position(|leg| leg.kind == SpanKind::Scan) {
            Some(scan) if scan == place && leg.duration > 0.0 => elapsed / leg.duration,
            Some(scan) if scan <= place => 1.0,
            _ => 0.0,
        }
    }
}
