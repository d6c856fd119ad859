//! A virtual carriage and table, and what each command does to them.

use std::collections::HashMap;

use nalgebra::UnitQuaternion;
use tandem_cell::{AngleRange, CarriageConfig, TableConfig};
use tandem_motion::{Point, Pose, Rate, Vector};

use super::motion::{Axes, Leg};
use super::probing::Target;
use super::tools::{self, Tool};
use super::{Conditions, lock};
use crate::REHEARSAL;
use crate::stations::{Station, table_axis};
use crate::wire::{Command, ErrorCode, Item, Items, Method};

/// From the machine's own system to the part's (6.3.3).
const CHAIN: [&str; 4] = ["MachineCsy", "MultipleArmCsy", "MoveableMachineCsy", "PartCsy"];

/// The travel of an axis that the cell file does not limit.
const FARTHEST: f64 = 1e6;

/// What a command takes and answers, or its error.
pub(super) type Work = Result<Vec<Leg>, ErrorCode>;

pub(super) struct Machine {
    pub(super) axes: Axes,
    pub(super) carriage: CarriageConfig,
    table: Option<TableConfig>,
    /// Their places in the cell.
    pub(super) carriage_index: Option<usize>,
    table_index: Option<usize>,
    pub(super) conditions: Conditions,
    /// The last target at which there was no surface.
    pub(super) last_miss: Option<Target>,
    pub(super) tool: Tool,
    found_tool: Option<Tool>,
    pub(super) homed: bool,
    pub(super) user_enabled: bool,
    system: String,
    transformations: HashMap<String, Vec<f64>>,
    pub(super) hit_report: Vec<Item>,
    pub(super) scan_report: Vec<Item>,
}

impl Machine {
    pub(super) fn new(station: Station, homed: bool, conditions: Conditions) -> Self {
        let carriage_index = station.carriage.as_ref().map(|(index, _)| *index);
        let carriage = station.carriage.map(|(_, carriage)| carriage).unwrap_or_default();
        Self {
            axes: Axes { tip: carriage.home(), r: 0.0 },
            tool: Tool::first(&carriage),
            carriage,
            carriage_index,
            table_index: station.table.as_ref().map(|(index, _)| *index),
            conditions,
            last_miss: None,
            table: station.table.map(|(_, table)| table),
            found_tool: None,
            homed,
            user_enabled: true,
            system: CHAIN[0].into(),
            transformations: HashMap::new(),
            hit_report: Vec::new(),
            scan_report: Vec::new(),
        }
    }

    /// The axes have come to be here, and the part with the table.
    pub(super) fn put(&mut self, axes: Axes) {
        self.axes = axes;
        if let (Some(part), Some(index), Some(table)) = (&self.conditions.part, self.table_index, &self.table) {
            lock(part).turn(index, (axes.r * table.ipp.sign).to_radians());
        }
    }

    /// A session keeps the tool, its parameters and the coordinate system of the one before it (6.3.1.1).
    pub(super) fn start_session(&mut self) {
        self.hit_report = Item::queries(&["X", "Y", "Z"]);
        self.scan_report = Item::queries(&["X", "Y", "Z", "Q"]);
    }

