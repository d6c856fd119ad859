use tandem_interp::Limits;
use tandem_record::Code;

use crate::carriages::twin;
use crate::rig::{Rig, Run, run};

fn within(limits: Limits, body: &str) -> Run {
    Rig::default().setup(move |setup| setup.limits = limits).run(body)
}

#[test]
fn an_endless_loop_stops_whatever_it_does() {
    let limits = Limits { idle_statements: 9_999, commands: 50, output_bytes: 2000, ..Limits::default() };
    for (statement, cause) in
        [("CZ(Z)=CZONE", "without a move"), ("DMESW/DELAY,1", "commands"), ("TEXT/OUTFIL,'x'", "bytes")]
    {
        let run = within(limits, &format!("(AGAIN)\n{statement}\nJUMPTO/(AGAIN)\n"));
        let error = run.document.diagnostics.last().unwrap();
        assert!(error.code == Code::Limit && error.message.contains(cause), "{statement}: {error}");
    }
}

#[test]
fn a_program_cannot_handle_a_limit() {
    run("ERROR/(GO_ON),ALL\nM(DEEPER)=MACRO\nCALL/M(DEEPER)\nENDMAC\nCALL/M(DEEPER)\n(GO_ON)\n").fails(Code::Limit, 3);
}

#[test]
fn variables_count_together_and_only_while_they_exist() {
    let limits = Limits { elements: 100, text_bytes: 30, ..Limits::default() };
    let local =
        "M(ROOMY)=MACRO\nDECL/CHAR,20,ROW[60]\nROW[1]=ASSIGN/RPT('x',20)\nENDMAC\nCALL/M(ROOMY)\nCALL/M(ROOMY)\n";
    within(limits, local).completes();
    within(limits, "DECL/INTGR,ONE[60]\nDECL/INTGR,TWO[60]\n").fails(Code::Limit, 2);
    within(limits, "DECL/CHAR,20,ROW[2]\nROW[1]=ASSIGN/RPT('x',20)\nROW[2]=ASSIGN/ROW[1]\n").fails(Code::Limit, 3);
}

#[test]
fn sizes_that_a_program_computes_are_bounded() {
    for statement in
        ["TEXT/OUTFIL,RPT('ab',HUGE)", "TEXT/OUTFIL,STR(1,HUGE)", "DECL/BOOL,FLAGS[HUGE,HUGE,HUGE]", "DECPL/ALL,HUGE"]
    {
        run(&format!("DECL/LONG,HUGE\nHUGE=ASSIGN/2**62\n{statement}\n")).fails(Code::Limit, 3);
    }
}

#[test]
fn the_deepest_expression_fits_the_stack() {
    let depth = tandem_dmis::limits::EXPRESSION_DEPTH - 2;
    let run = run(&format!("TEXT/OUTFIL,STR({}1{})\n", "ABS(".repeat(depth), ")".repeat(depth)));
    assert_eq!(run.completes().texts(), ["1"]);
}

#[test]
fn only_real_motion_keeps_a_loop_from_the_limit_on_idle_work() {
    let limits = Limits { idle_statements: 500, ..Limits::default() };
    let repeat = |body: &str| twin(&format!("DECL/INTGR,K\nDO/K,1,300\n{body}\nALL\nENDDO"));
    within(limits, &repeat("A\nGOTO/K,0,0")).completes();
    for idle in ["A\nGOTO/5,0,0", "A\nB"] {
        assert_eq!(within(limits, &repeat(idle)).document.diagnostics.last().unwrap().code, Code::Limit, "{idle}");
    }
}
