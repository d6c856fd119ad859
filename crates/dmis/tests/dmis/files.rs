//! Included files and modules, and the folders that they may come from.

use crate::support::*;
use std::collections::BTreeMap;
use tandem_dmis::{Files, Folder, Loaded, Options, load};
use tandem_record::Code;

fn load_with(body: &str, files: &dyn Files) -> Loaded {
    load("main.dmi", program(body).into(), files, &Options::default())
}

fn stored(files: &[(&str, &str)]) -> BTreeMap<String, Vec<u8>> {
    files.iter().map(|&(name, text)| (name.to_owned(), text.into())).collect()
}

fn codes(loaded: &Loaded) -> Vec<Code> {
    loaded.diagnostics.iter().map(|diagnostic| diagnostic.code).collect()
}

#[test]
fn an_included_file_stands_in_its_place_and_shares_the_variables() {
    let files = stored(&[("lib/outer.dmi", "GOTO/R1,0,0\nINCLUD/DMIS,'inner.dmi'\n"), ("lib/inner.dmi", "\nGOHOME")]);
    let program = load_with("INCLUD/DMIS,'.\\LIB\\Outer.dmi'\nRAPID/1\n", &files).program.unwrap();
    let tail = &program.statements()[program.statements().len() - 5..];
    let places: Vec<_> =
        tail.iter().map(|statement| (statement.kind.major().word(), statement.file(), statement.line)).collect();
    assert_eq!(places, [("GOTO", 1, 1), ("INCLUD", 1, 2), ("GOHOME", 2, 2), ("RAPID", 0, 8), ("ENDFIL", 0, 9)]);
}

#[test]
fn an_error_names_the_file_that_it_is_in() {
    let loaded = load_with("INCLUD/DMIS,'a.dmi'\n", &stored(&[("a.dmi", "GOHOME\nGOTO/1\nENDFIL\n")]));
    let places: Vec<_> =
        loaded.diagnostics.iter().map(|error| (error.file.as_deref(), error.line, error.code)).collect();
    assert_eq!(places, [(Some("a.dmi"), Some(2), Code::Syntax), (Some("a.dmi"), Some(3), Code::Section)]);
}

#[test]
fn a_missing_file_is_the_only_error() {
    assert_eq!(
        codes(&load_with("INCLUD/DMIS,'a.dmi'\nCALL/M(FROM A),ITS_VARIABLE\n", &stored(&[]))),
        [Code::Undefined]
    );
}

#[test]
fn including_cannot_run_away() {
    assert_eq!(codes(&load_with("INCLUD/DMIS,'a'\n", &stored(&[("a", "INCLUD/DMIS,'a'\n")]))), [Code::Limit]);
    let doubling =
        (0..30).map(|level| (level.to_string(), format!("INCLUD/DMIS,'{}'\n", level + 1).repeat(2).into_bytes()));
    let files: BTreeMap<_, _> = doubling.chain([("30".to_owned(), vec![])]).collect();
    assert_eq!(codes(&load_with("INCLUD/DMIS,'0'\n", &files)), [Code::Limit]);
}

#[test]
fn modules_follow_the_main_program_and_are_found_by_name() {
    let module = "DMISMD/'Ribs',05.2\nM(RIB)=MACRO/PX\nGOTO/PX,R1,0\nENDMAC\nENDFIL\n";
    let (files, declared) =
        (stored(&[("lib.dmi", module)]), "XTERN\nEXTFIL/DMIS,'lib.dmi'\nEXTFIL/DMIS,'lib.dmi'\nENDXTN\n");
    let program =
        load_with(&format!("{declared}CALL/EXTERN,DMIS,M(RIB),1\nCALL/EXTERN,DMIS,'ribs'\n"), &files).program.unwrap();
    let start = program.statements().len() - 5;
    assert_eq!(
        [program.module("ribs"), program.module("lib.dmi"), program.external_macro("RIB")],
        [start, start, start + 1].map(Some)
    );
    assert_eq!(codes(&load_with(&format!("{declared}CALL/EXTERN,DMIS,'webs'\n"), &files)), [Code::Undefined]);
    assert_eq!(tandem_dmis::load_text(module).diagnostics, []);
}

#[test]
fn a_program_reads_only_its_own_folder_and_the_libraries() {
    let root = tempfile::tempdir().unwrap();
    for name in ["parts/near.dmi", "library/shared.dmi", "private.dmi"] {
        let path = root.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, "GOHOME\n").unwrap();
    }
    let folder = Folder::of(&root.path().join("parts/main.dmi")).with_libraries([root.path().join("library")]);
    let include = |path: &str| codes(&load_with(&format!("INCLUD/DMIS,'{path}'\n"), &folder));
    for allowed in ["NEAR.DMI", "shared.dmi", "../library/shared.dmi", "C:\\old machine\\near.dmi"] {
        assert_eq!(include(allowed), [], "{allowed}");
    }
    for denied in
        ["../private.dmi", "../nothing.dmi", "sub/../../private.dmi", root.path().join("private.dmi").to_str().unwrap()]
    {
        assert_eq!(include(denied), [Code::Denied], "{denied}");
    }
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink("../private.dmi", root.path().join("parts/link.dmi")).unwrap();
        assert_eq!(include("link.dmi"), [Code::Denied]);
    }
}
