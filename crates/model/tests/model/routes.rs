//! Ways for a ball on a stem, judged by brute force.

use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};
use tandem_model::{Effort, Journey, Triangle, route};
use tandem_motion::{Bounds, Figure, Part, Point, Pose, Role, Vector, path_length};

use crate::shapes::*;

const RADIUS: f64 = 2.0;

/// With both its ends. The stem points up, and is as thick as the ball.
fn way(triangles: &[Triangle], stem: f64, [from, to]: [Point; 2], effort: Effort) -> Option<Vec<Point>> {
    let scene = scene(triangles.to_vec(), Pose::identity(), 0.0);
    let figure = Figure::new([Part::rod(Role::Stylus, Vector::zeros(), Vector::z() * stem, RADIUS)]);
    let is_free = |from, to, room| figure.sweep(from, to).all(|sweep| scene.is_clear(&sweep.widened(room)));
    let within = Bounds::between([-100.0, -100.0, 0.0].into(), [600.0, 600.0, 400.0].into());
    let journey = Journey { from, to, up: Vector::z(), way_out: Vector::z(), within, is_free: &is_free };
    let way = [vec![from], route(&journey, effort)?, vec![to]].concat();
    for leg in way.windows(2) {
        let place = |time, share| leg[0].lerp(&leg[1], time) + Vector::z() * stem * share;
        assert!(least_distance(triangles, place, [(leg[1] - leg[0]).norm(), stem], 0.5) >= RADIUS, "{way:?}");
        assert!(within.grown(1e-9).exceeded_by(&leg[1]).is_none(), "{way:?}");
    }
    Some(way)
}

#[test]
fn ways_among_random_blocks_are_free_and_no_longer_than_over_the_highest() {
    for seed in 0..30 {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let mut number = |low: f64, high: f64| random.random_range(low..high);
        let blocks = (0..8).flat_map(|_| {
            let (x, y) = (number(30.0, 380.0), number(0.0, 400.0));
            block([x, y, 0.0], [x + number(2.0, 90.0), y + number(2.0, 200.0), number(20.0, 150.0)])
        });
        let blocks: Vec<Triangle> = blocks.collect();
        let ends = [0.0, 500.0].map(|x| Point::new(x, number(50.0, 450.0), 10.0));
        for effort in [Effort::Quick, Effort::Thorough] {
            let found = way(&blocks, 30.0, ends, effort).unwrap();
            assert!(path_length(&found) < (ends[1] - ends[0]).norm() + 2.0 * 165.0, "seed {seed}: {found:?}");
        }
    }
}

#[test]
fn the_way_over_a_wall_is_near_the_shortest() {
    let wall = block([240.0, -200.0, -10.0], [260.0, 700.0, 100.0]);
    let ends = [100.0, 400.0].map(|x| Point::new(x, 250.0, 10.0));
    let taut = 2.0 * f64::hypot(140.0, 90.0) + 20.0;
    assert!(path_length(&way(&wall, 30.0, ends, Effort::Thorough).unwrap()) < 1.15 * taut);
}

#[test]
fn a_ball_finds_its_way_out_of_a_box_by_a_window_and_has_none_without() {
    let walls = [
        block([100.0, 100.0, 50.0], [300.0, 300.0, 52.0]),
        block([100.0, 100.0, 200.0], [300.0, 300.0, 202.0]),
        block([100.0, 100.0, 50.0], [300.0, 102.0, 202.0]),
        block([100.0, 298.0, 50.0], [300.0, 300.0, 202.0]),
        block([298.0, 100.0, 50.0], [300.0, 300.0, 202.0]),
    ];
    let with_last_wall = |top: f64| [walls.concat(), block([100.0, 100.0, 50.0], [102.0, 300.0, top])].concat();
    let ends = [Point::new(250.0, 200.0, 70.0), Point::new(450.0, 200.0, 70.0)];
    assert!(way(&with_last_wall(160.0), 0.0, ends, Effort::Thorough).is_some());
    assert_eq!(way(&with_last_wall(202.0), 0.0, ends, Effort::Thorough), None);
}
