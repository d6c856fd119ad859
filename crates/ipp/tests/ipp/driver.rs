//! What the driver sends, and what it makes of good answers.

use std::sync::Arc;

use nalgebra::Vector3;
use tandem_cell::{Operation, Outcome, Place, Signal};
use tandem_interp::{Contact, Scan, ScanPoint};
use tandem_ipp::ServerOptions;
use tandem_motion::Point;

use crate::client::{cell, serve};
use crate::scripted::{Controller, RATE, Rig, go, methods, probing, select, target, touch};

fn contacts(outcome: Result<Outcome, String>) -> Vec<Contact> {
    let Ok(Outcome::Contact { contacts, .. }) = outcome else { panic!("{outcome:?}") };
    contacts
}

#[test]
fn parameters_are_sent_once_and_again_after_a_tool_change() {
    let controller = Controller::start(|_| None);
    let mut rig = Rig::connect(&controller.cell("")).unwrap();
    assert_eq!(rig.links[0].position, Place::Tip(Point::new(1.0, 2.0, 3.0)));
    rig.run(&go(1.0 / 3.0)).unwrap();
    assert!(matches!(rig.run(&select(Some(Vector3::x()))), Ok(Outcome::Mounted { radius: Some(1.9) })));
    for _ in 0..2 {
        let hit = contacts(rig.run(&touch(false)))[0];
        assert_eq!((hit.center, hit.radius), (Point::new(10.0, 20.0, 31.9), 1.9));
    }
    let pace = "SetProp(Tool.GoToPar.Speed(200), Tool.GoToPar.Accel(800))";
    let expected = [
        pace,
        "GoTo(X(0.3333333333), Y(2), Z(3))",
        "ChangeTool(\"Long\")",
        "AlignTool(-1, 0, 0, 2)",
        "Get(X(), Y(), Z())",
        "GetProp(Tool.AvrRadius())",
        pace,
        "SetProp(Tool.PtMeasPar.Speed(50), Tool.PtMeasPar.Accel(800))",
        "SetProp(Tool.PtMeasPar.Approach(3), Tool.PtMeasPar.Search(8), Tool.PtMeasPar.Retract(4))",
        "PtMeas(X(10), Y(20), Z(30), IJK(0, 0, 1))",
        "PtMeas(X(10), Y(20), Z(30), IJK(0, 0, 1))",
        "EndSession()",
    ];
    assert_eq!(controller.heard(rig), expected);
}

#[test]
fn a_move_is_sent_while_the_one_before_it_still_runs() {
    let controller = Controller::start(|command| match command {
        "GoTo(X(5), Y(2), Z(3))" => Some("@ &\n".into()),
        "GoTo(X(6), Y(2), Z(3))" => Some("@ &\n^ %\n@ %\n".into()),
        _ => None,
    });
    let mut rig = Rig::connect(&controller.cell("")).unwrap();
    rig.start(&go(5.0));
    assert!(matches!((rig.run(&go(6.0)), rig.end()), (Ok(Outcome::Arrived), Ok(Outcome::Arrived))));
}

#[test]
fn unsolicited_lines_between_the_answers_disturb_nothing() {
    let answer = "E0000 # KeyPress(\"F1\")\n@ &\nE0001 # X(4), Y(2), Z(3)\nE0000 ! Error(1, 8001, \"Air\", \"Filter due\")\n@ %\n";
    let controller = Controller::answering("GoTo", answer);
    let mut rig = Rig::connect(&controller.cell("")).unwrap();
    rig.start(&go(5.0));
    assert!(matches!(rig.signal(), Signal::Position(Place::Tip(at)) if at.x == 4.0));
    assert!(matches!(rig.signal(), Signal::Warning(words) if words.contains("Filter due")));
    assert!(matches!(rig.signal(), Signal::Ended(Outcome::Arrived)));
}

