//! Rotary tables, alone or in a cascade, and the placement that they give to what rides on them.

use tandem_interp::{Load, Stand, TableId};
use tandem_motion::{Axis, Point, Pose, Solid, Vector};
use tandem_record::{Name, same_name};

use super::upper;
use crate::files::{CellConfig, Part, PartPose, TableConfig, TableError};

/// How far a `ROTDEF` may lie from the cell file's axis, as calibration would move it, before it is worth a warning.
const AXIS_AGREEMENT: f64 = 1.0;

#[derive(Clone)]
pub(crate) struct Table {
    pub(crate) name: Name,
    pub(crate) angle: f64,
    /// The angle that the program takes it to have. That differs once something else has turned it.
    pub(crate) believed: f64,
    /// How far that is past the angle that the program sent it to.
    pub(crate) off_target: f64,
    config: TableConfig,
    /// The program's axis, with every table at 0.
    defined: Axis,
    error: TableError,
    base: Option<TableId>,
}

impl Table {
    /// The axis that loads and zones turn about: the cell file's, where it gives one.
    fn axis(&self) -> Axis {
        Axis {
            point: self.config.center.map_or(self.defined.point, Point::from),
            direction: self.config.axis.map_or(self.defined.direction, |axis| Vector::from(axis).normalize()),
        }
    }

    /// The same line, in the sense that the program's angles have.
    fn turning_axis(&self) -> Axis {
        let axis = self.axis();
        Axis { direction: axis.direction * axis.direction.dot(&self.defined.direction).signum(), ..axis }
    }

    fn real_axis(&self) -> Axis {
        let tilt = PartPose { rotate: self.error.rotate, shift: [0.0; 3] }.isometry();
        Axis { point: self.defined.point + Vector::from(self.error.shift), direction: tilt * self.defined.direction }
    }
}

/// The cell's tables, by [`TableId`].
#[derive(Clone)]
pub(crate) struct Tables {
    tables: Vec<Table>,
    /// Those of what rides the table that turned last.
    part_poses: (Pose, Pose),
}

