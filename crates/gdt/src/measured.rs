//! A feature beside its drawing: what alignments and tolerances work on.

use tandem_metrology::{Algorithm, Direction, Element, Error, Frame, Point, Spread, Vector, centroid, extremes};

use crate::evidence::ALIKE;
use crate::{Control, Evidence, Fixes, Form, Geometry, Name, SizeLimits, SurfacePoint, across, unit};

/// A point that is further beyond a bound than this, in millimetres, is outside it.
const ON_THE_BOUND: f64 = 1e-6;
/// A touch that lands further from its nominal than this, in millimetres along the surface, may have been put there.
pub(crate) const SCATTER: f64 = 0.05;

/// It owns all its numbers, which are in one coordinate system.
#[derive(Clone)]
pub struct Measured {
    /// The name of the feature, or of the datum that stands for it.
    pub name: Name,
    /// The name of the feature itself.
    pub feature: Name,
    /// As fitted or constructed.
    pub actual: Geometry,
    /// Where it is on the drawing.
    pub drawn: Geometry,
    /// The nominal's bare numbers, as they were written.
    pub numbers: Geometry,
    /// From `drawn` to where the feature was looked for.
    pub expected: Frame,
    /// Where its nominal's point is on the drawing, whichever coordinate system the other numbers are in.
    pub place: Point,
    pub evidence: Evidence,
    /// How `actual` was fitted, if the program chose that. It then outranks the standard's choice.
    pub algorithm: Option<Algorithm>,
    /// The planes that bound it, beside `actual`.
    pub bounds: Vec<Element>,
    /// The features of a pattern or compound, or the targets of a datum.
    pub members: Vec<Measured>,
    pub source: Source,
    /// The tolerances that have been applied to it. They are needed only under a material condition.
    pub sizes: Vec<SizeLimits>,
    pub controls: Vec<Control>,
}

/// Where the numbers of [`Measured::actual`] come from.
#[derive(Clone, Copy, PartialEq)]
pub enum Source {
    /// It was measured, constructed or given.
    Actual,
    /// They are the nominal's own.
    Nominal,
    /// The nominal, laid on its datum targets.
    Targets,
}

impl Measured {
    /// A feature that is exactly as it is drawn.
    pub fn nominal(name: Name, geometry: Geometry) -> Self {
        Self {
            feature: name.clone(),
            name,
            place: geometry.point,
            actual: geometry.clone(),
            drawn: geometry.clone(),
            numbers: geometry,
            expected: Frame::identity(),
            evidence: Evidence::default(),
            algorithm: None,
            bounds: vec![],
            members: vec![],
            source: Source::Nominal,
            sizes: vec![],
            controls: vec![],
        }
    }

    /// Takes its nominal to be written in the coordinate system that it is in.
    pub fn use_bare_numbers(&mut self) {
        self.expected *= self.drawn.pose() * self.numbers.pose().inverse();
        self.drawn = self.numbers.clone();
        self.members.iter_mut().for_each(Self::use_bare_numbers);
    }

    /// Takes it, and its members, to have been fitted as nobody has asked.
    pub(crate) fn forget_algorithm(&mut self) {
        self.algorithm = None;
        self.members.iter_mut().for_each(Self::forget_algorithm);
    }

    pub fn is_pattern(&self) -> bool {
        matches!(self.actual.form, Form::Pattern { .. })
    }

    /// The features of a pattern, or else the feature itself.
    pub fn each(&self) -> Vec<&Self> {
        if self.is_pattern() { self.members.iter().flat_map(Self::each).collect() } else { vec![self] }
    }

    /// Its points, or else those of its members.
    pub fn all_points(&self) -> Vec<Point> {
        if self.evidence.points.is_empty() {
            return self.members.iter().flat_map(Self::all_points).collect();
        }
        self.evidence.points.iter().map(|at| at.point).collect()
    }

    /// How many [`all_points`](Self::all_points) there are.
    pub fn point_count(&self) -> usize {
        match self.evidence.points.len() {
            0 => self.members.iter().map(Self::point_count).sum(),
            count => count,
        }
    }

    /// Its points, if they lie on its own surface.
    pub(crate) fn surface(&self) -> &[SurfacePoint] {
        if self.evidence.is_surface { &self.evidence.points } else { &[] }
    }

    /// The points that say how far it reaches.
    fn reach(&self) -> Vec<Point> {
        let own = self.all_points();
        if own.is_empty() { self.evidence.reach.iter().map(|at| at.point).collect() } else { own }
    }

    /// The same with only the points that are on the inner side of every bound.
    pub(crate) fn within(&self, bounds: &[Element]) -> Self {
        let mut part = self.clone();
        part.evidence.points.retain(|at| is_inside(bounds, &at.point));
        part
    }

