//! What an interpreter is told before it starts.

use std::collections::BTreeMap;
use std::sync::Arc;

use tandem_dmis::{Kind, Label, Program};
use tandem_record::{Header, Name};

use crate::command::{CarriageMode, Sensor};
use crate::host::{Host, MemoryHost};

/// The cell and the job, as far as a program can tell.
#[derive(Clone)]
pub struct Setup {
    /// The cell's carriages; a [`CarriageId`](crate::CarriageId) is a place in this list.
    pub carriages: Vec<CarriageSetup>,
    /// The names of the cell's rotary tables; a [`TableId`](crate::TableId) is a place in this list.
    pub tables: Vec<Name>,
    /// The angle at which each table stands when the job starts; 0 for those that the list does not reach.
    pub table_angles: Vec<f64>,
    /// Whether a cell file describes the cell. Without one, a sensor that nothing defines is assumed.
    pub has_cell_file: bool,
    /// Overrides every `CRMODE`.
    pub mode: Option<CarriageMode>,
    /// Answers to the program's questions, by the name of the variable or label that takes each.
    pub answers: BTreeMap<String, String>,
    /// What the job says of the part. It outranks the program's QIS statements.
    pub header: Header,
    /// What earlier jobs saved, by [`Saved::key`](tandem_record::Saved).
    pub saved: BTreeMap<String, serde_json::Value>,
    /// Files, external commands and the date.
    pub host: Arc<dyn Host>,
    /// Where a runaway program is stopped.
    pub limits: Limits,
}

impl Default for Setup {
    /// One carriage, no files, no answers and no clock.
    fn default() -> Self {
        Self {
            carriages: vec![CarriageSetup::named("CMM")],
            tables: vec![],
            table_angles: vec![],
            has_cell_file: false,
            mode: None,
            answers: BTreeMap::new(),
            header: Header::default(),
            saved: BTreeMap::new(),
            host: Arc::new(MemoryHost::default()),
            limits: Limits::default(),
        }
    }
}

impl Setup {
    /// For a cell that has just the carriages and tables that `program` defines, or one carriage if it defines none.
    pub fn for_program(program: &Program) -> Self {
        let (mut carriages, mut tables) = (vec![], vec![]);
        for statement in program.statements() {
            let (names, label): (&mut Vec<Name>, &Label) = match &statement.kind {
                Kind::Crgdef(crgdef) => (&mut carriages, &crgdef.label),
                Kind::Rotdef(rotdef) => (&mut tables, &rotdef.label),
                _ => continue,
            };
            let name = label.name.fixed().map(|name| name.as_str().into());
            names.extend(name.filter(|name| !names.contains(name)));
        }
        let setup = Self { tables, ..Self::default() };
        if carriages.is_empty() {
            return setup;
        }
        Self { carriages: carriages.into_iter().map(CarriageSetup::named).collect(), ..setup }
    }
}

/// One carriage of the cell.
#[derive(Clone, Debug)]
pub struct CarriageSetup {
    /// Its `CR()` label, in any letter case.
    pub name: Name,
    /// The sensors that the cell file gives it, for programs that recall one they do not define.
    pub sensors: Vec<Sensor>,
    /// The standard deviation of one hit, as the cell file states it, for measurement uncertainty.
    pub probing_error: Option<f64>,
}

impl CarriageSetup {
    /// A carriage with no sensors of its own.
    pub fn named(name: impl Into<Name>) -> Self {
        Self { name: name.into(), sensors: vec![], probing_error: None }
    }
}

/// Bounds on a running program, far above real use. Past one, the job stops with a `limit` error.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// Statements that one lane may execute without a motion. Costly ones count as several.
    pub idle_statements: u64,
    /// Moves, touches and other commands that one job may issue.
    pub commands: u64,
    /// Macros and modules that may be running inside each other.
    pub call_depth: usize,
    /// Elements of all variables that exist at once.
    pub elements: usize,
    /// Bytes of one string.
    pub string_length: usize,
    /// Bytes of text in all variables that exist at once.
    pub text_bytes: usize,
    /// Bytes of DMIS output, messages and files that one job may write.
    pub output_bytes: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            idle_statements: 20_000_000,
            commands: 5_000_000,
            call_depth: 1_000,
            elements: 10_000_000,
            string_length: 65_536,
            text_bytes: 256 << 20,
            output_bytes: 512 << 20,
        }
    }
}
