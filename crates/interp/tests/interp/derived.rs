//! `LET` and `CHECK`.

use nalgebra::Vector3;
use tandem_record::{Code, Status};

use crate::rig::{PROBE, Rig, run};

/// Six lines.
fn point(label: &str, x: impl std::fmt::Display) -> String {
    format!(
        "F({label})=FEAT/POINT,CART,{x},0,0,0,0,1\n\nMEAS/POINT,F({label}),1\nPTMEAS/CART,{x},0,0,0,0,1\n\nENDMES\n"
    )
}

/// Writes what each expression gives.
fn show(expressions: &[&str]) -> String {
    let each = expressions.iter().map(|text| format!("DMESW/COMAND,'LET SHOWN=STR({text})'\nTEXT/OUTFIL,SHOWN\n"));
    format!("DECL/CHAR,200,SHOWN\n{}", each.collect::<String>())
}

fn raised(by: f64) -> Rig {
    Rig::default().touching(move |touch| Some(touch.target + Vector3::z() * by))
}

#[test]
fn let_reads_and_assigns_every_type_of_variable() {
    let body = "DECL/INTGR,N\nDECL/BOOL,BIG\nDECL/VECTOR,AT\nDECL/DOUBLE,CELLS[2,2],SORTED[3]\nN=ASSIGN/7
        DMESW/COMAND,'LET N=N/2'\nDMESW/COMAND,'let big = N>2'\nDMESW/COMAND,'LET AT=MPOINT(N,0,4)'
        DMESW/COMAND,'LET CELLS[2,N-2]=DOUBLE(AT)'\nDMESW/COMAND,'LET SORTED=SORTUP(9,BIG,CELLS[2,1])'\n";
    assert_eq!(
        run(&(body.to_owned() + &show(&["N", "SORTED", "CELLS[2]"]))).completes().texts(),
        ["3", "(1, 5, 9)", "(5)"]
    );
}

#[test]
fn references_see_earlier_instances_and_all_of_a_hit() {
    let looped = format!("{PROBE}DECL/INTGR,K\nDO/K,1,3\n{}ENDDO\n", point("P", "K*10"));
    let read = show(&["P[1..3].TX", "P[2].X+LEN({P})", "P.RAWHIT[1].Z-P.HIT[1].TZ", "P[1].HIT[1].TIJK"]);
    assert_eq!(raised(0.5).run(&(looped + &read)).completes().texts(), ["20", "23", "2.5", "0, 0, 1"]);
}

#[test]
fn references_follow_the_active_coordinate_system() {
    let body = format!("{PROBE}{}{}D(A)=TRANS/XORIG,4\nD(B)=TRANS/ZORIG,FA(Q)\n", point("P", 10), point("Q", 30));
    let read = show(&["P.XYZ", "P.TXYZ", "A.ORIGIN", "A.CORIGIN", "GETSETTING(\"Current Alignment\")"]);
    assert_eq!(
        raised(0.5).run(&(body + &read)).completes().texts(),
        ["6, 0, 0", "6, 0, 0", "0, 0, -0.5", "0, 0, 0", "B"]
    );
}

#[test]
fn a_check_is_a_characteristic_in_millimetres_whatever_the_units() {
    let checks = "DMESW/COMAND,'CHECK PITCH=Q.X-P.X,1.9,2'\nDMESW/COMAND,'CHECK RATIO=PITCH.MEAS/4,,0.4,NUMBER'\n";
    let done = run(&format!("{PROBE}UNITS/INCH,ANGDEC\n{}{}{checks}", point("P", 1), point("Q", 3))).completes();
    let [pitch, ratio] = &done.document.characteristics[..] else { panic!("{:?}", done.document) };
    assert!((pitch.measured.unwrap() - 50.8).abs() < 1e-9 && (ratio.measured.unwrap() - 0.5).abs() < 1e-9);
    assert_eq!((pitch.status, pitch.features.join(" "), pitch.upper), (Status::In, "P Q".into(), Some(50.8)));
    assert_eq!((ratio.status, ratio.lower), (Status::Out, None));
    assert!(
        done.output.iter().any(|line| line.starts_with("TA(RATIO)=TOL/USETOL,OUTOL,'CHECK NUMBER',0.5")),
        "{:?}",
        done.output
    );
}

