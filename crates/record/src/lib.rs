//! What a job produces and how it is steered, as plain data.
//!
//! A running job emits [`Event`]s, and folding them gives a [`Document`], the result document. Start with those two.
//! Everything here is at the edge of the system, so it is in millimetres, **degrees** and seconds.

mod annex;
mod bodies;
mod control;
mod details;
mod diagnostic;
mod document;
mod event;
mod hit;
#[doc(hidden)]
pub mod journal;
mod live;
mod measurement;
mod standard;
mod timeline;

#[doc(hidden)]
pub use annex::{Annex, Detailed};
#[doc(hidden)]
pub use bodies::{BodyPart, CarriageBody, PartKind, Placing};
pub use control::{Alarm, Control, Prompt, PromptKind, Reaction};
#[doc(hidden)]
pub use details::{Details, Member};
pub use diagnostic::{Code, Diagnostic, Place, Related, Severity, plain_words};
pub use document::{Document, Header, JobState, Verdict};
pub use event::{Event, JobFile, Saved};
pub use hit::Hit;
pub use live::{Activity, CarriageState, CellState, TableState};
pub use measurement::{Characteristic, Feature, Geometry, Placement, Status};
pub use standard::Standard;
pub use timeline::{Position, Span, SpanKind, Usage, usage};

/// A point or a direction.
pub type Xyz = [f64; 3];

/// Text that many records share, such as a device name or a label.
pub type Name = std::sync::Arc<str>;

/// Whether two names are the same but for letter case. Results have names in upper case, however a file writes them.
pub fn same_name(first: &str, second: &str) -> bool {
    first.chars().flat_map(char::to_uppercase).eq(second.chars().flat_map(char::to_uppercase))
}

/// Declares an enum of fixed words, spelled the same in JSON, in SQL and on the terminal.
#[macro_export]
macro_rules! words {
    // As a `literal`, a word would reach utoipa wrapped in a group, and the schema would list the variants' names.
    ($(#[$doc:meta])* $name:ident { $($(#[$meta:meta])* $variant:ident = $word:tt,)+ }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        #[derive(serde::Serialize, serde::Deserialize, utoipa::ToSchema)]
        pub enum $name {
            $($(#[$meta])* #[serde(rename = $word)] $variant,)+
        }

        impl $name {
            /// The word for this value.
            pub fn as_str(self) -> &'static str {
                match self {
                    $(Self::$variant => $word,)+
                }
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad(self.as_str())
            }
        }

        impl std::str::FromStr for $name {
            type Err = String;

            fn from_str(word: &str) -> std::result::Result<Self, String> {
                match word {
                    $($word => Ok(Self::$variant),)+
                    _ => Err(format!("`{word}` is not one of {}", [$($word),+].join(", "))),
                }
            }
        }
    };
}
