//! Puts what the lanes produce into program order (clause 5.4.5.7).
//!
//! The first unfinished section of a phase writes straight through. Later sections are held back until their turn.

use std::cell::Cell;
use std::collections::VecDeque;
use std::rc::Rc;

use nalgebra::Isometry3;
use rustc_hash::FxHashSet;
use tandem_record::journal::Told;
use tandem_record::{Details, Event, Feature, Header, Standard};

use super::Notation;
use super::files::{FileWrite, Files};
use crate::command::Lane;

/// A feature's entry in the result document.
#[derive(Clone, Debug, Default)]
pub(crate) struct FeatureSlot(Rc<Slot>);

#[derive(Debug, Default)]
struct Slot {
    /// Only known once its section's turn has come.
    index: Cell<Option<usize>>,
    shown: Cell<Option<View>>,
}

/// Who puts a feature into the document, and in which coordinate system.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct View {
    pub(crate) epoch: u64,
    pub(crate) section: usize,
    pub(crate) frame: Isometry3<f64>,
}

impl FeatureSlot {
    /// Notes a view of the feature, and says whether it differs from the one before.
    pub(crate) fn show(&self, view: View) -> bool {
        self.0.shown.replace(Some(view)) != Some(view)
    }
}

/// Something that must take effect in program order.
pub(crate) enum Entry {
    Event(Event),
    /// Of the characteristic just before it.
    Details(Details),
    Standard(Standard),
    Feature(FeatureSlot, Box<Feature>),
    /// A line of DMIS output.
    Statement(String, Notation),
    /// The `FILNAM` line, which heads every DMIS output.
    FileName(String),
    /// The value of a QIS statement, by its major word.
    Identity(String, String),
    /// Text for a file that a common section opened.
    Write(FileWrite),
}

#[derive(Default)]
struct Section {
    held: Vec<Entry>,
    ended: bool,
}

pub(crate) struct Journal {
    pub(crate) files: Files,
    told: VecDeque<Told>,
    sections: Vec<Section>,
    /// The first section that has not ended.
    live: usize,
    features: usize,
    /// The output so far, while it waits for `FILNAM`.
    headless: Option<String>,
    notation: Notation,
    skipped: FxHashSet<String>,
    given: Header,
    header: Header,
}

impl Journal {
    pub(crate) fn new(given: Header) -> Self {
        Self {
            files: Files::default(),
            told: VecDeque::new(),
            sections: vec![],
            live: 0,
            features: 0,
            headless: Some(String::new()),
            notation: Notation::default(),
            skipped: FxHashSet::default(),
            header: given.clone(),
            given,
        }
    }

    pub(crate) fn begin_phase(&mut self, sections: usize) {
        self.sections.resize_with(sections, Section::default);
    }

    /// Takes an entry from `lane`, which is in the `section`-th section of the phase if it is a carriage's.
    pub(crate) fn push(&mut self, lane: Lane, section: usize, entry: Entry) {
        if lane == Lane::Common {
            return self.apply(entry);
        }
        self.files.observe(lane, &entry);
        match self.sections.get_mut(section) {
            Some(later) if section > self.live => later.held.push(entry),
            _ => self.apply(entry),
        }
    }

    /// Lets out an event whose turn has come, or that cannot wait for it.
    pub(crate) fn push_at_once(&mut self, event: Event) {
        self.told.push_back(Told::Event(event));
    }

    pub(crate) fn end_section(&mut self, section: usize) {
        if let Some(section) = self.sections.get_mut(section) {
            section.ended = true;
        }
        while self.sections.get(self.live).is_some_and(|section| section.ended) {
            self.live += 1;
            let held = self.sections.get_mut(self.live).map(|section| std::mem::take(&mut section.held));
            held.into_iter().flatten().for_each(|entry| self.apply(entry));
        }
    }

    /// Lets out all that is held back, whether or not the sections have ended.
    pub(crate) fn end_phase(&mut self) {
        for section in std::mem::take(&mut self.sections) {
            section.held.into_iter().for_each(|entry| self.apply(entry));
        }
        self.live = 0;
        self.files.end_phase();
    }

    /// Lets out the files that have changed.
    pub(crate) fn deliver_files(&mut self) {
        self.told.extend(self.files.take_changed().map(|file| Told::Event(Event::File(Box::new(file)))));
    }

    /// Lets out everything, at the end of a job. `file_name` heads the output of one that never reached `FILNAM`.
    pub(crate) fn close(&mut self, file_name: String) {
        self.end_phase();
        self.apply(Entry::FileName(file_name));
        self.deliver_files();
    }

    pub(crate) fn pop(&mut self) -> Option<Told> {
        self.told.pop_front()
    }

    fn apply(&mut self, entry: Entry) {
        self.files.observe(Lane::Common, &entry);
        match entry {
            Entry::Event(Event::Skipped(label)) if !self.skipped.insert(label.clone()) => {}
            Entry::Event(event) => self.push_at_once(event),
            Entry::Details(details) => self.told.push_back(Told::Details(details)),
            Entry::Standard(standard) => self.told.push_back(Told::Standard(standard)),
            Entry::Feature(FeatureSlot(slot), feature) => {
                let index = slot.index.get().unwrap_or(self.features);
                self.features = self.features.max(index + 1);
                slot.index.set(Some(index));
                self.push_at_once(Event::Feature { index, feature });
            }
            Entry::Statement(line, notation) => match (&mut self.headless, self.told.back_mut()) {
                (Some(text), _) | (None, Some(Told::Event(Event::Output(text)))) => {
                    self.notation.append(text, &line, notation)
                }
                _ => {
                    let mut text = String::new();
                    self.notation.append(&mut text, &line, notation);
                    self.push_at_once(Event::Output(text));
                }
            },
            Entry::FileName(line) => {
                if let Some(text) = self.headless.take() {
                    self.files.set_file_name(&line);
                    self.push_at_once(Event::Output(format!("{line}\n{text}")));
                }
            }
            Entry::Identity(word, value) => self.identify(word, value),
            Entry::Write(write) => self.files.write(write),
        }
    }

    fn identify(&mut self, word: String, value: String) {
        let (header, given) = (&mut self.header, &self.given);
        let (field, given) = match word.as_str() {
            "PARTSN" => (&mut header.serial, &given.serial),
            "PARTID" => (&mut header.part_id, &given.part_id),
            "LOTID" => (&mut header.lot, &given.lot),
            "OPERID" => (&mut header.operator, &given.operator),
            _ => {
                header.qis.insert(word, value);
                return self.told.push_back(Told::Event(Event::Header(Box::new(header.clone()))));
            }
        };
        if given.is_none() {
            *field = Some(value).filter(|value| !value.is_empty());
            self.told.push_back(Told::Event(Event::Header(Box::new(header.clone()))));
        }
    }
}
