//! Rotary tables: `ROTDEF`, `ROTAB` and `ROTSET` (clause 5.4.3).
//!
//! Features and coordinate systems are kept in part space, so turning a table changes none of them. It changes the
//! *mount*, which says where part space lies in the machine.

use std::f64::consts::{PI, TAU};
use std::rc::Rc;

use nalgebra::{Isometry3, Point3, UnitQuaternion, Vector3};
use tandem_dmis::Label;
use tandem_dmis::statement::{self as dmis, Angle, FrameUpdate, Sense, Turn, Way};
use tandem_record::{Code, Name, same_name};

use super::Stands;
use crate::Stand;
use crate::command::{Command, TableId};
use crate::engine::{Context, Definition, Fault, Labelled, Outcome};
use crate::features::{Operand, turn_between};
use crate::frames::Frames;
use crate::output::Line;
use crate::scanning;
use crate::sensors::TableCalibration;

/// A table that is this near to the angle of an `ABSL`, as one that has settled is, does not go the long way round.
const THERE_ALREADY: f64 = 0.05 * PI / 180.0;

/// A table's axis in machine coordinates, with every table at zero.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TableAxis {
    pub center: Point3<f64>,
    pub direction: Vector3<f64>,
}

/// `RT()`
#[derive(Clone, Debug)]
pub(crate) struct Table {
    pub id: TableId,
    pub nominal: TableAxis,
    pub calibration: Option<Rc<TableCalibration>>,
    /// The table that it rides on.
    pub base: Option<Name>,
    /// How far it has turned from its own zero, whatever `ROTSET` has said.
    pub turned: f64,
    /// What its counter would read, had it stopped just where it was sent. Turns count from here, so misses never add up.
    pub counter: f64,
    /// How far past that it came to rest.
    pub off_target: f64,
}

impl Labelled for Table {
    const KIND: &'static str = "RT";
}

impl Definition for Table {
    fn statement(&self, name: &Name, _: &Context) -> Outcome<Line> {
        let line = Line::labelled("RT", name, "ROTDEF").point(self.actual().center).direction(self.actual().direction);
        Ok(self.base.iter().fold(line, |line, base| line.label("RT", base)))
    }
}

impl TableAxis {
    fn turn(&self, angle: f64) -> Isometry3<f64> {
        Isometry3::rotation_wrt_point(UnitQuaternion::from_scaled_axis(self.direction * angle), self.center)
    }
}

impl Table {
    /// Its axis as calibrated; until then the nominal one.
    pub(crate) fn actual(&self) -> TableAxis {
        self.calibration.as_ref().map_or(self.nominal, |calibration| calibration.axis)
    }

    /// What its counter reads.
    pub(crate) fn reading(&self) -> f64 {
        self.counter + self.off_target
    }

    /// Where the tables under this one have taken it.
    pub(crate) fn base_pose(&self, cx: &Context) -> Outcome<Frames> {
        let (mut pose, mut below) = (Frames::default(), self.base.clone());
        while let Some(name) = below {
            let base = cx.get::<Self>(&name)?;
            pose = Frames { nominal: base.nominal.turn(base.turned), actual: base.actual().turn(base.turned) } * pose;
            below = base.base.clone();
        }
        Ok(pose)
    }

    /// What its part rides.
    pub(crate) fn stand(&self, cx: &Context) -> Outcome<Stand> {
        match &self.base {
            _ if !cx.has_several_tables() => Ok(Stand::Part),
            Some(base) => cx.get::<Self>(base)?.stand(cx),
            None => Ok(Stand::Table(self.id)),
        }
    }

    /// The motion in the machine of whatever rides it, when it turns by `angle` from where it stands.
    pub(crate) fn motion(&self, base: &Frames, angle: f64) -> Frames {
        *base * Frames { nominal: self.nominal.turn(angle), actual: self.actual().turn(angle) } * base.inverse()
    }

