//! Where a carriage may travel, and how long that takes. With a model of the part, `routes` knows; this is for without.
//!
//! *Height* is distance towards the ram's far end. The program's own moves show the [`Heights`] at which nothing is in
//! the way. A carriage draws back along its ram to one of them, crosses there, and goes in along its ram again.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;
use std::sync::Arc;

use tandem_cell::{Anatomy, CarriageConfig, CellConfig, Motion, NominalRun, Operation, Probes};
use tandem_interp::{Assembly, Sensor};
use tandem_model::Scene;
use tandem_motion::{Axis, Bounds, Convex, Figure, Point, Profile, Rate, Role, Solid, Sweep, Vector};

use super::envelope::{reach_from, swept_envelope};
use super::routes::Routes;
use super::settings::is_alike;
use super::way::{Way, path_time};

/// Heights and positions that differ by less than this are the same.
pub(super) const NEAR: f64 = 1e-3;

/// The sine of how far past square a ram or stylus may still face a surface.
const GRAZING: f64 = 0.35;

/// The cosine of half a degree.
const ALONG_AXIS: f64 = 0.99996;

/// A tip that is further than this beyond all touches, in millimetres from a table's axis, is not merely hovering.
const STEP_ASIDE: f64 = 50.0;

/// How far a new point stays from the ends of the travel, because an alignment moves it with the part.
const TRAVEL_MARGIN: f64 = 5.0;

/// What the input shows from one carriage's side of the part.
#[derive(Clone, Copy, Default)]
pub(super) struct Heights {
    /// The highest touch.
    pub(super) top: f64,
    /// The highest travel from one measurement to the next. It is free between the measurements of one area.
    pub(super) level: f64,
    /// The highest move of any kind. It is free between any two places that the input goes to.
    pub(super) high: f64,
    /// No lower than the homes either. It is free everywhere.
    pub(super) ceiling: f64,
    /// The highest change of sensors.
    pub(super) change: f64,
    /// From here up, a cranked stylus is under nothing.
    pub(super) unhooked: f64,
}

pub(super) struct Arm<'a> {
    pub(super) config: &'a CarriageConfig,
    pub(super) travel: Bounds,
    pub(super) anatomy: &'a Anatomy,
    probes: &'a Probes,
    /// Its body with each sensor that it has been asked about, by that sensor's address.
    figures: RefCell<HashMap<usize, Rc<Figure>>>,
    /// Likewise for each pair of sensors, how far below the first's tip any of the probe comes while it becomes the second.
    dips: RefCell<HashMap<[usize; 2], f64>>,
    pub(super) clearance: f64,
    pub(super) heights: Heights,
    /// Each table's axis, and how far from that the program touches the part.
    tables: Vec<(Axis, f64)>,
    envelope: Option<Solid>,
    /// The protection zones that stand still, each with its height.
    zones: Vec<(Solid, f64)>,
    /// Whether the model shows all that the program touches, and so can be trusted to show the part.
    pub(super) has_model: bool,
    /// Those among the model's bodies where the present part of the program has them.
    routes: RefCell<Option<Rc<Routes>>>,
}

impl<'a> Arm<'a> {
    /// Its heights are still to be set.
    pub(super) fn new(cell: &'a CellConfig, run: &'a NominalRun, carriage: usize) -> Self {
        let (config, (anatomy, travel)) = (&cell.carriages[carriage], &run.arms[carriage]);
        let zones = cell.zones.iter().filter(|zone| zone.table.is_none() && zone.active != Some(false));
        let zones = zones.filter_map(|zone| zone.solid().ok()).map(|solid| {
            let top = top_of(solid.bounds(), -anatomy.ram);
            (solid, top)
        });
        let mut zones: Vec<_> = zones.collect();
        zones.sort_by(|a, b| a.1.total_cmp(&b.1));
        let envelope = swept_envelope(cell, run).map(|around| Solid::cuboid(around.min, around.max));
        let (figures, dips, heights) = Default::default();
        Self {
            config,
            travel: *travel,
            anatomy,
            probes: &run.probes,
            figures,
            dips,
            clearance: cell.clearance,
            heights,
            tables: run.axes.iter().map(|axis| (*axis, reach_from(axis, run))).collect(),
            envelope,
            zones,
            has_model: run.is_on_model,
            routes: RefCell::default(),
        }
    }

