//! The characterization file (5.5).

use super::ebnf::{Grammar, production, symbol};
use super::{majors, reading_limits, rows_of};
use crate::expr::BinaryOp;
use crate::function::Function;
use crate::statement::Major;
use crate::support::{ERROR_CODES, Level};

/// The statements that reach the output file in the form in which they were read, with values for their expressions.
const ECHOED: &[Major] = {
    use Major::*;
    &[
        Algdef, Bound, Call, Close, Cmpntgrp, Cnfrmrul, Const, Crgdef, Croscl, Datdef, Datset, Dattrgdef, Decpl, Dmehw,
        Dmesw, Dmis, Dmismd, Dmismn, Equate, Error, Feat, Filnam, Geoalg, Geom, Group, Keychar, Locate, Matdef, Open,
        Output, Prcomp, Psthru, Recall, Resume, Rotab, Rotate, Rotdef, Rotset, Simreqt, Snsdef, Snsgrp, Snslct, Tecomp,
        Text, Tol, Trans, Uncertalg, Uncertset, Units, Wkplan, Xtract,
    ]
};

/// The text of Tandem's characterization file.
pub fn characterization_file() -> String {
    let mut grammar = Grammar::default();
    let statements: String = majors().into_iter().map(|major| described(major, &mut grammar)).collect();
    let errors: String =
        ERROR_CODES.iter().map(|(code, meaning)| format!("  {code},{}\n", crate::quote(meaning))).collect();
    let limits = reading_limits().map(|(what, most)| format!("$$ {what}: {most}\n")).concat();
    let operators: Vec<_> = BinaryOp::ALL.iter().map(|operator| format!("'{}'", operator.symbol())).collect();
    let functions: Vec<_> = Function::ALL.iter().map(|function| function.word().to_owned()).collect();
    let echoed: Vec<_> = ECHOED.iter().map(|&major| symbol(major)).collect();
    [
        ("@version@", env!("CARGO_PKG_VERSION").to_owned()),
        ("@statements@", production("dmisStatement", &statement_list()).replace("  | (*", "  (* |") + &statements),
        ("@parts@", grammar.parts() + &production("operator", &operators) + &production("functionName", &functions)),
        ("@errors@", format!("ERROR/CODE,{}\n{errors}", ERROR_CODES.len())),
        ("@limits@", limits),
        ("@echoed@", production("echoedStatement", &echoed)),
    ]
    .into_iter()
    .fold(include_str!("characterization.txt").replace("\r\n", "\n"), |file, (mark, text)| {
        file.replace(mark, text.trim_end())
    })
}

fn is_refused(major: Major) -> bool {
    rows_of(major).any(|row| row.level == Level::Refused && row.words.is_empty())
}

fn statement_list() -> Vec<String> {
    let entries = majors().into_iter().map(|major| match major {
        _ if is_refused(major) => format!("(* {} NOT SUPPORTED *)", symbol(major)),
        Major::Pause | Major::Scan | Major::Scnpln | Major::Gecomp => format!("{} (* EXTENSION *)", symbol(major)),
        _ if rows_of(major).next().is_some() => format!("{} (* PART *)", symbol(major)),
        _ => format!("{} (* FULL *)", symbol(major)),
    });
    std::iter::once("jumpStm (* FULL *)".to_owned()).chain(entries).collect()
}

fn described(major: Major, grammar: &mut Grammar) -> String {
    let notes = rows_of(major).map(|row| {
        let level = match row.level {
            Level::Partly => "IN PART",
            Level::Recorded => "RECORDED ONLY",
            Level::Refused => "NOT SUPPORTED",
        };
        format!("(* {} {level}: {} *)\n", row.title(), row.reason)
    });
    let production = grammar.statement(major);
    notes.collect::<String>() + &if is_refused(major) { format!("(*\n{production}*)\n") } else { production }
}
