//! Perfect surfaces that are laid on real ones, against brute force.

use std::sync::Arc;

use tandem_metrology::{Element, Frame, Ideal, Point, Seat, Vector, Zone, extremes};

use crate::samples::{Random, assert_near, ring};

/// The least of a convex function of two numbers that are within `reach` of zero, by nested ternary searches.
fn least(cost: impl Fn(f64, f64) -> f64, reach: f64) -> f64 {
    let along = |cost: &dyn Fn(f64) -> f64| {
        let (mut low, mut high) = (-reach, reach);
        for _ in 0..70 {
            let (first, second) = (low + (high - low) / 3.0, high - (high - low) / 3.0);
            if cost(first) < cost(second) { high = second } else { low = first }
        }
        cost(low)
    };
    along(&|a| along(&|b| cost(a, b)))
}

#[test]
fn a_plane_lies_outside_a_face_with_the_least_gaps() {
    let squares = |heights: &[f64]| {
        let top = extremes(heights.iter().copied()).1;
        (heights.iter().map(|height| (top - height).powi(2)).sum::<f64>() / heights.len() as f64).sqrt()
    };
    let greatest = |heights: &[f64]| {
        let (low, high) = extremes(heights.iter().copied());
        high - low
    };
    for seed in 0..40 {
        let mut random = Random::new(seed);
        // The larger faces have more points than the solver keeps in view at once.
        let count = if seed % 8 == 0 { 400 } else { 4 + seed as usize };
        let points: Vec<Point> =
            (0..count).map(|_| random.vector(50.0).xy().push(random.within(-0.02, 0.02)).into()).collect();
        let zone = Zone::around(Element::Plane(Point::origin(), Vector::z_axis()), 0.0, points.clone());
        for (seat, cost) in [(Seat::Resting, &squares as &dyn Fn(&[f64]) -> f64), (Seat::Closest, &greatest)] {
            let (motion, offset) =
                seat.lay(&Frame::identity(), std::slice::from_ref(&zone), &[Vector::x(), Vector::y()], &[]).unwrap();
            let heights: Vec<f64> = zone.deviations(&motion).collect();
            let best = least(|a, b| cost(&points.iter().map(|p| p.z - a * p.x - b * p.y).collect::<Vec<_>>()), 0.01);
            assert_near(cost(&heights), best, 2e-5);
            assert_near(offset, extremes(heights).1, 1e-12);
        }
    }
}

#[test]
fn a_ring_closes_on_a_shaft_as_far_as_it_can() {
    for seed in 0..40 {
        let mut random = Random::new(seed);
        let waves = [2.0, 3.0, 5.0].map(|lobes| (lobes, random.within(0.0, 0.02), random.within(0.0, 6.0)));
        let radius =
            |angle: f64| 10.0 + waves.iter().map(|(k, size, phase)| size * (k * angle + phase).cos()).sum::<f64>();
        let points = ring(7 + 10 * seed as usize, 0.0, radius);
        let gap = |point: &Point| (point.coords.xy().norm() - 10.0, point.coords.xy().normalize().push(0.0));
        let zone = Zone { ideal: Ideal::Surface(Arc::new(gap)), points: points.clone(), band: [0.0; 2], weight: 1.0 };
        let (_, offset) = Seat::Mating.lay(&Frame::identity(), &[zone], &[], &[Vector::x(), Vector::y()]).unwrap();
        let best = least(|x, y| extremes(points.iter().map(|p| (p.x - x).hypot(p.y - y))).1, 0.1);
        // Least squares has a say where the ring could rock between two points, and may cost it this much.
        assert_near(10.0 + offset, best, 5e-5);
    }
}
