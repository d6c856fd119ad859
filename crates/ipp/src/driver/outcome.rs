//! Reads what an operation's commands answered, and refuses what cannot be true.

use std::time::Instant;

use nalgebra::Unit;
use tandem_cell::{Operation, Outcome, Probing};
use tandem_interp::{Contact, Scan, Touch};
use tandem_motion::{Point, Vector};

use super::connection::Trouble;
use super::plan::SCAN_REPORT;
use crate::wire::{Item, Items, Method};

/// How far outside the probed stretch a hit may lie, in millimetres. A controller that is in another coordinate system
/// or answers for another command is further off.
const STRAY: f64 = 5.0;

/// The quality by which a controller marks a point as bad (11.1.2).
const BAD_QUALITY: f64 = 100.0;

/// The data of one command. A manual hit counts as the answer to a `PtMeas`.
pub(super) struct Answer {
    pub(super) method: Method,
    pub(super) data: Vec<Item>,
    pub(super) at: Option<Instant>,
}

fn of(answers: &[Answer], method: Method) -> impl Iterator<Item = &Answer> {
    answers.iter().filter(move |answer| answer.method == method)
}

/// Where the tip is, if that is not simply where it was sent. A controller retracts from where it found the surface.
pub(super) fn position(operation: &Operation, answers: &[Answer], outcome: &Outcome) -> Result<Option<Point>, Trouble> {
    if let Some(answer) = of(answers, Method::Get).next() {
        return point(&answer.data, "Get").map(Some);
    }
    let retract = match operation {
        Operation::Touch(touch, _) => touch.retract,
        Operation::Scan(scan, ..) => scan.start.retract,
        _ => return Ok(None),
    };
    let Outcome::Contact { contacts, .. } = outcome else { return Ok(None) };
    Ok(contacts.last().map(|last| last.center + last.direction.scale(retract)))
}

/// `by_hand` says that an operator took the hit, wherever they chose.
pub(super) fn outcome(operation: &Operation, answers: &[Answer], by_hand: bool) -> Result<Outcome, Trouble> {
    let hits = || of(answers, Method::PtMeas).map(|answer| answer.data.as_slice());
    let contacts = match operation {
        Operation::Move { .. } | Operation::Follow { .. } | Operation::Rotate { .. } => return Ok(Outcome::Arrived),
        Operation::Select { sensor, .. } => {
            let radius = of(answers, Method::GetProp).find_map(|answer| answer.data.number("Tool.AvrRadius"));
            // A ball whose radius a controller gives as 0 is one that it knows nothing about.
            let radius = radius.filter(|radius| *radius != 0.0 || sensor.radius == 0.0);
            return Ok(Outcome::Mounted { radius: radius.map(checked_radius).transpose()? });
        }
        Operation::Touch(touch, probing) if by_hand => hits().map(|hit| manual(hit, touch, probing)).collect(),
        Operation::Touch(touch, probing) => {
            hits().map(|hit| probed(hit, touch, probing, touch.target, touch.normal)).collect()
        }
        Operation::Scan(scan, probing, _) if hits().next().is_some() => {
            hits().zip(&scan.path).map(|(hit, at)| probed(hit, &scan.start, probing, at.target, at.normal)).collect()
        }
        Operation::Scan(scan, ..) => scanned(answers, scan),
    };
    let at = of(answers, Method::PtMeas).chain(of(answers, Method::ScanOnCurve)).find_map(|answer| answer.at);
    Ok(Outcome::Contact { contacts: contacts?, at })
}

fn point(data: &[Item], what: &str) -> Result<Point, Trouble> {
    let is_single = data.iter().filter(|item| matches!(item, Item::Call(name, _) if name == "X")).count() == 1;
    let point = data.position().filter(|_| is_single);
    point.map(Point::from).ok_or_else(|| Trouble(format!("did not answer {what} with one X, Y and Z")))
}

fn checked_radius(radius: f64) -> Result<f64, Trouble> {
    const LARGEST: f64 = 1000.0;
    (0.0..LARGEST)
        .contains(&radius)
        .then_some(radius)
        .ok_or_else(|| Trouble(format!("reports a tip radius of {radius}")))
}

