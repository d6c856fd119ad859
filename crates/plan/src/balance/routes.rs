//! A carriage's ways where a model shows the part.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;
use std::sync::Arc;

use tandem_cell::{Limits, Navigator};
use tandem_interp::Sensor;
use tandem_model::{Effort, Scene};
use tandem_motion::{Point, Rate};

use super::arm::{Arm, NEAR};
use super::settings::is_alike;
use super::way::Way;

/// The first step by which a carriage is raised to find room for a selection, in millimetres. Each further one is half as
/// long again, up to the height of any machine.
const RISES: (f64, f64, f64) = (10.0, 1.5, 3000.0);
/// What a selection keeps from the model beyond what it must, since a real part lies a little off it.
const SELECTION_ROOM: f64 = 2.5;

/// The ways in one scene. The search asks for each many times.
pub(super) struct Routes {
    pub(super) scene: Arc<Scene>,
    /// By the sensor's address.
    navigators: RefCell<HashMap<usize, Rc<Navigator>>>,
    corners: RefCell<HashMap<MoveKey, Option<Corners>>>,
    /// From a point, where one sensor can be changed for another.
    places: RefCell<HashMap<ChangeKey, Option<Point>>>,
}

/// The points of a way between its ends.
type Corners = Rc<[Point]>;
/// The bits of a move's two ends, and its sensor's address.
type MoveKey = ([u64; 6], usize);
/// The bits of a point, and the addresses of the old and the new sensor.
type ChangeKey = ([u64; 3], [usize; 2]);

fn address(sensor: Option<&Arc<Sensor>>) -> usize {
    sensor.map_or(0, |sensor| Arc::as_ptr(sensor).addr())
}

fn bits(point: &Point) -> [u64; 3] {
    [point.x, point.y, point.z].map(f64::to_bits)
}

impl Routes {
    pub(super) fn new(scene: Arc<Scene>) -> Self {
        Self { scene, navigators: RefCell::default(), corners: RefCell::default(), places: RefCell::default() }
    }

    pub(super) fn navigator(&self, arm: &Arm, sensor: Option<&Arc<Sensor>>) -> Rc<Navigator> {
        let new = || {
            let limits = Limits { zones: arm.zones(), clearance: arm.clearance, travel: arm.travel };
            Rc::new(Navigator::new(arm.anatomy, &arm.probe(sensor), self.scene.clone(), limits))
        };
        self.navigators.borrow_mut().entry(address(sensor)).or_insert_with(new).clone()
    }

    fn corners(&self, arm: &Arm, [from, to]: [&Point; 2], sensor: Option<&Arc<Sensor>>) -> Option<Corners> {
        if (to - from).norm() <= NEAR {
            return Some([].into());
        }
        let ([a, b, c], [x, y, z]) = (bits(from), bits(to));
        let find = || self.navigator(arm, sensor).route(*from, *to, Effort::Quick).map(Rc::from);
        self.corners.borrow_mut().entry(([a, b, c, x, y, z], address(sensor))).or_insert_with(find).clone()
    }

    /// The lowest place over `from`, or over the rack, at which all of a selection is free.
    fn place_to_select(&self, arm: &Arm, from: &Point, change: [&Arc<Sensor>; 2]) -> Option<Point> {
        let find = || {
            let (base, [old, new]) =
                (arm.above_rack(change, from).unwrap_or(*from), change.map(|own| arm.probe(Some(own))));
            let rises = std::iter::successors(Some(RISES.0), |rise| (*rise < RISES.2).then_some(rise * RISES.1));
            let places = std::iter::once(0.0).chain(rises).map(|rise| base - arm.ram() * rise);
            let slim = arm.anatomy.slim();
            places.take_while(|place| arm.well_inside(place) == *place || place == from).find(|place| {
                let sweeps = [slim.sweep_selection(&old, &new, *place), slim.sweep_rack(&old, &new, *place)].concat();
                sweeps.iter().all(|sweep| self.scene.is_clear(&sweep.widened(SELECTION_ROOM)))
                    && arm.selects_clear_of_zones(change, *place)
            })
        };
        *self.places.borrow_mut().entry((bits(from), change.map(|own| address(Some(own))))).or_insert_with(find)
    }

    /// As [`Arm::way`].
    pub(super) fn way(
        &self,
        arm: &Arm,
        [from, to]: [&Point; 2],
        sensors: [Option<&Arc<Sensor>>; 2],
        rate: Rate,
    ) -> Option<Way> {
        let change = sensors[0].zip(sensors[1]).filter(|_| !is_alike(sensors[0], sensors[1]));
        let Some((old, new)) = change else {
            return Some(Way::new(
                [from, to],
                &[*from],
                (*from, 0.0),
                &self.corners(arm, [from, to], sensors[1])?,
                rate,
            ));
        };
        let place = self.place_to_select(arm, from, [old, new])?;
        let selected = place + (new.offset - old.offset);
        let before = [&self.corners(arm, [from, &place], sensors[0])?[..], &[place]].concat();
        let after = self.corners(arm, [&selected, to], sensors[1])?;
        Some(Way::new([from, to], &before, (selected, arm.change_time(sensors[0], sensors[1])), &after, rate))
    }
}
