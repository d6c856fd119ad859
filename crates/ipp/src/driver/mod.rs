//! The driver for real machines: one connection and one thread for each controller.
//!
//! `plan` turns an operation into commands, `session` sends them and judges what comes back, `connection` keeps the
//! rules of the wire, and `outcome` reads the answers. A motion is never sent twice: whatever is not understood ends
//! the job.

mod connection;
mod controllers;
mod opening;
mod outcome;
mod plan;
mod session;

use std::sync::Arc;
use std::thread::JoinHandle;

use crossbeam_channel::Sender;
use tandem_cell::{CellConfig, Device, Driver, Link, Operation, Outcome, Reporter};
use tandem_record::{Code, Diagnostic, same_name};

use self::connection::{Connection, Trouble};
pub use self::controllers::{Controllers, DeviceReport, Readiness};
use self::session::Request;
use crate::stations::Station;

/// Opens a session with every controller of the cell. It fits [`tandem_cell::Connect`].
pub fn connect(cell: &CellConfig, reporter: Reporter) -> Result<Vec<Link>, Box<Diagnostic>> {
    Controllers::open(cell)?.link(&reporter)
}

/// Homes the controller of the carriage or table called `name`. The path is the controller's choice, and is not guarded.
pub fn home(cell: &CellConfig, name: &str) -> Result<(), Box<Diagnostic>> {
    let carriage = cell.carriages.iter().position(|carriage| same_name(&carriage.name, name));
    let table = cell.tables.iter().position(|table| same_name(&table.name, name));
    let is_meant = |station: &Station| {
        station.carriage.as_ref().is_some_and(|(index, _)| Some(*index) == carriage)
            || station.table.as_ref().is_some_and(|(index, _)| Some(*index) == table)
    };
    let Some(station) =
        Station::all(cell)?.into_iter().find(|station| is_meant(station) && station.address().is_some())
    else {
        let message = format!("the cell has no carriage or table {name} with an ipp:// driver");
        return Err(Diagnostic::error(Code::Input, message).into());
    };
    Connection::open(&station)
        .and_then(|mut connection| opening::home(&mut connection, &station))
        .map_err(|trouble| fault(&station, trouble))
}

fn fault(station: &Station, trouble: Trouble) -> Box<Diagnostic> {
    Diagnostic::error(Code::Machine, describe(station, &trouble.0)).into()
}

/// `predicate` with the controller as its subject.
fn describe(station: &Station, predicate: &str) -> String {
    format!("the controller of {} at {} {predicate}", station.name(), station.address().unwrap_or_default())
}

/// A session's thread. It ends the session when the last of its devices is dropped.
struct Worker {
    requests: Sender<Request>,
    thread: Option<JoinHandle<()>>,
}

impl Worker {
    /// A session that has ended has reported its fault, and has nothing more to do.
    fn ask(&self, request: Request) {
        let _ = self.requests.send(request);
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.ask(Request::Close);
        let _ = self.thread.take().map(JoinHandle::join);
    }
}

struct Handle {
    device: Device,
    worker: Arc<Worker>,
    pointing: Option<tandem_motion::Vector>,
}

impl Driver for Handle {
    fn start(&mut self, operation: &Operation) -> Option<Outcome> {
        self.worker.ask(Request::Start(self.device, Box::new(operation.clone())));
        None
    }

    fn stop(&mut self) {
        self.worker.ask(Request::Stop);
    }

    fn resume(&mut self) {
        self.worker.ask(Request::Resume);
    }

    fn align_next(&mut self, alignment: tandem_cell::Alignment) {
        self.worker.ask(Request::Align(alignment));
    }

    fn found_pointing(&self) -> Option<tandem_motion::Vector> {
        self.pointing
    }
}