    /// From now on its ways lead through this scene. Until all the bodies have a place, they go by heights.
    pub(super) fn enter(&self, scene: Option<&Arc<Scene>>) {
        let scene = scene.filter(|scene| self.has_model && scene.is_whole);
        if self.routes.borrow().as_ref().zip(scene).is_none_or(|(routes, scene)| !Arc::ptr_eq(&routes.scene, scene)) {
            self.routes.replace(scene.map(|scene| Rc::new(Routes::new(scene.clone()))));
        }
    }

    pub(super) fn zones(&self) -> Vec<Arc<Solid>> {
        self.zones.iter().map(|(zone, _)| Arc::new(zone.clone())).collect()
    }

    pub(super) fn probe(&self, sensor: Option<&Arc<Sensor>>) -> Arc<Assembly> {
        sensor.map_or_else(|| self.anatomy.bare().into(), |sensor| self.probes.of(sensor))
    }

    /// Whether it can stand at a place that the input has not shown.
    pub(super) fn can_stand(&self, at: &Point, sensor: Option<&Arc<Sensor>>) -> bool {
        let routes = self.routes.borrow();
        let is_clear =
            routes.as_ref().is_none_or(|routes| routes.navigator(self, sensor).is_free(*at, *at, TRAVEL_MARGIN));
        self.misses_zones(at, at, sensor) && (is_clear || self.is_home(at))
    }

    pub(super) fn selects_clear_of_zones(&self, change: [&Arc<Sensor>; 2], at: Point) -> bool {
        let in_place = || self.selection(change, at).into_iter().filter(|sweep| !sweep.is_into_box());
        self.zones.iter().all(|(zone, _)| self.misses(zone, in_place()))
    }

    /// Takes the heights that the input shows. An envelope overrules them: all is free above it, and nothing in it.
    pub(super) fn set_heights(&mut self, shown: Heights) {
        self.heights = self.envelope_top().map_or(shown, |top| {
            let over = (top + self.clearance).max(shown.top);
            Heights { level: over, high: over, ceiling: over, unhooked: top.max(shown.top + 1.0), ..shown }
        });
    }

    fn envelope_top(&self) -> Option<f64> {
        self.envelope.as_ref().map(|envelope| top_of(envelope.bounds(), -self.anatomy.ram))
    }

    /// The greatest height in its travel.
    pub(super) fn roof(&self) -> f64 {
        top_of(&self.travel, -self.anatomy.ram)
    }

    pub(super) fn is_home(&self, point: &Point) -> bool {
        (point - self.config.home()).norm() < NEAR
    }

    /// The nearest point that keeps the margin from every end of the travel.
    pub(super) fn well_inside(&self, point: &Point) -> Point {
        let margin = (self.travel.max - self.travel.min).map(|length| TRAVEL_MARGIN.min(length / 2.0));
        point.sup(&(self.travel.min + margin)).inf(&(self.travel.max - margin))
    }

    /// A point of a new way, kept off the ends of the travel. Only one at or over the home gives way sideways, since
    /// any other may be the top of a lift from the part.
    pub(super) fn with_margin(&self, point: &Point) -> Point {
        let inside = self.well_inside(point);
        let lowest = self.envelope_top().unwrap_or(f64::NEG_INFINITY).max(self.heights.top) + TRAVEL_MARGIN;
        let drop = (self.height(point) - self.height(&inside).max(lowest)).max(0.0);
        if self.sideways(point, &self.config.home()) < NEAR { inside } else { point + self.anatomy.ram * drop }
    }

