//! NIST's least-squares reference pairs and published minimum zones, which are outside data.

use std::path::{Path, PathBuf};

use tandem_metrology::{Algorithm, Form, Point, Primitive, Vector, fit_points};
use tandem_testkit::outside_data;

use crate::samples::assert_near;

fn rows(path: &Path) -> Vec<Vec<f64>> {
    let numbers = |line: &str| line.split([',', ' ', '\t']).filter_map(|field| field.parse().ok()).collect();
    std::fs::read_to_string(path).unwrap().lines().map(numbers).collect()
}

#[test]
fn nist_reference_pairs() {
    let Some(folder) = outside_data("nist-fit") else { return };
    let sets = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let sets: Vec<PathBuf> = sets.filter(|path| path.extension().is_some_and(|ending| ending == "ds")).collect();
    assert!(!sets.is_empty());
    for set in sets {
        let primitive = match &set.file_name().unwrap().to_str().unwrap()[..3] {
            "lin" => Primitive::Line,
            "pla" => Primitive::Plane,
            "cir" => Primitive::Circle,
            "sph" => Primitive::Sphere,
            "cyl" => Primitive::Cylinder,
            _ => Primitive::Cone,
        };
        let points: Vec<Point> =
            rows(&set).iter().filter(|row| row.len() == 3).map(|row| Point::from_slice(row)).collect();
        let (got, want) = (
            fit_points(&points, primitive, Algorithm::LeastSquares).unwrap().shape,
            rows(&set.with_extension("fit")).concat(),
        );
        let apart = Point::from_slice(&want[..3]) - got.point();
        let (along, across) = (apart.dot(&got.direction()), apart.cross(&got.direction()).norm());
        let tilt = || got.direction().cross(&Vector::from_column_slice(&want[3..6])).norm();
        let errors = match got.form {
            Form::Sphere { radius } => vec![apart.norm(), 2.0 * radius - want[3]],
            Form::Plane => vec![tilt(), along],
            Form::Circle { radius } => vec![tilt(), apart.norm(), 2.0 * radius - want[6]],
            Form::Cylinder { radius } => vec![tilt(), across, 2.0 * radius - want[6]],
            Form::Cone { angle, .. } => {
                vec![tilt(), across, along * (angle / 2.0).sin() - want[6], angle - want[7].to_radians()]
            }
            _ => vec![tilt(), across],
        };
        assert!(errors.iter().all(|error| error.abs() < 1e-7), "{}: {errors:?}", set.display());
    }
}

#[test]
fn published_minimum_zones() {
    let Some(folder) = outside_data("min-zone") else { return };
    let expected = std::fs::read_to_string(folder.join("expected.csv")).unwrap();
    let zones: Vec<Vec<&str>> =
        expected.lines().filter(|line| line.contains("minimum-zone")).map(|line| line.split(',').collect()).collect();
    assert!(!zones.is_empty());
    for zone in zones {
        let flat = zone[1].contains("flatness");
        let point = |row: &Vec<f64>| Point::new(row[0], row[1], if flat { row[2] } else { 0.0 });
        let points: Vec<Point> = rows(&folder.join(zone[0])).iter().map(point).collect();
        let found =
            fit_points(&points, if flat { Primitive::Plane } else { Primitive::Circle }, Algorithm::MinimumZone)
                .unwrap();
        assert_near(found.form, zone[2].parse().unwrap(), 1e-9);
    }
}
