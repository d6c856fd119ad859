//! What must hold for any set of points.

use std::f64::consts::TAU;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use tandem_metrology::{Algorithm, Form, Point, Primitive, fit_points};

use crate::samples::{Random, moved};

const SHAPES: [(Primitive, Form, [f64; 2]); 6] = [
    (Primitive::Plane, Form::Plane, [1.0, 50.0]),
    (Primitive::Circle, Form::Circle { radius: 20.0 }, [0.0, 1.0]),
    (Primitive::Sphere, Form::Sphere { radius: 20.0 }, [0.0, 2.0]),
    (Primitive::Cylinder, Form::Cylinder { radius: 10.0 }, [0.0, 40.0]),
    (Primitive::Cone, Form::Cone { angle: 1.0, offset: 0.0 }, [20.0, 50.0]),
    (Primitive::Torus, Form::Torus { major: 30.0, minor: 6.0 }, [0.0, TAU]),
];

proptest! {
    #![proptest_config(ProptestConfig { cases: 24, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn pose_and_order_change_nothing_and_minimum_zone_is_never_wider(seed: u64, shape in 0..SHAPES.len(), count in 45..70usize) {
        let ((primitive, form, span), mut random) = (SHAPES[shape], Random::new(seed));
        let points: Vec<Point> = random.patch(form, count, TAU, span).iter().map(|point| point + random.vector(0.02)).collect();
        let pose = random.pose(3000.0);
        let mut other = moved(&points, &pose);
        other.sort_by(|a, b| a.x.total_cmp(&b.x));
        let mut forms = vec![];
        for algorithm in [Algorithm::LeastSquares, Algorithm::MinimumZone] {
            let (here, there) = (fit_points(&points, primitive, algorithm)?, fit_points(&other, primitive, algorithm)?);
            prop_assert!((here.form - there.form).abs() < 1e-8, "{here:?} {there:?}");
            for point in &points {
                prop_assert!((here.shape.distance(point).abs() - there.shape.distance(&(pose * point)).abs()).abs() < 1e-6);
            }
            forms.push(here.form);
        }
        prop_assert!(forms[1] <= forms[0] + 1e-12, "{forms:?}");
    }

    #[test]
    fn any_cloud_gives_finite_numbers_or_an_error(seed: u64, shape in 0..SHAPES.len(), count in 0..12usize, algorithm in 0..4usize) {
        use Algorithm::*;
        let mut random = Random::new(seed);
        let points: Vec<Point> = (0..count).map(|_| random.vector(3.0).map(f64::round).into()).collect();
        if let Ok(fit) = fit_points(&points, SHAPES[shape].0, [LeastSquares, MinimumZone, MaximumInscribed, MinimumCircumscribed][algorithm]) {
            prop_assert!(fit.form.is_finite() && points.iter().all(|point| fit.shape.distance(point).is_finite()), "{fit:?}");
        }
    }
}
