//! Canonical layout.

use crate::support::{forms, printed, sound};
use tandem_dmis::format;

fn formatted(text: &str) -> String {
    let once = format("a.dmi", text).unwrap();
    assert_eq!(format("a.dmi", &once).unwrap(), once);
    once
}

#[test]
fn blocks_are_indented_and_every_comment_is_kept() {
    let written = "\n$$ Top  \nselect / n\ncase/1\ncase/2\n\n\n\ngoto/ +1.500 ,$\n$$ between\n .5,3 $$ after\nendcas\nendsel\n\
                   $$ wrap$\nped\ndmis/off\n   any 'thing\ndmis/on\ntext/oper,'Mixed Case'\n\n";
    let canonical = "$$ Top\nSELECT/N\n  CASE/1\n  CASE/2\n\n    $$ between\n    $$ after\n    GOTO/1.500,0.5,3\n  ENDCAS\nENDSEL\n\
                     $$ wrapped\nDMIS/OFF\n   any 'thing\nDMIS/ON\nTEXT/OPER,'Mixed Case'\n";
    assert_eq!(formatted(written), canonical);
    assert_eq!(formatted(&written.replace('\n', "\r\n")), canonical.replace('\n', "\r\n"));
}

#[test]
fn a_long_statement_is_continued_after_its_commas() {
    let text = format!("DMISMN/'a'\nF(É)=FEAT/OBJECT{}\nENDFIL\n", ",100.125,'a, b'".repeat(40));
    let wrapped = formatted(&text);
    assert!(wrapped.lines().all(|line| line.len() <= 120) && wrapped.matches(",$\n").count() >= 4, "{wrapped}");
    assert_eq!(printed(&sound(&wrapped)), printed(&sound(&text)));
}

#[test]
fn every_form_survives() {
    let text: String = forms().iter().map(|(_, form)| format!("{form}\n")).collect();
    assert_eq!(formatted(&text).replace("$\n", "").replace(' ', ""), text.replace(' ', ""));
}

#[test]
fn a_file_with_errors_is_not_formatted() {
    let errors = format("a.dmi", "GOTO/1\nGOHOME\nGOTO/2\n").unwrap_err();
    assert_eq!(errors.iter().map(|error| error.line).collect::<Vec<_>>(), [Some(1), Some(3)]);
}
