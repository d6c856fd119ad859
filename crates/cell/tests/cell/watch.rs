//! Watch rules in a running cell.

use tandem_cell::{CellConfig, JobSpec};
use tandem_record::{Code, Control, SpanKind};

use crate::rig::{PROBE, Run, arm, carriages, cell, command, job, line_of, point, program, run, twin};

#[test]
fn a_rule_slows_the_cell_while_the_rams_are_close() {
    let there_and_back = arm(1, "GOTO/1700,500,100\nGOTO/1700,600,100\nGOTO/100,600,100\nGOTO/100,500,100\n");
    let text = carriages(2, "SIMUL", &[&there_and_back, "CRSLCT/ALL\n"]);
    let durations = |cell: &str| -> Vec<f64> {
        run(&text, cell, "")
            .completes()
            .spans("ARM1", SpanKind::Move)
            .iter()
            .map(|span| span.end - span.start)
            .collect()
    };
    let (plain, ruled) =
        (durations(&twin()), durations(&format!("watch = ['WHENEVER CLEARANCE<150 DO OVERRIDE(10)']\n{}", twin())));
    let slowed: Vec<bool> = plain.iter().zip(&ruled).map(|(plain, ruled)| *ruled > 2.0 * plain).collect();
    assert_eq!(slowed, [false, true, true, false]);
}

#[test]
fn a_rule_sees_every_result_until_it_is_cancelled() {
    let rule = command("ID=4 WHENEVER LAST.STATUS==\"out\" DO ALARM(700,LAST.ID+\" is \"+LAST.MEAS)");
    let checks = ["A=5,0,1", "B=0,0,1", "C=7,0,1", "D=0,0,1"].map(|check| command(&format!("CHECK {check}"))).concat();
    let done = run(&program(&format!("{rule}{checks}{}{}", command("CANCEL(4)"), command("CHECK E=9,0,1"))), "", "")
        .completes();
    let alarms: Vec<_> =
        done.document.diagnostics.iter().filter(|d| d.code == Code::Operator).map(|d| &d.message).collect();
    assert_eq!(alarms, ["alarm 700: A is 5", "alarm 700: C is 7"]);
}

#[test]
fn a_rule_on_the_temperature_pauses_before_anything_moves() {
    let text = program(&format!(
        "{PROBE}{}{}",
        command("WHEN ABS(TEMPERATURE-20)>2 DO PAUSE"),
        point("P", [200.0, 500.0, 0.0])
    ));
    let mut running = Run::start(JobSpec { attended: true, ..job(&text, &cell(&[100.0]), "temperature = 23") });
    running.until_paused();
    assert!(running.hits.is_empty() && running.warns("paused because ABS(TEMPERATURE-20)>2"));
    running.tell(Control::Resume);
    assert_eq!(running.finish().completes().labels(), ["P"]);
}

#[test]
fn a_rule_reads_positions_inputs_and_the_time() {
    let rule = command("WHEN ARM1.X>500 DO ALARM(ARM1.XYZ+\" \"+ISIOCHANNELSET(3)+\" \"+ELAPSEDEXECUTIONTIME())");
    let done = run(&program(&format!("{rule}GOTO/400,500,100\nGOTO/900,500,100\n")), &cell(&[100.0]), "").completes();
    assert!(done.warns("900, 500, 100 0 00:00:02"), "{:?}", done.document.diagnostics);
}

#[test]
fn a_mistyped_live_value_fails_the_job_and_a_mistyped_label_is_reported() {
    let text = program(&command("WHEN CLEARENCE<9 DO PAUSE"));
    run(&text, "", "").fails(Code::Undefined, &[line_of(&text, "WHEN")]);
    assert!(run(&program(&command("WHEN B7.D>9 DO PAUSE")), "", "").completes().warns("was never evaluated"));
}

#[test]
fn a_wrong_rule_in_the_cell_file_is_refused_with_its_line() {
    let refusal = CellConfig::read("cell.toml", b"name = 'x'\nwatch = ['WHEN TIME>1 DO STOP']").unwrap_err();
    assert!(refusal[0].line == Some(2) && refusal[0].message.contains("found `STOP`"), "{refusal:?}");
}
