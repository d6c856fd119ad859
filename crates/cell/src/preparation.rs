//! What is settled before a job's first motion: its cell, its drivers, and which recorded hit belongs to which touch.

use std::collections::{HashMap, VecDeque};
use std::sync::Arc;

use tandem_interp::{CarriageId, Contact, Origin, Setup};
use tandem_record::{Code, Diagnostic, Hit, Name, Severity};

use crate::driver::{Device, Driver, Operation, Outcome};
use crate::drivers::{Recorded, Simulator, Take, Takes};
use crate::files::{CarriageConfig, CellConfig, HitsFile, Part, Row, TableConfig};
use crate::job::{JobSpec, Source};
use crate::layout::{Layout, error_at};
use crate::rehearsal::{Cast, Stop, rehearse};
use crate::scheduler::{FEED_OVERRIDES, Replay};

/// A job that may begin.
pub(crate) struct Preparation {
    pub(crate) layout: Layout,
    /// For each carriage, the driver that it has unless a controller takes its place.
    pub(crate) drivers: Vec<Box<dyn Driver>>,
    pub(crate) replay: Replay,
    pub(crate) part: Option<Arc<Part>>,
    pub(crate) warnings: Vec<Diagnostic>,
}

impl Preparation {
    pub(crate) fn new(spec: &JobSpec) -> Result<Self, Vec<Diagnostic>> {
        let config = spec.cell.clone().unwrap_or_else(|| Arc::new(cell_of(&Setup::for_program(&spec.program))));
        let part = if let Source::Drivers(part) = &spec.source { part.clone() } else { None };
        check(spec, &config, part.as_deref()).map_err(|message| vec![Diagnostic::error(Code::Input, message)])?;
        let layout = || Layout::new(config.clone(), spec.cell.is_some(), part.as_deref());
        let (takes, goes_on) = match &spec.source {
            Source::File(file) => (assign_rows(spec, layout(), file)?, false),
            Source::Stored(hits) => (stored_takes(&config, hits)?, false),
            Source::Drivers(_) => (settle_takes(spec, layout(), stored_takes(&config, &spec.resume)?), true),
        };
        let ends = takes.iter().map(Takes::end).collect();
        let replay = if goes_on { Replay::resumed(ends, !spec.is_simulated()) } else { Replay::recorded(ends) };
        let driver = |(takes, carriage): (Takes, &CarriageConfig)| -> Box<dyn Driver> {
            let simulator = Simulator::new(part.clone(), &carriage.name);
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
                if config.carriages.len() > 1 { Severity::Warning } else { Severity::Note },
                Code::Assumed,
                message,
            )
        });
        Ok(Self { layout: layout(), drivers, replay, warnings: bodiless.into_iter().collect(), part })
    }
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

fn stored_takes(config: &CellConfig, hits: &[Hit]) -> Result<Vec<Takes>, Vec<Diagnostic>> {
    if let Some(hit) = hits.iter().find(|hit| config.carriage_named(&hit.carriage).is_none()) {
        let message = format!("the stored hits are of carriage {}, which this cell does not have", hit.carriage);
        return Err(vec![Diagnostic::error(Code::Input, message)]);
    }
    Ok(config.carriages.iter().map(|carriage| Takes::of(&carriage.name, hits)).collect())
}

/// Drops the takes of each carriage's unfinished measurement, which a resumed job begins again.
fn settle_takes(spec: &JobSpec, layout: Layout, takes: Vec<Takes>) -> Vec<Takes> {
    struct Replayer(Vec<Takes>, Replay);

    impl Cast for Replayer {
        fn perform(
            &mut self,
            layout: &mut Layout,
            device: Device,
            operation: &Operation,
            _: &Origin,
        ) -> Result<Outcome, Stop> {
            let (Device::Carriage(carriage), Some(_)) = (device, operation.probe()) else {
                return Ok(Simulator::default().simulate(operation));
            };
            self.0[carriage.0].outcome(operation).ok_or_else(|| {
                self.0[carriage.0].truncate(layout.arms[carriage.0].touches.first_of_feature);
                Stop::Exhausted
            })
        }

        fn skips(&mut self, layout: &Layout, carriage: CarriageId, fault: &Diagnostic) -> bool {
            self.1.skipped(carriage, layout, fault)
        }
    }

    let replay = Replay::resumed(takes.iter().map(Takes::end).collect(), false);
    let mut replayer = Replayer(takes, replay);
    if replayer.1.is_under_way() {
        // However the rehearsal ends, the job itself will come to the same place and deal with it.
        let _ = rehearse(&spec.program, &spec.setup, layout, false, &mut replayer);
    }
    replayer.0
}

/// Hands out a hits file's rows in program order.
struct Dealer<'a> {
    file: &'a HitsFile,
    rows: HashMap<Name, VecDeque<&'a Row>>,
    takes: Vec<Takes>,
    missing: Vec<Diagnostic>,
}

impl Cast for Dealer<'_> {
    fn perform(
        &mut self,
        _: &mut Layout,
        device: Device,
        operation: &Operation,
        origin: &Origin,
    ) -> Result<Outcome, Stop> {
        let mut outcome = Simulator::default().simulate(operation);
        let (Device::Carriage(carriage), Some((touch, probing)), Outcome::Contact { contacts, .. }) =
            (device, operation.probe(), &mut outcome)
        else {
            return Ok(outcome);
        };
        let feature = touch.subject.label.clone();
        let rows = self.rows.entry(feature.clone()).or_default();
        if rows.len() < contacts.len() {
            let (file, had) = (&self.file.file, self.file.rows.iter().filter(|row| row.feature == feature).count());
            let message = format!("{file} has no row left for this hit of {feature}; it has {had} in all");
            self.missing.push(error_at(Code::Input, origin, message));
            return Err(Stop::Exhausted);
        }
        let count = contacts.len();
        for (contact, row) in contacts.iter_mut().zip(rows.drain(..count)) {
            *contact = Contact { center: row.center, ..*contact };
        }
        self.takes[carriage.0].0.insert(probing.number, Take { feature, contacts: contacts.clone() });
        Ok(outcome)
    }
}

/// Gives each touch its row. Carriages that share a feature reach its rows out of order, so this takes a rehearsal.
fn assign_rows(spec: &JobSpec, layout: Layout, file: &HitsFile) -> Result<Vec<Takes>, Vec<Diagnostic>> {
    let takes = vec![Takes::default(); layout.arms.len()];
    let mut dealer = Dealer { file, rows: HashMap::new(), takes, missing: vec![] };
    for row in &file.rows {
        dealer.rows.entry(row.feature.clone()).or_default().push_back(row);
    }
    let ending = rehearse(&spec.program, &spec.setup, layout, false, &mut dealer);
    let mut errors = dealer.missing;
    match ending {
        Ok(()) => {
            let leftover = |rows: &VecDeque<&Row>| {
                let (first, count) = (rows.front()?, rows.len());
                let message = format!("the program takes no hit for this row of {}; {count} left over", first.feature);
                Some(Diagnostic::error(Code::Input, message).at(&file.file, first.line))
            };
            errors.extend(dealer.rows.values().filter_map(leftover));
            errors.sort_by_key(|error| error.line);
        }
        Err(Stop::Question(question)) if spec.attended => errors.push(*question),
        // The job itself comes to the same fault, and keeps what was measured before it.
        Err(_) => {}
    }
    if errors.is_empty() { Ok(dealer.takes) } else { Err(errors) }
}
