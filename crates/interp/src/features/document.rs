//! Features in the result document.

use nalgebra::{Isometry3, Vector3};
use tandem_record as record;

use super::{Feature, Form, Geometry, InDmis, Side};
use crate::engine::Context;

/// The most hits of one feature that the document shows. A scan's are thinned evenly.
const MOST_POINTS: usize = 4096;

impl Feature {
    /// Puts it into the result document, in the active coordinate system.
    pub(crate) fn report(&self, cx: &Context) {
        let frame = cx.frames().actual;
        let to_active = frame.inverse();
        let shown = self.hits.iter().step_by(self.hits.len().div_ceil(MOST_POINTS).max(1));
        let feature = || record::Feature {
            label: self.label.clone(),
            kind: self.actual.form.word().into(),
            line: self.line,
            carriages: self.carriages.clone(),
            hits: self.hits.len() as u32,
            nominal: numbers(&self.nominal.geometry),
            actual: record::Geometry { form: self.form, ..numbers(&self.actual.transformed(&to_active)) },
            inner: self.actual.side.map(|side| side == Side::Inner),
            frame: Some(placement(&frame)),
            points: shown.map(|hit| (to_active * hit.surface).into()).collect(),
        };
        cx.emit_feature(&self.slot, feature);
    }
}

pub(crate) fn placement(frame: &Isometry3<f64>) -> record::Placement {
    let [x, z] = [Vector3::x(), Vector3::z()].map(|axis| (frame * axis).into());
    record::Placement { origin: frame.translation.vector.into(), x, z }
}

pub(crate) fn numbers(geometry: &Geometry) -> record::Geometry {
    let form = &geometry.form;
    let placed = record::Geometry {
        point: Some(geometry.point.into()),
        direction: Some(geometry.direction.into()),
        diameter: form.diameter(),
        width: form.width(),
        length: form.axial_length(),
        ..record::Geometry::default()
    };
    let oriented = record::Geometry { orientation: Some(geometry.secondary.into()), ..placed.clone() };
    match *form {
        Form::Object { .. } => record::Geometry::default(),
        Form::Sphere { .. } | Form::Surface { .. } => record::Geometry { direction: None, ..placed },
        Form::Cone { angle } => record::Geometry { angle: Some(angle.to_degrees()), ..placed },
        Form::Torus { minor, .. } => record::Geometry { minor_diameter: Some(minor), ..placed },
        Form::Line { .. } | Form::EdgePoint | Form::SphereSegment { .. } => oriented,
        Form::Slot { length, .. } | Form::ElongatedCylinder { size: length, .. } => {
            record::Geometry { length: Some(length), ..oriented }
        }
        Form::Ellipse { major, minor, .. } => {
            record::Geometry { diameter: Some(major), minor_diameter: Some(minor), ..oriented }
        }
        Form::TorusSegment { minor, .. } => record::Geometry { minor_diameter: Some(2.0 * minor), ..oriented },
        Form::Arc { start, sweep, .. } => {
            let towards = geometry.pose() * Vector3::new(start.cos(), start.sin(), 0.0);
            record::Geometry { angle: Some(sweep.to_degrees()), orientation: Some(towards.into()), ..placed }
        }
        Form::CylinderSegment { sweep, .. } => record::Geometry { angle: Some(sweep.to_degrees()), ..oriented },
        Form::ConeSegment { radii: [start, end], length, .. } => {
            let angle = 2.0 * (end - start).abs().atan2(length).to_degrees();
            record::Geometry { angle: Some(angle), diameter: Some(2.0 * start), ..oriented }
        }
        Form::SymmetricPlanes { draft, .. } => record::Geometry { angle: Some(2.0 * draft.to_degrees()), ..oriented },
        Form::Prism { widths } => record::Geometry { width: Some(widths[0]), length: Some(widths[1]), ..oriented },
        _ => placed,
    }
}
