//! Least squares where fitters go wrong: short arcs, small caps, flat and slender cones, far from the origin.

use std::f64::consts::{PI, TAU};

use tandem_metrology::{
    Algorithm, Ends, Error, Form, Frame, Hit, Point, Primitive, Shape, Side, Vector, fit, fit_points,
};

use crate::samples::{Random, assert_near, at_origin, bare, moved, ring};

const SEEDS: u64 = 6;
const LEAST_SQUARES: Algorithm = Algorithm::LeastSquares;

/// How far two shapes of one kind are apart, in place, direction and size.
fn difference(got: &Shape, want: &Shape) -> f64 {
    let (apart, tilt) = (got.point() - want.point(), got.direction().cross(&want.direction()).norm());
    let across = apart.cross(&want.direction()).norm();
    match (got.form, want.form) {
        (Form::Sphere { radius: a }, Form::Sphere { radius: b }) => apart.norm().max((a - b).abs()),
        (Form::Circle { radius: a }, Form::Circle { radius: b }) => apart.norm().max(tilt).max((a - b).abs()),
        (Form::Cylinder { radius: a }, Form::Cylinder { radius: b }) => across.max(tilt).max((a - b).abs()),
        (Form::Cone { angle: a, .. }, Form::Cone { angle: b, .. }) => {
            (apart.norm() * (b / 2.0).sin()).max((*got.direction() - *want.direction()).norm()).max((a - b).abs())
        }
        (Form::Torus { major: a, minor: c }, Form::Torus { major: b, minor: d }) => {
            apart.norm().max(tilt).max((a - b).abs()).max((c - d).abs())
        }
        _ => f64::INFINITY,
    }
}

/// Fits roughened patches in random poses, with no hint and from a nominal that is a little off.
fn recovers(primitive: Primitive, form: Form, count: usize, sweep: f64, span: [f64; 2], roughness: f64) {
    for seed in 0..SEEDS {
        let mut random = Random::new(seed);
        let mut points = random.patch(form, count, sweep, span);
        random.roughen(form, &mut points, roughness);
        let pose = random.pose(5000.0);
        let (points, want) = (moved(&points, &pose), at_origin(form).transformed(&pose));
        let nominal = at_origin(form).transformed(&(pose * Frame::new(random.vector(0.3), random.vector(0.005))));
        let fits =
            [fit_points(&points, primitive, LEAST_SQUARES), fit(&bare(&points), &nominal, Side::Outer, LEAST_SQUARES)];
        for (found, how) in fits.into_iter().zip(["with no hint", "from its nominal"]) {
            let error = found.clone().map(|found| difference(&found.shape, &want));
            assert!(error.as_ref().is_ok_and(|error| *error < 2e-6), "seed {seed}, {how}: {error:?}, {found:?}");
        }
    }
}

#[test]
fn short_arcs() {
    recovers(Primitive::Circle, Form::Circle { radius: 100.0 }, 12, 5f64.to_radians(), [0.0, 1.0], 1e-3);
    recovers(Primitive::Circle, Form::Circle { radius: 400.0 }, 40, 1f64.to_radians(), [0.0, 1.0], 1e-4);
}

#[test]
fn small_caps() {
    recovers(Primitive::Sphere, Form::Sphere { radius: 50.0 }, 25, TAU, [0.0, 0.05], 1e-3);
}

#[test]
fn cylinders_of_every_proportion() {
    let cylinder = |radius| Form::Cylinder { radius };
    recovers(Primitive::Cylinder, cylinder(2.0), 30, TAU, [0.0, 400.0], 0.01);
    recovers(Primitive::Cylinder, cylinder(200.0), 30, TAU, [0.0, 3.0], 1e-4);
    recovers(Primitive::Cylinder, cylinder(50.0), 60, 0.3, [0.0, 20.0], 1e-3);
    recovers(Primitive::Cylinder, cylinder(10.0), 9, PI, [0.0, 20.0], 1e-3);
    recovers(Primitive::Cylinder, cylinder(10.0), 1000, 1.0, [0.0, 300.0], 0.01);
}

#[test]
fn flat_slender_and_partial_cones() {
    let cone = |degrees: f64| Form::Cone { angle: degrees.to_radians(), offset: 0.0 };
    recovers(Primitive::Cone, cone(176.0), 40, TAU, [10.0, 50.0], 1e-3);
    recovers(Primitive::Cone, cone(1.0), 40, TAU, [1000.0, 1060.0], 1e-3);
    recovers(Primitive::Cone, cone(60.0), 60, 0.8, [30.0, 50.0], 1e-3);
    recovers(Primitive::Cone, cone(150.0), 80, 1.5, [30.0, 50.0], 1e-3);
    recovers(Primitive::Cone, cone(90.0), 10, PI, [10.0, 30.0], 1e-3);
}

#[test]
fn whole_and_partial_tori() {
    let torus = Form::Torus { major: 40.0, minor: 5.0 };
    recovers(Primitive::Torus, torus, 50, TAU, [0.0, TAU], 0.01);
    recovers(Primitive::Torus, torus, 50, TAU, [0.0, PI / 2.0], 1e-3);
    recovers(Primitive::Torus, torus, 60, 0.5, [0.0, TAU], 1e-3);
    recovers(Primitive::Torus, torus, 80, PI / 2.0, [0.0, PI], 1e-3);
}

/// Balls of alternating size resting on `shape` near each of `rough`.
fn balls(shape: &Shape, rough: &[Point], side: Side) -> Vec<Hit> {
    let ball = |(k, point): (usize, &Point)| {
        let point = shape.frame * point;
        let (normal, radius) = (shape.normal_at(&point) * side.sign(), [0.5, 1.5, 1.0][k % 3]);
        Hit { center: shape.nearest(&point) + normal * radius, radius, normal }
    };
    rough.iter().enumerate().map(ball).collect()
}

