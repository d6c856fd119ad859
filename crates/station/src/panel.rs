//! What the operator's panel holds from one job to the next, and across restarts.

use std::collections::{BTreeSet, VecDeque};

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use tandem_cell::CellConfig;
use tandem_record::{Alarm, Reaction, same_name};
use tandem_store::{JobId, Time};
use utoipa::ToSchema;

/// How many alarms, messages and reasons are shown. The events have them all.
const SHOWN: usize = 50;

/// Why no job starts until an operator says so.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Hold {
    /// The latest reason.
    pub reason: String,
    /// When that came about.
    pub since: Time,
    /// Who gave it; null where the cell holds by itself.
    pub by: Option<String>,
    /// The job that ended badly or could not start.
    pub job: Option<i64>,
    /// The reasons for which it was held already, the oldest first.
    #[schema(value_type = Vec<String>)]
    pub earlier: VecDeque<String>,
}

/// An event's type and data.
pub(crate) type Change = (&'static str, Value);

/// It is stored as JSON, so a field may be added, with a default, but never renamed.
#[derive(Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Panel {
    pub(crate) hold: Option<Hold>,
    /// Those that nobody has acknowledged.
    pub(crate) alarms: VecDeque<Alarm>,
    /// The raised inputs, in upper case.
    pub(crate) inputs: BTreeSet<String>,
    pub(crate) feed_override: f64,
    /// Those that are yet to be published.
    #[serde(skip)]
    pub(crate) changes: Vec<Change>,
}

impl Default for Panel {
    fn default() -> Self {
        Self { hold: None, alarms: VecDeque::new(), inputs: BTreeSet::new(), feed_override: 1.0, changes: vec![] }
    }
}

pub(crate) fn show<T>(list: &mut VecDeque<T>, item: T) {
    if list.len() == SHOWN {
        list.pop_front();
    }
    list.push_back(item);
}

/// What an input does to a job, if the cell file declares it.
pub(crate) fn reaction_to(cell: Option<&CellConfig>, input: &str) -> Option<Reaction> {
    let declared = cell?.inputs.iter().find(|declared| same_name(&declared.name, input))?;
    Some(declared.reaction.unwrap_or(Reaction::Pause))
}

impl Panel {
    pub(crate) fn set_hold(&mut self, reason: String, by: Option<String>, job: Option<JobId>) {
        if self.hold.as_ref().is_some_and(|hold| hold.reason == reason) {
            return;
        }
        let mut earlier = VecDeque::new();
        if let Some(before) = self.hold.take() {
            earlier = before.earlier;
            show(&mut earlier, before.reason);
        }
        tracing::warn!(reason, "the queue is held");
        let hold = Hold { reason, since: Time::now(), by, job, earlier };
        self.changes.push(("cell.held", json!({ "hold": hold })));
        self.hold = Some(hold);
    }

    pub(crate) fn release(&mut self, by: &str) {
        if let Some(hold) = self.hold.take() {
            tracing::info!(by, "the queue is released");
            self.changes.push(("cell.released", json!({ "hold": hold, "by": by })));
        }
    }

    /// Shows an alarm that its job has published, and says whether it is new.
    pub(crate) fn show_alarm(&mut self, alarm: Alarm) -> bool {
        let is_new = !self.alarms.contains(&alarm);
        if is_new {
            show(&mut self.alarms, alarm);
        }
        is_new
    }

    /// Shows and publishes an alarm of the station's own.
    pub(crate) fn raise_alarm(&mut self, text: String, job: Option<JobId>) {
        let alarm = Alarm { number: None, text, reaction: Reaction::Abort, device: None, line: None };
        if self.show_alarm(alarm.clone()) {
            tracing::error!("{}", alarm.text);
            self.changes.push(("alarm", json!({ "job": job, "alarm": alarm })));
        }
    }

    pub(crate) fn acknowledge(&mut self) {
        for alarm in self.alarms.drain(..) {
            self.changes.push(("alarm.cleared", json!({ "alarm": alarm })));
        }
    }

    pub(crate) fn set_input(&mut self, name: &str, raised: bool) {
        let has_changed = if raised { self.inputs.insert(name.to_owned()) } else { self.inputs.remove(name) };
        if has_changed {
            self.changes.push(("cell.input", json!({ "name": name, "raised": raised })));
        }
    }

    pub(crate) fn set_feed_override(&mut self, factor: f64) {
        if self.feed_override != factor {
            self.feed_override = factor;
            self.changes.push(("cell.feed", json!({ "value": factor })));
        }
    }

    /// Whether an input that would stop a job is raised.
    pub(crate) fn has_stopping_input(&self, cell: Option<&CellConfig>) -> bool {
        self.inputs.iter().any(|name| reaction_to(cell, name) != Some(Reaction::Display))
    }
}