    /// Changes the machine's settings at once; its axes follow the legs.
    pub(super) fn execute(&mut self, command: &Command) -> Work {
        use Method::*;
        let arguments = command.arguments.as_slice();
        let numbers = arguments.as_numbers().unwrap_or_default();
        let name = match arguments.first() {
            Some(Item::Text(name) | Item::Word(name) | Item::Call(name, _)) => name.as_str(),
            _ => "",
        };
        match command.method {
            GoTo | PtMeas | AlignTool | AlignPart | ReQualify | ScanOnLine | ScanOnCircle | ScanOnCurve => {
                self.user_enabled = false;
                if !self.homed {
                    return Err(ErrorCode::BAD_CONTEXT);
                }
                self.last_miss = self.last_miss.filter(|missed| self.is_in_hole(*missed));
                let missed = self.last_miss;
                let legs = self.drive(command.method, arguments, &numbers)?;
                let strikes =
                    missed.zip(legs.first()).is_some_and(|(missed, leg)| self.would_strike(missed, leg.end().tip));
                if strikes {
                    self.last_miss = missed;
                    return Err(ErrorCode::ILLEGAL_TOUCH);
                }
                return Ok(legs);
            }
            Home => {
                (self.homed, self.user_enabled) = (true, false);
                return Ok(vec![Leg::along(self.axes, &[self.carriage.home()], self.tool.rate("GoToPar"))]);
            }
            ChangeTool => {
                let old = std::mem::replace(&mut self.tool, Tool::named(&self.carriage, name)?);
                if old.name == name {
                    (self.tool.alignment, self.tool.offset) = (old.alignment, old.offset);
                    return Ok(vec![Leg::pause(self.axes, 0.0)]);
                }
                let are_known = old.offset != Vector::zeros() && self.tool.offset != Vector::zeros();
                let by = if are_known { self.tool.offset - old.offset } else { Vector::zeros() };
                return Ok(Leg::swing(self.axes, by, self.carriage.change_time).into());
            }
            SetTool => self.tool = Tool::named(&self.carriage, name)?,
            FindTool => self.found_tool = Some(Tool::named(&self.carriage, name)?),
            SetProp => self.set_properties(arguments)?,
            EnableUser | DisableUser => self.user_enabled = command.method == EnableUser,
            OnPtMeasReport => self.hit_report = self.reportable(arguments)?,
            OnScanReport => self.scan_report = self.reportable(arguments)?,
            SetCoordSystem => self.system = name.into(),
            SetCsyTransformation => {
                self.transformations.insert(name.into(), arguments[1..].as_numbers().unwrap_or_default());
            }
            // A perfect surface needs no hints, and a curve is always reported at its nominal points.
            ScanOnCircleHint | ScanOnLineHint | ScanOnCurveHint | ScanOnCurveDensity | ScanUnknownHint
            | ScanUnknownDensity => {}
            method => return Ok(vec![Leg::answer(self.axes, self.answer(method, arguments, name)?)]),
        }
        Ok(Vec::new())
    }

    /// The `#` lines of a command that only asks.
    fn answer(&self, method: Method, arguments: &[Item], name: &str) -> Result<Vec<Vec<Item>>, ErrorCode> {
        use Method::*;
        let call = |name: &str, inside: Vec<Item>| vec![Item::Call(name.into(), inside)];
        let line = match method {
            Get => self.report(&self.reportable(arguments)?, self.axes, Vector::z()),
            GetProp | GetPropE => arguments.iter().map(|query| self.property(query)).collect::<Result<_, _>>()?,
            EnumProp | EnumAllProp => {
                return Ok(tools::enumerate(name.split_once('.').unwrap_or_default().1, method == EnumAllProp));
            }
            EnumTools => return Ok(Tool::names(&self.carriage).map(|name| vec![Item::Text(name.into())]).collect()),
            IsHomed => vec![Item::flag("IsHomed", self.homed)],
            IsUserEnabled => vec![Item::flag("IsUserEnabled", self.user_enabled)],
            GetDMEVersion => call("DMEVersion", vec![Item::Text("1.4".into())]),
            GetMachineClass => {
                let class = if self.table.is_some() { "CartCMMWithRotaryTable" } else { "CartCMM" };
                call("GetMachineClass", vec![Item::Text(format!("{class}{REHEARSAL}"))])
            }
            GetCoordSystem => call("CoordSystem", vec![Item::Word(self.system.clone())]),
            GetCsyTransformation => {
                vec![Item::call(method.name(), self.transformations.get(name).map_or(&[0.0; 6], Vec::as_slice))]
            }
            GetChangeToolAction => {
                Tool::named(&self.carriage, name)?;
                call("ChangeToolAction", [vec![Item::Word("Switch".into())], Item::position(Vector::zeros())].concat())
            }
            GetErrorInfo => {
                let code = ErrorCode(arguments.as_numbers().unwrap_or_default()[0] as u16);
                vec![Item::Text(code.definition().ok_or(ErrorCode::OUT_OF_RANGE)?.1.into())]
            }
            _ => return Err(ErrorCode::UNSUPPORTED),
        };
        Ok(vec![line])
    }

