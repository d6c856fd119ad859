//! Cuts a program into its outermost statements and blocks, and finds those that cannot be unrolled.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::ops::{Range, RangeInclusive};

use tandem_cell::NominalRun;
use tandem_dmis::statement::{Audience, Call, Crslct};
use tandem_dmis::{Expr, Function, Kind, LabelName, Major, Parameter, Program, Variable};
use tandem_interp::{CarriageMode, Lane};

use super::roles::{Role, role};
use crate::blocks::Blocks;

/// An outermost statement, or a block with all that is in it.
pub(super) struct Unit {
    pub(super) statements: RangeInclusive<usize>,
    /// Its part of the nominal run.
    pub(super) steps: Range<usize>,
    /// Its statements and those of every macro that it may call.
    pub(super) reach: BTreeSet<usize>,
    /// Why it must stay as it is written, if it must.
    pub(super) kept: Option<&'static str>,
    /// Whether a real run may differ from the nominal one in it.
    pub(super) is_unsure: bool,
}

const MEASURED: &str = "it depends on measured values or on the world outside the program";
const FEEDS: &str = "a stretch that is left as it is needs its variables";
const COORDINATED: &str = "its carriages are synchronised, or have coordinate systems of their own";

pub(super) fn units(program: &Program, run: &NominalRun) -> Vec<Unit> {
    let (mut blocks, statements) = (Blocks::of(program), program.statements());
    let outermost = outermost_steps(run);
    let coordinated = coordinated_phases(program, run, &outermost);
    coordinated.iter().for_each(|phase| phase.clone().for_each(|inner| blocks.tie(*phase.start(), inner)));
    let end =
        statements.iter().position(|s| s.file() == 0 && matches!(s.kind, Kind::Endfil)).unwrap_or(statements.len());
    let macros = macros_by_name(program);
    let (mut units, mut next, mut step) = (vec![], 0, 0);
    while next < end {
        let range = next..=(*blocks.around(next, next).end()).min(end - 1);
        let first = step;
        step += outermost[step..].iter().take_while(|statement| *statement <= range.end()).count();
        let is_coordinated = coordinated.iter().any(|phase| range.contains(phase.start()));
        let is_definition = matches!(statements[next].kind, Kind::Macro(_));
        let mut reach = if is_definition { BTreeSet::new() } else { reach(program, &macros, range.clone()) };
        reach.extend(run.steps[first..step].iter().map(|step| step.statement).filter(|_| !is_definition));
        next = range.end() + 1;
        let kept = is_coordinated.then_some(COORDINATED);
        units.push(Unit { statements: range, steps: first..step, reach, kept, is_unsure: false });
    }
    follow_variables(program, run, &mut units);
    units
}

/// For each step, the statement of the main unit that it is executed under.
fn outermost_steps(run: &NominalRun) -> Vec<usize> {
    let (mut common_depth, mut outermost) = (0, 0);
    let steps = run.steps.iter().map(|step| {
        if step.lane == Lane::Common {
            common_depth = step.depth;
        }
        if common_depth + step.depth == 0 {
            outermost = step.statement;
        }
        outermost
    });
    steps.collect()
}

/// The phases whose sections cannot be taken apart.
fn coordinated_phases(program: &Program, run: &NominalRun, outermost: &[usize]) -> Vec<RangeInclusive<usize>> {
    let phases = run.stages.iter().filter(|stage| stage.mode.is_some()).filter_map(|stage| {
        let (inside, last) = (stage.acts.first()?.step, stage.acts.last()?.step);
        let first = run.steps[..=inside].iter().rposition(|step| step.lane == Lane::Common)?;
        let stands_apart = run.steps[first + 1..=last].iter().any(|step| {
            let kind = &program.statements()[step.statement].kind;
            matches!(role(kind), Role::Barrier(_)) || is_opaque(kind)
        });
        let selects = |at: &usize| matches!(program.statements()[*at].kind, Kind::Crslct(Crslct::Carriage(_)));
        let end = Some(outermost[last] + 1).filter(|at| *at < program.statements().len() && selects(at));
        (stands_apart || stage.mode == Some(CarriageMode::Synchronous))
            .then(|| outermost[first]..=end.unwrap_or(outermost[last]))
    });
    phases.collect()
}

