//! A feature beside its drawing, in the active coordinate system: what alignments and tolerances work on.

use tandem_dmis::{Label, LabelKind};
use tandem_metrology::{Algorithm, Direction, Element, Error, Frame, Point, Vector, Zone, centroid, extremes};
use tandem_record::{Code, Name};

use super::datums;
use crate::engine::{Context, Fault, Outcome};
use crate::features::{Feature, Form, Geometry, Nominal, SurfacePoint, across};
use crate::tolerances::SizeLimits;

/// It owns all its numbers, so that it can be worked on away from the interpreter.
#[derive(Clone)]
pub(crate) struct Measured {
    /// The name of the feature, or of the datum that stands for it.
    pub name: Name,
    /// The name of the feature itself.
    pub feature: Name,
    /// By the `DA()` chain.
    pub actual: Geometry,
    /// By the `D()` chain, from the coordinate system in which it was made.
    pub drawn: Geometry,
    /// The nominal's bare numbers (clause 5.3.2.3.1).
    pub numbers: Geometry,
    /// From `drawn` to where the feature was looked for.
    pub expected: Frame,
    /// On the surface, with the normal out of the material.
    pub points: Vec<SurfacePoint>,
    /// How far the program had it touched above or below its nominal, if it is a line or an outline on a wall.
    pub sunk: Vector,
    /// For a line, what has brought each of its points to one level.
    pub slides: Vec<Vector>,
    /// Where its nominal's point is on the drawing, whichever coordinate system is active.
    pub place: Point,
    /// For a constructed line or plane, the hits of the features that it was derived from.
    pub reach: Vec<Point>,
    /// How `actual` was fitted to the points.
    pub algorithm: Algorithm,
    /// The planes that bound it, beside `actual`.
    pub bounds: Vec<Element>,
    /// The features of a pattern or compound, or the targets of a datum.
    pub members: Vec<Measured>,
    pub source: Source,
    /// Whether its points are hits, rather than the centres of the features that it was constructed from.
    pub probed: bool,
    /// Looked up only where a material condition needs it.
    pub size_limits: Option<SizeLimits>,
}

/// Where the numbers of [`Measured::actual`] come from.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Source {
    /// `FA()`.
    Actual,
    /// `F()`: they are the nominal's own.
    Nominal,
    /// The nominal, laid on its datum targets.
    Targets,
}

/// The direction of a feature's vector, which has unit length already.
pub(crate) fn unit(vector: Vector) -> Direction {
    Direction::new_normalize(vector)
}

/// The fault of geometry that gives no answer for `subject`.
pub(crate) fn degenerate(subject: &str, error: &Error) -> Fault {
    let code = if matches!(error, Error::Unsuitable(_)) { Code::Type } else { Code::Degenerate };
    Fault::new(code, format!("{subject}: {error}"))
}

impl Measured {
    /// `F()`, `FA()` or `DAT()`.
    pub(crate) fn read(cx: &Context, label: &Label) -> Outcome<Self> {
        Self::named(cx, label.kind, &cx.name(label)?)
    }

    pub(crate) fn named(cx: &Context, kind: LabelKind, name: &Name) -> Outcome<Self> {
        match kind {
            LabelKind::F => Ok(Self::nominal(name, cx.get::<Nominal>(name)?.geometry.clone())),
            LabelKind::Dat => datums::read(cx, name),
            _ => Ok(Self::of(cx, &*cx.get(name)?)),
        }
    }

    pub(super) fn nominal(name: &Name, geometry: Geometry) -> Self {
        Self {
            name: name.clone(),
            feature: name.clone(),
            sunk: Vector::zeros(),
            slides: vec![],
            place: geometry.point,
            actual: geometry.clone(),
            drawn: geometry.clone(),
            numbers: geometry,
            expected: Frame::identity(),
            points: vec![],
            reach: vec![],
            algorithm: Algorithm::default(),
            bounds: vec![],
            members: vec![],
            source: Source::Nominal,
            probed: false,
            size_limits: None,
        }
    }

