//! The examples of docs/carriages.md and docs/cell.md do what those pages say.

use std::fmt::Write;

use tandem_cell::{CellConfig, HitsFile, Part};
use tandem_record::SpanKind;

use crate::rig::run;

/// The language and the text of each code block of a page.
fn blocks(page: &str) -> Vec<(String, String)> {
    let text = std::fs::read_to_string(format!("{}/../../docs/{page}", env!("CARGO_MANIFEST_DIR"))).unwrap();
    let block = |block: &str| block.split_once('\n').map(|(language, body)| (language.to_owned(), body.to_owned()));
    text.split("```").skip(1).step_by(2).filter_map(block).collect()
}

/// What a job did, in the form that the page shows it.
fn summary(program: &str, cell: &str, part: &str) -> String {
    let (document, mut text) = (run(program, cell, part).document, String::new());
    for span in document.timeline.iter().filter(|span| span.kind == SpanKind::Wait) {
        let reason = span.reason.as_deref().unwrap_or_default();
        if !["join", "delay"].contains(&reason) {
            writeln!(text, "{} waits {:.1} s: {reason}", span.device, span.end - span.start).unwrap();
        }
    }
    for diagnostic in &document.diagnostics {
        writeln!(text, "{} ({}): {}", diagnostic.severity, diagnostic.code, diagnostic.message).unwrap();
    }
    text + &format!("{} after {:.1} s\n", document.state, document.cycle_time)
}

#[test]
fn each_example_of_the_carriages_page_has_the_outcome_that_it_shows() {
    let mut blocks = blocks("carriages.md").into_iter();
    let (base_cell, head) = (blocks.next().unwrap().1, blocks.next().unwrap().1);
    let (mut cell, mut part, mut body) = (String::new(), String::new(), String::new());
    let (mut count, mut wrong) = (0, String::new());
    for (language, text) in blocks {
        match &*language {
            "toml" if text.starts_with("# part file") => part = text,
            "toml" => cell = text,
            "dmis" => body = text,
            "text" => {
                let [cell, part, body] = [&mut cell, &mut part, &mut body].map(std::mem::take);
                let found = summary(&format!("{head}{body}ENDFIL\n"), &format!("{base_cell}{cell}"), &part);
                if found != text {
                    writeln!(wrong, "{body}gives\n{found}").unwrap();
                }
                count += 1;
            }
            _ => {}
        }
    }
    assert!(count >= 10 && body.is_empty() && wrong.is_empty(), "{wrong}");
}

#[test]
fn the_files_of_the_cell_page_can_be_read() {
    let [(_, cell), (_, solid), (_, part), (_, hits)] = &blocks("cell.md")[..] else {
        panic!("the page has four files")
    };
    assert_eq!(crate::rig::read_cell(solid).carriages[0].solids.len(), 1);
    assert_eq!(CellConfig::read("cell.toml", cell.as_bytes()).unwrap().zones.len(), 3);
    assert_eq!(Part::read("part.toml", part.as_bytes()).unwrap().inputs.len(), 1);
    HitsFile::read("hits.csv", hits.as_bytes()).unwrap();
}
