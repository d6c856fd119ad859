//! The cell, part and hits files: however they were saved, and with mistakes in them.

use tandem_cell::{CellConfig, HitsFile, Part};
use tandem_record::Diagnostic;

use crate::rig::*;

/// The same text as other editors and systems save it.
fn saved_forms(text: &str) -> Vec<Vec<u8>> {
    let windows = text.replace('\n', "\r\n");
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    vec![
        format!("\u{feff}{windows}\u{1a}").into_bytes(),
        text.replace('\n', "\r").into_bytes(),
        text.trim_end().chars().map(|c| c as u8).collect(),
        utf16(&format!("\u{feff}{windows}"), u16::to_le_bytes),
        utf16(text, u16::to_be_bytes),
    ]
}

#[track_caller]
fn assert_error<T: std::fmt::Debug>(read: Result<T, Vec<Diagnostic>>, line: u32, words: &str) {
    let errors = read.unwrap_err();
    assert!(errors[0].line == Some(line) && errors[0].message.contains(words), "{errors:#?}");
}

#[test]
fn a_cell_file_reads_the_same_however_it_was_saved() {
    let text = "name = \"Prüfzelle\" # 20 °C\n[[carriage]]\nname = \"ARM1\"\nspeed = 300\n";
    for bytes in saved_forms(text) {
        assert_eq!(CellConfig::read("cell.toml", &bytes).unwrap(), *read_cell(text));
    }
    for bytes in saved_forms(&text.replace("speed", "sped")) {
        assert_error(CellConfig::read("cell.toml", &bytes), 4, "unknown key `sped`");
    }
}

#[test]
fn every_key_but_the_names_has_a_default() {
    let cell =
        read_cell("name = \"c\"\n[[carriage]]\nname = \"A\"\n[[carriage]]\nname = \"B\"\n[[table]]\nname = \"T\"\n");
    assert!(cell.is_simulated() && cell.carriages[0].home() != cell.carriages[1].home());
    run(&program("GOTO/500,500,500\n"), "name = \"bare\"\n", "").completes();
    assert_error(CellConfig::read("cell.toml", b"clearance = 5\n"), 1, "`name`");
}

#[test]
fn a_wrong_value_in_a_cell_file_is_named_with_its_line() {
    let carriage = "name = \"c\"\n[[carriage]]\nname = \"A\"\n";
    for (rest, line, words) in [
        ("speed = 0\n", 4, "`carriage[0].speed` must be a number above 0"),
        ("accel = nan\n", 4, "accel"),
        ("speed = \"fast\"\n", 4, "expected a number"),
        ("ram = [0, 0, 0]\n", 4, "not zero"),
        ("home = [1, 2]\n", 4, "length"),
        ("home = [1,5, 2, 3]\n", 4, "too many numbers"),
        ("min = [0, 0, 0]\nmax = [9, -1, 9]\n", 5, "below `min`"),
        ("max = [9, 9, 9]\nhome = [10, 0, 0]\n", 5, "outside"),
        ("driver = \"ipp://host\"\n", 4, "HOST:PORT"),
        ("[[carriage]]\nname = \"a\"\n", 5, "its own name"),
        ("[[carriage]]\nspeed = 5\n", 4, "name"),
        ("[[carriage.sensor]]\nname = \"P\"\ndiameter = -1\n", 6, "diameter"),
        ("rail = \"R\"\n", 4, "needs a `width`"),
        ("width = 300\n", 4, "without a `rail`"),
        ("[[carriage.solid]]\nfollows = \"W\"\nmin = [0, 0, 0]\nmax = [1, 1, 1]\n", 5, "X, Y and Z"),
        ("[[carriage.sensor]]\nname = \"P\"\n[[carriage.sensor.variant]]\ntool = \"Q\"\n", 7, "`tip` or `angles`"),
        ("[[zone]]\nname = \"Z\"\nmin = [0, 0, 0]\nradius = 3\n", 5, "exactly one shape"),
        ("[[zone]]\nname = \"Z\"\nheight = 5\ncontour = [[0, 0], [9, 9], [9, 0], [0, 9]]\n", 7, "cross"),
        ("[[zone]]\nname = \"Z\"\nmin = [0, 0, 0]\nmax = [1, 1, 1]\ntable = \"T\"\n", 8, "no [[table]]"),
        ("[[table]]\nname = \"T\"\nload_radius = 100\n", 4, "load_height"),
    ] {
        assert_error(CellConfig::read("cell.toml", format!("{carriage}{rest}").as_bytes()), line, words);
    }
}

#[test]
fn a_wrong_value_in_a_part_file_is_named_with_its_line() {
    for (text, line, words) in [
        ("seed = 1\nnoise = -0.1\n", 2, "`noise`"),
        ("[feature.A]\nsize = 1\nlobe = 3\n", 3, "unknown key `lobe`"),
        ("[feature.A]\n[feature.a]\n", 2, "given twice"),
        ("\n[pose]\nshift = [0, inf, 0]\n", 3, "`pose.shift`"),
        ("expansion = 11.5\n", 1, "per kelvin"),
    ] {
        assert_error(Part::read("part.toml", text.as_bytes()), line, words);
    }
}

#[test]
fn a_hits_file_reads_the_same_from_any_spreadsheet() {
    let read = |bytes: &[u8]| HitsFile::read("hits.csv", bytes).unwrap();
    let plain = "feature,x,y,z\nBÖRE,1.5,-2,3e1\n";
    for bytes in saved_forms(plain) {
        assert_eq!(read(&bytes), read(plain.as_bytes()));
    }
    for text in [
        "Feature;X;Y;Z\nböre;1,5;-2;30\n;;;\n",
        "\"z\", \"y\", \"x\", \"feature\", note\n30, -2, +1.5, \"BÖRE\", checked\n",
        "feature\tx\ty\tz\t\nBÖRE\t1.5\t-2\t30\t\n\n",
    ] {
        assert_eq!(read(text.as_bytes()), read(plain.as_bytes()), "{text}");
    }
}

#[test]
fn a_wrong_row_in_a_hits_file_is_named_with_its_line() {
    for (text, line, words) in [
        ("", 1, "header"),
        ("A,1,2,3\n", 1, "header"),
        ("feature,x,y,z\nA,1,2,3\n\nA,1,two,3\n", 4, "`y` must be a coordinate, not `two`"),
        ("feature,x,y,z\nA,1,2\n", 2, "`z` is missing"),
        ("feature,x,y,z\nA,1,2,NaN\n", 2, "NaN"),
        ("feature,x,y,z\nA,1,5,2,5,3,5\n", 2, "decimal commas"),
    ] {
        assert_error(HitsFile::read("hits.csv", text.as_bytes()), line, words);
    }
}
