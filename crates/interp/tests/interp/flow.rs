use tandem_record::Code;

use crate::rig::run;

#[test]
fn variables_keep_what_their_type_can_hold() {
    let run = run("DECL/INTGR,WHOLE\nDECL/LONG,BIG\nDECL/REAL,SIZE\nDECL/CHAR,3,TAG\nDECL/BOOL,GOOD\n\
        WHOLE=ASSIGN/-2.9\nBIG=ASSIGN/2**40\nSIZE=ASSIGN/7\nTAG=ASSIGN/'Maße'\nGOOD=ASSIGN/SIZE.GT.6\n\
        TEXT/OUTFIL,CONCAT(STR(WHOLE),' ',STR(BIG),' ',STR(SIZE/2),' ',TAG,' ',STR(ORD(GOOD)))\nWHOLE=ASSIGN/BIG\n");
    assert_eq!(run.texts(), ["-2 1099511627776 3.5 Maß 1"]);
    run.fails(Code::Value, 12);
}

#[test]
fn each_element_of_an_array_is_its_own() {
    let run =
        run("DECL/INTGR,ROW,COL,GRID[2,3]\nDO/ROW,1,2\nDO/COL,1,3\nGRID[ROW,COL]=ASSIGN/10*ROW+COL\nENDDO\nENDDO\n\
        TEXT/OUTFIL,CONCAT(STR(GRID[1,3]),STR(GRID[2,1]),STR(GRID[MOD(5,2),2]))\nGRID[1,COL]=ASSIGN/0\n");
    assert_eq!(run.texts(), ["132112"]);
    assert!(run.fails(Code::Value, 8).message.contains("from 1 to 3, but is given 4"));
}

#[test]
fn a_variable_has_no_value_until_it_is_given_one() {
    run("DECL/DOUBLE,GAP[2]\nGAP[2]=ASSIGN/1\nTEXT/OUTFIL,STR(GAP[1])\n").fails(Code::Undefined, 3);
}

#[test]
fn a_loop_runs_from_its_first_value_to_its_limit_or_not_at_all() {
    for (range, want) in [("1,3", "123"), ("7,2,-2", "753"), ("2,2", "2"), ("3,1", ""), ("1,LAST", "12")] {
        let body =
            format!("DECL/INTGR,K,LAST\nLAST=ASSIGN/2\nDO/K,{range}\nTEXT/OUTFIL,STR(K)\nLAST=ASSIGN/9\nENDDO\n");
        assert_eq!(run(&body).completes().texts().concat(), want, "{range}");
    }
    run("DECL/INTGR,K,STRIDE\nSTRIDE=ASSIGN/0\nDO/K,1,2,STRIDE\nENDDO\n").fails(Code::Value, 3);
}

#[test]
fn a_jump_out_of_an_inner_loop_leaves_the_outer_one_running() {
    let run = run("DECL/INTGR,ROW,COL\nDO/ROW,1,3\nDO/COL,1,9\nIF/COL.GT.ROW\nJUMPTO/(ONWARD)\nELSE\n\
        TEXT/OUTFIL,STR(COL)\nENDIF\nENDDO\n(ONWARD)\nENDDO\n");
    assert_eq!(run.completes().texts().concat(), "112123");
}

#[test]
fn select_runs_one_block_and_passes_over_those_inside_others() {
    let body = "DECL/INTGR,K\nDO/K,1,5\nSELECT/K\n\
        CASE/1\nSELECT/'b'\nCASE/'B'\nTEXT/OUTFIL,'upper'\nENDCAS\nCASE/'b'\nTEXT/OUTFIL,'lower'\nENDCAS\nENDSEL\nENDCAS\n\
        CASE/2\nCASE/4\nTEXT/OUTFIL,'even'\nENDCAS\nCASE/5\nENDCAS\nDFTCAS\nTEXT/OUTFIL,'other'\nENDCAS\nENDSEL\nENDDO\n";
    assert_eq!(run(body).completes().texts(), ["lower", "even", "other", "even"]);
}

#[test]
fn lines_that_are_switched_off_are_passed_on_or_dropped() {
    let run =
        run("DMIS/OFF\nfor the CAD system\nDMIS/ON\nDMESW/PAUSE\nTEXT/OUTFIL,'no'\nDMESW/CONTIN\nPSTHRU/COMAND,'x'\n");
    let want =
        ["DMIS/OFF", "for the CAD system", "DMIS/ON", "DMESW/PAUSE", "DMESW/CONTIN", "PSTHRU/COMAND,'x'", "ENDFIL"];
    assert_eq!(run.completes().output[1..], want);
}

#[test]
fn each_group_of_settings_has_its_own_stack() {
    let run = run(
        "DECL/CHAR,20,UNIT,FLAT_ON,HOW\nUNITS/INCH,ANGDEC\nPUSH/REPORT,ALGOR\nUNITS/METER,ANGRAD\nWKPLAN/ZXPLAN\n\
        PUSH/REPORT,DME\nUNITS/CM,ANGDEC\nMODE/MAN\nM(SHOW)=MACRO\nUNIT=VALUE/UNITS,DIST\nFLAT_ON=VALUE/WKPLAN\nHOW=VALUE/MODE\n\
        TEXT/OUTFIL,CONCAT(UNIT,' ',FLAT_ON,' ',HOW)\nENDMAC\n\
        POP/ALGOR\nCALL/M(SHOW)\nPOP/REPORT\nCALL/M(SHOW)\nPOP/REPORT,DME,ALGOR\nCALL/M(SHOW)\n",
    );
    let run = run.completes();
    assert_eq!(run.texts(), ["CM XYPLAN MAN", "M XYPLAN MAN", "INCH XYPLAN PROG,MAN"]);
    assert_eq!(run.output.iter().rfind(|line| line.starts_with("UNITS")).unwrap(), "UNITS/INCH,ANGDEC");
}

#[test]
fn value_gives_the_headers_and_the_error_settings() {
    let queries = ["DMISMN,NAME", "FILNAM,VERSION", "DMISMD,VERSION", "ERROR,ERR", "ERROR,ERRMODE", "CRSLCT", "CRMODE"];
    let asked: String = queries.iter().map(|query| format!("GOT=VALUE/{query}\nTEXT/OUTFIL,GOT\n")).collect();
    let run = run(&format!("DECL/CHAR,20,GOT\nERROR/(OOPS),NOTOUCH\n{asked}(OOPS)\n")).completes();
    assert_eq!(run.texts(), ["test", "05.2", "NONE", "OOPS", "NOTOUCH", "", "SEQNTL"]);
}
