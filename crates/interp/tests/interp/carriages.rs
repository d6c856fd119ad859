use tandem_interp::{CarriageId, CarriageMode, Command, Extension, Reply};
use tandem_record::Code;

use crate::rig::{Rig, Run};

/// Two carriages in `SIMUL`, on lines 1 to 3. In `body`, a line `A`, `B` or `ALL` begins a section.
pub(crate) fn twin(body: &str) -> String {
    let lines = body.lines().map(|line| match line {
        "A" | "B" => format!("CRSLCT/CR({line})\n"),
        "ALL" => "CRSLCT/ALL\n".to_owned(),
        _ => format!("{line}\n"),
    });
    format!("CR(A)=CRGDEF\nCR(B)=CRGDEF\nCRMODE/SIMUL\n{}", lines.collect::<String>())
}

/// Runs with each carriage far ahead of the other; the output must not show which.
#[track_caller]
pub(crate) fn either_way(body: &str) -> Run {
    let (forwards, backwards) = (Rig::default().run(&twin(body)), Rig::default().backwards().run(&twin(body)));
    assert_eq!((&forwards.output, &forwards.files), (&backwards.output, &backwards.files));
    assert_eq!(forwards.document, backwards.document);
    backwards.completes()
}

#[track_caller]
pub(crate) fn fails_either_way(body: &str, code: Code, line: u32) {
    Rig::default().run(&twin(body)).fails(code, line);
    Rig::default().backwards().run(&twin(body)).fails(code, line);
}

#[test]
fn output_and_writes_to_a_common_file_are_in_text_order() {
    let say = |text| format!("TEXT/OUTFIL,'{text}'\nWRITE/DID(NOTES),'{text}'");
    let body = format!(
        "DID(NOTES)=DEVICE/STOR,'log'\nOPEN/DID(NOTES),DIRECT,OUTPUT\nA\n{}\nB\n{}\nA\n{}\nALL\n{}",
        say(1),
        say(2),
        say(3),
        say(4)
    );
    let run = either_way(&body);
    assert_eq!((run.texts().concat(), &*run.files["log"]), ("1234".into(), "1\r\n2\r\n3\r\n4\r\n"));
}

#[test]
fn what_a_carriage_found_ahead_of_its_turn_survives_a_fault() {
    let run =
        Rig::default().backwards().run(&twin("A\nTEXT/OUTFIL,'a'\nTEXT/OUTFIL,STR(VAL('?'))\nB\nTEXT/OUTFIL,'b'\nALL"));
    run.fails(Code::Value, 6);
    assert_eq!(run.texts(), ["a", "b"]);
}

#[test]
fn a_carriages_own_output_file_has_only_its_lines() {
    let run = either_way(
        "B\nDID(OWN)=DEVICE/STOR,'b.dmo'\nOPEN/DID(OWN),FDATA,DMIS,OUTPUT\nA\nTEXT/OUTFIL,'a'\nB\nTEXT/OUTFIL,'b'\nALL",
    );
    assert_eq!(run.files["b.dmo"], "FILNAM/'test',05.2\nTEXT/OUTFIL,'b'\nENDFIL\n");
}

#[test]
fn a_setting_stays_with_its_carriage_until_a_common_section_makes_that_setting() {
    let show = "M(SHOW)=MACRO\nDECL/CHAR,9,WHO,UNIT\nWHO=VALUE/CRSLCT\nUNIT=VALUE/UNITS,DIST\nTEXT/OUTFIL,CONCAT(WHO,UNIT)\nENDMAC";
    let all_show = "CALL/M(SHOW)\nA\nCALL/M(SHOW)\nB\nCALL/M(SHOW)\nALL";
    let run =
        either_way(&format!("{show}\nA\nUNITS/INCH,ANGDEC\nALL\nDECPL/ALL,2\n{all_show}\nUNITS/CM,ANGDEC\n{all_show}"));
    assert_eq!(run.texts(), ["ALLMM", "AINCH", "BMM", "ALLCM", "ACM", "BCM"]);
    let units: Vec<_> = run.output.iter().filter_map(|line| line.strip_prefix("UNITS/")?.split(',').next()).collect();
    assert_eq!(units, ["INCH", "MM", "INCH", "MM", "CM"]);
}