    pub(crate) fn of(cx: &Context, feature: &Feature) -> Self {
        let to_active = cx.frames().inverse();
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
        let on_surface = |hit: &crate::features::Hit| {
            let slide = feature.level.map_or(Vector::zeros(), |level| feature.actual_frame * level.shift(hit));
            SurfacePoint { point: hit.surface + slide, normal: hit.normal }
        };
        let bound = |plane: &SurfacePoint| Element::Plane(plane.point, unit(plane.normal)).transformed(&part);
        Self {
            name: feature.label.clone(),
            feature: feature.label.clone(),
            sunk: feature.level.map_or(Vector::zeros(), |level| part * level.beside(&feature.nominal)),
            slides: (feature.level.iter().filter(|_| matches!(feature.actual.form, Form::Line { .. })))
                .flat_map(|level| feature.hits.iter().map(|hit| part * level.shift(hit)))
                .collect(),
            place: feature.nominal_frame * feature.nominal.geometry.point,
            drawn: numbers.transformed(&drawing),
            numbers,
            actual,
            expected: part * drawing.inverse(),
            points: feature.hits.iter().map(|hit| on_surface(hit).transformed(&to_active.actual)).collect(),
            reach: feature.reach.iter().map(|&point| to_active.actual * Point::from(point)).collect(),
            algorithm: feature.algorithm,
            bounds: feature.nominal.bounds.iter().map(bound).collect(),
            members: feature.members.iter().map(|member| Self::of(cx, member)).collect(),
            source: Source::Actual,
            probed: !feature.carriages.is_empty(),
            size_limits: None,
        }
    }

    /// An edge as it runs through its hits, at whatever heights they lie.
    ///
    /// Levelling slides hits along the wall as it was expected, which leaves them a little off that of a part that lay
    /// tilted. Where something else says which way is up, the hits themselves are exact.
    pub(crate) fn unlevelled(mut self) -> Self {
        let (middle, axis) = (centroid(self.all_points()), self.actual.direction);
        let along = |point: &Point| axis.dot(&(point - middle));
        let (mut rise, mut run) = (Vector::zeros(), 0.0);
        for (at, slide) in self.points.iter_mut().zip(std::mem::take(&mut self.slides)) {
            (rise, run) = (rise - slide * along(&at.point), run + along(&at.point).powi(2));
            at.point -= slide;
        }
        if run > 0.0 {
            self.actual.point += rise / run * along(&self.actual.point);
            self.actual.direction = (axis + rise / run).normalize();
            self.actual.secondary = across(&self.actual.direction, &self.actual.secondary);
        }
        self
    }

    /// Takes its nominal to be written in the active coordinate system.
    pub(crate) fn use_bare_numbers(&mut self) {
        self.expected *= self.drawn.pose() * self.numbers.pose().inverse();
        self.drawn = self.numbers.clone();
        self.members.iter_mut().for_each(Self::use_bare_numbers);
    }

    /// Points of the drawing that show where the feature lies and how large it is.
    pub(crate) fn drawn_points(&self) -> Vec<Point> {
        let (to_drawing, points) = (self.expected.inverse(), self.all_points());
        let few = points.iter().step_by(points.len().div_ceil(16).max(1)).map(|point| to_drawing * point);
        few.chain([self.drawn.center()]).collect()
    }

    /// Its points, or else those of its members.
    pub(crate) fn all_points(&self) -> Vec<Point> {
        if self.points.is_empty() {
            return self.members.iter().flat_map(Self::all_points).collect();
        }
        self.points.iter().map(|at| at.point).collect()
    }

    /// The actual's plane, axis or centre, through the middle of what was measured.
    pub(crate) fn element(&self) -> Result<Element, Error> {
        let (element, points) = (reduced(&self.actual)?, self.all_points());
        let middle = if points.is_empty() { self.actual.center() } else { centroid(points) };
        Ok(element.through(element.nearest(&middle)))
    }

    /// The points between which its axis or centre plane is judged.
    ///
    /// An axis runs between its bounds, else over its nominal length, else over its points. A plane reaches as far as
    /// its points do, and a constructed one as those of its sources. Without any of those there is only the feature's own point.
    pub(crate) fn extent(&self) -> Result<Vec<Point>, Error> {
        self.extent_at(&self.expected)
    }

