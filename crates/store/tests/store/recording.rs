use serde_json::{from_value, json};
use tandem_record::{Code, Diagnostic, Document, Event, Header, Hit, JobState, Saved, Verdict};
use tandem_store::{Answer, Error, NewJob, Source};

use crate::support::*;

fn varied_events() -> Vec<Event> {
    let span = json!({"device": "A", "kind": "move", "line": 3, "start": 0.0, "end": 0.1 + 0.7, "from": [0, 0, 0], "to": [1, 2, 3]});
    vec![
        Event::Header(Box::new(Header {
            lot: Some("L1".into()),
            operator: Some("shift 2".into()),
            ..Header::default()
        })),
        hit("A", 0, 1.0),
        Event::Span(from_value(span).unwrap()),
        feature(0, "BORE"),
        feature(1, "BOSS"),
        feature(0, "BORE_AGAIN"),
        diameter("BORE", 20.0 + 1.0 / 30.0),
        diameter("BORE", 20.3),
        Event::Output("FILNAM/'a'\n".into()),
        Event::Diagnostic(Diagnostic::warning(Code::Vendor, "odd").at("part.dmi", 4).into()),
        Event::Skipped("GONE".into()),
        Event::Output("ENDFIL\n".into()),
    ]
}

#[test]
fn a_stored_document_is_the_fold_of_its_events() {
    let Fixture { store, folder: _folder, .. } = fixture();
    let id = run(&store, job(), varied_events());
    let mut expected = Document::new(JobState::Running, true);
    varied_events().into_iter().chain([completed()]).for_each(|event| expected.apply(event));

    let (job, document) = store.results(id).unwrap();
    assert_eq!(document, expected);
    assert_eq!((job.verdict, job.characteristics, job.out, job.lot.as_deref()), (Verdict::Fail, 2, 1, Some("L1")));
    assert_eq!(store.output(id).unwrap(), "FILNAM/'a'\nENDFIL\n");
    assert_eq!(store.hits(id, None).unwrap().into_iter().map(Event::Hit).collect::<Vec<_>>(), [hit("A", 0, 1.0)]);
}

#[test]
fn a_job_with_a_skipped_feature_never_passes() {
    let Fixture { store, folder: _folder, .. } = fixture();
    let id = run(&store, job(), [diameter("BORE", 20.0), Event::Skipped("GONE".into())]);
    assert_eq!(store.job(id).unwrap().verdict, Verdict::Undecided);
}

#[test]
fn a_resumed_job_overwrites_its_own_rows_and_hides_none_meanwhile() {
    let Fixture { store, folder: _folder, .. } = fixture();
    let id = store.submit(job(), None, 10).unwrap().job.id;
    let first = store.start_next(None).unwrap().unwrap();
    for event in [hit("A", 0, 1.0), hit("B", 0, 2.0), feature(0, "BORE"), diameter("BORE", 20.01), hit("A", 1, 3.0)] {
        first.record(event).unwrap();
    }
    first.record(Event::Output("one\ntwo\n".into())).unwrap();
    first.flush().unwrap();
    assert_eq!(store.recover().unwrap()[0].state, JobState::Interrupted);

    let second = store.resume(id).unwrap();
    second.record(hit("B", 0, 2.0)).unwrap();
    second.record(Event::Output("one\n".into())).unwrap();
    second.flush().unwrap();
    assert_eq!(store.output(id).unwrap(), "one\ntwo\n");
    assert_eq!(store.results(id).unwrap().1.characteristics.len(), 1);
    for event in [hit("A", 0, 1.0), feature(0, "BORE"), diameter("BORE", 20.01), hit("A", 1, 4.0), completed()] {
        second.record(event).unwrap();
    }
    assert_eq!(store.output(id).unwrap(), "one\n");
    let (job, document) = store.results(id).unwrap();
    assert_eq!(
        (job.verdict, job.hits, document.features.len(), document.characteristics.len()),
        (Verdict::Pass, 3, 1, 1)
    );
    assert_eq!(store.hits(id, None).unwrap().iter().map(|hit| hit.time).collect::<Vec<_>>(), [1.0, 4.0, 2.0]);
}

