//! Filters, outlier elimination, simulated uncertainty and decisions.

use std::f64::consts::TAU;

use tandem_metrology::{
    Conditioning, Conformance, Filter, Form, Hit, Kernel, Pass, Point, Side, Uncertainty, Vector, extremes,
};

use crate::samples::{assert_near, at_origin, bare, ring};

/// The share of a wave of `undulations` per revolution that `filter` lets through.
fn transmission(kernel: Kernel, pass: Pass, circular: bool, undulations: f64) -> f64 {
    let hits = bare(&ring(1800, 0.0, |angle| 10.0 + 0.001 * (undulations * angle).cos()));
    let conditioning = Conditioning { eliminate: None, filter: Some(Filter { kernel, pass, circular }) };
    let kept = conditioning.apply(&hits, &at_origin(Form::Circle { radius: 10.0 }), Side::Inner).unwrap();
    let (low, high) = extremes(kept.iter().map(|(_, hit)| hit.center.coords.norm()));
    (high - low) / 0.002
}

#[test]
fn each_filter_has_its_transmission_at_the_cut_off() {
    for (kernel, share) in
        [(Kernel::Gaussian, 0.5), (Kernel::TwoRc, 0.75), (Kernel::Spline, 0.5), (Kernel::Rectangle, 0.0)]
    {
        assert_near(transmission(kernel, Pass::Low(15.0), true, 15.0), share, 0.01);
    }
    assert_near(transmission(Kernel::Gaussian, Pass::Low(TAU * 10.0 / 15.0), false, 15.0), 0.5, 0.001);
}

#[test]
fn the_gaussian_filter_follows_its_curve() {
    let low = |undulations: f64, cut_off: f64| 0.5f64.powf((undulations / cut_off).powi(2));
    assert_near(transmission(Kernel::Gaussian, Pass::Low(50.0), true, 10.0), low(10.0, 50.0), 0.001);
    assert_near(transmission(Kernel::Gaussian, Pass::High(50.0), true, 10.0), 1.0 - low(10.0, 50.0), 0.001);
    assert_near(
        transmission(Kernel::Gaussian, Pass::Band(50.0, 15.0), true, 30.0),
        low(30.0, 50.0) * (1.0 - low(30.0, 15.0)),
        0.001,
    );
}

#[test]
fn a_spike_is_eliminated_and_nothing_else() {
    let grid = (0..36)
        .map(|k| Point::new(f64::from(k % 6), f64::from(k / 6), if k == 14 { 0.1 } else { 1e-3 * f64::from(k % 2) }));
    let hits: Vec<Hit> = grid.map(|point| Hit { normal: Vector::z(), ..Hit::at(point) }).collect();
    let kept =
        Conditioning { eliminate: Some(3.0), filter: None }.apply(&hits, &at_origin(Form::Plane), Side::Outer).unwrap();
    assert!(kept.iter().map(|(index, _)| *index).eq((0..36).filter(|&index| index != 14)));
}

#[test]
fn the_mean_of_four_hits_has_half_their_uncertainty() {
    let mean = |error: &mut dyn FnMut() -> f64| Ok::<_, ()>(vec![5.0 + (0..4).map(|_| error()).sum::<f64>() / 4.0]);
    let found = Uncertainty::simulate(&[5.0], 0.002, 4000, mean).unwrap()[0];
    assert_near(found.deviation, 0.001, 4e-5);
    assert_near(found.bias, 0.0, 5e-5);
}

#[test]
fn a_guard_band_leaves_results_near_a_limit_undecided() {
    use Conformance::{Disproven, Proven, Undecided};
    let judged =
        [0.7, 0.95, 1.0, 1.5, 1.85, 2.05, 2.15, 2.3, f64::NAN].map(|value| Conformance::of(value, Some(1.0), 2.0, 0.2));
    assert_eq!(
        judged,
        [Disproven, Undecided, Undecided, Proven, Undecided, Undecided, Undecided, Disproven, Disproven]
    );
    assert_eq!(Conformance::of(0.1 + 0.2, None, 0.3, 0.0), Proven);
}
