//! Checking an operation against the model.
//!
//! Ball and stem are meant to come to the surface. So they do not count from just before the contact, through the search or
//! the scan, until just after the retract has begun; except against bodies that a scan neither begins nor ends on. All the
//! rest of the carriage always counts.

use tandem_interp::{CarriageId, Origin, Scan, TableId};
use tandem_model::{Meeting, Scene};
use tandem_motion::{Figure, Point, Role, Sweep, TOLERANCE, Vector, distance_to_chord};
use tandem_record::{Code, Diagnostic};

use super::placing::View;
use super::targets::OFF_THE_MODEL;
use crate::course::{Stations, scan_centers};
use crate::driver::{Device, Operation, Place};
use crate::layout::{Layout, error_at, show, sweeps_of, turn_of};

/// How far before its contact a ball ceases to count, as a share of its radius and at least in millimetres. That allows for
/// a mesh's chords, and for a vector that is not quite the surface's normal.
const NEAR_CONTACT: (f64, f64) = (0.25, 0.1);

/// By how much a scanning ball may overlap another body, in millimetres, which is then taken to be flush with the surface.
const FLUSH: f64 = 0.15;
/// The same for the scanned body, whose curves both its mesh and the path cut short.
const FOLLOWED: f64 = 0.3;
/// The greatest share of a ball's radius that either may be, so that a stem is left some thickness.
const MOST_THINNING: f64 = 0.5;

/// Where a ball may be in the model, since it is probing or has just done so.
#[derive(Clone, Copy)]
pub(super) struct ProbingLine {
    /// The point nearest to the surface at which it counts.
    clear: Point,
    search_end: Point,
}

impl ProbingLine {
    /// Whether a move goes further towards the surface, and so is no part of drawing back from it.
    fn leads_in(&self, from: Point, to: Point) -> bool {
        (to - from).dot(&(self.search_end - self.clear).normalize()) > TOLERANCE
    }

    /// From where a move that starts at `from` counts for ball and stem.
    pub(super) fn clear_start(&self, from: Point) -> Point {
        let is_beyond = (from - self.clear).dot(&(self.search_end - self.clear)) > 0.0;
        if is_beyond && distance_to_chord(&from, self.clear, self.search_end) <= OFF_THE_MODEL {
            self.clear
        } else {
            from
        }
    }
}

fn is_all(_: Role) -> bool {
    true
}

fn is_above_tip(role: Role) -> bool {
    !role.is_tip()
}

fn name_of(role: Role) -> &'static str {
    match role {
        Role::Ball => "ball",
        Role::Stylus => "stem",
        Role::Probe => "probe",
        Role::Head => "head",
        Role::Ram => "ram",
        Role::Solid | Role::Rail(_) => "frame",
    }
}

/// To a tenth of a millimetre.
fn show_roughly(point: &Point) -> String {
    show(point.map(|value| (value * 10.0).round() / 10.0))
}

/// Where the ball and the stem first meet a body on a polyline.
fn tip_meeting(scene: &Scene, figure: &Figure, path: &[Point]) -> Option<Meeting> {
    scene.meeting(&figure.sweep_path(path).collect::<Vec<_>>(), Role::is_tip)
}

fn near_contact(radius: f64) -> f64 {
    (NEAR_CONTACT.0 * radius).max(NEAR_CONTACT.1)
}

/// Where a scan takes the ball or the stem into a body that it neither begins nor ends on, such as a clamp. Its two ends are
/// so far off their surface.
fn meeting_in_scan(scene: &Scene, figure: &Figure, operation: &Operation, offs: [f64; 2]) -> Option<Meeting> {
    let Operation::Scan(scan, probing, _) = operation else { return None };
    if scan.turn.is_some() {
        return None;
    }
    let mut others = scene.clone();
    for (end, off) in [scan.path.first()?, scan.path.last()?].into_iter().zip(offs) {
        // The ball tells a thin sheet from the pad under it better than the target does.
        let center = end.target + end.normal.scale(probing.tip_radius);
        let nearest = scene.bodies.iter().min_by(|a, b| a.distance_to(&center).total_cmp(&b.distance_to(&center)))?;
        if nearest.distance_to(&end.target) <= off + OFF_THE_MODEL {
            others.bodies.retain(|body| (&body.mesh, body.pose) != (&nearest.mesh, nearest.pose));
        }
    }
    others.meeting(&scan_sweeps(figure, scan, probing.tip_radius, FLUSH), Role::is_tip)
}

/// What a carriage sweeps in a scan, made so much thinner that it does not meet a surface which it only follows.
fn scan_sweeps(figure: &Figure, scan: &Scan, radius: f64, thinner: f64) -> Vec<Sweep> {
    let thinner = thinner.min(MOST_THINNING * radius);
    figure.sweep_path(&scan_centers(scan, radius)).map(|sweep| sweep.widened(-thinner)).collect()
}

