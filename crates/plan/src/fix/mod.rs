//! Inserts the detours and the collision zones that a program lacks, and changes nothing else.

mod detours;
mod lines;
mod sites;

use std::collections::{BTreeMap, HashSet};
use std::ops::RangeInclusive;
use std::sync::Arc;

use tandem_cell::NominalRun;
use tandem_dmis::{Kind, Program};
use tandem_record::Diagnostic;

use self::lines::Insertion;
use self::sites::{Reach, Sites};
use crate::conflicts::Partition;
use crate::source::Source;
use crate::verify::{self, Conflicts};

/// What [`fix`] made of a program.
#[derive(Clone, Debug)]
pub struct Fixed {
    /// The main file with the new lines, in the encoding and with the line ends that it had.
    pub bytes: Vec<u8>,
    /// How many zones were added.
    pub zones: usize,
    /// How many moves were led round the model.
    pub detours: usize,
    /// The errors that no zone could remove, with the lines of the new text.
    pub remaining: Vec<Diagnostic>,
    pub(crate) program: Arc<Program>,
}

/// Adds `CZONE` and `CZSLCT` statements round every stretch in which carriages could collide. Fails only if the
/// program has errors of its own.
pub fn fix(source: &Source) -> Result<Fixed, Vec<Diagnostic>> {
    let program = source.load()?;
    let run = tandem_cell::nominal_run(&program, source.cell, source.setup, source.cell.model.is_some());
    let (insertions, detours) = detours::detours(&program, &run);
    if detours == 0 {
        return Ok(fix_after(source, &program, &run));
    }
    let routed = Source { bytes: &lines::insert(source.bytes, insertions), ..*source };
    let program = routed.load()?;
    let run = tandem_cell::nominal_run(&program, source.cell, source.setup, false);
    Ok(Fixed { detours, ..fix_after(&routed, &program, &run) })
}

/// Adds only the zones, to a program that has had its nominal run.
pub(crate) fn fix_after(source: &Source, program: &Arc<Program>, run: &NominalRun) -> Fixed {
    let errors =
        |run: &NominalRun| verify::hazards(run, source.cell).into_iter().filter(Diagnostic::is_error).collect();
    let mut best =
        Fixed { bytes: source.bytes.to_vec(), zones: 0, detours: 0, remaining: errors(run), program: program.clone() };
    // A narrow zone costs the least time, but may deadlock with the zones and markers that are there already.
    for reach in [Reach::Narrow, Reach::AroundLocks, Reach::ClearOfWaits] {
        if best.remaining.is_empty() {
            break;
        }
        let stretches = stretches(program, run, reach, source.cell.clearance);
        let Some((insertions, zones)) = insertions(program, stretches) else { continue };
        let bytes = lines::insert(source.bytes, insertions);
        let Ok(program) = (Source { bytes: &bytes, ..*source }).load() else { continue };
        let trial = tandem_cell::nominal_run(&program, source.cell, source.setup, false);
        let remaining = errors(&trial);
        if trial.completed == run.completed && is_better(&remaining, &best.remaining) {
            best = Fixed { bytes, zones, detours: 0, remaining, program };
        }
    }
    best
}

/// Fewer hazards, and no deadlock bought for a collision.
fn is_better(new: &[Diagnostic], old: &[Diagnostic]) -> bool {
    let deadlocks = |errors: &[Diagnostic]| errors.iter().filter(|e| e.code == tandem_record::Code::Deadlock).count();
    new.len() < old.len() && deadlocks(new) <= deadlocks(old)
}

/// Statements that one carriage must execute inside a zone.
struct Stretch {
    statements: RangeInclusive<usize>,
    zone: usize,
}

/// In text order, and none overlapping.
fn stretches(program: &Program, run: &NominalRun, reach: Reach, clearance: f64) -> Vec<Stretch> {
    let sites = Sites::new(program, run, reach);
    let (mut wanted, mut zones) = (vec![], 0);
    verify::for_each_phase(run, |phase| {
        let conflicts = Conflicts::new(phase, clearance);
        let runs = conflicts.runs();
        let placed =
            runs.iter().map(|run| conflicts.acts(run).and_then(|[first, last]| sites.around(first.step, last.step)));
        let placed: Vec<_> = runs.iter().map(|run| run.zone).zip(placed).collect();
        // A zone that only one carriage would take keeps nobody out.
        let mut takers: BTreeMap<usize, HashSet<usize>> = BTreeMap::new();
        for (run, _) in runs.iter().zip(&placed).filter(|(_, (_, statements))| statements.is_some()) {
            takers.entry(run.zone).or_default().insert(run.carriage);
        }
        let useful = placed.into_iter().filter(|(zone, _)| takers.get(zone).is_some_and(|takers| takers.len() > 1));
        wanted.extend(
            useful.filter_map(|(zone, statements)| Some(Stretch { statements: statements?, zone: zones + zone })),
        );
        zones += runs.len();
    });

    // A carriage takes one new zone at a time, so the new zones cannot deadlock with each other.
    wanted.sort_by_key(|stretch| *stretch.statements.start());
    let (mut merged, mut same): (Vec<Stretch>, _) = (vec![], Partition::new(zones));
    for stretch in wanted {
        match merged.last_mut().filter(|last| stretch.statements.start() <= last.statements.end()) {
            Some(last) => {
                same.join(last.zone, stretch.zone);
                last.statements = *last.statements.start()..=*last.statements.end().max(stretch.statements.end());
            }
            None => merged.push(stretch),
        }
    }
    merged.iter_mut().for_each(|stretch| stretch.zone = same.find(stretch.zone));
    merged
}

/// The new lines and the number of new zones; `None` if there is nothing to add, or nowhere to define a zone.
fn insertions(program: &Program, stretches: Vec<Stretch>) -> Option<(Vec<Insertion>, usize)> {
    let statements = program.statements();
    let texts: Vec<_> = program.files().iter().map(|file| file.text.to_uppercase()).collect();
    let mut unused =
        (1..).map(|n| format!("KEEP_APART_{n}")).filter(|name| texts.iter().all(|text| !text.contains(name)));
    let (mut names, mut defined, mut insertions) = (BTreeMap::new(), vec![], vec![]);
    let in_main_file = |at: usize| statements[..=at].iter().rfind(|statement| statement.file() == 0);
    for Stretch { statements: range, zone } in stretches {
        let name = names.entry(zone).or_insert_with(|| {
            defined.extend(unused.next());
            defined.last().cloned().unwrap_or_default()
        });
        insertions.push(Insertion::before(program, in_main_file(*range.start())?, format!("CZSLCT/CZ({name}),ON")));
        insertions.push(Insertion::after(program, in_main_file(*range.end())?, format!("CZSLCT/CZ({name}),OFF")));
    }
    let last_carriage =
        in_main_file(statements.iter().rposition(|statement| matches!(statement.kind, Kind::Crgdef(_)))?)?;
    let definitions = defined.iter().map(|name| Insertion::after(program, last_carriage, format!("CZ({name})=CZONE")));
    (!defined.is_empty()).then(|| (definitions.chain(insertions).collect(), defined.len()))
}
