//! The actor's panel: what the operator sets, and what they are shown.

use std::time::Instant;

use serde_json::json;
use tandem_cell::Receipt;
use tandem_ipp::DeviceReport;
use tandem_record::{Alarm, CellState, Control, JobState, Reaction};

use super::{Floor, RETRY, StationActor};
use crate::Error;
use crate::devices::poll_interval;
use crate::handle::Live;
use crate::panel::{reaction_to, show};
use crate::scribe::Saving;

impl StationActor {
    /// Has the panel written. A caller that waits for that is not kept for the next retry.
    pub(crate) fn save(&mut self) -> Saving {
        let saving = self.scribe.note();
        self.write_panel();
        saving
    }

    pub(super) fn write_panel(&mut self) {
        self.scribe.write(&mut self.panel, &self.setting.store, &self.address);
    }

    pub(crate) fn saved(&mut self, is_on_disk: bool) {
        self.scribe.written(&mut self.panel, is_on_disk);
        if !is_on_disk {
            self.retry_at = Instant::now() + RETRY;
        }
    }

    pub(crate) fn hold(&mut self, reason: String, by: String) -> Saving {
        self.panel.set_hold(reason, Some(by), None);
        self.save()
    }

    pub(crate) fn release(&mut self, by: &str) -> Saving {
        self.panel.release(by);
        self.wake();
        self.save()
    }

    pub(crate) fn acknowledge(&mut self) -> Saving {
        self.panel.acknowledge();
        self.save()
    }

    pub(crate) fn set_feed_override(&mut self, factor: f64) -> (Saving, Option<Receipt>) {
        self.panel.set_feed_override(factor);
        (self.save(), self.run().map(|run| run.send(Control::FeedOverride(factor))))
    }

    /// `name` is in upper case.
    pub(crate) fn set_input(&mut self, name: String, raised: bool) -> Result<(Saving, Option<Receipt>), Error> {
        let reaction = reaction_to(self.setting.cell.as_deref(), &name);
        // A running program may bind an input of its own.
        let is_heard = self.run().is_some_and(|run| !run.has_stopped());
        if name.is_empty() || !(reaction.is_some() || is_heard || self.panel.inputs.contains(&name)) {
            return Err(Error::NoSuchInput(name));
        }
        self.panel.set_input(&name, raised);
        // It holds the cell whether or not there is a job for it to abort.
        if raised && reaction == Some(Reaction::Abort) && self.setting.real_cell().is_some() {
            self.panel.set_hold(format!("input {name} was raised"), None, None);
        }
        self.wake();
        Ok((self.save(), self.run().map(|run| run.send(Control::Input { name, raised }))))
    }

    pub(crate) fn show_alarm(&mut self, alarm: Alarm) {
        if self.panel.show_alarm(alarm) {
            self.save();
        }
    }

    pub(crate) fn show_message(&mut self, text: String) {
        show(&mut self.messages, text);
    }

    pub(crate) fn hear_devices(&mut self, reports: Vec<DeviceReport>) {
        let Some(cell) = self.setting.real_cell() else { return };
        self.poll_at = poll_interval(cell).map(|interval| Instant::now() + interval);
        for device in self.devices.hear(cell, reports) {
            tracing::info!(name = device.name, state = ?device.state, reason = device.reason, "device");
            self.panel.changes.push(("cell.device", json!(device)));
            self.save();
        }
    }

    pub(crate) fn live(&self) -> Live {
        // A job says nothing of the cell until its devices are up.
        let running = self.run().map(|run| run.state()).filter(|state| !state.carriages.is_empty());
        let progress = self.run().and_then(|run| run.progress(running.as_ref().unwrap_or(&CellState::default())));
        let bodies =
            self.run().filter(|_| running.is_some()).map_or_else(|| self.devices.bodies.clone(), |run| run.bodies());
        let state = running
            .unwrap_or_else(|| CellState { feed_override: self.panel.feed_override, ..self.devices.rest.clone() });
        let (job, unstored_state) = match &self.floor {
            // An abort is stored within moments, unless the database is stuck.
            Floor::Running { run, aborted_at } => {
                let is_overdue = run.has_stopped() && aborted_at.is_some_and(|at| at.elapsed() > RETRY);
                (Some(run.id()), is_overdue.then_some(JobState::Aborted))
            }
            Floor::Lost { job, state, .. } => (Some(*job), Some(*state)),
            Floor::Free | Floor::Asking | Floor::Starting => (None, None),
        };
        Live {
            job,
            unstored_state,
            progress,
            state: CellState { alarms: self.panel.alarms.iter().cloned().collect(), ..state },
            bodies,
            hold: self.panel.hold.clone(),
            devices: self.devices.statuses.clone(),
            inputs: self.panel.inputs.iter().cloned().collect(),
            messages: self.messages.iter().cloned().collect(),
        }
    }
}
