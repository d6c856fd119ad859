//! The space that an operation needs, and the limits that hold whatever the other carriages do.

use tandem_interp::{CarriageId, Origin, TableId};
use tandem_motion::{Figure, Point, Rate, Solid, Sweep};
use tandem_record::{Code, Diagnostic};

use super::{Layout, Zone, error_at, show};
use crate::course::scan_centers;
use crate::driver::{Device, Operation};

impl Layout {
    /// The space that a carriage takes up where it is.
    pub(crate) fn at_rest(&self, carriage: CarriageId) -> Vec<Sweep> {
        let arm = &self.arms[carriage.0];
        arm.figure.at(arm.position).collect()
    }

    /// All that a carriage sweeps in an operation that starts at `from`. Without bodies that is nothing.
    pub(crate) fn sweeps(&self, device: Device, from: Point, operation: &Operation) -> Vec<Sweep> {
        let (Device::Carriage(carriage), true) = (device, self.guarded) else { return vec![] };
        match operation {
            Operation::Select { sensor, .. } => {
                self.selection_sweeps(carriage, &self.arms[carriage.0].anatomy, sensor, from)
            }
            _ => sweeps_of(&self.arms[carriage.0].figure, from, operation),
        }
    }

    /// What a carriage may sweep beside its two moves when it flies round the `corner` between them, and what is wrong
    /// with that. `origin` is the second move's.
    pub(crate) fn rounding(
        &self,
        carriage: CarriageId,
        [from, corner, to]: [Point; 3],
        radius: f64,
        origin: &Origin,
    ) -> (Vec<Sweep>, Result<(), Box<Diagnostic>>) {
        let (before, after, arm) = (corner - from, to - corner, &self.arms[carriage.0]);
        let cut = radius.min(before.norm() / 2.0).min(after.norm() / 2.0);
        let [leaves, joins] = [-before, after].map(|way| corner + way.cap_magnitude(cut));
        let sweep = |figure: &Figure| figure.sweep_among(leaves, joins, [corner; 2]).collect();
        let sweeps: Vec<Sweep> = if self.guarded { sweep(&arm.figure) } else { vec![] };
        let when = " in flying round the corner before this";
        let fault = match sweeps.iter().find_map(|sweep| self.zone_hit(carriage, sweep)) {
            Some(zone) => {
                let message = format!("{} could enter protection zone {}{when}", arm.name, zone.name);
                Some(error_at(Code::Collision, origin, message).with_place(&arm.name, corner.into()))
            }
            None => self.meeting_in(carriage, sweep).map(|meeting| self.fault_of(carriage, &meeting, when, origin)),
        };
        (sweeps, fault.map_or(Ok(()), |fault| Err(fault.with_help("give FLY a smaller radius here").into())))
    }

    /// Checks an operation, given its sweeps, against travel, protection zones, the model and what a turning table sweeps.
    pub(crate) fn check(
        &mut self,
        device: Device,
        operation: &Operation,
        sweeps: &[Sweep],
        origin: &Origin,
    ) -> Result<(), Box<Diagnostic>> {
        if !is_sane(operation) {
            let message = "this motion has a coordinate, distance or angle above 1e9, or a speed that is not above 0";
            return Err(error_at(Code::Value, origin, message).into());
        }
        if let Device::Carriage(carriage) = device {
            self.check_travel(carriage, operation, origin)?;
            if let Some((zone, sweep)) = sweeps.iter().find_map(|sweep| Some((self.zone_hit(carriage, sweep)?, sweep)))
            {
                let (name, from, to) = (self.name_of(device), show(sweep.from()), show(sweep.to()));
                let (way, help) = match operation {
                    Operation::Select { .. } if sweep.is_into_box() => (
                        format!("between {from} and its rack"),
                        "select the sensor where the way to the rack is free".into(),
                    ),
                    Operation::Select { .. } => (
                        format!("with this sensor, its tip at {from}"),
                        "move clear first; the head stays, and the probe swings".into(),
                    ),
                    _ => (
                        format!("between {from} and {to}"),
                        format!("go round it; the ram keeps {} mm from a zone", self.config.clearance),
                    ),
                };
                let message = format!("{name} would enter protection zone {} {way}", zone.name);
                let fault = error_at(Code::Collision, origin, message).with_help(help);
                return Err(fault.with_place(name, sweep.to().into()).into());
            }
        }
        if self.guarded {
            self.check_model(device, sweeps.first().map_or(Point::origin(), Sweep::from), operation, origin)?;
        }
        match turn_of(device, operation) {
            Some((table, by)) if self.guarded => self.check_turn(table, by, device, sweeps, origin),
            _ => Ok(()),
        }
    }

    /// The first zone that is on for this carriage and that the sweep is not clear of.
    pub(crate) fn zone_hit(&self, carriage: CarriageId, sweep: &Sweep) -> Option<&Zone> {
        // A zone round the rack is there to keep the program's own moves out.
        let guards_rack = |zone: &Zone| {
            sweep.is_into_box()
                && self.arms[carriage.0].anatomy.rack().is_some_and(|rack| !rack.is_apart(zone.solid.bounds(), 0.0))
        };
        self.zones_on(carriage)
            .find(|zone| !sweep.is_clear_of_solid(&zone.solid, self.config.clearance) && !guards_rack(zone))
    }

    pub(crate) fn zones_on(&self, carriage: CarriageId) -> impl Iterator<Item = &Zone> {
        self.zones.iter().zip(&self.arms[carriage.0].zones_on).filter_map(|(zone, &on)| on.then_some(zone))
    }

