//! From the cell's operations to commands.

use std::collections::{HashMap, VecDeque};
use std::f64::consts::TAU;
use std::time::Duration;

use nalgebra::{Rotation3, Unit};
use tandem_cell::{Alignment, AngleRange, CarriageIpp, Device, Operation, Place, Probing, TableCommand, TableConfig};
use tandem_interp::{Scan, Sensor, Touch};
use tandem_motion::{Point, Profile, Rate, Vector, path_length};

use super::connection::Trouble;
use crate::stations::{Station, table_axis};
use crate::wire::{Command, Item, Method, is_sendable};

/// A controller that wraps its angles turns the shorter way, so a longer turn is sent in parts of at most this.
const LONGEST_TURN: f64 = 170.0;

/// So many points of a scan always fit one line.
const POINTS_PER_COMMAND: usize = 400;

/// What a scan reports for each point.
pub(super) const SCAN_REPORT: [&str; 5] = ["X", "Y", "Z", "ER", "Q"];

/// How far the table may be off after `AlignPart`, in degrees.
const ALIGN_PART_TOLERANCE: f64 = 0.01;

pub(super) enum Step {
    Send(Command, Sending),
    /// Wait for the operator to take a hit.
    ManualHit,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Sending {
    /// How long it may take beyond the timeout.
    pub(super) allowance: Duration,
    /// Nothing is sent behind it until it has finished.
    pub(super) alone: bool,
    /// An older controller may refuse it.
    pub(super) optional: bool,
}

/// Knows how the controller will stand once everything planned so far has run.
pub(super) struct Planner {
    station: Station,
    settings: CarriageIpp,
    steps: VecDeque<Step>,
    position: Point,
    /// Where the table last was, counted on through whole turns.
    angle: f64,
    tool: Option<String>,
    /// How the head is to be set in the next selection.
    pub(super) alignment: Alignment,
    parameters: HashMap<&'static str, f64>,
}

impl Planner {
    pub(super) fn new(station: Station, places: &[(Device, Place)]) -> Self {
        let (settings, steps, parameters) = (station.settings(), VecDeque::new(), HashMap::new());
        let mut planner = Self {
            station,
            settings,
            steps,
            position: Point::origin(),
            angle: 0.0,
            tool: None,
            alignment: Alignment::default(),
            parameters,
        };
        places.iter().for_each(|(_, place)| planner.put(*place));
        planner
    }

    pub(super) fn put(&mut self, place: Place) {
        match place {
            Place::Tip(point) => self.position = point,
            Place::Angle(angle) => self.angle = angle,
        }
    }

    pub(super) fn has_tool(&self, name: &str) -> bool {
        self.tool.as_deref() == Some(name)
    }

    /// Takes the place that the controller reports. Gives it back with an angle counted on from the one before.
    pub(super) fn settle(&mut self, place: Place) -> Place {
        let place = match place {
            Place::Angle(angle) => Place::Angle(self.unwrapped(angle, self.angle)),
            tip => tip,
        };
        self.put(place);
        place
    }

    /// A reported angle with the whole turns that bring it nearest to `near`, if the controller leaves those out.
    pub(super) fn unwrapped(&self, angle: f64, near: f64) -> f64 {
        match &self.station.table {
            Some((_, table)) if wraps(table) => angle + ((near - angle) / TAU).round() * TAU,
            _ => angle,
        }
    }

    /// Commands were dropped, so everything is set again before it is used.
    pub(super) fn forget(&mut self) {
        self.tool = None;
        self.forget_parameters();
    }

    pub(super) fn forget_parameters(&mut self) {
        self.parameters.clear();
    }

