//! What becomes of an evaluation: characteristics, values in the program, uncertainty and decision rules.

use tandem_record::Status::{In, Out, Undecided};

use crate::rig::Rig;
use crate::workpiece::Workpiece;

fn oversize(by: f64) -> Workpiece {
    Workpiece::square().hole("H", [0.0; 2], [0.0; 2], by).then("T(D)=TOL/DIAM,-0.05,0.05")
}

#[test]
fn a_program_reads_its_results_in_its_own_units() {
    let run = oversize(0.254)
        .then("DECL/DOUBLE,DEV,AMT\nDECL/BOOL,BAD\nDECL/CHAR,9,WORD\nEVAL/FA(H),T(D)\nUNITS/INCH,ANGDEC\nDEV=OBTAIN/TA(D),2")
        .then("WORD=OBTAIN/TA(D),3\nAMT=VALUE/TA(D),AMT\nBAD=VALUE/TA(D),OUTOL\nIF/(BAD)\nTEXT/OUTFIL,CONCAT(STR(DEV,6,4),WORD,STR(AMT,6,4))\nENDIF")
        .run();
    assert_eq!(run.completes().texts(), ["0.0100OUTOL0.0080"]);
}

#[test]
fn evaluating_and_then_writing_counts_once() {
    let run =
        oversize(0.01).then("KC(K)=KEYCHAR/F(H),T(D)\nEVAL/KC(K)\nOUTPUT/KCA(K)\nOUTPUT/TA(D)\nOUTPUT/F(H),T(D)").run();
    run.measures("D", &[(10.01, In)]);
    assert_eq!(run.output.iter().filter(|line| line.starts_with("TA(D)=")).count(), 2);
}

#[test]
fn a_guard_band_from_the_cells_probing_error_leaves_close_results_undecided() {
    let rules = "U(MC)=UNCERTALG/ALGOR,1\nDR(ISO)=CNFRMRUL/RULE,2\nUNCERTSET/ON,U(MC),DR(ISO)\nOUTPUT/FA(H),TA(D)";
    for (by, status, word) in [
        (0.04, In, "RULEINTOL"),
        (0.049, Undecided, "RULEUNDET"),
        (0.051, Undecided, "RULEUNDET"),
        (0.06, Out, "RULEOUTOL"),
    ] {
        let run = oversize(by)
            .then(rules)
            .run_on(Rig::default().setup(|setup| setup.carriages[0].probing_error = Some(0.002)));
        run.measures("D", &[(10.0 + by, status)]).writes("UA(MC)=UNCERTALG/SUPPORTED");
        assert!(run.output.iter().any(|line| line.contains(word)));
        // The diameter is twice the mean of eight radii.
        let expanded = 2.0 * 2.0 * 0.002 / 8f64.sqrt();
        assert!((run.results("D")[0].uncertainty.unwrap() / expanded - 1.0).abs() < 0.15);
    }
}

#[test]
fn the_errors_of_the_datums_count_too() {
    let uncertainty = |datums: &str| {
        let hole = Workpiece::aligned().hole("H", [90.0, 70.0], [0.1, 0.0], 0.0);
        let tolerance = format!(
            "U(MC)=UNCERTALG/'Monte Carlo',0.002\nUNCERTSET/ON,U(MC),NONE\nT(TP)=TOL/POS,2D,1{datums}\nEVAL/FA(H),T(TP)"
        );
        hole.then(&tolerance).run().results("TP")[0].uncertainty.unwrap()
    };
    assert!(uncertainty(",DAT(A),DAT(B),DAT(C)") > 1.3 * uncertainty(""));
}

#[test]
fn what_cannot_be_evaluated_never_passes() {
    let unknown_error = "U(MC)=UNCERTALG/ALGOR,1\nDR(ISO)=CNFRMRUL/'ISO 14253-1'\nUNCERTSET/ON,U(MC),DR(ISO)\nDECPL/ALL,1\nOUTPUT/FA(H),TA(D)";
    let run = oversize(0.0).then(unknown_error).then("UNCERTSET/OFF\nOUTPUT/FA(H),TA(D)").run();
    run.measures("D", &[(10.0, Undecided), (10.0, In)]).writes("TA(D)=TOL/DIAM,0.0,REQUNCERT");
    let run = oversize(0.0).then("T(U)=TOL/USETOL,'porosity'\nOUTPUT/FA(H),TA(U)").run().completes();
    assert_eq!((run.results("U")[0].status, run.results("U")[0].measured), (Undecided, None));
}
