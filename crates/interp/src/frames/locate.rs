//! `LOCATE` and `MATDEF`: best-fit alignments.

use std::rc::Rc;

use tandem_dmis::LabelKind;
use tandem_dmis::statement::{
    Locate, Matdef, MaterialCondition, MatingBonus, MatingMethod, Pairing, Rotations, Translations,
};
use tandem_gdt::{Measured, Reference, hold_all, unit};
use tandem_metrology::{DatumFrame, Element, Error, Frame, Freedom, Point, Zone, direction};
use tandem_record::{Code, Name};

use super::{Frames, degenerate, shifts, turns};
use crate::cad::{Ball, Draft};
use crate::engine::{Context, Definition, Labelled, Outcome};
use crate::features::{Form, Geometry};
use crate::output::Line;
use crate::tolerances;

/// Rounds of pairing and fitting. A mating's point of contact moves less in each by a factor of the misalignment.
const ROUNDS: usize = 6;
/// A nominal that slides on a curved surface settles more slowly.
const ROUNDS_ON_GEOMETRY: usize = 30;
/// By how much a fit zone may be missed before that is more than rounding.
const SLACK: f64 = 1e-6;

/// `MA()`
struct Mating {
    nominal: Name,
    /// Whether that names a `G()`.
    is_geometry: bool,
    actuals: Vec<Name>,
    terms: Option<Terms>,
    bonus: Option<(MaterialCondition, Name)>,
    line: Line,
}

#[derive(Clone, Copy)]
struct Terms {
    pairing: Pairing,
    /// Whether the band must be kept, rather than being a weight.
    binding: bool,
    band: [f64; 2],
}

impl Terms {
    fn weight(&self) -> f64 {
        let width = self.band[1] - self.band[0];
        if width > 0.0 { width.recip() } else { 1.0 }
    }
}

impl Labelled for Mating {
    const KIND: &'static str = "MA";
}

impl Definition for Mating {
    fn statement(&self, _: &Name, _: &Context) -> Outcome<Line> {
        Ok(self.line.clone())
    }
}

pub(crate) fn matdef(cx: &Context, statement: &Matdef) -> Outcome {
    let (mut terms, mut bonus) = (None, None);
    if let Some(mating) = &statement.mating {
        let zone = cx.length(&mating.zone)?;
        let [a, b] =
            mating.upper.as_ref().map_or(Ok([-zone / 2.0, zone / 2.0]), |upper| cx.length(upper).map(|u| [zone, u]))?;
        let binding = mating.method == MatingMethod::FitZone;
        terms = Some(Terms { pairing: mating.pairing, binding, band: [a.min(b), a.max(b)] });
        bonus = match &mating.bonus {
            Some(MatingBonus::Mmc(size)) => Some((MaterialCondition::Mmc, cx.name(size)?)),
            Some(MatingBonus::Lmc(size)) => Some((MaterialCondition::Lmc, cx.name(size)?)),
            None => None,
        };
    }
    let actuals = statement.actuals.iter().map(|label| cx.name(label)).collect::<Outcome<_>>()?;
    let mating = Mating {
        nominal: cx.name(&statement.nominal)?,
        is_geometry: statement.nominal.kind == LabelKind::G,
        actuals,
        terms,
        bonus,
        line: cx.evaluated()?,
    };
    cx.define(&cx.name(&statement.label)?, mating)?;
    cx.echo()
}

/// An actual and the nominal that it is to be brought to, which is its `drawn`.
struct Pair {
    feature: Measured,
    terms: Option<Terms>,
    /// The geometry on which its nominal slides to wherever is nearest.
    slides: Option<(Rc<Draft>, Vec<Ball>)>,
}

impl Pair {
    /// Whether it must be exactly at its nominal.
    fn is_held(&self) -> bool {
        self.terms.is_some_and(|terms| terms.band[0] == terms.band[1])
    }

