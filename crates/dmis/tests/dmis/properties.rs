//! Properties that hold for any input. The seed is fixed; set `PROPTEST_RNG_SEED` and `PROPTEST_CASES` to look further.

use crate::support::{forms, printed, program};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;
use tandem_dmis::{NoFiles, Options, check, decode, format, import, load, load_text, parse_statement};

fn config() -> ProptestConfig {
    let given = ProptestConfig::default();
    let rng_seed = if given.rng_seed == RngSeed::Random { RngSeed::Fixed(22093) } else { given.rng_seed };
    ProptestConfig { rng_seed, failure_persistence: None, ..given }
}

fn number() -> impl Strategy<Value = String> {
    let real = any::<f64>().prop_filter("finite", |value| value.is_finite());
    let leaf = prop_oneof![
        any::<i32>().prop_map(|value| value.to_string()),
        real.prop_map(|value| format!("{value:e}")),
        "[-+]?[0-9]{0,20}\\.[0-9]{1,20}",
        Just("x".to_owned()),
    ];
    leaf.prop_recursive(6, 40, 2, |inner| {
        let operator = select(vec!["+", " - ", "*", "/", "**"]);
        prop_oneof![
            (inner.clone(), operator, inner.clone()).prop_map(|(left, operator, right)| left + operator + &right),
            (inner.clone(), inner.clone()).prop_map(|(left, right)| format!("ord({left}.ge.{right})")),
            inner.clone().prop_map(|inner| format!("( {inner} )")),
            inner.clone().prop_map(|inner| format!("-{inner}")),
            inner.prop_map(|inner| format!("cells[int({inner})]")),
        ]
    })
}

/// A program of forms from anywhere in the standard, with a few bytes changed.
fn mutated_program() -> impl Strategy<Value = Vec<u8>> {
    let lines = prop::collection::vec(select(forms()).prop_map(|(_, form)| format!("{form}\n")), 1..12);
    let pieces = [
        "",
        "$\n",
        "$$",
        "\n",
        "\r",
        "'",
        "(",
        ")",
        ",",
        "[",
        "=",
        "/",
        ":",
        "@",
        "-",
        ".",
        "é",
        "TA",
        "9999999999999999999",
    ];
    let piece = prop_oneof![
        select(pieces.to_vec()).prop_map(|piece| piece.as_bytes().to_vec()),
        prop::collection::vec(any::<u8>(), 1..3)
    ];
    (lines, prop::collection::vec((any::<Index>(), 0..4usize, piece), 0..4)).prop_map(|(lines, edits)| {
        let mut bytes = program(&lines.concat()).into_bytes();
        for (place, removed, inserted) in edits {
            let start = place.index(bytes.len());
            bytes.splice(start..(start + removed).min(bytes.len()), inserted);
        }
        bytes
    })
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn a_printed_expression_parses_to_the_same_tree(expression in number(), text in "[ -~é]{0,12}") {
        let written = format!("WRITE/DID(A),{expression}:9:3,{}", tandem_dmis::quote(&text));
        let kind = parse_statement(&written).unwrap();
        prop_assert_eq!(parse_statement(&kind.to_string()), Ok(kind));
    }

    #[test]
    fn a_mutated_program_is_read_or_refused_with_a_place(bytes in mutated_program()) {
        let loaded = load("a.dmi", bytes.clone(), &NoFiles, &Options::default());
        prop_assert_eq!(loaded.program.is_none(), loaded.diagnostics.iter().any(|diagnostic| diagnostic.is_error()));
        prop_assert!(loaded.diagnostics.iter().all(|diagnostic| diagnostic.line >= Some(1) && diagnostic.column >= Some(1)));
        prop_assert_eq!(check("a.dmi", bytes.clone(), &NoFiles, &Options::default()), loaded.diagnostics);
        for inspection in import("a.dmo", &decode(bytes)).unwrap_or_default() {
            prop_assert!(inspection.document.features.iter().all(|feature| feature.line >= 1));
        }
    }

    #[test]
    fn formatting_is_idempotent_and_keeps_the_statements(bytes in mutated_program()) {
        let text = decode(bytes);
        if let Ok(once) = format("a.dmi", &text) {
            prop_assert_eq!(format("a.dmi", &once), Ok(once.clone()));
            if let Some(program) = load_text(&text).program {
                prop_assert_eq!(load_text(&once).program.as_ref().map(printed), Some(printed(&program)));
            }
        }
    }
}