impl Tables {
    pub(super) fn new(cell: &CellConfig, part: Option<&Part>) -> Self {
        let table = |config: &TableConfig| {
            let mut errors = part.into_iter().flat_map(|part| &part.tables);
            let error = errors.find(|(name, _)| same_name(name, &config.name)).map(|(_, error)| *error);
            let unknown = Axis { point: Point::origin(), direction: Vector::z() };
            let base = config.base.as_ref().and_then(|base| cell.table_named(base)).map(TableId);
            let (name, config) = (upper(&config.name), config.clone());
            let error = error.unwrap_or_default();
            let table =
                Table { name, angle: 0.0, believed: 0.0, off_target: 0.0, config, defined: unknown, error, base };
            Table { defined: table.axis(), ..table }
        };
        Self { tables: cell.tables.iter().map(table).collect(), part_poses: Default::default() }
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &Table> {
        self.tables.iter()
    }

    pub(crate) fn ids(&self) -> impl Iterator<Item = TableId> + use<> {
        (0..self.tables.len()).map(TableId)
    }

    /// Takes a `ROTDEF`, and says whether it agrees with the cell file.
    pub(super) fn define(&mut self, id: TableId, axis: Axis, base: Option<TableId>) -> bool {
        let base = base.filter(|&base| !self.carries(id, base)).or(self[id].base);
        let table = &mut self.tables[id.0];
        (table.defined, table.base) = (axis, base);
        let own = table.axis();
        let off_axis = |point: Point| (point - own.point).cross(&own.direction).norm();
        off_axis(axis.point).max(off_axis(axis.point + axis.direction * 100.0)) <= AXIS_AGREEMENT
    }

    pub(crate) fn turn_to(&mut self, id: TableId, angle: f64) {
        self.tables[id.0].angle = angle;
        self.part_poses = self.poses_on(id);
    }

    pub(crate) fn axes_at_zero(&self) -> Vec<Axis> {
        self.tables.iter().map(Table::axis).collect()
    }

    pub(super) fn are_at_zero(&self) -> bool {
        self.tables.iter().all(|table| table.angle == 0.0)
    }

    /// The nearest table over which `point` lies, within the radius of its load.
    pub(super) fn holding(&self, point: &Point) -> Option<TableId> {
        let holds =
            |id: TableId| self[id].axis().placed(&self.pose(id)).distance_to(point) < self[id].config.load_radius;
        self.nearest(point, holds)
    }

    /// Whether something within `reach` of `point` could be in a table's load. Where that is not given, anything could.
    pub(super) fn may_carry(&self, point: &Point, reach: f64) -> bool {
        self.ids().any(|id| {
            let (radius, axis) = (self[id].config.load_radius, self[id].axis().placed(&self.pose(id)));
            radius == 0.0 || axis.distance_to(point) < radius + reach
        })
    }

    /// The table that a body rides whose middle is here: the one that holds that, else the nearest of those whose load
    /// is not given.
    pub(super) fn under(&self, middle: &Point) -> Option<TableId> {
        let is_unsized = |id: TableId| self.chain(self.last_on(id)).all(|own| self[own].config.load_radius == 0.0);
        self.holding(middle).or_else(|| self.nearest(middle, is_unsized)).map(|id| self.last_on(id))
    }

    fn nearest(&self, point: &Point, counts: impl Fn(TableId) -> bool) -> Option<TableId> {
        let distance = |id: &TableId| (point - self.pose(*id) * self[*id].axis().point).norm();
        self.ids().filter(|&id| counts(id)).min_by(|a, b| distance(a).total_cmp(&distance(b)))
    }

    /// The part rides the last table of a cascade.
    fn last_on(&self, id: TableId) -> TableId {
        self.ids().filter(|&other| self.carries(id, other)).max_by_key(|&other| self.chain(other).count()).unwrap_or(id)
    }

    fn poses_on(&self, id: TableId) -> (Pose, Pose) {
        let last = self.last_on(id);
        (self.compose(last, |table| table.defined), self.compose(last, Table::real_axis))
    }

    /// The placement of what rides `stand` if the axes were as defined, and as they are in the simulator.
    pub(crate) fn poses_of(&self, stand: Stand) -> (Pose, Pose) {
        match stand {
            Stand::Part => self.part_poses,
            Stand::Table(id) => self.poses_on(id),
            Stand::Bed => Default::default(),
        }
    }

    /// As the cell file gives them.
    pub(crate) fn loads(&self) -> Vec<Load> {
        let load = |Table { config, .. }: &Table| Load {
            center: config.center.map(Point::from),
            axis: config.axis.map(|axis| Vector::from(axis).normalize()),
            radius: config.load_radius,
            height: config.load_height,
        };
        self.tables.iter().map(load).collect()
    }

    /// Whether turning `id` moves `other`. A table moves itself.
    pub(super) fn carries(&self, id: TableId, other: TableId) -> bool {
        self.chain(other).any(|below| below == id)
    }

    /// The placement of what rides on a table.
    pub(super) fn pose(&self, id: TableId) -> Pose {
        self.compose(id, Table::turning_axis)
    }

    /// A table's axis where it is now.
    pub(super) fn axis(&self, id: TableId) -> Axis {
        self[id].turning_axis().placed(&self.pose(id))
    }

    /// The same for the simulator's misplaced axis.
    pub(super) fn real_axis(&self, id: TableId) -> Axis {
        self[id].real_axis().placed(&self.compose(id, Table::real_axis))
    }

    /// The cylinder that holds a table's load, where it is now.
    pub(super) fn load(&self, id: TableId) -> Option<Solid> {
        let (config, axis) = (&self[id].config, self[id].axis().placed(&self.pose(id)));
        (config.load_radius > 0.0)
            .then(|| Solid::cylinder(axis.point, axis.direction * config.load_height, config.load_radius))
    }

    /// A table, the one that it rides on, and so on down.
    fn chain(&self, id: TableId) -> impl Iterator<Item = TableId> {
        std::iter::successors(Some(id), |&id| self[id].base)
    }

    fn compose(&self, id: TableId, axis: impl Fn(&Table) -> Axis) -> Pose {
        self.chain(id).fold(Pose::identity(), |above, id| axis(&self[id]).turn(self[id].angle) * above)
    }
}

impl std::ops::Index<TableId> for Tables {
    type Output = Table;

    fn index(&self, id: TableId) -> &Table {
        &self.tables[id.0]
    }
}

impl std::ops::IndexMut<TableId> for Tables {
    fn index_mut(&mut self, id: TableId) -> &mut Table {
        &mut self.tables[id.0]
    }
}
