//! Common and carriage sections.

use crate::support::*;
use tandem_record::Code;

const TWO: &str = "CR(A)=CRGDEF\nCR(B)=CRGDEF\nCZ(Z)=CZONE\nRT(T)=ROTDEF/0,0,0,0,0,1\n";

#[track_caller]
fn misplaced(body: &str, culprit: &str) {
    refused(&format!("{TWO}{body}"), Code::Section, culprit);
}

#[test]
fn tables_11_and_12_hold_with_two_carriages() {
    for statement in ["GOTO/1,2,3", "FEDRAT/POSVEL,HIGH", "RECALL/SA(TIP)", "D(A)=TRANS/ZORIG,PRBRAD", "GOHOME"] {
        misplaced(&format!("{statement}\n"), statement);
        clean(&format!("{TWO}CRSLCT/CR(A)\n{statement}\n"));
    }
    for statement in ["CRMODE/SYNC", "MODE/MAN", "ROTSET/RT(T),0", "SAVE/RT(T)", "PUSH/DATSET", "TECOMP/PART,OFF"] {
        misplaced(&format!("CRSLCT/CR(A)\n{statement}\n"), statement);
        clean(&format!("{TWO}{statement}\n"));
    }
    clean(&format!("{TWO}SNSET/APPRCH,2\nFEDRAT/ROTVEL,RPM,3\nACLRAT/ROTACL,LOW\n"));
}

#[test]
fn with_one_carriage_anything_may_stand_anywhere() {
    clean("CR(A)=CRGDEF\nGOTO/1,2,3\nCRSLCT/CR(A)\nCRMODE/SYNC\n");
}

#[test]
fn a_shared_measurement_names_its_carriages_and_returns_to_the_common_section() {
    let shared =
        format!("{HOLE}MEAS/CIRCLE,F(HOLE),4\nCRSLCT/CR(A)\n{TOUCH}{TOUCH}CRSLCT/CR(B)\n{TOUCH}{TOUCH}ENDMES\n");
    clean(&format!("{TWO}{shared}CRMODE/SYNC\n"));
    misplaced(&format!("{shared}GOHOME\n"), "GOHOME");
    misplaced(&format!("{HOLE}CRSLCT/CR(A)\nMEAS/CIRCLE,F(HOLE),4\nCRSLCT/CR(B)\nENDMES\n"), "CRSLCT/CR(B)");
}

#[test]
fn only_blocks_that_begin_and_end_in_common_sections_hold_carriage_sections() {
    let common_loop = format!("{TWO}DO/N1,1,2\nCRSLCT/CR(A)\nGOHOME\nCRSLCT/ALL\nENDDO\n");
    clean(&common_loop);
    assert!(matches!(&strictly(&program(&common_loop))[..], [error] if error.code == Code::Section));
    misplaced("DO/N1,1,2\nCRSLCT/CR(A)\nENDDO\n", "ENDDO");
    misplaced("IF/(OK)\nCRSLCT/CR(A)\nELSE\nCRSLCT/ALL\nENDIF\n", "ELSE");
    misplaced("CRSLCT/CR(A)\nIF/(OK)\nCRSLCT/CR(B)\nCRSLCT/ALL\nENDIF\n", "CRSLCT/CR(B)");
}

#[test]
fn a_macro_is_judged_where_it_is_called() {
    let macros = "M(MOVE)=MACRO\nGOHOME\nENDMAC\nM(BOTH)=MACRO\nCRSLCT/CR(A)\nCALL/M(MOVE)\nCRSLCT/ALL\nENDMAC\n";
    clean(&format!("{TWO}{macros}CALL/M(BOTH)\nCRSLCT/CR(B)\nCALL/M(MOVE)\n"));
    misplaced(&format!("{macros} CALL/M(MOVE)\n"), " CALL");
    misplaced(&format!("{macros}CRSLCT/CR(B)\nCALL/M(BOTH)\n"), "CALL/M(BOTH)");
}

#[test]
fn jumps_and_zones_stay_in_their_section() {
    misplaced("CRSLCT/CR(A)\nJUMPTO/(THERE)\nCRSLCT/CR(B)\n(THERE)\n", "JUMPTO");
    misplaced("CRSLCT/CR(A)\nCZSLCT/CZ(Z),ON\nCRSLCT/ALL\n", "CZSLCT");
    clean(&format!("{TWO}(TOP)\nCRSLCT/CR(A)\nCZSLCT/CZ(Z),ON\nCZSLCT/CZ(Z),OFF\nCRSLCT/ALL\nJUMPTO/(TOP)\n"));
}
