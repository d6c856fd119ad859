//! Where the model's bodies are as the program aligns the part and turns its tables.

use std::sync::Arc;

use tandem_interp::{Interpreter, Lane, Origin, PlacedSystem, TableId};
use tandem_model::{Body, Model, Placed, Scene};
use tandem_motion::{Point, Pose, Vector};
use tandem_record::{Code, Diagnostic, Placement, Placing, Severity};

use crate::files::CellConfig;
use crate::layout::Layout;
use crate::layout::tables::Tables;

/// After a smaller turn than these five degrees, a new alignment cannot be told from one that has not turned with its table.
const LEAST_TURN: f64 = 0.087;

/// The bodies as one carriage has them.
#[derive(Clone)]
pub(super) struct View {
    /// By body.
    pub(super) anchors: Vec<Anchor>,
    pub(super) scene: Arc<Scene>,
    /// The table that each body of the scene rides.
    pub(super) riders: Vec<Option<TableId>>,
}

#[derive(Clone, Copy)]
pub(super) struct Anchor {
    /// Its place with every table at 0, once that is known.
    pub(super) at_zero: Option<Pose>,
    table: Option<TableId>,
    /// Whether this carriage's own section made its system. Then another's does not move it.
    is_own: bool,
    /// How its table stood when its system was last made.
    aligned_at: Pose,
}

impl View {
    pub(super) fn new(model: &Model, config: &CellConfig) -> Self {
        let anchors = model.bodies.iter().map(|body| Anchor {
            at_zero: body.system.is_none().then_some(body.pose),
            table: body.table.as_ref().and_then(|name| config.table_named(name)).map(TableId),
            is_own: false,
            aligned_at: Pose::identity(),
        });
        Self { anchors: anchors.collect(), scene: Arc::default(), riders: vec![] }
    }

    fn places(&self) -> impl Iterator<Item = (Option<Pose>, Option<TableId>)> {
        self.anchors.iter().map(|anchor| (anchor.at_zero, anchor.table))
    }

    fn build_scene(&mut self, model: &Model, tables: &Tables) {
        let mut bodies = vec![];
        self.riders.clear();
        for (body, anchor) in model.bodies.iter().zip(&self.anchors) {
            if let Some(pose) = anchor.pose(tables) {
                bodies.push(Placed { name: body.name.as_str().into(), mesh: body.mesh.clone(), pose });
                self.riders.push(anchor.table);
            }
        }
        let is_whole = bodies.len() == model.bodies.len();
        self.scene = Arc::new(Scene { bodies, clearance: model.clearance, is_whole });
    }
}

impl Anchor {
    fn pose(&self, tables: &Tables) -> Option<Pose> {
        let at_zero = self.at_zero?;
        Some(self.table.map_or(at_zero, |table| tables.pose(table) * at_zero))
    }

    /// Whether `pose` would take back a turn of its table. So it is when the system is made from one that has not turned
    /// with the part, after `ROTNUL` or `ROTORG`.
    fn would_turn_back(&self, pose: &Pose, tables: &Tables) -> bool {
        let (Some(at_zero), Some(now)) = (self.at_zero, self.pose(tables)) else { return false };
        let (turned, unturned) = (now.rotation, (self.aligned_at * at_zero).rotation);
        turned.angle_to(&unturned) > LEAST_TURN && pose.rotation.angle_to(&unturned) < pose.rotation.angle_to(&turned)
    }

    /// What is assumed of its body, which has no `table`, if that may be wrong.
    fn doubt(&self, body: &Body, tables: &Tables) -> Option<String> {
        let middle = middle_of(body, &self.pose(tables)?);
        if body.system.is_none() {
            let may_ride = tables.may_carry(&middle, body.mesh.size() / 2.0);
            return may_ride.then(|| "may lie on a table, but is taken to stand still".to_owned());
        }
        let is_in_load = tables.holding(&middle).is_some();
        match self.table {
            _ if is_in_load => None,
            Some(table) => {
                Some(format!("is in no table's load, and is taken to ride the nearest table, {}", tables[table].name))
            }
            None => Some("is in no table's load, and is taken to stand on the bed".to_owned()),
        }
    }

    /// Puts its body at `pose`, with the tables as they stand.
    fn put(&mut self, body: &Body, pose: Pose, tables: &Tables) {
        if has_guessed_table(body) {
            self.table = tables.under(&middle_of(body, &pose));
        }
        self.at_zero = Some(self.table.map_or(pose, |table| tables.pose(table).inv_mul(&pose)));
    }
}

fn has_guessed_table(body: &Body) -> bool {
    body.system.is_some() && body.table.is_none()
}

fn middle_of(body: &Body, pose: &Pose) -> Point {
    let around = body.mesh.bounds();
    pose * nalgebra::center(&around.min, &around.max)
}