#[test]
fn each_carriage_has_its_own_variable_of_one_name() {
    let body = "A\nDECL/INTGR,K\nK=ASSIGN/1\nB\nDECL/INTGR,K\nK=ASSIGN/2\nALL\nA\nTEXT/OUTFIL,STR(K)\nB\nTEXT/OUTFIL,STR(K)\nALL";
    assert_eq!(either_way(body).texts(), ["1", "2"]);
    fails_either_way(&format!("{body}\nTEXT/OUTFIL,STR(K)"), Code::Ownership, 16);
}

#[test]
fn what_one_carriage_made_is_readable_everywhere_after_the_phase() {
    let made = "A\nDECL/INTGR,K\nK=ASSIGN/5\nOP(WHO)=OPERID/'a'\n";
    let used = "DECL/CHAR,9,GOT\nGOT=OBTAIN/OP(WHO),1\nTEXT/OUTFIL,CONCAT(GOT,STR(K))\n";
    assert_eq!(either_way(&format!("{made}ALL\n{used}B\n{used}ALL")).texts(), ["a5", "a5"]);
    fails_either_way(&format!("{made}B\n{used}ALL"), Code::Ownership, 10);
    fails_either_way(&format!("{made}B\nTEXT/OUTFIL,STR(K)\nALL"), Code::Ownership, 9);
}

#[test]
fn a_variable_cannot_be_read_while_its_carriage_changes_it() {
    fails_either_way(
        "A\nDECL/INTGR,K\nK=ASSIGN/5\nALL\nA\nK=ASSIGN/6\nB\nTEXT/OUTFIL,STR(K)\nALL",
        Code::Ownership,
        11,
    );
}

#[test]
fn a_carriage_cannot_change_a_common_variable_through_a_macro() {
    fails_either_way(
        "DECL/INTGR,K\nM(ZERO)=MACRO/WHAT\nWHAT=ASSIGN/0\nENDMAC\nA\nCALL/M(ZERO),K\nALL",
        Code::Ownership,
        6,
    );
}

#[test]
fn a_definition_made_again_by_one_carriage_is_unchanged_for_the_other() {
    let show = "DECL/CHAR,9,GOT\nGOT=OBTAIN/OP(WHO),1\nTEXT/OUTFIL,GOT\n";
    let run = either_way(&format!("OP(WHO)=OPERID/'common'\nA\nOP(WHO)=OPERID/'own'\n{show}B\n{show}ALL"));
    assert_eq!(run.texts(), ["own", "common"]);
}

#[test]
fn a_common_macro_and_loop_may_hold_carriage_sections() {
    let run = either_way(
        "DECL/INTGR,K\nM(BOTH)=MACRO/TURN\nA\nTEXT/OUTFIL,STR(TURN)\nB\nTEXT/OUTFIL,STR(-TURN)\nALL\nENDMAC\n\
         DO/K,1,2\nCALL/M(BOTH),K*10\nENDDO",
    );
    assert_eq!(run.texts(), ["10", "-10", "20", "-20"]);
}

#[test]
fn two_carriages_cannot_write_one_file_of_their_own() {
    let log = "DID(NOTES)=DEVICE/STOR,'log'\nOPEN/DID(NOTES),DIRECT,OUTPUT,APPEND\n";
    Rig::default().run(&twin(&format!("A\n{log}B\n{log}ALL"))).fails(Code::Ownership, 9);
}

#[test]
fn a_zone_is_released_in_the_section_that_took_it() {
    let held = "CZ(MID)=CZONE\nM(TAKE)=MACRO\nCZSLCT/CZ(MID),ON\nENDMAC\nA\nCALL/M(TAKE)\nB\nALL";
    fails_either_way(held, Code::Section, 6);
}

