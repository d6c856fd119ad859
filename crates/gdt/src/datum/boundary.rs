//! The play of a datum feature at a material condition, on a gauge of fixed size (Y14.5 4.5.4 and 4.5.5; ISO 2692).

use tandem_metrology::{Element, Error, Frame, Zone};

use super::{Offer, Reference};
use crate::derived::{Derived, Scope, gauged_hull};
use crate::size::{Control, departure};
use crate::{Caveat, Condition, Form, Measured, Standard};

/// The zones that the points of `datum` must stay in. Without any it is held fast.
pub(super) fn limits(
    datum: &Measured,
    condition: Condition,
    earlier: &[Reference],
    standard: Standard,
    motion: &Frame,
    caveats: &mut Vec<Caveat>,
) -> Result<Vec<Zone>, Error> {
    let is_several = matches!(datum.drawn.form, Form::Pattern { .. } | Form::Compound { .. });
    let features = if is_several { datum.members.iter().flat_map(Measured::each).collect() } else { vec![datum] };
    let (mut limits, mut has_play) = (vec![], false);
    for feature in features {
        let ideal = Offer::of(feature)?.drawn;
        let derived = Derived::of(feature, Scope { standard, condition: Some(condition), bounds: &[], motion })?;
        let way = matches!(ideal, Element::Plane(..)).then(|| feature.expected * ideal.normals()[0]);
        let Some(departure) = departure(feature, condition, way, &derived.envelopes) else {
            caveats.push(Caveat::NoSizeLimits(feature.feature.clone(), condition));
            return Ok(vec![]);
        };
        let play = match standard {
            Standard::Fitted => departure.bonus(),
            _ => departure.amount.min(departure.most) + Control::widening(feature, earlier, condition, &departure),
        };
        has_play |= play > 0.0 || standard != Standard::Fitted;
        let ends = derived.points();
        let hull = departure
            .envelope
            .and_then(|envelope| Some((envelope, gauged_hull(feature, &envelope, &ideal, motion, &ends)?)));
        match hull {
            Some((envelope, hull)) => {
                let zones = hull.zones(&ideal, motion, envelope.size, condition);
                limits.extend(zones.into_iter().map(|zone| Zone { band: [f64::NEG_INFINITY, play / 2.0], ..zone }));
            }
            // Without a surface to meet, the axis or centre plane stands for it.
            None if matches!(feature.drawn.form, Form::Ellipse { .. }) => {
                limits.push(Zone::around(ideal, play, vec![feature.actual.point]));
            }
            None => limits.push(Zone::around(ideal, play, ends)),
        }
        caveats.extend(derived.caveats);
    }
    Ok(if has_play { limits } else { vec![] })
}
