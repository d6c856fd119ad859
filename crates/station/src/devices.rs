//! Whether each device could run a job, and where it is while none runs.

use std::time::Duration;

use serde::Serialize;
use tandem_cell::{CellConfig, Device, Place, SIMULATED, Survey};
use tandem_ipp::{DeviceReport, Readiness};
use tandem_record::{CarriageBody, CellState};
use utoipa::ToSchema;

/// Whether a device could run a job.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
pub enum DeviceState {
    /// It could.
    Ready,
    /// Its controller must be homed first.
    NotHomed,
    /// Its controller cannot be reached, is in use or has an error.
    Offline,
    /// Its controller has not been asked yet.
    Unknown,
}

/// A carriage or a table, as its controller last had it.
#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
pub struct DeviceStatus {
    /// Its name.
    pub name: String,
    /// A simulated one is always ready.
    pub state: DeviceState,
    /// What is wrong with it.
    pub reason: Option<String>,
}

/// The cell while no job runs.
#[derive(Default)]
pub(crate) struct Devices {
    /// The carriages, and then the tables.
    pub(crate) statuses: Vec<DeviceStatus>,
    /// How the last job left it, and what the controllers have said since.
    pub(crate) rest: CellState,
    /// The bodies that the last job left its carriages with.
    pub(crate) bodies: Vec<CarriageBody>,
}

impl Devices {
    pub(crate) fn of(cell: &CellConfig) -> Self {
        let carriages = cell.carriages.iter().map(|carriage| (&carriage.name, &carriage.driver));
        let all = carriages.chain(cell.tables.iter().map(|table| (&table.name, &table.driver)));
        let status = |(name, driver): (&String, &String)| {
            let state = if driver == SIMULATED { DeviceState::Ready } else { DeviceState::Unknown };
            DeviceStatus { name: name.to_uppercase(), state, reason: None }
        };
        Self { statuses: all.map(status).collect(), rest: Survey::new(cell, None).state(), bodies: vec![] }
    }

    /// Takes what the controllers say, and gives the devices whose state has changed by it.
    pub(crate) fn hear(&mut self, cell: &CellConfig, reports: Vec<DeviceReport>) -> Vec<DeviceStatus> {
        let mut changed = vec![];
        for DeviceReport { device, readiness, place } in reports {
            let status = match device {
                Device::Carriage(carriage) => &mut self.statuses[carriage.0],
                Device::Table(table) => &mut self.statuses[cell.carriages.len() + table.0],
            };
            let before = status.state;
            (status.state, status.reason) = match readiness {
                Readiness::Ready => (DeviceState::Ready, None),
                Readiness::NotHomed(reason) => (DeviceState::NotHomed, Some(reason)),
                Readiness::Offline(reason) => (DeviceState::Offline, Some(reason)),
            };
            if status.state != before {
                changed.push(status.clone());
            }
            match (device, place) {
                (Device::Carriage(id), Some(Place::Tip(tip))) => self.rest.carriages[id.0].position = tip.into(),
                (Device::Table(id), Some(Place::Angle(angle))) => self.rest.tables[id.0].angle = angle.to_degrees(),
                _ => {}
            }
        }
        self.rest.clearance = Survey::new(cell, Some(&self.rest)).with_bodies(&self.bodies).state().clearance;
        changed
    }

    /// A job has left the cell so.
    pub(crate) fn come_to_rest(&mut self, mut state: CellState, bodies: Vec<CarriageBody>) {
        // A job that was refused says nothing of the cell.
        if state.carriages.is_empty() {
            return;
        }
        for carriage in &mut state.carriages {
            (carriage.activity, carriage.holds) = (None, vec![]);
        }
        for table in &mut state.tables {
            table.activity = None;
        }
        self.bodies = bodies;
        self.rest = CellState { prompts: vec![], fault: None, ..state };
    }
}

/// How often an idle cell's controllers are asked; none if no controller is to be.
pub(crate) fn poll_interval(cell: &CellConfig) -> Option<Duration> {
    let polls = cell.carriages.iter().map(|carriage| carriage.ipp.poll).filter(|poll| *poll > 0.0);
    polls.min_by(f64::total_cmp).map(Duration::from_secs_f64)
}
