//! `tandem run`

mod files;
mod operator;
mod results;
mod signals;
mod table;
mod trace;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use tandem_cell::{HitsFile, JobSpec, Journal, Launch, PartFile, Source};
use tandem_interp::CarriageMode;
use tandem_ipp::Controllers;
use tandem_record::journal::Told;
use tandem_record::{Annex, Code, Diagnostic, Document, Event, JobState, Standard};
use tandem_server::Speed;
use tandem_store::{NewJob, NewProgram, Recorder, SourceFile, Store, Submission};

use self::files::JobFiles;
use self::operator::Operator;
use self::results::Results;
use crate::exit::{Exit, Failure};
use crate::inputs::{Answers, CellFile, Surroundings};
use crate::model::ModelOption;
use crate::{Outcome, console, snippet};

/// Run a program on the simulator, on recorded hits or on the machines of a cell
#[derive(clap::Args)]
#[command(after_help = "\
On a terminal, type pause, resume, step, abort, retry, skip, feed PERCENT or input NAME on|off while it runs.

Example:
  tandem run program.dmi --cell cell.toml --part part.toml --output result.dmo")]
pub(crate) struct Args {
    /// The DMIS program
    program: PathBuf,
    /// The cell file; without one the carriages have no bodies and nothing keeps them apart
    #[arg(long, value_name = "FILE")]
    cell: Option<PathBuf>,
    #[command(flatten)]
    model: ModelOption,
    /// How the simulated part differs from its drawing
    #[arg(long, value_name = "FILE", conflicts_with = "hits")]
    part: Option<PathBuf>,
    /// Take recorded ball centres from this CSV file; no machine moves
    #[arg(long, value_name = "FILE")]
    hits: Option<PathBuf>,
    /// Write the DMIS output here, and the program's own files beside it
    #[arg(long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Store the job in this database
    #[arg(long, value_name = "FILE")]
    db: Option<PathBuf>,
    /// Override every CRMODE
    #[arg(long, ignore_case = true)]
    mode: Option<Mode>,
    /// Judge tolerances by this standard, whatever the program and the cell file choose
    #[arg(long, value_name = "asme|iso|fitted", value_parser = |word: &str| word.to_lowercase().parse::<Standard>())]
    standard: Option<Standard>,
    #[command(flatten)]
    answers: Answers,
    /// The part's serial number
    #[arg(long, value_name = "TEXT")]
    serial: Option<String>,
    /// Refuse what is not standard DMIS
    #[arg(long)]
    strict: bool,
    /// Print each canonical command (on stderr with --json)
    #[arg(long)]
    trace: bool,
    /// Execute one statement for each line on stdin
    #[arg(long)]
    step: bool,
    /// Take answers and commands from stdin although it is not a terminal; a line is read only when the job waits
    #[arg(long)]
    attended: bool,
    /// Simulate at N times real time rather than as fast as possible
    #[arg(long, value_name = "N|max", default_value = "max")]
    speed: Speed,
    /// Print the result document and nothing else
    #[arg(long)]
    json: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Mode {
    Seqntl,
    Simul,
    Sync,
}

/// A job whose inputs are all good.
struct Prepared {
    launch: Launch,
    /// No machine takes part, or only the virtual CMM.
    is_simulated: bool,
    warnings: Vec<Diagnostic>,
    files: JobFiles,
    recorder: Option<Recorder>,
    /// Held until the job is on disk.
    _store: Option<Store>,
}

pub(super) fn execute(args: Args) -> Outcome {
    let _job = tracing::info_span!("job", program = ?args.program).entered();
    let Prepared { mut launch, is_simulated, warnings, files, recorder, _store } = match prepare(&args) {
        Err(refusal) if args.json => {
            let document = Document { diagnostics: refusal.diagnostics, ..Document::new(JobState::Failed, true) };
            console::json(&Annex { standard: args.standard, ..Annex::default() }.with(&document))?;
            return Ok(refusal.exit);
        }
        prepared => prepared?,
    };
    let spec = &mut launch.spec;
    let operator = Operator::new(args.attended, args.step, spec.is_simulated());
    (spec.attended, spec.ask_on_fault, spec.paused) = (operator.is_present(), operator.is_present(), args.step);
    spec.tracer = (args.trace || args.step).then(|| trace::tracer(spec, args.trace, args.json));

    let results = Results::shared(is_simulated, launch.standards().at_start().unwrap_or_default(), args.json);
    let (collected, notify) = (results.clone(), operator.notifier());
    launch.journal = recorder.as_ref().map(|_| Journal::default());
    let sink = move |told: Told| {
        let (shown, stored) = match (&recorder, told) {
            (None, told) => (Some(told), Ok(())),
            (Some(recorder), told) => (told.events(), recorder.take(told)),
        };
        let show = |event| {
            notify(&event);
            Results::lock(&collected).take(event).map_err(|cause| format!("cannot keep the timeline: {cause}"))
        };
        match shown {
            Some(Told::Details(details)) => Results::lock(&collected).add_details(details),
            Some(Told::Standard(standard)) => Results::lock(&collected).annex.standard = Some(standard),
            Some(events) => events.into_events(show)?,
            None => {}
        }
        stored.map_err(|cause| cause.to_string())
    };
    for warning in warnings {
        sink(Told::Event(Event::Diagnostic(Box::new(warning)))).map_err(|cause| Failure::refused(Code::Io, cause))?;
    }
    let unstored = Arc::new(std::sync::OnceLock::new());
    let noted = unstored.clone();
    let job = tandem_cell::launch(launch, move |told| {
        let is_last = matches!(told, Told::Event(Event::State { state, .. }) if state.has_ended());
        sink(told).inspect_err(|cause| drop(is_last.then(|| noted.set(cause.clone()))))
    });
    operator.attend(&job);
    job.wait();

    let mut results = Results::lock(&results);
    let mut lost = if results.began { files.write(&results.output, &results.files) } else { vec![] };
    lost.extend(unstored.get().map(|cause| Diagnostic::error(Code::Io, format!("the job was not stored: {cause}"))));
    let exit = match (results.began || results.document.state != JobState::Failed, lost.is_empty()) {
        (false, _) => Exit::Refused,
        (true, false) => Exit::Stopped,
        (true, true) => Exit::of(&results.document),
    };
    results.document.diagnostics.extend(lost);
    if args.json {
        results.print_json()?;
    } else {
        snippet::show(&results.document.diagnostics);
        if results.began {
            console::text(&table::render(&results.document, &results.annex, results.features, results.usage.iter()))?;
        }
    }
    Ok(exit)
}

fn prepare(args: &Args) -> Result<Prepared, Failure> {
    let cell = args.cell.as_deref().map(CellFile::read).transpose()?;
    let mut surroundings = Surroundings::of(&args.program, cell.as_ref(), args.strict);
    let ((program, warnings), (source, part)) = match (surroundings.load(&args.program), source(args)) {
        (Ok(loaded), Ok(source)) => (loaded, source),
        (loaded, source) => {
            let failures = loaded.err().into_iter().chain(source.err());
            return Err(failures.flat_map(|failure| failure.diagnostics).collect::<Vec<_>>().into());
        }
    };
    let model = args.model.read()?;
    let inputs =
        [&args.cell, &args.part, &args.hits, &args.db].into_iter().flatten().chain(&model.paths).map(PathBuf::as_path);
    let inputs = inputs.chain(program.files().iter().map(|file| Path::new(&file.name)));
    let files = JobFiles::new(args.output.as_deref(), inputs)?;
    surroundings.host.output = Some(files.folder().to_owned());

    let mut spec = JobSpec::new(program);
    spec.setup = surroundings.setup(&args.answers);
    spec.setup.header.serial = args.serial.clone();
    spec.setup.mode = args.mode.map(|mode| match mode {
        Mode::Seqntl => CarriageMode::Sequential,
        Mode::Simul => CarriageMode::Simultaneous,
        Mode::Sync => CarriageMode::Synchronous,
    });
    spec.cell = cell.as_ref().map(|cell| cell.config.clone());
    (spec.source, spec.speed) = (source, args.speed.factor());
    let mut launch = Launch::new(spec);
    (launch.standard, launch.model) = (args.standard, model.model.clone());
    let stored_part = part.as_ref().map(|part| serde_json::json!(part));
    if let Some(part) = part {
        launch.simulate(part);
    }

    let store = args.db.as_deref().map(Store::open).transpose().map_err(Diagnostic::from)?;
    let model_files = if store.is_some() { model.to_store()? } else { vec![] };
    let version = NewProgram { files: model_files, diagnostics: warnings.clone(), ..NewProgram::default() };
    let is_rehearsal = connect(&mut launch.spec);
    let is_simulated = launch.spec.is_simulated() || is_rehearsal;
    let recorder =
        store.as_ref().map(|store| begin(store, args, &mut launch.spec, is_simulated, stored_part, cell, version));
    let recorder = recorder.transpose().map_err(Diagnostic::from)?;
    Ok(Prepared { launch, is_simulated, warnings, files, recorder, _store: store })
}

/// Opens the sessions of a job that has controllers, and says whether it is a rehearsal. What is stored depends on that.
fn connect(spec: &mut JobSpec) -> bool {
    let Some(cell) = spec.cell.as_ref().filter(|_| !spec.is_simulated()) else { return false };
    let opened = Controllers::open(cell);
    let is_rehearsal = opened.as_ref().is_ok_and(Controllers::is_rehearsal);
    // The job itself is refused for what is wrong, and is stored so.
    spec.connect = Some(match opened {
        Ok(controllers) => controllers.into_connect(),
        Err(fault) => Box::new(|_, _| Err(fault)),
    });
    is_rehearsal
}

/// Where the hits come from, and the part that is to be simulated.
fn source(args: &Args) -> Result<(Source, Option<PartFile>), Failure> {
    let name = |path: &Path| path.display().to_string();
    Ok(match (&args.hits, &args.part) {
        (Some(path), _) => (Source::File(Arc::new(HitsFile::read(&name(path), &console::read(path)?)?)), None),
        (_, Some(path)) => (Source::Drivers(None), Some(PartFile::read(&name(path), &console::read(path)?)?)),
        _ => (Source::Drivers(None), None),
    })
}

/// Stores the program and the job, and gives the job what earlier ones saved. `rest` has the model and the warnings.
fn begin(
    store: &Store,
    args: &Args,
    spec: &mut JobSpec,
    simulated: bool,
    part: Option<serde_json::Value>,
    cell: Option<CellFile>,
    rest: NewProgram,
) -> Result<Recorder, tandem_store::Error> {
    let name = args.program.file_stem().unwrap_or_default().to_string_lossy().into_owned();
    let files = spec.program.files().iter().enumerate().map(|(index, file)| {
        let main = || args.program.file_name().unwrap_or_default().to_string_lossy().into_owned();
        SourceFile { name: if index == 0 { main() } else { file.path.clone() }, bytes: file.text.clone().into_bytes() }
    });
    let program = NewProgram { name, files: files.chain(rest.files).collect(), ..rest };
    let version = store.add_program(program)?;
    let job = NewJob {
        program: version.name,
        version: Some(version.version),
        simulated,
        serial: args.serial.clone(),
        parameters: spec.setup.answers.clone(),
        part,
        ..NewJob::default()
    };
    let cell_standard = cell.as_ref().and_then(|cell| cell.config.standard);
    let job = Submission { job, standard: args.standard };
    let recorder = store.begin_on(job, cell.map(|cell| cell.text), cell_standard)?;
    spec.setup.saved = store.inputs(recorder.job().id)?.saved;
    Ok(if spec.is_simulated() { recorder } else { recorder.without_waiting() })
}