fn macros_by_name(program: &Program) -> HashMap<&str, Vec<RangeInclusive<usize>>> {
    let mut macros: HashMap<_, Vec<_>> = HashMap::new();
    for (at, statement) in program.statements().iter().enumerate() {
        if let (Kind::Macro(definition), Some(end)) = (&statement.kind, statement.partner()) {
            macros.entry(definition.label.name.fixed().map_or("", |name| name.as_str())).or_default().push(at..=end);
        }
    }
    macros
}

fn reach(
    program: &Program,
    macros: &HashMap<&str, Vec<RangeInclusive<usize>>>,
    own: RangeInclusive<usize>,
) -> BTreeSet<usize> {
    let (mut reach, mut pending) = (BTreeSet::new(), vec![own]);
    while let Some(range) = pending.pop() {
        for at in range.filter(|&at| reach.insert(at)) {
            if let Kind::Call(call) = &program.statements()[at].kind
                && let Call::Macro { label, .. } | Call::ExternalMacro { label, .. } = &**call
            {
                let named =
                    macros.iter().filter(|(name, _)| label.name.fixed().is_none_or(|own| own.as_str() == **name));
                pending.extend(named.flat_map(|(_, bodies)| bodies.clone()));
            }
        }
    }
    reach
}

/// Keeps what reads a value that is not known beforehand, and then whatever sets a variable that a kept unit reads.
fn follow_variables(program: &Program, run: &NominalRun, units: &mut [Unit]) {
    let kind = |at: usize| &program.statements()[at].kind;
    let declarations = units.iter().flat_map(|unit| unit.statements.clone()).filter_map(|at| match kind(at) {
        Kind::Decl(decl) => Some(decl.variables.iter().map(|variable| variable.0.name.as_str())),
        _ => None,
    });
    let declared: HashSet<&str> = declarations.flatten().collect();
    let uses: Vec<Uses> = units.iter().map(|unit| Uses::of(unit.reach.iter().map(|&at| kind(at)), &declared)).collect();
    let mut unknown = HashSet::new();
    for (unit, uses) in units.iter_mut().zip(&uses) {
        let has_no_value = run.steps[unit.steps.clone()].iter().any(|step| {
            role(kind(step.statement)) != Role::Flow && step.values.as_ref().is_none_or(|values| values.text.is_none())
        });
        if uses.is_opaque || has_no_value || !uses.reads.is_disjoint(&unknown) {
            unit.kept.get_or_insert(MEASURED);
            unit.is_unsure = true;
            unknown.extend(&uses.writes);
        }
    }
    let mut needed = HashSet::new();
    for (unit, uses) in units.iter_mut().zip(&uses).rev() {
        if unit.kept.is_some() || !uses.writes.is_disjoint(&needed) {
            unit.kept.get_or_insert(FEEDS);
            needed.extend(&uses.reads);
        }
    }
}

/// Statements whose effect the nominal run cannot stand in for.
fn is_opaque(kind: &Kind) -> bool {
    use Major::*;
    match kind {
        Kind::Text(message) => matches!(message.to, Audience::Query { .. }),
        Kind::Call(call) => {
            !matches!(**call, self::Call::Macro { .. } | self::Call::ExternalMacro { .. } | self::Call::Module { .. })
        }
        Kind::Verbatim(_) => true,
        Kind::Dmesw(_) if kind.chooses_standard() => false,
        _ => matches!(
            kind.major(),
            Obtain
                | Value
                | Read
                | Write
                | Prompt
                | Iterat
                | Error
                | Resume
                | Badtst
                | Dmesw
                | Dmis
                | Psthru
                | Push
                | Pop
        ),
    }
}