    pub(super) fn plan(&mut self, operation: &Operation) -> Result<VecDeque<Step>, Trouble> {
        match operation {
            Operation::Move { to, rate, .. } => self.go_to(*to, *rate),
            Operation::Follow { path, rate } => path.iter().for_each(|to| self.go_to(*to, *rate)),
            Operation::Touch(touch, _) if touch.manual && self.settings.jog_box => {
                self.send(Method::EnableUser, vec![], Sending::default());
                self.steps.push_back(Step::ManualHit);
                self.ask_position();
            }
            Operation::Touch(touch, probing) => self.touch(touch, probing, touch.target, &touch.normal),
            Operation::Scan(scan, ..) if scan.start.manual && self.settings.jog_box => {
                return Err(Trouble("cannot take a scan by hand: I++ DME has no command for it".into()));
            }
            Operation::Scan(scan, ..) if scan.turn.is_some() => {
                return Err(Trouble("cannot scan while the table turns: I++ DME 1.4.3 has no command for it".into()));
            }
            Operation::Scan(scan, probing, rate) if self.settings.scanning => self.scan(scan, probing, *rate),
            Operation::Scan(scan, probing, _) => {
                scan.path.iter().for_each(|point| self.touch(&scan.start, probing, point.target, &point.normal));
            }
            Operation::Select { sensor, tool, .. } => self.select(sensor, tool)?,
            Operation::Rotate { to, by, rate } => self.rotate(*to, *by, *rate),
        }
        Ok(std::mem::take(&mut self.steps))
    }

    fn go_to(&mut self, to: Point, rate: Rate) {
        let seconds = self.travel(to, rate);
        self.send(Method::GoTo, Item::position(to.coords), motion(seconds));
    }

    /// Sets the pace of a move to `to`, and says how long that move takes.
    fn travel(&mut self, to: Point, rate: Rate) -> f64 {
        self.set(&[("GoToPar.Speed", rate.speed), ("GoToPar.Accel", rate.accel)], Sending::default());
        Profile::new((to - std::mem::replace(&mut self.position, to)).norm(), rate).duration()
    }

    /// Sets all that the approach, search and retract at `target` depend on, and says how long they can take.
    fn prepare_touch(&mut self, touch: &Touch, probing: &Probing, target: Point, normal: &Vector) -> f64 {
        let approach = self.travel(target + normal * (probing.tip_radius + touch.approach), probing.travel);
        let pace = [("PtMeasPar.Speed", probing.probing.speed), ("PtMeasPar.Accel", probing.probing.accel)];
        self.set(&pace, Sending::default());
        let radius = if self.settings.adds_tip_radius { 0.0 } else { probing.tip_radius };
        self.set_distances(&[
            ("PtMeasPar.Approach", touch.approach + radius),
            ("PtMeasPar.Search", touch.search),
            ("PtMeasPar.Retract", touch.retract),
        ]);
        let probed = touch.approach + probing.tip_radius + touch.search;
        approach
            + Profile::new(probed, probing.probing).duration()
            + Profile::new(touch.retract, probing.travel).duration()
    }

    fn touch(&mut self, touch: &Touch, probing: &Probing, target: Point, normal: &Vector) {
        let seconds = self.prepare_touch(touch, probing, target, normal);
        let arguments = [Item::position(target.coords), vec![Item::call("IJK", normal.as_slice())]].concat();
        self.send(Method::PtMeas, arguments, motion(seconds));
    }

    fn scan(&mut self, scan: &Scan, probing: &Probing, rate: Rate) {
        let points: Vec<Point> = scan.path.iter().map(|point| point.target).collect();
        let widest_gap = points.windows(2).map(|pair| (pair[1] - pair[0]).norm()).fold(1e-3, f64::max);
        self.send(Method::OnScanReport, Item::queries(&SCAN_REPORT), Sending::default());
        let density = vec![Item::call("Dis", &[widest_gap]), Item::call("AtNominals", &[1.0])];
        self.send(Method::ScanOnCurveDensity, density, Sending::default());
        self.set(&[("ScanPar.Speed", rate.speed), ("ScanPar.Accel", rate.accel)], Sending::default());
        self.set_distances(&[("ScanPar.Retract", scan.start.retract)]);
        // Parts of equal size, so that the last is never a lone point.
        let size = points.len().div_ceil(points.len().div_ceil(POINTS_PER_COMMAND).max(1)).max(1);
        for (part, targets) in scan.path.chunks(size).zip(points.chunks(size)) {
            let start = self.prepare_touch(&scan.start, probing, part[0].target, &part[0].normal);
            let data = part.iter().flat_map(|point| point.target.iter().chain(point.normal.iter()).chain(&[1.0]));
            let format = [Item::queries(&["X", "Y", "Z", "IJK"]), vec![Item::Word("tag".into())]].concat();
            let arguments = vec![
                Item::call("Closed", &[0.0]),
                Item::Call("Format".into(), format),
                Item::Call("Data".into(), data.copied().map(Item::Number).collect()),
            ];
            self.send(
                Method::ScanOnCurve,
                arguments,
                motion(start + Profile::new(path_length(targets), rate).duration()),
            );
            self.position = targets[targets.len() - 1];
        }
    }

