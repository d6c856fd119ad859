//! However a program was saved, and whichever system wrote it, it means the same.

use crate::support::*;
use tandem_dmis::{NoFiles, Options, load, load_text};
use tandem_record::Code;

const PLAIN: &str = "$$ Größe prüfen\nDMISMN/'it''s 5$ a part',05.2\nF(FLÄCHE 2.A-1)=FEAT/PLANE,CART,-10.25,0,1E-3,0,0,1\n\
                     MEAS/PLANE,F(FLÄCHE 2.A-1),3\nENDMES\nENDFIL\n";

fn read(bytes: Vec<u8>) -> Vec<String> {
    let loaded = load("a.dmi", bytes, &NoFiles, &Options::default());
    printed(&loaded.program.unwrap_or_else(|| panic!("{:#?}", loaded.diagnostics)))
}

#[test]
fn every_encoding_and_line_end_reads_the_same() {
    let utf16 = |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect::<Vec<_>>();
    let latin = |text: &str| text.chars().map(|c| c as u8).collect::<Vec<_>>();
    let marked = format!("\u{feff}{PLAIN}");
    let (head, tail) = PLAIN.split_at(PLAIN.find("MEAS").unwrap());
    for (how, bytes) in [
        ("UTF-8 with a mark", marked.clone().into_bytes()),
        ("UTF-16 LE", utf16(&marked, u16::to_le_bytes)),
        ("UTF-16 BE", utf16(&marked, u16::to_be_bytes)),
        ("UTF-16 without a mark", utf16(PLAIN, u16::to_le_bytes)),
        ("UTF-16 with an end mark", [utf16(&marked, u16::to_le_bytes), vec![0x1a]].concat()),
        ("UTF-32", marked.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect()),
        ("Windows-1252", latin(PLAIN)),
        ("two editors", [latin(head), tail.into()].concat()),
        ("CRLF", PLAIN.replace('\n', "\r\n").into_bytes()),
        ("CR", PLAIN.replace('\n', "\r").into_bytes()),
        ("end mark", format!("{}\x1a\0\0", PLAIN.trim_end()).into_bytes()),
        ("blanks", PLAIN.replace(',', "\u{a0},\t").replace('\n', " \n\n\t").into_bytes()),
    ] {
        assert_eq!(read(bytes), read(PLAIN.into()), "{how}");
    }
    assert_eq!(read(PLAIN.to_lowercase().into()), read(PLAIN.into()));
}

#[test]
fn a_line_may_be_continued_at_any_column() {
    for width in 3..40 {
        let wrap = |line: &str| {
            let characters: Vec<_> = line.chars().collect();
            characters.chunks(width).map(String::from_iter).collect::<Vec<_>>().join("$\n") + "\n"
        };
        let text: String = PLAIN.lines().skip(1).map(wrap).collect();
        assert_eq!(read(text.into()), read(PLAIN.into()), "{width}");
    }
    let interrupted = program("GOTO/1,$  \n$$ was 5\n\n 2,3\n");
    assert!(printed(&sound(&interrupted)).contains(&"GOTO/1,2,3".to_owned()));
}

#[test]
fn a_comment_that_ends_in_a_dollar_takes_the_next_line_unless_that_is_a_statement() {
    let wrapped = load_text(&program("$$ see draw$\ning 4/7, and/or note=(a$\n) or text\nGOHOME\n"));
    assert!(matches!(&wrapped.diagnostics[..], [warning] if warning.code == Code::Vendor));
    assert_eq!(printed(&wrapped.program.unwrap()), printed(&sound(&program("GOHOME\n"))));
    for statement in [
        "GOHOME",
        "goto / 1,2,3",
        "(HERE)",
        "CELLS[4/2,1]=ASSIGN/1",
        "F(A/B) = FE$\nAT/GSURF",
        "F(LONG NA$\nME)=FEAT/GSURF",
    ] {
        let statement = format!("{statement}\n");
        assert_eq!(printed(&sound(&program(&format!("$$ 5$\n{statement}")))), printed(&sound(&program(&statement))));
    }
    refused("$$ 5$\nGOTO/1,2\n", Code::Syntax, "GOTO/1,2");
    refused("$$ 5$\nGOT/1,2,3\n", Code::Syntax, "GOT/");
}

