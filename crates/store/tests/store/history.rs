use tandem_record::Verdict;
use tandem_store::{JobFilter, NewJob, Source, Store, Time};

use crate::support::*;

fn day(n: u32) -> Time {
    format!("2026-03-{n:02}").parse().unwrap()
}

/// Ten parts, one a day, in two lots. `BORE` grows and is out from the seventh; `PIN` is out in the last.
fn fill(store: &Store) {
    for n in 1..=10 {
        let job = NewJob { lot: Some(format!("L{}", n % 2)), backdated: Some(day(n).plus(3600.0)), ..job() };
        let pin = if n == 10 { 21.0 } else { 20.0 };
        run(store, job, [diameter("PIN", pin), diameter("BORE", 19.985 + 0.01 * f64::from(n))]);
    }
}

#[test]
fn filters_combine_and_pages_join_without_gaps() {
    let Fixture { store, folder: _folder, .. } = fixture();
    fill(&store);
    let ids = |filter: JobFilter| {
        let (mut ids, mut cursor) = (vec![], None);
        loop {
            let page = store.jobs(&filter, cursor, 2).unwrap();
            ids.extend(page.items.iter().map(|job| job.id));
            let Some(next) = page.next else { return ids };
            cursor = next.parse().ok();
        }
    };
    let all = JobFilter::default;
    assert_eq!(ids(JobFilter { lot: Some("L1".into()), ..all() }), [9, 7, 5, 3, 1]);
    assert_eq!(ids(JobFilter { verdict: Some(Verdict::Fail), program: Some("part".into()), ..all() }), [10, 9, 8, 7]);
    assert_eq!(ids(JobFilter { from: Some(day(3)), to: Some(day(6)), ..all() }), [5, 4, 3]);
    assert!(ids(JobFilter { from: Some(day(20)), ..all() }).is_empty());
    assert!(ids(JobFilter { serial: Some("' OR 1 --".into()), ..all() }).is_empty());
}

#[test]
fn a_series_gives_its_newest_values_oldest_first_and_failures_are_ranked() {
    let Fixture { store, folder: _folder, .. } = fixture();
    fill(&store);
    let bore = store.all_series(Some("part"), Some("dia")).unwrap().remove(1);
    let jobs =
        |filter: &JobFilter| store.samples(bore.id, filter, 3).unwrap().iter().map(|s| s.job).collect::<Vec<_>>();
    assert_eq!(jobs(&JobFilter::default()), [8, 9, 10]);
    assert_eq!(jobs(&JobFilter { lot: Some("L1".into()), ..JobFilter::default() }), [5, 7, 9]);
    assert_eq!(jobs(&JobFilter { to: Some(day(3)), ..JobFilter::default() }), [1, 2]);

    let failures = store.failures(&JobFilter::default()).unwrap();
    let ranked: Vec<_> = failures.iter().map(|(series, count)| (series.features[0].as_str(), *count)).collect();
    assert_eq!(ranked, [("BORE", 4), ("PIN", 1)]);
}

#[test]
fn periods_and_counters_sum_the_finished_parts() {
    let Fixture { store, folder: _folder, .. } = fixture();
    fill(&store);
    run(&store, NewJob { simulated: false, ..job() }, []);
    let simulated = JobFilter { source: Some(Source::Simulated), ..JobFilter::default() };
    assert_eq!(store.sources(&simulated).unwrap(), [Source::Real, Source::Simulated]);

    let days = store.periods(&simulated, 86_400, -7200).unwrap();
    assert_eq!((days.len(), days[0].start), (10, day(1).plus(-22.0 * 3600.0)));
    assert_eq!(
        (days[0].yield_share, days[9].yield_share, days[0].utilisation),
        (Some(1.0), Some(0.0), 12.5 / 86_400.0)
    );

    let counter = store.part_counters().unwrap().pop().unwrap();
    assert_eq!((counter.source, counter.measured, counter.passed, counter.failed), (Source::Simulated, 10, 6, 4));
    store.reset_part_counters(Some("part".into())).unwrap();
    assert!(store.part_counters().unwrap().is_empty());
}