#[test]
fn a_mistake_stops_the_program_at_its_line() {
    assert!(run("DMESW/COMAND,'CHECK W=B9.D,0,1'").fails(Code::Undefined, 1).help.as_ref().unwrap().ends_with("^^"));
    run("DMESW/COMAND,'LET W=1'").fails(Code::Undefined, 1);
    run("DECL/DOUBLE,W\nDMESW/COMAND,'LET W=W+1'").fails(Code::Undefined, 2);
    run("DECL/DOUBLE,W\nDMESW/COMAND,'LET W=\"wide\"'").fails(Code::Type, 2);
    run("DMESW/COMAND,'CHECK W=1,0.1,-0.1'").fails(Code::Value, 1);
}

#[test]
fn a_malformed_expression_is_found_before_anything_runs() {
    let run = run("GOTO/1,2,3\nDMESW/COMAND,'CHECK W=(1,0,2'\n");
    run.fails(Code::Syntax, 2);
    assert!(run.orders.is_empty());
}

fn two_arms(first: &str, second: &str, after: &str) -> String {
    let head = "CR(A)=CRGDEF\nCR(B)=CRGDEF\nDECL/DOUBLE,SHARED\nCRMODE/SIMUL\n";
    format!("{head}CRSLCT/CR(A)\n{PROBE}{first}CRSLCT/CR(B)\n{PROBE}{second}CRSLCT/ALL\n{after}")
}

#[test]
fn expressions_keep_to_the_ownership_rules_in_any_order() {
    let peek = "DMESW/COMAND,'CHECK W=P.X,0,1'\n";
    for rig in [Rig::default, || Rig::default().backwards()] {
        rig().run(&two_arms(&point("P", 1), peek, "")).fails(Code::Ownership, 17);
        rig().run(&two_arms(peek, &point("P", 1), "")).fails(Code::Ownership, 8);
        rig().run(&two_arms("DMESW/COMAND,'LET SHARED=1'\n", "", "")).fails(Code::Ownership, 8);
        rig().run(&two_arms(&point("P", 1), &point("P", 2), peek)).fails(Code::Ownership, 24);
        let both = two_arms(&point("P", 1), &point("P", 2), &show(&["A:P.X+10*B:P.X"]));
        assert_eq!(rig().run(&both).completes().texts(), ["21"]);
    }
}

#[test]
fn functions_know_the_calibration_the_last_hit_and_the_answers() {
    let calibrate = "F(BALL)=FEAT/SPHERE,OUTER,CART,100,0,0,25\nCALIB/SENS,S(P1),F(BALL),5\nENDMES\n";
    let ask = "DECL/CHAR,9,GO\nGO=PROMPT/'Go on?'\n";
    let read =
        show(&["ARRAY(QUALTOOLDATA(),QUALTOOLDATA(\"Diam\"))", "GETSETTING(\"LastHitMove(X)\")", "GO.INPUT==\"YES\""]);
    let rig = Rig::default().setup(|setup| drop(setup.answers.insert("GO".into(), "YES".into())));
    let done = rig.run(&format!("{PROBE}{calibrate}{}{ask}{read}", point("P", 7))).completes();
    assert_eq!(done.texts(), ["(\"BALL\", 25)", "7", "1"]);
}

#[test]
fn functions_know_the_probe_the_tables_and_the_settings() {
    let body = format!(
        "{PROBE}RT(T1)=ROTDEF/500,400,0,0,0,1\nROTAB/RT(T1),INCR,CCW,ROTNUL,30\nSNSET/APPRCH,7\nWKPLAN/YZPLAN\nLI(L)=LOTID/'L-9'\n"
    );
    let read = show(&[
        "PROBEDATA()+\" \"+PROBEDATA(\"TDiam\")+\" \"+PROBEDATA(\"Offset\",\"p1\")",
        "GETROTABDATA(\"CENTER\",\"W\").Y+GETROTABDATA(\"ANGLE\",\"T1\")",
        "ARRAY(GETSETTING(\"PreHit\"),GETSETTING(\"DCC Mode\"),GETSETTING(\"Current Workplane\"),GETTRACEVALUE(\"Lot\"))",
    ]);
    assert_eq!(run(&(body + &read)).completes().texts(), ["P1 4 0, 0, -50", "430", "(7, 1, \"XPLUS\", \"L-9\")"]);
}
