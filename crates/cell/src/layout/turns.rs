//! When a table may turn: only while every carriage stands still, and nobody else holds it by `GET`.

use std::collections::BTreeMap;

use tandem_interp::{CarriageId, CarriageMode, Command, Extension, Lane, Origin, TableId};
use tandem_record::{Code, Diagnostic};

use super::{Layout, error_at};

/// What the program has said that keeps tables from turning.
#[derive(Default)]
pub(super) struct Hindrances {
    /// Whether several carriages work at once in the present phase, or in the last.
    is_crowded: bool,
    /// Each `GET` of a table that has no `RELEASE` yet.
    holds: BTreeMap<(TableId, CarriageId), Origin>,
}

impl Layout {
    pub(super) fn note_hindrance(&mut self, lane: Lane, carriage: CarriageId, origin: &Origin, command: &Command) {
        let table_named =
            |name: &tandem_record::Name| self.tables.ids().find(|&table| self.tables[table].name == *name);
        match command {
            Command::Phase { mode, sections } => {
                let has_several = sections.windows(2).any(|pair| pair[0].carriage != pair[1].carriage);
                self.hindrances.is_crowded = *mode != CarriageMode::Sequential && has_several;
            }
            Command::Extension(Extension::Get(name)) if lane != Lane::Common => {
                self.hindrances.holds.extend(table_named(name).map(|table| ((table, carriage), origin.clone())));
            }
            Command::Extension(Extension::Release(name)) => {
                let table = table_named(name);
                self.hindrances.holds.retain(|&(held, by), _| Some(held) != table || by != carriage);
            }
            _ => {}
        }
    }

    pub(super) fn check_hindrances(&self, lane: Lane, table: TableId, origin: &Origin) -> Result<(), Box<Diagnostic>> {
        let (Hindrances { is_crowded, holds }, name) = (&self.hindrances, &self.tables[table].name);
        if lane != Lane::Common && *is_crowded {
            let message = format!("table {name} cannot turn here, since other carriages are at work meanwhile");
            let help = "give this section a phase of its own, between two CRSLCT/ALL";
            return Err(error_at(Code::Section, origin, message).with_help(help).into());
        }
        // Under SEQNTL others may have asked for the table since this carriage got it, and be waiting.
        if matches!(lane, Lane::Carriage(own) if holds.contains_key(&(table, own))) {
            return Ok(());
        }
        let Some((&(held, by), taken)) = holds.iter().find(|((held, _), _)| self.tables.carries(table, *held)) else {
            return Ok(());
        };
        let (holder, held) = (&self.arms[by.0].name, &self.tables[held].name);
        let message =
            format!("table {name} cannot turn while {holder} holds {held}, and nothing can release it before the turn");
        let fault = error_at(Code::Deadlock, origin, message).with_related(&taken.file, taken.line, "it is taken here");
        Err(fault.with_help(format!("RELEASE({held}) in that carriage's section")).into())
    }
}