    pub(super) fn ram(&self) -> Vector {
        self.anatomy.ram
    }

    pub(super) fn height(&self, point: &Point) -> f64 {
        -self.anatomy.ram.dot(&point.coords)
    }

    /// The place over `at` from which all of it is above whatever `table` carries, if there is one. `shown` are the places
    /// to which the input has moved carriages for that turn.
    pub(super) fn over_table(
        &self,
        table: usize,
        at: &Point,
        sensor: Option<&Arc<Sensor>>,
        shown: &[Point],
    ) -> Option<Point> {
        let (axis, reach) = &self.tables[table];
        // An input that steps aside may know of something that is too tall to rise over.
        let steps_aside = shown.iter().any(|place| axis.distance_to(place) > reach + STEP_ASIDE);
        let knows_height = self.has_model || self.envelope.is_some() || !steps_aside;
        let place = self.lifted(at, self.lowest_crossing(self.heights.ceiling, sensor));
        let is_low = |sweep: Sweep| {
            let mut solids = sweep.moving().filter(|part| part.role() == Role::Solid);
            solids.any(|solid| -top_of(&solid.bounds(), self.anatomy.ram) < self.heights.ceiling)
        };
        let is_along_axis = axis.direction.dot(&self.anatomy.ram).abs() > ALONG_AXIS;
        (is_along_axis && knows_height && !self.body(sensor).at(place).any(is_low)).then_some(place)
    }

    /// Where the second sensor has its tip if the carriage is to be as clear as with the first one's `at` this place.
    pub(super) fn as_clear_as(&self, at: &Point, sensors: [Option<&Arc<Sensor>>; 2]) -> Point {
        if sensors[1].is_none() || is_alike(sensors[0], sensors[1]) {
            return *at;
        }
        let [shown, own] = sensors.map(|sensor| self.probe(sensor));
        let is_other_tip = shown.is_built_like(&own) && shown.angles() == own.angles();
        // Another probe, or the same at other angles, may reach its whole length further any way.
        let drawn_back = if is_other_tip { 0.0 } else { own.length() };
        at + (own.offset() - shown.offset()) - self.anatomy.ram * drawn_back
    }

    /// The length of a move, seen along the ram.
    pub(super) fn sideways(&self, from: &Point, to: &Point) -> f64 {
        (to - from).cross(&self.anatomy.ram).norm()
    }

    pub(super) fn lifted(&self, point: &Point, level: f64) -> Point {
        let short = level - self.height(point);
        if short > NEAR { point - self.anatomy.ram * short } else { *point }
    }

    pub(super) fn reaches(&self, point: &Point) -> bool {
        self.travel.exceeded_by(point).is_none()
    }

    pub(super) fn body(&self, sensor: Option<&Arc<Sensor>>) -> Rc<Figure> {
        let figure = || self.anatomy.figure(&self.probe(sensor));
        let key = sensor.map_or(0, |sensor| Arc::as_ptr(sensor).addr());
        self.figures.borrow_mut().entry(key).or_insert_with(|| figure().into()).clone()
    }

    /// What it sweeps in selecting the second sensor, from where the first has its tip `at`.
    pub(super) fn selection(&self, sensors: [&Arc<Sensor>; 2], at: Point) -> Vec<Sweep> {
        let [old, new] = sensors.map(|sensor| self.probes.of(sensor));
        [self.anatomy.sweep_selection(&old, &new, at), self.anatomy.sweep_rack(&old, &new, at)].concat()
    }

    /// How much lower than the first sensor's ball any of the probe comes while that becomes the second.
    fn dip(&self, sensors: [&Arc<Sensor>; 2]) -> f64 {
        let [old, new] = sensors.map(|sensor| self.probes.of(sensor));
        let dip = || self.anatomy.reach_of_selection(&old, &new, &self.anatomy.ram) - old.radius();
        *self.dips.borrow_mut().entry(sensors.map(|sensor| Arc::as_ptr(sensor).addr())).or_insert_with(dip)
    }

