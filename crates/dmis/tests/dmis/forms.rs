//! Every input form of clause 6.

use crate::support::{DECLARATIONS, forms, program};
use std::collections::BTreeSet;
use tandem_dmis::statement::{Goto, Parameter, Quantity, System};
use tandem_dmis::{Expr, Function, Kind, Major, load_text, parse_statement};
use tandem_record::Code;

#[test]
fn every_form_prints_as_it_is_written() {
    for (section, form) in forms() {
        assert_eq!(parse_statement(form).map(|kind| kind.to_string()), Ok(form.to_owned()), "6.{section}");
    }
}

#[test]
fn every_form_passes_the_checks_of_types_and_forms() {
    for (section, form) in forms() {
        let line = Some(DECLARATIONS.lines().count() as u32 + 2);
        let faults = load_text(&program(&format!("{form}\n"))).diagnostics.into_iter().filter(|fault| {
            // Alone, a statement lacks its labels and the rest of its block.
            let about_context = [" has no ", "only one DMISMN"].iter().any(|text| fault.message.contains(text));
            fault.line == line && matches!(fault.code, Code::Syntax | Code::Type | Code::Value) && !about_context
        });
        assert_eq!(faults.collect::<Vec<_>>(), [], "6.{section}: {form}");
    }
}

#[test]
fn the_forms_cover_every_section_statement_and_function() {
    let sections: BTreeSet<u32> = forms().iter().filter_map(|(section, _)| section.parse().ok()).collect();
    // ENDAT is only ever output.
    assert_eq!((1..=226).filter(|section| !sections.contains(section)).collect::<Vec<_>>(), [55]);
    let majors: Vec<_> = forms().iter().map(|(_, form)| parse_statement(form).unwrap().major()).collect();
    assert_eq!(Major::ALL.iter().filter(|major| !majors.contains(major)).collect::<Vec<_>>(), [&Major::Pause]);
    for function in Function::ALL {
        assert!(forms().iter().any(|(_, form)| form.contains(&format!("{}(", function.word()))), "{function:?}");
    }
}

#[test]
fn any_value_may_be_an_expression() {
    for (_, form) in forms().into_iter().filter(|(section, _)| !["39", "51", "52", "101"].contains(section)) {
        let kind = parse_statement(form).unwrap();
        let with_expressions = kind.print_with(|parameter| {
            Ok::<_, ()>(match parameter {
                Parameter::Value(_, number @ (Expr::Integer(_) | Expr::Real(..))) => Some(format!("1*({number})")),
                Parameter::Value(_, text @ Expr::Text(_)) => Some(format!("TRIM({text})")),
                _ => None,
            })
        });
        let text = with_expressions.unwrap();
        assert_eq!(parse_statement(&text).map(|kind| kind.to_string()), Ok(text.clone()));
    }
}

#[test]
fn parameters_are_numbered_from_the_slash_and_know_their_quantity() {
    let kind = parse_statement("F(A)=FEAT/CONE,INNER,POL,10,45,2,0,0,1,90").unwrap();
    let quantity = |ordinal: usize| match kind.parameters()[ordinal - 1] {
        Parameter::Value(quantity, _) => Some(quantity),
        _ => None,
    };
    assert_eq!(kind.parameters()[1], Parameter::Word("INNER"));
    let (length, angle) = (Some(Quantity::Length), Some(Quantity::Angle));
    assert_eq!([3, 4, 5, 6, 7, 10].map(quantity), [None, length, angle, length, Some(Quantity::Component), angle]);
    assert_eq!(kind.target().unwrap().to_string(), "F(A)");
}

#[test]
fn numbers_are_read_exactly() {
    for number in ["0.1", "-123.456789", "+.5", "7.", "1e-3", "1.E2", "0.30000000000000004", "123456789012345678901234"]
    {
        let Kind::Goto(goto) = parse_statement(&format!("GOTO/{number},0,0")).unwrap() else { panic!() };
        let Goto::To { to, .. } = *goto else { panic!() };
        assert_eq!((to.point.system, to.point.coordinates[0].number()), (System::Cartesian, number.parse().ok()));
    }
}

#[test]
fn operators_bind_as_table_7_says() {
    fn grouped(expr: &Expr) -> String {
        match expr {
            Expr::Binary(operator, sides) => {
                format!("({}{}{})", grouped(&sides[0]), operator.symbol(), grouped(&sides[1]))
            }
            Expr::Unary(operator, operand) => format!("({}{})", operator.symbol(), grouped(operand)),
            other => other.to_string(),
        }
    }
    for (written, meant) in [
        ("1+2*3**4", "(1+(2*(3**4)))"),
        ("2**3**2", "((2**3)**2)"),
        ("9-4-3", "((9-4)-3)"),
        ("-X**2", "((-X)**2)"),
        ("2**-X", "(2**(-X))"),
        ("A.OR.B.AND..NOT.C", "((A.OR.B).AND.(.NOT.C))"),
        ("1.eq.1.and.2.5.lt.X+1", "((1.EQ.1).AND.(2.5.LT.(X+1)))"),
    ] {
        let Kind::Assign { value, .. } = parse_statement(&format!("X=ASSIGN/{written}")).unwrap() else { panic!() };
        assert_eq!(grouped(&value), meant);
    }
}
