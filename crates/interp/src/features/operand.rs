//! A feature that a statement refers to, in the active coordinate system.

use std::ops::Range;
use std::rc::Rc;

use nalgebra::{Point3, Vector3};
use tandem_dmis::label::{IndexedFeature, PointRange};
use tandem_dmis::{Label, LabelKind};
use tandem_record::Code;

use super::{Feature, Form, Geometry, Hit, InDmis, Located, Nominal};
use crate::engine::{Context, Fault, Outcome};

/// `F()` or `FA()`, with all its numbers in the active coordinate system.
pub(crate) struct Operand {
    /// As the program writes it, for messages.
    pub label: String,
    pub geometry: Geometry,
    /// Where it is drawn; for `F()` the same as `geometry`.
    pub drawn: Geometry,
    /// `None` for `F()`.
    pub feature: Option<Rc<Feature>>,
}

impl Operand {
    pub(crate) fn read(cx: &Context, label: &Label) -> Outcome<Self> {
        let name = cx.name(label)?;
        if label.kind != LabelKind::F {
            return Ok(Self::actual(cx, cx.get(&name)?));
        }
        let geometry = cx.get::<Nominal>(&name)?.geometry.clone();
        Ok(Self { label: format!("F({name})"), drawn: geometry.clone(), geometry, feature: None })
    }

    /// Reads a label that may select one point of a feature, which then counts as a point feature.
    pub(crate) fn read_indexed(cx: &Context, label: &IndexedFeature) -> Outcome<Self> {
        let Some(points) = &label.points else { return Self::read(cx, label) };
        let [hit] = selected_hits(cx, label, points)?[..] else {
            return Err(Fault::bad_value("this takes one point of a feature, not a range of them"));
        };
        let point = if cx.modal.probing.compensate { hit.contact() } else { hit.center };
        let drawn = Geometry::new(Form::Point, hit.target.point, hit.target.normal);
        let label = format!("{}({})[n]", label.kind.prefix(), cx.name(label)?);
        Ok(Self { label, geometry: Geometry::new(Form::Point, point, hit.normal), drawn, feature: None })
    }

    pub(crate) fn actual(cx: &Context, feature: Rc<Feature>) -> Self {
        let feature = feature.seen(cx).map_or(feature, Rc::new);
        let frames = cx.frames();
        Self {
            label: format!("FA({})", feature.label),
            geometry: feature.actual.transformed(&frames.actual.inverse()),
            drawn: feature.drawn().transformed(&frames.nominal.inverse()),
            feature: Some(feature),
        }
    }

    pub(crate) fn point(&self) -> Outcome<Point3<f64>> {
        self.geometry.as_point().ok_or_else(|| self.is_not("a point"))
    }

    /// As [`point`](Self::point); but as other systems do, it takes a line or a plane for its middle.
    pub(crate) fn middle(&self, cx: &Context) -> Outcome<Point3<f64>> {
        if self.geometry.as_point().is_some() || self.geometry.as_line().or(self.geometry.as_plane()).is_none() {
            return self.point();
        }
        cx.warn(Code::Vendor, format!("the standard gives {} no point; its middle is used", self.label));
        Ok(self.geometry.center())
    }

    pub(crate) fn line(&self) -> Outcome<Located> {
        self.geometry.as_line().ok_or_else(|| self.is_not("a line"))
    }

    /// Its plane; for an outline, the one that it lies in.
    pub(crate) fn plane(&self) -> Outcome<Located> {
        let Geometry { form, point, direction, .. } = &self.geometry;
        self.geometry
            .as_plane()
            .or(form.is_outline().then_some((*point, *direction)))
            .ok_or_else(|| self.is_not("a plane"))
    }

    /// The normal or axis of a feature that has one.
    pub(crate) fn direction(&self) -> Outcome<Vector3<f64>> {
        match self.geometry.form {
            Form::Surface { .. } | Form::Object { .. } => Err(self.is_not("a direction")),
            _ => Ok(self.geometry.direction),
        }
    }

    /// Its hits, of which it must have some.
    pub(crate) fn hits(&self, cx: &Context) -> Outcome<Vec<Hit>> {
        let feature = self.feature.as_ref().filter(|feature| !feature.hits.is_empty());
        let feature =
            feature.ok_or_else(|| Fault::new(Code::Type, format!("{} has no measured points", self.label)))?;
        Ok(feature.hits.iter().map(in_active_system(cx, feature)).collect())
    }

    /// The fault of using it where the statement needs `wanted`.
    pub(crate) fn is_not(&self, wanted: &str) -> Fault {
        Fault::wrong_type(format!("{} is a {}, which does not give {wanted}", self.label, self.geometry.form.word()))
    }
}

/// Brings a feature's hits, and their targets too, into the active coordinate system.
fn in_active_system(cx: &Context, feature: &Feature) -> impl Fn(&Hit) -> Hit + use<> {
    let to_active = cx.frames().inverse();
    let drawing = to_active.nominal * feature.nominal_frame;
    move |hit| Hit { target: hit.target.transformed(&drawing), ..hit.transformed(&to_active.actual) }
}

/// The places in `feature.hits` that `[n]` or `[n,m]` selects.
pub(super) fn hit_range(cx: &Context, feature: &Feature, points: &PointRange) -> Outcome<Range<usize>> {
    let first = cx.integer(&points.first)?;
    let last = points.last.as_ref().map_or(Ok(first), |last| cx.integer(last))?;
    let count = feature.hits.len();
    if first < 1 || last < first || last as usize > count {
        let message = format!("FA({}) has {count} points, so points {first} to {last} do not exist", feature.label);
        return Err(Fault::bad_value(message));
    }
    Ok(first as usize - 1..last as usize)
}

/// The hits of `FA()[n,m]`, or the targets of `F()[n,m]` as hits of a tip without size, in the active coordinate system.
pub(crate) fn selected_hits(cx: &Context, label: &Label, points: &PointRange) -> Outcome<Vec<Hit>> {
    let feature = cx.get::<Feature>(&cx.name(label)?)?;
    let actual = in_active_system(cx, &feature);
    let read = |hit: &Hit| if label.kind == LabelKind::F { Hit::at(hit.target) } else { actual(hit) };
    Ok(feature.hits[hit_range(cx, &feature, points)?].iter().map(read).collect())
}
