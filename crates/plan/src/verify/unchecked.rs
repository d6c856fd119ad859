//! Notes on what the cell file leaves out of the carriages' bodies, and so was not checked.

use tandem_cell::{Anatomy, CellConfig, Deed, NominalRun, Operation};
use tandem_record::{Code, Diagnostic, Severity};

/// The cosine of 8 degrees. Rams that point alike within that come from one side of the part.
const ALIKE: f64 = 0.99;

pub(super) fn notes(run: &NominalRun, cell: &CellConfig) -> Vec<Diagnostic> {
    columns(run, cell).into_iter().chain(racks(run, cell)).collect()
}

fn note(message: String, help: &str) -> Diagnostic {
    Diagnostic::new(Severity::Note, Code::Assumed, message).with_help(help)
}

fn columns(run: &NominalRun, cell: &CellConfig) -> Option<Diagnostic> {
    let may_meet = |own: usize, other: usize| {
        let [first, second] = [own, other].map(|place| &cell.carriages[place]);
        let is_modelled = first.shares_rail_with(second) || !(first.solids.is_empty() || second.solids.is_empty());
        own != other && !is_modelled && run.arms[own].0.ram.dot(&run.arms[other].0.ram) > ALIKE
    };
    let all = || 0..cell.carriages.len();
    let names: Vec<&str> =
        all().filter(|&own| all().any(|other| may_meet(own, other))).map(|own| &*run.carriages[own]).collect();
    let (last, others) = names.split_last()?;
    Some(note(
        format!("{} and {last} work from one side, and their columns or bridges were not checked", others.join(", ")),
        "give those that cannot pass each other a `rail` and a `width` in the cell file",
    ))
}

/// One for each carriage that changes sensors and has no rack, at its first change.
fn racks(run: &NominalRun, cell: &CellConfig) -> Vec<Diagnostic> {
    let (mut held, mut notes) = (vec![None; cell.carriages.len()], vec![None; cell.carriages.len()]);
    for act in run.stages.iter().flat_map(|stage| &stage.acts) {
        let (Deed::Motion(motion), own) = (&act.deed, act.carriage.0) else { continue };
        let Operation::Select { sensor, .. } = &motion.operation else { continue };
        let new = run.probes.of(sensor);
        let is_change = held[own].replace(new.clone()).is_some_and(|old| Anatomy::is_change(&old, &new));
        if is_change && cell.carriages[own].rack.is_none() {
            let message = format!("{} changes sensors, and its way to a rack was not checked", run.carriages[own]);
            notes[own].get_or_insert(
                note(message, "give it a `rack` in the cell file").at(&*act.origin.file, act.origin.line),
            );
        }
    }
    notes.into_iter().flatten().collect()
}
