//! What rides which table.
//!
//! Separate tables each have a part space of their own. A feature or a coordinate system is kept in that of the table that
//! it rides, and is seen from that of the active system.

use nalgebra::{Point3, Vector3};

use super::Table;
use crate::engine::{Context, Outcome};
use crate::frames::Frames;
use crate::{Stand, TableId};

/// A load holds what lies within this many millimetres of it.
const ON_THE_LOAD: f64 = 1e-3;

/// Where one stand has taken what rides it. Each motion is known by `ROTDEF` (nominal) and by calibration (actual).
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Turned {
    /// From its part space to the machine. `ROTNUL` leaves it as it is.
    pub mount: Frames,
    /// How its part has really moved since the job began.
    pub carried: Frames,
}

/// Where the tables have taken the parts.
#[derive(Clone, Debug, Default)]
pub(crate) struct Tables {
    /// What the active coordinate system rides.
    pub active: Stand,
    part: Turned,
    /// A separate table is like `part` until it first turns.
    separate: Vec<(TableId, Turned)>,
}

impl Tables {
    pub(crate) fn of(&self, stand: Stand) -> Turned {
        match stand {
            Stand::Bed => Turned::default(),
            _ => self.separate.iter().find(|(id, _)| Stand::Table(*id) == stand).map_or(self.part, |(_, own)| *own),
        }
    }

    pub(crate) fn change(&mut self, stand: Stand, change: impl Fn(&mut Turned)) {
        let mut turned = self.of(stand);
        change(&mut turned);
        let Stand::Table(id) = stand else { return self.part = turned };
        self.separate.retain(|(other, _)| *other != id);
        self.separate.push((id, turned));
    }

    /// From the part space of the active coordinate system to the machine.
    pub(crate) fn mount(&self) -> Frames {
        self.of(self.active).mount
    }

    /// From the part space of one stand to that of another.
    pub(crate) fn between(&self, from: Stand, to: Stand) -> Frames {
        if from == to { Frames::default() } else { self.of(to).mount.inverse() * self.of(from).mount }
    }
}

/// A table that the program has defined, where it is now.
struct Place {
    stand: Stand,
    center: Point3<f64>,
    axis: Vector3<f64>,
    radius: f64,
    height: f64,
}

impl Place {
    fn holds(&self, point: &Point3<f64>) -> bool {
        let arm = point - self.center;
        self.radius > 0.0
            && arm.cross(&self.axis).norm() <= self.radius + ON_THE_LOAD
            && (-ON_THE_LOAD..=self.height + ON_THE_LOAD).contains(&arm.dot(&self.axis))
    }
}

/// The tables, for telling what stands on them.
pub(crate) struct Stands(Vec<Place>);

impl Stands {
    pub(crate) fn of(cx: &Context) -> Outcome<Self> {
        let mut places = vec![];
        for name in &cx.setup().tables {
            let Some(table) = cx.find::<Table>(&name.to_uppercase().into())? else { continue };
            let (base, load) = (table.base_pose(cx)?.nominal, cx.job.loads.borrow().get(table.id.0).copied());
            let load = load.unwrap_or_default();
            places.push(Place {
                stand: table.stand(cx)?,
                center: base * load.center.unwrap_or(table.nominal.center),
                axis: base * load.axis.unwrap_or(table.nominal.direction),
                radius: load.radius,
                height: load.height,
            });
        }
        Ok(Self(places))
    }

    /// The table whose load holds this point of the machine.
    pub(crate) fn holding(&self, point: &Point3<f64>) -> Option<Stand> {
        self.0.iter().find(|place| place.holds(point)).map(|place| place.stand)
    }

    /// The point of a load's top above one that it holds; any other point itself.
    pub(crate) fn on_top_of_load(&self, point: Point3<f64>) -> Point3<f64> {
        let top = |place: &Place| point + place.axis * (place.height - place.axis.dot(&(point - place.center)));
        self.0.iter().find(|place| place.holds(&point)).map_or(point, top)
    }

    /// That table, else the nearest.
    pub(crate) fn at(&self, point: &Point3<f64>) -> Stand {
        let nearest = || self.0.iter().min_by(|a, b| (a.center - point).norm().total_cmp(&(b.center - point).norm()));
        self.holding(point).or_else(|| nearest().map(|place| place.stand)).unwrap_or_default()
    }
}

impl Context {
    pub(crate) fn tables(&self) -> &Tables {
        &self.modal.probing.tables
    }

    /// Whether its tables could be separate.
    pub(crate) fn has_several_tables(&self) -> bool {
        self.setup().tables.len() > 1
    }

    /// What a point of the part space of `stand` rides.
    pub(crate) fn stand_at(&self, stand: Stand, point: &Point3<f64>) -> Outcome<Stand> {
        if !self.has_several_tables() {
            return Ok(Stand::Part);
        }
        Ok(Stands::of(self)?.at(&(self.tables().of(stand).mount.actual * point)))
    }

    /// What brings something at `point` of the part space of `stand` into the active system's. `None` if it is there.
    ///
    /// What was made before the tables were defined, or in another job, has no table yet, and rides the one that it is on.
    pub(crate) fn change_of_view(&self, stand: Stand, point: &Point3<f64>) -> Option<Frames> {
        if !self.has_several_tables() {
            return None;
        }
        let stand = if stand == Stand::Part { self.stand_at(stand, point).ok()? } else { stand };
        (stand != self.tables().active).then(|| self.tables().between(stand, self.tables().active))
    }
}
