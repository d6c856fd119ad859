use tandem_interp::{Command, Mishap, Order, Recovery, Reply};
use tandem_record::{Code, Status, Verdict};

use crate::carriages::twin;
use crate::rig::{PROBE, Rig, Run, run};

/// Six lines: a line measured at x = 1, 2 and 3.
const EDGE: &str = "F(EDGE)=FEAT/LINE,UNBND,CART,0,0,0,1,0,0,0,0,1\nMEAS/LINE,F(EDGE),3\n\
    PTMEAS/CART,1,0,0,0,0,1\nPTMEAS/CART,2,0,0,0,0,1\nPTMEAS/CART,3,0,0,0,0,1\nENDMES\n";
const SPOT: &str = "F(SPOT)=FEAT/POINT,CART,9,0,0,0,0,1\nMEAS/POINT,F(SPOT),1\nPTMEAS/CART,9,0,0,0,0,1\nENDMES\n\
    T(HIGH_UP)=TOL/CORTOL,ZAXIS,-1,1\nOUTPUT/FA(SPOT),TA(HIGH_UP)\n";

/// A cell whose touches of these numbers, counted from 1, find nothing.
fn missing(touches: &'static [usize]) -> Rig {
    let mut count = 0;
    Rig::default().touching(move |touch| {
        count += 1;
        (!touches.contains(&count)).then_some(touch.target)
    })
}

/// The x of each touch that was tried.
fn tried(run: &Run) -> String {
    run.touches().iter().map(|touch| touch.target.x.to_string()).collect()
}

fn handled(body: &str, handler: &str) -> String {
    format!("{PROBE}ERROR/(OOPS),NOTOUCH\n{body}JUMPTO/(DONE)\n(OOPS)\n{handler}\n(DONE)\n")
}

#[test]
fn each_form_of_resume_goes_on_at_its_place() {
    let forms = [
        ("CURENT", "12239", Verdict::Pass),
        ("START", "121239", Verdict::Pass),
        ("NEXT", "1239", Verdict::Pass),
        ("END", "129", Verdict::Undecided),
        ("(DONE)", "12", Verdict::None),
    ];
    for (form, touches, verdict) in forms {
        let handler = format!("TEXT/OUTFIL,CONCAT(SERROR(),' ',SCFEAT())\nRESUME/{form}");
        let run = missing(&[2]).run(&handled(&format!("{EDGE}{SPOT}"), &handler)).completes();
        assert_eq!(
            (&*tried(&run), run.document.verdict, run.texts()),
            (touches, verdict, vec!["NOTOUCH EDGE"]),
            "{form}"
        );
        assert!(
            run.output.contains(&"ERROR/(OOPS),NOTOUCH".to_owned()) && run.output.contains(&format!("RESUME/{form}"))
        );
    }
}

#[test]
fn resume_stop_fails_the_job_whatever_the_operator_says() {
    let run = missing(&[2]).recovering(&[Recovery::Retry, Recovery::Skip]).run(&handled(EDGE, "RESUME/STOP"));
    run.fails(Code::NoTouch, 7);
    assert_eq!(tried(&run), "12");
}

#[test]
fn a_handler_may_measure_and_return_into_a_macro() {
    let body = format!("M(GAUGE_IT)=MACRO\n{EDGE}TEXT/OUTFIL,'in'\nENDMAC\nCALL/M(GAUGE_IT)\nTEXT/OUTFIL,'out'\n");
    let run = missing(&[2]).run(&handled(&body, &format!("{SPOT}RESUME/CURENT"))).completes();
    assert_eq!((&*tried(&run), run.texts()), ("12923", vec!["in", "out"]));
    assert_eq!(run.document.features[1].hits, 3);
}

#[test]
fn a_fault_inside_a_handler_or_of_another_class_stops_the_job() {
    missing(&[2, 3]).run(&handled(EDGE, &format!("{SPOT}RESUME/END"))).fails(Code::NoTouch, 14);
    missing(&[2]).run(&handled(EDGE, "RESUME/END").replace("NOTOUCH", "ILLEGALTOUCH")).fails(Code::NoTouch, 7);
    missing(&[2]).run(&handled(&format!("ERROR/OFF\n{EDGE}"), "RESUME/END")).fails(Code::NoTouch, 8);
    run("ERROR/(OOPS),ALL\n(OOPS)\nRESUME/NEXT\n").fails(Code::Section, 3);
}

#[test]
fn automatic_handling_tries_a_touch_once_more() {
    let body = format!("{PROBE}ERROR/AUTO,ALL\n{EDGE}");
    assert_eq!(tried(&missing(&[1, 3]).run(&body).completes()), "11223");
    missing(&[1, 2]).run(&body).fails(Code::NoTouch, 6);
}

