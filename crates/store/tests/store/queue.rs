use tandem_record::JobState;
use tandem_store::{Error, Idempotency, JobFilter, JobId, NewJob, Store};

use crate::support::*;

fn run_next(store: &Store) -> Option<JobId> {
    let recorder = store.start_next(None).unwrap()?;
    recorder.record(completed()).unwrap();
    Some(recorder.job().id)
}

fn key(digest: &str) -> Option<Idempotency> {
    Some(Idempotency { key: "order-7".into(), digest: digest.into() })
}

#[test]
fn higher_priorities_run_first_then_older_jobs_and_the_gate_holds_its_own() {
    let Fixture { store, folder: _folder, .. } = fixture();
    let submit =
        |priority, wait_for_part| store.submit(NewJob { priority, wait_for_part, ..job() }, None, 10).unwrap().job.id;
    let [old, gated, urgent, young, cancelled] =
        [(0, false), (9, true), (5, false), (0, false), (7, false)].map(|(p, g)| submit(p, g));
    store.cancel(cancelled).unwrap();

    assert_eq!(store.queue(10).unwrap().iter().map(|job| job.id).collect::<Vec<_>>(), [urgent, old, young, gated]);
    assert_eq!(std::iter::from_fn(|| run_next(&store)).collect::<Vec<_>>(), [urgent, old, young]);
    store.release_first(None).unwrap();
    assert_eq!(run_next(&store), Some(gated));
}

#[test]
fn an_interrupted_job_holds_the_queue_until_it_is_aborted() {
    let Fixture { store, folder: _folder, .. } = fixture();
    let [first, second] = [(); 2].map(|()| store.submit(job(), None, 10).unwrap().job.id);
    store.start_next(None).unwrap();
    let from_terminal = store.begin(job(), None).unwrap().job().id;
    store.recover().unwrap();

    assert_eq!(store.job(from_terminal).unwrap().state, JobState::Failed);
    assert_eq!(run_next(&store), None);
    store.cancel(first).unwrap();
    assert_eq!(run_next(&store), Some(second));
}

#[test]
fn a_key_makes_one_job_under_concurrent_retries_and_after_reopening() {
    let Fixture { store, path, folder: _folder } = fixture();
    std::thread::scope(|scope| {
        for _ in 0..16 {
            scope.spawn(|| store.submit(job(), key("a"), 10).unwrap());
        }
    });
    drop(store);
    let store = Store::open(&path).unwrap();
    assert!(store.submit(job(), key("a"), 1).unwrap().repeated);
    assert!(matches!(store.submit(job(), key("b"), 10), Err(Error::KeyReused)));
    assert_eq!(store.jobs(&JobFilter::default(), None, 10).unwrap().items.len(), 1);
}

#[test]
fn a_batch_that_does_not_fit_leaves_no_job_and_no_event() {
    let Fixture { store, folder: _folder, .. } = fixture();
    let newest = store.newest_event().unwrap();
    assert!(matches!(store.submit_batch(vec![job(); 4], None, 3), Err(Error::QueueFull(3))));
    assert_eq!((store.queue(10).unwrap().len(), store.newest_event().unwrap()), (0, newest));

    let first = store.submit_batch(vec![job(); 3], None, 3).unwrap().job;
    assert!(store.queue(10).unwrap().iter().all(|job| job.batch == Some(first.id)));
}

#[test]
fn a_job_keeps_the_version_that_was_newest_when_it_was_submitted() {
    let Fixture { store, folder: _folder, .. } = fixture();
    let id = store.submit(job(), None, 10).unwrap().job.id;
    assert_eq!(store.add_program(program("ENDFIL")).unwrap().version, 1);
    assert_eq!(store.add_program(program("$$ new\nENDFIL")).unwrap().version, 2);
    assert_eq!(store.job(id).unwrap().version, Some(1));
    assert_eq!(store.program_files(&store.program("part", Some(1)).unwrap()).unwrap()[0].bytes, b"ENDFIL");
}
