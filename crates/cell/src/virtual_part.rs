//! A part file's part, for a virtual controller. That is told only where to probe, so the program's nominal run says which
//! feature lies there.

use std::collections::HashMap;
use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use nalgebra::Unit;
use tandem_dmis::Program;
use tandem_interp::{Origin, Setup, TableId, Touch};
use tandem_motion::{Point, Vector};
use tandem_record::Diagnostic;

use crate::driver::{Device, Failure, Operation, Outcome, Probing};
use crate::drivers::Simulator;
use crate::files::{CellConfig, Part};
use crate::layout::{Layout, Tables};
use crate::rehearsal::{Cast, Stop, on_deep_stack, rehearse};

/// How far an alignment may take a touch from its nominal place, in millimetres. Further away there is no known feature.
const REACH: f64 = 10.0;

/// Of a scan, points this far apart are kept, in millimetres.
const SCAN_SPACING: f64 = 0.5;

/// A table that is this near to an angle, in radians, shows the same side of the part.
const SAME_SIDE: f64 = PI / 180.0;

/// The cosine of 45°. A touch from further round is of another surface.
const SAME_SURFACE: f64 = 0.7;

/// What a search finds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Found {
    /// The surface, this far out along the normal from where it was expected.
    Surface(f64),
    /// Nothing, as far as the search goes.
    Nothing,
    /// Material at the approach point already.
    Obstacle,
}

/// One touch of the nominal run.
struct Site {
    /// What its feature rides.
    stand: tandem_interp::Stand,
    touch: Touch,
    probing: Probing,
    /// The tables' angles at that moment.
    angles: Vec<f64>,
    select: Option<Operation>,
}

/// The part on a cell's tables.
pub struct VirtualPart {
    /// By the cube of side [`REACH`] that holds the target.
    sites: HashMap<[i64; 3], Vec<Site>>,
    tables: Tables,
    /// One for each carriage.
    simulators: Vec<Simulator>,
    /// Counts the points of scans, so that each has noise of its own.
    scanned: u64,
}

fn cube_of(point: Point) -> [i64; 3] {
    [point.x, point.y, point.z].map(|value| (value / REACH).floor() as i64)
}

impl VirtualPart {
    /// Fails if the program's nominal run does.
    pub fn new(
        program: &Arc<Program>,
        cell: &Arc<CellConfig>,
        setup: &Setup,
        part: Part,
    ) -> Result<Self, Box<Diagnostic>> {
        let (layout, part) = (Layout::new(cell.clone(), true, Some(&part)), Arc::new(part));
        let simulators =
            cell.carriages.iter().map(|carriage| Simulator::new(Some(part.clone()), &carriage.name)).collect();
        let mut this = Self { sites: HashMap::new(), tables: layout.tables.clone(), simulators, scanned: 0 };
        match on_deep_stack(|| rehearse(program, setup, layout, None, false, &mut this)) {
            Err(Stop::Fault(fault) | Stop::Question(fault)) => Err(fault),
            Ok(()) | Err(Stop::Exhausted) => Ok(this),
        }
    }

    /// A table has come to rest at this angle.
    pub fn turn(&mut self, table: usize, angle: f64) {
        self.tables.turn_to(TableId(table), angle);
    }

    /// What a carriage finds with a ball of `radius`, probing `target` against `normal`. `distances` are the approach and
    /// the search.
    pub fn search(
        &mut self,
        carriage: usize,
        (target, normal): (Point, Vector),
        radius: f64,
        distances: [f64; 2],
        scans: bool,
    ) -> Found {
        let Some((site, is_same_side)) = nearest(&self.sites, &self.tables, target, normal) else {
            return Found::Surface(0.0);
        };
        self.scanned += u64::from(scans);
        let [approach, search] = distances;
        let index = if scans { self.scanned } else { site.touch.index };
        let normal = Unit::new_normalize(normal);
        let touch = Touch { target, normal, approach, search, index, manual: false, ..site.touch.clone() };
        // With the tables as the program had them, the part is where they have really taken it.
        let real = if is_same_side { self.tables.poses_of(site.stand).1 } else { site.probing.real };
        let probing = Probing { tip_radius: radius, real, ..site.probing };
        let Some(simulator) = self.simulators.get_mut(carriage) else { return Found::Surface(0.0) };
        site.select.iter().for_each(|select| drop(simulator.simulate(select)));
        match simulator.simulate(&Operation::Touch(touch.into(), probing.into())) {
            Outcome::Contact { contacts, .. } => Found::Surface((contacts[0].center - target).dot(&normal) - radius),
            Outcome::Failed { failure: Failure::IllegalTouch, .. } => Found::Obstacle,
            _ => Found::Nothing,
        }
    }
}

/// The site that a touch is meant for, and whether the tables stand as they did for it.
fn nearest<'a>(
    sites: &'a HashMap<[i64; 3], Vec<Site>>,
    tables: &Tables,
    target: Point,
    normal: Vector,
) -> Option<(&'a Site, bool)> {
    let [x, y, z] = cube_of(target);
    let around = (0..27).filter_map(|k| sites.get(&[x + k % 3 - 1, y + k / 3 % 3 - 1, z + k / 9 - 1])).flatten();
    let distance = |site: &Site| (site.touch.target - target).norm();
    let is_same_side = |site: &Site| {
        let turned =
            tables.iter().zip(&site.angles).map(|(table, then)| (table.angle - then + PI).rem_euclid(TAU) - PI);
        turned.map(f64::abs).fold(0.0, f64::max) < SAME_SIDE
    };
    let candidates = around.filter(|site| distance(site) <= REACH && site.touch.normal.dot(&normal) > SAME_SURFACE);
    let ranked = candidates.map(|site| (site, is_same_side(site)));
    ranked.min_by(|(a, a_side), (b, b_side)| b_side.cmp(a_side).then(distance(a).total_cmp(&distance(b))))
}

impl Cast for VirtualPart {
    fn perform(
        &mut self,
        layout: &mut Layout,
        device: Device,
        operation: &Operation,
        _: &Origin,
    ) -> Result<Outcome, Stop> {
        if let (Device::Carriage(carriage), Some((touch, probing))) = (device, operation.probe()) {
            // The axes are those of the program's ROTDEF; the angles will be the controllers'.
            self.tables = layout.tables.clone();
            layout.tables.ids().for_each(|table| self.tables.turn_to(table, 0.0));
            let select = layout.arms[carriage.0].sensor.clone().map(|sensor| layout.selection(carriage, sensor));
            for touch in touches_of(operation, touch) {
                let angles = layout.tables.iter().map(|table| table.angle).collect();
                let site = Site {
                    touch,
                    probing: *probing,
                    stand: layout.arms[carriage.0].stand,
                    angles,
                    select: select.clone(),
                };
                self.sites.entry(cube_of(site.touch.target)).or_default().push(site);
            }
        }
        Ok(Simulator::default().simulate(operation))
    }
}

fn touches_of(operation: &Operation, first: &Touch) -> Vec<Touch> {
    let mut touches = vec![first.clone()];
    let Operation::Scan(scan, ..) = operation else { return touches };
    let mut last = first.target;
    for point in &scan.path {
        if (point.target - last).norm() >= SCAN_SPACING {
            last = point.target;
            let (nominal_target, nominal_normal) = (point.nominal_target, point.nominal_normal);
            touches.push(Touch {
                target: point.target,
                normal: point.normal,
                nominal_target,
                nominal_normal,
                ..first.clone()
            });
        }
    }
    touches
}