    /// How much lower than the ball other parts of the probe hang, such as the other tips of a star.
    fn overhang(&self, sensor: Option<&Arc<Sensor>>) -> f64 {
        sensor.map_or(0.0, |own| (self.body(sensor).reach(&self.anatomy.ram) - own.radius).max(0.0))
    }

    pub(super) fn top_rate(&self) -> Rate {
        Rate { speed: self.config.speed, accel: self.config.accel }
    }

    /// This carriage's rate where another moved at `rate`: its own top if that was the other's.
    pub(super) fn rate(&self, rate: Rate, other: &CarriageConfig) -> Rate {
        let own = |given: f64, theirs: f64, own: f64| if given < theirs { given.min(own) } else { own };
        Rate {
            speed: own(rate.speed, other.speed, self.config.speed),
            accel: own(rate.accel, other.accel, self.config.accel),
        }
    }

    /// Whether the ram can come at a surface with this outward normal.
    pub(super) fn faces(&self, normal: &Vector) -> bool {
        faces(&self.anatomy.ram, normal)
    }

    /// The way a stylus points, unless it is fixed along the ram. A fixed sensor has no direction for the cell to turn
    /// it to, but its offset shows a crank.
    pub(super) fn stylus(&self, sensor: Option<&Arc<Sensor>>) -> Option<Vector> {
        let sensor = sensor?;
        let crank = || self.is_offset(sensor).then(|| sensor.offset.normalize());
        sensor.direction.map(|direction| direction.into_inner()).or_else(crank)
    }

    /// Whether the ball is off the ram's axis by more than a straight stylus's would be.
    fn is_offset(&self, sensor: &Sensor) -> bool {
        sensor.offset.cross(&self.anatomy.ram).norm() > sensor.radius.max(1.0)
    }

    fn is_cranked(&self, sensor: &Sensor) -> bool {
        self.is_offset(sensor) || sensor.direction.is_some_and(|direction| direction.dot(&self.anatomy.ram) <= 0.99)
    }

    /// Whether this sensor can hang from the ram, rather than point back into it.
    pub(super) fn carries(&self, sensor: Option<&Arc<Sensor>>) -> bool {
        let along_offset = sensor.and_then(|sensor| sensor.offset.try_normalize(NEAR));
        self.stylus(sensor).or(along_offset).is_none_or(|direction| direction.dot(&self.anatomy.ram) >= -GRAZING)
    }

    /// Whether drawing back from here is known to be safe. A straight stylus leaves by the space that it stands in; a
    /// cranked one might be under something.
    fn is_unhooked(&self, point: &Point, sensor: Option<&Arc<Sensor>>) -> bool {
        sensor.is_none_or(|sensor| !self.is_cranked(sensor))
            || self.height(point) >= self.heights.unhooked - NEAR
            || self.is_home(point)
            || self.envelope.as_ref().is_some_and(|envelope| self.is_outside(envelope, point, point, sensor))
    }

    /// Whether a new way may begin or end here.
    pub(super) fn may_lift(&self, point: &Point, sensor: Option<&Arc<Sensor>>) -> bool {
        self.has_model || self.is_unhooked(point, sensor)
    }

    fn is_outside(&self, envelope: &Solid, from: &Point, to: &Point, sensor: Option<&Arc<Sensor>>) -> bool {
        self.body(sensor).sweep(*from, *to).all(|sweep| sweep.gap_to_solid(envelope).distance >= self.clearance)
    }

    pub(super) fn misses_zones(&self, from: &Point, to: &Point, sensor: Option<&Arc<Sensor>>) -> bool {
        self.zones.iter().all(|(zone, _)| self.misses(zone, self.body(sensor).sweep(*from, *to)))
    }