#[test]
fn the_mode_of_a_phase_follows_the_job_and_manual_mode() {
    let mode_of = |rig: Rig, body: &str| {
        let orders = rig.run(&twin(body)).completes().orders;
        orders.iter().find_map(|order| if let Command::Phase { mode, .. } = order.command { Some(mode) } else { None })
    };
    assert_eq!(mode_of(Rig::default(), "CRMODE/SYNC\nA\nB\nALL"), Some(CarriageMode::Synchronous));
    assert_eq!(mode_of(Rig::default(), "CRMODE/SYNC\nMODE/MAN\nA\nB\nALL"), Some(CarriageMode::Simultaneous));
    let overridden = Rig::default().setup(|setup| setup.mode = Some(CarriageMode::Sequential));
    assert_eq!(mode_of(overridden, "A\nB\nALL"), Some(CarriageMode::Sequential));
}

#[test]
fn a_program_for_one_carriage_drives_the_one_that_it_names() {
    let cell =
        |setup: &mut tandem_interp::Setup| setup.carriages.insert(0, tandem_interp::CarriageSetup::named("other"));
    let run = Rig::default().setup(cell).run("CR(B)=CRGDEF\nCRSLCT/CR(B)\nDMESW/DELAY,1\n").completes();
    assert_eq!(run.orders[0].carriage, CarriageId(1));
    Rig::default().setup(|setup| setup.carriages[0].name = "X".into()).run("CR(B)=CRGDEF\n").fails(Code::Undefined, 1);
}

#[test]
fn extensions_become_commands_and_other_texts_warnings() {
    let run = either_way("A\nDMESW/COMAND,'SETM(3)'\nDMESW/COMAND,'LASER ON'\nALL");
    assert!(matches!(&run.orders[0].command, Command::Extension(Extension::SetMarkers(markers)) if *markers == [3]));
    assert!(run.document.diagnostics.iter().any(|remark| remark.code == Code::Vendor && remark.line == Some(6)));
}

#[test]
fn an_interrupt_runs_its_macro_and_leaves_the_settings_as_they_were() {
    let body = "DECL/CHAR,9,UNIT\nM(PARK)=MACRO\nUNITS/INCH,ANGDEC\nTEXT/OUTFIL,'parked'\nENDMAC\n\
        DMESW/COMAND,'SETINT(CURTAIN,PARK)'\nDMESW/DELAY,5\nUNIT=VALUE/UNITS,DIST\nTEXT/OUTFIL,UNIT\n";
    let interrupt = |order: &tandem_interp::Order| {
        matches!(order.command, Command::Delay(_)).then(|| Reply::Interrupt("PARK".into()))
    };
    let run = Rig::default().replying(interrupt).run(body).completes();
    assert_eq!(run.texts(), ["parked", "MM"]);
    assert!(
        matches!(run.orders.last(), Some(order) if matches!(order.command, Command::Return) && order.origin.line == 7)
    );
}

#[test]
fn a_carriages_own_variable_leaves_the_common_one_of_that_name_alone() {
    let own = "DECL/INTGR,K\nK=ASSIGN/7\n";
    let run = either_way(&format!("DECL/INTGR,K\nDO/K,1,2\nA\n{own}B\nTEXT/OUTFIL,STR(K)\nALL\nENDDO"));
    assert_eq!(run.texts(), ["1", "2"]);
}

#[test]
fn a_mistake_in_an_extension_is_found_before_anything_is_done() {
    for mistake in ["WAITM(1,A,C)", "SETM(one)", "LET X=1+"] {
        let run = Rig::default().run(&twin(&format!("A\nGOTO/1,2,3\nDMESW/COMAND,'{mistake}'\nALL")));
        run.fails(Code::Syntax, 6);
        assert!(run.orders.is_empty(), "{mistake}");
    }
}

#[test]
fn an_interrupt_cannot_turn_the_part_under_the_move_that_it_interrupts() {
    let body = "RT(T)=ROTDEF/0,0,0,0,0,1\nM(PARK)=MACRO\nROTAB/RT(T),INCR,CW,ROTTOT,90\nENDMAC\nGOTO/1,2,3\n";
    let interrupt = |order: &tandem_interp::Order| order.origin.line.eq(&5).then(|| Reply::Interrupt("PARK".into()));
    Rig::default().replying(interrupt).run(body).fails(Code::Section, 3);
}
