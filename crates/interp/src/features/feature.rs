//! Features as the interpreter keeps them.
//!
//! Actuals and hits are in *part space*: machine coordinates as they were before any table turned. A nominal is bare
//! numbers, read in whichever coordinate system is active when it is used (clause 5.3.2.3.1).

use std::rc::Rc;

use nalgebra::{Isometry3, Point3, Vector3};
use tandem_metrology::Algorithm;
use tandem_record::{Code, Name};

use super::{Evidence, Geometry, InDmis, SurfacePoint};
use crate::Stand;
use crate::engine::{Context, Fault, Outcome};
use crate::frames::Frames;
use crate::output::FeatureSlot;

/// How a nominal was written. Its actual is written the same way.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Notation {
    /// Its points were polar.
    pub polar: bool,
    /// It used the longer of its type's formats: an arc's four points, both walls of parallel planes, a sphere's pole.
    pub long: bool,
}

/// `F()`: a feature as drawn.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Nominal {
    pub geometry: Geometry,
    pub notation: Notation,
    /// A direction or a size was zero, as in programs taught on the part: the numbers say nothing about the feature.
    pub blank: bool,
    /// `BOUND` planes, in the nominal's own numbers. Each normal points to the side that is trimmed away.
    pub bounds: Vec<SurfacePoint>,
    /// The labels of those planes.
    pub bound_by: Vec<Name>,
    /// The `G()` of a `FEAT/GEOM`, which is otherwise a point.
    pub geom: Option<Name>,
}

/// One contact, in part space.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Hit {
    /// The ball's centre.
    pub center: Point3<f64>,
    /// The ball's radius; 0 for a non-contact sensor.
    pub radius: f64,
    /// Out of the material: as probed until the feature is fitted, then the fitted surface's.
    pub normal: Vector3<f64>,
    /// The point on the feature: the centre less the radius along the normal, or the centre itself under `PRCOMP/OFF`.
    pub surface: Point3<f64>,
    /// What was aimed at, in the nominal's own numbers.
    pub target: SurfacePoint,
}

/// `FA()`: a feature as measured, constructed or given.
#[derive(Clone, Debug)]
pub(crate) struct Feature {
    pub label: Name,
    /// Its `F()` when it was made. One that was given without an `F()` is its own nominal.
    pub nominal: Rc<Nominal>,
    /// From the nominal's numbers to part space, by the `D()` chain that was active when it was made.
    pub nominal_frame: Isometry3<f64>,
    /// The same by the `DA()` chain.
    pub actual_frame: Isometry3<f64>,
    /// In part space.
    pub actual: Geometry,
    /// What it was fitted to, after `GEOALG`'s elimination and filter. A best fit through points has them here too.
    pub hits: Vec<Hit>,
    /// What its touches show, in part space. It lists points only if it has borrowed them, and has no hits.
    pub evidence: Evidence,
    /// The range of the fit's residuals.
    pub form: Option<f64>,
    /// The `GEOALG` algorithm that the program had given for its type.
    pub algorithm: Option<Algorithm>,
    /// Whether `PTBUFF` was on.
    pub buffered: bool,
    /// The actuals that make up a pattern or a compound.
    pub members: Vec<Rc<Feature>>,
    pub carriages: Vec<Name>,
    /// The line that made it.
    pub line: u32,
    pub slot: FeatureSlot,
    /// Whose part space it is in.
    pub stand: Stand,
    /// Where that space lay in the machine when it was made.
    pub made_at: Isometry3<f64>,
}

/// What a fit or a construction gives.
pub(crate) struct Made {
    pub geometry: Geometry,
    pub hits: Vec<Hit>,
    /// The range of the fit's residuals.
    pub form: Option<f64>,
    pub evidence: Evidence,
}

impl Nominal {
    /// One that has no bounds, in the usual notation.
    pub(crate) fn plain(geometry: Geometry) -> Self {
        Self { geometry, notation: Notation::default(), blank: false, bounds: vec![], bound_by: vec![], geom: None }
    }
}

impl Made {
    /// A feature that no points were fitted to.
    pub(crate) fn exactly(geometry: Geometry) -> Self {
        Self { geometry, hits: vec![], form: None, evidence: Evidence::default() }
    }

