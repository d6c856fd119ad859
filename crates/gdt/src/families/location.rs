//! Position and profile: zones that the datums place, and that may use whatever freedom the datums leave.

use tandem_metrology::{DatumFrame, Element, Error, Frame, Freedom, Vector, Zone};

use super::{of_itself, position, profile};
use crate::datum::{Held, keep_upright, pose};
use crate::gauge::{Demand, Placed};
use crate::{Case, Caveat, Form, Measured, Profile, Reading, Test};

/// Hits are matched to a free form anew this often, while the frame still moves them by more than `REMATCHED` millimetres.
const MATCHINGS: usize = 3;
const REMATCHED: f64 = 0.01;

/// The frame of tier `k` of `case`, for judging `features`. A lower tier's datums only orient it (Y14.5 5.4.1).
fn frame(case: &Case, k: usize, features: &[&Measured]) -> Result<Held, Error> {
    if k == 0 && case.is_absolute() {
        let fixed = Freedom::new([false; 3], [false; 3], &[]);
        return Ok(Held { frame: DatumFrame::new(Frame::identity(), fixed), caveats: vec![] });
    }
    let mut held = Held::by(&case.tiers[k].datums, features, case.standard)?;
    keep_upright(&mut held.frame, features);
    for feature in features {
        if feature.drawn.form.is_free() {
            profile::tether(&mut held.frame, feature);
        }
        // Two planes round a line belong to one view. Several axes hold each other's roll, which is their pattern's turn.
        let is_edge = matches!(feature.drawn.form, Form::Line { .. }) && feature.facing().is_some();
        let is_lone_axis = features.len() == 1 && matches!(feature.drawn.reduced(), Ok(Element::Line(..)));
        if is_edge || (is_lone_axis && matches!(case.test, Test::Position { along: Some(_), .. })) {
            held.frame.keep_view(&feature.drawn.direction);
        }
    }
    if k > 0 {
        held.frame = held.frame.floating();
    }
    Ok(held)
}

/// What tier `k` of each of `cases` asks, when the drawing starts at `start` and has come to `motion`.
fn demands(cases: &[&Case], k: usize, start: &Frame, motion: &Frame) -> Result<Vec<Demand>, Error> {
    let mut demands = vec![];
    for case in cases {
        for member in case.feature().each().into_iter().enumerate() {
            match case.test {
                Test::Position { spatial, along } => {
                    demands.extend(position::demands(case, k, member, start, spatial, along)?)
                }
                _ => demands.push(profile::demand(case, k, member, start, motion)?),
            }
        }
    }
    Ok(demands)
}

fn place(cases: &[&Case], k: usize, frame: &DatumFrame) -> Result<(Placed, Vec<Demand>), Error> {
    let has_datums = k == 0 && cases.iter().any(|case| !case.tiers[0].datums.is_empty());
    let free_forms = cases.iter().flat_map(|case| case.feature().each()).filter(|feature| feature.drawn.form.is_free());
    let hits: Vec<_> = free_forms.flat_map(Measured::all_points).collect();
    let (mut matched_at, mut matchings) = (frame.motion, 1);
    loop {
        let demands = demands(cases, k, &frame.motion, &matched_at)?;
        let placed = Placed::find(frame, &demands, has_datums)?;
        let change = placed.motion * matched_at.inverse();
        if matchings == MATCHINGS || hits.iter().all(|hit| (change * hit - hit).norm() <= REMATCHED) {
            return Ok((placed, demands));
        }
        (matched_at, matchings) = (placed.motion, matchings + 1);
    }
}

/// The caveat of an axis or a plane whose zone the datums orient, and leave free to go wherever the feature is.
fn lack_of_location(
    case: &Case,
    features: &[&Measured],
    frame: &DatumFrame,
    demands: &[Demand],
) -> Result<Option<Caveat>, Error> {
    let Some(zone) = demands.first().and_then(|demand| demand.zones.first()) else { return Ok(None) };
    let one_point = [Zone { points: zone.points.iter().copied().take(1).collect(), ..zone.clone() }];
    let mut shifting = frame.clone();
    for axis in [Vector::x(), Vector::y(), Vector::z()] {
        shifting.keep_view(&axis);
    }
    if shifting.absorbs(&one_point) {
        return Ok(Some(Caveat::OnlyOrientation));
    }
    if frame.absorbs(&one_point) || !matches!(case.test, Test::Position { along: Some(_), .. }) {
        return Ok(None);
    }
    // To keep the zone's view, `frame` has given up turns that the datums leave.
    let mut free = Held::by(&case.tiers[0].datums, features, case.standard)?.frame;
    keep_upright(&mut free, features);
    Ok(free.absorbs(&one_point).then_some(Caveat::NotHeld))
}

pub(crate) fn shared_motion(cases: &[&Case]) -> Result<Frame, Error> {
    let features: Vec<&Measured> = cases.iter().flat_map(|case| case.feature().each()).collect();
    let Some(leader) = cases.iter().find(|case| case.is_absolute()).or(cases.first()) else {
        return Ok(Frame::identity());
    };
    Ok(place(cases, 0, &frame(leader, 0, &features)?.frame)?.0.motion)
}

pub(crate) fn judge(case: &Case, k: usize, shared: Option<&Frame>) -> Result<Reading, Error> {
    let (tier, features) = (&case.tiers[k], case.feature().each());
    let Held { frame, caveats } = frame(case, k, &features)?;
    let (placed, demands) = match shared {
        Some(&motion) => (Placed { motion, caveat: None }, demands(&[case], k, &motion, &motion)?),
        None => place(&[case], k, &frame)?,
    };
    let is_lone_position = k == 0 && features.len() == 1 && matches!(case.test, Test::Position { .. });
    let mut unlocated = None;
    if is_lone_position && !tier.datums.is_empty() && shared.is_none() && placed.caveat.is_none() {
        unlocated = lack_of_location(case, &features, &frame, &demands)?;
    }
    let reading = match case.test {
        Test::Profile(Profile::Line(Some(normal))) if shared.is_none() && placed.caveat != Some(Caveat::NotHeld) => {
            profile::read(case, tier, &demands, profile::by_section(&frame, &demands, normal)?)?
        }
        Test::Profile(_) => profile::read(case, tier, &demands, profile::deviations(&demands, &placed.motion))?,
        _ => {
            let read = |demand: &Demand| Reading {
                components: demand.components(&placed.motion),
                ..demand.read(tier, &placed.motion)
            };
            let mut readings = vec![];
            for (own, feature) in demands.chunk_by(|a, b| a.member == b.member).zip(&features) {
                let reading = Reading::worst_of(own.iter().map(read).collect::<Vec<_>>().iter())?;
                let caveat = of_itself(feature, tier, &reading);
                readings.push(reading.noting(caveat));
            }
            case.together(readings)?
        }
    };
    let reading = Reading { frame: Some(pose(&tier.datums, &placed.motion)), ..reading };
    Ok(reading.noting(caveats).noting(placed.caveat).noting(unlocated))
}