    /// The search beyond the surface is not held against the travel, or nothing could be touched on the bed.
    fn check_travel(
        &mut self,
        carriage: CarriageId,
        operation: &Operation,
        origin: &Origin,
    ) -> Result<(), Box<Diagnostic>> {
        let arm = &self.arms[carriage.0];
        let outside = |points: &[Point]| points.iter().find_map(|point| Some((*point, arm.travel.exceeded_by(point)?)));
        let found = match operation {
            Operation::Move { to, .. } => outside(&[*to]),
            Operation::Follow { path, .. } => outside(path),
            Operation::Scan(scan, probing, _) => outside(&scan_centers(scan, probing.tip_radius)),
            _ => None,
        };
        let stations = || operation.stations().and_then(|at| outside(&[at.approach, at.contact, at.retract]));
        let Some((point, (axis, limit))) = found.or_else(stations) else { return Ok(()) };
        let (name, axis) = (&arm.name, ["X", "Y", "Z"][axis]);
        let message = format!("{name} would go to {}, past the end of its {axis} travel at {limit}", show(point));
        if self.guarded {
            return Err(error_at(Code::Travel, origin, message).with_place(name, point.into()).into());
        }
        self.warn(Code::Travel, origin, message);
        Ok(())
    }

    /// A carriage that scans on the table is of course within its load, but must still miss the zones that ride there.
    fn check_turn(
        &self,
        table: TableId,
        by: f64,
        mover: Device,
        own_sweeps: &[Sweep],
        origin: &Origin,
    ) -> Result<(), Box<Diagnostic>> {
        let axis = self.tables.axis(table);
        let carried = self.tables.ids().filter(|&other| self.tables.carries(table, other));
        let loads: Vec<_> = carried.filter_map(|other| self.tables.load(other)).collect();
        for carriage in self.carriages() {
            let (scans, rest) = (mover == Device::Carriage(carriage), self.at_rest(carriage));
            let meets = |solid: &Solid| {
                let mut sweeps = if scans { own_sweeps.iter() } else { rest.iter() };
                sweeps.any(|sweep| !solid.turns_clear_of(&axis, by, sweep, self.config.clearance))
            };
            let rides = |zone: &&Zone| zone.rides.as_ref().is_some_and(|(on, _)| self.tables.carries(table, *on));
            let obstacle = match self.zones_on(carriage).filter(rides).find(|zone| meets(&zone.solid)) {
                Some(zone) => format!("protection zone {}", zone.name),
                None if !scans && loads.iter().any(meets) => "its load".to_owned(),
                None => continue,
            };
            let (table, arm) = (&self.tables[table].name, &self.arms[carriage.0]);
            let message =
                format!("table {table} cannot turn: {obstacle} would meet {} at {}", arm.name, show(arm.position));
            return Err(error_at(Code::Collision, origin, message)
                .with_help("move the carriage clear first")
                .with_place(&arm.name, arm.position.into())
                .into());
        }
        Ok(())
    }
}

/// All that `figure` sweeps in a move, a touch or a scan that starts at `from`. Its first way comes first.
pub fn sweeps_of(figure: &Figure, from: Point, operation: &Operation) -> Vec<Sweep> {
    match (operation, operation.stations()) {
        (Operation::Move { to, .. }, _) => figure.sweep(from, *to).collect(),
        (Operation::Follow { path, .. }, _) => figure.sweep_path(&[&[from], &path[..]].concat()).collect(),
        (_, None) => vec![],
        (_, Some(at)) => {
            let mut sweeps = Vec::with_capacity(4);
            sweeps.extend(figure.sweep(from, at.approach));
            sweeps.extend(figure.sweep(at.approach, at.contact));
            sweeps.extend(figure.sweep(at.contact, at.search_end).map(Sweep::searching));
            if let Operation::Scan(scan, probing, _) = operation {
                sweeps.extend(figure.sweep_path(&scan_centers(scan, probing.tip_radius)));
            }
            if at.lift_off != at.contact || at.retract != at.approach {
                sweeps.extend(figure.sweep(at.lift_off, at.retract));
            }
            sweeps
        }
    }
}

/// Whether an operation's numbers are such that it has a shape and ends.
fn is_sane(operation: &Operation) -> bool {
    let is_near = |point: &Point| point.iter().all(|coordinate| coordinate.abs() <= 1e9);
    let moves = |rate: &Rate| [rate.speed, rate.accel].iter().all(|value| (1e-9..=1e12).contains(value));
    let probes = || {
        operation.probe().is_some_and(|(_, probing)| moves(&probing.travel) && moves(&probing.probing))
            && operation.stations().is_some_and(|at| [at.approach, at.search_end, at.retract].iter().all(is_near))
    };
    match operation {
        Operation::Move { to, rate, .. } => is_near(to) && moves(rate),
        Operation::Follow { path, rate } => path.iter().all(is_near) && moves(rate),
        Operation::Touch(..) => probes(),
        Operation::Scan(scan, _, rate) => {
            probes() && moves(rate) && scan.path.iter().all(|point| is_near(&point.target))
        }
        Operation::Select { sensor, .. } => is_near(&sensor.offset.into()) && sensor.radius <= 1e9,
        Operation::Rotate { by, rate, .. } => by.abs() <= 1e9 && moves(rate),
    }
}

/// The table that an operation turns, and by how much.
pub(crate) fn turn_of(device: Device, operation: &Operation) -> Option<(TableId, f64)> {
    match (device, operation) {
        (Device::Table(table), Operation::Rotate { by, .. }) => Some((table, *by)),
        (_, Operation::Scan(scan, ..)) => scan.turn,
        _ => None,
    }
}
