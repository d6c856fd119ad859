use tandem_report::spc::{SpcError, SpecLimits, Study, pareto};

const LIMITS: SpecLimits = SpecLimits { lower: Some(4.0), upper: Some(22.0) };

#[track_caller]
fn assert_near<const N: usize>(found: [Option<f64>; N], expected: [f64; N]) {
    assert!(found.iter().zip(expected).all(|(a, b)| (a.unwrap() - b).abs() < 5e-3), "{found:?} is not {expected:?}");
}

#[test]
fn individuals_use_the_moving_range() {
    // Mean 11.2, mean moving range 2.5, sample variance 2.7; the textbook factors are 2.66 and 3.267.
    let study = Study::of(&[10.0, 12.0, 9.0, 13.0, 12.0], LIMITS, 1).unwrap();
    assert_eq!(study.spread.points, [2.0, 3.0, 4.0, 1.0]);
    let (location, spread) = (study.location.control.unwrap(), study.spread.control.unwrap());
    assert_near([location.lower, location.upper].map(Some), [11.2 - 2.66 * 2.5, 11.2 + 2.66 * 2.5]);
    assert_near([spread.lower, spread.upper].map(Some), [0.0, 3.267 * 2.5]);
    let (within, overall, c) = (2.5 / 1.128, 2.7f64.sqrt(), study.capability);
    assert_near([c.cp, c.cpk, c.pp, c.ppk], [3.0 / within, 2.4 / within, 3.0 / overall, 2.4 / overall]);
}

#[test]
fn subgroups_use_a2_and_d4_and_leave_out_the_remainder() {
    let study = Study::of(&[9.0, 10.0, 11.0, 10.0, 10.0, 10.0, 12.0, 14.0, 12.0, 12.0, 99.0], LIMITS, 5).unwrap();
    assert_eq!((study.location.points, study.spread.points), (vec![10.0, 12.0], vec![2.0, 4.0]));
    let (location, spread) = (study.location.control.unwrap(), study.spread.control.unwrap());
    assert_near([location.upper, spread.upper].map(Some), [11.0 + 0.577 * 3.0, 2.114 * 3.0]);
    assert_eq!((study.count, study.max), (11, Some(99.0)));
}

#[test]
fn an_outlier_signals_on_both_charts() {
    let mut values = [10.0, 10.2, 10.1, 9.9].repeat(3);
    values.push(13.0);
    let study = Study::of(&values, LIMITS, 1).unwrap();
    assert!(study.location.violations.iter().any(|v| v.index == 12 && v.rules.contains(&1)));
    assert_eq!(study.spread.violations.iter().map(|v| v.index).collect::<Vec<_>>(), [11]);
}

#[test]
fn a_zone_has_only_the_one_sided_indices() {
    let c = Study::of(&[1.0, 2.0, 3.0], SpecLimits { lower: None, upper: Some(8.0) }, 1).unwrap().capability;
    assert_eq!((c.cp, c.pp, c.ppk), (None, None, Some(2.0)));
}

#[test]
fn too_few_or_equal_values_give_no_index_and_no_signal() {
    for values in [&[][..], &[20.1], &[20.1; 40]] {
        let study = Study::of(values, LIMITS, 1).unwrap();
        assert_eq!((study.capability.cpk, study.capability.ppk), (None, None));
        assert_eq!(study.location.violations, []);
        assert_eq!(study.histogram.counts.iter().sum::<usize>(), values.len());
    }
}

#[test]
fn impossible_studies_are_refused() {
    assert_eq!(Study::of(&[1.0], LIMITS, 0), Err(SpcError::Subgroup(0)));
    assert_eq!(Study::of(&[1.0], LIMITS, 26), Err(SpcError::Subgroup(26)));
    assert_eq!(Study::of(&[1.0, f64::NAN], LIMITS, 1), Err(SpcError::NotFinite(1)));
}

#[test]
fn histogram_bins_have_round_edges() {
    let histogram = Study::of(&[-1.5, 0.5, 1.0, 2.0, 6.9], LIMITS, 1).unwrap().histogram;
    assert_eq!((histogram.start, histogram.width, histogram.counts), (-2.0, 2.0, vec![1, 2, 1, 0, 1]));
}

#[test]
fn pareto_ranks_and_accumulates() {
    let bars = pareto([("a", 1), ("b", 0), ("c", 6), ("d", 1)]);
    let found: Vec<_> = bars.iter().map(|bar| (bar.cause, bar.share, bar.cumulative)).collect();
    assert_eq!(found, [("c", 0.75, 0.75), ("a", 0.125, 0.875), ("d", 0.125, 1.0)]);
}
