//! Whole sweeps and turns among random triangles.

use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};
use tandem_model::Triangle;
use tandem_motion::{Axis, Figure, Part, Point, Pose, Role, Sweep, Vector};

use crate::shapes::*;

const ACCURACY: f64 = 0.02;
const CLEARANCE: f64 = 5.0;

fn vector(random: &mut ChaCha8Rng, size: f64) -> Vector {
    Vector::from_fn(|_, _| random.random_range(-size..size))
}

/// Large and small ones, slivers, and some without an area.
fn triangles(random: &mut ChaCha8Rng) -> Vec<Triangle> {
    let triangle = |number: usize| {
        let (a, size) = (Point::from(vector(random, 150.0)), [1.0, 20.0, 80.0][number % 3]);
        let (b, c) = (a + vector(random, size), a + vector(random, size));
        match number % 7 {
            0 => [a, b, a.lerp(&b, 0.3)],
            1 => [a, b, b + vector(random, 1e-3)],
            _ => [a, b, c],
        }
    };
    (0..24).map(triangle).collect()
}

struct Case {
    own: Vec<Triangle>,
    pose: Pose,
    rod: Part,
    from: Point,
}

impl Case {
    fn new(random: &mut ChaCha8Rng) -> Self {
        let role = [Role::Ball, Role::Stylus, Role::Probe, Role::Ram][random.random_range(0..4)];
        let along = if role == Role::Ball { Vector::zeros() } else { vector(random, 60.0) };
        Self {
            own: triangles(random),
            pose: Pose::new(vector(random, 40.0), vector(random, 2.0)),
            rod: Part::rod(role, Vector::zeros(), along, random.random_range(0.3..12.0)),
            from: vector(random, 150.0).into(),
        }
    }

    fn placed(&self) -> Vec<Triangle> {
        self.own.iter().map(|corners| corners.map(|corner| self.pose * corner)).collect()
    }

    /// How near the rod's axis may come.
    fn allowed(&self) -> f64 {
        self.rod.radius + if self.rod.role.is_tip() { 0.0 } else { CLEARANCE }
    }

    fn nearest_on_way(&self, to: Point) -> f64 {
        let place = |time, share| self.from.lerp(&to, time) + self.rod.along * share;
        least_distance(&self.placed(), place, [(to - self.from).norm(), self.rod.along.norm()], ACCURACY)
    }
}

#[test]
fn a_move_meets_a_mesh_exactly_when_brute_force_says_so_and_at_the_first_place() {
    let mut counts = [0; 2];
    for seed in 0..400 {
        let random = &mut ChaCha8Rng::seed_from_u64(seed);
        let (case, to) = (Case::new(random), Point::from(vector(random, 150.0)));
        let sweeps: Vec<Sweep> = Figure::new([case.rod]).sweep(case.from, to).collect();
        let nearest = case.nearest_on_way(to);

        // Moved to just either side of the limit, every case is a close one.
        for (margin, is_clear) in [(-2.0 * ACCURACY, true), (ACCURACY, false)] {
            let rod = Part { role: Role::Stylus, radius: nearest + margin, ..case.rod };
            let scene = scene(case.own.clone(), case.pose, CLEARANCE);
            let found = Figure::new([rod]).sweep(case.from, to).all(|sweep| scene.is_clear(&sweep));
            assert!(nearest < 0.1 || found == is_clear, "seed {seed}: {nearest} {margin}");
        }

        let meeting = scene(case.own.clone(), case.pose, CLEARANCE).meeting(&sweeps, |_| true);
        counts[usize::from(meeting.is_some())] += 1;
        let Some(meeting) = meeting else {
            assert!(nearest > case.allowed() - ACCURACY, "seed {seed}");
            continue;
        };
        let until_then = case.nearest_on_way(meeting.tip);
        assert!(until_then < case.allowed() + 2.0 * ACCURACY, "seed {seed}");
        assert!(until_then > case.allowed() - ACCURACY || (meeting.tip - case.from).norm() < ACCURACY, "seed {seed}");
        assert!(least_distance(&case.placed(), |_, _| meeting.at, [0.0; 2], ACCURACY) < ACCURACY, "seed {seed}");
    }
    assert!(counts.iter().all(|&count| count > 80), "{counts:?}");
}

#[test]
fn a_turning_mesh_meets_a_carriage_exactly_when_brute_force_says_so() {
    /// What the product may add to be safe.
    const RESOLUTION: f64 = 0.15;
    let mut counts = [0; 2];
    for seed in 0..200 {
        let random = &mut ChaCha8Rng::seed_from_u64(seed);
        let (case, angle) = (Case::new(random), random.random_range(-3.0..3.0));
        let axis = Axis { point: vector(random, 50.0).into(), direction: vector(random, 1.0).normalize() };
        // Seen from the mesh, the rod turns the other way.
        let place = |time: f64, share: f64| axis.turn(-angle * time) * (case.from + case.rod.along * share);
        let reach = (case.from - axis.point).norm() + case.rod.along.norm();
        let nearest = least_distance(&case.placed(), place, [reach * f64::abs(angle), case.rod.along.norm()], ACCURACY);

        let (scene, figure) = (scene(case.own.clone(), case.pose, CLEARANCE), Figure::new([case.rod]));
        let meets = |sweep: Sweep| scene.meeting_in_turn(&scene.bodies[0], (&axis, angle), &sweep, |_| true).is_some();
        let is_met = figure.at(case.from).any(meets);
        counts[usize::from(is_met)] += 1;
        assert!(if is_met { nearest < case.allowed() + RESOLUTION } else { nearest > case.allowed() }, "seed {seed}");
    }
    assert!(counts.iter().all(|&count| count > 30), "{counts:?}");
}