#[test]
fn habits_of_other_systems_are_read_with_a_warning_that_strict_makes_an_error() {
    let long = "L".repeat(65);
    for (written, meant) in [
        ("PAUSE", "PAUSE"),
        ("F(A)=FEAT/CYLINDER,INNER,CART,0,0,0,0,0,1,4", "F(A)=FEAT/CYLNDR,INNER,CART,0,0,0,0,0,1,4"),
        ("T(A)=TOL/CORTOL,RADIUS,-1,1", "T(A)=TOL/CORTOL,RADIAL,-1,1"),
        ("SNSSET/APPRCH,2", "SNSET/APPRCH,2"),
        ("UNITS/M,ANGDEC", "UNITS/METER,ANGDEC"),
        ("TEXT/QUERY,(WHO),9,AN,LEFT,'?'", "TEXT/QUERY,(WHO),9,PRNTCHAR,LEFT,'?'"),
        ("CALL/EXTERN,SYS,'plot',(HOLE)", "CALL/EXTERN,SYS,'plot','HOLE'"),
        ("MODE/PROG", "MODE/PROG,MAN"),
        ("GOHOME $$ park", "GOHOME"),
        ("GECOMP/OFF", "GECOMP/OFF"),
        ("DECL/REAL,DIAM", "DECL/REAL,DIAM"),
        ("DAT(A)=DATDEF/F(HOLE)", "DATDEF/F(HOLE),DAT(A)"),
        ("DATDEF/F(HOLE),DAT(BASE_PLANE)", "DATDEF/F(HOLE),DAT(BASE_PLANE)"),
        ("MEAS/CIRCLE,F(HOLE),4.000\nENDMES", "MEAS/CIRCLE,F(HOLE),4"),
        ("T(A)=TOL/FLAT,1\nT(A)=TOL/FLAT,2", "T(A)=TOL/FLAT,2"),
        ("F(BORE(1))=FEAT/GSURF", "F(BORE(1))=FEAT/GSURF"),
        ("IF/(OK)\nENDFIL\nENDIF", "ENDIF"),
        (&format!("F({long})=FEAT/GSURF"), &format!("F({long})=FEAT/GSURF")),
    ] {
        let text = program(&format!("{HOLE}{written}\n"));
        let loaded = load_text(&text);
        assert!(matches!(&loaded.diagnostics[..], [warning] if warning.code == Code::Vendor), "{written}: {loaded:?}");
        assert!(printed(&loaded.program.unwrap()).contains(&meant.to_owned()), "{written}");
        assert!(matches!(&strictly(&text)[..], [error] if error.is_error()), "{written}");
    }
}

#[test]
fn older_programs_and_both_spellings_of_the_standard_need_no_warning() {
    let text =
        "DMISMN/'old'\nFILNAM/'old'\nDECPL/ALL,DEFAULT\nDECPL/ALL,DEFALT\nRESUME/CURRENT\nT(A)=TOL/POS,0.1\nENDFIL\n";
    assert_eq!(strictly(text), []);
}

#[test]
fn the_header_may_come_in_another_order() {
    let loaded = load_text("FILNAM/'a'\nDISPLY/TERM,V(0)\nV(0)=VFORM/ALL\nDMISMN/'a'\nENDFIL\n");
    assert!(loaded.program.is_some());
    assert!(matches!(&loaded.diagnostics[..], [warning] if warning.line == Some(4)));
}

#[test]
fn a_file_that_is_not_text_gets_one_error() {
    let bytes = [&b"PK\x03\x04\0\0"[..], &[0x9c, b'\n'].repeat(500)].concat();
    let diagnostics = load("a.zip", bytes, &NoFiles, &Options::default()).diagnostics;
    assert!(matches!(&diagnostics[..], [error] if error.message.contains("not a text file")), "{diagnostics:?}");
}
