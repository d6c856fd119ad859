//! The files that a job writes. They are kept here, by base name, and leave as events.

use std::collections::BTreeMap;

use tandem_record::{Code, Event, JobFile, Name};

use super::Notation;
use super::journal::Entry;
use super::vendor::VendorFormat;
use crate::command::{Lane, Origin};
use crate::engine::{Fault, Outcome};

const MAX_FILES: usize = 10_000;

/// Text to append to a file.
pub(crate) struct FileWrite {
    pub(crate) file: Name,
    pub(crate) text: String,
}

/// What an `OPEN/...,FDATA` copies to its file.
pub(crate) enum Feed {
    Dmis(Notation),
    Vendor(VendorFormat),
}

#[derive(Default)]
struct File {
    text: String,
    /// How many bytes of it are from an earlier job.
    inherited: usize,
    changed: bool,
}

#[derive(Default)]
pub(crate) struct Files {
    files: BTreeMap<Name, File>,
    /// What is copied to each file, and from which lane; the common lane stands for all of them.
    feeds: BTreeMap<Name, (Lane, Feed)>,
    /// The carriages that have opened each file in this phase, and whether to change it.
    users: BTreeMap<Name, Vec<(Lane, bool, Origin)>>,
    file_name: Option<String>,
    /// The bytes that feeds have added to the files.
    pub(crate) copied: usize,
}

impl Files {
    /// What this job has written to a file, and if the program may read the `whole`, what it appended to as well.
    pub(crate) fn text(&self, name: &str, whole: bool) -> Option<&str> {
        self.files.get(name).map(|file| &file.text[if whole { 0 } else { file.inherited }..])
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        self.files.keys().map(|name| &**name)
    }

    /// Notes that `lane` uses a file. Two carriages cannot share one within a phase if either changes it.
    pub(crate) fn claim(&mut self, name: &Name, lane: Lane, changes: bool, origin: &Origin) -> Outcome {
        if lane == Lane::Common {
            return Ok(());
        }
        let users = self.users.entry(name.clone()).or_default();
        if let Some((.., other)) = users.iter().find(|(user, changed, _)| *user != lane && (changes || *changed)) {
            return Err(Fault::new(
                Code::Ownership,
                format!("another carriage uses the file '{name}' in the same phase"),
            )
            .related(other, "used here")
            .help("open the file in a common section; every carriage can then write to it"));
        }
        if !users.iter().any(|(user, changed, _)| (*user, *changed) == (lane, changes)) {
            users.push((lane, changes, origin.clone()));
        }
        Ok(())
    }

    pub(crate) fn end_phase(&mut self) {
        self.users.clear();
    }

    /// Starts a file afresh, with the text that an earlier job left in it.
    pub(crate) fn create(&mut self, name: &Name, text: String) -> Outcome {
        if self.files.len() >= MAX_FILES && !self.files.contains_key(name) {
            return Err(Fault::new(Code::Limit, format!("the job has written {MAX_FILES} files")));
        }
        self.files.insert(name.clone(), File { inherited: text.len(), text, changed: true });
        Ok(())
    }

    pub(crate) fn write(&mut self, FileWrite { file, text }: FileWrite) {
        self.files.entry(file).or_default().push(&text);
    }

    /// Says whether the job had such a file.
    pub(crate) fn delete(&mut self, name: &str) -> bool {
        self.files.remove(name).is_some()
    }

    /// Copies the output of `lane` to a file from now on.
    pub(crate) fn start_feed(&mut self, name: &Name, lane: Lane, feed: Feed) {
        let file = self.files.entry(name.clone()).or_default();
        match (&feed, &self.file_name) {
            (Feed::Vendor(format), _) if file.text.is_empty() => file.push(&format.heading()),
            (Feed::Dmis(_), Some(line)) => file.head_with(line),
            _ => {}
        }
        self.feeds.insert(name.clone(), (lane, feed));
    }

    /// Stops copying output to a file. With `end`, a DMIS output file gets its `ENDFIL`.
    pub(crate) fn stop_feed(&mut self, name: &str, end: bool) {
        if let (Some((_, Feed::Dmis(_))), Some(file), true) = (self.feeds.remove(name), self.files.get_mut(name), end) {
            file.push("ENDFIL\n");
        }
    }

    /// Ends every DMIS output file, as `ENDFIL` does.
    pub(crate) fn end_feeds(&mut self) {
        let names: Vec<Name> = self.feeds.keys().cloned().collect();
        names.iter().for_each(|name| self.stop_feed(name, true));
    }

    pub(super) fn set_file_name(&mut self, line: &str) {
        self.file_name = Some(line.to_owned());
        for (name, (_, feed)) in &self.feeds {
            if let (Feed::Dmis(_), Some(file)) = (feed, self.files.get_mut(name)) {
                file.head_with(line);
            }
        }
    }

    /// Copies an entry to the files that `lane` feeds.
    pub(super) fn observe(&mut self, lane: Lane, entry: &Entry) {
        for (name, (_, feed)) in self.feeds.iter_mut().filter(|(_, (from, _))| *from == lane) {
            let mut text = String::new();
            match (feed, entry) {
                (Feed::Dmis(so_far), Entry::Statement(line, notation)) => so_far.append(&mut text, line, *notation),
                (Feed::Vendor(format), Entry::Event(Event::Characteristic(found))) => text = format.row(found),
                _ => continue,
            }
            self.copied += text.len();
            self.files.entry(name.clone()).or_default().push(&text);
        }
    }

    pub(super) fn take_changed(&mut self) -> impl Iterator<Item = JobFile> {
        let changed = self
            .files
            .iter_mut()
            .filter_map(|(name, file)| std::mem::take(&mut file.changed).then_some((name, &file.text)));
        changed.map(|(name, text)| JobFile { name: name.to_string(), text: text.clone() })
    }
}

impl File {
    fn push(&mut self, text: &str) {
        self.text.push_str(text);
        self.changed = true;
    }

    /// Gives a DMIS output file its first line, unless it has one (clause 5.1.9.2).
    fn head_with(&mut self, line: &str) {
        if !self.text.starts_with("FILNAM/") {
            self.text.insert_str(0, &format!("{line}\n"));
            self.inherited += if self.inherited > 0 { line.len() + 1 } else { 0 };
            self.changed = true;
        }
    }
}