    fn misses(&self, zone: &Solid, sweeps: impl IntoIterator<Item = Sweep>) -> bool {
        sweeps.into_iter().all(|sweep| sweep.is_clear_of_solid(zone, self.clearance))
    }

    pub(super) fn change_time(&self, from: Option<&Arc<Sensor>>, to: Option<&Arc<Sensor>>) -> f64 {
        // Sensors that are alike may be two carriages' names for one, and then no change is written.
        from.zip(to).filter(|_| !is_alike(from, to)).map_or(0.0, |(old, new)| self.config.selection_time(old, new))
    }

    /// The way between two points that crosses no lower than `floor` or either of them, with a change of sensors if they
    /// differ. `None` if it would leave the travel, or the stylus may be under something at either end.
    pub(super) fn way(
        &self,
        [from, to]: [&Point; 2],
        floor: f64,
        sensors: [Option<&Arc<Sensor>>; 2],
        rate: Rate,
    ) -> Option<Way> {
        if let Some(routes) = &*self.routes.borrow() {
            return routes.way(self, [from, to], sensors, rate);
        }
        if (to - from).norm() > NEAR && !(self.is_unhooked(from, sensors[0]) && self.is_unhooked(to, sensors[1])) {
            return None;
        }
        let floor = if self.is_home(from) || self.is_home(to) { self.heights.ceiling } else { floor };
        let change = sensors[0].zip(sensors[1]).filter(|_| !is_alike(sensors[0], sensors[1]));
        let Some((old, new)) = change else {
            let is_direct = self.sideways(from, to) < NEAR
                || self.envelope.as_ref().is_some_and(|envelope| {
                    self.is_outside(envelope, from, to, sensors[1]) && self.misses_zones(from, to, sensors[1])
                });
            let via = if is_direct { [*from, *to] } else { self.crossing([from, to], floor, sensors[1]) };
            let way = Way::new([from, to], &via[..1], (via[0], 0.0), &via[1..], rate);
            return via.iter().all(|corner| self.reaches(corner)).then_some(way);
        };
        let [first, place] = self.place_to_select([from, to], floor, [old, new])?;
        let selected = place + (new.offset - old.offset);
        // The selection is at a height that is free all the way, so it need not be left first.
        let floor = if place == first { floor } else { self.heights.ceiling };
        let last = self.lifted(to, self.lowest_crossing(floor, sensors[1]).max(self.height(from)));
        let after = match self.misses_zones(&selected, &last, sensors[1]) {
            true => [selected, last],
            false => self.crossing([&selected, to], floor, sensors[1]),
        };
        let way =
            Way::new([from, to], &[first, place], (selected, self.change_time(Some(old), Some(new))), &after, rate);
        [first, place, after[1]].iter().all(|corner| self.reaches(corner)).then_some(way)
    }

    /// The least height of the ball at which all of the probe is above `floor` and the envelope.
    pub(super) fn lowest_crossing(&self, floor: f64, sensor: Option<&Arc<Sensor>>) -> f64 {
        // The ball may be larger than the clearance.
        let over_envelope = self.envelope_top().map_or(floor, |top| floor.max(top + self.body_radius(sensor) + 1.0));
        over_envelope + self.overhang(sensor)
    }

    /// How far above a zone a ball must pass for its ram to keep the clearance.
    fn room_over_zones(&self, sensor: Option<&Arc<Sensor>>) -> f64 {
        self.body_radius(sensor).max(self.clearance - self.config.stylus_length) + 1.0
    }

    /// The two corners of a crossing that is no lower than `floor` or its ends, and that passes over the zones.
    fn crossing(&self, ends: [&Point; 2], floor: f64, sensor: Option<&Arc<Sensor>>) -> [Point; 2] {
        let lowest = self.lowest_crossing(floor, sensor);
        let level = lowest.max(self.height(ends[0])).max(self.height(ends[1]));
        let (mut via, room) =
            (ends.map(|end| self.lifted(end, level)), self.room_over_zones(sensor) + self.overhang(sensor));
        for (zone, top) in self.zones.iter().filter(|(_, top)| top + room > lowest) {
            if !self.misses(zone, self.body(sensor).sweep(via[0], via[1])) {
                via = via.map(|corner| self.lifted(&corner, top + room));
            }
        }
        via
    }

