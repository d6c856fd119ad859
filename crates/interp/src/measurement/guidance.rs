//! Who chooses a block's touches (clause 5.4.7.2).

use nalgebra::Point3;
use tandem_dmis::Kind;
use tandem_dmis::statement::Mode;

use super::targets;
use super::touch::OFF_THE_WALL;
use crate::engine::Context;
use crate::features::{InDmis, Nominal, Wall};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Guidance {
    Program,
    Automatic,
    /// The program's touches only show the operator where to go.
    Operator,
}

impl Guidance {
    /// For the block that the present statement opens: the first of the `MODE`'s choices that can measure it.
    pub(super) fn choose(cx: &Context, nominal: &Nominal) -> Self {
        match cx.modal.mode {
            Mode::Man => Self::Operator,
            // Only the program can say which carriage takes which touch.
            _ if cx.is_shared() => Self::Program,
            Mode::AutoMan if nominal.blank || is_taught(cx, nominal) => Self::Operator,
            Mode::AutoMan => Self::Automatic,
            Mode::AutoProgMan
                if targets::has_extent(nominal) && !is_taught(cx, nominal) && !needs_its_statements(cx) =>
            {
                Self::Automatic
            }
            Mode::AutoProgMan | Mode::ProgMan => Self::Program,
        }
    }
}

fn body(cx: &Context) -> impl Iterator<Item = &Kind> {
    (cx.thread.at + 1..cx.job.partner(cx.thread.at).unwrap_or(0)).map(|at| cx.job.kind(at))
}

/// Whether the nominal lies at the origin while the block's first touch does not, so that its place is only a filler.
fn is_taught(cx: &Context, nominal: &Nominal) -> bool {
    let geometry = &nominal.geometry;
    let is_off = |point: Point3<f64>| match geometry.side {
        Some(_) => Wall::of(geometry).foot(&point).is_some_and(|foot| foot.gap.abs() > OFF_THE_WALL),
        None => geometry.form.least_points() == 1 && point.coords.norm() > OFF_THE_WALL,
    };
    let mut touches =
        body(cx).filter_map(|kind| if let Kind::Ptmeas(touch) = kind { cx.point(&touch.at).ok() } else { None });
    geometry.point == Point3::origin() && touches.next().is_some_and(is_off)
}

/// Whether the block does what generated touches cannot stand in for.
fn needs_its_statements(cx: &Context) -> bool {
    body(cx).any(|kind| matches!(kind, Kind::Pameas(_) | Kind::Rotab(_) | Kind::Snslct(_)))
}
