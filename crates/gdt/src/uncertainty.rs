//! How a result moves when its hits do.

use tandem_metrology::{Error, Hit, Side, Uncertainty, fit};

use crate::{Case, Geometry, Measured, Reading, Source};

/// Enough to know a standard deviation within about 5 %.
const TRIALS: usize = 200;

impl Case {
    /// The uncertainty of each reading for a probing error of `sigma`, if all that it depends on was probed or is nominal.
    ///
    /// Each trial moves every hit along its normal, fits the features again and evaluates again. A bonus moves with the
    /// size, so it is the reading's distance from its limit that is followed.
    pub fn uncertainty(&self, sigma: f64) -> Option<Vec<Uncertainty>> {
        let followed = |readings: Vec<Reading>| {
            readings.iter().map(|reading| reading.value - reading.bonus.unwrap_or(0.0)).collect::<Vec<_>>()
        };
        let measured = followed(self.readings(None).ok()?);
        let trial = |error: &mut dyn FnMut() -> f64| {
            let (mut case, mut done) = (self.clone(), Vec::<(Geometry, Measured)>::new());
            for feature in case.inputs() {
                // A feature that is named twice has one set of errors.
                let earlier = done.iter().find(|(was, same)| same.feature == feature.feature && *was == feature.actual);
                let shaken = earlier.map_or_else(|| shake(feature.clone(), error), |(_, same)| Ok(same.clone()))?;
                done.push((feature.actual.clone(), shaken.clone()));
                *feature = Measured { sizes: feature.sizes.clone(), controls: feature.controls.clone(), ..shaken };
            }
            case.readings(None).map(followed)
        };
        Uncertainty::simulate(&measured, sigma, TRIALS, trial).ok()
    }
}

/// The feature as it might have been measured.
fn shake(mut feature: Measured, error: &mut dyn FnMut() -> f64) -> Result<Measured, Error> {
    feature.members = feature.members.into_iter().map(|member| shake(member, error)).collect::<Result<_, _>>()?;
    if feature.source != Source::Actual || feature.is_pattern() {
        return Ok(feature);
    }
    if feature.surface().is_empty() {
        return Err(Error::Unsuitable("the errors of a constructed feature are not followed"));
    }
    feature.evidence.points.iter_mut().for_each(|at| at.point += at.normal * error());
    if feature.actual.form.is_free() {
        return Ok(feature);
    }
    let shape = feature.actual.shape().ok_or(Error::Unsuitable("this feature is not fitted again"))?;
    let in_its_plane = |point| match feature.evidence.fixes.up() {
        Some(up) => point + up * up.dot(&(feature.actual.point - point)),
        None => point,
    };
    let hits = feature.evidence.points.iter().map(|at| Hit { normal: at.normal, ..Hit::at(in_its_plane(at.point)) });
    let found = fit(&hits.collect::<Vec<_>>(), &shape, Side::Outer, feature.algorithm.unwrap_or_default())?;
    feature.actual = feature.actual.with_shape(&found.shape);
    Ok(feature)
}