    fn drive(&mut self, method: Method, arguments: &[Item], numbers: &[f64]) -> Work {
        match method {
            Method::GoTo => self.go_to(arguments),
            Method::AlignPart => self.align_part(numbers),
            Method::AlignTool => {
                let by = self.tool.align(self.direction(&numbers[..3])?);
                let mut legs = Leg::swing(self.axes, by, self.carriage.index_time);
                legs[1].data = vec![vec![Item::call("", &numbers[..numbers.len() / 4 * 3])]];
                Ok(legs.into())
            }
            _ if !self.tool.can_measure() => Err(ErrorCode::WRONG_PROBE),
            Method::PtMeas => self.touch(arguments),
            Method::ScanOnLine => self.scan_line(numbers),
            Method::ScanOnCircle => self.scan_circle(numbers),
            Method::ScanOnCurve => self.scan_curve(arguments),
            _ => Ok(Vec::new()),
        }
    }

    fn go_to(&mut self, arguments: &[Item]) -> Work {
        if arguments.number("Tool.C").is_some_and(|c| c != 0.0) {
            return Err(ErrorCode::ARGUMENT_NOT_SUPPORTED);
        }
        let leg = Leg::along(self.axes, &[self.reachable(self.target(arguments))?], self.tool.rate("GoToPar"));
        let leg = match (arguments.number("R"), &self.table) {
            (None, _) => leg,
            (Some(r), _) if r.abs() > FARTHEST => return Err(ErrorCode::ANGLE_OUT_OF_RANGE),
            (Some(_), None) => return Err(ErrorCode::ARGUMENT_NOT_SUPPORTED),
            (Some(r), Some(table)) if table.ipp.range == AngleRange::Continuous => {
                leg.turning(self.settled(r), table_rate(table))
            }
            (Some(r), Some(table)) if (table.ipp.range.wrap(r) - r).abs() > 1e-6 => {
                return Err(ErrorCode::ANGLE_OUT_OF_RANGE);
            }
            (Some(r), Some(table)) => leg.turning(self.settled(self.nearest_turn(r)), table_rate(table)),
        };
        if arguments.number("Tool.A").or(arguments.number("Tool.B")).is_some() {
            let [a, b] = self.head_angles();
            let [a, b] =
                [arguments.number("Tool.A").unwrap_or(a), arguments.number("Tool.B").unwrap_or(b)].map(f64::to_radians);
            // Here the tip goes where it is sent, and the carriage makes up for the head.
            self.tool.align(Vector::new(a.sin() * b.sin(), -a.sin() * b.cos(), a.cos()));
        }
        Ok(vec![leg])
    }

    /// A tilts the stylus from the vertical, towards +Y when B is 0; B turns it about Z.
    fn head_angles(&self) -> [f64; 2] {
        let away = self.tool.alignment;
        let tilt = away.x.hypot(away.y);
        [tilt.atan2(away.z), if tilt < 1e-9 { 0.0 } else { away.x.atan2(-away.y) }].map(f64::to_degrees)
    }

    fn align_part(&self, numbers: &[f64]) -> Work {
        let table = self.table.as_ref().filter(|_| numbers.len() == 7).ok_or(ErrorCode::ARGUMENT_NOT_SUPPORTED)?;
        let axis = table_axis(table);
        let flat = |vector: &[f64]| axis.cross(&Vector::from_row_slice(vector)).cross(&axis).try_normalize(1e-9);
        let (on_part, on_machine) = flat(&numbers[..3]).zip(flat(&numbers[3..6])).ok_or(ErrorCode::NO_NORM)?;
        let angle = on_part.cross(&on_machine).dot(&axis).atan2(on_part.dot(&on_machine)).to_degrees();
        let mut leg = Leg::pause(self.axes, 0.0)
            .turning(self.settled(self.nearest_turn(angle * table.ipp.sign)), table_rate(table));
        leg.data.push(vec![Item::call("", &[on_part.as_slice(), on_machine.as_slice()].concat())]);
        Ok(vec![leg])
    }

    /// Where a table that is sent to `r` comes to rest.
    fn settled(&self, r: f64) -> f64 {
        r + self.conditions.table_miss * (r - self.axes.r).signum()
    }

    /// The table takes the shorter way to `r`.
    fn nearest_turn(&self, r: f64) -> f64 {
        self.axes.r + AngleRange::Signed.wrap(r - self.axes.r)
    }

