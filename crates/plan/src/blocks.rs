//! Stretches of statements that control enters only at the top and leaves only at the bottom.

use std::ops::RangeInclusive;

use tandem_dmis::{Kind, Program};

/// What ties one statement of a program to another: the ends of a block, a jump and its target, an `INCLUD` and what
/// it brings in.
pub(crate) struct Blocks {
    /// For each statement, the first and the last that it is tied to, itself included.
    ties: Vec<(usize, usize)>,
}

impl Blocks {
    pub(crate) fn of(program: &Program) -> Self {
        let statements = program.statements();
        let mut blocks = Self { ties: (0..statements.len()).map(|at| (at, at)).collect() };
        let mut outermost = 0;
        for (at, statement) in statements.iter().enumerate() {
            if statement.file() == 0 {
                outermost = at;
            } else if matches!(statements[outermost].kind, Kind::Includ { .. }) {
                blocks.tie(outermost, at);
            }
            match (&statement.kind, statement.partner()) {
                (Kind::Dmismn(_) | Kind::Endfil, _) => {}
                // Nothing but GOTO may stand between these two.
                (Kind::Gotarg(_), Some(end)) => (at..=end).for_each(|inner| blocks.tie(at, inner)),
                (_, Some(partner)) => blocks.tie(at, partner),
                _ => {}
            }
            if !matches!(statement.kind, Kind::JumpTarget(_)) {
                jump_targets(program, at).for_each(|target| blocks.tie(at, target));
            }
        }
        blocks
    }

    pub(crate) fn tie(&mut self, one: usize, other: usize) {
        for (at, to) in [(one, other), (other, one)] {
            self.ties[at] = (self.ties[at].0.min(to), self.ties[at].1.max(to));
        }
    }

    /// The least stretch that holds these statements and cuts no tie.
    pub(crate) fn around(&self, first: usize, last: usize) -> RangeInclusive<usize> {
        let (mut low, mut high) = (first, last);
        let (mut below, mut above) = (first, first);
        while low < below || above <= high {
            let at = if low < below {
                below -= 1;
                below
            } else {
                above += 1;
                above - 1
            };
            (low, high) = (low.min(self.ties[at].0), high.max(self.ties[at].1));
        }
        low..=high
    }
}

/// Where a `JUMPTO`, `ERROR`, `RESUME` or `ITERAT` can lead.
pub(crate) fn jump_targets(program: &Program, at: usize) -> impl Iterator<Item = usize> {
    let kind = &program.statements()[at].kind;
    let jumps = matches!(kind, Kind::Jumpto(_) | Kind::Error(_) | Kind::Resume(_) | Kind::Iterat(_));
    let parameters = if jumps { kind.parameters() } else { vec![] };
    parameters.into_iter().filter_map(move |parameter| match parameter {
        tandem_dmis::Parameter::Label(label, _) if label.kind == tandem_dmis::LabelKind::Jump => {
            program.jump_target(at, label.name.fixed()?.as_str())
        }
        _ => None,
    })
}