    /// Points of the drawing that show where the feature lies and how large it is.
    pub fn drawn_points(&self) -> Vec<Point> {
        const ENOUGH: usize = 16;
        let (to_drawing, points) = (self.expected.inverse(), self.all_points());
        let few = points.iter().step_by(points.len().div_ceil(ENOUGH).max(1)).map(|point| to_drawing * point);
        few.chain([self.drawn.center()]).collect()
    }

    /// The actual's plane, axis or centre, through the middle of what was measured.
    pub fn element(&self) -> Result<Element, Error> {
        Ok(self.through_middle(self.actual.reduced()?))
    }

    pub(crate) fn through_middle(&self, element: Element) -> Element {
        let middle = if self.evidence.points.is_empty() {
            Some(self.reach()).filter(|points| !points.is_empty()).map_or(self.actual.center(), centroid)
        } else {
            centroid(self.evidence.points.iter().map(|at| at.point))
        };
        element.through(element.nearest(&middle))
    }

    /// The points of `element`, which is its plane, axis or centre, that lie beside what was measured: an axis's two ends.
    pub(crate) fn touched(&self, element: &Element) -> Vec<Point> {
        let points = self.reach();
        match element {
            Element::Plane(..) if !points.is_empty() => points.iter().map(|point| element.nearest(point)).collect(),
            Element::Line(..) if !points.is_empty() => ends_among(element, &points),
            _ => vec![self.through_middle(*element).point()],
        }
    }

    /// The ends that the drawing gives to `axis` when it lies at `motion`: at the feature's bounds, else over its length.
    pub(crate) fn drawn_ends(&self, axis: &Element, motion: &Frame) -> Option<Vec<Point>> {
        let crossings = crossings(axis, &self.bounds);
        if crossings.len() > 1 {
            return Some(ends_among(axis, &crossings));
        }
        let length = self.numbers.form.axial_length().filter(|&length| length != 0.0)?;
        let is_elongated = matches!(self.drawn.form, Form::ElongatedCylinder { .. });
        let along = motion * unit(if is_elongated { self.drawn.secondary } else { self.drawn.direction });
        let planes = [0.0, length].map(|depth| Element::Plane(motion * self.drawn.point + *along * depth, along));
        Some(self::crossings(axis, &planes)).filter(|ends| ends.len() > 1)
    }

    /// The points between which its fitted axis or plane is judged: as drawn, else as touched.
    pub fn extent(&self) -> Result<Vec<Point>, Error> {
        let element = self.element()?;
        Ok(self.drawn_ends(&element, &self.expected).unwrap_or_else(|| self.touched(&element)))
    }

    /// The actual as its sizes are taken from it. Drafted walls may spread only as they are drawn to; a wedge is a flaw.
    pub(crate) fn as_sized(&self) -> Geometry {
        let Form::SymmetricPlanes { width, draft } = self.actual.form else { return self.actual.clone() };
        let secondary = across(&self.actual.direction, &(self.expected * self.drawn.secondary));
        let draft = (draft.tan() * secondary.dot(&self.actual.secondary)).atan();
        Geometry { form: Form::SymmetricPlanes { width, draft }, secondary, ..self.actual }
    }

    /// The direction of the depth that its touches do not fix, on the drawing.
    pub(crate) fn drawn_up(&self) -> Option<Vector> {
        let up = self.expected.inverse_transform_vector(&self.evidence.fixes.up()?);
        Some(match self.drawn.form {
            ref form if form.is_outline() || form.is_free() => {
                self.drawn.direction * self.drawn.direction.dot(&up).signum()
            }
            Form::Point => up,
            _ => across(&self.drawn.direction, &up),
        })
    }

    /// For a line or a slot that was touched from the side, the one direction across it in which its place is known: as
    /// drawn and as found. That of an edge points out of the material.
    pub(crate) fn facing(&self) -> Option<[Direction; 2]> {
        let (up, drawn_up) = self.evidence.fixes.up().zip(self.drawn_up())?;
        let (drawn, actual) = match self.actual.form {
            Form::Line { .. } => (drawn_up.cross(&self.drawn.direction), up.cross(&self.actual.direction)),
            Form::Slot { .. } | Form::Ellipse { .. } => {
                return Some([self.drawn.third(), self.actual.third()].map(unit));
            }
            _ => return None,
        };
        let probed: Vector = self.surface().iter().map(|at| at.normal).sum();
        let sense = if probed.dot(&actual) < 0.0 { -1.0 } else { 1.0 };
        Some([tandem_metrology::direction(drawn * sense)?, tandem_metrology::direction(actual * sense)?])
    }

