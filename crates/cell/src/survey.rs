//! Questions about a cell as it stands, after SINUMERIK's `CALCPOSI` and `PROTD`.

use std::sync::Arc;

use serde::Serialize;
use tandem_interp::{Assembly, CarriageId, Sensor, TableId};
use tandem_motion::{Gap, Point, Sweep};
use tandem_record::{Activity, CarriageBody, CarriageState, CellState, Name, TableState, Xyz};
use utoipa::ToSchema;

use crate::anatomy::shown;
use crate::driver::{Device, Place};
use crate::files::CellConfig;
use crate::layout::{Arm, Layout};

/// How closely the farthest reachable point of a blocked move is found.
const REACH_RESOLUTION: f64 = 1e-4;

/// A cell at one moment.
pub struct Survey {
    layout: Layout,
}

/// Whether a straight move can run now.
#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
#[non_exhaustive]
pub struct MoveCheck {
    /// Whether all of it can.
    pub possible: bool,
    /// The farthest point of the line that the tip can reach.
    #[schema(value_type = [f64; 3])]
    pub reachable: Xyz,
    /// What stops it there.
    pub blocker: Option<Blocker>,
}

/// What a move would meet first.
#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
#[serde(rename_all = "kebab-case", tag = "kind", content = "name")]
pub enum Blocker {
    /// The end of the carriage's travel along this axis.
    Travel(String),
    /// This protection zone.
    Zone(String),
    /// This carriage, where it is now.
    Carriage(String),
}

/// The two things in the cell that are nearest to each other.
#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
#[non_exhaustive]
pub struct Clearance {
    /// Between their surfaces; 0 where they touch or overlap.
    pub distance: f64,
    /// A carriage.
    pub carriage: String,
    /// Another carriage, or a protection zone.
    pub other: String,
    /// The carriage's nearest point.
    #[schema(value_type = [f64; 3])]
    pub from: Xyz,
    /// The other's.
    #[schema(value_type = [f64; 3])]
    pub to: Xyz,
}

/// Why a question about a move has no answer.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SurveyError {
    /// The cell has no carriage of this name.
    #[error("the cell has no carriage {0}")]
    NoCarriage(String),
    /// A coordinate is not a number, or absurdly large.
    #[error("each coordinate must be a number between -1e9 and 1e9")]
    NoPlace,
}

impl Survey {
    /// The cell as `state` has it, or without one as a job would find it: every carriage at home.
    pub fn new(config: &CellConfig, state: Option<&CellState>) -> Self {
        let mut layout = Layout::new(Arc::new(config.clone()), true, None);
        let Some(state) = state.filter(|state| !state.carriages.is_empty()) else { return Self { layout } };
        for carriage in &state.carriages {
            if let Some(arm) = config.carriage_named(&carriage.name).map(|place| &mut layout.arms[place]) {
                arm.position = carriage.position.into();
                let (name, offset) = (carriage.sensor.clone().unwrap_or_default(), carriage.offset.into());
                arm.hold(
                    Assembly::plain(&Sensor { name, radius: carriage.tip_radius, offset, direction: None }).into(),
                );
                arm.zones_on = layout.zones.iter().map(|zone| state.active_zones.contains(&zone.name)).collect();
            }
        }
        for table in &state.tables {
            if let Some(place) = config.table_named(&table.name) {
                layout.put(Device::Table(TableId(place)), Place::Angle(table.angle.to_radians()));
            }
        }
        Self { layout }
    }

    /// The same with the bodies that a job has told of. A state alone shows only a straight probe.
    #[doc(hidden)]
    pub fn with_bodies(mut self, bodies: &[CarriageBody]) -> Self {
        for body in bodies {
            if let Some(arm) = self.layout.arms.iter_mut().find(|arm| arm.name == body.carriage) {
                arm.figure = arm.anatomy.figure_of(&body.parts).into();
            }
        }
        self
    }

    /// Each carriage's body.
    #[doc(hidden)]
    pub fn bodies(&self) -> Vec<CarriageBody> {
        let body = |arm: &Arm| CarriageBody { carriage: arm.name.clone(), time: 0.0, parts: shown(&arm.figure) };
        self.layout.arms.iter().map(body).collect()
    }

    /// Whether a carriage could move straight to `to` with all else standing still, and if not, how far and why not.
    pub fn check_move(&self, carriage: &str, to: Xyz) -> Result<MoveCheck, SurveyError> {
        let found = self.layout.config.carriage_named(carriage).map(CarriageId);
        let carriage = found.ok_or_else(|| SurveyError::NoCarriage(carriage.into()))?;
        if !to.iter().all(|coordinate| coordinate.abs() <= 1e9) {
            return Err(SurveyError::NoPlace);
        }
        let (arm, to) = (&self.layout.arms[carriage.0], Point::from(to));
        let (mut clear, mut blocked) =
            (arm.position, arm.position.lerp(&to, arm.travel.share_inside(&arm.position, &to)));
        let Some(mut blocker) = self.obstacle(carriage, blocked) else {
            let beyond = blocked + (to - blocked).cap_magnitude(10.0 * REACH_RESOLUTION);
            let limit = arm.travel.exceeded_by(&beyond).or(arm.travel.exceeded_by(&to));
            let blocker = limit.map(|(axis, _)| Blocker::Travel(["X", "Y", "Z"][axis].into()));
            let reachable = if blocker.is_some() { blocked } else { to };
            return Ok(MoveCheck { possible: blocker.is_none(), reachable: reachable.into(), blocker });
        };
        while (blocked - clear).norm() > REACH_RESOLUTION {
            let middle = nalgebra::center(&clear, &blocked);
            match self.obstacle(carriage, middle) {
                Some(nearer) => (blocked, blocker) = (middle, nearer),
                None => clear = middle,
            }
        }
        Ok(MoveCheck { possible: false, reachable: clear.into(), blocker: Some(blocker) })
    }

