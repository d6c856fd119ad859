//! Which carriages can do a piece of work.

use std::sync::Arc;

use tandem_interp::Sensor;
use tandem_motion::Point;
use tandem_record::same_name;

use super::items::{Item, motions, probed, stops};
use super::leads::{Transfers, travel_begins};
use super::script::Line;
use super::survey::{Area, Survey, gaps};
use crate::balance::arm::{Arm, faces};
use crate::balance::settings::{Kit, is_alike};

/// How far behind a feature its lead-in may begin and still count as coming from the ram's side.
const BEHIND: f64 = 5.0;

/// The carriages, and the sensors that the input shows each to have.
pub(crate) struct Crew<'a> {
    pub(crate) arms: Vec<Arm<'a>>,
    kits: Vec<Vec<Kit>>,
    /// By carriage and line.
    areas: Vec<Vec<Area>>,
}

impl<'a> Crew<'a> {
    pub(super) fn new(arms: Vec<Arm<'a>>, lines: &[Line]) -> Self {
        let mut kits: Vec<Vec<Kit>> = vec![vec![]; arms.len()];
        for (own, (_, state)) in lines.iter().flat_map(|line| line.before.iter().enumerate()) {
            let sensor = state.kit.sensor.as_ref();
            if sensor.is_some()
                && !state.is_private()
                && !kits[own].iter().any(|kit| is_alike(kit.sensor.as_ref(), sensor))
            {
                kits[own].push(state.kit.clone());
            }
        }
        Self { arms, kits, areas: vec![] }
    }

    /// The kit with which a carriage does a line. One that the input does not use is taken to have the same sensors as
    /// the one that it stands in for, unless the cell file lists others.
    pub(crate) fn kit<'b>(&'b self, carriage: usize, line: &'b Line) -> Option<&'b Kit> {
        let (kit, own) = (&line.state().kit, &self.kits[carriage]);
        let Some(sensor) = kit.sensor.as_ref().filter(|_| carriage != line.carriage) else { return Some(kit) };
        if line.before[carriage].1.is_private() {
            return None;
        }
        if !own.is_empty() {
            let has_same_settings = line.before[carriage].1.lasting() == line.state().lasting();
            return own.iter().find(|own| has_same_settings && is_alike(own.sensor.as_ref(), Some(sensor)));
        }
        let lists =
            |carriage: usize| self.arms[carriage].config.sensors.iter().any(|s| same_name(&s.name, &sensor.name));
        (!kit.is_calibrated && (lists(carriage) || !lists(line.carriage))).then_some(kit)
    }

    /// The carriages that can face the work; `coming` are the points that lead to it, the nearest first.
    ///
    /// A ram that faces the surface is preferred. A cranked stylus counts only where no ram does.
    fn facing(&self, lines: &[Line], work: &[usize], coming: &[Point]) -> Vec<usize> {
        let touches = || {
            motions(lines, work).flat_map(|(line, motion)| probed(motion).map(move |touch| (sensor_of(line), touch)))
        };
        let is_in_front = |arm: &Arm, points: &[Point]| {
            let lowest = touches().map(|(_, (ball, _))| arm.height(&ball)).fold(f64::INFINITY, f64::min);
            points.iter().all(|point| arm.height(point) >= lowest - BEHIND)
        };
        let could_face = |arm: &Arm| {
            let gate = coming.get(travel_begins(arm, coming)).map_or(&[][..], std::slice::from_ref);
            touches().all(|(_, (_, normal))| arm.faces(&normal)) && is_in_front(arm, gate)
        };
        // Opposed rams both graze a ledge. It is on the side where the whole way to it runs.
        let by_ram = |arm: &Arm| {
            let is_its_side = |other: &Arm| could_face(other) && is_in_front(other, coming);
            could_face(arm) && (is_in_front(arm, coming) || !self.arms.iter().any(is_its_side))
        };
        let carries = |arm: &Arm| touches().all(|(sensor, _)| arm.carries(sensor));
        let by_stylus =
            |arm: &Arm| touches().all(|(sensor, (_, normal))| arm.stylus(sensor).is_some_and(|d| faces(&d, &normal)));
        let tiers: [&dyn Fn(&Arm) -> bool; 3] =
            [&|arm| by_ram(arm) && carries(arm), &|arm| by_stylus(arm) && carries(arm), &by_ram];
        let members =
            tiers.map(|tier| move || (0..self.arms.len()).filter(|&own| tier(&self.arms[own])).collect::<Vec<_>>());
        members.iter().map(|members| members()).find(|members| !members.is_empty()).unwrap_or_default()
    }

    /// Whether a carriage has the sensors for these lines and stays within its travel and out of the zones.
    pub(super) fn reaches(&self, carriage: usize, lines: &[Line], own: &[usize]) -> bool {
        let arm = &self.arms[carriage];
        motions(lines, own).all(|(line, motion)| {
            let is_free = |stop: Point| {
                arm.reaches(&stop) && (carriage == line.carriage || arm.misses_zones(&stop, &stop, sensor_of(line)))
            };
            stops(motion).all(is_free) && (line.role == super::roles::Role::Move || self.kit(carriage, line).is_some())
        })
    }

    /// The carriages that can both face the work and reach it.
    pub(super) fn able(&self, lines: &[Line], work: &[usize], coming: &[Point]) -> Vec<usize> {
        self.facing(lines, work, coming).into_iter().filter(|&carriage| self.reaches(carriage, lines, work)).collect()
    }

    /// Sets each carriage's heights to what the program shows from its side.
    pub(super) fn survey(&mut self, lines: &[Line], items: &[Item]) {
        let transfers = Transfers::of(lines, items);
        let facing: Vec<Vec<usize>> = (items.iter().enumerate())
            .map(
                |(at, item)| {
                    if let Item::Work(work) = item { self.facing(lines, work, &transfers.coming(at)) } else { vec![] }
                },
            )
            .collect();
        let gaps = gaps(lines, items, &transfers, self.arms.len());
        for (carriage, arm) in self.arms.iter_mut().enumerate() {
            let faced = facing.iter().map(|carriages| carriages.contains(&carriage)).collect();
            let survey = Survey { arm, lines, items, transfers: &transfers, gaps: &gaps, faced };
            let heights = survey.heights();
            self.areas.push(survey.areas(heights.level));
            arm.set_heights(heights);
        }
    }

    /// The least height at which a carriage may cross from one line of work, or from any other place, to another.
    pub(crate) fn floor(&self, carriage: usize, from: Option<usize>, to: usize) -> f64 {
        let (heights, areas) = (&self.arms[carriage].heights, &self.areas[carriage]);
        match from.map(|from| areas[from]) {
            Some(area) if area == areas[to] => heights.level,
            // No move of the input's leads from one to the other.
            Some(area) if area.carriage != areas[to].carriage => heights.ceiling,
            _ => heights.high,
        }
    }
}

pub(crate) fn sensor_of<'a>(line: &'a Line) -> Option<&'a Arc<Sensor>> {
    line.state().kit.sensor.as_ref()
}
