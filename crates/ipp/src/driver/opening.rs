//! Bringing a controller into a known state, one command at a time.

use std::time::Duration;

use tandem_cell::{Device, Place};
use tandem_interp::{CarriageId, TableId};
use tandem_motion::Vector;

use super::connection::{Connection, Trouble};
use crate::REHEARSAL;
use crate::stations::Station;
use crate::wire::{Command, Item, Items, Method};

/// What a touch reports.
const HIT: [&str; 5] = ["X", "Y", "Z", "IJK", "ER"];

/// The least time between position reports that the protocol allows.
const REPORT_INTERVAL: f64 = 0.1;

/// What a session is for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Intent {
    Drive,
    /// Only to ask how the machine is.
    Look,
}

/// What opening a session has found out.
pub(super) struct Opened {
    pub(super) places: Vec<(Device, Place)>,
    /// The controller tells of every move by itself.
    pub(super) reports_positions: bool,
    /// It is Tandem's virtual CMM.
    pub(super) is_virtual: bool,
    /// The way the carriage's stylus points, if the controller says.
    pub(super) pointing: Option<Vector>,
}

/// Why a controller has no session.
pub(super) enum Unready {
    NotHomed,
    Trouble(Trouble),
}

impl From<Trouble> for Unready {
    fn from(trouble: Trouble) -> Self {
        Self::Trouble(trouble)
    }
}

impl Unready {
    /// As [`Trouble`] words it.
    pub(super) fn predicate(&self) -> &str {
        match self {
            Self::NotHomed => "is not homed; make its way clear and run `tandem home`",
            Self::Trouble(trouble) => &trouble.0,
        }
    }
}

fn start_session(connection: &mut Connection, intent: Intent) -> Result<(), Trouble> {
    let refusal = connection.attempt(&Method::StartSession.into(), Duration::ZERO)?.error;
    // A mere look must not end a session that another program may be using.
    if let (Some(refusal), Intent::Look) = (&refusal, intent) {
        return Err(Trouble(format!("refuses a session with {refusal}; another program may have one")));
    }
    connection.in_session = true;
    // An earlier client has left its session open (6.2.5).
    if refusal.is_some() {
        connection.attempt(&Method::EndSession.into(), Duration::ZERO)?;
        connection.call(Method::StartSession)?;
    }
    Ok(())
}

pub(super) fn home(connection: &mut Connection, station: &Station) -> Result<(), Trouble> {
    start_session(connection, Intent::Drive)?;
    let allowance = Duration::from_secs_f64(station.settings().change_timeout);
    connection.attempt(&Method::Home.into(), allowance)?.into_data().map(drop)
}

/// The data of a command that a controller may refuse.
fn try_call(connection: &mut Connection, command: &Command) -> Result<Option<Vec<Item>>, Trouble> {
    let data = connection.attempt(command, Duration::ZERO)?.into_data().ok();
    if data.is_none() {
        connection.call(Method::ClearAllErrors)?;
    }
    Ok(data)
}

/// The virtual CMM listens only on loopback, so no other controller is asked.
fn is_virtual(connection: &mut Connection) -> Result<bool, Trouble> {
    if !connection.is_local() {
        return Ok(false);
    }
    let answer = try_call(connection, &Method::GetMachineClass.into())?.unwrap_or_default();
    Ok(matches!(answer.inside("GetMachineClass"), Some([Item::Text(class)]) if class.ends_with(REHEARSAL)))
}

/// A tool that cannot turn has no such property. It points away from the surface, and a stylus towards it.
fn ask_pointing(connection: &mut Connection) -> Result<Option<Vector>, Trouble> {
    const ALIGNMENT: &str = "Tool.Alignment";
    let answer = try_call(connection, &Command::new(Method::GetProp, Item::queries(&[ALIGNMENT])))?.unwrap_or_default();
    let Some([Item::Number(i), Item::Number(j), Item::Number(k), ..]) = answer.inside(ALIGNMENT) else {
        return Ok(None);
    };
    Ok((-Vector::new(*i, *j, *k)).try_normalize(0.5))
}

/// Starts a session, and says where the devices are. Nothing moves.
pub(super) fn prepare(connection: &mut Connection, station: &Station, intent: Intent) -> Result<Opened, Unready> {
    start_session(connection, intent)?;
    if connection.call(Method::IsHomed)?.number("IsHomed") != Some(1.0) {
        return Err(Unready::NotHomed);
    }
    // A session keeps the coordinate system of the one before it.
    let system = if station.settings().coupled { "MultipleArmCsy" } else { "MachineCsy" };
    connection.call(Command::new(Method::SetCoordSystem, vec![Item::Word(system.into())]))?;
    if intent == Intent::Look {
        return Ok(Opened {
            places: locate(connection, station)?,
            reports_positions: false,
            is_virtual: false,
            pointing: None,
        });
    }
    let is_virtual = is_virtual(connection)?;
    let mut pointing = None;
    if station.carriage.is_some() {
        connection.call(Command::new(Method::OnPtMeasReport, Item::queries(&HIT)))?;
        pointing = ask_pointing(connection)?;
    }
    let places = locate(connection, station)?;
    let wanted = [vec![Item::call("Time", &[REPORT_INTERVAL])], axes(station)].concat();
    let reports_positions = try_call(connection, &Command::new(Method::OnMoveReportE, wanted))?.is_some();
    Ok(Opened { places, reports_positions, is_virtual, pointing })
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