#[test]
fn every_form_is_compensated_for_mixed_tips_on_either_side() {
    let oval = |z| moved(&ring(14, z, |angle| 9.0 + 5.0 * (2.0 * angle).cos()), &Frame::rotation(Vector::z() * 0.01));
    let (flat, tall) = (oval(0.0), [oval(8.0), oval(16.0)].concat());
    let both_sides = [oval(3.0), oval(-3.0)].concat();
    let faces = (0..24).map(|k| {
        let mut point = Vector::new(2.0, 3.0, 1.0).component_mul(&Vector::new(
            [1.0, -1.0][k % 2],
            [1.0, -1.0][k / 2 % 2],
            [1.0, -1.0][k % 4 / 3],
        ));
        point[k / 8] = [12.0, 8.0, 6.0][k / 8] * [1.0, -1.0][k / 4 % 2];
        Point::from(point)
    });
    let forms = [
        (Form::Plane, &flat),
        (Form::Circle { radius: 10.0 }, &flat),
        (Form::Ellipse { semi_major: 14.0, semi_minor: 8.0 }, &flat),
        (Form::Slot { length: 30.0, width: 10.0, ends: Ends::Round }, &flat),
        (Form::Sphere { radius: 10.0 }, &tall),
        (Form::Cylinder { radius: 10.0 }, &tall),
        (Form::ElongatedCylinder { length: 30.0, width: 10.0 }, &tall),
        (Form::Cone { angle: 1.2, offset: 0.0 }, &tall),
        (Form::Torus { major: 10.0, minor: 4.0 }, &both_sides),
        (Form::ParallelPlanes { width: 8.0 }, &both_sides),
        (Form::Block { widths: [24.0, 16.0, 12.0] }, &faces.collect()),
    ];
    let mut random = Random::new(1);
    for ((form, rough), side) in forms.iter().flat_map(|form| [(form, Side::Inner), (form, Side::Outer)]) {
        let nominal = at_origin(*form).transformed(&random.pose(1000.0));
        let truth = Shape { frame: nominal.frame * Frame::new(random.vector(0.3), random.vector(0.01)), ..nominal };
        let hits = balls(&truth, rough, side);
        for algorithm in [LEAST_SQUARES, Algorithm::MinimumZone] {
            let found =
                fit(&hits, &nominal, side, algorithm).unwrap_or_else(|error| panic!("{form:?} {side:?}: {error}"));
            let worst = hits
                .iter()
                .map(|hit| found.shape.distance(&(hit.center - hit.normal * hit.radius)).abs())
                .fold(0.0, f64::max);
            assert!(worst < 1e-8 && found.form < 1e-8, "{form:?} {side:?} {algorithm:?}: {worst}, {found:?}");
            assert!(found.shape.direction().dot(&nominal.direction()) > 0.999, "{form:?} {side:?}: {found:?}");
        }
    }
}

#[test]
fn a_line_is_compensated_for_mixed_tips() {
    let hit = |x: f64, radius: f64| Hit { center: Point::new(x, radius, 0.0), radius, normal: Vector::y() };
    let nominal = Shape::new(Form::Line, Point::origin(), -Vector::x_axis());
    let found = fit(&[hit(0.0, 1.0), hit(10.0, 1.0), hit(20.0, 4.0)], &nominal, Side::Outer, LEAST_SQUARES).unwrap();
    assert!(found.shape.point().coords.norm() + (*found.shape.direction() + Vector::x()).norm() < 1e-9, "{found:?}");
}

#[test]
fn points_that_fix_nothing_give_no_number() {
    let on_a_line: Vec<Point> = (0..8).map(|k| Point::new(1.0, 2.0, 3.0) * f64::from(k)).collect();
    let one_ring = ring(8, 5.0, |_| 10.0);
    let two_rings = [ring(8, 0.0, |_| 10.0), one_ring.clone()].concat();
    let cases = [
        (&on_a_line, Primitive::Plane),
        (&on_a_line, Primitive::Circle),
        (&one_ring, Primitive::Sphere),
        (&one_ring, Primitive::Cylinder),
        (&two_rings, Primitive::Cone),
        (&vec![Point::new(1.0, 1.0, 1.0); 4], Primitive::Line),
        (&vec![Point::new(f64::NAN, 0.0, 0.0); 4], Primitive::Line),
        (&vec![Point::new(1e200, 0.0, 0.0), Point::origin()], Primitive::Line),
    ];
    for (points, primitive) in cases {
        let found = fit_points(points, primitive, LEAST_SQUARES);
        assert!(matches!(found, Err(Error::Degenerate(_))), "{primitive:?}: {found:?}");
    }
    assert!(matches!(
        fit_points(&one_ring[..2], Primitive::Circle, LEAST_SQUARES),
        Err(Error::TooFewPoints { needed: 3, .. })
    ));
}

#[test]
fn a_bore_keeps_its_nominal_axis_though_a_lying_cylinder_fits_better() {
    let rings = [ring(4, 0.0, |angle| 6.0 + 0.002 * (2.0 * angle).cos()), ring(4, 8.0, |_| 6.0)].concat();
    let found = fit(&bare(&rings), &at_origin(Form::Cylinder { radius: 6.2 }), Side::Inner, LEAST_SQUARES).unwrap();
    assert_near(found.shape.direction().z, 1.0, 1e-6);
    assert_near(found.shape.form.radius().unwrap(), 6.0, 1e-4);
}
