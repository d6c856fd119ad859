//! All of a cell's controllers at once: how they are, and their sessions for a job that is yet to be made.

use std::sync::Arc;

use tandem_cell::{CellConfig, Connect, Device, Link, Place, Reporter};
use tandem_record::Diagnostic;

use super::connection::{Connection, Trouble};
use super::opening::{self, Intent, Opened, Unready};
use super::session::Session;
use super::{Handle, Worker, describe, fault};
use crate::stations::Station;

/// Whether a controller could run a job.
#[derive(Clone, Debug, PartialEq)]
pub enum Readiness {
    /// It could.
    Ready,
    /// It must be homed first. With that in words.
    NotHomed(String),
    /// It cannot be reached, is in use or has an error. With what is wrong.
    Offline(String),
}

/// One device, as its controller has it.
#[derive(Clone, Debug)]
pub struct DeviceReport {
    /// Which.
    pub device: Device,
    /// Its controller's.
    pub readiness: Readiness,
    /// Known only if it is ready.
    pub place: Option<Place>,
}

/// A controller's session, or why it has none.
type Attempt = Result<(Connection, Opened), Unready>;

/// A session with each controller that would have one. Dropping this ends them.
pub struct Controllers(Vec<(Station, Attempt)>);

impl Controllers {
    /// Opens the sessions for a job. Nothing moves. Fails only if the cell file is wrong.
    pub fn open(cell: &CellConfig) -> Result<Self, Box<Diagnostic>> {
        Self::open_to(Intent::Drive, cell)
    }

    /// Asks how the controllers are, but for those with `poll = 0`, and ends the sessions again.
    pub fn look(cell: &CellConfig) -> Vec<DeviceReport> {
        Self::open_to(Intent::Look, cell).map(|controllers| controllers.devices()).unwrap_or_default()
    }

    fn open_to(intent: Intent, cell: &CellConfig) -> Result<Self, Box<Diagnostic>> {
        let is_wanted = |station: &Station| {
            station.address().is_some() && (intent == Intent::Drive || station.settings().poll > 0.0)
        };
        let stations: Vec<_> = Station::all(cell)?.into_iter().filter(is_wanted).collect();
        let span = tracing::Span::current();
        let open = |station| {
            let _job = span.enter();
            let mut connection = Connection::open(station)?;
            opening::prepare(&mut connection, station, intent).map(|opened| (connection, opened))
        };
        // Side by side, so that several that are off cost one timeout.
        let sessions: Vec<_> = std::thread::scope(|scope| {
            let threads: Vec<_> = stations.iter().map(|station| scope.spawn(|| open(station))).collect();
            let broken = |_| Err(Trouble("could not be opened, through a fault in Tandem".into()).into());
            threads.into_iter().map(|thread| thread.join().unwrap_or_else(broken)).collect()
        });
        Ok(Self(stations.into_iter().zip(sessions).collect()))
    }

    /// Each device that has a controller.
    pub fn devices(&self) -> Vec<DeviceReport> {
        let mut reports = vec![];
        for (station, session) in &self.0 {
            let (readiness, places) = match session {
                Ok((_, opened)) => (Readiness::Ready, &opened.places[..]),
                Err(unready @ Unready::NotHomed) => {
                    (Readiness::NotHomed(describe(station, unready.predicate())), &[][..])
                }
                Err(unready) => (Readiness::Offline(describe(station, unready.predicate())), &[][..]),
            };
            for device in station.devices() {
                let place = places.iter().find(|(known, _)| *known == device).map(|(_, place)| *place);
                reports.push(DeviceReport { device, readiness: readiness.clone(), place });
            }
        }
        reports
    }

    /// Why no job could run, if any controller is not ready.
    pub fn fault(&self) -> Option<Box<Diagnostic>> {
        let mut unready = self.0.iter().filter_map(|(station, session)| Some((station, session.as_ref().err()?)));
        unready.next().map(|(station, unready)| fault(station, Trouble(unready.predicate().into())))
    }

    /// Whether any controller is Tandem's virtual CMM, so that the hits are not all of a real part.
    pub fn is_rehearsal(&self) -> bool {
        self.0.iter().any(|(_, session)| session.as_ref().is_ok_and(|(_, opened)| opened.is_virtual))
    }

    /// Hands the sessions to a job.
    pub fn into_connect(self) -> Connect {
        Box::new(move |_, reporter| self.link(&reporter))
    }

    pub(super) fn link(self, reporter: &Reporter) -> Result<Vec<Link>, Box<Diagnostic>> {
        if let Some(fault) = self.fault() {
            return Err(fault);
        }
        let mut links = Vec::new();
        for (station, session) in self.0 {
            let Ok((connection, opened)) = session else { continue };
            let (requests, inbox) = crossbeam_channel::unbounded();
            let session = Session::new(connection, station.clone(), &opened, reporter.clone());
            let thread = std::thread::Builder::new().name("ipp".into()).spawn(move || session.run(&inbox));
            let thread = thread.map_err(|cause| fault(&station, Trouble(format!("cannot be served: {cause}"))))?;
            let worker = Arc::new(Worker { requests, thread: Some(thread) });
            for (device, position) in opened.places {
                links.push(Link {
                    device,
                    position,
                    driver: Box::new(Handle { device, worker: worker.clone(), pointing: opened.pointing }),
                });
            }
        }
        Ok(links)
    }
}
