//! Where the model's bodies are as the program goes on, and free ways among them.

mod contact;
mod targets;

use std::collections::VecDeque;
use std::sync::Arc;

use tandem_interp::{CarriageId, Interpreter, Origin, TableId};
use tandem_model::{Body, Effort, Model, Placed, Scene};
use tandem_motion::{Point, Pose, Vector};
use tandem_record::{Code, Diagnostic, Placement, Placing, Severity};

use self::contact::ProbingLine;
use self::targets::Targets;
use super::Layout;
use crate::files::CellConfig;
use crate::navigator::{Limits, Navigator};

/// The model in one job.
pub(crate) struct Obstacles {
    model: Arc<Model>,
    /// By body.
    anchors: Vec<Anchor>,
    pub(crate) scene: Arc<Scene>,
    /// The table that each body of the scene rides.
    riders: Vec<Option<TableId>>,
    /// By carriage: where it last probed, and the goal and the remaining corners of its route.
    probing_lines: Vec<Option<ProbingLine>>,
    routes: Vec<(Point, VecDeque<Point>)>,
    targets: Targets,
    /// Recorded hits move no machine, so nothing is checked for them.
    pub(crate) is_checked: bool,
    /// Whether the program is given ways round the bodies where it leaves those to the machine.
    pub(crate) finds_ways: bool,
    /// Whether a body has a place or a table that nobody has been told of.
    has_news: bool,
}

#[derive(Default)]
struct Anchor {
    /// Its place with every table at 0, once that is known.
    at_zero: Option<Pose>,
    table: Option<TableId>,
    /// Where the origin of its system is then.
    origin: Option<Point>,
    /// The first and the last motion that came before it had a place.
    unchecked: Option<[Origin; 2]>,
}

impl Obstacles {
    pub(super) fn of(config: &CellConfig) -> Option<Self> {
        let (model, count) = (config.model.clone()?, config.carriages.len());
        let anchors = model.bodies.iter().map(|body| Anchor {
            at_zero: body.system.is_none().then_some(body.pose),
            table: body.table.as_ref().and_then(|name| config.table_named(name)).map(TableId),
            ..Anchor::default()
        });
        Some(Self {
            anchors: anchors.collect(),
            scene: Arc::default(),
            riders: vec![],
            probing_lines: vec![None; count],
            routes: vec![Default::default(); count],
            targets: Targets::default(),
            is_checked: true,
            finds_ways: true,
            has_news: true,
            model,
        })
    }

    /// Whether every target so far lies on a body.
    pub(crate) fn has_all_targets(&self) -> bool {
        self.targets.are_all_on_model()
    }
}

fn placement_of(pose: &Pose) -> Placement {
    Placement { origin: pose.translation.vector.into(), x: (pose * Vector::x()).into(), z: (pose * Vector::z()).into() }
}

impl Layout {
    /// Puts the bodies where the tables now have them.
    pub(super) fn place_bodies(&mut self) {
        let Some(obstacles) = &mut self.obstacles else { return };
        let (mut bodies, mut riders) = (vec![], vec![]);
        for (body, anchor) in obstacles.model.bodies.iter().zip(&mut obstacles.anchors) {
            // A `ROTDEF` may come after the system, and only then is it known which table that is on.
            if let Some(origin) = anchor.origin.filter(|_| body.table.is_none() && self.tables.are_at_zero()) {
                let earlier = std::mem::replace(&mut anchor.table, self.tables.under(&origin));
                obstacles.has_news |= earlier != anchor.table;
            }
            let Some(at_zero) = anchor.at_zero else { continue };
            let pose = anchor.table.map_or(at_zero, |table| self.tables.pose(table) * at_zero);
            bodies.push(Placed { name: body.name.as_str().into(), mesh: body.mesh.clone(), pose });
            riders.push(anchor.table);
        }
        let is_whole = bodies.len() == obstacles.anchors.len();
        (obstacles.scene, obstacles.riders) =
            (Arc::new(Scene { bodies, clearance: obstacles.model.clearance, is_whole }), riders);
    }

