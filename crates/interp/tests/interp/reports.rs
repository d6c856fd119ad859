use tandem_interp::{Command, Reply};
use tandem_record::Code;

use crate::rig::{Rig, run};

#[test]
fn filnam_heads_the_output_wherever_it_stands() {
    let run = run("DMISMN/'p',05.2\nUNITS/MM,ANGDEC\nFILNAM/CONCAT('re','sults'),05.2\nENDFIL\n").completes();
    assert_eq!(run.output, ["FILNAM/'results',05.2", "UNITS/MM,ANGDEC", "ENDFIL"]);
}

#[test]
fn a_job_that_stops_keeps_its_output_but_has_no_endfil() {
    let run = run("TEXT/OUTFIL,'so far'\nTEXT/OUTFIL,STR(VAL('?'))\n");
    run.fails(Code::Value, 2);
    assert_eq!(run.output, ["FILNAM/'test',05.2", "TEXT/OUTFIL,'so far'"]);
}

const IDENTITY: &str = "PN(N)=PARTID/'4711'\nPS(S)=PARTSN/'none'\nLI(L)=LOTID/'L9'\nOP(O)=OPERID/'night shift'\n\
    FI(F)=FIXTID/'nest 2'\nQ(Q)=QISDEF/'press','P5'\nR(HEAD)=REPORT/PS(S),Q(Q),DATE,TIME,MODE,'first article'\nOUTPUT/R(HEAD)\n";

#[test]
fn quality_information_fills_the_header_and_is_written_only_by_a_report() {
    let run = run(IDENTITY).completes();
    let header = &run.document.header;
    let named = [&header.part_id, &header.serial, &header.lot, &header.operator].map(|field| field.as_deref().unwrap());
    assert_eq!(named, ["4711", "none", "L9", "night shift"]);
    assert_eq!((&*header.qis["FIXTID"], &*header.qis["press"]), ("nest 2", "P5"));
    let want = "OUTPUT/R(HEAD)|PS(S)='none'|Q(Q)='press','P5'|DATE = 2031/05/06|TIME = 07:08:09|MODE = PROG|\
        TEXT/OUTFIL,'first article'|ENDFIL";
    assert_eq!(run.output[1..].join("|"), want);
}

#[test]
fn the_jobs_serial_number_outranks_the_programs() {
    let run = Rig::default().setup(|setup| setup.header.serial = Some("SN-8".into())).run(IDENTITY).completes();
    assert_eq!((run.document.header.serial.as_deref(), &*run.output[2]), (Some("SN-8"), "PS(S)='SN-8'"));
}

#[test]
fn a_cutter_compensation_is_reported_with_its_values_in_the_present_units() {
    let run = run(
        "DECL/DOUBLE,WEAR\nWEAR=ASSIGN/2.54\nDECPL/DIST,3\nMD(MILL)=MFGDEV/'mill 3'\nTL(T7)=TOOLDF/MD(MILL),'reamer'\n\
        CC(FIX)=CUTCOM/MD(MILL),ADJUST,TL(T7),LEFT,XYPLAN,WEAR\nR(BACK)=REPORT/TL(T7),CC(FIX)\nUNITS/INCH,ANGDEC\nOUTPUT/R(BACK)\n\
        WEAR=OBTAIN/CC(FIX),6\nTEXT/OUTFIL,STR(WEAR)\nWEAR=OBTAIN/CC(FIX),7\n",
    );
    let want = ["TL(T7)=MD(MILL),'reamer'", "CC(FIX)=MD(MILL),ADJUST,TL(T7),LEFT,XYPLAN,0.100", "TEXT/OUTFIL,'0.1'"];
    assert_eq!(run.output[4..], want);
    run.fails(Code::Value, 12);
}

#[test]
fn a_report_gives_only_the_temperatures_that_the_cell_measures() {
    let body = "DECPL/TEMP,1\nR(WARM)=REPORT/TEMPC,TEMPF,TEMPWC,HUMID\nOUTPUT/R(WARM)\n";
    let sensors = || Reply::Temperatures(vec![("X".into(), 19.0), ("AIR".into(), 25.0), ("Y".into(), 21.0)]);
    let run = Rig::default()
        .replying(move |order| matches!(order.command, Command::ReadTemperatures).then(sensors))
        .run(body);
    assert_eq!(run.output[3..], ["TEMPC = 25.0", "TEMPF = 77.0", "TEMPWC = 20.0", "ENDFIL"]);
    assert_eq!(run.document.diagnostics.iter().filter(|remark| remark.message.contains("left out")).count(), 1);
}