    /// What ties the two together while the drawing lies at `motion`.
    fn ties(&self, motion: &Frame) -> Result<Vec<Zone>, Error> {
        if let Some((draft, balls)) = &self.slides {
            let tie = |ball: &Ball| {
                let (foot, touched) = ball.on(draft, motion).ok_or(Error::Degenerate("the geometry has no surface"))?;
                let plane = Zone::around(Element::Plane(foot.point, unit(foot.normal)), 0.0, vec![touched]);
                Ok(match self.terms {
                    Some(terms) => Zone { band: terms.band, weight: terms.weight(), ..plane },
                    None => plane,
                })
            };
            return balls.iter().map(tie).collect();
        }
        let Some(terms @ Terms { pairing, band, .. }) = self.terms else { return self.feature.ties() };
        let (drawn, actual) = (&self.feature.drawn, &self.feature.actual);
        let axis = |g: &Geometry| {
            g.as_line().map_or(Element::Line(g.point, unit(g.direction)), |(p, d)| Element::Line(p, unit(d)))
        };
        let is_point = |g: &Geometry| matches!(g.reduced(), Ok(Element::Point(_)));
        // A fixture's ball or pin touches with its surface.
        let radius = |g: &Geometry| g.form.diameter().filter(|_| !g.form.is_outline()).unwrap_or(0.0) / 2.0;
        let (here, back) = (motion * drawn.point, motion.inverse());
        let (element, point, apart) = match pairing {
            Pairing::PointToPoint => (Element::Point(drawn.center()), actual.center(), 0.0),
            Pairing::PointToLine if is_point(actual) || !is_point(drawn) => (axis(drawn), actual.center(), 0.0),
            Pairing::PointToLine => {
                (Element::Line(drawn.point, back * unit(actual.direction)), axis(actual).nearest(&here), 0.0)
            }
            Pairing::PointToPlane if matches!(drawn.form, Form::Slot { .. }) => {
                (Element::Plane(drawn.point, unit(drawn.direction.cross(&drawn.secondary))), actual.point, 0.0)
            }
            Pairing::PointToPlane => match actual.reduced()? {
                plane @ Element::Plane(_, normal) => {
                    (Element::Plane(drawn.point, back * normal), plane.nearest(&here), -radius(drawn))
                }
                _ => (Element::Plane(drawn.point, unit(drawn.direction)), actual.center(), radius(actual)),
            },
            Pairing::LineToLine => {
                const PARALLEL: Error = Error::Degenerate("the lines of an LN2LN mating are parallel");
                let (pin, edge) = (axis(drawn), axis(actual));
                let point = edge.approach(&pin.transformed(motion)).ok_or(PARALLEL)?;
                let across = direction(drawn.direction.cross(&(back * actual.direction))).ok_or(PARALLEL)?;
                // The edge rests on the side of the pin that it is drawn on.
                let side = across.dot(&(self.feature.numbers.point - drawn.point)).signum();
                (Element::Plane(drawn.point, across), point, side * (radius(drawn) + radius(actual)))
            }
        };
        let width = band[1] - band[0];
        let band =
            if matches!(element, Element::Plane(..)) { band.map(|x| x + apart) } else { [-width / 2.0, width / 2.0] };
        Ok(vec![Zone { band, weight: terms.weight(), ..Zone::around(element, 0.0, vec![point]) }])
    }

    /// Centre to centre, for whatever freedom the true ties leave.
    fn loose_tie(&self) -> Option<Zone> {
        let (drawn, actual) = (self.feature.drawn.as_point()?, self.feature.actual.as_point()?);
        self.slides.is_none().then(|| Zone::around(Element::Point(drawn), 0.0, vec![actual]))
    }
}

/// Everything that a `LOCATE` names.
#[derive(Default)]
struct Fixture {
    datums: Vec<Reference>,
    pairs: Vec<Pair>,
}

impl Fixture {
    fn add_mating(&mut self, cx: &Context, mating: &Mating) -> Outcome {
        let draft = if mating.is_geometry { Draft::unless_none(cx, &mating.nominal)? } else { None };
        for name in &mating.actuals {
            let feature = cx.measured_by_name(LabelKind::Fa, name)?;
            // With a geometry, each actual has its own nominal to start from.
            let drawn =
                cx.measured_by_name(LabelKind::F, if mating.is_geometry { name } else { &mating.nominal })?.drawn;
            let slides = draft.clone().map(|draft| Outcome::Ok((draft, Ball::all_of(cx, name)?))).transpose()?;
            if let Some((draft, balls)) = &slides {
                balls[0].warn_of_doubt(cx, name, draft, &mating.nominal);
            }
            let mut terms = mating.terms;
            if let (Some(terms), Some((condition, size))) = (&mut terms, &mating.bonus) {
                let half = tolerances::bonus_under(cx, &feature, *condition, size)? / 2.0;
                terms.band = [terms.band[0] - half, terms.band[1] + half];
            }
            self.pairs.push(Pair { feature: Measured { drawn, ..feature }, terms, slides });
        }
        Ok(())
    }

    fn ties(&self, motion: &Frame, wanted: impl Fn(&Pair) -> bool) -> Result<Vec<Zone>, Error> {
        let ties = self.pairs.iter().filter(|pair| wanted(pair)).map(|pair| pair.ties(motion));
        Ok(ties.collect::<Result<Vec<_>, _>>()?.concat())
    }