    fn obstacle(&self, carriage: CarriageId, to: Point) -> Option<Blocker> {
        let (layout, arm) = (&self.layout, &self.layout.arms[carriage.0]);
        let sweeps: Vec<Sweep> = arm.figure.sweep(arm.position, to).collect();
        let is_clear = |rest: &Sweep| sweeps.iter().all(|sweep| sweep.is_clear_of(rest, layout.config.clearance));
        let is_in_the_way = |&other: &CarriageId| other != carriage && !layout.at_rest(other).iter().all(is_clear);
        let other = layout.carriages().find(is_in_the_way).map(|other| layout.arms[other.0].name.to_string());
        other.map(Blocker::Carriage).or_else(|| {
            Some(Blocker::Zone(sweeps.iter().find_map(|sweep| layout.zone_hit(carriage, sweep))?.name.to_string()))
        })
    }

    /// The least distance between a carriage and another carriage or a zone that is on; `None` if there are no two such.
    pub fn clearance(&self) -> Option<Clearance> {
        let tips: Vec<_> = self.layout.arms.iter().map(|arm| arm.position).collect();
        least_clearance(&self.layout, &tips)
    }

    /// The cell with nothing under way.
    pub fn state(&self) -> CellState {
        self.layout.state(|device| (self.layout.place_of(device), None))
    }
}

/// The least clearance with the carriages' tips at these places.
fn least_clearance(layout: &Layout, tips: &[Point]) -> Option<Clearance> {
    let arms = layout.arms.iter().zip(tips).enumerate().filter(|_| layout.guarded);
    let bodies: Vec<_> =
        arms.flat_map(|(place, (arm, tip))| arm.figure.at(*tip).map(move |body| (place, &arm.name, body))).collect();
    let mut least: Option<(Gap, &Name, &Name)> = None;
    for &(place, name, body) in &bodies {
        let mut consider = |other, bounds, gap: &dyn Fn() -> Gap| {
            let so_far = least.map_or(f64::INFINITY, |(gap, ..)| gap.distance);
            if !body.bounds().is_apart(bounds, so_far) {
                least = Some((gap(), name, other)).filter(|(gap, ..)| gap.distance < so_far).or(least);
            }
        };
        for (_, other, other_body) in bodies.iter().filter(|(other, ..)| *other > place) {
            consider(*other, other_body.bounds(), &|| body.gap(other_body));
        }
        for zone in layout.zones_on(CarriageId(place)) {
            consider(&zone.name, zone.solid.bounds(), &|| body.gap_to_solid(&zone.solid));
        }
    }
    least.map(|(gap, carriage, other)| Clearance {
        distance: gap.distance.max(0.0),
        carriage: carriage.to_string(),
        other: other.to_string(),
        from: gap.from.into(),
        to: gap.to.into(),
    })
}

impl Layout {
    /// The cell's state as far as the layout knows it, given where each device is and what it does.
    pub(crate) fn state(&self, doing: impl Fn(Device) -> (Place, Option<Activity>)) -> CellState {
        let carriage = |carriage: CarriageId| {
            let (arm, (place, activity)) = (&self.arms[carriage.0], doing(Device::Carriage(carriage)));
            CarriageState {
                name: arm.name.clone(),
                position: place.tip().into(),
                sensor: arm.sensor.as_ref().map(|sensor| sensor.name.clone()),
                tip_radius: arm.probe.radius(),
                offset: arm.probe.offset().into(),
                activity,
                holds: vec![],
            }
        };
        let table = |table| {
            let (place, activity) = doing(Device::Table(table));
            TableState { name: self.tables[table].name.clone(), angle: place.angle().to_degrees(), activity }
        };
        let carriages: Vec<_> = self.carriages().map(carriage).collect();
        let tips: Vec<_> = carriages.iter().map(|carriage| carriage.position.into()).collect();
        let is_on = |&(place, _): &(usize, _)| self.arms.iter().any(|arm| arm.zones_on[place]);
        CellState {
            carriages,
            tables: self.tables.ids().map(table).collect(),
            clearance: least_clearance(self, &tips).map(|least| least.distance),
            feed_override: 1.0,
            active_zones: self.zones.iter().enumerate().filter(is_on).map(|(_, zone)| zone.name.clone()).collect(),
            ..CellState::default()
        }
    }
}