fn placement_of(pose: &Pose) -> Placement {
    Placement { origin: pose.translation.vector.into(), x: (pose * Vector::x()).into(), z: (pose * Vector::z()).into() }
}

fn note_of_unchecked([first, last]: &[Origin; 2], system: &str, body: &str) -> Diagnostic {
    let message = if first == last {
        format!("this motion comes before D({system}) is made, and so was not checked against {body}")
    } else {
        let motions = format!("the motions from here to line {}", last.line);
        format!("{motions} come before D({system}) is made, and so were not checked against {body}")
    };
    Diagnostic::new(Severity::Note, Code::Assumed, message).at(&*first.file, first.line)
}

impl Layout {
    /// Puts the bodies where the tables now have them.
    pub(in crate::layout) fn place_bodies(&mut self) {
        let Some(obstacles) = &mut self.obstacles else { return };
        for view in &mut obstacles.views {
            // A `ROTDEF` may come after the system, and only then is it known which table a body is on.
            for (body, anchor) in obstacles.model.bodies.iter().zip(&mut view.anchors) {
                if let (Some(pose), true) = (anchor.at_zero, self.tables.are_at_zero()) {
                    let earlier = anchor.table;
                    anchor.put(body, pose, &self.tables);
                    obstacles.has_news |= earlier != anchor.table;
                }
            }
            view.build_scene(&obstacles.model, &self.tables);
        }
        // Ways are remembered by their scene, so carriages that agree share one.
        if let Some((first, others)) = obstacles.views.split_first_mut() {
            for view in others.iter_mut().filter(|view| view.places().eq(first.places())) {
                view.scene = first.scene.clone();
            }
        }
    }

    /// Moves the bodies whose systems the program has made anew.
    pub(in crate::layout) fn follow_systems(&mut self, interpreter: &Interpreter) {
        let Some(obstacles) = &mut self.obstacles else { return };
        let mut has_moved = false;
        for PlacedSystem { name, lane, origin, pose } in interpreter.take_placed_systems() {
            let bodies = obstacles.model.bodies.iter().enumerate();
            for (place, body) in bodies.filter(|(_, body)| body.system.as_deref() == Some(&name)) {
                let mut is_ignored = false;
                for (carriage, view) in obstacles.views.iter_mut().enumerate() {
                    let anchor = &mut view.anchors[place];
                    let is_own = matches!(lane, Lane::Carriage(maker) if maker.0 == carriage);
                    if anchor.is_own && !is_own && lane != Lane::Common {
                        continue;
                    }
                    if anchor.would_turn_back(&(pose * body.pose), &self.tables) {
                        is_ignored = true;
                        continue;
                    }
                    anchor.put(body, pose * body.pose, &self.tables);
                    anchor.aligned_at = anchor.table.map_or(Pose::identity(), |table| self.tables.pose(table));
                    anchor.is_own = is_own;
                }
                if is_ignored {
                    let message = format!(
                        "this D({name}) has not turned with the table, so {} stays where its earlier alignment has it",
                        body.name
                    );
                    self.warnings.push(Diagnostic::warning(Code::Assumed, message).at(&*origin.file, origin.line));
                }
                if let Some(motions) = obstacles.unchecked[place].take() {
                    self.warnings.push(note_of_unchecked(&motions, &name, &body.name));
                }
                has_moved = true;
            }
        }
        if has_moved {
            obstacles.has_news = true;
            self.place_bodies();
        }
    }

    /// Before a turn: warns of each body that has no `table`, where that leaves any doubt what it rides.
    pub(super) fn warn_of_guessed_tables(&mut self, origin: &Origin) {
        let Some(obstacles) = &mut self.obstacles else { return };
        for (place, body) in obstacles.model.bodies.iter().enumerate() {
            let anchor = &obstacles.views[0].anchors[place];
            if body.table.is_some() || obstacles.is_guess_told[place] {
                continue;
            }
            let Some(doubt) = anchor.doubt(body, &self.tables) else { continue };
            obstacles.is_guess_told[place] = true;
            let message = format!("{} {doubt}", body.name);
            let warning = Diagnostic::warning(Code::Assumed, message).at(&*origin.file, origin.line);
            self.warnings.push(warning.with_help("give the body its `table`, or `table = \"\"` for none"));
        }
    }

    /// Where those bodies lie that have a place, as the first carriage has them.
    pub(crate) fn placings(&self) -> Vec<Placing> {
        let Some(obstacles) = &self.obstacles else { return vec![] };
        let placing = |(body, anchor): (&Body, &Anchor)| {
            let table = anchor.table.map(|table| self.tables[table].name.clone());
            Some(Placing { body: body.name.clone(), frame: placement_of(&anchor.at_zero?), table })
        };
        obstacles.model.bodies.iter().zip(&obstacles.views[0].anchors).filter_map(placing).collect()
    }
}
