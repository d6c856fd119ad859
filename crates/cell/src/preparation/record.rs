//! A stored job's hits as its carriages' takes, and what a rehearsal on them shows.

use std::sync::Arc;

use tandem_dmis::Program;
use tandem_interp::{CarriageId, Lane, Origin, Recovery, Setup};
use tandem_record::journal::Told;
use tandem_record::{Code, Diagnostic, Hit};

use super::version::{Conduct, Stance, asks_alike};
use crate::driver::{Device, Failure, Operation, Outcome};
use crate::drivers::{Simulator, Take, Takes, misfit};
use crate::files::CellConfig;
use crate::job::JobSpec;
use crate::journal::{Journal, Past, Playing, Tape};
use crate::layout::Layout;
use crate::rehearsal::{Cast, Stop, rehearse};
use crate::scheduler::Replay;

/// What is stored of a job, and the program that is to run on it.
pub(super) struct Record<'a> {
    program: &'a Arc<Program>,
    setup: &'a Setup,
    journal: Option<&'a Journal>,
    takes: Vec<Takes>,
}

/// Plays the takes to a rehearsal.
struct Player {
    takes: Vec<Takes>,
    replay: Replay,
    /// Whether the job will measure on, so that an unfinished measurement is to be dropped.
    goes_on: bool,
    /// For each carriage, the number that its next touch has unless one is made again.
    expected: Vec<u32>,
    news: Vec<Told>,
    /// The fault that came of an input that the job did not keep.
    lack: Option<Diagnostic>,
    conduct: Conduct,
}

impl<'a> Record<'a> {
    pub(super) fn new(
        spec: &'a JobSpec,
        journal: Option<&'a Journal>,
        config: &CellConfig,
        hits: &[Hit],
        tape: Option<&Tape>,
    ) -> Result<Self, Vec<Diagnostic>> {
        if let Some(hit) = hits.iter().find(|hit| config.carriage_named(&hit.carriage).is_none()) {
            let message = format!("the stored hits are of carriage {}, which this cell does not have", hit.carriage);
            return Err(vec![Diagnostic::error(Code::Input, message)]);
        }
        let mut takes: Vec<_> = config.carriages.iter().map(|carriage| Takes::of(&carriage.name, hits)).collect();
        for (carriage, number, feature) in tape.into_iter().flat_map(Tape::misses) {
            if let Some(place) = config.carriage_named(carriage) {
                takes[place].0.insert(number, Take { feature: feature.clone(), contacts: vec![], aims: vec![] });
            }
        }
        Ok(Self { program: &spec.program, setup: &spec.setup, journal, takes })
    }

    /// The takes without each carriage's unfinished measurement, which a resumed job begins again.
    pub(super) fn settled(self, layout: Layout, tape: Option<&mut Tape>) -> Result<Vec<Takes>, Vec<Diagnostic>> {
        if self.takes.iter().all(|takes| takes.end() == 0) {
            return Ok(self.takes);
        }
        let player = self.play(layout, Playing::LookingAhead);
        if let Some(lack) = player.lack {
            return Err(vec![lack]);
        }
        if let Some(tape) = tape.filter(|tape| tape.is_unjournaled()) {
            tape.adopt(player.news);
        }
        Ok(player.takes)
    }

    /// The takes for a re-evaluation. If another version took them, each says where it was aimed, and a version that
    /// they do not fit is refused.
    pub(super) fn for_version(self, layout: impl Fn() -> Layout) -> Result<Vec<Takes>, Vec<Diagnostic>> {
        let Some(journal) = self.journal else { return Ok(self.takes) };
        let Some(Past { measured_by: Some((program, own_files)), measured_under, .. }) = &journal.past else {
            return Ok(self.takes);
        };
        let theirs = Journal { own_files: own_files.clone(), past: journal.past.clone() };
        let measuring = Record { program, journal: Some(&theirs), setup: self.setup, takes: self.takes.clone() };
        // A program may branch on a verdict, so it takes the same way only by the same standard.
        let mut their_layout = layout();
        their_layout.standards.job = *measured_under;
        let theirs = measuring.play(their_layout, Playing::Closed);
        let has_answers = !self.setup.answers.is_empty() || theirs.conduct.wants.has_questions();
        let difference = if has_answers && !asks_alike(self.program, program) {
            Some("has other PROMPT or READ statements".into())
        } else {
            self.play(layout(), Playing::Closed).conduct.difference(&theirs.conduct)
        };
        match difference {
            Some(difference) => {
                Err(vec![*misfit(format!("this version {difference} than the one that measured the part"))])
            }
            None => Ok(theirs.takes),
        }
    }

