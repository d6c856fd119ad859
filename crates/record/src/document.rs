use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::{Characteristic, Diagnostic, Event, Feature, Span, Status, words};

words! {
    /// Where a job is in its life.
    JobState {
        /// Waiting for the cell.
        Queued = "queued",
        /// On the cell.
        Running = "running",
        /// Held by an operator, a prompt or a fault.
        Paused = "paused",
        /// Cut off by a crash; it holds the queue until it is resumed or aborted.
        Interrupted = "interrupted",
        /// Ran to its end.
        Completed = "completed",
        /// Refused, or stopped by a fault.
        Failed = "failed",
        /// Stopped or cancelled by a person.
        Aborted = "aborted",
    }
}

impl JobState {
    /// Whether the job will never run again.
    pub fn has_ended(self) -> bool {
        matches!(self, Self::Completed | Self::Failed | Self::Aborted)
    }
}

words! {
    /// What a job says about its part.
    Verdict {
        /// The job completed, and every characteristic is in.
        Pass = "pass",
        /// A characteristic is out.
        Fail = "fail",
        /// None is out, but one is undecided, a feature was skipped or the job did not complete.
        Undecided = "undecided",
        /// Nothing was toleranced.
        None = "none",
    }
}

impl Verdict {
    /// Judges a part. It passes only if it was measured `whole`: the job completed and skipped nothing.
    pub fn of(statuses: impl IntoIterator<Item = Status>, whole: bool) -> Self {
        let mut verdict = Self::None;
        for status in statuses {
            verdict = match status {
                Status::Out => return Self::Fail,
                Status::In if whole && verdict != Self::Undecided => Self::Pass,
                _ => Self::Undecided,
            };
        }
        verdict
    }
}

/// What identifies the part and the inspection, from the job, the program's QIS statements or an imported file.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(default)]
pub struct Header {
    /// The part's serial number.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub serial: Option<String>,
    /// The part number.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub part_id: Option<String>,
    /// The lot.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lot: Option<String>,
    /// Who ran the job.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub operator: Option<String>,
    /// When an imported file says that the part was measured, as `YYYY-MM-DDTHH:MM:SS` without a time zone.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub measured_at: Option<String>,
    /// The other QIS values, by their DMIS word.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub qis: BTreeMap<String, String>,
}

/// The result document: all that one job found.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Document {
    /// The version of this format.
    pub schema: u32,
    /// The job's state.
    pub state: JobState,
    /// The part's verdict.
    pub verdict: Verdict,
    /// False where the hits come from a real machine.
    pub simulated: bool,
    /// Seconds from the start of the job to its end.
    pub cycle_time: f64,
    /// What identifies the part.
    #[serde(flatten)]
    pub header: Header,
    /// Every measured or constructed feature, in program order.
    pub features: Vec<Feature>,
    /// Every evaluated tolerance, in program order.
    pub characteristics: Vec<Characteristic>,
    /// Features that were left unmeasured after a fault. A job with any never passes.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub skipped: Vec<String>,
    /// What each device did.
    pub timeline: Vec<Span>,
    /// Faults and remarks.
    pub diagnostics: Vec<Diagnostic>,
}

impl Document {
    /// The document of a job that has found nothing yet.
    pub fn new(state: JobState, simulated: bool) -> Self {
        Self {
            schema: 1,
            state,
            verdict: Verdict::None,
            simulated,
            cycle_time: 0.0,
            header: Header::default(),
            features: vec![],
            characteristics: vec![],
            skipped: vec![],
            timeline: vec![],
            diagnostics: vec![],
        }
    }

    /// Folds in one event. Those that are no part of the document, such as raw hits, are dropped.
    pub fn apply(&mut self, event: Event) {
        match event {
            Event::Feature { index, feature } => match self.features.get_mut(index) {
                Some(earlier) => *earlier = *feature,
                None => self.features.push(*feature),
            },
            Event::Characteristic(characteristic) => self.characteristics.push(*characteristic),
            Event::Span(span) => {
                self.cycle_time = self.cycle_time.max(span.end);
                self.timeline.push(span);
            }
            Event::Diagnostic(diagnostic) => self.diagnostics.push(*diagnostic),
            Event::Header(header) => self.header = *header,
            Event::Skipped(label) => self.skipped.push(label),
            Event::State { state, time } => {
                (self.state, self.cycle_time) = (state, self.cycle_time.max(time));
                self.judge();
            }
            _ => {}
        }
    }

    /// Brings the verdict up to date with the state and the characteristics.
    pub fn judge(&mut self) {
        let whole = self.state == JobState::Completed && self.skipped.is_empty();
        self.verdict = Verdict::of(self.characteristics.iter().map(|c| c.status), whole);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_whole_job_with_everything_in_passes() {
        use Status::{In, Out, Undecided};
        assert_eq!(Verdict::of([In, In], true), Verdict::Pass);
        assert_eq!(Verdict::of([In, In], false), Verdict::Undecided);
        assert_eq!(Verdict::of([Undecided, In], true), Verdict::Undecided);
        assert_eq!(Verdict::of([Undecided, Out, In], false), Verdict::Fail);
        assert_eq!(Verdict::of([], true), Verdict::None);
    }

    #[test]
    fn a_feature_output_again_keeps_its_place() {
        let mut document = Document::new(JobState::Running, true);
        for (index, label, hits) in [(0, "A", 1), (1, "B", 1), (0, "A", 2)] {
            let feature = Box::new(Feature { label: label.into(), hits, ..Feature::default() });
            document.apply(Event::Feature { index, feature });
        }
        let found: Vec<_> = document.features.iter().map(|f| (&*f.label, f.hits)).collect();
        assert_eq!(found, [("A", 2), ("B", 1)]);
    }
}
