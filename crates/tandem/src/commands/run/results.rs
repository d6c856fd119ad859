//! Gathers a job's events.

use std::collections::BTreeMap;
use std::io::{self, BufWriter, Seek, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use tandem_record::{Annex, Details, Document, Event, JobState, Span, Standard, Usage};
use tempfile::SpooledTempFile;

use crate::console;
use crate::exit::Failure;

/// The timeline is most of a long job's result, so past this many bytes it waits on disk.
const TIMELINE_IN_MEMORY: usize = 32 << 20;

pub(super) struct Results {
    /// All but the timeline, and without the features unless it is to be printed as JSON.
    pub(super) document: Document,
    pub(super) annex: Annex,
    /// How many features were left out of it.
    pub(super) features: usize,
    /// Whether the job got past its checks.
    pub(super) began: bool,
    pub(super) output: String,
    pub(super) files: BTreeMap<String, String>,
    /// In the order of the devices' names.
    pub(super) usage: Vec<Usage>,
    /// The spans as JSON, with commas between them; only for a document that is to be printed as JSON.
    timeline: Option<BufWriter<SpooledTempFile>>,
}

impl Results {
    pub(super) fn shared(simulated: bool, standard: Standard, as_json: bool) -> Arc<Mutex<Self>> {
        Arc::new(Mutex::new(Self {
            document: Document::new(JobState::Queued, simulated),
            annex: Annex { standard: Some(standard), ..Annex::default() },
            features: 0,
            began: false,
            output: String::new(),
            files: BTreeMap::new(),
            usage: vec![],
            timeline: as_json.then(|| BufWriter::new(SpooledTempFile::new(TIMELINE_IN_MEMORY))),
        }))
    }

    pub(super) fn lock(shared: &Mutex<Self>) -> MutexGuard<'_, Self> {
        shared.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn take(&mut self, event: Event) -> io::Result<()> {
        self.began |= matches!(event, Event::State { state: JobState::Running | JobState::Paused, .. });
        match event {
            Event::Output(lines) => self.output += &lines,
            Event::File(file) => drop(self.files.insert(file.name, file.text)),
            Event::Span(span) => {
                let is_first = self.usage.is_empty();
                self.count(&span);
                if let Some(timeline) = &mut self.timeline {
                    timeline.write_all(if is_first { b"" } else { b"," })?;
                    serde_json::to_writer(timeline, &span)?;
                }
            }
            Event::Feature { index, .. } if self.timeline.is_none() => self.features = self.features.max(index + 1),
            event => self.document.apply(event),
        }
        Ok(())
    }

    /// Adds to the last characteristic.
    pub(super) fn add_details(&mut self, details: Details) {
        self.annex.details.insert(self.document.characteristics.len() - 1, details);
    }

    fn count(&mut self, span: &Span) {
        // A device's spans share one name, so comparing addresses nearly always finds it.
        let place = self.usage.iter().position(|usage| Arc::ptr_eq(&usage.device, &span.device)).unwrap_or_else(|| {
            self.usage.binary_search_by(|usage| usage.device.cmp(&span.device)).unwrap_or_else(|place| {
                self.usage.insert(place, Usage::of(&span.device));
                place
            })
        });
        self.usage[place].add(span);
    }

    /// Prints the document with its timeline put back. The long lists are never in memory as text.
    pub(super) fn print_json(&mut self) -> Result<(), Failure> {
        let features = std::mem::take(&mut self.document.features);
        let characteristics = std::mem::take(&mut self.document.characteristics);
        console::stdout(|out| {
            let json = serde_json::to_string(&self.annex.with(&self.document))?;
            let rest = print_up_to("features", &json, out)?;
            serde_json::to_writer(&mut *out, &features)?;
            let rest = print_up_to("characteristics", rest, out)?;
            serde_json::to_writer(&mut *out, &self.annex.characteristics(&characteristics))?;
            let rest = print_up_to("timeline", rest, out)?;
            out.write_all(b"[")?;
            if let Some(timeline) = &mut self.timeline {
                timeline.rewind()?;
                io::copy(timeline.get_mut(), out)?;
            }
            writeln!(out, "]{rest}")
        })
    }
}

/// Prints `json` as far as the empty list under `key`, and gives what follows that list.
fn print_up_to<'a>(key: &str, json: &'a str, out: &mut impl Write) -> io::Result<&'a str> {
    // Quotes in users' text are escaped, so only the key itself can match.
    let (before, after) = json.split_once(&format!(r#""{key}":[]"#)).ok_or(io::ErrorKind::InvalidData)?;
    write!(out, r#"{before}"{key}":"#)?;
    Ok(after)
}
