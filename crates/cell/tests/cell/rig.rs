//! Programs and cells to test with, and a job's events in a form that is easy to ask.

use std::sync::Arc;
use std::time::Duration;

use crossbeam_channel::Receiver;
use tandem_cell::{CellConfig, JobHandle, JobSpec, Part, Source};
use tandem_record::{Code, Control, Diagnostic, Document, Event, Hit, JobState, Position, Span, SpanKind, Xyz};

/// Long enough for a loaded machine; only a job that hangs takes it.
const PATIENCE: Duration = Duration::from_secs(120);

/// A ball of 4 mm.
pub(crate) const PROBE: &str = "S(P1)=SNSDEF/PROBE,FIXED,CART,0,0,-50,0,0,-1,4\nSNSLCT/S(P1)\n";

pub(crate) fn program(body: &str) -> String {
    let head =
        "DMISMN/'test',05.2\nFILNAM/'test',05.2\nUNITS/MM,ANGDEC\nSNSET/APPRCH,3\nSNSET/RETRCT,3\nSNSET/SEARCH,8\n";
    format!("{head}{body}ENDFIL\n")
}

/// A program for carriages ARM1, ARM2 and so on, each with its probe.
pub(crate) fn carriages(count: usize, mode: &str, body: &[&str]) -> String {
    let defined: String = (1..=count).map(|n| format!("CR(ARM{n})=CRGDEF\n")).collect();
    let probes: String = (1..=count).map(|n| arm(n, PROBE)).collect();
    program(&format!("{defined}{probes}CRSLCT/ALL\nCRMODE/{mode}\n{}", body.concat()))
}

pub(crate) fn arm(number: usize, body: &str) -> String {
    format!("CRSLCT/CR(ARM{number})\n{body}")
}

pub(crate) fn command(text: &str) -> String {
    format!("DMESW/COMAND,'{text}'\n")
}

/// A point on a level face, measured and output.
pub(crate) fn point(label: &str, [x, y, z]: Xyz) -> String {
    let at = format!("CART,{x},{y},{z},0,0,1");
    format!("F({label})=FEAT/POINT,{at}\nMEAS/POINT,F({label}),1\nPTMEAS/{at}\nENDMES\nOUTPUT/FA({label})\n")
}

/// A bore about Z with four touches.
pub(crate) fn bore(label: &str, [x, y, z]: Xyz, diameter: f64) -> String {
    let touch = |(i, j): (f64, f64)| {
        format!("PTMEAS/CART,{},{},{z},{},{},0\n", x + i * diameter / 2.0, y + j * diameter / 2.0, 0.0 - i, 0.0 - j)
    };
    let touches = [(1.0, 0.0), (0.0, 1.0), (-1.0, 0.0), (0.0, -1.0)].map(touch).concat();
    let nominal = format!("F({label})=FEAT/CIRCLE,INNER,CART,{x},{y},{z},0,0,1,{diameter}\n");
    format!("{nominal}MEAS/CIRCLE,F({label}),4\n{touches}ENDMES\nOUTPUT/FA({label})\n")
}

/// Vertical rams ARM1, ARM2 and so on, at home at these X positions, that all reach the whole bed.
pub(crate) fn cell(homes: &[f64]) -> String {
    let carriage = |(place, x): (usize, &f64)| {
        let name = format!("[[carriage]]\nname = \"ARM{}\"\n", place + 1);
        format!("{name}min = [-100, -100, -100]\nmax = [9000, 1100, 600]\nhome = [{x}, 500, 100]\n")
    };
    format!("name = \"test\"\n{}", homes.iter().enumerate().map(carriage).collect::<String>())
}

pub(crate) fn twin() -> String {
    cell(&[100.0, 1900.0])
}

pub(crate) fn line_of(text: &str, needle: &str) -> u32 {
    1 + text.lines().position(|line| line.contains(needle)).unwrap_or_else(|| panic!("no line has {needle}")) as u32
}

#[track_caller]
pub(crate) fn assert_near(got: f64, want: f64) {
    assert!((got - want).abs() < 1e-6, "got {got}, want {want}");
}

pub(crate) fn tip(position: Position) -> Xyz {
    match position {
        Position::Tip(tip) => tip,
        Position::Angle(_) => panic!("a table has no tip"),
    }
}

pub(crate) fn read_cell(text: &str) -> Arc<CellConfig> {
    Arc::new(CellConfig::read("cell.toml", text.as_bytes()).unwrap())
}

