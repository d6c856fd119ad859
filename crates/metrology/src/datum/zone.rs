//! Measured points, and the drawn geometry that they should be near.

use std::sync::Arc;

use super::freedom::Twist;
use crate::element::square_to;
use crate::space::extremes;
use crate::{Element, Frame, Point, Vector, direction};

/// A drawn surface, as the signed distance of a point from it and the direction in which that grows.
pub type Gap = Arc<dyn Fn(&Point) -> (f64, Vector) + Send + Sync>;

/// What a zone is centred on.
#[derive(Clone)]
pub enum Ideal {
    /// The zone is a sphere, a cylinder, or the space between two planes.
    Element(Element),
    /// The zone lies between two offsets of a surface.
    Surface(Gap),
}

/// Points of the part, and the room that the drawing gives them.
#[derive(Clone)]
pub struct Zone {
    /// In the drawing's coordinates.
    pub ideal: Ideal,
    /// In the part's coordinates.
    pub points: Vec<Point>,
    /// The least and greatest distance allowed. From a point or a line only the greatest counts, and from a
    /// surface the least may be infinite.
    pub band: [f64; 2],
    /// How much its points count in a least-squares alignment.
    pub weight: f64,
}

impl Zone {
    /// Where room is counted as a share of a zone, a narrower one counts as this wide.
    pub const NARROWEST: f64 = 1e-3;

    /// A zone of diameter or `width` centred on `element`.
    pub fn around(element: Element, width: f64, points: Vec<Point>) -> Self {
        Self { ideal: Ideal::Element(element), points, band: [-width / 2.0, width / 2.0], weight: 1.0 }
    }

    /// The distance of each point from the ideal, once `motion` has laid the drawing on the part.
    pub fn deviations(&self, motion: &Frame) -> impl Iterator<Item = f64> {
        self.in_drawing(motion).map(|point| match &self.ideal {
            Ideal::Element(Element::Plane(origin, normal)) => normal.dot(&(point - origin)),
            Ideal::Element(element) => element.offset(&point).norm(),
            Ideal::Surface(gap) => gap(&point).0,
        })
    }

    /// The diameter or width of the least zone, centred on the ideal, that holds the points.
    pub fn width(&self, motion: &Frame) -> f64 {
        let (low, high) = extremes(self.deviations(motion));
        2.0 * high.max(-low)
    }

    /// How far the worst point stands outside the zone; negative if all have room.
    #[doc(hidden)]
    pub fn excess(&self, motion: &Frame) -> f64 {
        let (low, high) = extremes(self.deviations(motion));
        (high - self.band[1]).max(self.band[0] - low)
    }

    /// The distance that a best fit aims at: the middle of the band, or the only wall of one that is open.
    fn middle(&self) -> f64 {
        if self.band[0].is_finite() { (self.band[0] + self.band[1]) / 2.0 } else { self.band[1] }
    }

    fn in_drawing(&self, motion: &Frame) -> impl Iterator<Item = Point> {
        let inverse = motion.inverse();
        self.points.iter().map(move |point| inverse * point)
    }

    /// Visits each signed component of each point's distance from the middle of the band.
    pub(super) fn components(&self, motion: &Frame, visit: &mut impl FnMut(f64, Twist)) {
        let middle = self.middle();
        match &self.ideal {
            Ideal::Element(element) => {
                let normals = element.normals();
                for point in self.in_drawing(motion) {
                    for normal in &normals {
                        visit(normal.dot(&(point - element.point())) - middle, Twist::probe(&point, normal));
                    }
                }
            }
            Ideal::Surface(gap) => self.in_drawing(motion).for_each(|point| {
                let (distance, normal) = gap(&point);
                visit(distance - middle, Twist::probe(&point, &normal));
            }),
        }
    }

    /// Visits how far each point stands beyond each wall of the zone.
    ///
    /// A round zone is stood in for by tangent planes, packed closely round the one that faces the point.
    pub(super) fn excesses(&self, motion: &Frame, visit: &mut impl FnMut(f64, Twist)) {
        const FAN: [f64; 9] = [1e-5, 1e-4, 1e-3, 0.008, 0.04, 0.15, 0.45, 1.1, 2.1];
        let Ideal::Element(element @ (Element::Point(_) | Element::Line(..))) = &self.ideal else {
            let half = self.band[1] - self.middle();
            return self.components(motion, &mut |value, probe| {
                visit(value - half, probe);
                if self.band[0].is_finite() {
                    visit(-value - half, Twist::default().plus(-1.0, &probe));
                }
            });
        };
        for point in self.in_drawing(motion) {
            let offset = element.offset(&point);
            let facing = direction(offset).unwrap_or_else(|| crate::Direction::new_normalize(element.normals()[0]));
            let sideways = element.direction().map_or(square_to(facing).to_vec(), |axis| vec![axis.cross(&facing)]);
            let angles = FAN.into_iter().flat_map(|angle| [angle, -angle]).chain([0.0, std::f64::consts::PI]);
            for (sin, cos) in angles.map(f64::sin_cos) {
                for normal in sideways.iter().map(|side| *facing * cos + side * sin) {
                    visit(normal.dot(&offset) - self.band[1], Twist::probe(&point, &normal));
                }
            }
        }
    }
}
