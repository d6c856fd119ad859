//! What a syntax or type error says, and that it stays alone.

use crate::support::*;
use tandem_dmis::{limits, load_text};
use tandem_record::Code;

#[test]
fn an_error_points_at_its_place_and_says_what_was_expected() {
    for (statement, column, message, help) in [
        ("GOTO/1,2", 9, "GOTO is incomplete: expected a number", None),
        ("GOTOO/1,2,3", 1, "`GOTOO` is not a DMIS statement", Some("did you mean GOTO?")),
        (
            "F(É)=FEAT/CIRCLE,INER,CART,0,0,0,0,0,1,4",
            18,
            "expected INNER or OUTER, found `INER`",
            Some("did you mean INNER?"),
        ),
        ("WKPLAN/XYPLAN,3", 15, "expected the end of the statement, found `3`", None),
        ("GOTO/1,2 3", 10, "expected a comma or the end of the statement, found `3`", None),
        ("GOTO/1,,3", 8, "expected a value, found `,`", None),
        ("TOL/FLAT,0.1", 1, "expected T(label) and `=` before TOL", None),
        ("F(A)=TOL/FLAT,0.1", 1, "expected T(label), found `F(A)`", None),
        ("R1=ASSIGN/SQR(2)", 11, "`SQR` is neither a function nor a type of label", Some("did you mean SQRT?")),
        ("R1=2", 4, "expected a major word, found `2`", Some("write NAME=ASSIGN/value")),
    ] {
        let error = refused(&format!("{statement}\n"), Code::Syntax, statement);
        assert_eq!((error.column, &*error.message, error.help.as_deref()), (Some(column), message, help));
    }
}

#[test]
fn an_error_in_a_continued_statement_is_on_its_physical_line() {
    let error = refused("F(A)=FEAT/POINT,CART,$\n1,2,3,$\n  0,'up',1\n", Code::Type, "  0,'up'");
    assert_eq!((error.column, error.length), (Some(5), Some(4)));
}

#[test]
fn values_of_the_wrong_type_are_refused() {
    for statement in [
        "GOTO/'1',2,3",
        "GOTO/0,0,TAG",
        "GOTO/WAY,0,0",
        "GOTO/1:30:00,0,0",
        "TEXT/OPER,12*5",
        "DECPL/ALL,R1",
        "DECPL/ALL,N1/2.0",
        "TAG=ASSIGN/3",
        "R1=ASSIGN/OK",
        "TAG=ASSIGN/TAG+'x'",
        "WAY=ASSIGN/WAY*WAY",
        "OK=ASSIGN/.NOT.R1",
        "OK=ASSIGN/TAG.LT.3",
        "R1=ASSIGN/SQRT('4')",
        "R1=ASSIGN/ATAN2(1)",
        "R1=ASSIGN/CELLS",
        "R1=ASSIGN/CELLS[1]",
        "R1=ASSIGN/CELLS[1,R2]",
        "R1[2]=ASSIGN/0",
        "R1=VALUE/WKPLAN",
        "JUMPTO/(@R1)",
        "DECL/BOOL,R1",
    ] {
        refused(&format!("{statement}\n"), Code::Type, statement);
    }
    refused("IF/(N1)\nENDIF\n", Code::Type, "IF");
    refused("DO/R1,1,3\nENDDO\n", Code::Type, "DO/");
    refused("SELECT/N1\nCASE/'a'\nENDCAS\nENDSEL\n", Code::Type, "CASE");
    refused(&format!("{HOLE}MEAS/CIRCLE,F(HOLE),4.5\nENDMES\n"), Code::Type, "MEAS");
}

#[test]
fn impossible_literals_are_refused() {
    for statement in ["R1=ASSIGN/CELLS[4,1]", "R1=ASSIGN/1E999", "DECL/CHAR,0,EMPTY", "DECL/REAL,NONE_[0]"] {
        refused(&format!("{statement}\n"), Code::Value, statement);
    }
    refused("DO/N1,1,3,0\nENDDO\n", Code::Value, "DO/");
}

#[test]
fn words_that_do_not_go_together_are_refused() {
    for statement in [
        "CONST/CIRCLE,F(HOLE),MIDPT,FA(HOLE),FA(HOLE)",
        "FEDRAT/POSVEL,RPM,3",
        "ACLRAT/ROTACL,MMPSS,3",
        "GEOALG/PLANE,MAXINS",
        "GOTO/XAXIS,1,XAXIS,2",
        "D(A)=ROTATE/ZAXIS,10:75:00",
        "OK=ASSIGN/1.LT.2.LT.3",
        "T(A)=TOL/PROFP,-1,1,AVGDEV",
    ] {
        refused(&format!("{HOLE}{MEASURED}{statement}\n"), Code::Syntax, statement);
    }
}