    /// Moves the bodies whose systems the program has made anew.
    pub(super) fn follow_systems(&mut self, interpreter: &Interpreter) {
        let Some(obstacles) = &mut self.obstacles else { return };
        let systems = interpreter.take_placed_systems();
        for (name, system) in &systems {
            let concerned = obstacles.model.bodies.iter().zip(&mut obstacles.anchors);
            for (body, anchor) in concerned.filter(|(body, _)| body.system.as_deref() == Some(name)) {
                if body.table.is_none() {
                    anchor.table = self.tables.under(&(system * Point::origin()));
                }
                let at_zero = anchor.table.map_or(*system, |table| self.tables.pose(table).inv_mul(system));
                (anchor.at_zero, anchor.origin) = (Some(at_zero * body.pose), Some(at_zero * Point::origin()));
                if let Some([first, last]) = anchor.unchecked.take() {
                    let lines = match first == last {
                        true => "this motion comes".to_owned(),
                        false => format!("the motions from here to line {} come", last.line),
                    };
                    let message =
                        format!("{lines} before D({name}) is made, and so were not checked against {}", body.name);
                    let message = if first == last { message.replace("were not", "was not") } else { message };
                    self.warnings
                        .push(Diagnostic::new(Severity::Note, Code::Assumed, message).at(&*first.file, first.line));
                }
            }
        }
        if !systems.is_empty() {
            obstacles.has_news = true;
            self.place_bodies();
        }
    }

    /// Where those bodies lie that have a place.
    pub(crate) fn placings(&self) -> Vec<Placing> {
        let Some(obstacles) = &self.obstacles else { return vec![] };
        let placing = |(body, anchor): (&Body, &Anchor)| {
            let table = anchor.table.map(|table| self.tables[table].name.clone());
            Some(Placing { body: body.name.clone(), frame: placement_of(&anchor.at_zero?), table })
        };
        obstacles.model.bodies.iter().zip(&obstacles.anchors).filter_map(placing).collect()
    }

    /// The same, if any has changed since the last call.
    pub(crate) fn take_placings(&mut self) -> Vec<Placing> {
        let has_news = self.obstacles.as_mut().is_some_and(|obstacles| std::mem::take(&mut obstacles.has_news));
        if has_news { self.placings() } else { vec![] }
    }

    /// At the end of a program: what was never checked, and whether the model has the program's size.
    pub(crate) fn conclude_model(&mut self, interpreter: &Interpreter) {
        self.follow_systems(interpreter);
        let Some(obstacles) = self.obstacles.as_ref().filter(|obstacles| obstacles.is_checked) else { return };
        for (body, anchor) in obstacles.model.bodies.iter().zip(&obstacles.anchors) {
            if let (Some(system), Some(_)) = (&body.system, &anchor.unchecked) {
                let message =
                    format!("the program never makes D({system}), so nothing was checked against {}", body.name);
                self.warnings
                    .push(Diagnostic::warning(Code::Input, message).with_help("correct `system` in the model file"));
            }
        }
        self.warnings.extend(obstacles.targets.wrong_scale(&obstacles.model));
    }

    /// What finds ways for a carriage as it is now, if there is a model.
    pub(crate) fn navigator(&self, carriage: CarriageId) -> Option<Navigator> {
        let (scene, arm) = (self.obstacles.as_ref()?.scene.clone(), &self.arms[carriage.0]);
        let zones = self.zones_on(carriage).map(|zone| zone.solid.clone()).collect();
        let limits = Limits { zones, clearance: self.config.clearance, travel: arm.travel };
        Some(Navigator::new(&arm.anatomy, &arm.probe, scene, limits))
    }

    /// The next corner of a free way to `goal`, and at last that itself. Where the carriage is, if there is no way.
    pub(super) fn next_corner(&mut self, carriage: CarriageId, goal: Point) -> Point {
        let here = self.arms[carriage.0].position;
        let Some((navigator, obstacles)) = self.navigator(carriage).zip(self.obstacles.as_mut()) else { return goal };
        let (planned_for, corners) = &mut obstacles.routes[carriage.0];
        // The first of the corners is the one that it was last sent to, unless it has been jogged since.
        if *planned_for != goal || corners.pop_front() != Some(here) {
            let from = obstacles.probing_lines[carriage.0].map_or(here, |line| line.clear_start(here));
            let Some(found) = navigator.route(from, goal, Effort::Thorough) else { return here };
            (*planned_for, *corners) = (goal, found.into());
        }
        corners.front().copied().unwrap_or(goal)
    }
}