/// A job for a program, with a cell file and a part file unless they are empty.
pub(crate) fn job(program: &str, cell: &str, part: &str) -> JobSpec {
    let loaded = tandem_dmis::load_text(program);
    let program = loaded.program.unwrap_or_else(|| panic!("{:#?}\n{program}", loaded.diagnostics));
    let part = (!part.is_empty()).then(|| Arc::new(Part::read("part.toml", part.as_bytes()).unwrap()));
    let cell = (!cell.is_empty()).then(|| read_cell(cell));
    JobSpec { cell, source: Source::Drivers(part), ..JobSpec::new(Arc::new(program)) }
}

pub(crate) fn run(program: &str, cell: &str, part: &str) -> Run {
    Run::start(job(program, cell, part)).finish()
}

/// A job, and what it has emitted so far.
pub(crate) struct Run {
    pub(crate) handle: JobHandle,
    events: Receiver<Event>,
    pub(crate) document: Document,
    pub(crate) hits: Vec<Hit>,
    pub(crate) output: String,
    pub(crate) states: Vec<JobState>,
}

impl Run {
    pub(crate) fn start(spec: JobSpec) -> Self {
        let (sender, events) = crossbeam_channel::unbounded();
        let handle = tandem_cell::start(spec, move |event| sender.send(event).map_err(|error| error.to_string()));
        let document = Document::new(JobState::Queued, true);
        Self { handle, events, document, hits: vec![], output: String::new(), states: vec![] }
    }

    /// Takes events up to one that is `wanted`, or the last.
    pub(crate) fn until(&mut self, wanted: impl Fn(&Event) -> bool) -> &mut Self {
        loop {
            let event =
                self.events.recv_timeout(PATIENCE).unwrap_or_else(|_| panic!("it hangs: {:?}", self.handle.state()));
            match &event {
                Event::Hit(hit) => self.hits.push(hit.clone()),
                Event::Output(text) => self.output.push_str(text),
                Event::State { state, .. } => self.states.push(*state),
                _ => {}
            }
            let found = wanted(&event);
            self.document.apply(event);
            if found || self.document.state.has_ended() {
                return self;
            }
        }
    }

    pub(crate) fn until_paused(&mut self) -> &mut Self {
        self.until(|event| matches!(event, Event::State { state: JobState::Paused, .. }))
    }

    #[track_caller]
    pub(crate) fn tell(&mut self, control: Control) -> &mut Self {
        self.handle.control(control).unwrap_or_else(|refusal| panic!("{refusal}: {:#?}", self.document.diagnostics));
        self
    }

    pub(crate) fn finish(mut self) -> Self {
        if !self.document.state.has_ended() {
            self.until(|_| false);
        }
        assert_eq!(self.handle.wait(), self.document.state);
        self
    }

    #[track_caller]
    pub(crate) fn completes(self) -> Self {
        let run = self.finish();
        assert_eq!(run.document.state, JobState::Completed, "{:#?}", run.document.diagnostics);
        run
    }

    /// The job failed with one error, which has this code and names these lines.
    #[track_caller]
    pub(crate) fn fails(&self, code: Code, lines: &[u32]) -> &Diagnostic {
        let errors: Vec<_> = self.document.diagnostics.iter().filter(|diagnostic| diagnostic.is_error()).collect();
        assert_eq!((self.document.state, errors.len()), (JobState::Failed, 1), "{errors:#?}");
        let named: Vec<_> =
            errors[0].line.into_iter().chain(errors[0].related.iter().map(|other| other.line)).collect();
        assert!(errors[0].code == code && lines.iter().all(|line| named.contains(line)), "{:#?}", errors[0]);
        errors[0]
    }

    pub(crate) fn spans(&self, device: &str, kind: SpanKind) -> Vec<&Span> {
        self.document.timeline.iter().filter(|span| &*span.device == device && span.kind == kind).collect()
    }

    /// The seconds that a device waited for a reason that begins so.
    pub(crate) fn waited(&self, device: &str, reason: &str) -> f64 {
        let is_wanted = |span: &&Span| span.reason.as_ref().is_some_and(|given| given.starts_with(reason));
        self.spans(device, SpanKind::Wait).into_iter().filter(is_wanted).map(|span| span.end - span.start).sum()
    }

    pub(crate) fn labels(&self) -> Vec<&str> {
        self.document.features.iter().map(|feature| &*feature.label).collect()
    }

    pub(crate) fn warns(&self, words: &str) -> bool {
        self.document.diagnostics.iter().any(|diagnostic| !diagnostic.is_error() && diagnostic.message.contains(words))
    }
}