    /// As [`extent`](Self::extent), when the drawing is known to lie at `motion`.
    pub(crate) fn extent_at(&self, motion: &Frame) -> Result<Vec<Point>, Error> {
        let (element, points) = (self.element()?, [self.all_points(), self.reach.clone()].concat());
        let Element::Line(middle, axis) = element else {
            let spread = matches!(element, Element::Plane(..)) && !points.is_empty();
            return Ok(if spread {
                points.iter().map(|p| element.nearest(p)).collect()
            } else {
                vec![element.point()]
            });
        };
        let crossings: Vec<Point> = self.bounds.iter().filter_map(|plane| element.approach(plane)).collect();
        let ends = match self.numbers.form.axial_length() {
            _ if crossings.len() > 1 => crossings,
            Some(length) if length != 0.0 => {
                let drawn = self.drawn.transformed(motion);
                let end = |along: f64| Element::Plane(drawn.point + drawn.direction * along, unit(drawn.direction));
                [0.0, length].iter().filter_map(|&along| element.approach(&end(along))).collect()
            }
            _ => points,
        };
        let (low, high) = extremes(ends.iter().map(|end| axis.dot(&(end - middle))));
        Ok(if low < high { vec![middle + *axis * low, middle + *axis * high] } else { vec![middle] })
    }

    /// Whether it is a line that was touched from one side, so that only its place in that direction is the part's.
    pub(crate) fn is_edge(&self) -> bool {
        matches!(self.actual.form, Form::Line { .. }) && self.probed
    }

    /// The direction in which an edge was probed, in the drawing at `motion` and square to `axis`.
    pub(crate) fn probed_across(&self, motion: &Frame, axis: &Vector) -> Option<Direction> {
        let probed: Vector = self.points.iter().map(|at| at.normal).sum();
        let probed = tandem_metrology::direction(motion.inverse_transform_vector(&probed)).filter(|_| self.is_edge());
        probed.map(|normal| unit(across(axis, &normal)))
    }

    /// What holds the feature to its drawing in a best fit: only the directions in which probing has located it.
    pub(crate) fn ties(&self) -> Result<Vec<Zone>, Error> {
        if matches!(self.drawn.form, Form::Pattern { .. }) || self.source == Source::Targets {
            return Ok(self.members.iter().map(Self::ties).collect::<Result<Vec<_>, _>>()?.concat());
        }
        let Geometry { point, direction, secondary, .. } = self.drawn;
        let tie = |element, points| Ok(vec![Zone::around(element, 0.0, points)]);
        match &self.drawn.form {
            Form::Point | Form::EdgePoint if self.probed => {
                tie(Element::Plane(point, unit(direction)), vec![self.actual.point])
            }
            Form::Circle { .. } | Form::Arc { .. } | Form::Ellipse { .. } if self.probed => {
                tie(Element::Line(point, unit(direction)), vec![self.actual.point])
            }
            Form::Slot { .. } => tie(Element::Plane(point, unit(direction.cross(&secondary))), vec![self.actual.point]),
            Form::Line { .. } if !self.slides.is_empty() => self.clone().unlevelled().ties(),
            Form::Curve { points } | Form::Surface { points } if !points.is_empty() => {
                Ok(super::tangent_zones(points, &self.all_points(), &self.expected))
            }
            _ => {
                let side = self.probed_across(&self.expected, &direction);
                let (drawn, mut points) =
                    (side.map_or(reduced(&self.drawn)?, |normal| Element::Plane(point, normal)), self.extent()?);
                if let ([only], Some(axis)) = (&points[..], self.element()?.direction()) {
                    // With no extent of its own, its direction is felt over a hand's breadth.
                    let frame = tandem_metrology::frame_from_axes(*only, axis, Vector::zeros());
                    let spokes: &[Vector] =
                        if matches!(drawn, Element::Line(..)) { &[Vector::z()] } else { &[Vector::x(), Vector::y()] };
                    points = spokes.iter().flat_map(|v| [50.0, -50.0].map(|k| frame * Point::from(v * k))).collect();
                }
                // However many points it has, a feature counts once.
                let weight = (points.len() as f64).sqrt().recip();
                Ok(vec![Zone { weight, ..Zone::around(drawn, 0.0, points) }])
            }
        }
    }
}

/// The plane, axis or centre by which Annex F compares a feature with others.
pub(crate) fn reduced(geometry: &Geometry) -> Result<Element, Error> {
    let centred = matches!(
        geometry.form,
        Form::Slot { .. } | Form::Ellipse { .. } | Form::Torus { .. } | Form::TorusSegment { .. }
    );
    let plane = geometry.as_plane().map(|(point, normal)| Element::Plane(point, unit(normal)));
    let line = geometry.as_line().map(|(point, axis)| Element::Line(point, unit(axis)));
    let element = plane.or(line).filter(|_| !centred).or(geometry.as_point().map(Element::Point));
    element.ok_or(Error::Unsuitable("this needs a feature that has a centre, an axis or a plane"))
}
