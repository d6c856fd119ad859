//! A measured point against CAD geometry, and `CONST/GEOM`.

use std::rc::Rc;

use nalgebra::{Isometry3, Point3};
use tandem_dmis::Label;
use tandem_record::{Code, Name};

use super::{Draft, Side, no_surface, point_on};
use crate::engine::{Context, Fault, Outcome};
use crate::features::{Feature, Fixes, Form, Hit, Made, Nominal, SurfacePoint};

/// A point that is further than this from its geometry, in millimetres, was hardly taken on it.
const FAR_OFF: f64 = 5.0;
/// From so far out along a point's vector, in millimetres, its face is seen as a ball would see it.
const STAND_OFF: f64 = 2.0;
/// Deviations that differ by more than this, in millimetres, are from different faces.
const OTHER_FACE: f64 = 0.02;
/// The cosine of 60 degrees.
const FACING: f64 = 0.5;

/// A measured point, in the active system.
///
/// A touch that was not square to the surface met it beside where its vector says, so its ball's centre tells better.
#[derive(Clone, Copy)]
pub(crate) struct Ball {
    center: Point3<f64>,
    radius: f64,
    side: Side,
}

impl Ball {
    fn of_hit(hit: &Hit) -> Self {
        Self { center: hit.center, radius: (hit.center - hit.surface).norm(), side: Side::Touched(hit.normal) }
    }

    /// Those of each hit of a free form, or else the one of `FA(name)`.
    pub(crate) fn all_of(cx: &Context, name: &Name) -> Outcome<Vec<Self>> {
        let (feature, to_active) = (cx.get::<Feature>(name)?, cx.frames().actual.inverse());
        if feature.actual.form.is_free() && !feature.hits.is_empty() {
            return Ok(feature.hits.iter().map(|hit| Self::of_hit(&hit.transformed(&to_active))).collect());
        }
        Ok(vec![Self::of(cx, name)?])
    }

    /// That of `FA(name)`. Any other feature than a point has only a centre.
    fn of(cx: &Context, name: &Name) -> Outcome<Self> {
        let (feature, to_active) = (cx.get::<Feature>(name)?, cx.frames().actual.inverse());
        if let (Form::Point, [hit]) = (&feature.actual.form, &feature.hits[..]) {
            return Ok(Self::of_hit(&hit.transformed(&to_active)));
        }
        let center =
            feature.actual.as_point().ok_or_else(|| Fault::wrong_type(format!("FA({name}) reduces to no point")))?;
        let side = match feature.actual.form {
            Form::Point => Side::Hinted(to_active * feature.actual.direction),
            _ => Side::Unknown,
        };
        Ok(Self { center: to_active * center, radius: 0.0, side })
    }

    /// Its foot on `draft` if that lies at `motion`, in the draft's own numbers; and the point at which it touched.
    pub(crate) fn on(&self, draft: &Draft, motion: &Isometry3<f64>) -> Option<(SurfacePoint, Point3<f64>)> {
        let side = match self.side {
            Side::Unknown => Side::Unknown,
            Side::Hinted(way) => Side::Hinted(motion.inverse_transform_vector(&way)),
            Side::Touched(way) => Side::Touched(motion.inverse_transform_vector(&way)),
        };
        let foot = draft.foot(&motion.inverse_transform_point(&self.center), side)?;
        Some((foot, self.center - motion * foot.normal * self.radius))
    }

    /// Whether `foot` is on another face than the one that is seen from a little further out, such as a thin wall's back.
    fn is_nearest_to_another_face(&self, draft: &Draft, foot: &SurfacePoint) -> Option<bool> {
        match self.side {
            Side::Unknown => None,
            Side::Hinted(way) => {
                let seen = draft.foot(&(self.center + way * STAND_OFF), self.side)?;
                let deviation = |foot: &SurfacePoint| foot.normal.dot(&(self.center - foot.point));
                Some((deviation(&seen) - deviation(foot)).abs() > OTHER_FACE)
            }
            // From further out a ball may also be nearest to the far wall of a slot, but that one faces away from it.
            Side::Touched(way) => {
                let faces_probe = |from: Point3<f64>| Some(draft.foot(&from, Side::Unknown)?.normal.dot(&way));
                Some(faces_probe(self.center)? < -FACING && faces_probe(self.center + way * STAND_OFF)? > FACING)
            }
        }
    }

    /// Warns if the nearest point of `draft` is hardly the one that `FA(name)` means.
    pub(crate) fn warn_of_doubt(&self, cx: &Context, name: &Name, draft: &Draft, geom: &Name) {
        let Some((foot, touched)) = self.on(draft, &Isometry3::identity()) else { return };
        let off = (touched - foot.point).norm();
        if off > FAR_OFF {
            let far = Fault::new(Code::Assumed, format!("FA({name}) is {off:.1} mm from G({geom})"));
            return cx.warn_of(far.help("give the body its `system` in the model file, or EQUATE it"));
        }
        if self.is_nearest_to_another_face(draft, &foot).unwrap_or(false) {
            let message =
                format!("FA({name}) is nearest to another face of G({geom}) than the one that its vector shows");
            cx.warn_of(Fault::new(Code::Assumed, message).help("name the face with ENTITY"));
        }
    }
}

/// `CONST/GEOM`: the nominal becomes the point of the geometry that is nearest to the measured one, which is the actual.
pub(crate) fn construct(cx: &mut Context, label: &Label, from: &Label) -> Outcome {
    let name = cx.name(label)?;
    let earlier = cx.get::<Nominal>(&name)?;
    let Some(geom) = &earlier.geom else { return Err(Fault::wrong_type(format!("F({name}) is no FEAT/GEOM"))) };
    let (ball, draft) = (Ball::of(cx, &cx.name(from)?)?, Draft::of(cx, geom)?);
    let (foot, touched) = ball.on(&draft, &Isometry3::identity()).ok_or_else(no_surface)?;
    let actual = SurfacePoint { point: touched, ..foot };
    ball.warn_of_doubt(cx, &cx.name(from)?, &draft, geom);
    let nominal = Rc::new(Nominal { geometry: point_on(&foot), ..Nominal::clone(&earlier) });
    cx.define::<Nominal>(&name, nominal.clone())?;
    let mut made = Made::exactly(point_on(&actual));
    made.evidence.fixes = Fixes::Along(foot.normal);
    Feature::new(cx, name, nominal, made.transformed(&cx.frames().actual)).store(cx)?;
    cx.echo()
}
