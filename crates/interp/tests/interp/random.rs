//! Random programs for two carriages, many of them wrong: the order in which lanes run must never show.

use rand::rngs::ChaCha8Rng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use tandem_record::JobState;

use crate::carriages::twin;
use crate::rig::{PROBE, Rig, Run};

/// `#` stands for a digit from 1 to 3, so that names meet often.
const ANYWHERE: &[&str] = &[
    "DECL/INTGR,V#",
    "DECL/INTGR,V1,V2,V3\nV1=ASSIGN/#\nV2=ASSIGN/#\nV3=ASSIGN/#",
    "DECL/GLOBAL,DOUBLE,W\nW=ASSIGN/RAND()+V#\nTEXT/OUTFIL,STR(W)",
    "TEXT/OUTFIL,STR(V#)",
    "CALL/M(TWICE),V#+0",
    "CALL/M(TWICE),V#",
    "IF/V#.GT.#\nUNITS/INCH,ANGDMS\nELSE\nWKPLAN/YZPLAN\nENDIF",
    "UNITS/MM,ANGDEC",
    "D(D#)=TRANS/XORIG,#",
    "RECALL/DA(D#)",
    "SAVE/DA(D#)",
    "F(P#)=FEAT/POINT,CART,#,#,0,0,0,1",
    "OUTPUT/FA(P#),TA(ALONG)",
    "TEXT/OUTFIL,STR(ORD(EXIST(FA(P#))))",
    "DECL/DOUBLE,GOT\nGOT=OBTAIN/FA(P#),3\nTEXT/OUTFIL,STR(GOT)",
    "LI(L)=LOTID/STR(#)",
    "WRITE/DID(NOTES),V#",
    "DID(OWN)=DEVICE/STOR,'f#'\nOPEN/DID(OWN),FDATA,DMIS,OUTPUT,APPEND\nTEXT/OUTFIL,'#'\nCLOSE/DID(OWN)",
];
const IN_A_CARRIAGE: &[&str] = &["MEAS/POINT,F(P#),1\nPTMEAS/CART,#,#,0,0,0,1\nENDMES", "GOTO/#,V#,9"];

fn program(rng: &mut ChaCha8Rng) -> String {
    let mut lines = vec![
        "DECL/INTGR,V1,V2,V3\nV1=ASSIGN/1\nV2=ASSIGN/2\nV3=ASSIGN/3\nT(ALONG)=TOL/CORTOL,XAXIS,-1,1".to_owned(),
        "M(TWICE)=MACRO/WHAT\nWHAT=ASSIGN/2*WHAT\nTEXT/OUTFIL,STR(WHAT)\nENDMAC".to_owned(),
        format!("DID(NOTES)=DEVICE/STOR,'notes'\nOPEN/DID(NOTES),DIRECT,OUTPUT\nB\n{PROBE}A\n{PROBE}"),
    ];
    lines.extend(
        (1..=3).map(|n| {
            format!("D(D{n})=TRANS/YORIG,1\nF(P{n})=FEAT/POINT,CART,0,0,0,0,0,1\nMEAS/POINT,F(P{n}),1\nENDMES")
        }),
    );
    lines.push("ALL".into());
    for _ in 0..rng.random_range(2..6) {
        let section = *["A", "B", "A", "B", "ALL"].choose(rng).unwrap();
        lines.push(section.into());
        for _ in 0..rng.random_range(0..3) {
            let choices = if section != "ALL" && rng.random_bool(0.3) { IN_A_CARRIAGE } else { ANYWHERE };
            let template = choices.choose(rng).unwrap().chars();
            lines.push(template.map(|c| if c == '#' { rng.random_range('1'..='3') } else { c }).collect());
        }
    }
    twin(&(lines.join("\n") + "\nALL"))
}

#[test]
fn a_program_completes_with_the_same_results_in_any_order_or_in_none() {
    let completed = |run: &Run| run.document.state == JobState::Completed;
    let mut count = 0;
    let seeds = std::env::var("SEEDS").map_or(200, |seeds| seeds.parse().unwrap());
    for seed in 0..seeds {
        let text = program(&mut ChaCha8Rng::seed_from_u64(seed));
        let (one, other) = (Rig::default().run(&text), Rig::default().backwards().run(&text));
        let diagnostics = (&one.document.diagnostics, &other.document.diagnostics);
        assert_eq!(completed(&one), completed(&other), "seed {seed}: {diagnostics:?}\n{text}");
        if completed(&one) {
            count += 1;
            let results = |run: Run| (run.document, run.output, run.files, run.saved);
            assert_eq!(results(one), results(other), "seed {seed}\n{text}");
        }
    }
    assert!((seeds / 4..seeds).contains(&count), "{count} of {seeds} programs completed");
}