    /// Datums come first, in their order; then what is held exactly; then the rest, by least squares.
    fn align(&self, freedom: &Freedom) -> Result<(Frame, usize), Error> {
        let loose: Vec<Zone> = self.pairs.iter().filter_map(Pair::loose_tie).collect();
        let mut frame = DatumFrame::new(Frame::identity(), freedom.clone());
        let slides = self.pairs.iter().any(|pair| pair.slides.is_some());
        let plain = self.datums.is_empty() && !slides && self.pairs.iter().all(|pair| pair.terms.is_none());
        if plain && loose.len() > 2 {
            frame.rough_fit(&loose);
        }
        // Where no surface gives the height, holes have to, and are matched centre to centre as spheres are.
        let is_hole_or_ball = |form: &Form| form.is_outline() || matches!(form, Form::Sphere { .. });
        if plain && self.pairs.iter().all(|pair| is_hole_or_ball(&pair.feature.drawn.form)) {
            frame.best_fit(&loose)?;
            return Ok((frame.motion, frame.freedom().count()));
        }
        for _ in 0..if slides { ROUNDS_ON_GEOMETRY } else { ROUNDS } {
            frame = DatumFrame::new(frame.motion, freedom.clone());
            hold_all(&self.datums, &mut frame)?;
            frame.best_fit(&self.ties(&frame.motion, Pair::is_held)?)?;
            frame.best_fit(&self.ties(&frame.motion, |pair| !pair.is_held())?)?;
            frame.best_fit(&loose)?;
        }
        let binding = |pair: &Pair| pair.terms.is_some_and(|terms| terms.binding);
        let keeps = |motion: &Frame| -> Result<bool, Error> {
            let inside =
                |zone: &Zone| zone.deviations(motion).all(|d| d >= zone.band[0] - SLACK && d <= zone.band[1] + SLACK);
            Ok(self.ties(motion, binding)?.iter().all(inside))
        };
        let mut motion = frame.motion;
        if !keeps(&motion)? {
            let mut held = DatumFrame::new(motion, freedom.clone());
            hold_all(&self.datums, &mut held)?;
            held.best_fit(&self.ties(&motion, Pair::is_held)?)?;
            motion = held.settle(&self.ties(&motion, |pair| binding(pair) && !pair.is_held())?)?;
        }
        if !keeps(&motion)? {
            return Err(Error::Degenerate("no alignment keeps every mating inside its fit zone"));
        }
        Ok((motion, frame.freedom().count()))
    }
}

/// The features are matched to their nominals' bare numbers, so the new system is the one that those are written in.
pub(crate) fn locate(cx: &mut Context, statement: &Locate) -> Outcome {
    let mut fixture = Fixture::default();
    let mut nominal = None;
    let mut as_written = |mut feature: Measured| {
        nominal.get_or_insert(feature.drawn.pose() * feature.numbers.pose().inverse());
        feature.use_bare_numbers();
        feature
    };
    for label in &statement.features {
        match label.kind {
            LabelKind::Ma => fixture.add_mating(cx, &*cx.get(&cx.name(label)?)?)?,
            LabelKind::Dat => fixture.datums.push(Reference::fast(as_written(cx.measured(label)?))),
            _ => fixture.pairs.push(Pair { feature: as_written(cx.measured(label)?), terms: None, slides: None }),
        }
    }
    let features =
        fixture.datums.iter().map(|datum| &datum.feature).chain(fixture.pairs.iter().map(|pair| &pair.feature));
    let points: Vec<Point> = features.flat_map(Measured::drawn_points).collect();
    // Allowing one kind of motion forbids the other, and forbidding one allows the other.
    let allows_shifts = statement.translations.is_some_and(|word| word != Translations::None);
    let allows_turns = statement.rotations.is_some_and(|word| word != Rotations::None);
    let freedom = Freedom::new(
        statement.translations.map_or([!allows_turns; 3], shifts),
        statement.rotations.map_or([!allows_shifts; 3], turns),
        &points,
    );
    let name = cx.name(&statement.label)?;
    let (actual, open) = fixture.align(&freedom).map_err(|error| degenerate(&format!("D({name})"), &error))?;
    if open > 0 {
        let message =
            format!("the features leave {open} of the degrees of freedom of D({name}) open; those stay as they were");
        cx.warn(Code::Assumed, message);
    }
    cx.echo()?;
    let nominal = nominal.filter(|_| freedom.count() == 6).unwrap_or_default();
    cx.establish(&statement.label, Frames { nominal, actual })
}