/// What some statements do with the program's variables.
#[derive(Default)]
pub(super) struct Uses<'a> {
    reads: HashSet<&'a str>,
    pub(super) writes: HashSet<&'a str>,
    is_opaque: bool,
}

impl<'a> Uses<'a> {
    fn of(kinds: impl Iterator<Item = &'a Kind>, declared: &HashSet<&'a str>) -> Self {
        let (mut uses, mut counters) = (Self::default(), HashSet::new());
        for kind in kinds.filter(|kind| !matches!(kind, Kind::Decl(_))) {
            uses.is_opaque |= is_opaque(kind);
            let is_read = matches!(kind, Kind::Read { .. });
            for parameter in kind.target().into_iter().chain(kind.parameters()) {
                uses.parameter(parameter, is_read);
            }
            match kind {
                Kind::Do(head) => drop(counters.insert(head.index.name.as_str())),
                // An extension may name any variable inside its text.
                Kind::Dmesw(_) if !kind.chooses_standard() => {
                    let text = kind.to_string().to_uppercase();
                    let named = declared.iter().copied().filter(|name| text.contains(name));
                    uses.reads.extend(named.clone());
                    uses.writes.extend(named);
                }
                _ => {}
            }
        }
        uses.reads.retain(|name| declared.contains(name) && !counters.contains(name));
        uses.writes.retain(|name| declared.contains(name));
        uses
    }

    fn parameter(&mut self, parameter: Parameter<'a>, is_read: bool) {
        match parameter {
            Parameter::Value(_, value) => self.expression(value),
            Parameter::Variable(variable) => self.write(variable),
            Parameter::Label(label, points) => {
                self.label(&label.name);
                points
                    .iter()
                    .flat_map(|range| [Some(&range.first), range.last.as_ref()])
                    .flatten()
                    .for_each(|e| self.expression(e));
            }
            Parameter::Argument(argument) => {
                argument.label.iter().for_each(|label| self.label(label));
                argument.value.iter().for_each(|value| self.expression(value));
                // A macro can assign to a variable that it is given.
                if let Some(Expr::Variable(variable)) = &argument.value {
                    self.write(variable);
                }
            }
            Parameter::Field(field) => match &field.value {
                Expr::Variable(variable) if is_read => self.write(variable),
                value => [Some(value), field.width.as_ref(), field.decimals.as_ref()]
                    .into_iter()
                    .flatten()
                    .for_each(|e| self.expression(e)),
            },
            _ => {}
        }
    }

    fn write(&mut self, variable: &'a Variable) {
        self.writes.insert(variable.name.as_str());
        variable.indices.iter().for_each(|index| self.expression(index));
    }

    fn read(&mut self, variable: &'a Variable) {
        self.reads.insert(variable.name.as_str());
        variable.indices.iter().for_each(|index| self.expression(index));
    }

    fn label(&mut self, name: &'a LabelName) {
        if let LabelName::Indirect(variable) = name {
            self.read(variable);
        }
    }

    fn expression(&mut self, expression: &'a Expr) {
        use Function::*;
        match expression {
            Expr::Variable(variable) => self.read(variable),
            Expr::Group(inner) | Expr::Unary(_, inner) => self.expression(inner),
            Expr::Binary(_, sides) => sides.iter().for_each(|side| self.expression(side)),
            Expr::Label(label) => self.label(&label.name),
            Expr::Call(function, arguments) => {
                self.is_opaque |= matches!(
                    function,
                    Badgt
                        | Badpt
                        | Eof
                        | Eoln
                        | Exist
                        | Ptdata
                        | Qtemp
                        | Rand
                        | Scfeat
                        | Scsns
                        | Sdate
                        | Sdatetime
                        | Selapsetime
                        | Sensnotouch
                        | Serror
                        | Siltch
                        | Smode
                        | Stime
                        | Vmcs
                        | Vpcs
                );
                arguments.iter().for_each(|argument| self.expression(argument));
            }
            _ => {}
        }
    }
}
