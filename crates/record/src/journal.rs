//! What a job tells whoever stores it: its events, and the entries of its journal between them. Internal.

use crate::{Details, Event, Hit, Name, Standard};

/// One piece of a job's record. Whatever is on disk must be a prefix of these.
pub enum Told {
    /// An event.
    Event(Event),
    /// More about the last characteristic that was told.
    Details(Details),
    /// The program has chosen the job's standard.
    Standard(Standard),
    /// A carriage has another body than its cell file alone gives it.
    Body(crate::CarriageBody),
    /// A body of the model has a new place.
    Placing(crate::Placing),
    /// The hits of one scan, to be stored all or none.
    Scan(Vec<Hit>),
    /// Something that entered the job from outside.
    Entry(Entry),
    /// Call this with whether all before it is on disk.
    Sync(Box<dyn FnOnce(bool) + Send>),
}

/// An entry of a journal.
#[derive(Clone, Debug)]
pub struct Entry {
    /// JSON that only the cell reads.
    pub text: String,
    /// With this entry, that carriage's stored hits from that touch on are no part of the record.
    pub voids: Option<(Name, u32)>,
}

impl Told {
    /// A copy, if it is events or adds to them.
    pub fn events(&self) -> Option<Self> {
        match self {
            Self::Event(event) => Some(Self::Event(event.clone())),
            Self::Details(details) => Some(Self::Details(details.clone())),
            Self::Standard(standard) => Some(Self::Standard(*standard)),
            Self::Body(body) => Some(Self::Body(body.clone())),
            Self::Placing(placing) => Some(Self::Placing(placing.clone())),
            Self::Scan(hits) => Some(Self::Scan(hits.clone())),
            Self::Entry(_) | Self::Sync(_) => None,
        }
    }

    /// Passes on the events alone, for a listener that keeps no journal.
    pub fn into_events<E>(self, mut take: impl FnMut(Event) -> Result<(), E>) -> Result<(), E> {
        match self {
            Self::Event(event) => take(event),
            Self::Scan(hits) => hits.into_iter().map(Event::Hit).try_for_each(take),
            Self::Details(_) | Self::Standard(_) | Self::Body(_) | Self::Placing(_) | Self::Entry(_) => Ok(()),
            Self::Sync(done) => {
                done(true);
                Ok(())
            }
        }
    }
}
