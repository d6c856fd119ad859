//! Runs every example of docs/expressions.md.

use tandem_expr::Evaluator;

use crate::part::{answer, part};

const MANUAL: &str = include_str!("../../../../docs/expressions.md");

#[test]
fn every_example_gives_what_the_manual_says() {
    let (part, mut wrong, mut count) = (part(), Vec::new(), 0);
    let mut heading = "";
    for line in MANUAL.lines() {
        if !line.starts_with('|') || line.starts_with("| Example |") {
            heading = line;
        }
        let Some(row) = line.strip_prefix("| `").filter(|_| heading.starts_with("| Example |")) else { continue };
        let cells: Vec<&str> = row.split(" |").map(|cell| cell.trim().trim_matches('`')).collect();
        let lenient = heading.contains("Lenient").then(|| (Evaluator::lenient(), cells[2]));
        for (evaluator, want) in [(Evaluator::strict(), cells[1])].into_iter().chain(lenient) {
            let got = answer(evaluator, &part, cells[0]);
            if got != want {
                wrong.push(format!("{} gives {got}, not {want}", cells[0]));
            }
            count += 1;
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
    assert!(count > 100, "only {count} examples were found");
}
