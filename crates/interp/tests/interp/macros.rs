use tandem_record::Code;

use crate::rig::{Rig, run};

#[test]
fn variables_elements_and_arrays_are_passed_by_reference() {
    let run = run("DECL/INTGR,ONE,ROW[2]\nONE=ASSIGN/1\nROW[1]=ASSIGN/10\nROW[2]=ASSIGN/20\n\
        M(BUMP)=MACRO/WHAT\nWHAT=ASSIGN/WHAT+1\nENDMAC\nM(BUMP_FIRST)=MACRO/ITEMS\nCALL/M(BUMP),ITEMS[1]\nENDMAC\n\
        CALL/M(BUMP),ONE\nCALL/M(BUMP),ONE+0\nCALL/M(BUMP),ROW[2]\nCALL/M(BUMP_FIRST),ROW\n\
        TEXT/OUTFIL,CONCAT(STR(ONE),' ',STR(ROW[1]),' ',STR(ROW[2]))\n");
    let run = run.completes();
    assert_eq!(run.texts(), ["2 11 21"]);
    assert_eq!(run.output[1..4], ["CALL/M(BUMP),1", "CALL/M(BUMP),2", "CALL/M(BUMP),20"]);
}

#[test]
fn each_call_has_its_own_locals_and_loops() {
    let run = run("DECL/INTGR,K\nK=ASSIGN/99\nM(TREE)=MACRO/LEVELS\nDECL/INTGR,K\nDO/K,1,LEVELS\n\
        CALL/M(TREE),LEVELS-1\nTEXT/OUTFIL,CONCAT(STR(LEVELS),STR(K))\nENDDO\nENDMAC\nCALL/M(TREE),2\nTEXT/OUTFIL,STR(K)\n");
    assert_eq!(run.completes().texts(), ["11", "21", "11", "22", "99"]);
}

#[test]
fn a_global_declared_in_a_macro_outlives_the_call() {
    let run = run("M(COUNTER)=MACRO/START_AT\nDECL/GLOBAL,INTGR,SEEN\nIF/START_AT.GT.0\nSEEN=ASSIGN/START_AT\nENDIF\n\
        SEEN=ASSIGN/SEEN+1\nENDMAC\nCALL/M(COUNTER),5\nCALL/M(COUNTER),0\nTEXT/OUTFIL,STR(SEEN)\n");
    assert_eq!(run.completes().texts(), ["7"]);
}

#[test]
fn labels_pass_through_macros_and_variables() {
    let body = "DECL/CHAR,20,GOT,TAGS[2]\nM(NAME_IT)=MACRO/'WHO',WORDS\nOP(WHO)=OPERID/WORDS\nENDMAC\n\
        M(OUTSIDE)=MACRO/'WHOM'\nCALL/M(NAME_IT),(WHOM),'night'\nENDMAC\nCALL/M(OUTSIDE),(SHIFT 2)\n\
        TAGS[2]=ASSIGN/' shift 2'\nGOT=OBTAIN/OP(@TAGS[2]),1\nTEXT/OUTFIL,GOT\nTAGS[1]=ASSIGN/'a)b'\nOP(@TAGS[1])=OPERID/'x'\n";
    let run = run(body);
    assert_eq!(run.texts(), ["night"]);
    run.fails(Code::Value, 13);
}

#[test]
fn a_macro_inside_another_sees_its_parameters() {
    let run = run("M(AROUND)=MACRO/WORDS\nM(WITHIN)=MACRO\nTEXT/OUTFIL,WORDS\nENDMAC\nCALL/M(WITHIN)\nENDMAC\n\
        CALL/M(AROUND),'a'\nCALL/M(AROUND),'b'\n");
    assert_eq!(run.completes().texts(), ["a", "b"]);
}

#[test]
fn a_module_runs_whole_or_lends_its_macros() {
    let module = "DMISMD/'tools',05.2\nDECL/CHAR,9,KEPT\nM(KEEP_IT)=MACRO/WORDS\nKEPT=ASSIGN/WORDS\nENDMAC\n\
        M(SAY_IT)=MACRO\nTEXT/OUTFIL,KEPT\nENDMAC\nKEPT=VALUE/DMISMD,NAME\nCALL/M(SAY_IT)\nENDFIL\n";
    let main = "DMISMN/'main',05.2\nXTERN\nEXTFIL/DMIS,'tools.dmi'\nENDXTN\nCALL/EXTERN,DMIS,M(KEEP_IT),'lent'\n\
        CALL/EXTERN,DMIS,M(SAY_IT)\nCALL/EXTERN,DMIS,'tools'\nTEXT/OUTFIL,'back'\nENDFIL\n";
    let run = Rig::default().file("tools.dmi", module).run(main).completes();
    assert_eq!(run.texts(), ["lent", "tools", "back"]);
    assert_eq!(run.output[0], "FILNAM/'main',05.2");
    assert!(run.output.contains(&"DMISMD/'tools',05.2".to_owned()));
    assert_eq!(run.output.iter().filter(|line| *line == "ENDFIL").count(), 1);
}

#[test]
fn a_command_that_the_cell_does_not_list_is_denied() {
    run("TEXT/OUTFIL,'a'\nCALL/EXTERN,SYS,'report',WAIT,1\n").fails(Code::Denied, 2);
}

#[test]
fn a_macro_may_stand_after_its_call_and_use_its_callers_variables() {
    let run = run("CALL/M(AROUND)\nM(WITHIN)=MACRO\nTEXT/OUTFIL,WORDS\nENDMAC\n\
        M(AROUND)=MACRO\nDECL/CHAR,9,WORDS\nWORDS=ASSIGN/'lent'\nCALL/M(WITHIN)\nENDMAC\nCALL/M(WITHIN)\n");
    assert_eq!(run.texts(), ["lent"]);
    run.fails(Code::Undefined, 3);
}