impl Layout {
    /// Checks an operation whose carriage starts at `from`.
    pub(in crate::layout) fn check_model(
        &mut self,
        device: Device,
        from: Point,
        operation: &Operation,
        origin: &Origin,
    ) -> Result<(), Box<Diagnostic>> {
        let Some(obstacles) = self.obstacles.as_mut().filter(|obstacles| obstacles.is_checked) else { return Ok(()) };
        let is_motion = !matches!(operation, Operation::Select { duration: 0.0, .. });
        // A body has a place for all carriages, or for none.
        for (anchor, unchecked) in obstacles.views[0].anchors.iter().zip(&mut obstacles.unchecked) {
            if is_motion && anchor.at_zero.is_none() {
                unchecked.get_or_insert_with(|| [origin.clone(), origin.clone()])[1] = origin.clone();
            }
        }
        if let Device::Carriage(carriage) = device {
            if let Place::Tip(to) = operation.destination(Place::Tip(from))
                && !matches!(operation, Operation::Select { .. })
            {
                obstacles.targets.note_place(to);
            }
            if let Some(meeting) = self.meeting(carriage, from, operation, origin) {
                let help = match operation {
                    Operation::Select { .. } => "move clear first; the head stays, and the probe swings",
                    _ => "go round it; `tandem verify --fix` adds the moves where it can",
                };
                return Err(self.fault_of(carriage, &meeting, "", origin).with_help(help).into());
            }
        }
        let Some((table, by)) = turn_of(device, operation) else { return Ok(()) };
        self.warn_of_guessed_tables(origin);
        for carriage in self.carriages() {
            let scan = (device == Device::Carriage(carriage)).then_some(operation);
            if let Some(meeting) = self.meeting_in_turn(carriage, scan, table, by) {
                let when = format!(" while table {} turns", self.tables[table].name);
                return Err(self
                    .fault_of(carriage, &meeting, &when, origin)
                    .with_help("move the carriage clear first")
                    .into());
            }
        }
        Ok(())
    }

    /// The error of a meeting. `when` goes on from the name of the body.
    pub(crate) fn fault_of(&self, carriage: CarriageId, meeting: &Meeting, when: &str, origin: &Origin) -> Diagnostic {
        let (name, Meeting { body, role, at, tip }) = (&self.arms[carriage.0].name, meeting);
        let clearance = self.obstacles.as_ref().map_or(0.0, |obstacles| obstacles.model.clearance);
        let meet =
            if role.is_tip() || clearance == 0.0 { "hit".to_owned() } else { format!("come within {clearance} mm of") };
        let [at, there] = [at, tip].map(show_roughly);
        let message =
            format!("the {} of {name} would {meet} {body}{when} at {at}, with its tip at {there}", name_of(*role));
        error_at(Code::Collision, origin, message).with_place(name, (*tip).into())
    }

    /// What a carriage meets in the space that `sweep` makes of its body.
    pub(crate) fn meeting_in(&self, carriage: CarriageId, sweep: impl Fn(&Figure) -> Vec<Sweep>) -> Option<Meeting> {
        let obstacles = self.obstacles.as_ref().filter(|obstacles| obstacles.is_checked && self.guarded)?;
        obstacles.scene(carriage).meeting(&sweep(self.arms[carriage.0].slim()), is_all)
    }

    fn meeting(
        &mut self,
        carriage: CarriageId,
        from: Point,
        operation: &Operation,
        origin: &Origin,
    ) -> Option<Meeting> {
        let (scene, figure) = (self.obstacles.as_ref()?.scene(carriage).clone(), self.arms[carriage.0].slim().clone());
        let start = self.obstacles.as_ref()?.probing_lines[carriage.0].map_or(from, |line| line.clear_start(from));
        let tips = match (operation, operation.probe().zip(operation.stations())) {
            (Operation::Select { sensor, .. }, _) => {
                let slim = self.arms[carriage.0].anatomy.slim();
                return scene.meeting(&self.selection_sweeps(carriage, &slim, sensor, start), is_all);
            }
            (_, Some(((touch, probing), at))) => {
                let offs = self.check_targets(&scene, operation, touch, origin)?;
                let [arrival, departure] = self.probing_legs(carriage, operation, probing.tip_radius, &at, offs)?;
                // The operator finds their own way.
                if touch.manual {
                    return None;
                }
                let in_scan = meeting_in_scan(&scene, &figure, operation, offs);
                if in_scan.is_none() {
                    self.warn_of_obstacle_in_scan(carriage, operation, offs[0], origin);
                }
                let on = |leg: Option<[Point; 2]>| tip_meeting(&scene, &figure, &leg?);
                on(Some([start, at.approach])).or_else(|| on(arrival)).or(in_scan).or_else(|| on(departure))
            }
            (Operation::Follow { path, .. }, _) => tip_meeting(&scene, &figure, &[&[start], &path[..]].concat()),
            (Operation::Move { to, .. }, _) => {
                let end = match self.obstacles.as_ref()?.probing_lines[carriage.0] {
                    Some(line) if start != from && !line.leads_in(from, *to) => line.clear_start(*to),
                    _ => *to,
                };
                tip_meeting(&scene, &figure, &[start, end])
            }
            _ => None,
        };
        let rest = scene.meeting(&sweeps_of(&figure, from, operation), is_above_tip);
        [tips, rest].into_iter().flatten().min_by(|a, b| (a.tip - from).norm().total_cmp(&(b.tip - from).norm()))
    }