    pub(crate) fn transformed(mut self, by: &Isometry3<f64>) -> Self {
        self.hits.iter_mut().for_each(|hit| *hit = hit.transformed(by));
        Self { geometry: self.geometry.transformed(by), evidence: self.evidence.transformed(by), ..self }
    }
}

impl Hit {
    /// A known point of a surface, as a tip without size would find it.
    pub(crate) fn at(target: SurfacePoint) -> Self {
        Self { center: target.point, radius: 0.0, normal: target.normal, surface: target.point, target }
    }

    /// Where the ball met the surface, whatever `PRCOMP` was.
    pub(crate) fn contact(&self) -> Point3<f64> {
        self.center - self.normal * self.radius
    }

    pub(crate) fn transformed(&self, by: &Isometry3<f64>) -> Self {
        Self { center: by * self.center, normal: by * self.normal, surface: by * self.surface, ..*self }
    }
}

impl Feature {
    /// What the present statement has made, in part space, with its nominal read in the active coordinate system.
    pub(crate) fn new(cx: &Context, label: Name, nominal: Rc<Nominal>, made: Made) -> Self {
        let frames = cx.frames();
        Self {
            label,
            algorithm: cx.modal.probing.fitting(nominal.geometry.form.word()).algorithm,
            buffered: cx.modal.probing.buffer,
            nominal,
            nominal_frame: frames.nominal,
            actual_frame: frames.actual,
            actual: made.geometry,
            hits: made.hits,
            evidence: made.evidence,
            form: made.form,
            members: vec![],
            carriages: vec![],
            line: cx.origin().line,
            slot: FeatureSlot::default(),
            stand: cx.tables().active,
            made_at: cx.tables().mount().actual,
        }
    }

    /// The same in the part space of `stand`, to which `change` leads. Its members stay in their own.
    fn moved(&self, stand: Stand, change: &Frames) -> Self {
        let by = &change.actual;
        Self {
            nominal_frame: change.nominal * self.nominal_frame,
            actual_frame: by * self.actual_frame,
            actual: self.actual.transformed(by),
            hits: self.hits.iter().map(|hit| hit.transformed(by)).collect(),
            evidence: self.evidence.transformed(by),
            made_at: self.made_at * by.inverse(),
            stand,
            ..self.clone()
        }
    }

    /// The same in the part space of the active coordinate system, unless it is there.
    pub(crate) fn seen(&self, cx: &Context) -> Option<Self> {
        cx.change_of_view(self.stand, &self.actual.center()).map(|change| self.moved(cx.tables().active, &change))
    }

    /// The same in the part space of the table that it rides, unless it is there.
    pub(crate) fn homed(&self, cx: &Context) -> Outcome<Option<Self>> {
        let stand = cx.stand_at(self.stand, &self.actual.center())?;
        let is_there = stand == self.stand || self.stand == Stand::Part && cx.tables().active != Stand::Part;
        Ok((!is_there).then(|| self.moved(stand, &cx.tables().between(self.stand, stand))))
    }

    /// Makes it the meaning of its label, and adds it to the result document.
    pub(crate) fn store(self, cx: &Context) -> Outcome {
        let Geometry { form, point, direction, secondary, .. } = &self.actual;
        let sizes = [form.diameter(), form.width(), form.axial_length(), self.form];
        let numbers = point.iter().chain(direction).chain(secondary).chain(sizes.iter().flatten());
        if !numbers.map(|number| number * number).sum::<f64>().is_finite() {
            return Err(Fault::new(
                Code::Degenerate,
                format!("what it is made from gives FA({}) no finite numbers", self.label),
            ));
        }
        let feature = Rc::new(self.homed(cx)?.unwrap_or(self));
        cx.define::<Self>(&feature.label, feature.clone())?;
        cx.job.history.borrow_mut().features.note(cx, &feature.label, || feature.clone());
        feature.seen(cx).as_ref().unwrap_or(&feature).report(cx);
        Ok(())
    }

    /// Where it is drawn, in part space.
    pub(crate) fn drawn(&self) -> Geometry {
        self.nominal.geometry.transformed(&self.nominal_frame)
    }
}
