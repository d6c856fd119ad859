//! Making a job's device actors, each with its driver.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use actix::{Actor, Addr, AsyncContext, Context, Recipient};
use tandem_record::{CellState, Code, Diagnostic, Name};

use super::carriage::Carriage;
use super::drive::{Drive, Instruction};
use super::scheduler::{SchedulerActor, Tether};
use super::sensor::Sensor;
use super::table::Table;
use super::thermometer::{Gauge, Thermometer};
use crate::driver::{Connect, Device, Driver, Link, Outcome, Place, Signal};
use crate::drivers::Simulator;
use crate::files::{CellConfig, SIMULATED};
use crate::layout::{Layout, upper};

/// The addresses of a job's carriages and tables.
#[derive(Clone)]
pub(super) struct Devices {
    carriages: Vec<Addr<Carriage>>,
    tables: Vec<Addr<Table>>,
}

impl Devices {
    pub(super) fn tell(&self, device: Device, instruction: Instruction) {
        match device {
            Device::Carriage(carriage) => self.carriages[carriage.0].do_send(instruction),
            Device::Table(table) => self.tables[table.0].do_send(instruction),
        }
    }

    /// Ends when every device has done all that it was told before.
    pub(super) fn flush(&self) -> impl Future<Output = ()> + use<> {
        let carriages = self.carriages.iter().cloned().map(Addr::recipient);
        let all: Vec<Recipient<Instruction>> =
            carriages.chain(self.tables.iter().cloned().map(Addr::recipient)).collect();
        async move {
            for device in all {
                // A device that has died has nothing left to do.
                let _ = device.send(Instruction::Flush).await;
            }
        }
    }
}

/// Where the controllers last said that their devices are. After an abort they say so when no actor listens any more.
#[derive(Clone, Default)]
pub(super) struct LastWords(Arc<Mutex<HashMap<Device, Place>>>);

impl LastWords {
    fn hear(&self, device: Device, signal: &Signal) {
        let mut places = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        match signal {
            Signal::Position(place) | Signal::Ended(Outcome::Failed { position: Some(place), .. }) => {
                places.insert(device, *place);
            }
            // The scheduler knows better than an earlier report where that has left the device.
            Signal::Ended(_) => drop(places.remove(&device)),
            _ => {}
        }
    }

    pub(super) fn show(&self, view: &mut CellState) {
        for (device, place) in self.0.lock().unwrap_or_else(PoisonError::into_inner).iter() {
            match device {
                Device::Carriage(id) if let Some(shown) = view.carriages.get_mut(id.0) => {
                    shown.position = place.tip().into()
                }
                Device::Table(id) if let Some(shown) = view.tables.get_mut(id.0) => {
                    shown.angle = place.angle().to_degrees()
                }
                _ => {}
            }
        }
    }
}

/// Device actors that have their addresses, which real drivers need, but no drivers yet.
pub(super) struct Unmanned {
    carriages: Vec<Context<Carriage>>,
    tables: Vec<Context<Table>>,
    pub(super) devices: Devices,
}

impl Unmanned {
    pub(super) fn new(config: &CellConfig) -> Self {
        let carriages: Vec<_> = config.carriages.iter().map(|_| Context::new()).collect();
        let tables: Vec<_> = config.tables.iter().map(|_| Context::new()).collect();
        let devices = Devices {
            carriages: carriages.iter().map(Context::address).collect(),
            tables: tables.iter().map(Context::address).collect(),
        };
        Self { carriages, tables, devices }
    }

    /// Opens the sessions with the real devices, and sees that none is left out.
    pub(super) fn connect(
        &self,
        layout: &Layout,
        connect: Option<Connect>,
        last_words: &LastWords,
    ) -> Result<Vec<Link>, Box<Diagnostic>> {
        let (devices, last_words) = (self.devices.clone(), last_words.clone());
        let reporter = Arc::new(move |device, signal| {
            last_words.hear(device, &signal);
            devices.tell(device, Instruction::Signal(signal));
        });
        let links = connect.map_or(Ok(vec![]), |connect| connect(&layout.config, reporter))?;
        let carriages = layout.carriages().map(|id| (Device::Carriage(id), &layout.config.carriages[id.0].driver));
        let tables = layout.tables.ids().map(|id| (Device::Table(id), &layout.config.tables[id.0].driver));
        let mut real = carriages.chain(tables).filter(|(_, driver)| *driver != SIMULATED);
        match real.find(|(device, _)| !links.iter().any(|link| link.device == *device)) {
            Some((device, driver)) => {
                let message = format!("{} has no connection to {driver}", layout.name_of(device));
                Err(Diagnostic::error(Code::Machine, message).into())
            }
            None => Ok(links),
        }
    }

    /// Starts the actors. A device with a link uses that, at once or after the replay.
    pub(super) fn man(
        self,
        layout: &Layout,
        simulated: Vec<Box<dyn Driver>>,
        mut links: Vec<Link>,
        replaying: bool,
        scheduler: &Addr<SchedulerActor>,
    ) -> Devices {
        let tether = || Tether(scheduler.clone());
        let mut drive = |device: Device, simulated: Box<dyn Driver>| {
            let link = links.iter().position(|link| link.device == device).map(|place| links.swap_remove(place));
            match link.map(|link| link.driver) {
                Some(real) if !replaying => Drive::new(real, None, layout.place_of(device)),
                standby => Drive::new(simulated, standby, layout.place_of(device)),
            }
        };
        for ((context, carriage), driver) in self.carriages.into_iter().zip(layout.carriages()).zip(simulated) {
            let device = Device::Carriage(carriage);
            let sensor = Sensor::new(layout.name_of(device).clone(), tether()).start();
            context.run(Carriage { device, drive: drive(device, driver), sensor, scheduler: tether() });
        }
        for (context, device) in self.tables.into_iter().zip(layout.tables.ids().map(Device::Table)) {
            context.run(Table { device, drive: drive(device, Box::<Simulator>::default()), scheduler: tether() });
        }
        self.devices
    }
}

/// Starts the cell's temperature sensors, and gives their first readings. `simulated` is the part's temperature in a
/// simulation.
pub(super) fn start_thermometers(
    config: &CellConfig,
    simulated: Option<f64>,
    scheduler: &Addr<SchedulerActor>,
) -> Vec<(Name, Result<f64, String>)> {
    let gauges = config.thermometer_names(simulated.is_some()).into_iter().enumerate().filter_map(|(place, name)| {
        let file = || config.thermometers[place].file.as_ref().map(|file| Gauge::File(file.into()));
        Some((upper(name), simulated.map(Gauge::Simulated).or_else(file)?))
    });
    let start = |(name, gauge): (Name, Gauge)| {
        let reading = gauge.read();
        Thermometer { name: name.clone(), gauge, reading: reading.clone(), scheduler: Tether(scheduler.clone()) }
            .start();
        (name, reading)
    };
    gauges.map(start).collect()
}
