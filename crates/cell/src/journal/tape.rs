//! The entries that one run of a job reads and writes.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use tandem_record::journal::{self, Told};
use tandem_record::{Code, Diagnostic, Event, Name};

use super::entry::{Entry, Key, Mark, Start, Subject, Value};
use super::wants::Wants;
use super::{Past, Unjournaled};

/// A program that takes in more than this has a loop round a `READ` or the clock.
const MOST_BYTES: usize = 256 << 20;

/// What a run does about an input that its journal lacks.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Playing {
    /// It asks the world, and notes the answer: a new or a resumed job.
    Live,
    /// It asks the world, and runs nothing: a look ahead at how far the record goes.
    LookingAhead,
    /// It cannot have it: a re-evaluation.
    Closed,
}

pub(crate) struct Tape {
    pub(super) playing: Playing,
    pub(crate) start: Option<Start>,
    /// For a job whose first run kept no journal.
    pub(super) unjournaled: Option<Unjournaled>,
    inputs: HashMap<Key, (Mark, Value)>,
    counts: HashMap<(Name, Subject), u32>,
    /// What is yet to be stored; none once the job has ended.
    news: Option<Vec<Told>>,
    /// Has the job's thread fetch the news.
    waker: Option<Box<dyn Fn() + Send>>,
    bytes: usize,
    /// The first input that was wanted and that the job did not keep, in words.
    pub(crate) lack: Option<String>,
    /// In a re-evaluation, all that the program has wanted from outside, in order.
    pub(crate) wants: Wants,
}

/// The job's thread shares its tape with those that run external commands.
#[derive(Clone)]
pub(crate) struct SharedTape(Arc<Mutex<Tape>>);

impl SharedTape {
    pub(crate) fn lock(&self) -> MutexGuard<'_, Tape> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Tape {
    pub(crate) fn load(past: Option<&Past>, playing: Playing) -> Result<Self, Box<Diagnostic>> {
        let mut tape = Self {
            playing,
            start: None,
            unjournaled: None,
            inputs: HashMap::new(),
            counts: HashMap::new(),
            news: Some(vec![]),
            waker: None,
            bytes: 0,
            lack: None,
            wants: Wants::default(),
        };
        let Some(past) = past else { return Ok(tape) };
        for (place, text) in past.entries.iter().enumerate() {
            let entry = serde_json::from_str(text).map_err(|cause| {
                Diagnostic::error(Code::Io, format!("entry {} of the job's journal cannot be read: {cause}", place + 1))
            })?;
            tape.apply(entry);
        }
        if tape.start.is_none() {
            tape.unjournaled = Some(past.unjournaled.clone());
        }
        if playing == Playing::Live {
            // A part file raises its inputs again, at the same times.
            tape.inputs.retain(|_, (_, value)| !matches!(value, Value::Routine { scripted: true, .. }));
        }
        Ok(tape)
    }

    pub(crate) fn shared(self) -> SharedTape {
        SharedTape(Arc::new(Mutex::new(self)))
    }

    fn apply(&mut self, entry: Entry) {
        match entry {
            Entry::Start(start) => self.start = Some(start),
            Entry::Input { key, at, value } => drop(self.inputs.insert(key, (at, value))),
            Entry::Superseded { lane, attempts } => {
                for (at, value) in attempts {
                    self.inputs.insert(Key::of_touch(&lane, at), (at, value));
                }
            }
            Entry::Rewound { lane, at } => {
                let is_later = |key: &Key, mark: Mark| key.lane == lane && mark >= at;
                let disturbances =
                    self.inputs.iter().filter(|(key, (mark, _))| is_later(key, *mark) && key.subject.is_disturbance());
                let first_disturbance = disturbances.map(|(_, (mark, _))| *mark).min();
                // Up to the first disturbance the lane will ask for the same things again, and is to get the same.
                self.inputs.retain(|key, (mark, _)| {
                    let holds = first_disturbance.is_none_or(|first| *mark < first) && !key.subject.is_of_machine();
                    holds || !is_later(key, *mark)
                });
            }
        }
    }

    /// The key of a lane's next input on a subject.
    pub(super) fn next_key(&mut self, lane: &Name, subject: Subject) -> Key {
        if self.playing == Playing::Closed {
            self.wants.note(lane, &subject);
        }
        let count = self.counts.entry((lane.clone(), subject.clone())).or_default();
        *count += 1;
        Key { lane: lane.clone(), subject, nth: *count - 1 }
    }

    pub(super) fn get(&self, key: &Key) -> Option<&Value> {
        self.inputs.get(key).map(|(_, value)| value)
    }

    /// Takes a lane's next input on a subject, if the lane has come as far as that was.
    pub(super) fn take_due(&mut self, lane: &Name, subject: Subject, now: Mark) -> Option<Value> {
        let nth = self.counts.get(&(lane.clone(), subject.clone())).copied().unwrap_or(0);
        let (at, value) = self.inputs.get(&Key { lane: lane.clone(), subject: subject.clone(), nth })?.clone();
        if at > now {
            return None;
        }
        self.next_key(lane, subject);
        Some(value)
    }