    fn set_properties(&mut self, settings: &[Item]) -> Result<(), ErrorCode> {
        let mut within_limits = true;
        for setting in settings {
            let Item::Call(name, _) = setting else { continue };
            let (owner, path) = name.split_once('.').unwrap_or_default();
            let tool = if owner == "Tool" { Some(&mut self.tool) } else { self.found_tool.as_mut() };
            within_limits &=
                tool.ok_or(ErrorCode::TOOL_NOT_DEFINED)?.set(path, settings.number(name).unwrap_or_default());
        }
        if within_limits { Ok(()) } else { Err(ErrorCode::OUT_OF_RANGE) }
    }

    fn property(&self, query: &Item) -> Result<Item, ErrorCode> {
        let Item::Call(name, _) = query else { return Err(ErrorCode::BAD_PROPERTY) };
        let (owner, path) = name.split_once('.').unwrap_or_default();
        let tool = if owner == "Tool" { Some(&self.tool) } else { self.found_tool.as_ref() };
        Ok(Item::Call(name.clone(), tool.ok_or(ErrorCode::TOOL_NOT_DEFINED)?.property(path)?))
    }

    /// The queries among `items`, if the machine has all that they ask for.
    pub(super) fn reportable(&self, items: &[Item]) -> Result<Vec<Item>, ErrorCode> {
        if items.inside("R").is_some() && self.table.is_none() {
            return Err(ErrorCode::ARGUMENT_NOT_SUPPORTED);
        }
        Ok(items.iter().filter(|item| matches!(item, Item::Call(_, inside) if inside.is_empty())).cloned().collect())
    }

    /// The answers to `queries` with the machine at `axes`, probing against `normal`.
    pub(super) fn report(&self, queries: &[Item], axes: Axes, normal: Vector) -> Vec<Item> {
        let (frame, [a, b]) = (self.frame(), self.head_angles());
        let tip = frame.inverse_transform_point(&axes.tip);
        let answer = |name: &str| match name {
            "X" => vec![tip.x],
            "Y" => vec![tip.y],
            "Z" => vec![tip.z],
            "R" => vec![self.table.as_ref().map_or(0.0, |table| table.ipp.range.wrap(axes.r))],
            "IJK" => frame.inverse_transform_vector(&normal).as_slice().to_vec(),
            "ER" => vec![self.tool.radius],
            "Tool.A" => vec![a],
            "Tool.B" => vec![b],
            _ => vec![0.0],
        };
        let names = queries.iter().filter_map(|query| if let Item::Call(name, _) = query { Some(name) } else { None });
        names.map(|name| Item::call(name, &answer(name))).collect()
    }

    /// From the selected coordinate system to the machine's. Each link has its origin and Euler angles about Z, X and Z.
    pub(super) fn frame(&self) -> Pose {
        let links = CHAIN.iter().rev().skip_while(|name| **name != self.system);
        links.filter_map(|name| self.transformations.get(*name)).fold(Pose::identity(), |inner, link| {
            let about = |axis: Vector, degrees: f64| UnitQuaternion::from_scaled_axis(axis * degrees.to_radians());
            let rotation = about(Vector::z(), link[4]) * about(Vector::x(), link[3]) * about(Vector::z(), link[5]);
            Pose::from_parts([link[0], link[1], link[2]].into(), rotation) * inner
        })
    }

    /// In machine coordinates. An axis that is not given keeps its value.
    pub(super) fn target(&self, arguments: &[Item]) -> Point {
        let frame = self.frame();
        let here = frame.inverse_transform_point(&self.axes.tip);
        frame
            * Point::from(
                [("X", here.x), ("Y", here.y), ("Z", here.z)].map(|(axis, now)| arguments.number(axis).unwrap_or(now)),
            )
    }

    /// As a unit vector in machine coordinates.
    pub(super) fn direction(&self, ijk: &[f64]) -> Result<Vector, ErrorCode> {
        let unit = (self.frame() * Vector::from_row_slice(ijk)).try_normalize(1e-12);
        unit.filter(|unit| unit.norm() > 0.5).ok_or(ErrorCode::NO_NORM)
    }

    pub(super) fn reachable(&self, tip: Point) -> Result<Point, ErrorCode> {
        let is_inside = tip.iter().all(|x| x.abs() <= FARTHEST) && self.carriage.travel().exceeded_by(&tip).is_none();
        is_inside.then_some(tip).ok_or(ErrorCode::OUT_OF_LIMITS)
    }
}

fn table_rate(table: &TableConfig) -> Rate {
    Rate { speed: table.speed, accel: table.accel }
}