#[test]
fn an_older_controller_may_refuse_position_reports_and_the_tip_radius() {
    let controller = Controller::start(|command| {
        let is_new = command.starts_with("OnMoveReportE") || command.contains("AvrRadius");
        is_new.then(|| "@ &\n@ ! Error(3, 0510, \"x\", \"Bad property\")\n@ %\n".into())
    });
    let mut rig = Rig::connect(&controller.cell("")).unwrap();
    assert!(matches!(rig.run(&select(None)), Ok(Outcome::Mounted { radius: None })));
    // Without reports, a standing controller is asked where it is.
    assert!(std::iter::repeat_with(|| rig.signal()).any(|signal| matches!(signal, Signal::Position(_))));
    let heard = methods(&controller.heard(rig)).replace("Get ", "");
    assert_eq!(heard, "ClearAllErrors ChangeTool GetProp ClearAllErrors EndSession");
}

#[test]
fn a_manual_hit_comes_from_the_jog_box_and_moves_nothing() {
    let hit = "E0000 # PtMeas(X(70), Y(80), Z(90), IJK(0, 3, 0), ER(1.5))\n";
    let controller = Controller::answering("EnableUser", &format!("@ &\n{hit}@ %\n"));
    let mut rig = Rig::connect(&controller.cell("")).unwrap();
    rig.start(&touch(true));
    assert!(matches!(rig.signal(), Signal::Settled(Place::Tip(at)) if at == Point::new(1.0, 2.0, 3.0)));
    let expected = Contact { center: Point::new(70.0, 80.0, 90.0), direction: Vector3::y_axis(), radius: 1.5 };
    assert_eq!(contacts(rig.end()), [expected]);
    assert_eq!(methods(&controller.heard(rig)), "EnableUser Get EndSession");
}

#[test]
fn a_table_is_turned_as_its_controller_wants() {
    for (settings, expected) in [
        ("", "GoTo(R(-90)) GoTo(R(210))"),
        ("ipp.range = 'positive'", "GoTo(R(270)) GoTo(R(60)) GoTo(R(210))"),
        ("ipp = { range = 'signed', sign = -1 }", "GoTo(R(90)) GoTo(R(-60)) GoTo(R(150))"),
        (
            "ipp.command = 'align-part'",
            "AlignPart(1, 0, 0, 0, -1, 0, 0.01) AlignPart(1, 0, 0, 0.5, 0.8660254038, 0, 0.01) ",
        ),
    ] {
        // It answers with the angle that it was last sent to, and a little more.
        let mut r = 0.0;
        let controller = Controller::start(move |command| {
            let numbers: Vec<f64> =
                command.split(['(', ')', ',']).filter_map(|word| word.trim().parse().ok()).collect();
            match command.split('(').next()? {
                "GoTo" => r = numbers[0],
                "AlignPart" => r = numbers[4].atan2(numbers[3]).to_degrees(),
                _ if command == "Get(R())" => return Some(format!("@ &\n@ # R({:.3})\n@ %\n", r + 0.009)),
                _ => {}
            }
            None
        });
        let table = format!("[[table]]\nname = 'T1'\n{}{settings}", controller.driver);
        let mut rig = Rig::connect(&controller.cell(&table)).unwrap();
        for (to, by) in [(-90_f64, -90_f64), (210.0, 300.0)] {
            rig.start(&Operation::Rotate { to: to.to_radians(), by: by.to_radians(), rate: RATE });
            let reached = std::iter::repeat_with(|| rig.signal()).find(|signal| !matches!(signal, Signal::Warning(_)));
            let Some(Signal::Settled(Place::Angle(reached))) = reached else { panic!("{reached:?}") };
            assert!(((reached.to_degrees() - to).abs() - 0.009).abs() < 1e-9, "{settings}: {reached}");
            rig.end().unwrap();
        }
        let heard = controller.heard(rig).join(" ").replace("Get(R()) ", "");
        assert!(heard.starts_with(expected), "{settings}: {heard}");
    }
}