    /// Notes that it has turned. With `update`, the coordinate systems go with it.
    pub(crate) fn advance(&self, cx: &mut Context, name: &Name, by: f64, update: bool) -> Outcome {
        let motion = self.motion(&self.base_pose(cx)?, by);
        let (stand, stands) = (self.stand(cx)?, Stands::of(cx)?);
        cx.set_modal(|modal| {
            let tables = &mut modal.probing.tables;
            // A system that was made before the tables were defined has not been given one.
            if tables.active == Stand::Part {
                tables.active = stands.at(&modal.frames.origin(&tables.mount()));
            }
            tables.change(stand, |turned| {
                turned.carried = (motion * turned.carried).renormalized();
                if update {
                    turned.mount = (motion * turned.mount).renormalized();
                }
            });
        });
        cx.define(name, Self { turned: self.turned + by, counter: within_a_turn(self.counter + by), ..self.clone() })
    }
}

/// An angle from 0 up to a full turn, where rounding cannot turn 0 into a full turn.
fn within_a_turn(angle: f64) -> f64 {
    Some(angle.rem_euclid(TAU)).filter(|angle| (1e-9..TAU - 1e-9).contains(angle)).unwrap_or(0.0)
}

pub(crate) async fn rotdef(cx: &mut Context, statement: &dmis::Rotdef) -> Outcome {
    let name = cx.name(&statement.label)?;
    let Some(id) = cx.setup().tables.iter().position(|table| same_name(table, &name)).map(TableId) else {
        let fault = Fault::new(Code::Undefined, format!("the cell has no rotary table named {name}"));
        return Err(fault.help("add a [[table]] with this name to the cell file"));
    };
    let (center, axis) = (Point3::from(cx.offset(&statement.center)?), cx.direction(&statement.axis)?);
    let base = statement.parent.as_ref().map(|base| cx.name(base)).transpose()?;
    let mut below = base.clone();
    while let Some(next) = below {
        if next == name {
            return Err(Fault::bad_value(format!("RT({name}) cannot ride on itself")));
        }
        below = cx.get::<Table>(&next)?.base.clone();
    }
    let base_id = base.as_ref().map(|base| cx.get::<Table>(base)).transpose()?.map(|base| base.id);
    cx.issue(Command::DefineTable { table: id, center, axis, base: base_id }).await?;
    let start = cx.setup().table_angles.get(id.0).copied().unwrap_or(0.0);
    let earlier = cx.find::<Table>(&name)?;
    let (turned, counter, off_target) =
        earlier.map_or((start, start, 0.0), |earlier| (earlier.turned, earlier.counter, earlier.off_target));
    let nominal = TableAxis { center, direction: *axis };
    cx.define(&name, Table { id, nominal, calibration: None, base, turned, counter, off_target })?;
    cx.echo()
}

pub(crate) fn rotset(cx: &mut Context, table: &Label, angle: &Angle) -> Outcome {
    let name = cx.name(table)?;
    cx.define(&name, Table { counter: cx.angle(angle)?, ..Table::clone(&*cx.get(&name)?) })?;
    cx.echo()
}

