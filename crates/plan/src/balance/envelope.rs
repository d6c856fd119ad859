//! The box that holds the part and its fixture at every angle of the tables.

use std::collections::BTreeSet;

use tandem_cell::{CellConfig, Deed, NominalRun};
use tandem_motion::{Axis, Bounds, Point};

/// The cell file's envelope is drawn with the tables at 0, and any of it may ride one that the program turns.
pub(super) fn swept_envelope(cell: &CellConfig, run: &NominalRun) -> Option<Bounds> {
    let mut around = cell.envelope.map(|envelope| Bounds::between(envelope.min.into(), envelope.max.into()))?;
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
    Some(around)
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