    /// The value under a key, or for [`Value::Unchanged`] the one before it.
    pub(super) fn content(&self, key: &Key) -> Option<&Value> {
        self.get(key)?;
        let mut values = (0..=key.nth).rev().map_while(|nth| self.get(&Key { nth, ..key.clone() }));
        values.find(|value| **value != Value::Unchanged)
    }

    /// How often all lanes have asked about such subjects.
    pub(super) fn times_asked(&self, is_such: impl Fn(&Subject) -> bool) -> usize {
        self.counts.iter().filter(|((_, counted), _)| is_such(counted)).map(|(_, count)| *count as usize).sum()
    }

    /// Notes an input that the job did not keep. The lane stops, whatever the program makes of the refusal.
    pub(super) fn note_lack(&mut self, what: impl Into<String>) {
        self.lack.get_or_insert_with(|| what.into());
    }

    pub(super) fn has_disturbances(&self) -> bool {
        self.inputs.keys().any(|key| key.subject.is_disturbance())
    }

    pub(crate) fn has_turns(&self) -> bool {
        self.inputs.keys().any(|key| matches!(key.subject, Subject::Turn(_)))
    }

    /// Whether the job's first run kept no journal.
    pub(crate) fn is_unjournaled(&self) -> bool {
        self.unjournaled.is_some()
    }

    /// The carriage, number and feature of each touch that gave no hit.
    pub(crate) fn misses(&self) -> impl Iterator<Item = (&Name, u32, &Name)> {
        self.inputs.values().filter_map(|(_, value)| match value {
            Value::Missed { carriage, number, feature, .. } => Some((carriage, *number, feature)),
            _ => None,
        })
    }

    /// The readings that the program was last given.
    pub(crate) fn last_temperatures(&self) -> Option<&[(Name, f64)]> {
        let readings = self.inputs.values().filter_map(|(at, value)| match value {
            Value::Temperatures(readings) => Some((at, readings.as_slice())),
            _ => None,
        });
        readings.max_by_key(|(at, _)| **at).map(|(_, readings)| readings)
    }

    /// Whether an input that is not on the tape cannot be had. For a job without a journal that also holds for all that a
    /// look ahead comes to, since its stored hits were taken after those inputs.
    pub(super) fn is_closed(&self) -> bool {
        self.playing == Playing::Closed || (self.playing == Playing::LookingAhead && self.is_unjournaled())
    }

    pub(super) fn note(&mut self, key: Key, at: Mark, value: Value) {
        self.write(Entry::Input { key, at, value }, None);
    }

    pub(crate) fn note_start(&mut self, start: Start) {
        self.write(Entry::Start(start), None);
    }

    pub(super) fn write(&mut self, entry: Entry, voids: Option<(Name, u32)>) {
        if self.playing == Playing::Closed {
            return;
        }
        let text = serde_json::to_string(&entry).expect("an entry has only text keys");
        self.bytes += text.len();
        self.tell(Told::Entry(journal::Entry { text, voids }));
        // What a run notes it never reads back; but what is to be forgotten, it must not find.
        if matches!(entry, Entry::Rewound { .. }) {
            self.apply(entry);
        }
    }

    /// Takes over what a look ahead has made up for a job without a journal.
    pub(crate) fn adopt(&mut self, news: Vec<Told>) {
        for told in news {
            if let Told::Entry(entry) = &told
                && let Ok(entry) = serde_json::from_str(&entry.text)
            {
                self.apply(entry);
            }
            self.tell(told);
        }
    }

    pub(super) fn warn(&mut self, message: String) {
        self.tell(Told::Event(Event::Diagnostic(Box::new(Diagnostic::warning(Code::Assumed, message)))));
    }

    pub(super) fn tell(&mut self, told: Told) {
        if let Some(news) = &mut self.news {
            news.push(told);
        }
    }

    pub(crate) fn set_waker(&mut self, waker: impl Fn() + Send + 'static) {
        self.waker = Some(Box::new(waker));
    }

    pub(super) fn wake(&self) {
        if let Some(waker) = &self.waker {
            waker();
        }
    }

    pub(crate) fn take_news(&mut self) -> Vec<Told> {
        self.news.as_mut().map(std::mem::take).unwrap_or_default()
    }

    /// The job has ended. A command that waits for its entry to be stored is not run.
    pub(super) fn close(&mut self) {
        (self.news, self.waker) = (None, None);
    }

    pub(super) fn overflow(&self) -> Option<Diagnostic> {
        let message = || format!("the job has taken in over {} MB of files, times and readings", MOST_BYTES >> 20);
        (self.bytes > MOST_BYTES)
            .then(|| Diagnostic::error(Code::Limit, message()).with_help("look for an endless loop"))
    }
}

impl Key {
    pub(super) fn of_touch(lane: &Name, at: Mark) -> Self {
        Self { lane: lane.clone(), subject: Subject::Touch(at.touches), nth: 0 }
    }
}
