//! No text panics, overflows the stack or runs without bound.

use std::sync::LazyLock;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use tandem_expr::{Directive, DispositionRules, Evaluator, Results, WatchCommand};

use crate::part::{answer, part};

#[test]
fn whatever_grows_without_end_meets_a_limit() {
    let double = |start: &str, step: &str| format!("F=FUNCTION((V,N),IF(N<1,V,F({step},N-1)));F({start},60)");
    for text in [
        "F=FUNCTION((N),IF(N<1,1,F(N-1)+F(N-1)));F(60)".to_owned(),
        double("\"ab\"", "V+V"),
        double("1", "ARRAY(V,V)"),
        "F=FUNCTION((V),F(ARRAY(V)));F(1)".to_owned(),
        "F=FUNCTION((V),F(FUNCTION((),V)));F(1)".to_owned(),
        "TUTORELEMENT(2000000000)".to_owned(),
        "FORMAT(\"%999999999d\",1)".to_owned(),
        format!("{}1", "(".repeat(5000)),
        format!("{}1", "-".repeat(5000)),
        format!("V{}=1", ".A".repeat(5000)),
        "1+".repeat(50_000),
    ] {
        assert_eq!(answer(Evaluator::lenient(), &part(), &text), "error[limit]", "{text:.60}");
    }
}

#[test]
fn a_long_chain_needs_no_stack() {
    assert_eq!(answer(Evaluator::strict(), &part(), &format!("{}1", "1+".repeat(30_000))), "30001");
}

fn words(list: &'static str) -> impl Strategy<Value = String> {
    proptest::sample::select(list.split(' ').map(String::from).collect::<Vec<_>>())
}

/// Expressions that parse, so that the evaluator is reached.
fn well_formed() -> impl Strategy<Value = String> {
    let leaves = "0 1 -1 2.5 1e308 2147483647 INT(-2147483648) \"\" \"é%\" \"%d\" \"B1\" B1 P B? {P} DIA PROFILE V F N";
    let functions = "ABS INT STR LEN SUM MAX SORTUP MININDICES UNIT CHR ORD TUTORELEMENT SYSTEMDATE GETSETTING F ARRAY";
    let pairs = "FORMAT LEFT RIGHT MID INDEX EQUAL DOT DIST3D ANGLEBETWEEN AVERAGE";
    let triples = "IF MPOINT MID ELEMENT DELTA DIST2D";
    words(leaves).prop_recursive(5, 40, 3, move |e| {
        let two = || (e.clone(), e.clone());
        prop_oneof![
            (two(), words("+ - * / % ^ == < AND OR")).prop_map(|((a, b), op)| format!("(({a}) {op} ({b}))")),
            (e.clone(), words("X TXYZ HIT RAWHIT ALL SX L MEAS N")).prop_map(|(a, name)| format!("({a}).{name}")),
            (two(), e.clone(), words(", ..")).prop_map(|((a, b), c, sign)| format!("({a})[({b}){sign}({c})]")),
            two().prop_map(|(a, b)| format!("({a})[{b}]")),
            (e.clone(), words(functions)).prop_map(|(a, name)| format!("{name}({a})")),
            (two(), words(pairs)).prop_map(|((a, b), name)| format!("{name}({a},{b})")),
            (two(), e.clone(), words(triples)).prop_map(|((a, b), c, name)| format!("{name}({a},{b},{c})")),
            (two(), e.clone()).prop_map(|((a, b), c)| format!("ARCSEGMENTENDINDEX(PROFILE,{a},{b},{c})")),
        ]
    })
}

fn survives(text: &str) {
    static PART: LazyLock<Results> = LazyLock::new(|| Results::new(part()));
    for mut evaluator in [Evaluator::strict(), Evaluator::lenient()] {
        match evaluator.run(text, &*PART) {
            Ok(evaluation) => assert!(!evaluation.value.to_json().is_null(), "{text} gives no number"),
            Err(error) => assert!(error.caret().ends_with('^')),
        }
    }
    for error in [
        WatchCommand::parse(text).err(),
        Directive::parse(&format!("CHECK {text}")).and_then(Result::err),
        DispositionRules::parse(text).err(),
    ]
    .into_iter()
    .flatten()
    {
        assert!(error.caret().ends_with('^'));
    }
}

proptest! {
    #![proptest_config(Config { cases: 500, rng_seed: RngSeed::Fixed(9), failure_persistence: None, ..Config::default() })]

    #[test]
    fn any_characters_give_a_value_or_a_caret(text in "[ -~\n\réß\u{a0}€]{0,30}") {
        survives(&text);
    }

    #[test]
    fn any_tokens_give_a_value_or_a_caret(tokens in proptest::collection::vec(
        words("( ) [ ] { } , ; . .. = == * ? : - ! 1 \"é\" V B1 HIT IF FUNCTION ARRAY INDICES / AND WHEN DO ALARM SCRAP \n \t"),
        0..14,
    )) {
        survives(&tokens.concat());
    }

    #[test]
    fn any_program_gives_a_value_or_a_caret(value in well_formed(), index in words("1 -3 B1 \"é\" 1e99"), last in well_formed()) {
        survives(&format!("F=FUNCTION((N),N.N+1);V[{index}].A={value};{last}"));
        survives(&last);
    }
}
