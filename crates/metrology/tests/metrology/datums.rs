//! Datum frames: which freedom each datum takes, and what zones make of the rest.

use tandem_metrology::{Datum, DatumFrame, Element, Frame, Freedom, Point, Role, Vector, Zone};

use crate::samples::{Random, assert_near, moved};

fn corners() -> [Point; 3] {
    [Point::origin(), Point::new(100.0, 0.0, 0.0), Point::new(0.0, 60.0, 20.0)]
}

fn hole(x: f64, y: f64) -> Element {
    Element::Line(Point::new(x, y, 0.0), Vector::z_axis())
}

fn top() -> Element {
    Element::Plane(Point::new(50.0, 30.0, 0.0), Vector::z_axis())
}

fn exact(drawn: Element, pose: &Frame) -> Datum {
    Datum { drawn, actual: drawn.transformed(pose), role: Role::Full, play: None }
}

fn frame_of(datums: &[Datum]) -> DatumFrame {
    let mut frame = DatumFrame::new(Frame::identity(), Freedom::all(&corners()));
    datums.iter().for_each(|datum| frame.hold(datum).unwrap());
    frame
}

#[test]
fn each_datum_takes_what_the_earlier_ones_leave() {
    let side = |normal| Element::Plane(Point::new(5.0, 7.0, -3.0), normal);
    let ball = |x, y, z| Element::Point(Point::new(x, y, z));
    let schemes = [
        ([top(), side(Vector::y_axis()), side(Vector::x_axis())], [3, 1, 0]),
        ([top(), hole(10.0, 10.0), hole(90.0, 40.0)], [3, 1, 0]),
        ([hole(10.0, 10.0), top(), side(Vector::x_axis())], [2, 1, 0]),
        ([ball(0.0, 0.0, 0.0), ball(80.0, 5.0, 0.0), ball(10.0, 50.0, 9.0)], [3, 1, 0]),
        ([top(), top(), hole(10.0, 10.0)], [3, 3, 1]),
    ];
    for seed in 0..20 {
        let pose = Random::new(seed).pose(800.0);
        for (elements, left) in &schemes {
            let datums = elements.map(|element| exact(element, &pose));
            assert_eq!([1, 2, 3].map(|count| frame_of(&datums[..count]).freedom().count()), *left, "{elements:?}");
            let motion = frame_of(&datums).motion;
            let error = corners().iter().map(|point| (motion * point - pose * point).norm()).fold(0.0, f64::max);
            assert!(left[2] > 0 || error < 1e-8, "seed {seed}: {elements:?} misses by {error}");
        }
    }
}

#[test]
fn a_later_datum_never_moves_an_earlier_one() {
    let leaning = Frame::new(Vector::new(0.3, 0.2, 0.1), Vector::new(0.01, -0.02, 0.005));
    let still = Frame::identity();
    let motion =
        frame_of(&[exact(top(), &still), exact(hole(10.0, 10.0), &still), exact(hole(90.0, 10.0), &leaning)]).motion;
    assert!(
        (motion * Point::new(10.0, 10.0, 0.0) - Point::new(10.0, 10.0, 0.0)).norm()
            + (motion * Vector::z() - Vector::z()).norm()
            < 1e-10
    );
    let towards = leaning * Point::new(90.0, 10.0, 0.0) - Point::new(10.0, 10.0, 0.0);
    assert_near(motion.rotation.scaled_axis().z, towards.y.atan2(towards.x), 1e-9);
}

#[test]
fn a_free_pattern_settles_on_its_smallest_circle() {
    let offsets = [(0.0, 0.0, 0.1, 0.0), (50.0, 0.0, 0.1, 0.0), (100.0, 0.0, 0.16, 0.0)];
    let zones = offsets.map(|(x, y, dx, dy)| Zone::around(hole(x, y), 0.1, vec![Point::new(x + dx, y + dy, 0.0)]));
    let motion = frame_of(&[exact(top(), &Frame::identity())]).settle(&zones).unwrap();
    assert_near(zones.iter().map(|zone| zone.width(&motion)).fold(0.0, f64::max), 0.06, 1e-8);
}

#[test]
fn a_datum_with_play_lets_the_frame_shift_that_far_and_no_further() {
    for (play, want) in [(0.04, 0.06), (0.3, 0.0)] {
        let still = Frame::identity();
        let bore = Datum {
            play: Some((play, vec![Point::origin(), Point::new(0.0, 0.0, -10.0)])),
            ..exact(hole(0.0, 0.0), &still)
        };
        let frame = frame_of(&[
            exact(top(), &still),
            bore,
            exact(Element::Plane(Point::new(0.0, 30.0, 0.0), Vector::y_axis()), &still),
        ]);
        let zone = [Zone::around(hole(50.0, 0.0), 0.1, vec![Point::new(50.03, 0.04, 0.0)])];
        assert_near(zone[0].width(&frame.settle(&zone).unwrap()), want, 1e-7);
    }
}

#[test]
fn a_best_fit_finds_a_part_that_lies_any_way_up() {
    for pose in
        (0..20).map(|seed| Random::new(seed).pose(500.0)).chain([Frame::rotation(Vector::z() * std::f64::consts::PI)])
    {
        let zones: Vec<Zone> = corners()
            .iter()
            .map(|corner| Zone::around(Element::Point(*corner), 0.0, moved(&[*corner], &pose)))
            .collect();
        let mut frame = frame_of(&[]);
        frame.rough_fit(&zones);
        frame.best_fit(&zones).unwrap();
        assert!(zones.iter().all(|zone| zone.width(&frame.motion) < 1e-8) && frame.freedom().count() == 0);
    }
}

/// A pattern that is off as a whole is brought back by the play of a pilot, whatever else holds the frame. With scatter
/// on every point the answer moves by no more than that scatter allows.
#[test]
fn play_is_used_up_on_any_part() {
    let front = Element::Plane(Point::new(50.0, 0.0, -9.0), Vector::y_axis());
    for seed in 0..40 {
        let mut random = Random::new(seed);
        let (pose, scatter) = (random.pose(300.0), if seed % 2 == 0 { 0.0 } else { 0.002 });
        let off = Vector::new(random.within(-0.08, 0.08), random.within(-0.08, 0.08), 0.0);
        let play = random.within(0.0, 0.08);
        let mut found = |x, y, z| pose * (Point::new(x, y, z) + random.vector(1.0) * scatter);
        let ends = vec![found(50.0, 40.0, 0.0), found(50.0, 40.0, -20.0)];
        let pilot = Datum { play: Some((play, ends)), ..exact(hole(50.0, 40.0), &pose) };
        let zones = [(20.0, 20.0), (80.0, 20.0), (80.0, 60.0), (20.0, 60.0)]
            .map(|(x, y)| Zone::around(hole(x, y), 0.1, vec![found(x + off.x, y + off.y, -5.0)]));
        let schemes = [
            vec![exact(top(), &pose), pilot.clone(), exact(front, &pose)],
            vec![exact(top(), &pose), pilot.clone()],
            vec![pilot],
        ];
        for datums in schemes {
            let motion = frame_of(&datums).settle(&zones).unwrap();
            let worst = zones.iter().map(|zone| zone.width(&motion)).fold(0.0, f64::max);
            assert_near(worst, (2.0 * off.norm() - play).max(0.0), 1e-6 + 8.0 * scatter);
        }
    }
}
