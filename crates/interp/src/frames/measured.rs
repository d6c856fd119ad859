//! Looking up a feature beside its drawing, in the active coordinate system.

use tandem_dmis::{Label, LabelKind};
use tandem_gdt::{Measured, Source, unit};
use tandem_metrology::{Element, Error};
use tandem_record::{Code, Name};

use super::datums;
use crate::engine::{Context, Fault, Outcome};
use crate::features::{Feature, Form, Hit, Nominal, SurfacePoint};

/// The fault of geometry that gives no answer for `subject`.
pub(crate) fn degenerate(subject: &str, error: &Error) -> Fault {
    let code = if matches!(error, Error::Unsuitable(_)) { Code::Type } else { Code::Degenerate };
    Fault::new(code, format!("{subject}: {error}"))
}

impl Context {
    /// `F()`, `FA()` or `DAT()`.
    pub(crate) fn measured(&self, label: &Label) -> Outcome<Measured> {
        self.measured_by_name(label.kind, &self.name(label)?)
    }

    pub(crate) fn measured_by_name(&self, kind: LabelKind, name: &Name) -> Outcome<Measured> {
        match kind {
            LabelKind::F => Ok(Measured::nominal(name.clone(), self.get::<Nominal>(name)?.geometry.clone())),
            LabelKind::Dat => datums::read(self, name),
            _ => Ok(self.beside_its_drawing(&*self.get(name)?)),
        }
    }

    /// Its actual comes by the `DA()` chain, and its drawing by the `D()` chain from the system in which it was made.
    pub(super) fn beside_its_drawing(&self, feature: &Feature) -> Measured {
        let seen = feature.seen(self);
        let feature = seen.as_ref().unwrap_or(feature);
        let to_active = self.frames().inverse();
        let (drawing, part) = (to_active.nominal * feature.nominal_frame, to_active.actual * feature.actual_frame);
        let actual = feature.actual.transformed(&to_active.actual);
        // A feature that was taught on the part has no drawing but itself.
        let taught = || actual.transformed(&part.inverse());
        let mut numbers = if feature.nominal.blank { taught() } else { feature.nominal.geometry.clone() };
        // A free form that lists no points is drawn by the targets of its touches.
        if let Form::Curve { points } | Form::Surface { points } = &mut numbers.form
            && points.is_empty()
        {
            *points = feature.hits.iter().map(|hit| hit.target).collect();
        }
        let mut evidence = feature.evidence.transformed(&to_active.actual);
        let on_surface =
            |hit: &Hit| SurfacePoint { point: hit.surface, normal: hit.normal }.transformed(&to_active.actual);
        evidence.points.extend(feature.hits.iter().map(on_surface));
        let bound = |plane: &SurfacePoint| Element::Plane(plane.point, unit(plane.normal)).transformed(&part);
        Measured {
            name: feature.label.clone(),
            feature: feature.label.clone(),
            place: feature.nominal_frame * feature.nominal.geometry.point,
            drawn: numbers.transformed(&drawing),
            numbers,
            actual,
            expected: part * drawing.inverse(),
            evidence,
            algorithm: feature.algorithm,
            bounds: feature.nominal.bounds.iter().map(bound).collect(),
            members: feature.members.iter().map(|member| self.beside_its_drawing(member)).collect(),
            source: Source::Actual,
            sizes: vec![],
            controls: vec![],
        }
    }
}