    /// The fault of an input that the program needs and the job did not keep.
    pub(super) fn lack(self, layout: Layout) -> Option<Diagnostic> {
        self.play(layout, Playing::Closed).lack
    }

    /// However else the rehearsal ends, the job itself will come to the same place and deal with it.
    fn play(self, layout: Layout, playing: Playing) -> Player {
        let (ends, goes_on) = (self.takes.iter().map(Takes::end).collect(), playing == Playing::LookingAhead);
        let replay = if goes_on { Replay::resumed(ends, false) } else { Replay::recorded(ends) };
        let expected = vec![0; self.takes.len()];
        let mut player = Player {
            takes: self.takes,
            replay,
            goes_on,
            expected,
            news: vec![],
            lack: None,
            conduct: Conduct::default(),
        };
        // The job's own tape has been read from the same entries, so this cannot fail.
        let tape = self.journal.and_then(|journal| Tape::load(journal.past.as_ref(), playing).ok()).map(Tape::shared);
        let ending = rehearse(self.program, self.setup, layout, self.journal.zip(tape.clone()), false, &mut player);
        player.conduct.has_ended = ending.is_ok();
        if let Some(tape) = &tape {
            player.conduct.wants = std::mem::take(&mut tape.lock().wants);
        }
        if let (Err(Stop::Fault(fault)), Some(tape)) = (ending, tape)
            && tape.lock().lack.is_some()
        {
            player.lack = Some(*fault);
        }
        player
    }
}

impl Player {
    fn drop_unfinished(&mut self, layout: &Layout, carriage: CarriageId) {
        if self.goes_on {
            self.takes[carriage.0].truncate(layout.arms[carriage.0].touches.first_of_feature);
        }
    }
}

impl Cast for Player {
    fn perform(
        &mut self,
        layout: &mut Layout,
        device: Device,
        operation: &Operation,
        _: &Origin,
    ) -> Result<Outcome, Stop> {
        let (Device::Carriage(carriage), Some((touch, probing))) = (device, operation.probe()) else {
            return Ok(Simulator::default().simulate(operation));
        };
        // The job was cut off between the operator's retry and its first touch.
        let is_made_again = probing.number < self.expected[carriage.0];
        self.expected[carriage.0] = probing.number + 1;
        let takes = &mut self.takes[carriage.0];
        let is_last = probing.number + 1 == takes.end();
        match takes.outcome(operation) {
            // Release 0.1 could store a part of a scan.
            Some(Outcome::Failed { failure: Failure::Fault(_), .. }) if is_last => {}
            Some(outcome) if !is_made_again => {
                if let Some(take) = takes.0.get_mut(&probing.number).filter(|_| !self.goes_on) {
                    take.aims = operation.aims();
                    let stance = Stance::of(layout, carriage, touch.subject.label.clone());
                    self.conduct.stances.insert((carriage, probing.number), stance);
                }
                return Ok(outcome);
            }
            _ => {}
        }
        self.drop_unfinished(layout, carriage);
        Err(Stop::Exhausted)
    }

    fn note(&mut self, news: Vec<Told>) {
        self.news = news;
    }

    fn decide(&mut self, layout: &Layout, lane: Lane, carriage: CarriageId, fault: &Diagnostic) -> Option<Recovery> {
        let skipped = self.replay.skipped(carriage, layout, fault);
        if skipped.is_none() {
            // The job was cut off while the operator thought about it.
            layout.concerned(lane).for_each(|carriage| self.drop_unfinished(layout, carriage));
        }
        skipped
    }
}
