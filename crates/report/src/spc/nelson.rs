//! The eight Nelson rules for special causes.

use serde::Serialize;
use utoipa::ToSchema;

use super::RESOLUTION;

/// A point that completes or prolongs a pattern which chance rarely makes.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, ToSchema)]
#[non_exhaustive]
pub struct Violation {
    /// The point's place in its chart, from 0.
    pub index: usize,
    /// The Nelson rules, 1 to 8, that it breaks.
    #[schema(value_type = Vec<u32>)]
    pub rules: Vec<u8>,
}

/// The length of the run that ends at the current point.
#[derive(Default)]
struct Run(usize);

impl Run {
    fn extend(&mut self, goes_on: bool) -> usize {
        self.0 = if goes_on { self.0 + 1 } else { 0 };
        self.0
    }
}

pub(super) fn violations(points: &[f64], center: f64, sigma: f64) -> Vec<Violation> {
    let [mut above, mut below, mut rising, mut falling, mut turning, mut hugging, mut avoiding] = <[Run; 7]>::default();
    // Which side of the centre a point is on, if it is further than `sigmas` from it.
    let side = |point: f64, sigmas: f64| sign(point - center, sigmas * sigma);
    let mut last_step = 0;
    let mut found = Vec::new();
    for (index, &point) in points.iter().enumerate() {
        let recent = |length: usize| &points[(index + 1).saturating_sub(length)..=index];
        let with_it = |sigmas: f64, length: usize| match side(point, sigmas) {
            0 => 0,
            own => recent(length).iter().filter(|&&other| side(other, sigmas) == own).count(),
        };
        let step = sign(point - points[index.saturating_sub(1)], 0.0);
        // Runs of steps are one point longer than their count, runs of turns two.
        let broken = [
            side(point, 3.0) != 0,
            above.extend(side(point, 0.0) > 0).max(below.extend(side(point, 0.0) < 0)) >= 9,
            rising.extend(step > 0).max(falling.extend(step < 0)) + 1 >= 6,
            turning.extend(step * last_step < 0) + 2 >= 14,
            with_it(2.0, 3) >= 2,
            with_it(1.0, 5) >= 4,
            hugging.extend(sigma > RESOLUTION && side(point, 1.0) == 0) >= 15,
            avoiding.extend(side(point, 1.0) != 0) >= 8 && with_it(1.0, 8) < 8,
        ];
        last_step = step;
        if broken.contains(&true) {
            let rules = (1..).zip(broken).filter_map(|(rule, broken)| broken.then_some(rule)).collect();
            found.push(Violation { index, rules });
        }
    }
    found
}

fn sign(value: f64, dead_band: f64) -> i8 {
    i8::from(value > dead_band + RESOLUTION) - i8::from(value < -dead_band - RESOLUTION)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_rule_signals_at_the_point_that_completes_it_and_not_before() {
        let patterns: [Vec<f64>; 8] = [
            vec![0.0, 3.0, 0.0, 0.0, -3.1],
            vec![0.5; 9],
            vec![-0.9, -0.5, -0.1, 0.1, 0.5, 0.9],
            [0.2, -1.2].repeat(7),
            vec![2.1, -2.1, 2.2],
            vec![-1.1, -1.2, 0.3, -1.3, -1.1],
            [0.1, 0.2, -0.3].repeat(5),
            [1.5, 1.5, -1.5, -1.5].repeat(2),
        ];
        for (rule, points) in (1..).zip(patterns) {
            let expected = [Violation { index: points.len() - 1, rules: vec![rule] }];
            assert_eq!(violations(&points, 0.0, 1.0), expected, "rule {rule}");
        }
    }

    #[test]
    fn a_tie_breaks_a_trend_and_the_centre_line_breaks_a_run() {
        assert_eq!(violations(&[-0.9, -0.5, -0.1, -0.1, 0.5, 0.7, 0.9], 0.0, 1.0), []);
        assert_eq!(violations(&[0.5, 0.5, 0.5, 0.5, 0.0, 0.5, 0.5, 0.5, 0.5, 0.5], 0.0, 1.0), []);
    }

    #[test]
    fn rule_eight_needs_both_sides() {
        assert!(violations(&[1.5; 8], 0.0, 1.0).iter().all(|violation| violation.rules == [6]));
    }
}