    /// The corner above the first end, and the place where the sensor is selected: the same, or one above the rack.
    ///
    /// The head stays and the probe swings, perhaps to where the input never went. All of that must be in the free.
    fn place_to_select(&self, [from, to]: [&Point; 2], floor: f64, change: [&Arc<Sensor>; 2]) -> Option<[Point; 2]> {
        let ([old, new], dip) = (change, self.dip(change));
        let above_rack = self.above_rack(change, from);
        let is_in_place = (new.offset - old.offset).cross(&self.anatomy.ram).norm() < NEAR
            && old.direction == new.direction
            && above_rack.is_none();
        let free = self.lowest_crossing(if is_in_place { floor } else { self.heights.ceiling }, Some(new));
        let level = (free + dip).max(self.heights.change).max(self.height(to));
        let mut corners = match above_rack {
            Some(rack) => self.crossing([from, &rack], level, Some(old)),
            None => [self.lifted(from, level); 2],
        };
        for (zone, top) in &self.zones {
            let in_place = self.selection(change, corners[1]).into_iter().filter(|sweep| !sweep.is_into_box());
            if !self.misses(zone, in_place) {
                corners = corners.map(|corner| self.lifted(&corner, top + self.room_over_zones(Some(new)) + dip));
            }
        }
        let is_out_of_travel =
            dip > NEAR && self.height(&self.with_margin(&corners[1])) < self.height(&corners[1]) - NEAR;
        (!is_out_of_travel).then_some(corners)
    }

    /// The point at the height of `from` from which the way to the rack runs along the ram, if `change` takes that way.
    pub(super) fn above_rack(&self, change: [&Arc<Sensor>; 2], from: &Point) -> Option<Point> {
        let rack = self.config.rack?;
        let [old, new] = change.map(|sensor| self.probes.of(sensor));
        let middle = self.well_inside(&Point::from(rack.min).lerp(&rack.max.into(), 0.5));
        Anatomy::is_change(&old, &new).then(|| middle + self.anatomy.ram * (self.height(&middle) - self.height(from)))
    }

    fn body_radius(&self, sensor: Option<&Arc<Sensor>>) -> f64 {
        sensor.map_or_else(|| self.anatomy.bare().radius(), |sensor| sensor.radius)
    }

    /// How long this carriage takes over a motion of `other`'s, from `from`.
    pub(super) fn duration(&self, motion: &Motion, from: &Point, other: &CarriageConfig) -> f64 {
        match &motion.operation {
            Operation::Move { to, rate, .. } => path_time([*from, *to], self.rate(*rate, other)),
            Operation::Touch(touch, probing) => {
                let (travel, given) = (self.rate(probing.travel, other), probing.probing.speed);
                let speed = if given == other.touch_speed { self.config.touch_speed } else { given };
                path_time([*from, first_stop(motion)], travel)
                    + touch.approach / speed
                    + Profile::new(touch.retract, travel).duration()
            }
            _ => motion.duration,
        }
    }
}

pub(super) fn faces(direction: &Vector, normal: &Vector) -> bool {
    direction.dot(normal) <= GRAZING
}

/// Where a motion's first straight move ends: a touch's approach point.
pub(super) fn first_stop(motion: &Motion) -> Point {
    motion.sweeps.first().map_or(motion.from, Sweep::to)
}

fn top_of(bounds: &Bounds, up: Vector) -> f64 {
    // An endless axis that is square to `up` adds nothing.
    (0..3)
        .filter(|&axis| up[axis] != 0.0)
        .map(|axis| (bounds.min[axis] * up[axis]).max(bounds.max[axis] * up[axis]))
        .sum()
}
