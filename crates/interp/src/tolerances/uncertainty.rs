//! `UNCERTALG`, `CNFRMRUL` and `UNCERTSET` (clause 5.3.7).

use tandem_dmis::statement::{Cnfrmrul, DecisionRule, RuleChoice, UncertaintyAlgorithm, Uncertalg, Uncertset};
use tandem_record::{Code, Name};

use crate::engine::{Context, Definition, Fault, Labelled, Outcome, Sharing};
use crate::language::AsWritten;
use crate::output::Line;

/// The coverage factor for about 95 %, as ISO 14253-1 has it by default.
pub(super) const COVERAGE: f64 = 2.0;

/// What `UNCERTSET/ON` has chosen.
#[derive(Clone, Copy)]
pub(crate) struct Policy {
    /// The standard deviation of one hit; `None` where it is not known or the algorithm is not supported.
    pub(super) sigma: Option<f64>,
    pub(super) rule: Rule,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Rule {
    /// No rule: the limits decide, and the uncertainty is only reported.
    None,
    /// The limits decide.
    Simple,
    /// A guard band of the expanded uncertainty with this coverage factor on both sides of each limit.
    Guarded(f64),
    Unsupported,
}

/// `U()`
struct Algorithm {
    supported: bool,
    /// Stands in for the cell's probing error.
    sigma: Option<f64>,
    line: Line,
}

/// `DR()`
struct NamedRule {
    rule: Rule,
    line: Line,
}

impl Labelled for Algorithm {
    const KIND: &'static str = "U";
}

impl Labelled for NamedRule {
    const KIND: &'static str = "DR";
}

impl Definition for Algorithm {
    fn statement(&self, _: &Name, _: &Context) -> Outcome<Line> {
        Ok(self.line.clone())
    }
}

impl Definition for NamedRule {
    fn statement(&self, _: &Name, _: &Context) -> Outcome<Line> {
        Ok(self.line.clone())
    }
}

/// A name in upper case, without its blanks and punctuation.
fn plain(name: &str) -> String {
    name.chars().filter(char::is_ascii_alphanumeric).collect::<String>().to_ascii_uppercase()
}

fn positive(value: Option<Outcome<f64>>, what: &str) -> Outcome<Option<f64>> {
    match value.transpose()? {
        Some(value) if value <= 0.0 => Err(Fault::bad_value(format!("{what} must be positive"))),
        value => Ok(value),
    }
}

pub(crate) fn define_algorithm(cx: &Context, statement: &Uncertalg) -> Outcome {
    let (supported, sigma) = match &statement.algorithm {
        UncertaintyAlgorithm::Code(code) => (cx.integer(code)? == 1, None),
        UncertaintyAlgorithm::Named { name, parameters, .. } if plain(&cx.text(name)?) == "MONTECARLO" => {
            (true, positive(parameters.first().map(|sigma| cx.length(sigma)), "the probing error")?)
        }
        UncertaintyAlgorithm::Named { .. } => (false, None),
    };
    cx.define(&cx.name(&statement.label)?, Algorithm { supported, sigma, line: cx.evaluated()? })
}

pub(crate) fn define_rule(cx: &Context, statement: &Cnfrmrul) -> Outcome {
    let rule = match &statement.rule {
        DecisionRule::Code(code) => match cx.integer(code)? {
            1 => Rule::Simple,
            2 => Rule::Guarded(COVERAGE),
            _ => Rule::Unsupported,
        },
        DecisionRule::Named { name, parameters } => match plain(&cx.text(name)?).as_str() {
            "SIMPLE" => Rule::Simple,
            "ISO14253" | "ISO142531" | "GUARDBAND" => Rule::Guarded(
                positive(parameters.first().map(|k| cx.real(k)), "the coverage factor")?.unwrap_or(COVERAGE),
            ),
            _ => Rule::Unsupported,
        },
    };
    cx.define(&cx.name(&statement.label)?, NamedRule { rule, line: cx.evaluated()? })
}

pub(crate) fn uncertset(cx: &mut Context, statement: &Uncertset) -> Outcome {
    cx.echo()?;
    let policy = match statement {
        Uncertset::Off => None,
        Uncertset::On { algorithm, rule } => {
            let name = cx.name(algorithm)?;
            let algorithm = cx.get::<Algorithm>(&name)?;
            cx.write(&algorithm.line);
            report_support(cx, ("UA", name), "UNCERTALG", algorithm.supported)?;
            let stated = cx.setup().carriages.iter().filter_map(|carriage| carriage.probing_error).reduce(f64::max);
            let sigma = algorithm.sigma.or(stated).filter(|_| algorithm.supported);
            if sigma.is_none() {
                let fault =
                    Fault::new(Code::Assumed, "no uncertainty can be computed, so no decision rule can prove a result");
                cx.warn_of(fault.help(
                    "use UNCERTALG/ALGOR,1 with probing_error in the cell file, or UNCERTALG/'MONTECARLO',sigma",
                ));
            }
            let rule = match rule {
                RuleChoice::None => Rule::None,
                RuleChoice::Rule(label) => {
                    let name = cx.name(label)?;
                    let named = cx.get::<NamedRule>(&name)?;
                    cx.write(&named.line);
                    report_support(cx, ("DRA", name), "CNFRMRUL", named.rule != Rule::Unsupported)?;
                    named.rule
                }
            };
            Some(Policy { sigma, rule })
        }
    };
    cx.set_modal(|modal| modal.tolerancing.uncertainty = policy);
    Ok(())
}

/// Writes and defines `UA()` or `DRA()`.
fn report_support(cx: &Context, key: (&'static str, Name), major: &'static str, supported: bool) -> Outcome {
    let line = Line::labelled(key.0, &key.1, major).word(if supported { "SUPPORTED" } else { "UNSUPPORTED" });
    cx.write(&line);
    cx.define_key(key, Sharing::Nominal, std::rc::Rc::new(AsWritten(line)))
}
