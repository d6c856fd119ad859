use tandem_record::Code;

use crate::rig::{Rig, Run, run};

/// Line 4 is the first of `body`.
fn reading(data: &str, body: &str) -> Run {
    let head = "DECL/DOUBLE,FIRST_X,NEXT_X\nDID(IN)=DEVICE/STOR,'C:\\data\\in.txt'\nOPEN/DID(IN),DIRECT,INPUT\n";
    Rig::default().file("in.txt", data).run(&format!("{head}{body}"))
}

#[test]
fn rows_are_read_to_the_end_of_the_file() {
    let body = "DECL/CHAR,20,TAG\n(MORE)\nREAD/DID(IN),TAG,FIRST_X,NEXT_X\nTEXT/OUTFIL,CONCAT(TAG,'=',STR(FIRST_X+NEXT_X))\n\
        IF/.NOT.EOF(DID(IN))\nJUMPTO/(MORE)\nENDIF\n";
    let run = reading("\u{feff}big bore , 1.5,2\r\n\r\nslot\t-1  1e1\r\n'a, b' 1 1\r\n\u{1a}", body).completes();
    assert_eq!(run.texts(), ["big bore=3.5", "slot=9.0", "a, b=2.0"]);
}

#[test]
fn fields_have_widths_and_a_lone_string_takes_its_line() {
    let body = "DECL/CHAR,20,WHOLE\nREAD/DID(IN),FIRST_X:5:2\nTEXT/OUTFIL,STR(ORD(EOLN(DID(IN))))\nREAD/DID(IN),NEXT_X:5:2\n\
        TEXT/OUTFIL,STR(ORD(EOLN(DID(IN))))\nREAD/DID(IN),WHOLE\nTEXT/OUTFIL,CONCAT(STR(FIRST_X+NEXT_X),WHOLE)\n";
    assert_eq!(reading(" 1.2510.50\n a, b\n", body).completes().texts(), ["0", "1", "11.75 a, b"]);
}

#[test]
fn bad_or_missing_data_is_named_with_its_place() {
    let read = "READ/DID(IN),FIRST_X,NEXT_X\n";
    assert!(reading("1\nn/a\n", read).fails(Code::Io, 4).message.contains("line 2"));
    assert!(reading("1,,2\n", read).fails(Code::Io, 4).message.contains("NEXT_X needs a number"));
    assert!(reading("1\n", read).fails(Code::Io, 4).message.contains("ends before"));
    reading("", "WRITE/DID(IN),'x'\n").fails(Code::Io, 4);
    run("DID(IN)=DEVICE/STOR,'absent.txt'\nOPEN/DID(IN),DIRECT,INPUT\n").fails(Code::Io, 2);
}

#[test]
fn fields_are_padded_cut_or_starred() {
    let run = run(
        "DECL/CHAR,4,TAG\nDECL/REAL,SIZE\nTAG=ASSIGN/'ab'\nSIZE=ASSIGN/5.871\nDID(OUT)=DEVICE/STOR,'..\\x/out.txt'\n\
        OPEN/DID(OUT),DIRECT,OUTPUT,OVERWR\nWRITE/DID(OUT),TAG,'|',TAG:1,'|',SIZE:6:1,'|',SIZE:4,'|',SIZE:3:2,'|',SIZE\n",
    );
    assert_eq!(run.completes().files["out.txt"], "ab  |a|   5.9|5.87|***|5.871\r\n");
}

#[test]
fn a_job_reads_back_appends_to_and_deletes_its_own_files() {
    let body = "DECL/INTGR,ONE,TWO\nDID(OUT)=DEVICE/STOR,'scratch'\nTEXT/OUTFIL,STR(ORD(EXIST(DID(OUT))))\n\
        OPEN/DID(OUT),DIRECT,OUTPUT\nWRITE/DID(OUT),'1'\nCLOSE/DID(OUT)\nOPEN/DID(OUT),DIRECT,OUTPUT,APPEND\nWRITE/DID(OUT),'2'\n\
        CLOSE/DID(OUT),KEEP\nOPEN/DID(OUT),DIRECT,INPUT\nREAD/DID(OUT),ONE,TWO\n\
        TEXT/OUTFIL,CONCAT(STR(ORD(EXIST(DID(OUT)))),STR(ONE),STR(TWO))\nCLOSE/DID(OUT),DELETE\n";
    let run = run(body).completes();
    assert_eq!((run.texts(), run.files.len()), (vec!["0", "112"], 0));
}

#[test]
fn a_file_must_have_a_plain_name() {
    for path in ["..", "dir/", ".profile"] {
        run(&format!("DID(OUT)=DEVICE/STOR,'{path}'\nOPEN/DID(OUT),DIRECT,OUTPUT\n")).fails(Code::Denied, 2);
    }
}

#[test]
fn a_mask_numbers_its_files() {
    let run = run(
        "DECL/INTGR,K\nDID(OUT)=DEVICE/INCR,'part_??.txt'\nDO/K,1,2\nOPEN/DID(OUT),DIRECT,OUTPUT\nCLOSE/DID(OUT)\nENDDO\n",
    );
    assert!(run.completes().files.keys().eq(["part_01.txt", "part_02.txt"]));
}

#[test]
fn a_dmis_output_file_gets_what_is_written_while_it_is_open() {
    let run = run(
        "UNITS/INCH,ANGDEC\nDID(OUT)=DEVICE/STOR,'copy.dmo'\nOPEN/DID(OUT),FDATA,DMIS,OUTPUT,OVERWR\nTEXT/OUTFIL,'a'\n\
        CLOSE/DID(OUT),KEEP\nTEXT/OUTFIL,'b'\nOPEN/DID(OUT),FDATA,DMIS,OUTPUT,APPEND\nUNITS/MM,ANGRAD\n",
    );
    let want = "FILNAM/'test',05.2\nUNITS/INCH,ANGDEC\nTEXT/OUTFIL,'a'\nUNITS/MM,ANGRAD\nENDFIL\n";
    assert_eq!(run.completes().files["copy.dmo"], want);
}

#[test]
fn the_terminal_is_the_operator() {
    let body = "DECL/INTGR,ONE\nDID(KEYS)=DEVICE/TERM,'tty'\nDID(SCREEN)=DEVICE/TERM,'tty'\nOPEN/DID(KEYS),DIRECT,INPUT\n\
        OPEN/DID(SCREEN),DIRECT,OUTPUT\nREAD/DID(KEYS),ONE\nWRITE/DID(SCREEN),'got',ONE:3\n";
    let run = Rig::default().setup(|setup| drop(setup.answers.insert("KEYS".into(), "42".into()))).run(body);
    assert_eq!(run.completes().messages, ["got 42"]);
}
