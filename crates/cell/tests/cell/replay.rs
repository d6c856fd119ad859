//! Hits files, re-evaluation and resuming.

use std::sync::Arc;

use tandem_cell::{HitsFile, JobSpec, Source};
use tandem_record::{Code, Control, Hit, JobState};

use crate::rig::*;

const NOISY: &str = "seed = 9\nnoise = 0.01\n";

fn with_file(program: &str, cell: &str, rows: &str) -> Run {
    let file = HitsFile::read("hits.csv", format!("feature,x,y,z\n{rows}").as_bytes()).unwrap();
    Run::start(JobSpec { source: Source::File(Arc::new(file)), ..job(program, cell, "") }).finish()
}

fn stored(program: &str, hits: &[Hit]) -> Run {
    Run::start(JobSpec { source: Source::Stored(hits.to_vec()), ..job(program, &twin(), "") }).finish()
}

fn two_sides() -> String {
    let side = |n: usize, x: f64| {
        let features =
            (0..3).map(|k| bore(&format!("B{n}{k}"), [x + 60.0 * f64::from(k * n as i32), 500.0, 0.0], 20.0));
        arm(n, &features.collect::<String>())
    };
    carriages(2, "SIMUL", &[&side(1, 100.0), &side(2, 1500.0)])
}

#[test]
fn rows_go_to_touches_in_program_order_whoever_gets_there_first() {
    let touch = |x: i32, y: i32| format!("PTMEAS/CART,{x},{y},0,0,0,1\n");
    let opening = "F(DECK)=FEAT/PLANE,CART,0,0,0,0,0,1\nMEAS/PLANE,F(DECK),4\n";
    let (slow, quick) = (arm(1, &(touch(100, 0) + &touch(100, 900))), arm(2, &(touch(1900, 500) + &touch(1900, 510))));
    let rows = "DECK,100,0,2\nDECK,100,900,2\ndeck,1900,500,2\nDECK,1900,510,2\n";
    let run = with_file(&carriages(2, "SIMUL", &[opening, &slow, &quick, "ENDMES\n"]), &twin(), rows).completes();
    let taken: Vec<_> = run.hits.iter().map(|hit| (&*hit.carriage, hit.center[1])).collect();
    assert_eq!(taken, [("ARM2", 500.0), ("ARM1", 0.0), ("ARM2", 510.0), ("ARM1", 900.0)]);
}

#[test]
fn a_missing_or_leftover_row_refuses_the_job_before_it_moves() {
    let text = program(&format!("{PROBE}{}{}", point("A", [0.0; 3]), point("B", [9.0, 0.0, 0.0])));
    let short = with_file(&text, "", "A,0,0,2\n");
    short.fails(Code::Input, &[line_of(&text, "PTMEAS/CART,9")]);
    let long = with_file(&text, "", "A,0,0,2\nB,500,0,2\n\nB,9,0,2\n");
    assert_eq!(long.fails(Code::Input, &[5]).file.as_deref(), Some("hits.csv"));
    assert_eq!([short.states, long.states], [[JobState::Failed]; 2]);
    with_file(&text, "", "B,500,0,2\nA,0,0,2\n").completes();
}

#[test]
fn stored_hits_give_the_same_results_in_any_mode() {
    let first = run(&two_sides(), &twin(), NOISY).completes();
    let again = stored(&two_sides().replace("SIMUL", "SEQNTL"), &first.hits).completes();
    assert_eq!((again.output, again.document.features), (first.output, first.document.features));
}

#[test]
fn names_outside_ascii_have_no_letter_case_either() {
    let (program, cell) = (two_sides().replace("ARM1", "SÄULE"), twin().replace("ARM1", "Säule"));
    let shifted = run(&program, &cell, "[carriage.\"säule\"]\nshift = [0.1, 0, 0]\n").completes();
    assert!((shifted.document.features[0].actual.point.unwrap()[0] - 99.9).abs() < 1e-3);
    let again = Run::start(JobSpec { source: Source::Stored(shifted.hits), ..job(&program, &cell, "") }).finish();
    assert_eq!(again.completes().document.features, shifted.document.features);
}

#[test]
fn stored_hits_do_not_serve_a_program_that_measures_otherwise() {
    let hits = run(&two_sides(), &twin(), NOISY).completes().hits;
    assert!(stored(&two_sides().replace("B11", "X11"), &hits).fails(Code::Input, &[]).message.contains("is of B11"));
    assert!(stored(&two_sides(), &hits[..23]).fails(Code::Input, &[]).message.contains("no recorded hit is left"));
    let shorter = two_sides().replace(&bore("B12", [220.0, 500.0, 0.0], 20.0), "");
    assert!(stored(&shorter, &hits).fails(Code::Input, &[]).message.contains("4 stored touches of ARM1"));
}

#[test]
fn a_job_resumed_after_any_hit_ends_as_the_unbroken_one() {
    let whole = run(&two_sides(), &twin(), NOISY).completes();
    for count in 0..=whole.hits.len() {
        let resumed = Run::start(JobSpec { resume: whole.hits[..count].to_vec(), ..job(&two_sides(), &twin(), NOISY) })
            .completes();
        assert_eq!((&resumed.document, &resumed.hits), (&whole.document, &whole.hits), "after {count} hits");
    }
}

#[test]
fn a_resumed_job_keeps_finished_features_and_measures_the_unfinished_one_again() {
    let text =
        program(&format!("{PROBE}{}{}", bore("A", [100.0, 500.0, 0.0], 20.0), bore("B", [200.0, 500.0, 0.0], 20.0)));
    let before = run(&text, &twin(), NOISY).completes().hits;
    let resumed = Run::start(JobSpec { resume: before[..6].to_vec(), ..job(&text, &twin(), "") }).completes();
    let is_kept: Vec<_> = resumed.hits.iter().zip(&before).map(|(new, old)| new.center == old.center).collect();
    assert_eq!(is_kept, [true, true, true, true, false, false, false, false]);
}

#[test]
fn retries_and_skips_replay() {
    let part = format!("{NOISY}[feature.B10]\nshift = [0, -11, 0]\n[feature.B21]\nmisses = 1\n");
    let mut first = Run::start(JobSpec { ask_on_fault: true, ..job(&two_sides(), &twin(), &part) });
    while !first.until_paused().document.state.has_ended() {
        let is_left = first.handle.state().fault.unwrap().line < Some(line_of(&two_sides(), "B20"));
        first.tell(if is_left { Control::Skip } else { Control::Retry });
    }
    let first = first.completes();
    assert_eq!(first.labels(), ["B11", "B12", "B20", "B21", "B22"]);
    let again = stored(&two_sides(), &first.hits).completes();
    assert_eq!((again.document.skipped, again.document.features), (first.document.skipped, first.document.features));
}
