//! Bringing a controller into a known state, one command at a time.

use std::time::Duration;

use tandem_cell::{Device, Place};
use tandem_interp::{CarriageId, TableId};

use super::connection::{Connection, Trouble};
use crate::stations::Station;
use crate::wire::{Command, Item, Items, Method};

/// What a touch reports.
const HIT: [&str; 5] = ["X", "Y", "Z", "IJK", "ER"];

/// The least time between position reports that the protocol allows.
const REPORT_INTERVAL: f64 = 0.1;

fn start_session(connection: &mut Connection) -> Result<(), Trouble> {
    let refused = connection.attempt(&Method::StartSession.into(), Duration::ZERO)?.error.is_some();
    connection.in_session = true;
    // An earlier client has left its session open (6.2.5).
    if refused {
        connection.attempt(&Method::EndSession.into(), Duration::ZERO)?;
        connection.call(Method::StartSession)?;
    }
    Ok(())
}

pub(super) fn home(connection: &mut Connection, station: &Station) -> Result<(), Trouble> {
    start_session(connection)?;
    let allowance = Duration::from_secs_f64(station.settings().change_timeout);
    connection.attempt(&Method::Home.into(), allowance)?.into_data().map(drop)
}

/// Starts a session for a job, and says where the devices are. Nothing moves.
pub(super) fn prepare(connection: &mut Connection, station: &Station) -> Result<Vec<(Device, Place)>, Trouble> {
    start_session(connection)?;
    if connection.call(Method::IsHomed)?.number("IsHomed") != Some(1.0) {
        return Err(Trouble("is not homed; make its way clear and run `tandem home`".into()));
    }
    // A session keeps the coordinate system of the one before it.
    let system = if station.settings().coupled { "MultipleArmCsy" } else { "MachineCsy" };
    connection.call(Command::new(Method::SetCoordSystem, vec![Item::Word(system.into())]))?;
    if station.carriage.is_some() {
        connection.call(Command::new(Method::OnPtMeasReport, Item::queries(&HIT)))?;
    }
    let places = locate(connection, station)?;
    // Only the live view needs the reports, so a controller may refuse them.
    let wanted = [vec![Item::call("Time", &[REPORT_INTERVAL])], axes(station)].concat();
    if connection.attempt(&Command::new(Method::OnMoveReportE, wanted), Duration::ZERO)?.error.is_some() {
        connection.call(Method::ClearAllErrors)?;
    }
    Ok(places)
}

/// Asks where each device is.
pub(super) fn locate(connection: &mut Connection, station: &Station) -> Result<Vec<(Device, Place)>, Trouble> {
    let found = places(station, &connection.call(Command::new(Method::Get, axes(station)))?);
    if found.len() < station.carriage.iter().len() + station.table.iter().len() {
        return Err(Trouble("did not answer Get with the axes that were asked for".into()));
    }
    Ok(found)
}

fn axes(station: &Station) -> Vec<Item> {
    let carriage = station.carriage.iter().flat_map(|_| Item::queries(&["X", "Y", "Z"]));
    carriage.chain(station.table.iter().map(|_| Item::call("R", &[]))).collect()
}

/// The places that `items` give.
pub(super) fn places(station: &Station, items: &[Item]) -> Vec<(Device, Place)> {
    let tip = station.carriage.as_ref().zip(items.position());
    let tip = tip.map(|((index, _), point)| (Device::Carriage(CarriageId(*index)), Place::Tip(point.into())));
    let angle = station.table.as_ref().zip(items.number("R")).map(|((index, table), degrees)| {
        (Device::Table(TableId(*index)), Place::Angle((degrees * table.ipp.sign).to_radians()))
    });
    tip.into_iter().chain(angle).collect()
}
