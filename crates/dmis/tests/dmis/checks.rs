//! Labels, calls and touches.

use crate::support::*;
use tandem_dmis::{NoFiles, Options, check, load_text};
use tandem_record::Code;

#[test]
fn an_undefined_label_is_reported_once_with_the_nearest_one() {
    let body = format!("{HOLE}{MEASURED}OUTPUT/FA(HOEL)\nOUTPUT/FA(HOEL)\n");
    let error = refused(&body, Code::Undefined, "OUTPUT");
    assert_eq!((&*error.message, error.help.as_deref()), ("FA(HOEL) is not defined", Some("did you mean FA(HOLE)?")));
    refused(&format!("{HOLE}{MEASURED}OUTPUT/FA(HOLE),TA(SIZE)\n"), Code::Undefined, "OUTPUT");
    refused(&format!("{MEASURED}OUTPUT/FA(HOLE)\n"), Code::Undefined, "MEAS");
    refused("T(A)=TOL/PERP,0.1,DAT(A)\n", Code::Undefined, "T(A)");
    refused("CALL/M(NONE)\n", Code::Undefined, "CALL");
    refused("SNSLCT/S(TIP)\n", Code::Undefined, "SNSLCT");
}

#[test]
fn an_actual_needs_its_measurement_first() {
    assert!(refused(&format!("{HOLE}OUTPUT/FA(HOLE)\n"), Code::Undefined, "OUTPUT").message.contains("never measured"));
    assert!(
        refused(&format!("{HOLE}OUTPUT/FA(HOLE)\n{MEASURED}"), Code::Undefined, "OUTPUT").message.contains("before")
    );
}

#[test]
fn what_running_could_define_is_not_reported() {
    clean(&format!("{HOLE}DO/N1,1,2\nIF/(N1.EQ.2)\nOUTPUT/FA(HOLE)\nENDIF\n{MEASURED}ENDDO\n"));
    clean(&format!("{HOLE}JUMPTO/(FIRST)\n(THEN)\nOUTPUT/FA(HOLE)\n(FIRST)\n{MEASURED}JUMPTO/(THEN)\n"));
    clean("TAG=ASSIGN/'P1'\nF(@TAG)=FEAT/POINT,CART,0,0,0,0,0,1\nOUTPUT/F(P1)\n");
    clean("M(A)=MACRO/'WHO'\nF(WHO)=FEAT/POINT,CART,0,0,0,0,0,1\nENDMAC\nCALL/M(A),(P1)\nOUTPUT/F(P1)\n");
    clean("RECALL/FA(EARLIER)\nRECALL/SA(TIP)\nRECALL/DA(PART)\nOUTPUT/FA(EARLIER)\nSNSLCT/S(TIP)\nSAVE/D(PART)\n");
    clean(&format!("T(TILT)=TOL/PERP,0.1,DAT(A)\n{HOLE}{MEASURED}DATDEF/FA(HOLE),DAT(A)\n"));
    clean("DMESW/COMAND,'CHECK Gap=1,0,2'\nR1=OBTAIN/TA(GAP),4\n");
    clean("IF/(EXIST(FA(MAYBE)))\nOUTPUT/FA(MAYBE)\nENDIF\n");
    clean(&format!("{HOLE}{MEASURED}DATDEF/FA(HOLE),DAT(A)\nDATDEF/FA(HOLE),DAT(B)\nT(R)=TOL/CRNOUT,1,DAT(A-B)\n"));
    let options = Options { sensors: vec!["tip".into()], ..Options::default() };
    assert_eq!(check("a.dmi", program("SNSLCT/S(TIP)\n").into(), &NoFiles, &options), []);
}

#[test]
fn a_feature_is_measured_as_what_it_is() {
    refused(&format!("{HOLE}MEAS/PLANE,F(HOLE),4\nENDMES\n"), Code::Type, "MEAS");
    clean(&format!("F(HOLE)=FEAT/POINT,CART,0,0,0,0,0,1\n{HOLE}{MEASURED}"));
}

#[test]
fn a_call_gives_what_its_macro_takes() {
    let definition = "M(A)=MACRO/PX,'WHO'\nENDMAC\n";
    for call in ["CALL/M(A),1", "CALL/M(A),1,2", "CALL/M(A),(HOLE 1),(B)"] {
        assert_eq!(refused(&format!("{definition}{call}\n"), Code::Type, call).related.len(), 1);
    }
    clean(&format!("{definition}CALL/M(A),(R1-1),(R1-1)\nCALL/M(A),CELLS,(7)\n"));
    refused(&format!("{definition}CALL/EXTERN,DMIS,M(A),1,(B)\n"), Code::Undefined, "CALL");
}

#[test]
fn too_few_touches_are_found_where_they_can_be_counted() {
    let block = |count: u32, inside: &str| format!("{HOLE}MEAS/CIRCLE,F(HOLE),{count}\n{inside}ENDMES\n");
    refused(&block(4, &TOUCH.repeat(2)), Code::Degenerate, "MEAS");
    refused(&block(2, ""), Code::Degenerate, "MEAS");
    clean(&block(4, &format!("DO/N1,1,4\n{TOUCH}ENDDO\n")));
    clean("F(HERE)=FEAT/POINT,CART,0,0,0,0,0,1\nMEAS/POINT,F(HERE),0\nENDMES\n");
    assert_eq!(errors(&program(&format!("MODE/AUTO,MAN\n{}", block(4, TOUCH)))), []);
    let miscounted = load_text(&program(&block(4, &TOUCH.repeat(3)))).diagnostics;
    assert!(matches!(&miscounted[..], [warning] if !warning.is_error() && warning.message.contains("has 3 PTMEAS")));
}

#[test]
fn a_touch_needs_a_block_or_a_reader() {
    refused(&TOUCH.repeat(3), Code::Section, "PTMEAS");
    clean(&format!("{TOUCH}R1=VALUE/PTMEAS,XAXIS\n"));
}

#[test]
fn checking_alone_finds_what_loading_finds_among_moves_that_look_alike() {
    let moves =
        ["1,2,3", "4, -5.5,+6", "1,2", "1,2,3,4", "1,2,3,", "1,2,3.1.4", "1,2,'3'", "1,2,3 $$ up", "1,2,-", "1,2,Z"];
    let text = program(&moves.map(|coordinates| format!("GOTO/{coordinates}\n")).concat());
    let found = check("program.dmi", text.clone().into(), &NoFiles, &Options::default());
    assert_eq!((found.len(), &found), (moves.len() - 2, &load_text(&text).diagnostics));
}

#[test]
fn what_is_not_executed_is_refused_before_the_run() {
    let error = refused("INCLUD/DME,'native.prg'\n", Code::Unsupported, "INCLUD");
    assert!(error.message.starts_with("INCLUD/DME is not executed: "));
    refused("RECALL/SA(A)\nSNSLCT/S(A)\nSNSLCT/SA(A),S(A)\n", Code::Unsupported, "SNSLCT/SA");
}
