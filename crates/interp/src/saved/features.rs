//! Features, to and from their saved layout.

use std::rc::Rc;

use super::machine::{from_motion, to_motion};
use super::{Savable, Unreadable, format1 as stored};
use crate::features::{
    Ends, Feature, Form, Geometry, Hit, Level, Nominal, Notation, Patch, Shared, Side, SurfacePoint,
};

/// Converts both ways between an enum and its stored twin. The variants after `;` hold a list of surface points.
macro_rules! twin_enums {
    ($name:ident: $($variant:ident $({ $($field:ident),+ })?),+ $(; $($listing:ident),+)?) => {
        twin_enums!(@from $name, stored::$name, $($variant $({ $($field),+ })?),+ $(; $($listing),+)?);
        twin_enums!(@from stored::$name, $name, $($variant $({ $($field),+ })?),+ $(; $($listing),+)?);
    };
    (@from $from:ty, $to:ty, $($variant:ident $({ $($field:ident),+ })?),+ $(; $($listing:ident),+)?) => {
        impl From<$from> for $to {
            fn from(value: $from) -> Self {
                type Other = $from;
                match value {
                    $(Other::$variant $({ $($field),+ })? => Self::$variant $({ $($field: $field.into()),+ })?,)+
                    $($(Other::$listing { points } => Self::$listing { points: points.iter().map(Into::into).collect() },)+)?
                }
            }
        }
    };
}

twin_enums!(Side: Inner, Outer);
twin_enums!(Ends: Round, Flat, Open);
twin_enums!(Shared: Axis, Plane, Center);
twin_enums!(Form:
    Point,
    EdgePoint,
    Line { length },
    Plane,
    Circle { diameter },
    Arc { radius, start, sweep },
    Ellipse { major, minor, by_minor },
    Slot { ends, length, width },
    Sphere { diameter, latitude },
    Cylinder { diameter, length },
    Cone { angle },
    Torus { major, minor },
    ParallelPlanes { width },
    SymmetricPlanes { width, draft },
    ElongatedCylinder { size, radius, length },
    Prism { widths },
    CylinderSegment { radius, length, sweep },
    ConeSegment { radii, length, sweep },
    SphereSegment { radius, patch },
    TorusSegment { major, minor, patch },
    Revolution { profile },
    Pattern { members },
    Compound { shared, members },
    Object { parameters };
    Curve, Surface
);

impl From<Patch> for stored::Patch {
    fn from(Patch { latitude, longitude }: Patch) -> Self {
        Self { latitude, longitude }
    }
}

impl From<stored::Patch> for Patch {
    fn from(stored::Patch { latitude, longitude }: stored::Patch) -> Self {
        Self { latitude, longitude }
    }
}

impl From<&SurfacePoint> for stored::SurfacePoint {
    fn from(place: &SurfacePoint) -> Self {
        Self { point: place.point.into(), normal: place.normal.into() }
    }
}

impl From<&stored::SurfacePoint> for SurfacePoint {
    fn from(place: &stored::SurfacePoint) -> Self {
        Self { point: place.point.into(), normal: place.normal.into() }
    }
}

impl From<&Geometry> for stored::Geometry {
    fn from(geometry: &Geometry) -> Self {
        Self {
            form: geometry.form.clone().into(),
            side: geometry.side.map(Into::into),
            point: geometry.point.into(),
            direction: geometry.direction.into(),
            secondary: geometry.secondary.into(),
        }
    }
}

impl From<stored::Geometry> for Geometry {
    fn from(geometry: stored::Geometry) -> Self {
        Self {
            form: geometry.form.into(),
            side: geometry.side.map(Into::into),
            point: geometry.point.into(),
            direction: geometry.direction.into(),
            secondary: geometry.secondary.into(),
        }
    }
}

impl From<&Hit> for stored::Hit {
    fn from(hit: &Hit) -> Self {
        Self {
            center: hit.center.into(),
            radius: hit.radius,
            normal: hit.normal.into(),
            surface: hit.surface.into(),
            target: (&hit.target).into(),
        }
    }
}

impl From<&stored::Hit> for Hit {
    fn from(hit: &stored::Hit) -> Self {
        Self {
            center: hit.center.into(),
            radius: hit.radius,
            normal: hit.normal.into(),
            surface: hit.surface.into(),
            target: (&hit.target).into(),
        }
    }
}

impl From<&Nominal> for stored::Nominal {
    fn from(nominal: &Nominal) -> Self {
        Self {
            geometry: (&nominal.geometry).into(),
            notation: stored::Notation { polar: nominal.notation.polar, long: nominal.notation.long },
            blank: nominal.blank,
            bounds: nominal.bounds.iter().map(Into::into).collect(),
            bound_by: nominal.bound_by.clone(),
        }
    }
}

impl From<stored::Nominal> for Nominal {
    fn from(nominal: stored::Nominal) -> Self {
        Self {
            geometry: nominal.geometry.into(),
            notation: Notation { polar: nominal.notation.polar, long: nominal.notation.long },
            blank: nominal.blank,
            bounds: nominal.bounds.iter().map(Into::into).collect(),
            bound_by: nominal.bound_by,
        }
    }
}

impl Savable for Feature {
    type Record = stored::Feature;

    fn to_record(&self) -> stored::Feature {
        stored::Feature {
            label: self.label.clone(),
            nominal: (&*self.nominal).into(),
            nominal_frame: to_motion(&self.nominal_frame),
            actual_frame: to_motion(&self.actual_frame),
            actual: (&self.actual).into(),
            hits: self.hits.iter().map(Into::into).collect(),
            level: self.level.map(|level| stored::Level { up: level.up.into(), height: level.height }),
            form: self.form,
            buffered: self.buffered,
            members: self.members.iter().map(|member| member.to_record()).collect(),
            reach: self.reach.clone(),
            carriages: self.carriages.clone(),
            line: self.line,
        }
    }

    fn from_record(record: stored::Feature) -> Result<Self, Unreadable> {
        let members = record.members.into_iter().map(|member| Self::from_record(member).map(Rc::new));
        Ok(Self {
            label: record.label,
            nominal: Rc::new(record.nominal.into()),
            nominal_frame: from_motion(record.nominal_frame),
            actual_frame: from_motion(record.actual_frame),
            actual: record.actual.into(),
            hits: record.hits.iter().map(Into::into).collect(),
            level: record.level.map(|level| Level { up: level.up.into(), height: level.height }),
            form: record.form,
            algorithm: Default::default(),
            buffered: record.buffered,
            members: members.collect::<Result<_, _>>()?,
            reach: record.reach,
            carriages: record.carriages,
            line: record.line,
            slot: Default::default(),
        })
    }
}