#[test]
fn a_locked_database_fails_the_recorder_and_keeps_a_prefix() {
    let Fixture { store, path, folder: _folder } = fixture();
    let recorder = store.begin(job(), None).unwrap();
    recorder.record(feature(0, "KEPT")).unwrap();
    recorder.flush().unwrap();

    let other = rusqlite::Connection::open(&path).unwrap();
    other.execute_batch("BEGIN IMMEDIATE").unwrap();
    assert!(matches!(recorder.flush(), Err(Error::Locked)));
    other.execute_batch("ROLLBACK").unwrap();

    assert!(matches!(recorder.record(feature(1, "LATE")), Err(Error::Locked)));
    assert_eq!(store.results(recorder.job().id).unwrap().1.features.len(), 1);
}

#[test]
fn saved_data_reaches_later_jobs_of_the_same_source_only() {
    let Fixture { store, folder: _folder, .. } = fixture();
    let save = |value| Event::Saved(Box::new(Saved { key: "DA(FIXTURE)".into(), value }));
    let first = run(&store, job(), [save(Some(json!(1)))]);
    let real = run(&store, NewJob { simulated: false, ..job() }, []);
    let second = run(&store, job(), [save(Some(json!(2)))]);
    store.add_answer(second, Answer { name: "N".into(), value: "it's \"3\"".into() }).unwrap();
    let again = run(&store, NewJob { reevaluates: Some(second), ..job() }, [save(Some(json!(9)))]);
    let third = run(&store, job(), [save(None)]);
    let fourth = run(&store, job(), []);

    let found = |id| store.inputs(id).unwrap().saved.remove("DA(FIXTURE)");
    let expected = [None, None, Some(json!(1)), Some(json!(1)), Some(json!(2)), None];
    assert_eq!([first, real, second, again, third, fourth].map(found), expected);
    assert_eq!(store.inputs(again).unwrap().answers[0].value, "it's \"3\"");
}

#[test]
fn the_same_file_imported_twice_is_one_job() {
    let Fixture { store, folder: _folder, .. } = fixture();
    let mut document = Document::new(JobState::Running, false);
    varied_events().into_iter().chain([completed()]).for_each(|event| document.apply(event));

    let first = store.import("elsewhere", "FILNAM/'a'\n", &document).unwrap();
    let second = store.import("elsewhere", "FILNAM/'a'\n", &document).unwrap();
    assert_eq!((first.repeated, second.repeated, &first.job), (false, true, &second.job));
    assert_eq!(first.job.source, Source::Imported);
    assert_eq!(store.results(first.job.id).unwrap().1, document);
}

#[test]
fn a_retry_replaces_the_hits_of_the_attempt_that_failed() {
    let Fixture { store, folder: _folder, .. } = fixture();
    let touches = [(0, 1.0), (1, 2.0), (2, 3.0), (3, 4.0), (1, 5.0), (2, 6.0), (2, 7.0), (2, 7.0)];
    let id = run(&store, job(), touches.map(|(touch, time)| hit("A", touch, time)));
    assert_eq!(store.hits(id, None).unwrap().iter().map(|hit| hit.time).collect::<Vec<_>>(), [1.0, 5.0, 7.0, 7.0]);
    assert_eq!(store.job(id).unwrap().hits, 4);
}

#[test]
fn a_job_that_outruns_the_disk_waits_and_loses_nothing() {
    let Fixture { store, folder: _folder, .. } = fixture();
    let Event::Hit(first) = hit("ARM", 0, 0.0) else { unreachable!() };
    let hits = (0..50_000).map(|touch| Event::Hit(Hit { touch, time: touch.into(), ..first.clone() }));
    let stored = store.hits(run(&store, job(), hits), None).unwrap();
    assert!(stored.iter().map(|hit| hit.touch).eq(0..50_000));
}

#[test]
fn a_job_that_waits_for_the_disk_hears_of_its_failure() {
    let Fixture { store, path, folder: _folder } = fixture();
    let recorder = store.begin(job(), None).unwrap();
    let other = rusqlite::Connection::open(path).unwrap();
    other.execute_batch("BEGIN IMMEDIATE").unwrap();
    let outcome = (0..50_000).try_for_each(|_| recorder.record(Event::Message("more".into())));
    assert!(matches!(outcome, Err(Error::Locked)), "{outcome:?}");
}
