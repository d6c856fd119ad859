//! Gathers a job's events.

use std::collections::BTreeMap;
use std::io::{self, BufWriter, Seek, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use tandem_record::{Document, Event, JobState, Name, Usage};
use tempfile::SpooledTempFile;

use crate::console;
use crate::exit::Failure;

/// The timeline is most of a long job's result, so past this many bytes it waits on disk.
const TIMELINE_IN_MEMORY: usize = 32 << 20;

pub(super) struct Results {
    /// All but the timeline.
    pub(super) document: Document,
    /// Whether the job got past its checks.
    pub(super) began: bool,
    pub(super) output: String,
    pub(super) files: BTreeMap<String, String>,
    pub(super) usage: BTreeMap<Name, Usage>,
    /// The spans as JSON, with commas between them.
    timeline: Option<BufWriter<SpooledTempFile>>,
}

impl Results {
    pub(super) fn shared(simulated: bool, keep_timeline: bool) -> Arc<Mutex<Self>> {
        Arc::new(Mutex::new(Self {
            document: Document::new(JobState::Queued, simulated),
            began: false,
            output: String::new(),
            files: BTreeMap::new(),
            usage: BTreeMap::new(),
            timeline: keep_timeline.then(|| BufWriter::new(SpooledTempFile::new(TIMELINE_IN_MEMORY))),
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
                self.usage.entry(span.device.clone()).or_insert_with(|| Usage::of(&span.device)).add(&span);
                if let Some(timeline) = &mut self.timeline {
                    timeline.write_all(if is_first { b"" } else { b"," })?;
                    serde_json::to_writer(timeline, &span)?;
                }
            }
            event => self.document.apply(event),
        }
        Ok(())
    }

    /// Prints the document with its timeline put back.
    pub(super) fn print_json(&mut self) -> Result<(), Failure> {
        // Quotes in users' text are escaped, so only the key itself can match.
        const KEY: &str = r#""timeline":["#;
        console::stdout(|out| {
            let json = serde_json::to_string(&self.document)?;
            let (before, after) = json.split_at(json.rfind(KEY).ok_or(io::ErrorKind::InvalidData)? + KEY.len());
            out.write_all(before.as_bytes())?;
            if let Some(timeline) = &mut self.timeline {
                timeline.rewind()?;
                io::copy(timeline.get_mut(), out)?;
            }
            writeln!(out, "{after}")
        })
    }
}
