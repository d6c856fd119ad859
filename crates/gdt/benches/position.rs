//! A position with three scanned datums, by each standard. `fitted` is the baseline, which lays no simulator on them.

use std::f64::consts::TAU;
use std::time::Instant;

use tandem_gdt::{
    Case, Condition, Evidence, Form, Geometry, Measured, Reference, Size, SizeLimits, Source, Standard, SurfacePoint,
    Test, Tier,
};
use tandem_metrology::{Algorithm, Hit, Point, Side, Vector, fit};

/// About a micrometre that follows no pattern.
fn roughness(k: usize) -> f64 {
    0.001 * ((k as f64 * 12.9898).sin() * 43758.5453).fract()
}

fn fitted(name: &str, drawn: Geometry, points: Vec<SurfacePoint>) -> Measured {
    let hits: Vec<Hit> = points.iter().map(|at| Hit { normal: at.normal, ..Hit::at(at.point) }).collect();
    let shape = drawn.shape().expect("it has a shape");
    let found = fit(&hits, &shape, Side::Outer, Algorithm::LeastSquares).expect("the scan fixes it");
    let evidence = Evidence { points, is_surface: true, ..Evidence::default() };
    Measured {
        actual: drawn.with_shape(&found.shape),
        evidence,
        source: Source::Actual,
        ..Measured::nominal(name.into(), drawn)
    }
}

/// A wavy face with these two sides, scanned in 50 rows.
fn face(name: &str, sides: [Vector; 2], count: usize) -> Measured {
    const ROWS: usize = 50;
    let normal = sides[0].cross(&sides[1]).normalize();
    let point = |k: usize| {
        let (u, v) = ((k % (count / ROWS)) as f64 / (count / ROWS) as f64, (k / (count / ROWS)) as f64 / ROWS as f64);
        let error = 0.004 * (5.0 * u).sin() * (3.0 * v).cos() + roughness(k);
        SurfacePoint { point: Point::from(sides[0] * u + sides[1] * v + normal * error), normal }
    };
    fitted(name, Geometry::new(Form::Plane, Point::origin(), normal), (0..count).map(point).collect())
}

/// A lobed bore of 20 +0.1/0, scanned in 10 rings.
fn bore(name: &str, mouth: Point, count: usize) -> Measured {
    const RINGS: usize = 10;
    let point = |k: usize| {
        let (angle, ring) = (TAU * (k % (count / RINGS)) as f64 / (count / RINGS) as f64, k / (count / RINGS));
        let outwards = Vector::new(angle.cos(), angle.sin(), 0.0);
        let radius = 10.02 + 0.004 * (3.0 * angle + 0.2 * ring as f64).cos() + roughness(k);
        SurfacePoint { point: mouth + outwards * radius - Vector::z() * (1.0 + 2.0 * ring as f64), normal: -outwards }
    };
    let form = Form::Cylinder { diameter: 20.0, length: Some(20.0) };
    let drawn = Geometry { side: Some(Side::Inner), ..Geometry::new(form, mouth, -Vector::z()) };
    let limits = SizeLimits::of(&Test::Size { size: Size::Diameter, local: false, average: false }, Some(0.0), 0.1);
    Measured { sizes: limits.into_iter().collect(), ..fitted(name, drawn, (0..count).map(point).collect()) }
}

/// The least time of five runs, in milliseconds.
fn timed(case: &Case) -> f64 {
    let run = |_| {
        let start = Instant::now();
        case.evaluate(None).expect("it can be evaluated");
        start.elapsed().as_secs_f64() * 1e3
    };
    (0..5).map(run).fold(f64::INFINITY, f64::min)
}

fn main() {
    let (x, y, down) = (Vector::x() * 100.0, Vector::y() * 80.0, Vector::z() * -30.0);
    for count in [10_000, 100_000] {
        let [top, front, left] = [("A", [x, y]), ("B", [down, x]), ("C", [y, down])]
            .map(|(name, sides)| Reference::fast(face(name, sides, count)));
        let bores = |condition| {
            [20.0, 80.0].map(|x| Reference { feature: bore("D", Point::new(x, 20.0, 0.0), count), condition })
        };
        let schemes = [
            ("three faces", vec![top.clone(), front, left]),
            ("a face and two bores", [vec![top.clone()], bores(None).into()].concat()),
            ("the same at maximum material", [vec![top], bores(Some(Condition::MostMaterial)).into()].concat()),
        ];
        for (scheme, datums) in schemes {
            let case = |standard| Case {
                test: Test::Position { spatial: true, along: None },
                tiers: vec![Tier { upper: 0.1, datums: datums.clone(), ..Tier::default() }],
                features: vec![bore("H", Point::new(50.0, 50.0, 0.0), count)],
                bounds: vec![],
                plane: [Vector::x(), Vector::y(), Vector::z()],
                standard,
            };
            let [asme, iso, fitted] =
                [Standard::Asme, Standard::Iso, Standard::Fitted].map(|standard| timed(&case(standard)));
            println!(
                "position of a bore to {scheme}, {count} points each: asme {asme:.1} ms, iso {iso:.1} ms; fitted {fitted:.1} ms"
            );
        }
        println!("peak memory at {count} points: {}", tandem_bench::peak_memory());
    }
}