#[test]
fn a_long_scan_comes_back_whole_with_or_without_a_scanning_probe() {
    for (settings, count) in [("", 1001), ("ipp.scanning = false", 20)] {
        let server = serve(&cell(""), ServerOptions::default());
        let address = server.ports()[0].address;
        let mut rig =
            Rig::connect(&cell(&format!("[[carriage]]\nname = 'A'\ndriver = 'ipp://{address}'\n{settings}"))).unwrap();
        let start = target(false);
        let path: Vec<_> = (0..count)
            .map(|k| start.target + Vector3::x() * f64::from(k) / 7.0)
            .map(|target| ScanPoint {
                target,
                normal: start.normal,
                nominal_target: target,
                nominal_normal: start.normal,
            })
            .collect();
        let scan = Scan { pace: start.travel, start, path: path.clone(), turn: None };
        let found = contacts(rig.run(&Operation::Scan(Arc::new(scan), probing(), RATE)));
        assert_eq!(found.len(), path.len());
        assert!(
            found.iter().zip(&path).all(|(hit, at)| (hit.center - at.target - Vector3::z() * hit.radius).norm() < 1e-9)
        );
    }
}

#[test]
fn a_machine_is_homed_only_when_asked() {
    let server = serve(&cell(""), ServerOptions { unhomed: true, ..ServerOptions::default() });
    let cell = cell(&format!("[[carriage]]\nname = 'Arm1'\ndriver = 'ipp://{}'", server.ports()[0].address));
    assert!(Rig::connect(&cell).err().unwrap().contains("is not homed"));
    tandem_ipp::home(&cell, "ARM1").unwrap();
    assert!(Rig::connect(&cell).is_ok());
}

#[test]
fn the_tip_s_radius_is_added_to_the_approach_for_a_controller_that_does_not_add_it() {
    let controller = Controller::start(|_| None);
    let mut rig = Rig::connect(&controller.cell("ipp.adds_tip_radius = false")).unwrap();
    rig.run(&touch(false)).unwrap();
    assert!(controller.heard(rig).join(" ").contains("Approach(5), Tool.PtMeasPar.Search(8)"));
}

#[test]
fn a_controller_is_left_alone_for_its_delay_after_an_abort() {
    let (sender, heard) = crossbeam_channel::unbounded();
    let controller = Controller::start(move |command| {
        sender.send((command.to_owned(), std::time::Instant::now())).ok();
        match command.split('(').next()? {
            "GoTo" => Some("@ &\n".into()),
            "AbortE" => Some("@ &\n^ ! Error(2, 0006, \"GoTo\", \"Aborted\")\n^ %\n@ %\n".into()),
            _ => None,
        }
    });
    let mut rig = Rig::connect(&controller.cell("ipp.abort_delay = 0.2")).unwrap();
    let time_of = |name: &str| heard.iter().find(|(command, _)| command.starts_with(name)).unwrap().1;
    rig.start(&go(5.0));
    time_of("GoTo");
    rig.links[0].driver.stop();
    let aborted = time_of("AbortE");
    assert!((time_of("ClearAllErrors") - aborted).as_secs_f64() >= 0.2);
}

#[test]
fn a_scan_gives_one_contact_for_each_point_and_none_that_is_marked_bad() {
    let start = target(false);
    let at = |x: f64| {
        let target = start.target + Vector3::x() * x;
        ScanPoint { target, normal: start.normal, nominal_target: target, nominal_normal: start.normal }
    };
    let scan = Scan { pace: start.travel, path: vec![at(0.0), at(1.0)], start: start.clone(), turn: None };
    let scan = Operation::Scan(Arc::new(scan), probing(), RATE);
    let run = |quality: u32| {
        let rows = format!("10, 20, 32, 2, 0, 10.4, 20, 32, 2, {quality}, 11, 20, 32, 2, 0");
        let controller = Controller::answering("ScanOnCurve(", &format!("@ &\n@ # {rows}\n@ %\n"));
        Rig::connect(&controller.cell("")).unwrap().run(&scan)
    };
    assert_eq!(contacts(run(30)).iter().map(|contact| contact.center.x).collect::<Vec<_>>(), [10.0, 11.0]);
    assert!(run(100).unwrap_err().contains("marks 1 of a scan's 3 points as bad, the first at (10.4, 20, 32)"));
}
