//! Minimum zone, inscribed and circumscribed fits, against exhaustive search.

use std::f64::consts::TAU;

use nalgebra::{Matrix2, Vector2};
use tandem_metrology::{Algorithm, Error, Form, Point, Primitive, Vector, extremes, fit_points, per_unit};

use crate::samples::{Random, assert_near, at_origin, bare, moved, ring};

fn pairs(points: &[Point]) -> Vec<(Point, Point)> {
    points.iter().enumerate().flat_map(|(k, a)| points[..k].iter().map(move |b| (*a, *b))).collect()
}

fn least(values: impl Iterator<Item = f64>) -> f64 {
    values.fold(f64::INFINITY, f64::min)
}

fn width(points: &[Point], normal: Vector) -> f64 {
    let (low, high) = extremes(points.iter().map(|point| normal.dot(&point.coords)));
    high - low
}

/// The least and greatest radius about every place where two bisectors cross. Each optimum is centred on one.
fn candidate_radii(points: &[Point]) -> Vec<(Vector2<f64>, f64, f64)> {
    let bisectors: Vec<_> = pairs(points)
        .iter()
        .map(|(a, b)| ((a - b).xy(), (a.coords.norm_squared() - b.coords.norm_squared()) / 2.0))
        .collect();
    let crossings = bisectors.iter().flat_map(|a| {
        bisectors.iter().filter_map(move |b| {
            Some(Matrix2::from_rows(&[a.0.transpose(), b.0.transpose()]).try_inverse()? * Vector2::new(a.1, b.1))
        })
    });
    let centers = crossings.chain(pairs(points).into_iter().map(|(a, b)| (a.coords + b.coords).xy() / 2.0));
    let radii = |center: Vector2<f64>| {
        let (low, high) = extremes(points.iter().map(|point| (point.coords.xy() - center).norm()));
        (center, low, high)
    };
    centers.filter(|center| center.norm() < 5.0).map(radii).collect()
}

#[test]
fn flatness_is_the_narrowest_of_all_slabs() {
    for seed in 0..60 {
        let mut random = Random::new(seed);
        let height = [0.005, 0.5][seed as usize % 2];
        let points: Vec<Point> = (0..5 + seed % 6)
            .map(|_| random.vector(1.0).component_mul(&Vector::new(40.0, 20.0, height)).into())
            .collect();
        // The narrowest slab is parallel to two of the lines between the points.
        let lines: Vec<Vector> = pairs(&points).iter().map(|(a, b)| a - b).collect();
        let normals = lines.iter().flat_map(|a| lines.iter().filter_map(|b| a.cross(b).try_normalize(1e-9)));
        let want = least(normals.map(|normal| width(&points, normal)));
        let found = fit_points(&moved(&points, &random.pose(500.0)), Primitive::Plane, Algorithm::MinimumZone).unwrap();
        assert!((found.form - want).abs() < 1e-9, "seed {seed}: {} against {want}", found.form);
    }
}

#[test]
fn straightness_is_the_narrowest_of_all_strips() {
    for seed in 0..100 {
        let mut random = Random::new(seed);
        let points: Vec<Point> =
            (0..9).map(|_| Point::new(random.within(0.0, 80.0), random.within(0.0, 0.2), 0.0)).collect();
        let want = least(pairs(&points).iter().map(|(a, b)| width(&points, (a - b).cross(&Vector::z()).normalize())));
        let found = fit_points(&moved(&points, &random.pose(500.0)), Primitive::Line, Algorithm::MinimumZone).unwrap();
        assert!((found.form - want).abs() < 1e-9, "seed {seed}: {} against {want}", found.form);
    }
}

#[test]
fn circles_are_the_best_of_all_candidates() {
    for seed in 0..60 {
        let mut random = Random::new(seed);
        let (count, roughness) = (6 + seed as usize % 5, [0.005, 0.3][seed as usize % 2]);
        let mut points = ring(count, 0.0, |_| 10.0);
        for point in &mut points {
            *point = nalgebra::Rotation3::new(Vector::z() * random.within(-0.2, 0.2))
                * *point
                * (1.0 + random.within(-roughness, roughness) / 10.0);
        }
        let candidates = candidate_radii(&points);
        let placed = moved(&points, &random.pose(500.0));
        let found = |algorithm| fit_points(&placed, Primitive::Circle, algorithm).unwrap();
        let radius = |algorithm| found(algorithm).shape.form.radius().unwrap();
        let results = [
            (found(Algorithm::MinimumZone).form, least(candidates.iter().map(|(_, low, high)| high - low))),
            (radius(Algorithm::MinimumCircumscribed), least(candidates.iter().map(|(.., high)| *high))),
            (-radius(Algorithm::MaximumInscribed), least(candidates.iter().map(|(_, low, _)| -low))),
        ];
        assert!(results.iter().all(|(got, want)| (got - want).abs() < 1e-8), "seed {seed}: {results:?}");
    }
}

