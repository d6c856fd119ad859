//! What the result document has gained since [`Document`] was released, and the JSON of the two together.

use std::collections::BTreeMap;

use serde::{Serialize, Serializer};

use crate::{Characteristic, Details, Diagnostic, Document, Feature, Header, JobState, Span, Standard, Verdict};

/// Goes with one [`Document`].
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Annex {
    /// None where Tandem has not judged the results: they are imported, or the job never began.
    pub standard: Option<Standard>,
    /// By the characteristic's place in the document. Most have none.
    pub details: BTreeMap<usize, Details>,
}

impl Annex {
    /// Each of a document's characteristics, with its details.
    pub fn detailed<'a>(&'a self, all: &'a [Characteristic]) -> impl Iterator<Item = Detailed<'a>> {
        static NONE: Details = Details { components: None, members: Vec::new() };
        all.iter().enumerate().map(|(place, characteristic)| Detailed {
            characteristic,
            details: self.details.get(&place).unwrap_or(&NONE),
        })
    }

    /// Whether a table of the characteristics needs a column for `components`.
    pub fn has_components(&self) -> bool {
        self.details.values().any(Details::has_components)
    }

    /// The list `characteristics` of the whole document.
    pub fn characteristics<'a>(&'a self, all: &'a [Characteristic]) -> impl Serialize + 'a {
        Characteristics(self, all)
    }

    /// The whole result document, as users get it.
    pub fn with<'a>(&'a self, document: &'a Document) -> impl Serialize + 'a {
        Whole {
            schema: document.schema,
            state: document.state,
            verdict: document.verdict,
            standard: self.standard,
            simulated: document.simulated,
            cycle_time: document.cycle_time,
            header: &document.header,
            features: &document.features,
            characteristics: Characteristics(self, &document.characteristics),
            skipped: &document.skipped,
            timeline: &document.timeline,
            diagnostics: &document.diagnostics,
        }
    }
}

/// A characteristic with all its fields.
#[derive(Clone, Copy, Serialize)]
pub struct Detailed<'a> {
    /// The released ones.
    #[serde(flatten)]
    pub characteristic: &'a Characteristic,
    /// The later ones.
    #[serde(flatten)]
    pub details: &'a Details,
}

struct Characteristics<'a>(&'a Annex, &'a [Characteristic]);

impl Serialize for Characteristics<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.detailed(self.1))
    }
}

/// [`Document`] cannot be flattened into this, since its `characteristics` are replaced.
#[derive(Serialize)]
struct Whole<'a> {
    schema: u32,
    state: JobState,
    verdict: Verdict,
    #[serde(skip_serializing_if = "Option::is_none")]
    standard: Option<Standard>,
    simulated: bool,
    cycle_time: f64,
    #[serde(flatten)]
    header: &'a Header,
    features: &'a [Feature],
    characteristics: Characteristics<'a>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    skipped: &'a [String],
    timeline: &'a [Span],
    diagnostics: &'a [Diagnostic],
}
