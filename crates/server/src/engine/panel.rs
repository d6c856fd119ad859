//! What the operator's panel shows and holds from one job to the next.

use std::collections::{BTreeSet, VecDeque};

use tandem_cell::InputConfig;
use tandem_record::{Alarm, Reaction};

use crate::served_cell::ServedCell;

/// How many alarms and messages are shown. The database has them all.
const SHOWN: usize = 50;

pub(super) struct Panel {
    /// Those that nobody has acknowledged.
    pub alarms: VecDeque<Alarm>,
    pub messages: VecDeque<String>,
    /// The raised inputs, in upper case.
    pub inputs: BTreeSet<String>,
    pub feed_override: f64,
}

impl Default for Panel {
    fn default() -> Self {
        let (alarms, messages, inputs) = Default::default();
        Self { alarms, messages, inputs, feed_override: 1.0 }
    }
}

fn show<T>(list: &mut VecDeque<T>, item: T) {
    if list.len() == SHOWN {
        list.pop_front();
    }
    list.push_back(item);
}

fn declared<'a>(cell: &'a ServedCell, name: &str) -> Option<&'a InputConfig> {
    cell.config.as_ref()?.inputs.iter().find(|input| input.name.to_uppercase() == name)
}

impl Panel {
    /// Shows an alarm, and says whether it is new.
    pub(super) fn raise(&mut self, alarm: Alarm) -> bool {
        let is_new = !self.alarms.contains(&alarm);
        if is_new {
            show(&mut self.alarms, alarm);
        }
        is_new
    }

    pub(super) fn tell(&mut self, message: String) {
        show(&mut self.messages, message);
    }

    /// Notes an input's level, unless neither the cell file nor the running job has `heard` of it.
    pub(super) fn set_input(&mut self, cell: &ServedCell, name: String, raised: bool, heard: bool) -> bool {
        let is_known = heard || self.inputs.contains(&name) || declared(cell, &name).is_some();
        if !raised {
            self.inputs.remove(&name);
        } else if is_known {
            self.inputs.insert(name);
        }
        is_known
    }

    /// Whether an input that would stop a job is raised.
    pub(super) fn holds_queue(&self, cell: &ServedCell) -> bool {
        self.inputs
            .iter()
            .any(|name| declared(cell, name).is_none_or(|input| input.reaction != Some(Reaction::Display)))
    }
}
