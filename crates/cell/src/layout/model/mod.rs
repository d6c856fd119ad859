//! The model in one job, and free ways among its bodies.

mod contact;
mod placing;
mod targets;

use std::collections::VecDeque;
use std::sync::Arc;

use tandem_interp::{CarriageId, Interpreter, Origin};
use tandem_model::{Effort, Model, Scene};
use tandem_motion::Point;
use tandem_record::{Code, Diagnostic, Placing};

use self::contact::ProbingLine;
use self::placing::View;
use self::targets::Targets;
use super::Layout;
use crate::files::CellConfig;
use crate::navigator::{Limits, Navigator};

/// The model in one job.
pub(crate) struct Obstacles {
    model: Arc<Model>,
    /// By carriage, since each may have aligned the part for itself.
    views: Vec<View>,
    /// By body: the first and the last motion that came before it had a place.
    unchecked: Vec<Option<[Origin; 2]>>,
    /// By body: whether a warning has said what it is taken to ride.
    is_guess_told: Vec<bool>,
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

impl Obstacles {
    pub(super) fn of(config: &CellConfig) -> Option<Self> {
        let (model, count) = (config.model.clone()?, config.carriages.len());
        Some(Self {
            views: vec![View::new(&model, config); count],
            unchecked: vec![None; model.bodies.len()],
            is_guess_told: vec![false; model.bodies.len()],
            probing_lines: vec![None; count],
            routes: vec![Default::default(); count],
            targets: Targets::default(),
            is_checked: true,
            finds_ways: true,
            has_news: true,
            model,
        })
    }

    /// Where the bodies are for one carriage.
    pub(crate) fn scene(&self, carriage: CarriageId) -> &Arc<Scene> {
        &self.views[carriage.0].scene
    }

    /// Whether every target so far lies on a body.
    pub(crate) fn has_all_targets(&self) -> bool {
        self.targets.are_all_on_model()
    }
}

impl Layout {
    /// The [`placings`](Self::placings), if any has changed since the last call.
    pub(crate) fn take_placings(&mut self) -> Vec<Placing> {
        let has_news = self.obstacles.as_mut().is_some_and(|obstacles| std::mem::take(&mut obstacles.has_news));
        if has_news { self.placings() } else { vec![] }
    }

    /// At the end of a program: what was never checked, and whether the model has the program's size.
    pub(crate) fn conclude_model(&mut self, interpreter: &Interpreter) {
        self.follow_systems(interpreter);
        let Some(obstacles) = self.obstacles.as_ref().filter(|obstacles| obstacles.is_checked) else { return };
        for (body, unchecked) in obstacles.model.bodies.iter().zip(&obstacles.unchecked) {
            if let (Some(system), Some(_)) = (&body.system, unchecked) {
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
        let (scene, arm) = (self.obstacles.as_ref()?.scene(carriage).clone(), &self.arms[carriage.0]);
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
