//! What a client says when it asks for a job, and the checks on it.

use std::collections::BTreeMap;

use axum::extract::FromRequestParts;
use axum::http::request::Parts;
use serde::{Deserialize, Serialize};
use tandem_cell::PartFile;
use tandem_record::Standard;
use tandem_store::{Idempotency, NewJob, Submission, sha256};
use utoipa::{IntoParams, ToSchema};

use crate::app::App;
use crate::config::OnFault;
use crate::http::extract::{short, within};
use crate::http::problem::{Problem, Reply};

const MOST_PARAMETERS: usize = 1000;

/// A part to measure.
#[derive(Clone, Deserialize, Serialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct JobRequest {
    /// The name of an uploaded program.
    #[schema(example = "hub")]
    program: String,
    /// Its version; by default the newest at this moment.
    version: Option<u32>,
    /// The part's serial number.
    #[schema(max_length = 256)]
    pub serial: Option<String>,
    /// The part number.
    #[schema(max_length = 256)]
    part_id: Option<String>,
    /// The lot.
    #[schema(max_length = 256)]
    lot: Option<String>,
    /// The production order.
    #[schema(max_length = 256)]
    order: Option<String>,
    /// A higher priority runs first, then the older job; 0 by default.
    priority: Option<i32>,
    /// Answers to the program's prompts, by the name of the variable or label that takes each.
    parameters: Option<BTreeMap<String, AnswerValue>>,
    /// How the simulated part differs from its drawing: a part file as JSON. A cell with a real machine refuses it.
    #[schema(value_type = Option<Object>, example = json!({"seed": 1, "noise": 0.001, "feature": {"BORE": {"size": 0.02}}}))]
    simulate: Option<PartFile>,
    /// Whether the job waits for "part loaded"; by default the config file's `start_gate`.
    wait_for_part: Option<bool>,
    /// What a fault, such as a missed touch, does; by default the config file's `on_fault`.
    on_fault: Option<OnFault>,
    /// The standard to judge by; by default the program's, else the cell file's, else `fitted`.
    // Left out when absent, so that a request keeps the idempotency digest that it had in release 0.1.
    #[serde(skip_serializing_if = "Option::is_none")]
    standard: Option<Standard>,
}

/// An answer to a prompt.
#[derive(Clone, Deserialize, Serialize, ToSchema)]
#[serde(untagged, expecting = "must be a text, a number or a boolean")]
pub(super) enum AnswerValue {
    Text(String),
    #[schema(value_type = f64)]
    Number(serde_json::Number),
    Truth(bool),
}

impl AnswerValue {
    /// The answer as an operator would type it.
    pub(super) fn typed(self) -> String {
        match self {
            Self::Text(text) => text,
            Self::Number(number) => number.to_string(),
            Self::Truth(truth) => if truth { ".TRUE." } else { ".FALSE." }.to_owned(),
        }
    }
}

pub(super) fn typed(parameters: BTreeMap<String, AnswerValue>) -> BTreeMap<String, String> {
    parameters.into_iter().map(|(name, answer)| (name, answer.typed())).collect()
}

impl JobRequest {
    pub(super) fn checked(self, app: &App, who: &str) -> Reply<Submission> {
        for (field, text) in
            [("serial", &self.serial), ("part_id", &self.part_id), ("lot", &self.lot), ("order", &self.order)]
        {
            short(field, text.as_deref().unwrap_or_default())?;
        }
        let parameters = self.parameters.unwrap_or_default();
        within("parameters", parameters.len(), 0..=MOST_PARAMETERS)?;
        let simulated = app.cell.is_simulated();
        if let Some(part) = &self.simulate {
            if !simulated {
                return Err(Problem::invalid(
                    "simulate",
                    "this cell has a real machine, which would move; leave it out",
                ));
            }
            if let Some(problem) = part.problems().first() {
                return Err(Problem::invalid("simulate", problem));
            }
        }
        let job = NewJob {
            program: self.program,
            version: self.version,
            simulated,
            serial: self.serial,
            part_id: self.part_id,
            lot: self.lot,
            order: self.order,
            priority: self.priority.unwrap_or(0),
            wait_for_part: self.wait_for_part.unwrap_or(app.config.start_gate),
            ask_on_fault: self.on_fault.or(app.config.on_fault).map_or(!simulated, |choice| choice == OnFault::Ask),
            parameters: typed(parameters),
            part: self.simulate.map(|part| serde_json::json!(part)),
            submitted_by: Some(who.to_owned()),
            ..NewJob::default()
        };
        Ok(Submission { job, standard: self.standard })
    }
}

#[derive(IntoParams)]
#[into_params(parameter_in = Header)]
pub(super) struct IdempotencyKey {
    /// Any text that is unique to this request. Repeating the request with it gives the same answer and does nothing again.
    #[param(rename = "Idempotency-Key", min_length = 1, max_length = 256, nullable = false)]
    key: Option<String>,
}

impl IdempotencyKey {
    /// Digests the request as it was understood, so that the order of its fields and its spacing do not count.
    pub(super) fn with(self, request: &impl Serialize) -> Option<Idempotency> {
        self.key.map(|key| Idempotency { key, digest: sha256(serde_json::json!(request).to_string().as_bytes()) })
    }
}

impl<S: Sync> FromRequestParts<S> for IdempotencyKey {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Reply<Self> {
        const NAME: &str = "Idempotency-Key";
        let Some(value) = parts.headers.get(NAME) else { return Ok(Self { key: None }) };
        if value.is_empty() {
            return Err(Problem::invalid(NAME, "must not be empty"));
        }
        // Byte for byte, so that keys in any encoding stay distinct.
        let key: String = value.as_bytes().iter().map(|&byte| char::from(byte)).collect();
        short(NAME, &key)?;
        Ok(Self { key: Some(key) })
    }
}
