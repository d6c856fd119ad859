//! Minimum zones of large scans, each beside the least-squares fit of the same points.

use std::f64::consts::TAU;
use std::time::Instant;

use rand::{RngExt, SeedableRng};
use tandem_metrology::{Algorithm, Frame, Point, Primitive, Vector, fit_points};

/// A lobed and noisy surface, far from the origin and at an odd angle.
fn scan(primitive: Primitive, count: usize) -> Vec<Point> {
    let mut random = rand::rngs::ChaCha8Rng::seed_from_u64(1);
    let pose = Frame::new(Vector::new(900.0, -400.0, 250.0), Vector::new(0.3, -0.5, 0.2));
    let point = |_| {
        let (angle, along) = (random.random_range(0.0..TAU), random.random_range(0.0..80.0));
        let error = 0.004 * (3.0 * angle).cos() + random.random_range(-0.001..0.001);
        let (x, y) = ((25.0 + error) * angle.cos(), (25.0 + error) * angle.sin());
        pose * match primitive {
            Primitive::Plane => Point::new(20.0 * angle, along, error),
            Primitive::Circle => Point::new(x, y, 0.0),
            _ => Point::new(x, y, along),
        }
    };
    (0..count).map(point).collect()
}

/// The least time of three runs, in milliseconds, and the form error found.
fn timed(points: &[Point], primitive: Primitive, algorithm: Algorithm) -> (f64, f64) {
    let run = |_| {
        let start = Instant::now();
        let fit = fit_points(points, primitive, algorithm).expect("the scan fixes its shape");
        (start.elapsed().as_secs_f64() * 1e3, fit.form)
    };
    (0..3).map(run).min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default()
}

fn main() {
    let zones =
        [("flatness", Primitive::Plane), ("circularity", Primitive::Circle), ("cylindricity", Primitive::Cylinder)];
    for count in [100_000, 1_000_000] {
        for (name, primitive) in zones {
            let points = scan(primitive, count);
            let (baseline, range) = timed(&points, primitive, Algorithm::LeastSquares);
            let (time, zone) = timed(&points, primitive, Algorithm::MinimumZone);
            println!(
                "{name} of {count} points: {time:.1} ms for {zone:.6} mm; least squares {baseline:.1} ms for {range:.6} mm"
            );
        }
        println!("peak memory at {count} points: {}", tandem_bench::peak_memory());
    }
}
