//! What the nominal run did not execute, and so is not verified.

use tandem_cell::NominalRun;
use tandem_dmis::{Kind, Program};
use tandem_record::{Code, Diagnostic};

/// A warning for each stretch of statements that was never reached.
pub(super) fn not_verified(program: &Program, run: &NominalRun) -> Vec<Diagnostic> {
    let statements = program.statements();
    let mut reached = vec![false; statements.len()];
    run.steps.iter().for_each(|step| reached[step.statement] = true);
    run.routine_statements.iter().for_each(|&statement| reached[statement] = true);
    let mut stretches: Vec<(usize, usize)> = vec![];
    let (mut at, mut is_open) = (0, false);
    while let Some(statement) = statements.get(at) {
        match (&statement.kind, statement.partner()) {
            // An automatic measurement passes over the touches that are written for it.
            (kind, Some(end))
                if (kind.opens_measurement() || matches!(kind, Kind::Gotarg(_)))
                    && reached[at]
                    && !reached[at + 1..end].contains(&true) =>
            {
                (at, is_open) = (end, false);
            }
            (kind, _) if is_structure(kind) => is_open &= !reached[at],
            _ if reached[at] => is_open = false,
            _ => {
                match stretches.last_mut().filter(|last| is_open && statements[last.0].file() == statement.file()) {
                    Some(last) => last.1 = at,
                    None => stretches.push((at, at)),
                }
                is_open = true;
            }
        }
        at += 1;
    }
    let warning = |(first, last): (usize, usize)| {
        let (from, to) = (statements[first].line, statements[last].line);
        let lines = if from == to { format!("line {from} is") } else { format!("lines {from} to {to} are") };
        Diagnostic::warning(Code::Assumed, format!("{lines} not verified: the nominal run does not get there"))
            .at(program.file_name(&statements[first]), from)
    };
    stretches.into_iter().map(warning).collect()
}

/// Statements that only mark where a branch begins or ends; control can pass them without executing them.
fn is_structure(kind: &Kind) -> bool {
    matches!(
        kind,
        Kind::Else
            | Kind::Endif
            | Kind::Case(_)
            | Kind::Dftcas
            | Kind::Endcas
            | Kind::Endsel
            | Kind::Enddo
            | Kind::Macro(_)
            | Kind::Endmac
            | Kind::Crslct(_)
            | Kind::JumpTarget(_)
            | Kind::Verbatim(_)
            | Kind::Dmismd(_)
            | Kind::Extfil { .. }
            | Kind::Endxtn
            | Kind::Endfil
    )
}
