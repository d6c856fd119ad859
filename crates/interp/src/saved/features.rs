//! Features, to and from their saved layout.

use std::rc::Rc;

use tandem_metrology::Algorithm;

use super::machine::{from_motion, to_motion};
use super::{Savable, Unreadable, format1 as stored, format2};
use crate::features::{
    Ends, Evidence, Feature, Fixes, Form, Geometry, Hit, Nominal, Notation, Patch, Shared, Side, SurfacePoint,
};
use crate::measurement::fixes_of;

/// Converts both ways between an enum and its stored twin. The variants after `;` hold a list of surface points.
macro_rules! twin_enums {
    ($format:ident::$name:ident: $($variant:ident $({ $($field:ident),+ })?),+ $(; $($listing:ident),+)?) => {
        twin_enums!(@from $name, $format::$name, $($variant $({ $($field),+ })?),+ $(; $($listing),+)?);
        twin_enums!(@from $format::$name, $name, $($variant $({ $($field),+ })?),+ $(; $($listing),+)?);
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

twin_enums!(format2::Algorithm: LeastSquares, MinimumZone, MaximumInscribed, MinimumCircumscribed);
twin_enums!(stored::Side: Inner, Outer);
twin_enums!(stored::Ends: Round, Flat, Open);
twin_enums!(stored::Shared: Axis, Plane, Center);
twin_enums!(stored::Form:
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
            // A `G()` does not outlast its job, so what was constructed on one comes back as the point that it is.
            geom: None,
        }
    }
}

impl From<&Evidence> for format2::Evidence {
    fn from(evidence: &Evidence) -> Self {
        let fixes = match evidence.fixes {
            Fixes::All => format2::Fixes::All,
            Fixes::Across(up) => format2::Fixes::Across(up.into()),
            Fixes::Along(normal) => format2::Fixes::Along(normal.into()),
        };
        Self {
            points: evidence.points.iter().map(Into::into).collect(),
            is_surface: evidence.is_surface,
            reach: evidence.reach.iter().map(Into::into).collect(),
            fixes: Some(fixes),
            has_depth: evidence.has_depth,
        }
    }
}

fn evidence_of(record: format2::Evidence, actual: &Geometry, hits: &[Hit]) -> Evidence {
    Evidence {
        points: record.points.iter().map(Into::into).collect(),
        is_surface: record.is_surface,
        reach: record.reach.iter().map(Into::into).collect(),
        fixes: match record.fixes {
            Some(format2::Fixes::All) => Fixes::All,
            Some(format2::Fixes::Across(up)) => Fixes::Across(up.into()),
            Some(format2::Fixes::Along(normal)) => Fixes::Along(normal.into()),
            None => fixes_of(actual, hits),
        },
        has_depth: record.has_depth,
    }
}

impl Savable for Feature {
    type Record = format2::Feature;
    const FORMAT: u64 = 2;

    fn upgrade(first: serde_json::Value) -> serde_json::Result<format2::Feature> {
        serde_json::from_value::<stored::Feature>(first).map(Into::into)
    }

    fn to_record(&self) -> format2::Feature {
        format2::Feature {
            label: self.label.clone(),
            nominal: (&*self.nominal).into(),
            nominal_frame: to_motion(&self.nominal_frame),
            actual_frame: to_motion(&self.actual_frame),
            actual: (&self.actual).into(),
            hits: self.hits.iter().map(Into::into).collect(),
            evidence: (&self.evidence).into(),
            algorithm: self.algorithm.map(Into::into),
            form: self.form,
            buffered: self.buffered,
            members: self.members.iter().map(|member| member.to_record()).collect(),
            carriages: self.carriages.clone(),
            line: self.line,
        }
    }

    fn from_record(record: format2::Feature) -> Result<Self, Unreadable> {
        let members = record.members.into_iter().map(|member| Self::from_record(member).map(Rc::new));
        let (actual, hits): (Geometry, Vec<Hit>) = (record.actual.into(), record.hits.iter().map(Into::into).collect());
        Ok(Self {
            label: record.label,
            nominal: Rc::new(record.nominal.into()),
            nominal_frame: from_motion(record.nominal_frame),
            actual_frame: from_motion(record.actual_frame),
            evidence: evidence_of(record.evidence, &actual, &hits),
            actual,
            hits,
            form: record.form,
            algorithm: record.algorithm.map(Into::into),
            buffered: record.buffered,
            members: members.collect::<Result<_, _>>()?,
            carriages: record.carriages,
            line: record.line,
            slot: Default::default(),
            stand: Default::default(),
            made_at: Default::default(),
        })
    }
}