fn contact(hit: &[Item], probing: &Probing, direction: Unit<Vector>) -> Result<Contact, Trouble> {
    let radius = checked_radius(hit.number("ER").unwrap_or(probing.tip_radius))?;
    Ok(Contact { center: point(hit, "PtMeas")?, direction, radius })
}

fn manual(hit: &[Item], touch: &Touch, probing: &Probing) -> Result<Contact, Trouble> {
    contact(hit, probing, hit.vector("IJK").and_then(|ijk| Unit::try_new(ijk, 1e-9)).unwrap_or(touch.normal))
}

fn probed(
    hit: &[Item],
    touch: &Touch,
    probing: &Probing,
    target: Point,
    normal: Unit<Vector>,
) -> Result<Contact, Trouble> {
    let contact = contact(hit, probing, normal)?;
    let height = (contact.center - target).dot(&normal).min(touch.approach + contact.radius).max(-touch.search);
    require_near(contact.center, target + normal.into_inner() * height, STRAY)?;
    Ok(contact)
}

fn require_near(hit: Point, expected: Point, limit: f64) -> Result<(), Trouble> {
    match (hit - expected).norm() {
        off if off <= limit => Ok(()),
        off => Err(Trouble(format!(
            "reports a hit at ({}, {}, {}), {off:.1} mm from where it probed",
            hit.x, hit.y, hit.z
        ))),
    }
}

/// One contact for each point of the path. A controller may report more; the nearest of them is taken.
fn scanned(answers: &[Answer], scan: &Scan) -> Result<Vec<Contact>, Trouble> {
    let mut values = Vec::new();
    for answer in of(answers, Method::ScanOnCurve) {
        let numbers = answer.data.as_numbers().filter(|all| !all.is_empty() && all.len() % SCAN_REPORT.len() == 0);
        values.extend(numbers.ok_or_else(|| Trouble("did not answer ScanOnCurve with whole points".into()))?);
    }
    let (rows, _) = values.as_chunks::<{ SCAN_REPORT.len() }>();
    // Leaving bad points out would hide the very flaw that took the probe out of its range.
    let mut bad = rows.iter().filter(|[.., quality]| *quality >= BAD_QUALITY);
    if let Some([x, y, z, ..]) = bad.next() {
        let (count, all) = (bad.count() + 1, rows.len());
        return Err(Trouble(format!(
            "marks {count} of a scan's {all} points as bad, the first at ({x}, {y}, {z}); look for a flaw there, or scan more slowly"
        )));
    }
    let widest_gap = scan.path.windows(2).map(|pair| (pair[1].target - pair[0].target).norm()).fold(0.0, f64::max);
    let mut nearest = 0;
    let mut best: Vec<Option<(f64, Contact)>> = vec![None; scan.path.len()];
    for (index, &[x, y, z, radius, _]) in rows.iter().enumerate() {
        let (center, radius) = (Point::new(x, y, z), checked_radius(radius)?);
        let expected = |at: usize| scan.path[at].target + scan.path[at].normal.into_inner() * radius;
        if rows.len() == scan.path.len() {
            nearest = index;
        } else {
            while nearest + 1 < scan.path.len()
                && (center - expected(nearest + 1)).norm() <= (center - expected(nearest)).norm()
            {
                nearest += 1;
            }
        }
        require_near(center, expected(nearest), scan.start.approach.max(scan.start.search) + widest_gap + STRAY)?;
        let off = (center - expected(nearest)).norm();
        if best[nearest].is_none_or(|(least, _)| off < least) {
            best[nearest] = Some((off, Contact { center, direction: scan.path[nearest].normal, radius }));
        }
    }
    let contacts: Option<Vec<_>> = best.into_iter().map(|found| found.map(|(_, contact)| contact)).collect();
    contacts.ok_or_else(|| {
        Trouble(format!("reports {} points of a scan, which leave out some of its {}", rows.len(), scan.path.len()))
    })
}
