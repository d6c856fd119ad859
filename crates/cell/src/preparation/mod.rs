//! What is settled before a job's first motion: its cell, its drivers, and which recorded hit belongs to which touch.

mod record;
mod rows;
mod tips;
mod version;

use std::sync::Arc;

use tandem_interp::{CarriageId, Setup, TableId};
use tandem_record::{Code, Diagnostic, Severity};

use self::record::Record;
use self::rows::assign_rows;
use crate::driver::{Device, Driver, Place};
use crate::drivers::{Recorded, Simulator, Takes};
use crate::files::{CarriageConfig, CellConfig, Part, TableConfig};
use crate::job::{JobSpec, Launch, Source};
use crate::journal::{Playing, Start, Tape};
use crate::layout::Layout;
use crate::rehearsal::on_deep_stack;
use crate::scheduler::{FEED_OVERRIDES, Replay};

/// A job that may begin.
pub(crate) struct Preparation {
    pub(crate) layout: Layout,
    /// For each carriage, the driver that it has unless a controller takes its place.
    pub(crate) drivers: Vec<Box<dyn Driver>>,
    pub(crate) replay: Replay,
    pub(crate) part: Option<Arc<Part>>,
    pub(crate) warnings: Vec<Diagnostic>,
    pub(crate) tape: Option<Tape>,
}

impl Preparation {
    pub(crate) fn new(launch: &Launch) -> Result<Self, Vec<Diagnostic>> {
        let (spec, journal) = (&launch.spec, launch.journal.as_ref());
        let config = cell_for(launch);
        let part = if let Source::Drivers(part) = &spec.source { part.clone() } else { None };
        check(spec, &config, part.as_deref()).map_err(|message| vec![Diagnostic::error(Code::Input, message)])?;
        let playing = if matches!(spec.source, Source::Stored(_)) { Playing::Closed } else { Playing::Live };
        let tape = journal.map(|journal| Tape::load(journal.past.as_ref(), playing)).transpose();
        let mut tape = tape.map_err(|fault| vec![*fault])?;
        let start = tape.as_ref().and_then(|tape| tape.start.clone());
        let layout = || layout_at(launch, &config, part.as_deref(), start.as_ref());
        if !spec.is_simulated() {
            tips::check_selections(spec, layout())?;
        }
        let record = |hits| Record::new(spec, journal, &config, hits, tape.as_ref());
        let (takes, goes_on) = match &spec.source {
            Source::File(file) => (assign_rows(spec, layout(), file)?, false),
            Source::Stored(hits) => (record(hits)?.for_version(layout)?, false),
            Source::Drivers(_) => (record(&spec.resume)?.settled(layout(), tape.as_mut())?, true),
        };
        let ends = takes.iter().map(Takes::end).collect();
        let replay = if goes_on { Replay::resumed(ends, !spec.is_simulated()) } else { Replay::recorded(ends) };
        let driver = |(takes, carriage): (Takes, &CarriageConfig)| -> Box<dyn Driver> {
            let simulator = Simulator::new(part.clone(), &carriage.name).with_scatter(launch.scatter);
            if goes_on && takes.end() == 0 {
                Box::new(simulator)
            } else {
                Box::new(Recorded { takes, simulator, goes_on })
            }
        };
        let drivers = takes.into_iter().zip(&config.carriages).map(driver).collect();
        let bodiless = spec.cell.is_none().then(|| {
            let message = "without a cell file the carriages have no bodies, so nothing was checked for collisions";
            Diagnostic::new(
                if config.carriages.len() > 1 || config.model.is_some() { Severity::Warning } else { Severity::Note },
                Code::Assumed,
                message,
            )
        });
        Ok(Self { layout: layout(), drivers, replay, warnings: bodiless.into_iter().collect(), part, tape })
    }
}

/// The input that a re-evaluation needs and that its job, one of release 0.1, did not keep. Nothing is run or stored.
pub fn lack_of(launch: &Launch) -> Option<Diagnostic> {
    let (spec, journal) = (&launch.spec, launch.journal.as_ref()?);
    let Source::Stored(hits) = &spec.source else { return None };
    let tape = Tape::load(journal.past.as_ref(), Playing::Closed).ok().filter(Tape::is_unjournaled)?;
    let config = cell_for(launch);
    let record = Record::new(spec, Some(journal), &config, hits, Some(&tape)).ok()?;
    let layout = layout_at(launch, &config, None, None);
    on_deep_stack(|| record.lack(layout))
}

fn cell_for(Launch { spec, model, .. }: &Launch) -> Arc<CellConfig> {
    let cell = spec.cell.clone().unwrap_or_else(|| Arc::new(cell_of(&Setup::for_program(&spec.program))));
    cell.with_model(model.clone())
}

/// The cell with its real devices where the job's first run found them.
fn layout_at(launch: &Launch, config: &Arc<CellConfig>, part: Option<&Part>, start: Option<&Start>) -> Layout {
    let mut layout = Layout::new(config.clone(), launch.spec.cell.is_some(), part);
    layout.standards = launch.standards();
    if let Some(obstacles) = &mut layout.obstacles {
        obstacles.is_checked = matches!(launch.spec.source, Source::Drivers(_));
        let past = launch.journal.as_ref().and_then(|journal| journal.past.as_ref());
        obstacles.finds_ways = !past.is_some_and(|past| past.had_no_model);
    }
    let Some(start) = start else { return layout };
    for (name, tip) in &start.tips {
        if let Some(place) = config.carriage_named(name) {
            layout.put(Device::Carriage(CarriageId(place)), Place::Tip((*tip).into()));
        }
    }
    for (name, angle) in &start.angles {
        if let Some(place) = config.table_named(name) {
            layout.put(Device::Table(TableId(place)), Place::Angle(*angle));
        }
    }
    layout
}

/// The cell of a program that runs without a cell file.
fn cell_of(setup: &Setup) -> CellConfig {
    CellConfig {
        carriages: setup.carriages.iter().map(|carriage| CarriageConfig::named(&carriage.name)).collect(),
        tables: setup
            .tables
            .iter()
            .map(|name| TableConfig { name: name.to_string(), ..TableConfig::default() })
            .collect(),
        ..CellConfig::named("")
    }
}

fn check(spec: &JobSpec, config: &CellConfig, part: Option<&Part>) -> Result<(), String> {
    if spec.speed.is_some_and(|speed| !(speed > 0.0 && speed.is_finite())) {
        return Err("the simulation's speed must be a number above 0".into());
    }
    if !FEED_OVERRIDES.contains(&spec.feed_override) {
        return Err("the feed override must be from 0.01 to 2".into());
    }
    if !spec.is_simulated() && !spec.resume.is_empty() && !spec.attended {
        return Err("resuming on a real machine needs an operator to confirm the way back".into());
    }
    config.check_model(&spec.program)?;
    let Some(part) = part else { return Ok(()) };
    if !spec.is_simulated() {
        return Err("a part file describes a simulated part, but this cell has real drivers".into());
    }
    if let Some(name) = part.tables.keys().find(|name| config.table_named(name).is_none()) {
        return Err(format!("the part file misplaces table {name}, which the cell does not have"));
    }
    match part.carriages.keys().find(|name| config.carriage_named(name).is_none()) {
        Some(name) => Err(format!("the part file misplaces carriage {name}, which the cell does not have")),
        None => Ok(()),
    }
}