pub(crate) async fn rotab(cx: &mut Context, statement: &dmis::Rotab) -> Outcome {
    scanning::end_scan(cx).await?;
    let name = cx.name(&statement.table)?;
    let table: Rc<Table> = cx.get(&name)?;
    let (by, update) = match &statement.turn {
        Turn::Relative { sense: Sense::Ccw, update, angle, .. } => (cx.angle(angle)?, *update),
        Turn::Relative { sense: Sense::Cw, update, angle, .. } => (-cx.angle(angle)?, *update),
        Turn::Absolute { way, update, angle, .. } => {
            let difference = cx.angle(angle)? - table.counter;
            let is_there = by_way(Way::Short, difference).abs() < THERE_ALREADY;
            (by_way(if is_there { Way::Short } else { *way }, difference), *update)
        }
        Turn::ToFeature { feature, update, way } => (by_way(*way, facing_the_stylus(cx, &table, feature)?), *update),
    };
    let allowed = match &statement.turn {
        Turn::Relative { slack, .. } | Turn::Absolute { slack, .. } => {
            slack.as_ref().map(|slack| cx.angle(slack)).transpose()?
        }
        Turn::ToFeature { .. } => None,
    };
    let stand = table.stand(cx)?;
    let before = cx.tables().of(stand).mount;
    let off_target = turn_as_sent(cx, &name, by, update != FrameUpdate::None).await?;
    if update == FrameUpdate::Origin {
        // The origin and the features have gone with the part; the axes go back to where they pointed.
        let back = cx.tables().of(stand).mount.inverse() * before;
        cx.set_modal(|modal| {
            if modal.probing.tables.active == stand {
                modal.frames.turn_axes(&back);
            }
        });
    }
    let mut lanes = std::iter::once(&*cx).chain(&cx.carriages);
    if update != FrameUpdate::None && !lanes.any(|lane| lane.tables().active == stand) {
        let message = format!("the active coordinate system does not ride table {name}, and stays where it is");
        cx.warn_of(
            Fault::new(Code::Assumed, message).help("a system rides the table that its origin is on, or nearest to"),
        );
    }
    let turns_the_machines = |lane: &Context| lane.tables().active == stand && lane.is_in_machine_system();
    if update != FrameUpdate::None && std::iter::once(&*cx).chain(&cx.carriages).any(turns_the_machines) {
        let message = format!("the machine's system is active, and turns with table {name} like any other");
        cx.warn_of(
            Fault::new(Code::Assumed, message).help("RECALL it before a move to a fixed place, such as for parking"),
        );
    }
    settle(cx, &name, off_target)?;
    if let Some(allowed) = allowed.filter(|allowed| off_target.abs() > allowed.abs()) {
        let [off, allowed] = [off_target, allowed].map(|angle| angle.abs().to_degrees());
        let message = format!("table {name} came to rest {off:.4}° from its angle, and FZ allows {allowed:.4}°");
        return Err(Fault::new(Code::Machine, message).help("have the table's drive checked, or allow more with FZ"));
    }
    cx.echo()
}

/// The turn that goes the given way to where a counter-clockwise turn by `angle` would end.
fn by_way(way: Way, angle: f64) -> f64 {
    let angle = within_a_turn(angle);
    let clockwise = if way == Way::Short { angle > PI + 1e-9 } else { way == Way::Cw && angle > 0.0 };
    if clockwise { angle - TAU } else { angle }
}

/// Turns a table, right-handed about its axis.
pub(crate) async fn turn(cx: &mut Context, name: &Name, by: f64, update: bool) -> Outcome {
    let off_target = turn_as_sent(cx, name, by, update).await?;
    settle(cx, name, off_target)
}

/// Turns a table, and takes it to have turned by just that much. Returns how far off it really is.
async fn turn_as_sent(cx: &mut Context, name: &Name, by: f64, update: bool) -> Outcome<f64> {
    let table: Rc<Table> = cx.get(name)?;
    let reply = cx.issue(Command::Rotate { table: table.id, by, pace: cx.modal.probing.paces.table }).await?;
    table.advance(cx, name, by, update)?;
    Ok(reply.off_target())
}

/// The coordinate systems follow a table's miss under `ROTNUL` too, since the program counts on the angle that it named.
fn settle(cx: &mut Context, name: &Name, off_target: f64) -> Outcome {
    let sent: Rc<Table> = cx.get(name)?;
    if off_target == sent.off_target {
        return Ok(());
    }
    sent.advance(cx, name, off_target - sent.off_target, true)?;
    cx.define(name, Table { counter: sent.counter, off_target, ..Table::clone(&*cx.get(name)?) })
}

/// The counter-clockwise turn after which a feature faces the stylus.
fn facing_the_stylus(cx: &Context, table: &Table, feature: &Label) -> Outcome<f64> {
    let axis = table.base_pose(cx)?.actual * table.actual().direction;
    let facing = cx.tables().mount().actual * cx.frames().actual * Operand::read(cx, feature)?.direction()?;
    let shank = -crate::sensors::selected(cx)?.direction();
    if [facing, shank].iter().any(|vector| vector.cross(&axis).norm() < 1e-3) {
        return Err(Fault::new(
            Code::Degenerate,
            "the feature or the stylus points along the table's axis, so no angle aligns them",
        ));
    }
    Ok(turn_between(&axis, &facing, &shank))
}
