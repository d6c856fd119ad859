//! Takes carriages from one place to another between rounds, without zones.

use tandem_motion::{Point, Sweep};

use super::Stand;
use crate::balance::arm::{Arm, NEAR};
use crate::balance::read::Outline;
use crate::balance::way::Way;

/// Moves that carriages make at the same time, each with its way and its goal.
pub(crate) type Wave = Vec<(usize, Way, Point)>;

/// Takes the carriages to their goals in few phases. Where they block each other, one steps aside first. `None` if that
/// does not help.
pub(crate) fn reposition(outline: &Outline, stands: &[Stand], goals: &[Point]) -> Option<Vec<Wave>> {
    let with_step = |(own, place): (usize, Point)| {
        let mut aside = stands.to_vec();
        aside[own] = stands[own].moved_to(place);
        let first = directly(outline, stands, &aside.iter().map(|stand| stand.at).collect::<Vec<_>>())?;
        Some([first, directly(outline, &aside, goals)?].concat())
    };
    directly(outline, stands, goals).or_else(|| {
        let steps = outline.crew.arms.iter().zip(stands).enumerate().flat_map(|(own, (arm, stand))| {
            let is_free = |place: &Point| arm.can_stand(place, stand.sensor.as_ref());
            places_aside(arm, &stand.at).filter(is_free).map(move |place| (own, place))
        });
        steps.filter_map(with_step).min_by(|a, b| seconds(a).total_cmp(&seconds(b)))
    })
}

pub(super) fn seconds(waves: &[Wave]) -> f64 {
    waves.iter().map(|wave| wave.iter().map(|(_, way, _)| way.seconds).fold(0.0, f64::max)).sum()
}

/// Places to stand out of the way. The input has been to none of them, so they are at the ceiling.
pub(super) fn places_aside(arm: &Arm, from: &Point) -> impl Iterator<Item = Point> {
    let (base, stride) = (arm.lifted(from, arm.heights.ceiling), arm.config.ram_radius + arm.clearance);
    [1.0, 2.0, 3.0, 5.0, 8.0, 13.0, 21.0, 34.0].into_iter().flat_map(move |strides| {
        (0..6).map(move |side| {
            let mut place = base;
            place[side / 2] += stride * strides * if side % 2 == 0 { 1.0 } else { -1.0 };
            arm.lifted(&arm.well_inside(&place), arm.heights.ceiling)
        })
    })
}

pub(super) fn sweeps_along(arm: &Arm, stand: &Stand, points: impl IntoIterator<Item = Point>) -> Vec<Sweep> {
    let (body, mut at) = (arm.body(stand.sensor.as_ref()), stand.at);
    points.into_iter().flat_map(|next| body.sweep(std::mem::replace(&mut at, next), next)).collect()
}

/// Each carriage takes its one way, as soon as that is clear.
pub(super) fn directly(outline: &Outline, stands: &[Stand], goals: &[Point]) -> Option<Vec<Wave>> {
    let arms = &outline.crew.arms;
    let mut spaces: Vec<_> = arms.iter().zip(stands).map(|(arm, stand)| sweeps_along(arm, stand, [stand.at])).collect();
    let mut pending: Vec<usize> =
        (0..stands.len()).filter(|&own| (goals[own] - stands[own].at).norm() > NEAR).collect();
    let mut waves = vec![];
    while !pending.is_empty() {
        let mut wave = Wave::new();
        for &own in &pending {
            let (arm, stand) = (&arms[own], &stands[own]);
            let way = arm
                .way([&stand.at, &goals[own]], arm.heights.high, [stand.sensor.as_ref(); 2], arm.top_rate())
                .filter(|_| arm.reaches(&goals[own]))?;
            let space = sweeps_along(arm, stand, way.points_to(goals[own]));
            let mut others = spaces.iter().enumerate().filter(|(other, _)| *other != own).flat_map(|(_, space)| space);
            if others.all(|theirs| space.iter().all(|sweep| sweep.is_clear_of(theirs, outline.cell.clearance))) {
                spaces[own] = space;
                wave.push((own, way, goals[own]));
            }
        }
        for &(own, _, goal) in &wave {
            spaces[own] = sweeps_along(&arms[own], &stands[own].moved_to(goal), [goal]);
            pending.retain(|&waiting| waiting != own);
        }
        waves.push(Some(wave).filter(|wave| !wave.is_empty())?);
    }
    Some(waves)
}
