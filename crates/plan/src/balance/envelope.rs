//! Where the part and its fixture may be at any angle of the tables, for want of a model.

use std::collections::BTreeSet;

use tandem_cell::{CellConfig, Deed, Motion, NominalRun};
use tandem_motion::{Axis, Bounds, Point, Solid};

/// The cell file's envelope is drawn with the tables at 0, and any of it may ride one that the program turns.
pub(super) fn swept_envelope(cell: &CellConfig, run: &NominalRun) -> Option<Bounds> {
    cell.envelope.map(|envelope| with_turns(Bounds::between(envelope.min.into(), envelope.max.into()), run))
}

/// The envelope, or else the box of all that the program touches.
pub(super) fn space_of_part(cell: &CellConfig, run: &NominalRun) -> Option<Solid> {
    let touched = targets(run).map(|target| Bounds::between(target, target)).reduce(|all, own| all.union(&own));
    let around = swept_envelope(cell, run).or(touched.map(|touched| with_turns(touched, run)))?;
    Some(Solid::cuboid(around.min, around.max))
}

/// How far from `axis` the program touches the part.
pub(super) fn reach_from(axis: &Axis, run: &NominalRun) -> f64 {
    targets(run).map(|target| axis.distance_to(&target)).fold(0.0, f64::max)
}

/// Whether any move takes one of a carriage's solids, such as a leg of its bridge, into `space`.
pub(super) fn has_solid_in(space: &Solid, run: &NominalRun) -> bool {
    motions(run).flat_map(|motion| &motion.sweeps).any(|sweep| sweep.has_solid_in(space))
}

fn motions(run: &NominalRun) -> impl Iterator<Item = &Motion> {
    let acts = run.stages.iter().flat_map(|stage| &stage.acts);
    acts.filter_map(|act| if let Deed::Motion(motion) = &act.deed { Some(&**motion) } else { None })
}

fn targets(run: &NominalRun) -> impl Iterator<Item = Point> {
    motions(run).filter_map(|motion| Some(motion.operation.probe()?.0.target))
}

fn with_turns(mut around: Bounds, run: &NominalRun) -> Bounds {
    let mut turned = BTreeSet::new();
    for act in run.stages.iter().flat_map(|stage| &stage.acts) {
        if let Deed::Turn { table, .. } = act.deed {
            turned.insert(table.0);
        }
    }
    // Once for each table, so that every order of a cascade is among these.
    for _ in &turned {
        for &table in &turned {
            around = around.union(&swept(&around, &run.axes[table]));
        }
    }
    around
}

/// A box round the cylinder that `bounds` fills in a whole turn about `axis`.
fn swept(bounds: &Bounds, axis: &Axis) -> Bounds {
    let corner = |bits: usize| Point::from([0, 1, 2].map(|k| [bounds.min, bounds.max][bits >> k & 1][k]));
    let of_corner = |corner: Point| {
        let center = axis.point + axis.direction * axis.direction.dot(&(corner - axis.point));
        let half = axis.direction.map(|along| (1.0 - along * along).max(0.0).sqrt()) * axis.distance_to(&corner);
        Bounds::between(center - half, center + half)
    };
    (0..8).map(corner).map(of_corner).fold(Bounds::EMPTY, |all, own| all.union(&own))
}
