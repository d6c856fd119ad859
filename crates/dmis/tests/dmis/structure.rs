//! Blocks and jumps: their errors, and the links that the interpreter follows.

use crate::support::*;
use tandem_dmis::Kind;
use tandem_record::Code;

/// For each statement of a body, its partner's place in the body.
fn partners(body: &str) -> Vec<Option<usize>> {
    let before = DECLARATIONS.lines().count() + 1;
    let program = sound(&program(body));
    let statements = program.statements()[before..].iter().take(body.lines().count());
    statements.map(|statement| statement.partner().map(|partner| partner - before)).collect()
}

#[test]
fn blocks_know_their_partners() {
    assert_eq!(partners("IF/(OK)\nDO/N1,1,2\nENDDO\nELSE\nENDIF\n"), [3, 2, 1, 4, 0].map(Some));
    assert_eq!(
        partners("SELECT/N1\nCASE/1\nCASE/2\nENDCAS\nDFTCAS\nENDCAS\nENDSEL\n"),
        [6, 3, 3, 6, 5, 6, 0].map(Some)
    );
    assert_eq!(partners("DMIS/OFF\nit's 'free text $\nDMIS/ON\n"), [Some(2), None, Some(0)]);
}

#[test]
fn what_is_switched_off_is_kept_unread() {
    let program = sound(&program("dmesw / pause\n  GOTO/somewhere\nDMESW/CONTIN\nDMIS/ON\n"));
    let kept: Vec<_> = program.statements().iter().filter(|s| matches!(s.kind, Kind::Verbatim(_))).collect();
    assert!(matches!(kept[..], [line] if line.kind.to_string() == "  GOTO/somewhere"));
    refused("DMIS/OFF\nGOTO/1,2,3\n", Code::Syntax, "DMIS/OFF");
}

#[test]
fn a_block_that_is_not_closed_or_not_opened_is_one_error() {
    for (body, culprit) in [
        ("IF/(OK)\nGOTO/1,2,3\n", "IF"),
        ("DO/N1,1,2\nIF/(OK)\nENDDO\n", "IF"),
        ("M(A)=MACRO\nDO/N1,1,2\nENDMAC\n", "DO/"),
        ("ENDMES\n", "ENDMES"),
        ("ELSE\n", "ELSE"),
        ("IF/(OK)\nELSE\nELSE\nENDIF\n", "ELSE"),
        ("CASE/1\nENDCAS\n", "CASE"),
        ("SELECT/N1\nCASE/1\nGOHOME\nCASE/2\nENDCAS\nENDSEL\n", "CASE/1"),
        ("SELECT/N1\nDFTCAS\nENDCAS\nCASE/2\nENDCAS\nENDSEL\n", "CASE/2"),
    ] {
        refused(body, Code::Syntax, culprit);
    }
    refused(&format!("{HOLE}MEAS/CIRCLE,F(HOLE),5\n{MEASURED}"), Code::Syntax, "MEAS/CIRCLE,F(HOLE),5");
}

#[test]
fn a_statement_outside_its_block_or_inside_another_is_one_error() {
    let unended = format!("{HOLE}MEAS/CIRCLE,F(HOLE),4\nOUTPUT/FA(HOLE)\n{HOLE}{MEASURED}");
    assert_eq!(refused(&unended, Code::Section, "OUTPUT").help.as_deref(), Some("is ENDMES missing before it?"));
    refused("EXTFIL/SYS,'label'\n", Code::Section, "EXTFIL");
    refused("GOTARG/1,2,3\nGOTO/0,0,9\nRAPID/1\nGOTO/1,2,3\nENDGO\n", Code::Section, "RAPID");
    refused("SELECT/N1\nGOHOME\nCASE/1\nENDCAS\nENDSEL\n", Code::Section, "GOHOME");
}

#[test]
fn each_macro_has_its_own_jump_targets() {
    let program = sound(&program("(TOP)\n(OUT)\nM(A)=MACRO\n(TOP)\nJUMPTO/(TOP)\nENDMAC\nJUMPTO/(TOP)\n"));
    let first = DECLARATIONS.lines().count() + 1;
    let target = |from: usize, name| program.jump_target(first + from, name).map(|index| index - first);
    assert_eq!(
        [target(4, "TOP"), target(4, "OUT"), target(6, "TOP"), target(6, "NONE")],
        [Some(3), Some(1), Some(0), None]
    );
}

#[test]
fn bad_jumps_are_refused() {
    let error = refused("(AGAIN)\nJUMPTO/(AGIAN)\n", Code::Undefined, "JUMPTO");
    assert_eq!(error.help.as_deref(), Some("did you mean (AGAIN)?"));
    refused("ERROR/(HANDLER),ALL\n", Code::Undefined, "ERROR");
    refused("M(A)=MACRO\n(INSIDE)\nENDMAC\nJUMPTO/(INSIDE)\n", Code::Undefined, "JUMPTO");
    refused("(TWICE)\n (TWICE)\n", Code::Syntax, " (TWICE)");
    refused("JUMPTO/(IN)\nDO/N1,1,2\n(IN)\nENDDO\n", Code::Section, "JUMPTO");
    refused(&format!("{HOLE}MEAS/CIRCLE,F(HOLE),4\nJUMPTO/(OUT)\nENDMES\n(OUT)\n"), Code::Section, "JUMPTO");
    refused(&format!("{HOLE}JUMPTO/(IN)\nMEAS/CIRCLE,F(HOLE),4\n(IN)\nENDMES\n"), Code::Section, "JUMPTO");
    clean("DO/N1,1,2\nIF/(OK)\nJUMPTO/(NEXT)\nENDIF\nJUMPTO/(OUT)\n(NEXT)\nENDDO\n(OUT)\n");
}

#[test]
fn a_statement_knows_its_place_in_the_text() {
    let program = sound("DMISMN/'a',05.2\r\n$$ up\r\n  GOTO/1,$\r\n2,3  \r\nENDFIL");
    let statement = &program.statements()[1];
    assert_eq!((statement.line, program.column(statement), program.source(statement)), (3, 3, "GOTO/1,$\r\n2,3"));
}
