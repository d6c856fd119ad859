//! Everything that a program has named, and which carriage may see it (clause 5.4.5.1).
//!
//! Each carriage writes to its own layer over the common data. When a phase ends, what the carriages made in it is
//! published to everybody. Nothing that a lane can see depends on how far the other lanes have got.

use std::any::Any;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use tandem_record::{Code, Name};

use super::{Context, Fault, Outcome};
use crate::command::{CarriageId, Lane, Origin};
use crate::output::Line;

/// Something that a label names.
pub(crate) trait Definition: Any {
    /// The statement that defines it, in the active coordinate system. `OBTAIN` picks its parameters from this.
    fn statement(&self, name: &Name, _cx: &Context) -> Outcome<Line> {
        Err(Fault::wrong_type(format!("the definition of {name} has no parameters")))
    }
}

/// A [`Definition`] that has a label type to itself.
pub(crate) trait Labelled: Definition {
    /// The label type, such as `FA`.
    const KIND: &'static str;
    const SHARING: Sharing = Sharing::Nominal;

    /// The same in the part space of the active coordinate system, if it is kept in another.
    fn in_view(self: Rc<Self>, _: &Context) -> Rc<Self> {
        self
    }
}

/// What other lanes see of a name that a carriage makes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Sharing {
    /// They see it once the phase has ended, and until then whatever the name meant before.
    Nominal,
    /// They see it once the phase has ended. To use the earlier result meanwhile is an error, as it would be stale.
    Actual,
    /// As `Actual`, but where several carriages made it the last in text order stands.
    LastActual,
    /// They never see it.
    Private,
}

/// A label type and a name.
pub(crate) type Key = (&'static str, Name);

/// A lane at a statement.
#[derive(Clone)]
pub(crate) struct Place {
    pub(crate) lane: Lane,
    /// The section's place in its phase.
    pub(crate) section: usize,
    pub(crate) origin: Origin,
}

enum Published {
    One(Rc<dyn Definition>),
    Ambiguous(Vec<Origin>),
}

struct Entry {
    sharing: Sharing,
    published: Option<Published>,
    layers: Vec<(CarriageId, Rc<dyn Definition>)>,
}

/// What the carriages have done with one name in the present phase.
#[derive(Default)]
struct Activity {
    makers: Vec<Place>,
    readers: Vec<Place>,
}

#[derive(Default)]
pub(crate) struct Names {
    entries: FxHashMap<Key, Entry>,
    phase: FxHashMap<Key, Activity>,
}

impl Names {
    pub(crate) fn define(&mut self, key: Key, sharing: Sharing, value: Rc<dyn Definition>, by: Place) -> Outcome {
        let Lane::Carriage(carriage) = by.lane else {
            self.entries.insert(key, Entry { sharing, published: Some(Published::One(value)), layers: vec![] });
            return Ok(());
        };
        if sharing != Sharing::Private {
            let activity = self.phase.entry(key.clone()).or_default();
            if let Some(reader) = activity.readers.iter().find(|reader| reader.lane != by.lane) {
                return Err(made_meanwhile(&key, &by.origin).at(&reader.origin));
            }
            activity.makers.retain(|maker| maker.lane != by.lane);
            push_rare(&mut activity.makers, by);
        }
        let layers = &mut self.entries.entry(key).or_insert(Entry { sharing, published: None, layers: vec![] }).layers;
        layers.retain(|(owner, _)| *owner != carriage);
        push_rare(layers, (carriage, value));
        Ok(())
    }

    /// What `key` means to the lane at `by`, if anything.
    pub(crate) fn find(&mut self, key: &Key, by: &Place) -> Outcome<Option<Rc<dyn Definition>>> {
        let Some(entry) = self.entries.get(key) else { return Ok(None) };
        if let Some((_, own)) = entry.layers.iter().find(|(owner, _)| Lane::Carriage(*owner) == by.lane) {
            return Ok(Some(own.clone()));
        }
        let value = match &entry.published {
            None => return Ok(None),
            Some(Published::One(value)) => value.clone(),
            Some(Published::Ambiguous(makers)) => return Err(ambiguous(key, makers)),
        };
        if by.lane != Lane::Common && matches!(entry.sharing, Sharing::Actual | Sharing::LastActual) {
            let activity = self.phase.entry(key.clone()).or_default();
            if let Some(maker) = activity.makers.first() {
                return Err(made_meanwhile(key, &maker.origin));
            }
            if activity.readers.iter().all(|reader| reader.lane != by.lane) {
                push_rare(&mut activity.readers, by.clone());
            }
        }
        Ok(Some(value))
    }

    /// The names of one label type that `lane` can see, in order.
    pub(crate) fn visible(&self, kind: &str, lane: Lane) -> Vec<Name> {
        let entries = self.entries.iter().filter(|((of, _), entry)| *of == kind && entry.is_visible_to(lane));
        let mut names: Vec<Name> = entries.map(|((_, name), _)| name.clone()).collect();
        names.sort();
        names
    }

    /// Where another carriage has made `key` in this phase.
    pub(crate) fn maker(&self, key: &Key) -> Option<&Origin> {
        self.phase.get(key)?.makers.first().map(|maker| &maker.origin)
    }

    /// Ends the phase: what the carriages made becomes readable everywhere.
    pub(crate) fn publish(&mut self) {
        for (key, Activity { mut makers, .. }) in self.phase.drain() {
            makers.sort_by_key(|maker| maker.section);
            let (Some(entry), Some(last)) = (self.entries.get_mut(&key), makers.last()) else { continue };
            entry.published = if makers.len() == 1 || entry.sharing == Sharing::LastActual {
                let made = entry.layers.iter().find(|(owner, _)| Lane::Carriage(*owner) == last.lane);
                made.map(|(_, value)| Published::One(value.clone()))
            } else {
                Some(Published::Ambiguous(makers.into_iter().map(|maker| maker.origin).collect()))
            };
        }
    }
}

impl Entry {
    fn is_visible_to(&self, lane: Lane) -> bool {
        self.published.is_some() || self.layers.iter().any(|(owner, _)| Lane::Carriage(*owner) == lane)
    }
}

/// Adds to a list that nearly always has one item. A program can have a million of these, so none keeps spare room.
fn push_rare<T>(list: &mut Vec<T>, item: T) {
    list.reserve_exact(1);
    list.push(item);
}

/// A label as a program writes it. Variables have no label type.
pub(crate) fn show((kind, name): &Key) -> String {
    if kind.is_empty() { name.to_string() } else { format!("{kind}({name})") }
}

/// The fault of using a name that several carriages made.
pub(crate) fn ambiguous(key: &Key, makers: &[Origin]) -> Fault {
    let fault = Fault::new(Code::Ownership, format!("{} is ambiguous: several carriages made it", show(key)))
        .help("give it a different name in each carriage, or use it in a section of the carriage that made it");
    makers.iter().fold(fault, |fault, maker| fault.related(maker, "made here"))
}

/// The fault of using what another carriage makes at `maker` in the same phase.
pub(crate) fn made_meanwhile(key: &Key, maker: &Origin) -> Fault {
    Fault::new(Code::Ownership, format!("{} is made by another carriage in the same phase", show(key)))
        .related(maker, "made here")
        .help("put CRSLCT/ALL between the two lines, so that this one waits for the other carriage")
}
