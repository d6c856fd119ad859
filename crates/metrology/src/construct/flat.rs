//! Constructions from lines and planes.

use nalgebra::{Point3, Unit, UnitVector3, center};

use super::{Constructed, PARALLEL, SKEW, unit};
use super::{Line, Plane};

/// Where a line passes through a plane.
pub fn line_and_plane(line: &Line, plane: &Plane) -> Constructed<Point3<f64>> {
    let rate = line.direction.dot(&plane.normal);
    unit(*plane.normal * rate, "the line is parallel to the plane")?;
    Ok(line.point - *line.direction * plane.distance(&line.point) / rate)
}

/// The line in which two planes meet.
pub fn two_planes(first: &Plane, second: &Plane) -> Constructed<Line> {
    let direction = unit(first.normal.cross(&second.normal), "the planes are parallel")?;
    let towards = Line { point: first.point, direction: Unit::new_normalize(direction.cross(&first.normal)) };
    Ok(Line { point: line_and_plane(&towards, second)?, direction })
}

/// The point of each line that is nearest to the other.
pub fn closest_points(first: &Line, second: &Line) -> Constructed<[Point3<f64>; 2]> {
    let common = unit(first.direction.cross(&second.direction), "the lines are parallel")?;
    let wall = Plane { point: second.point, normal: Unit::new_normalize(common.cross(&second.direction)) };
    let on_first = line_and_plane(first, &wall)?;
    Ok([on_first, second.project(&on_first)])
}

/// A line's shadow on a plane.
pub fn project_line(line: &Line, onto: &Plane) -> Constructed<Line> {
    let flat = *line.direction - *onto.normal * line.direction.dot(&onto.normal);
    Ok(Line { point: onto.project(&line.point), direction: unit(flat, "the line is square to the plane")? })
}

/// The two lines that bisect the angles between two lines, or the one half way between parallel lines.
pub fn mid_lines(first: &Line, second: &Line) -> Vec<Line> {
    let (a, b) = (*first.direction, *second.direction);
    let b = if a.dot(&b) < 0.0 { -b } else { b };
    // Cutting both lines square to the bisector avoids their crossing, which is far away when they are nearly parallel.
    let along = Unit::new_normalize(a + b);
    let opposite = second.point + b * (first.point - second.point).dot(&along) / b.dot(&along);
    let mut found = vec![Line { point: center(&first.point, &opposite), direction: along }];
    if let Ok([near, far]) = closest_points(first, second) {
        found.push(Line { point: center(&near, &far), direction: Unit::new_normalize(a - b) });
    }
    found
}

/// The two planes that bisect the angles between two planes, or the one half way between parallel planes.
pub fn mid_planes(first: &Plane, second: &Plane) -> Vec<Plane> {
    let middle = center(&first.point, &second.point);
    let bisector = |sign: f64| {
        let (normal, length) = UnitVector3::try_new_and_get(*first.normal + *second.normal * sign, PARALLEL)?;
        let off = (first.distance(&middle) + sign * second.distance(&middle)) / length;
        Some(Plane { point: middle - *normal * off, normal })
    };
    [1.0, -1.0].into_iter().filter_map(bisector).collect()
}

/// The planes that lie midway between two lines: those that bisect them, and the one between them if they are skew.
pub fn mid_plane_of_lines(first: &Line, second: &Line) -> Constructed<Vec<Plane>> {
    let common = first.direction.cross(&second.direction);
    let lines = mid_lines(first, second);
    match lines[..] {
        [acute, obtuse] if common.norm() > SKEW => Ok(vec![
            Plane { point: acute.point, normal: obtuse.direction },
            Plane { point: obtuse.point, normal: acute.direction },
            Plane { point: acute.point, normal: Unit::new_normalize(common) },
        ]),
        // Lines that are drawn parallel lean a little when measured, in any direction.
        _ => {
            let normal = unit(first.point - lines[0].project(&first.point), "the lines coincide")?;
            Ok(vec![Plane { point: lines[0].point, normal }])
        }
    }
}
