use tandem_interp::{Command, Reply};
use tandem_record::Code;

use crate::rig::{Rig, Run, run};

fn given(answers: &'static [(&str, &str)], body: &str) -> Run {
    let answers = answers.iter().map(|(name, value)| (name.to_string(), value.to_string()));
    Rig::default().setup(move |setup| setup.answers.extend(answers)).run(body)
}

fn typed(answers: &'static [&str], body: &str) -> Run {
    let mut answers = answers.iter();
    let operator = move |order: &tandem_interp::Order| match order.command {
        Command::Ask(_) => answers.next().map(|answer| Reply::Answer(answer.to_string())),
        _ => None,
    };
    Rig::default().replying(operator).run(body)
}

fn questions(run: &Run) -> Vec<&str> {
    run.orders
        .iter()
        .filter_map(|order| if let Command::Ask(prompt) = &order.command { Some(&*prompt.text) } else { None })
        .collect()
}

#[test]
fn a_query_is_answered_in_the_output_file() {
    let query = "TEXT/QUERY,(WHO),8,PRNTCHAR,LEFT,'Name?'\n";
    let run = given(&[("who", "O'Neil")], query).completes();
    assert_eq!(run.output[1], "TEXT/RES,(WHO),8,PRNTCHAR,LEFT,'O''Neil'");
    given(&[("who", "much too long")], query).fails(Code::Input, 1);
    given(&[("who", "R2")], &query.replace("PRNTCHAR", "ALPHA")).fails(Code::Input, 1);
    given(&[], query).fails(Code::Input, 1);
}

#[test]
fn the_operator_is_asked_until_the_answer_will_do() {
    let run = typed(
        &["many", "2.5", "13", "0", " 4 "],
        "DECL/INTGR,HOLES\nHOLES=PROMPT/'Holes?',12,1\nTEXT/OUTFIL,STR(HOLES)\n",
    );
    assert_eq!(run.texts(), ["4"]);
    let reasons = ["a whole number", "a whole number", "at most 12", "at least 1"];
    assert_eq!(questions(&run)[1..], reasons.map(|reason| format!("Holes? (the answer must be {reason})")));
}

const WINDOW: &str = "DECL/INTGR,PRESSED,SIDE\nDECL/BOOL,WASHED\nDECL/CHAR,9,SHIFT\nDECL/REAL,GAP\nSIDE=ASSIGN/0\n\
    PRESSED=PROMPT/TITLE,'Set-up',CHECK,'Washed?',WASHED,GROUP,'Side',SIDE,'left','right',LIST,SHIFT,'day','night',\
    TEXT,'Gap',EDIT,GAP,BUTTON,'Go',7,BUTTON,'Cancel',0\nTEXT/OUTFIL,CONCAT(STR(PRESSED),STR(SIDE))\n\
    IF/PRESSED.NE.0\nTEXT/OUTFIL,CONCAT(STR(ORD(WASHED)),SHIFT,STR(GAP))\nENDIF\n";

#[test]
fn a_window_fills_its_variables_unless_it_is_cancelled() {
    let run = typed(&["yes", "RIGHT", "2", "0.5", "go"], WINDOW).completes();
    assert_eq!(run.texts(), ["72", "1night0.5"]);
    assert_eq!(questions(&run), ["Set-up\nWashed?", "Side", "SHIFT", "Gap", "PRESSED"]);
    assert_eq!(typed(&["yes", "right", "2", "0.5", "Cancel"], WINDOW).completes().texts(), ["00"]);
    assert_eq!(given(&[("PRESSED", "0")], WINDOW).completes().texts(), ["00"]);
}

#[test]
fn an_answer_can_identify_the_part() {
    let body = "FI(NEST)=FIXTID/''\nFI(NEST)=PROMPT/'Nest?'\nPS(SN)=PROMPT/'Serial?'\n";
    let header = given(&[("SN", "A-17"), ("NEST", "2")], body).completes().document.header;
    assert_eq!((header.serial.as_deref(), &*header.qis["FIXTID"]), (Some("A-17"), "2"));
}

#[test]
fn a_message_for_manual_mode_is_shown_only_in_it() {
    let run = run("TEXT/MAN,'one'\nTEXT/OPER,'two'\nMODE/MAN\nTEXT/MAN,'three'\n").completes();
    assert_eq!(run.messages, ["two", "three"]);
    assert_eq!(run.orders.iter().filter(|order| matches!(order.command, Command::Hold)).count(), 2);
}

#[test]
fn an_answer_that_nothing_asks_for_is_pointed_out() {
    let run = given(&[("holes", "2"), ("wholes", "3")], "DECL/INTGR,HOLES\nHOLES=PROMPT/'Holes?'\n").completes();
    let [warning] = &run.document.diagnostics[..] else { panic!("{:?}", run.document.diagnostics) };
    assert!(warning.code == Code::Input && warning.message.contains("wholes"));
}
