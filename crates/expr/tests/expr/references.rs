//! References beyond the manual's examples, and what their mistakes say.

use tandem_expr::{Evaluator, Results};
use tandem_record::Placement;

use crate::part::{answer, part};

fn strict(text: &str) -> String {
    answer(Evaluator::strict(), &part(), text)
}

fn complaint(text: &str) -> String {
    format!("{:#}", Evaluator::strict().run(text, &Results::new(&part())).unwrap_err())
}

#[test]
fn features_of_other_coordinate_systems_are_read_in_the_last_one() {
    let mut document = part();
    document.features.truncate(2);
    document.features[0].frame = Some(Placement { origin: [0.0; 3], x: [1.0, 0.0, 0.0], z: [0.0, 0.0, 1.0] });
    document.features[1].frame = Some(Placement { origin: [4.0, 0.0, 0.0], x: [0.0, 1.0, 0.0], z: [0.0, 0.0, 1.0] });
    let read = |text| answer(Evaluator::strict(), &document, text);
    assert_eq!(read("ROUND(ARRAY(B1.X,B1.Y,B1.HIT[2].X,B1.TY)*1e6)/1e6"), "(0, -6, 4, -6)");
    assert_eq!(read("B2.X"), "50.03");
}

#[test]
fn a_star_multiplies_wherever_an_operand_follows() {
    assert_eq!(strict("B=3; B*2+B*.5+B * (1)+B*-1+B1.D*B"), "31.5");
    assert_eq!(strict("LEN(B*)+LEN(*E)"), "4");
    assert_eq!(strict("2**3"), "error[syntax]");
    assert!(complaint("1 +* 2").starts_with("expected a value, found `*`"));
}

#[test]
fn a_tolerance_may_share_its_feature_s_label() {
    let mut document = part();
    document.characteristics[0].label = "B2".into();
    let read = |text| answer(Evaluator::strict(), &document, text);
    assert_eq!(read("ARRAY(B2.D,B2.D.PTOL,B2.NOM)"), "(12.02, 0.01, 12)");
}

#[test]
fn a_coordinate_tolerance_has_limits_only_on_its_own_axis() {
    let mut document = part();
    (document.characteristics[0].kind, document.characteristics[0].qualifiers) =
        ("CORTOL".into(), vec!["YAXIS".into()]);
    let read = |text| answer(Evaluator::strict(), &document, text);
    assert_eq!((read("DIA.Y.PTOL"), read("DIA.X.PTOL")), ("0.01".into(), "error[undefined]".into()));
}

#[test]
fn a_mistake_says_what_was_meant() {
    assert!(complaint("PROFLE.X").contains("did you mean PROFILE?"));
    assert!(complaint("SQTR(4)").contains("did you mean SQRT?"));
    assert!(complaint("B1.NUMHIST").contains("did you mean NUMHITS?"));
    assert!(complaint("TOP.D").starts_with("the PLANE TOP has no .D"));
    assert!(complaint("B1.HIT[5].X").starts_with("the hits of B1 run from 1 to 4; there is no 5"));
    assert!(complaint("B1.RAWHIT[1].X").starts_with("only the surface points"));
    assert!(complaint("GETTEXT(1,2,3)").contains("PC-DMIS's own editor"));
    assert_eq!(complaint("\"ü\"+LEFT(1)"), "LEFT takes 2 arguments, not 1\n    \"ü\"+LEFT(1)\n        ^^^^^^^");
}

#[test]
fn a_mistake_in_a_function_points_into_the_line_that_defined_it() {
    let (mut evaluator, document) = (Evaluator::strict(), part());
    evaluator.run("INVERSE=FUNCTION((N),1/N)", &Results::new(&document)).unwrap();
    let error = evaluator.run("INVERSE(0)", &Results::new(&document)).unwrap_err();
    assert_eq!(&error.text[error.span.clone()], "1/N");
}

#[test]
fn a_lenient_evaluation_warns_once_for_each_place() {
    let evaluation = Evaluator::lenient().run("B9.HIT[1].X+LN(0)+1", &Results::new(&part())).unwrap();
    let columns: Vec<_> = evaluation.warnings.iter().map(|warning| warning.column()).collect();
    assert_eq!((evaluation.value.to_string(), columns), ("1".into(), vec![1, 13]));
}
