//! Lines and circles that cross or touch each other in one plane.

use nalgebra::{Point3, Unit, UnitVector3, center};

use super::{Circle, Line, Plane};
use super::{Constructed, Impossible, SKEW, closest_points, project_line, unit};

/// Curves that are drawn tangent may miss each other by this much through rounding.
const GRAZE: f64 = 1e-9;

/// A line or a circle.
#[derive(Clone, Copy, Debug)]
pub enum Outline {
    /// A line.
    Line(Line),
    /// A circle.
    Circle(Circle),
}

impl Outline {
    fn onto(&self, plane: &Plane) -> Constructed<Self> {
        let (lean, flat) = match self {
            Self::Line(line) => (line.direction.dot(&plane.normal).abs(), Self::Line(project_line(line, plane)?)),
            Self::Circle(circle) => (
                circle.normal.cross(&plane.normal).norm(),
                Self::Circle(Circle { center: plane.project(&circle.center), normal: plane.normal, ..*circle }),
            ),
        };
        if lean > SKEW { Err(Impossible("the features do not lie in one plane")) } else { Ok(flat) }
    }

    /// Where the centre of a circle of this radius can lie to touch it, on either side.
    fn offsets(&self, radius: f64, normal: &UnitVector3<f64>) -> [Self; 2] {
        [radius, -radius].map(|by| match *self {
            Self::Line(line) => Self::Line(Line { point: line.point + normal.cross(&line.direction) * by, ..line }),
            Self::Circle(circle) => Self::Circle(Circle { radius: (circle.radius + by).abs(), ..circle }),
        })
    }
}

/// The plane that two outlines share, and each one's shadow on it. A circle's plane counts before a line's.
fn flatten(first: &Outline, second: &Outline) -> Constructed<(Plane, Outline, Outline)> {
    let plane = match (first, second) {
        (Outline::Circle(circle), _) | (_, Outline::Circle(circle)) => plane_of(circle),
        (Outline::Line(a), Outline::Line(b)) => {
            let [near, far] = closest_points(a, b)?;
            Plane { point: center(&near, &far), normal: Unit::new_normalize(a.direction.cross(&b.direction)) }
        }
    };
    Ok((plane, first.onto(&plane)?, second.onto(&plane)?))
}

fn plane_of(circle: &Circle) -> Plane {
    Plane { point: circle.center, normal: circle.normal }
}

/// The points where two outlines cross. For skew lines it is the middle of the shortest way between them.
pub fn crossings(first: &Outline, second: &Outline) -> Constructed<Vec<Point3<f64>>> {
    let (_, first, second) = flatten(first, second)?;
    Some(flat_crossings(&first, &second))
        .filter(|found| !found.is_empty())
        .ok_or(Impossible("the features do not meet"))
}

fn flat_crossings(first: &Outline, second: &Outline) -> Vec<Point3<f64>> {
    let chord = |line: &Line, circle: &Circle| {
        let foot = line.project(&circle.center);
        let depth = (foot - circle.center).norm();
        let half = (circle.radius.powi(2) - depth.powi(2)).max(0.0).sqrt();
        let ends = [half, -half].map(|along| foot + *line.direction * along);
        if depth > circle.radius + GRAZE { vec![] } else { ends.to_vec() }
    };
    match (first, second) {
        (Outline::Line(a), Outline::Line(b)) => closest_points(a, b).map(|[point, _]| point).into_iter().collect(),
        (Outline::Line(line), Outline::Circle(circle)) | (Outline::Circle(circle), Outline::Line(line)) => {
            chord(line, circle)
        }
        (Outline::Circle(a), Outline::Circle(b)) => {
            let Some((towards, apart)) = Unit::try_new_and_get(b.center - a.center, GRAZE) else { return vec![] };
            let along = (apart.powi(2) + a.radius.powi(2) - b.radius.powi(2)) / (2.0 * apart);
            let direction = Unit::new_normalize(a.normal.cross(&towards));
            chord(&Line { point: a.center + *towards * along, direction }, a)
        }
    }
}

/// The circles of this radius that touch two outlines. If it is too small to reach both, the least one that does.
pub fn circles_touching(first: &Outline, second: &Outline, radius: f64) -> Constructed<Vec<Circle>> {
    let (Plane { normal, .. }, first, second) = flatten(first, second)?;
    let gap = match (&first, &second) {
        (Outline::Line(_), Outline::Line(_)) => 0.0,
        (Outline::Line(line), Outline::Circle(circle)) | (Outline::Circle(circle), Outline::Line(line)) => {
            (line.project(&circle.center) - circle.center).norm() - circle.radius
        }
        (Outline::Circle(a), Outline::Circle(b)) => (b.center - a.center).norm() - a.radius - b.radius,
    };
    let radius = radius.max(gap / 2.0);
    let mut found = vec![];
    for a in first.offsets(radius, &normal) {
        for b in second.offsets(radius, &normal) {
            found.extend(flat_crossings(&a, &b).into_iter().map(|center| Circle { center, normal, radius }));
        }
    }
    if found.is_empty() {
        Err(Impossible("no circle of the nominal's diameter touches both features"))
    } else {
        Ok(found)
    }
}

/// The least circle that passes through a point and touches an outline.
pub fn circle_touching(outline: &Outline, through: &Point3<f64>) -> Constructed<Circle> {
    const ON_IT: &str = "the point lies on the feature";
    let (through, foot, normal) = match outline {
        Outline::Line(line) => {
            let foot = line.project(through);
            (*through, foot, unit(line.direction.cross(&(through - foot)), ON_IT)?)
        }
        Outline::Circle(circle) => {
            let through = plane_of(circle).project(through);
            let outward = unit(through - circle.center, "the point is the circle's centre")?;
            (through, circle.center + *outward * circle.radius, circle.normal)
        }
    };
    unit(through - foot, ON_IT)?;
    Ok(Circle { center: center(&through, &foot), normal, radius: (through - foot).norm() / 2.0 })
}

/// The lines that touch two circles. Each one's point is where it touches the first.
pub fn tangents_of(first: &Circle, second: &Circle) -> Constructed<Vec<Line>> {
    let plane = plane_of(first);
    Outline::Circle(*second).onto(&plane)?;
    let (towards, apart) = Unit::try_new_and_get(plane.project(&second.center) - first.center, GRAZE)
        .ok_or(Impossible("the circles are concentric"))?;
    let aside = first.normal.cross(&towards);
    let cosines = [second.radius, -second.radius].map(|radius| (first.radius - radius) / apart);
    let outwards = cosines.into_iter().filter(|cosine| cosine.abs() <= 1.0 + GRAZE).flat_map(|cosine| {
        let sine = (1.0 - cosine * cosine).max(0.0).sqrt();
        [sine, -sine].map(|sine| *towards * cosine + aside * sine)
    });
    let line = |out| Line {
        point: first.center + out * first.radius,
        direction: Unit::new_normalize(first.normal.cross(&out)),
    };
    Some(outwards.map(line).collect::<Vec<_>>())
        .filter(|found| !found.is_empty())
        .ok_or(Impossible("one lies inside the other"))
}

/// The lines through a point that touch a circle, in the circle's plane.
pub fn tangents_through(circle: &Circle, through: &Point3<f64>) -> Constructed<Vec<Line>> {
    tangents_of(circle, &Circle { center: *through, radius: 0.0, ..*circle })
        .map_err(|_| Impossible("the point lies inside the circle"))
}