    /// Whether nothing is known of its place along `direction`.
    pub(crate) fn is_blind_along(&self, direction: &Vector) -> bool {
        !self.evidence.has_depth && self.evidence.fixes.is_blind_along(direction)
    }

    /// The direction along which the program, and not the part, chose where it lies.
    pub(crate) fn chosen_depth(&self) -> Option<Vector> {
        match (self.evidence.fixes, &self.actual.form) {
            _ if self.evidence.has_depth => None,
            // An alignment that came after the touches knows better which way is up.
            (Fixes::Across(up), _) => Some(self.drawn_up().filter(|drawn| drawn.dot(&up) > ALIKE).unwrap_or(up)),
            (Fixes::Along(_), Form::EdgePoint) => Some(self.actual.secondary),
            _ => None,
        }
    }

    /// Whether it is a line that has its depth from a measured surface, and so lies where it does in every direction.
    pub(crate) fn is_line_with_depth(&self) -> bool {
        self.evidence.has_depth && self.evidence.fixes != Fixes::All && matches!(self.actual.form, Form::Line { .. })
    }

    /// For one touch, the way along its surface from beside `point` to where it landed. A depth that it has is left out.
    pub(crate) fn landed_aside(&self, point: &Point) -> Option<Vector> {
        let Fixes::Along(normal) = self.evidence.fixes else { return None };
        let has_depth = self.evidence.has_depth && self.actual.form == Form::EdgePoint;
        let known = [Some(normal), has_depth.then(|| across(&normal, &self.actual.secondary))];
        Some(known.iter().flatten().fold(self.actual.point - point, |way, known| way - known * known.dot(&way)))
    }

    /// Its actual at the depth of `nominal`, where the touches gave it none, and without any slope in that depth. A touch
    /// is also without its scatter along the surface.
    pub(crate) fn at_depth_of(&self, nominal: &Geometry) -> Geometry {
        let mut actual = self.actual.clone();
        if let Some(aside) = self.landed_aside(&nominal.point) {
            let level = self.chosen_depth().map_or(aside, |up| aside - up * up.dot(&aside));
            if level.norm() <= SCATTER {
                actual.point -= aside;
            }
        }
        let Some(up) = self.chosen_depth() else { return actual };
        actual.point += up * up.dot(&(nominal.point - actual.point));
        match actual.form {
            Form::Line { .. } => actual.direction = across(&up, &actual.direction),
            Form::Slot { .. } | Form::Ellipse { .. } => actual.secondary = across(&up, &actual.secondary),
            _ => {}
        }
        actual
    }

    /// A line that was touched from the side, fitted again once an alignment has turned the drawing by `tilt` and so says
    /// better which way is up. Anything else stays as it is.
    pub fn upright(mut self, tilt: &Frame) -> Self {
        let (Form::Line { .. }, Some(was), Some(drawn_up)) =
            (&self.actual.form, self.evidence.fixes.up(), self.drawn_up())
        else {
            return self;
        };
        let (points, up) = (self.all_points(), tilt * drawn_up);
        if points.len() < 2 {
            return self;
        }
        // Nominals that were never meant seriously say nothing of what is up.
        let up = if up.dot(&was) > ALIKE { up } else { was };
        let middle = centroid(points.iter().copied());
        let plane = Element::Plane(middle, unit(up));
        let along = Spread::of(points.iter().map(|point| plane.nearest(point))).axes[0];
        self.actual.direction = *along * along.dot(&self.actual.direction).signum();
        self.actual.point = Element::Line(middle, along).nearest(&self.actual.point);
        self.actual.secondary = across(&self.actual.direction, &self.actual.secondary);
        self
    }
}

/// Whether `point` is on the side of every bound that its normal points to.
pub(crate) fn is_inside(bounds: &[Element], point: &Point) -> bool {
    let includes = |plane: &Element| plane.direction().is_none_or(|n| n.dot(&(point - plane.point())) >= -ON_THE_BOUND);
    bounds.iter().all(includes)
}

/// Where `axis`, if it is one, crosses `planes`.
pub(crate) fn crossings(axis: &Element, planes: &[Element]) -> Vec<Point> {
    planes.iter().filter_map(|plane| axis.approach(plane)).collect()
}

/// The first and the last point of `axis` that is beside one of `points`; one point if those are the same.
pub(crate) fn ends_among(axis: &Element, points: &[Point]) -> Vec<Point> {
    let Element::Line(origin, along) = *axis else { return points.to_vec() };
    let (low, high) = extremes(points.iter().map(|point| along.dot(&(point - origin))));
    let depths = if high - low > ON_THE_BOUND { vec![low, high] } else { vec![low] };
    depths.into_iter().map(|depth| origin + *along * depth).collect()
}
