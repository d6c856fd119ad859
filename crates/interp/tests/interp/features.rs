//! Definitions of features, their output, and what programs can read of them.

use tandem_record::Code;

use crate::part::{given, near, ptmeas};
use crate::rig::{PROBE, Rig, run};

/// One definition of each input format that has numbers, as it is also written with `DECPL/ALL,1`.
const DEFINITIONS: &[&str] = &[
    "POINT,CART,1.0,2.0,3.0,0.0,0.6,0.8",
    "POINT,POL,10.0,30.0,3.0,0.0,0.0,1.0",
    "EDGEPT,CART,1.0,2.0,3.0,1.0,0.0,0.0,0.0,0.0,1.0",
    "LINE,UNBND,CART,1.0,2.0,3.0,1.0,0.0,0.0,0.0,0.0,1.0",
    "LINE,BND,CART,1.0,2.0,3.0,4.0,6.0,3.0,0.0,0.0,1.0",
    "PLANE,CART,1.0,2.0,3.0,0.0,-1.0,0.0",
    "CIRCLE,INNER,CART,1.0,2.0,3.0,0.0,0.0,1.0,12.0",
    "ARC,OUTER,CART,1.0,2.0,3.0,0.0,0.0,1.0,12.0,20.0,100.0,0.0,1.0,0.0",
    "ARC,4POINT,INNER,10.0,0.0,0.0,0.0,-10.0,0.0,-10.0,0.0,0.0,0.0,0.0,0.0",
    "ELLIPS,INNER,CART,-4.0,0.0,0.0,4.0,0.0,0.0,MAJOR,0.0,0.0,1.0,10.0",
    "ELLIPS,OUTER,CART,0.0,-4.0,0.0,0.0,4.0,0.0,MINOR,0.0,0.0,1.0,6.0",
    "CPARLN,INNER,ROUND,CART,1.0,2.0,3.0,0.0,0.0,1.0,0.0,1.0,0.0,30.0,10.0",
    "SPHERE,OUTER,CART,1.0,2.0,3.0,25.0",
    "CYLNDR,INNER,CART,1.0,2.0,3.0,0.0,0.0,-1.0,20.0",
    "CYLNDR,INNER,CART,1.0,2.0,3.0,0.0,0.0,-1.0,20.0,35.0",
    "CONE,OUTER,CART,1.0,2.0,3.0,0.0,0.0,-1.0,40.0",
    "TORUS,OUTER,CART,1.0,2.0,3.0,0.0,0.0,1.0,60.0,12.0",
    "PARPLN,INNER,MIDPL,CART,1.0,2.0,3.0,1.0,0.0,0.0,10.0",
    "PARPLN,INNER,CART,0.0,0.0,0.0,5.0,0.0,0.0,-1.0,0.0,0.0,-5.0,0.0,0.0,1.0,0.0,0.0,10.0",
    "SYMPLN,OUTER,CART,0.0,0.0,0.0,5.0,0.0,0.0,0.8,0.0,0.6,-5.0,0.0,0.0,-0.8,0.0,0.6,10.0",
    "ELONGCYL,INNER,CART,1.0,2.0,3.0,0.0,1.0,0.0,0.0,0.0,-1.0,40.0,6.0,15.0",
    "RCTNGL,OUTER,CART,1.0,2.0,3.0,1.0,0.0,0.0,30.0,0.0,1.0,0.0,20.0,0.0,0.0,1.0,10.0",
    "CYLRADSEGMNT,INNER,CART,0.0,0.0,0.0,0.0,0.0,20.0,15.0,1.0,0.0,0.0,0.0,1.0,0.0",
    "CONRADSEGMNT,OUTER,CART,0.0,0.0,0.0,0.0,0.0,20.0,15.0,10.0,1.0,0.0,0.0,-1.0,0.0,0.0",
    "SPHRADSEGMNT,OUTER,CART,1.0,2.0,3.0,20.0,0.0,0.0,1.0,10.0,70.0,1.0,0.0,0.0,0.0,120.0",
    "TORRADSEGMNT,OUTER,CART,1.0,2.0,3.0,30.0,8.0,0.0,0.0,1.0,0.0,150.0,1.0,0.0,0.0,0.0,180.0",
    "REVSURF,OUTER,CART,0.0,0.0,0.0,0.0,0.0,1.0,CART,20.0,0.0,0.0,20.0,0.0,10.0,12.0,0.0,20.0",
    "OBJECT,'gear',24",
];

#[test]
fn every_type_is_written_as_it_was_defined() {
    for definition in DEFINITIONS {
        let output =
            run(&format!("DECPL/ALL,1\n{}OUTPUT/F(A)\nOUTPUT/FA(A)\n", given("A", definition))).completes().output;
        for kind in ["F", "FA"] {
            assert!(output.contains(&format!("{kind}(A)=FEAT/{definition}")), "{definition} gave {output:#?}");
        }
    }
}

#[test]
fn groups_and_free_forms_are_written_with_their_parts() {
    let holes = given("A", "CIRCLE,INNER,CART,0,0,0,0,0,1,8") + &given("B", "CIRCLE,INNER,CART,0,0,20,0,0,1,8");
    for definition in [
        "PATERN,F(A),F(B)",
        "COMPOUND,AXIAL,CART,0,0,0,0,0,1,F(A),F(B)",
        "GCURVE,CART,0,0,0,0,0,1,PTDATA,1,0,0,1,0,0,0,1,0,0,1,0,0,2,0,0,1,0",
        "GSURF,CART,PTDATA,1,0,0,0,0,1,0,1,0,0,0,1,1,1,0,0,0,1",
    ] {
        let output = run(&format!("DECPL/ALL,0\n{holes}F(C)=FEAT/{definition}\nOUTPUT/F(C)\n")).completes().output;
        assert!(output.contains(&format!("F(C)=FEAT/{definition}")), "{output:#?}");
    }
}