    /// The stretches of an approach and a retract on which ball and stem count. The first and the last target are so far
    /// off their surface.
    fn probing_legs(
        &mut self,
        carriage: CarriageId,
        operation: &Operation,
        radius: f64,
        at: &Stations,
        [first, last]: [f64; 2],
    ) -> Option<[Option<[Point; 2]>; 2]> {
        let approach = (at.approach - at.contact).norm();
        let clear_of = |contact: Point, out: Point, off: f64| {
            let way: Vector = out - contact;
            // A target that is off the model may be touched anywhere on its approach.
            let near = if off > OFF_THE_MODEL { approach } else { off + near_contact(radius) };
            (way.norm() > near).then(|| contact + way.normalize() * near)
        };
        let [arrives, leaves] = [clear_of(at.contact, at.approach, first), clear_of(at.lift_off, at.retract, last)];
        // After a miss the ball is at the end of its search, and a retract may be too short to leave the surface.
        let line = match operation {
            Operation::Scan(..) => ProbingLine { clear: leaves.unwrap_or(at.retract), search_end: at.lift_off },
            _ => ProbingLine { clear: arrives.unwrap_or(at.approach), search_end: at.search_end },
        };
        self.obstacles.as_mut()?.probing_lines[carriage.0] = Some(line);
        Some([arrives.map(|clear| [at.approach, clear]), leaves.map(|clear| [clear, at.retract])])
    }

    /// A scan is meant to keep the ball on its body, so it is no error if a rib or another tip of a star is in the way. But
    /// the model is the only one to know.
    fn warn_of_obstacle_in_scan(&mut self, carriage: CarriageId, operation: &Operation, off: f64, origin: &Origin) {
        let (Operation::Scan(scan, probing, _), true) = (operation, off <= OFF_THE_MODEL) else { return };
        let Some(obstacles) = &self.obstacles else { return };
        let sweeps = scan_sweeps(self.arms[carriage.0].slim(), scan, probing.tip_radius, FOLLOWED + off);
        let meeting = match scan.turn {
            Some(turn) => self.meeting_of_carried(carriage, turn, &sweeps, Role::is_tip),
            None => obstacles.scene(carriage).meeting(&sweeps, Role::is_tip),
        };
        if let Some(Meeting { body, role, at, .. }) = meeting {
            let (part, name) = (name_of(role), &self.arms[carriage.0].name);
            let message = format!("in this scan a {part} of {name} may run into {body} at {}", show_roughly(&at));
            self.warn(Code::Collision, origin, message);
        }
    }

    /// What a turn brings against a carriage that stands, or that makes this `scan` meanwhile.
    fn meeting_in_turn(
        &self,
        carriage: CarriageId,
        scan: Option<&Operation>,
        table: TableId,
        by: f64,
    ) -> Option<Meeting> {
        let arm = &self.arms[carriage.0];
        let (sweeps, counts): (Vec<Sweep>, fn(Role) -> bool) = match scan {
            Some(Operation::Scan(scan, probing, _)) => {
                (arm.slim().sweep_path(&scan_centers(scan, probing.tip_radius)).collect(), is_above_tip)
            }
            _ => (arm.slim().at(arm.position).collect(), is_all),
        };
        self.meeting_of_carried(carriage, (table, by), &sweeps, counts)
    }

    /// What the bodies on a table meet of `sweeps` while it turns.
    fn meeting_of_carried(
        &self,
        carriage: CarriageId,
        (table, by): (TableId, f64),
        sweeps: &[Sweep],
        counts: fn(Role) -> bool,
    ) -> Option<Meeting> {
        let obstacles = self.obstacles.as_ref()?;
        let (View { scene, riders, .. }, axis) = (&obstacles.views[carriage.0], self.tables.axis(table));
        let is_carried = |rides: &Option<TableId>| rides.is_some_and(|own| self.tables.carries(table, own));
        let mut carried = scene.bodies.iter().zip(riders).filter(|(_, rides)| is_carried(rides));
        carried.find_map(|(body, _)| {
            sweeps.iter().find_map(|sweep| scene.meeting_in_turn(body, (&axis, by), sweep, counts))
        })
    }
}