#[test]
fn lobed_cylinders_and_spheres_have_the_zones_of_their_lobes() {
    let lobed = |z| ring(24, z, |angle| 10.0 + 0.01 * (3.0 * angle).cos());
    let mut random = Random::new(3);
    // The extra points draw the least-squares shape aside, but lie inside the zone.
    let extra = random.patch(Form::Cylinder { radius: 10.008 }, 60, 1.0, [0.0, 10.0]);
    let points = moved(&[lobed(0.0), lobed(15.0), lobed(30.0), extra].concat(), &random.pose(500.0));
    let found = |algorithm| fit_points(&points, Primitive::Cylinder, algorithm).unwrap();
    assert!(found(Algorithm::LeastSquares).form > 0.021);
    assert_near(found(Algorithm::MinimumZone).form, 0.02, 1e-9);
    assert_near(found(Algorithm::MaximumInscribed).shape.form.radius().unwrap(), 9.99, 1e-9);
    assert_near(found(Algorithm::MinimumCircumscribed).shape.form.radius().unwrap(), 10.01, 1e-9);

    let corners =
        [[1.0, 1.0, 1.0], [1.0, -1.0, -1.0], [-1.0, 1.0, -1.0], [-1.0, -1.0, 1.0]].map(|v| Vector::from(v).normalize());
    let mut ball = random.patch(Form::Sphere { radius: 5.001 }, 30, TAU, [0.0, 1.0]);
    ball.extend(corners.iter().flat_map(|corner| [Point::from(corner * 5.002), Point::from(corner * -4.998)]));
    assert_near(fit_points(&ball, Primitive::Sphere, Algorithm::MinimumZone).unwrap().form, 0.004, 1e-9);
}

#[test]
fn an_arc_has_no_inscribed_circle_and_a_plane_no_size() {
    let arc = Random::new(0).patch(Form::Circle { radius: 10.0 }, 12, 2.0, [0.0, 1.0]);
    assert!(matches!(fit_points(&arc, Primitive::Circle, Algorithm::MaximumInscribed), Err(Error::Degenerate(_))));
    assert!(matches!(fit_points(&arc, Primitive::Plane, Algorithm::MinimumCircumscribed), Err(Error::Unsuitable(_))));
}

#[test]
fn a_unit_length_sees_only_its_share_of_a_bow() {
    let bow: Vec<Point> = (-50..=50).map(f64::from).map(|x| Point::new(0.0, 1e-5 * x * x, x)).collect();
    let zone = |length| per_unit(&bare(&bow), &at_origin(Form::Line), &[(Vector::z(), length)]);
    assert_near(zone(20.0).unwrap(), 1e-5 * 10.0 * 10.0, 1e-9);
    assert!(matches!(zone(1.5), Err(Error::Degenerate(_))));
}

#[test]
fn a_scan_is_judged_by_every_one_of_its_points() {
    let mut random = Random::new(5);
    let mut points = ring(6000, 0.0, |angle| 10.0 + 0.002 * (7.0 * angle).sin());
    points.iter_mut().for_each(|point| *point *= 1.0 + random.within(0.0, 1e-4));
    // Three high points and three low ones, alternating, are all that the zone touches.
    for (k, corner) in ring(6, 0.0, |angle| 10.0 + 0.01 * (3.0 * angle).cos()).into_iter().enumerate() {
        points.insert(777 * k + 13, corner);
    }
    let found = |algorithm| fit_points(&points, Primitive::Circle, algorithm).unwrap();
    assert_near(found(Algorithm::MinimumZone).form, 0.02, 1e-10);
    assert_near(found(Algorithm::MaximumInscribed).shape.form.radius().unwrap(), 9.99, 1e-10);
    assert_near(found(Algorithm::MinimumCircumscribed).shape.form.radius().unwrap(), 10.01, 1e-10);
}
