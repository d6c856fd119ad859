//! A virtual CMM: the simulator's carriages and tables behind the protocol, one port for each controller.
//!
//! `controller` keeps the protocol's queues, `machine` carries out one command, `port` has the sockets and the clock,
//! and `jog_box` is what a person can do at the machine.

mod controller;
mod jog_box;
mod machine;
mod motion;
mod port;
mod probing;
mod tools;

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use tandem_cell::{CellConfig, VirtualPart};
use tandem_record::{Code, Diagnostic};

pub use self::controller::Idle;
pub use self::port::Port;
use crate::stations::Station;

/// How a server behaves.
#[derive(Clone, Debug, Default)]
pub struct ServerOptions {
    /// `HOST:PORT` of the first controller; the others take the next ports, or with port 0 any free ones. Without it a
    /// controller listens at its `driver` if that is on loopback, and otherwise from port 1294 on.
    pub listen: Option<String>,
    /// Move at this many times real time, or take no time at all.
    pub speed: Option<f64>,
    /// Every command is held up for this long on its way in.
    pub latency: Duration,
    /// Start like a machine that has just been switched on.
    pub unhomed: bool,
}

/// The ways in which a virtual CMM is not perfect.
#[derive(Clone, Default)]
pub struct Conditions {
    /// Without one every touch lands on its target.
    pub part: Option<Arc<Mutex<VirtualPart>>>,
    /// By how many degrees a table runs past its target.
    pub table_miss: f64,
}

/// Listens until it is dropped.
#[derive(Debug)]
pub struct Server {
    ports: Vec<Port>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Server {
    /// Starts a controller for each carriage. A table shares the port of the carriage that has the same `driver`.
    pub fn start(cell: &CellConfig, options: &ServerOptions) -> Result<Self, Box<Diagnostic>> {
        Self::start_under(&Conditions::default(), cell, options)
    }

    /// As [`Self::start`], with flaws.
    #[doc(hidden)]
    pub fn start_under(
        conditions: &Conditions,
        cell: &CellConfig,
        options: &ServerOptions,
    ) -> Result<Self, Box<Diagnostic>> {
        let open = |(index, station): (usize, Station)| {
            let devices = station.name();
            Port::open(station, index, options, conditions.clone())
                .map_err(|cause| Diagnostic::error(Code::Io, format!("cannot listen for {devices}: {cause}")).into())
        };
        Ok(Self { ports: Station::all(cell)?.into_iter().enumerate().map(open).collect::<Result<_, Box<_>>>()? })
    }

    /// The carriages' in the order of the cell file, then those of tables that stand alone.
    pub fn ports(&self) -> &[Port] {
        &self.ports
    }
}