    fn select(&mut self, sensor: &Sensor, tool: &str) -> Result<(), Trouble> {
        if !is_sendable(tool) {
            return Err(Trouble(format!("cannot be sent the name {tool:?}; give the sensor a `tool` in plain ASCII")));
        }
        let slow = Sending { allowance: Duration::from_secs_f64(self.settings.change_timeout), ..Sending::default() };
        if !self.has_tool(tool) {
            self.send(Method::ChangeTool, vec![Item::Text(tool.into())], slow);
        }
        // A tool change puts every parameter back to its default (6.3.7).
        self.forget_parameters();
        self.tool = Some(tool.into());
        let (away, miss) = (sensor.direction.map(|direction| -direction.into_inner()), self.settings.align_tolerance);
        let numbers = away.and_then(|away| match std::mem::take(&mut self.alignment) {
            Alignment::ByDirection => Some([away.as_slice(), &[miss]].concat()),
            Alignment::Cranked(side) => Some([away.as_slice(), side.as_slice(), &[miss, miss]].concat()),
            Alignment::OfTheTool => None,
        });
        if let Some(numbers) = numbers {
            self.send(Method::AlignTool, Item::numbers(&numbers), slow);
        }
        let optional = Sending { alone: true, optional: true, ..Sending::default() };
        self.ask_position();
        self.send(Method::GetProp, Item::queries(&["Tool.AvrRadius"]), optional);
        Ok(())
    }

    fn rotate(&mut self, to: f64, by: f64, rate: Rate) {
        let Some((_, table)) = self.station.table.clone() else { return };
        let parts = if wraps(&table) { (by.abs().to_degrees() / LONGEST_TURN).ceil().max(1.0) } else { 1.0 };
        let sending = motion(Profile::new(by.abs() / parts, rate).duration());
        for left in (0..parts as u32).rev() {
            let angle = to - by * f64::from(left) / parts;
            match table.ipp.command {
                TableCommand::Goto => {
                    let degrees = table.ipp.range.wrap(angle.to_degrees() * table.ipp.sign);
                    self.send(Method::GoTo, vec![Item::call("R", &[degrees])], sending);
                }
                TableCommand::AlignPart => {
                    let axis = table_axis(&table);
                    let on_part = axis.cross(&Vector::ith(axis.iamin(), 1.0)).cross(&axis).normalize();
                    let on_machine = Rotation3::from_axis_angle(&Unit::new_unchecked(axis), angle) * on_part;
                    let numbers = [on_part.as_slice(), on_machine.as_slice(), &[ALIGN_PART_TOLERANCE]].concat();
                    self.send(Method::AlignPart, Item::numbers(&numbers), sending);
                }
            }
        }
        self.send(Method::Get, Item::queries(&["R"]), Sending::default());
    }

    fn ask_position(&mut self) {
        self.send(Method::Get, Item::queries(&["X", "Y", "Z"]), Sending::default());
    }

    /// A controller that changes a distance would leave the guarded path, so no motion is queued behind these.
    fn set_distances(&mut self, distances: &[(&'static str, f64)]) {
        self.set(distances, Sending { alone: true, ..Sending::default() });
    }

    /// Sets those of the tool's parameters that have another value.
    fn set(&mut self, wanted: &[(&'static str, f64)], sending: Sending) {
        let changed = wanted.iter().filter(|(name, value)| self.parameters.insert(name, *value) != Some(*value));
        let items: Vec<_> = changed.map(|(name, value)| Item::call(&format!("Tool.{name}"), &[*value])).collect();
        if !items.is_empty() {
            self.send(Method::SetProp, items, sending);
        }
    }

    fn send(&mut self, method: Method, arguments: Vec<Item>, sending: Sending) {
        self.steps.push_back(Step::Send(Command::new(method, arguments), sending));
    }
}

fn wraps(table: &TableConfig) -> bool {
    table.ipp.range != AngleRange::Continuous || table.ipp.command == TableCommand::AlignPart
}

/// For a motion that should take `seconds`.
fn motion(seconds: f64) -> Sending {
    const DAY: f64 = 86_400.0;
    Sending { allowance: Duration::from_secs_f64((2.0 * seconds).min(DAY)), ..Sending::default() }
}