#[test]
fn polling_reports_the_last_move_and_the_last_point() {
    let point = SPOT.split("T(HIGH_UP)").next().unwrap();
    let show = "TEXT/OUTFIL,CONCAT(STR(ORD(BADGT())),STR(ORD(BADPT())),STR(ORD(EXIST(FA(SPOT)))))\n";
    let body = format!("{PROBE}BADTST/ON\nGOTO/1,0,9\n{point}{show}GOTO/2,0,9\n{point}{show}{EDGE}");
    let mut motions = 0;
    let cell = move |order: &Order| {
        let is_move = matches!(order.command, Command::Move { .. });
        motions += usize::from(is_move || matches!(order.command, Command::Touch(_)));
        let mishap = if is_move { Mishap::IllegalTouch } else { Mishap::NoTouch };
        (matches!(order.command, Command::Move { .. } | Command::Touch(_)) && [1, 4, 5].contains(&motions))
            .then_some(Reply::Failed(mishap))
    };
    let run = Rig::default().replying(cell).run(&body);
    assert_eq!(run.texts(), ["101", "010"]);
    run.fails(Code::NoTouch, 18);
}

#[test]
fn the_operator_can_measure_a_feature_again() {
    let run = missing(&[2]).recovering(&[Recovery::Retry]).run(&format!("{PROBE}{EDGE}{SPOT}")).completes();
    assert_eq!((&*tried(&run), run.document.verdict), ("121239", Verdict::Pass));
}

#[test]
fn a_skipped_feature_is_never_judged_by_its_earlier_actual() {
    let run = missing(&[2]).recovering(&[Recovery::Skip]).run(&format!("{PROBE}{SPOT}{SPOT}DATDEF/FA(SPOT),DAT(A)\n"));
    let statuses: Vec<_> = run.document.characteristics.iter().map(|found| (&*found.kind, found.status)).collect();
    assert_eq!(statuses, [("CORTOL", Status::In), ("CORTOL", Status::Undecided)]);
    assert_eq!(run.document.skipped, ["SPOT"]);
    run.fails(Code::Undefined, 15);
}

#[test]
fn a_move_cannot_be_skipped() {
    let blocked =
        |order: &Order| matches!(order.command, Command::Move { .. }).then_some(Reply::Failed(Mishap::IllegalTouch));
    let run = Rig::default().replying(blocked).recovering(&[Recovery::Skip]).run("GOTO/1,2,3\nTEXT/OUTFIL,'past'\n");
    run.fails(Code::Collision, 1);
    assert!(run.texts().is_empty());
}

#[test]
fn a_common_handler_runs_on_the_carriage_that_had_the_fault() {
    let body = format!(
        "ERROR/(OOPS),ALL\nB\n{PROBE}{EDGE}TEXT/OUTFIL,'b'\nALL\nJUMPTO/(DONE)\n\
         (OOPS)\nDECL/CHAR,9,WHO\nWHO=VALUE/CRSLCT\nTEXT/OUTFIL,WHO\nRESUME/END\n(DONE)"
    );
    assert_eq!(missing(&[1]).run(&twin(&body)).completes().texts(), ["B", "b"]);
}

#[test]
fn one_carriages_skip_gives_up_a_shared_feature_and_its_zone() {
    let body = format!(
        "CZ(MID)=CZONE\nA\n{PROBE}B\n{PROBE}ALL\nF(EDGE)=FEAT/LINE,UNBND,CART,0,0,0,1,0,0,0,0,1\nMEAS/LINE,F(EDGE),3\n\
         A\nCZSLCT/CZ(MID),ON\nPTMEAS/CART,1,0,0,0,0,1\nCZSLCT/CZ(MID),OFF\n\
         B\nPTMEAS/CART,2,0,0,0,0,1\nPTMEAS/CART,3,0,0,0,0,1\nENDMES\nOUTPUT/FA(EDGE)\nB\n{SPOT}ALL"
    );
    let run = missing(&[1]).recovering(&[Recovery::Skip]).run(&twin(&body)).completes();
    assert_eq!((&run.document.skipped[..], run.document.verdict), (&["EDGE".to_owned()][..], Verdict::Undecided));
    assert!(run.document.features.iter().map(|feature| &*feature.label).eq(["SPOT"]));
    assert!(run.orders.iter().any(|order| matches!(order.command, Command::LeaveZone(_))));
}

#[test]
fn dmehw_holds_before_motion_only() {
    let holds = |body: &str| -> String {
        let orders = run(body).completes().orders;
        let letter = |order: &Order| match order.command {
            Command::Hold => Some('H'),
            Command::Move { .. } => Some('M'),
            _ => None,
        };
        orders.iter().filter_map(letter).collect()
    };
    assert_eq!(holds("DMEHW/PAUSE\nGOTO/1,0,0\nGOTO/2,0,0\nDMEHW/PAUSE\nDMEHW/CONTIN\nGOTO/3,0,0\n"), "HMMM");
    assert_eq!(holds("DMEHW/SINGLE\nGOTO/1,0,0\nGOTO/2,0,0\nGOTO/3,0,0\nDMEHW/AUTO\nGOTO/4,0,0\n"), "MHMHMM");
}
