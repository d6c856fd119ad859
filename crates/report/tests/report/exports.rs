use std::{collections::HashMap, process::Command};

use serde_json::{Value, json};
use tandem_record::{Document, JobState};
use tandem_report::Format;

use crate::sample::{annex, bore, export, export_with};

fn rows(document: &Document) -> Vec<HashMap<String, String>> {
    let text = export(document, Format::Csv);
    csv::Reader::from_reader(text.as_bytes()).deserialize().map(Result::unwrap).collect()
}

#[test]
fn csv_keeps_numbers_as_numbers_and_text_as_text() {
    let rows = rows(&bore());
    let column = |name: &str| rows.iter().map(|row| row[name].as_str()).collect::<Vec<_>>();
    assert_eq!(column("characteristic"), ["DIA", "TP", "'-A"]);
    assert_eq!(column("deviation"), ["-0.02", "0.2", ""]);
    assert_eq!(column("status"), ["in", "out", "undecided"]);
    assert_eq!(column("unit"), ["mm", "mm", "deg"]);
    assert_eq!(rows[1]["type"], "POS 2D MMC");
    assert_eq!(rows[0]["serial"], "'=1+1<b>&'\"\r\nK0001/1 9\u{f};'@Ü");
    assert_eq!((&*rows[0]["source"], &*rows[0]["time"]), ("simulated", "2025-03-21T14:05:09Z"));
}

#[test]
fn a_plain_number_is_not_called_a_length() {
    let mut document = bore();
    document.characteristics[0].qualifiers = vec!["NUMBER".into()];
    assert_eq!(rows(&document)[0]["unit"], "");
    assert!(!export(&document, Format::Dfq).contains("K2142/1 "));
    assert!(export(&document, Format::Qif).contains(r#"<Value unitName="number">19.98</Value>"#));
}

#[test]
fn a_time_from_an_imported_file_gets_no_zone() {
    let mut document = bore();
    document.header.measured_at = Some("2019-07-30T06:00:00".to_owned());
    assert_eq!(rows(&document)[0]["time"], "2019-07-30T06:00:00");
}

#[test]
fn html_stands_alone_and_says_what_kind_of_result_it_is() {
    let mut document = bore();
    document.state = JobState::Aborted;
    let page = export(&document, Format::Html);
    for expected in ["✕ Fail", "1 in, 1 out, 1 undecided", "19.9800", "=1+1&lt;b&gt;&amp;", "Simulated", "is aborted"]
    {
        assert!(page.contains(expected), "{expected}");
    }
    for unwanted in ["<b>", "<script", "src=", "href=", "url("] {
        assert!(!page.contains(unwanted), "{unwanted}");
    }
}

#[test]
fn json_and_dmis_output_are_the_record_itself() {
    assert_eq!(serde_json::from_str::<Document>(&export(&bore(), Format::Json)).unwrap(), bore());
    assert_eq!(export(&bore(), Format::Dmo), "ENDFIL\r\n");
}

#[test]
fn every_report_names_the_standard() {
    for (format, expected) in [
        (Format::Json, r#""standard":"asme""#),
        (Format::Csv, ",status,standard\r\n"),
        (Format::Csv, ",out,asme\r\n"),
        (Format::Html, "<dt>Standard</dt><dd>asme</dd>"),
        (Format::Dfq, "K1900/1 standard asme\r\n"),
        (Format::Qif, r#"name="Standard" value="asme""#),
        (Format::Qif, "<Designator>Y14.5</Designator>"),
    ] {
        assert!(export_with(&bore(), &annex(), format).contains(expected), "{expected}");
    }
}

#[test]
fn details_are_fields_of_their_characteristic_and_rows_of_the_html_report() {
    let (mut expected, details) = (json!(bore()), json!(annex().details[&1]));
    expected["standard"] = json!("asme");
    expected["characteristics"][1]["components"] = details["components"].clone();
    expected["characteristics"][1]["members"] = details["members"].clone();
    assert_eq!(export_with(&bore(), &annex(), Format::Json).parse::<Value>().unwrap(), expected);

    let page = export_with(&bore(), &annex(), Format::Html);
    let row = page.split("<tr").find(|row| row.contains("H&lt;2&gt;")).unwrap();
    assert!(["member out", "0.1300", "0.0600", "-0.0800"].iter().all(|text| row.contains(text)), "{row}");
    assert!(page.contains("Off in X") && !export(&bore(), Format::Html).contains("Off in X"));
}

#[test]
fn dfq_keeps_an_overlong_lot_whole_in_the_remark() {
    let file = export(&bore(), Format::Dfq);
    assert!(
        file.contains("K0006/1 a lot with a l\r\nK0009/1 simulated, completed, job 41, lot a lot with a long name\r\n")
    );
}

#[test]
fn dfq_is_read_back_by_aqdefreader() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("job.dfq");
    std::fs::write(&path, export_with(&bore(), &annex(), Format::Dfq)).unwrap();
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/report/read_dfq.py");
    let run = Command::new("python3").arg(script).arg(&path).output().expect("python3 is needed");
    assert!(run.status.success(), "{}\ntests/run installs aqdefreader", String::from_utf8_lossy(&run.stderr));

    let read: Value = serde_json::from_slice(&run.stdout).unwrap();
    let time = "2025-03-21T14:05:09";
    let expected = json!([
        {"name": "DIA BORE", "unit": "mm", "limits": [20.0, 19.95, 20.05], "kinds": [1, 1], "values": [[19.98, 0, time]]},
        {"name": "TP BORE", "unit": "mm", "limits": [0.0, 0.0, 0.13], "kinds": [2, 1], "values": [[0.2, 0, time]]},
        {"name": "-A BORE", "unit": "deg", "limits": [30.0, 29.0, 31.0], "kinds": [1, 1], "values": [[0.0, 255, time]]},
    ]);
    assert_eq!(read, json!({"part": "bracket", "characteristics": expected}));
}
