//! Files, external commands and the clock, by way of the journal.

use std::cell::RefCell;
use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use jiff::civil::DateTime;
use tandem_dmis::FileError;
use tandem_interp::{Host, HostError, MemoryHost};
use tandem_record::Name;
use tandem_record::journal::Told;

use super::entry::{Key, Mark, Subject, Value};
use super::tape::{Playing, SharedTape};

/// A refusal rather than a failure, so that no `ERROR` handler takes it for something that happened to the job.
const NOT_KEPT: &str = "the stored job did not keep this file, and what it holds now may differ";

thread_local! {
    /// The lane that this thread is working for, and how far it has come. A `Host` is not told who calls.
    static CALLER: RefCell<(Name, Mark)> = RefCell::default();
}

pub(super) fn set_caller(lane: &Name, at: Mark) {
    CALLER.set((lane.clone(), at));
}

pub(super) struct JournaledHost {
    own: MemoryHost,
    world: Arc<dyn Host>,
    tape: SharedTape,
    /// What each lane last noted of each file, so that a file that is read in a loop is stored once.
    noted: Mutex<HashMap<(Name, Subject), (u32, Value)>>,
}

impl JournaledHost {
    pub(super) fn new(own: MemoryHost, world: Arc<dyn Host>, tape: SharedTape) -> Self {
        Self { own, world, tape, noted: Mutex::default() }
    }

    fn next_key(&self, subject: Subject) -> (Key, Mark) {
        let (lane, at) = CALLER.with_borrow(Clone::clone);
        (self.tape.lock().next_key(&lane, subject), at)
    }

    /// The journal's value; else the world's, which is noted. None where the world must not be asked.
    fn input(&self, subject: Subject, ask: impl FnOnce() -> Value) -> Option<Value> {
        let (key, at) = self.next_key(subject);
        let tape = self.tape.lock();
        let kept = tape.content(&key);
        if kept.is_some() || tape.is_closed() {
            return kept.cloned();
        }
        drop(tape);
        let value = ask();
        let mut noted = self.noted.lock().unwrap_or_else(PoisonError::into_inner);
        let before = noted.insert((key.lane.clone(), key.subject.clone()), (key.nth, value.clone()));
        let is_unchanged = before.is_some_and(|(nth, earlier)| nth + 1 == key.nth && earlier == value);
        self.tape.lock().note(key, at, if is_unchanged { Value::Unchanged } else { value.clone() });
        Some(value)
    }

    /// Runs a command, once the fact that it was begun is on disk.
    fn run_once(&self, key: Key, at: Mark, run: impl FnOnce() -> Result<(), HostError>) -> Result<(), HostError> {
        let (stored, is_stored) = crossbeam_channel::bounded(1);
        let mut tape = self.tape.lock();
        tape.note(key.clone(), at, Value::Begun);
        tape.tell(Told::Sync(Box::new(move |is_on_disk| stored.send(is_on_disk).unwrap_or_default())));
        tape.wake();
        drop(tape);
        if is_stored.recv() != Ok(true) {
            return Err(HostError::Denied("the job's journal cannot be stored"));
        }
        let result = run();
        self.tape.lock().note(key, at, result.as_ref().map_or_else(of_error, |()| Value::Done));
        result
    }
}

impl Host for JournaledHost {
    fn read(&self, path: &str) -> Result<Vec<u8>, HostError> {
        if let Ok(bytes) = self.own.read(path) {
            return Ok(bytes);
        }
        let Some(value) = self.input(Subject::File(path.into()), || of_file(self.world.read(path))) else {
            self.tape
                .lock()
                .note_lack(format!("file '{path}', nor whether there was one, at this point of the program"));
            return Err(HostError::Denied(NOT_KEPT));
        };
        to_file(value)
    }

    fn earlier_files(&self) -> Vec<String> {
        match self.input(Subject::EarlierFiles, || Value::Names(self.world.earlier_files())) {
            Some(Value::Names(names)) => names,
            _ => vec![],
        }
    }

    fn read_earlier(&self, name: &str) -> Result<Vec<u8>, HostError> {
        let value = self.input(Subject::EarlierFile(name.into()), || of_file(self.world.read_earlier(name)));
        to_file(value.unwrap_or(Value::NotFound))
    }

    fn run(&self, command: &str, arguments: &[String], wait: bool) -> Result<(), HostError> {
        let (key, at) = self.next_key(Subject::Command([&[command.to_owned()], arguments].concat()));
        let mut tape = self.tape.lock();
        match (tape.get(&key).cloned(), tape.playing) {
            (Some(Value::Done), _) => Ok(()),
            (Some(Value::Begun), _) if wait => Err(HostError::CutOff),
            (Some(Value::Begun | Value::Presumed), _) | (None, Playing::Closed) => {
                tape.warn(format!("the stored job does not say how '{command}' ended; it is taken to have succeeded"));
                Ok(())
            }
            (Some(failure), _) => Err(to_error(failure)),
            (None, Playing::LookingAhead) => {
                // A job without a journal may or may not have come this far.
                tape.note(key, at, Value::Presumed);
                Ok(())
            }
            (None, Playing::Live) => {
                drop(tape);
                self.run_once(key, at, || self.world.run(command, arguments, wait))
            }
        }
    }

    fn now(&self) -> DateTime {
        if let Some(Value::Text(time)) = self.input(Subject::Clock, || Value::Text(self.world.now().to_string())) {
            return time.parse().unwrap_or_default();
        }
        let mut tape = self.tape.lock();
        let started = match (&tape.start, &tape.unjournaled) {
            (Some(start), _) => start.time.parse().unwrap_or_default(),
            (None, unjournaled) => unjournaled.as_ref().map(|job| job.started).unwrap_or_default(),
        };
        if tape.times_asked(|subject| *subject == Subject::Clock) == 1 {
            tape.warn("the stored job did not keep the time of day; that of its start stands in".into());
        }
        started
    }
}

fn of_file(read: Result<Vec<u8>, HostError>) -> Value {
    match read.map(String::from_utf8) {
        Ok(Ok(text)) => Value::Text(text),
        Ok(Err(other)) => Value::Bytes(other.into_bytes()),
        Err(error) => of_error(&error),
    }
}

fn to_file(value: Value) -> Result<Vec<u8>, HostError> {
    match value {
        Value::Text(text) => Ok(text.into_bytes()),
        Value::Bytes(bytes) => Ok(bytes),
        failure => Err(to_error(failure)),
    }
}

fn of_error(error: &HostError) -> Value {
    match error {
        HostError::NotFound => Value::NotFound,
        HostError::Denied(why) => Value::Denied((*why).to_owned()),
        other => Value::Failed(other.to_string()),
    }
}

fn to_error(value: Value) -> HostError {
    match value {
        Value::Failed(why) => HostError::Failed(why),
        // A refusal holds only fixed words, so they are looked up rather than kept.
        Value::Denied(why) => {
            let mut known = [HostError::UNLISTED_COMMAND, FileError::Denied.into()].into_iter();
            known.find(|error| error.to_string() == why).unwrap_or(HostError::Denied("the stored job was refused it"))
        }
        _ => HostError::NotFound,
    }
}
