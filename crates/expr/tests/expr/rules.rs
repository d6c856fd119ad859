//! Watch rules and disposition rules.

use tandem_expr::{
    Action, Directive, Disposition, DispositionRules, Mistake, Results, Source, Value, Watch, WatchCommand,
};

use crate::part::part;

/// One live value, `T`.
struct Reading(f64);

impl Source for Reading {
    fn variable(&self, name: &str) -> Result<Option<Value>, Mistake> {
        Ok((name == "T").then(|| self.0.into()))
    }
}

fn watching(rules: &[&str]) -> Watch<usize> {
    let mut watch = Watch::default();
    for (place, rule) in rules.iter().enumerate() {
        let Some(Ok(Directive::Watch(command))) = Directive::parse(rule) else { panic!("{rule}") };
        watch.apply(command, place).unwrap();
    }
    watch
}

const READINGS: [f64; 6] = [20.0, 25.0, 26.0, 20.0, 27.0, 20.0];

/// How many actions each of the readings brings.
fn firings(rules: &[&str]) -> [usize; 6] {
    let mut watch = watching(rules);
    READINGS.map(|reading| watch.look(&Reading(reading)).len())
}

fn overrides(rules: &[&str]) -> [f64; 6] {
    let mut watch = watching(rules);
    READINGS.map(|reading| {
        watch.look(&Reading(reading));
        watch.feed_override().unwrap_or(1.0)
    })
}

#[test]
fn each_keyword_acts_at_its_own_times() {
    assert_eq!(firings(&["WHEN T>22 DO PAUSE"]), [0, 1, 0, 0, 0, 0]);
    assert_eq!(firings(&["WHENEVER T>22 DO PAUSE"]), [0, 1, 1, 0, 1, 0]);
    assert_eq!(firings(&["every t>22 do pause"]), [0, 1, 0, 0, 1, 0]);
    assert_eq!(firings(&["FROM T>22 DO PAUSE"]), [0, 1, 1, 1, 1, 1]);
    assert_eq!(firings(&["WHENEVER T>22 DO ALARM(\"warm\")"]), [0, 1, 0, 0, 1, 0]);
}

#[test]
fn an_override_holds_while_its_rule_acts_and_the_slowest_wins() {
    assert_eq!(overrides(&["WHENEVER T>22 DO OVERRIDE(T*2)"]), [1.0, 0.5, 0.52, 1.0, 0.54, 1.0]);
    assert_eq!(
        overrides(&["WHEN T>22 DO OVERRIDE(40)", "WHENEVER T>25 DO OVERRIDE(10)"]),
        [1.0, 0.4, 0.1, 0.4, 0.1, 0.4]
    );
}

#[test]
fn a_rule_is_cancelled_or_replaced_by_its_id() {
    assert_eq!(firings(&["ID=3 FROM 1 DO PAUSE", "CANCEL(3)"]), [0; 6]);
    assert_eq!(firings(&["ID=3 FROM 1 DO PAUSE", "ID=3 WHEN 1 DO PAUSE"]), [1, 0, 0, 0, 0, 0]);
    assert_eq!(firings(&["WHEN T>25 DO CANCEL(3)", "ID=3 FROM 1 DO PAUSE"]), [1, 1, 0, 0, 0, 0]);
}

#[test]
fn an_alarm_s_number_and_text_are_expressions() {
    let fired = watching(&["WHEN MAX(T,0)>22 DO ALARM(70,\"DO, (\"+T) PAUSE"]).look(&Reading(23.5));
    let actions: Vec<_> = fired.into_iter().map(|firing| firing.outcome.unwrap()).collect();
    assert_eq!(actions, [Action::Alarm { number: Some(70), text: "DO, (23.5".into(), pauses: true }]);
}

#[test]
fn a_value_that_is_not_there_yet_waits_but_a_mistake_ends_the_rule() {
    let mut watch = watching(&["WHENEVER B2.D>12 DO PAUSE", "WHENEVER U>22 DO PAUSE"]);
    let fired = watch.look(&Reading(20.0));
    assert_eq!(fired.iter().map(|firing| (firing.origin, firing.outcome.is_err())).collect::<Vec<_>>(), [(1, true)]);
    assert_eq!(watch.unanswered().count(), 1);
    assert_eq!((watch.look(&Results::new(part())).len(), watch.unanswered().count()), (1, 0));
}

#[test]
fn a_malformed_rule_is_refused_at_its_fault() {
    for (rule, column) in [("WHEN T=1 DO PAUSE", 6), ("WHEN T>1", 9), ("WHEN T>1 DO STOP", 13), ("ID=1.5 WHEN", 4)] {
        assert_eq!(WatchCommand::parse(rule).unwrap_err().column(), column, "{rule}");
    }
}

#[test]
fn another_vendor_s_command_is_no_directive() {
    for text in ["IDENTIFY", "CHECK AIR", "LETTER=A", "FROM HOME", "CANCEL"] {
        assert!(Directive::parse(text).is_none(), "{text}");
    }
}

#[test]
fn the_first_disposition_that_holds_decides() {
    let text = "$$ bores\r\nLET OVER=B2.D-12.01\r\n\r\nSCRAP IF OVER>0.1\r\nrework if(OVER>0)\r\nACCEPT\r\n";
    let decision = DispositionRules::parse(text).unwrap().decide(&Results::new(&part())).unwrap().unwrap();
    assert_eq!((decision.disposition, decision.line, &*decision.rule), (Disposition::Rework, 5, "rework if(OVER>0)"));
}

#[test]
fn a_mistake_in_a_disposition_rule_never_falls_through_to_accept() {
    let rules = DispositionRules::parse("REWORK IF 0\nSCRAP IF B7.D>1\nACCEPT").unwrap();
    let error = rules.decide(&Results::new(&part())).unwrap_err();
    assert_eq!((error.line(), error.column()), (2, 10));
    for (text, line) in [("ACCEPT\nSCRAP IF 1", 2), ("KEEP IF 1", 1), ("\nSCRAP B1.D>1", 2), ("SCRAP IF B1.D=1", 1)] {
        assert_eq!(DispositionRules::parse(text).unwrap_err().line(), line, "{text}");
    }
}
