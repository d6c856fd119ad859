//! The rules on their own: the test plays the devices and the clock.

use std::sync::Arc;

use tandem_interp::Setup;
use tandem_record::{Code, Control};

use super::*;
use crate::course;
use crate::files::CellConfig;

const CELL: &str =
    "name = 'c'\n[[carriage]]\nname = 'A'\nhome = [0, 0, 0]\n[[carriage]]\nname = 'B'\nhome = [2000, 0, 0]";

fn scheduler(left: &str, right: &str) -> Scheduler {
    let head = "DMISMN/'t',05.2\nCR(A)=CRGDEF\nCR(B)=CRGDEF\nCRMODE/SIMUL";
    let text = format!("{head}\nCRSLCT/CR(A)\n{left}\nCRSLCT/CR(B)\n{right}\nENDFIL\n");
    let layout = Layout::new(Arc::new(CellConfig::read("cell.toml", CELL.as_bytes()).unwrap()), true, None);
    let options = Options { feed_override: 1.0, ..Options::default() };
    let interpreter =
        Journaled::new(Arc::new(tandem_dmis::load_text(&text).program.unwrap()), Setup::default(), &layout, None);
    let mut scheduler = Scheduler::new(interpreter, layout, options);
    scheduler.settle();
    scheduler
}

/// Reports on the moves that have been started, the last first, and gives the X that each goes to.
fn start_moves(scheduler: &mut Scheduler) -> Vec<f64> {
    let mut goals = vec![];
    for effect in std::mem::take(&mut scheduler.effects).into_iter().rev() {
        let Effect::Start { ticket, operation, .. } = effect else { continue };
        assert_eq!(scheduler.next_due(), None, "time stands still until every device has reported");
        let from = scheduler.tracks[ticket.0].flights[0].from;
        let (legs, place) = (course::legs(from, 0.0, &operation, &Outcome::Arrived), operation.destination(from));
        let report = Report { ticket, outcome: Outcome::Arrived, legs, place, hits: vec![], contact_age: None };
        scheduler.report(Box::new(report));
        goals.insert(0, place.tip().x);
    }
    goals
}

fn let_time_pass(scheduler: &mut Scheduler) -> f64 {
    scheduler.reach(scheduler.next_due().unwrap());
    scheduler.now()
}

#[test]
fn of_two_that_want_one_place_at_one_instant_the_earlier_section_gets_it() {
    let mut scheduler = scheduler("GOTO/500,0,0\nGOTO/1000,0,0\nGOTO/0,0,0", "GOTO/1500,0,0\nGOTO/1001,0,0");
    assert_eq!(start_moves(&mut scheduler), [500.0, 1500.0]);
    assert_eq!((let_time_pass(&mut scheduler), start_moves(&mut scheduler)), (1.5, vec![1000.0]));
    assert_eq!((let_time_pass(&mut scheduler), start_moves(&mut scheduler)), (3.0, vec![0.0]));
    assert_eq!((let_time_pass(&mut scheduler), start_moves(&mut scheduler)), (5.5, vec![1001.0]));
    let_time_pass(&mut scheduler);
    assert_eq!(scheduler.outcome(), Some(JobState::Completed));
}

#[test]
fn a_pause_frees_the_rest_of_a_move_and_stops_the_clock() {
    let mut scheduler = scheduler("GOTO/1000,0,0", "GOTO/2000,0,0");
    start_moves(&mut scheduler);
    let_time_pass(&mut scheduler);
    scheduler.set_time(1.25);
    scheduler.control(Control::Pause).unwrap();
    assert_eq!((scheduler.next_due(), scheduler.state().carriages[0].position), (None, [500.0, 0.0, 0.0]));
    scheduler.control(Control::Resume).unwrap();
    assert_eq!((start_moves(&mut scheduler), let_time_pass(&mut scheduler)), (vec![1000.0], 2.75));
}

#[test]
fn a_way_that_cannot_clear_starts_nothing() {
    let scheduler = scheduler("GOTO/1900,0,0", "GOTO/100,0,0");
    assert_eq!((scheduler.outcome(), scheduler.effects.len()), (Some(JobState::Failed), 0));
    assert!(
        scheduler
            .events
            .iter()
            .any(|event| matches!(event, Told::Event(Event::Diagnostic(fault)) if fault.code == Code::Collision))
    );
}
