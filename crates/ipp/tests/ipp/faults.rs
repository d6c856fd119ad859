//! What the driver does when a controller fails, or stops making sense.

use tandem_cell::{Failure, Outcome, Place};
use tandem_motion::Point;

use crate::scripted::{Controller, HANG_UP, Rig, go, methods, touch};

const ABORTED: &str = "! Error(2, 0006, \"GoTo\", \"Transaction aborted (Use ClearAllErrors To Continue)\")";

fn failure(outcome: Result<Outcome, String>) -> Failure {
    let Ok(Outcome::Failed { failure, position }) = outcome else { panic!("{outcome:?}") };
    assert_eq!(position, Some(Place::Tip(Point::new(1.0, 2.0, 3.0))));
    failure
}

#[test]
fn a_missed_touch_is_cleared_and_nothing_runs_until_the_cell_knows() {
    let controller =
        Controller::answering("PtMeas", "@ &\n@ ! Error(2, 1006, \"PtMeas\", \"Surface not found\")\n@ %\n");
    let mut rig = Rig::connect(&controller.cell("")).unwrap();
    assert!(matches!(failure(rig.run(&touch(false))), Failure::NoTouch));
    assert!(matches!(failure(rig.run(&go(5.0))), Failure::Stopped));
    rig.links[0].driver.resume();
    assert!(matches!(rig.run(&go(6.0)), Ok(Outcome::Arrived)));
    assert_eq!(methods(&controller.heard(rig)[3..]), "PtMeas ClearAllErrors Get SetProp GoTo EndSession");
}

#[test]
fn an_illegal_touch_fails_its_move_and_those_behind_it_are_not_sent_again() {
    let controller = Controller::start(|command| match command {
        "GoTo(X(5), Y(2), Z(3))" => Some("@ &\n".into()),
        "GoTo(X(6), Y(2), Z(3))" => {
            Some(format!("@ &\n^ ! Error(2, 1001, \"GoTo\", \"Illegal touch\")\n^ %\n@ {ABORTED}\n@ %\n"))
        }
        _ => None,
    });
    let mut rig = Rig::connect(&controller.cell("")).unwrap();
    rig.start(&go(5.0));
    assert!(matches!(failure(rig.run(&go(6.0))), Failure::IllegalTouch));
    assert!(matches!(failure(rig.end()), Failure::Stopped));
    assert_eq!(methods(&controller.heard(rig)), "SetProp GoTo GoTo ClearAllErrors Get EndSession");
}

#[test]
fn a_stop_reaches_a_controller_that_withholds_its_acknowledgement() {
    let (moving, is_moving) = crossbeam_channel::unbounded();
    let controller = Controller::start(move |command| match command {
        "GoTo(X(5), Y(2), Z(3))" => moving.send(()).map(|()| String::new()).ok(),
        "AbortE()" => Some(format!("@ &\n^ &\n^ {ABORTED}\n^ %\n@ %\n")),
        _ => None,
    });
    let mut rig = Rig::connect(&controller.cell("")).unwrap();
    rig.start(&go(5.0));
    rig.start(&go(6.0));
    is_moving.recv().unwrap();
    rig.links[0].driver.stop();
    assert!(matches!((failure(rig.end()), failure(rig.end())), (Failure::Stopped, Failure::Stopped)));
    assert!(matches!(rig.run(&go(7.0)), Ok(Outcome::Arrived)));
    assert_eq!(methods(&controller.heard(rig)), "SetProp GoTo AbortE ClearAllErrors Get SetProp GoTo EndSession");
}

#[test]
fn whatever_cannot_be_trusted_ends_the_job_in_the_controller_s_words() {
    let stop = "E0000 ! Error(3, 0500, \"HealthCheck\", \"Emergency stop\")";
    for (answer, words) in [
        (format!("@ &\n{stop}\n@ {ABORTED}\n@ %\n"), "\"Emergency stop\" (error 0500"),
        (format!("@ &\n@ {ABORTED}\n@ %\n{stop}\n"), "\"Emergency stop\" (error 0500"),
        ("@ &\n@ ! Error(3, 8123, \"PtMeas\", \"Head unseated\")\n@ %\n".into(), "Head unseated"),
        (HANG_UP.into(), "connection"),
        (format!("@ &\n@ # X(10), Y(20), Z(3{HANG_UP}"), "in the middle of `"),
        ("@ &\nBUSY\n@ %\n".into(), "`BUSY`, which makes no sense"),
        ("@ &\n^ %\n@ %\n".into(), "no open command has this tag"),
        ("@ %\n@ &\n@ %\n".into(), "never acknowledged"),
        ("@ &\n@ # X(nan), Y(20), Z(32)\n@ %\n".into(), "makes no sense"),
        ("@ &\n@ %\n".into(), "did not answer PtMeas with one X, Y and Z"),
        ("@ &\n@ # X(10), Y(20), Z(32)\n@ # X(10), Y(20), Z(33)\n@ %\n".into(), "one X, Y and Z"),
        ("@ &\n@ # X(10), Y(-20), Z(32)\n@ %\n".into(), "40.0 mm from where it probed"),
        ("@ &\n@ # X(10), Y(20), Z(32), ER(-2)\n@ %\n".into(), "tip radius of -2"),
        ("@ &\nE0000 # ChangeTool(\"Other\")\n@ %\n".into(), "which the program did not ask for"),
    ] {
        let controller = Controller::answering("PtMeas", &answer);
        let mut rig = Rig::connect(&controller.cell("")).unwrap();
        let fault = rig.run(&touch(false)).unwrap_err();
        assert!(fault.contains(words) && fault.contains("ARM1"), "{answer}: {fault}");
        let heard = methods(&controller.heard(rig));
        assert!(heard.matches("PtMeas").count() == 1 && !heard.contains("ClearAllErrors"), "{answer}: {heard}");
    }
}

#[test]
fn a_late_answer_is_a_timeout_and_the_machine_is_told_to_stop() {
    let controller = Controller::start(|command| match command {
        "AbortE()" => Some("^ %\n@ &\n@ %\n".into()),
        _ => command.starts_with("GoTo").then(|| "@ &\n".into()),
    });
    let mut rig = Rig::connect(&controller.cell("ipp.timeout = 5")).unwrap();
    assert!(rig.run(&go(5.0)).unwrap_err().contains("has not finished GoTo"));
    assert_eq!(methods(&controller.heard(rig)), "SetProp GoTo AbortE EndSession");
}

#[test]
fn a_distance_that_the_controller_changes_stops_the_job_before_the_touch() {
    let clamped = "@ &\n@ ! Error(1, 0504, \"SetProp\", \"Argument out of range\")\n@ %\n";
    let controller = Controller::answering("SetProp(Tool.PtMeasPar.Approach", clamped);
    let mut rig = Rig::connect(&controller.cell("")).unwrap();
    assert!(rig.run(&touch(false)).unwrap_err().contains("Tool.PtMeasPar.Search(8)"));
    assert!(!methods(&controller.heard(rig)).contains("PtMeas"));
}

#[test]
fn a_session_that_an_earlier_client_left_open_is_ended_first() {
    let controller =
        Controller::answering("StartSession", "@ &\n@ ! Error(3, 0008, \"StartSession\", \"Protocol error\")\n@ %\n");
    assert!(Rig::connect(&controller.cell("")).is_ok());
}
