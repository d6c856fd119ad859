//! Free ways for one carriage with one probe, among the model's bodies and the protection zones.

use std::sync::Arc;

use tandem_interp::Assembly;
use tandem_model::{Effort, Journey, Scene};
use tandem_motion::{Bounds, Figure, Point, Solid, Sweep, Vector};

use crate::anatomy::Anatomy;

/// How far a corner stays from the ends of the travel, because an alignment moves it with the part.
const TRAVEL_MARGIN: f64 = 5.0;
/// How far beyond all obstacles a way may lead, besides what the carriage's own size needs.
const OPEN_SPACE: f64 = 50.0;

/// All that decides where a carriage may go. Other carriages are the guard's business.
#[derive(Clone, Debug)]
pub struct Navigator {
    scene: Arc<Scene>,
    zones: Vec<Arc<Solid>>,
    clearance: f64,
    travel: Bounds,
    /// Its body as it counts against the zones, and against the model.
    figures: [Figure; 2],
    up: Vector,
    way_out: Vector,
    /// How far aside its tip may have to go for its probe and ram to pass something.
    breadth: f64,
}

/// What a carriage must keep out of besides the model.
pub struct Limits {
    /// Those that are on for it.
    pub zones: Vec<Arc<Solid>>,
    /// What its ram keeps from them.
    pub clearance: f64,
    /// Where its tip can go.
    pub travel: Bounds,
}

impl Navigator {
    /// That of a carriage with `probe`.
    pub fn new(
        anatomy: &Anatomy,
        probe: &Assembly,
        scene: Arc<Scene>,
        Limits { zones, clearance, travel }: Limits,
    ) -> Self {
        Self {
            breadth: probe.length() + anatomy.ram_radius() + clearance.max(scene.clearance) + OPEN_SPACE,
            figures: [anatomy.figure(probe), anatomy.slim().figure(probe)],
            up: -anatomy.ram,
            way_out: anatomy.way_out(probe),
            scene,
            zones,
            clearance,
            travel,
        }
    }

    /// Whether a straight move is free with `room` to spare.
    pub fn is_free(&self, from: Point, to: Point, room: f64) -> bool {
        let [whole, slim] = &self.figures;
        let misses_zones = |sweep: Sweep| self.zones.iter().all(|zone| sweep.is_clear_of_solid(zone, self.clearance));
        self.travel.exceeded_by(&to).is_none()
            && (self.zones.is_empty() || whole.sweep(from, to).all(|sweep| misses_zones(sweep.widened(room))))
            && slim.sweep(from, to).all(|sweep| self.scene.is_clear(&sweep.widened(room)))
    }

    /// The corners of a free way, or `None` if none is found.
    pub fn route(&self, from: Point, to: Point, effort: Effort) -> Option<Vec<Point>> {
        let obstacles = self.zones.iter().map(|zone| *zone.bounds()).chain([self.scene.bounds()]);
        let around = obstacles.fold(Bounds::between(from, to), |all, own| all.union(&own)).grown(self.breadth);
        let margin = (self.travel.max - self.travel.min).map(|length| TRAVEL_MARGIN.min(length / 2.0));
        let within = Bounds {
            min: around.min.sup(&(self.travel.min + margin)),
            max: around.max.inf(&(self.travel.max - margin)),
        };
        let is_free = |from, to, room| self.is_free(from, to, room);
        tandem_model::route(
            &Journey { from, to, up: self.up, way_out: self.way_out, within, is_free: &is_free },
            effort,
        )
    }
}