#[test]
fn a_nominal_keeps_its_numbers_and_an_actual_its_place() {
    let body = given("A", "POINT,CART,10,0,0,0,0,1")
        + "D(NEW)=TRANS/XORIG,4\nUNITS/CM,ANGDEC\nDECPL/ALL,1\nOUTPUT/F(A)\nOUTPUT/FA(A)\n";
    let run = run(&body).completes();
    assert!(run.output.contains(&"F(A)=FEAT/POINT,CART,1.0,0.0,0.0,0.0,0.0,1.0".into()));
    assert!(run.output.contains(&"FA(A)=FEAT/POINT,CART,0.6,0.0,0.0,0.0,0.0,1.0".into()));
    assert_eq!(run.document.features.len(), 1);
    near(run.point("A"), [6.0, 0.0, 0.0]);
}

fn measured_bore() -> String {
    let touches = ptmeas(&["10,0,0,-1,0,0", "0,10,0,0,-1,0", "-10,0,0,1,0,0", "0,-10,0,0,1,0"]);
    format!(
        "{PROBE}DECPL/ALL,0\nPTBUFF/ON\nF(B)=FEAT/CIRCLE,INNER,CART,0,0,0,0,0,1,20\nMEAS/CIRCLE,F(B),4\n{touches}ENDMES\n"
    )
}

#[test]
fn point_data_follows_the_compensation_at_the_time_of_output() {
    let run = run(&(measured_bore() + "OUTPUT/FA(B)[2,3]\nOUTPUT/F(B)[2]\nPRCOMP/OFF\nOUTPUT/FA(B)[2]\n")).completes();
    let lines: Vec<_> = run.output.iter().filter(|line| line.contains("PTDATA")).collect();
    assert_eq!(
        lines,
        [
            "FA(B)[2]=FEAT/CIRCLE,PTDATA,CART,0,10,0,4,0,1,0",
            "FA(B)[3]=FEAT/CIRCLE,PTDATA,CART,-10,0,0,4,-1,0,0",
            "F(B)[2]=FEAT/CIRCLE,PTDATA,CART,0,10,0,0,-1,0",
            "FA(B)[2]=FEAT/CIRCLE,PTDATA,RAWDAT,0,8,0,4,0,1,0",
        ]
    );
    crate::rig::run(&(measured_bore() + "OUTPUT/FA(B)[5]\n")).fails(Code::Value, 12);
}

#[test]
fn a_program_reads_sizes_points_and_settings() {
    let reads = [
        "OBTAIN/FA(B),10",
        "OBTAIN/FA(B)[3],4",
        "VALUE/FA(B),SIZE",
        "ASSIGN/PTDATA(FA(B))",
        "VALUE/PTMEAS,YAXIS",
        "VALUE/SNSET,SEARCH",
        "VALUE/FEDRAT,POSVEL",
    ];
    let body: String = reads.iter().map(|read| format!("NUMBER={read}\nTEXT/OUTFIL,STR(NINT(NUMBER))\n")).collect();
    let body = format!(
        "DECL/DOUBLE,NUMBER\n{}SNSET/SEARCH,7\nFEDRAT/POSVEL,MPM,12\n{body}TEXT/OUTFIL,SCSNS()\n",
        measured_bore()
    );
    assert_eq!(run(&body).completes().texts(), ["20", "-10", "20", "4", "-10", "7", "12", "P1"]);
}

#[test]
fn a_digitised_surface_is_written_point_by_point() {
    let touches = ptmeas(&["0,0,0,0,0,1", "5,0,1,0,0,1", "0,5,2,0,0,1"]);
    let body = format!(
        "{PROBE}DECPL/ALL,0\nF(S)=FEAT/GSURF\nMEAS/GSURF,F(S),3\n{touches}ENDMES\nOUTPUT/FA(S)\nPRCOMP/OFF\nOUTPUT/FA(S)\n"
    );
    let output = run(&body).completes().output.join("\n");
    assert!(output.contains("FA(S)=FEAT/GSURF,CART\n/0,0,0,0,0,1\n/5,0,1,0,0,1\n/0,5,2,0,0,1\nENDAT"), "{output}");
    assert!(output.contains("FA(S)=FEAT/GSURF,RAWDAT\n/0,0,2\n/5,0,3\n/0,5,4\nENDAT"), "{output}");
}

#[test]
fn a_saved_actual_is_recalled_by_a_later_job() {
    let saved = run(&(measured_bore() + "SAVE/FA(B)\n")).completes().saved;
    let later =
        Rig::default().setup(|setup| setup.saved = saved).run("DECPL/ALL,0\nRECALL/FA(B)\nOUTPUT/FA(B)\n").completes();
    assert!(later.output.contains(&"FA(B)=FEAT/CIRCLE,INNER,CART,0,0,0,0,0,1,20".into()), "{:#?}", later.output);
}

#[test]
fn numbers_that_describe_no_feature_are_refused() {
    run("F(A)=FEAT/CIRCLE,INNER,CART,0,0,0,0,0,1,1-6\n").fails(Code::Value, 1);
    run("F(A)=FEAT/CONE,INNER,CART,0,0,0,0,0,1,190\n").fails(Code::Value, 1);
    run("F(A)=FEAT/ELLIPS,INNER,CART,-4,0,0,4,0,0,MAJOR,0,0,1,7\n").fails(Code::Value, 1);
    run("G(ALL)=GEOM/NONE\nF(A)=FEAT/GEOM,G(ALL),CART\n").fails(Code::Type, 2);
}