#[test]
fn an_undeclared_variable_is_reported_once_with_the_nearest_name() {
    let error = refused("GOTO/0,0,CELL\nGOTO/0,CELL,0\n", Code::Undefined, "GOTO/0,0,CELL");
    assert_eq!(error.help.as_deref(), Some("did you mean CELLS?"));
    refused("M(A)=MACRO\nDECL/REAL,INSIDE\nENDMAC\nGOTO/0,0,INSIDE\n", Code::Undefined, "GOTO");
    refused("M(A)=MACRO\nGOTO/0,0,NOWHERE\nENDMAC\n", Code::Undefined, "GOTO");
    clean("M(A)=MACRO\nGOTO/0,0,LATER\nENDMAC\nDECL/REAL,LATER\nCALL/M(A)\n");
}

#[test]
fn one_bad_line_makes_one_error() {
    let rest = format!("{TOUCH}{TOUCH}{TOUCH}{TOUCH}ENDMES\nOUTPUT/FA(HOLE)\n");
    let block = format!("MEAS/CIRCLE,F(HOLE),4\n{rest}");
    for (body, culprit) in [
        (format!("check the clamps first\n{HOLE}{block}"), "check"),
        (format!("{HOLE}12.5,40.0,3\n{block}"), "12.5"),
        (format!("{HOLE}MEAS/CIRCLE,F(HOLE),4\n0.000,1.000\n{rest}"), "0.000"),
        (format!("TEXT/OPER,'load the part\n{HOLE}{block}"), "TEXT"),
        (format!("F(HOLE)=FEAT/CIRCLE,INNER,CART,0,0\n{block}"), "F(HOLE)"),
        (format!("F(HOLE=FEAT/CIRCLE,INNER,CART,0,0,0,0,0,1,10\n{block}"), "F(HOLE"),
        (format!("{HOLE}MEAS/CIRCL,F(HOLE),4\n{rest}"), "MEAS"),
        (format!("{HOLE}MAES/CIRCLE,F(HOLE),4\n{rest}"), "MAES"),
        (format!("{HOLE}MEAS/CIRCLE,F(HOLE),3\n{TOUCH}{TOUCH}PTMEAS/CART,1\nENDMES\n"), "PTMEAS/CART,1"),
        (format!("{HOLE}MEAS/CIRCLE,F(HOLE),4\nENDMEAS\nOUTPUT/FA(HOLE)\n"), "ENDMEAS"),
        ("DECL/REEL,ONE,TWO\nONE=ASSIGN/TWO\n".into(), "DECL/REEL"),
        ("IF (N1.EQ.1)\nELSE\nENDIF\n".into(), "IF ("),
        ("IF/(N1=1)\nELSE\nENDIF\n".into(), "IF/"),
        ("M(A)=MACRO/PX,\nGOTO/PX,0,0\nENDMAC\nCALL/M(A),1\n".into(), "M(A)"),
        ("JUMPTO/(ON)\n(ON\n".into(), "(ON"),
    ] {
        refused(&body, Code::Syntax, culprit);
    }
}

#[test]
fn a_file_must_end_with_its_endfil() {
    let cut = format!("DMISMN/'a',05.2\n{HOLE}JUMPTO/(LATER)\nMEAS/CIRCLE,F(HOLE),4\n{TOUCH}");
    assert!(only_error(&cut, Code::Syntax, "PTMEAS").message.contains("without ENDFIL"));
    only_error(&(program("") + "GOTO/1,2,3\nGOTO/4,5,6\n"), Code::Syntax, "GOTO/1");
    only_error(&(program("") + "printed on Monday\n"), Code::Syntax, "printed");
    only_error("", Code::Syntax, "");
    only_error("$$ nothing yet\n", Code::Syntax, "$$");
}

#[test]
fn past_a_limit_reading_stops_at_once() {
    let deep = |open: &str, close: &str| format!("R1=ASSIGN/{}1{}\n", open.repeat(20_000), close.repeat(20_000));
    for body in [deep("(", ")"), deep("-", ""), deep("ABS(", ")"), deep("1+", ""), deep("CELLS[1,", "]")] {
        refused(&body, Code::Limit, "R1=");
    }
    refused(&"IF/(OK)\n".repeat(limits::BLOCK_DEPTH + 5), Code::Limit, "IF");
    let diagnostics = load_text(&program(&"GOTO/1\n".repeat(3 * limits::DIAGNOSTICS))).diagnostics;
    assert_eq!((diagnostics.len(), diagnostics.last().unwrap().code), (limits::DIAGNOSTICS + 1, Code::Limit));
    clean(&format!("R1=ASSIGN/{}1{}\n", "(".repeat(200), ")".repeat(200)));
}
