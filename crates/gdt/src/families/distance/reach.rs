//! How far features reach from their middles, for the least and the greatest distance between their surfaces.

use tandem_metrology::{Direction, Element, Ends, Point, Vector};

use crate::{Form, Geometry, Measured, unit};

/// How far a feature's surface reaches from its centre, axis or centre plane in a direction. Without one, the radius of
/// a round feature.
pub(super) fn reach(geometry: &Geometry, towards: Option<Direction>) -> f64 {
    let radius = geometry.form.diameter().unwrap_or(0.0) / 2.0;
    let Some(towards) = towards else { return radius };
    let [up, along, aside] =
        [geometry.direction, geometry.secondary, geometry.third()].map(|way| way.dot(&towards).abs());
    let level = geometry.direction.cross(&towards).norm();
    match geometry.form {
        Form::Sphere { .. } | Form::SphereSegment { .. } => radius,
        Form::Ellipse { major, minor, .. } => (major * along).hypot(minor * aside) / 2.0,
        Form::Torus { major, minor } => (major * level + minor) / 2.0,
        Form::TorusSegment { major, minor, .. } => major * level + minor,
        Form::Slot { ends: Ends::Round, length, width } => ((length - width) * along + width * level) / 2.0,
        Form::Slot { length, width, .. } => (length * along + width * aside) / 2.0,
        Form::Prism { widths } => (widths[0] * up + widths[1] * along + widths[2] * aside) / 2.0,
        Form::ElongatedCylinder { size, radius, .. } => (size / 2.0 - radius) * aside + radius * up.hypot(aside),
        Form::ParallelPlanes { width } | Form::SymmetricPlanes { width, .. } => width * up / 2.0,
        _ => radius * level,
    }
}

/// How much more two convex features measure in their best direction than `towards`, which is along the way `between`
/// their middles. With a `sense` of -1 that is the gap between them, and with 1 the size over both.
pub(super) fn gain_aside(pair: [&Measured; 2], from: &Element, between: Vector, towards: Direction, sense: f64) -> f64 {
    const STEPS: i32 = 8;
    const ZOOMS: i32 = 20;
    let measure = |way: Direction| {
        way.dot(&between) + sense * pair.iter().map(|feature| reach(&feature.actual, Some(way))).sum::<f64>()
    };
    // A way from an axis is square to it.
    let asides = match from.direction() {
        Some(axis) => vec![axis.cross(&towards)],
        None => Element::Line(Point::origin(), towards).normals(),
    };
    let second_steps = if asides.len() > 1 { STEPS } else { 0 };
    let mut best = towards;
    for zoom in 0..ZOOMS {
        let (around, step) = (best, 4.0 / f64::from(STEPS) / 2f64.powi(zoom));
        for (i, j) in (-STEPS..=STEPS).flat_map(|i| (-second_steps..=second_steps).map(move |j| (i, j))) {
            let way = unit(*around + (asides[0] * f64::from(i) + asides[asides.len() - 1] * f64::from(j)) * step);
            if measure(way) > measure(best) {
                best = way;
            }
        }
    }
    measure(best) - measure(towards)
}
