//! Cuts the work wherever one thing depends on another.

use std::collections::{HashMap, HashSet};

use tandem_cell::Deed;
use tandem_dmis::Kind;

use super::Task;
use super::items::Item;
use super::roles::{Barrier, Role};
use super::script::Line;

/// A piece of the new program.
pub(crate) enum Part {
    /// Lines that stand on their own.
    Bar(Barrier, Vec<usize>),
    Stretch(Stretch),
}

/// Tasks that can be done in any order, and the evaluations that follow them all.
#[derive(Default)]
pub(crate) struct Stretch {
    /// Each with the angle that the table has turned by since the stretch began.
    pub(crate) tasks: Vec<(usize, f64)>,
    /// The `ROTAB` lines, which all turn the same table in the same way, and the angle after each.
    pub(crate) turns: Vec<(usize, f64)>,
    pub(crate) notes: Vec<usize>,
}

/// A label that ends a stretch by being measured again, and the line at which it first does.
type Reuse<'a> = (&'a str, u32);

#[derive(Default)]
struct Cutter<'a> {
    parts: Vec<Part>,
    open: Stretch,
    /// The labels that the open stretch has used or made.
    mentioned: HashSet<&'a str>,
    /// Those that it has made, each with its note if that is a definition that can be moved ahead.
    made: HashMap<&'a str, Option<usize>>,
    /// The first line of its first measurement.
    first: Option<&'a Line<'a>>,
    reused: Vec<Reuse<'a>>,
}

pub(super) fn parts<'a>(
    lines: &'a [Line],
    items: &[Item],
    task_of: &[Option<usize>],
    tasks: &mut [Task],
) -> (Vec<Part>, Vec<Reuse<'a>>) {
    let mut cutter = Cutter::default();
    for (item, task) in items.iter().zip(task_of) {
        match (item, *task) {
            (_, Some(task)) => cutter.task(lines, task, &mut tasks[task]),
            (Item::Note(at), _) => cutter.note(&lines[*at], *at),
            (Item::Bar(Barrier::Turn, own), _) if cutter.takes_turn(lines, own[0]) => {}
            (Item::Bar(barrier, own), _) => {
                cutter.cut();
                cutter.parts.push(Part::Bar(*barrier, own.clone()));
            }
            _ => {}
        }
    }
    cutter.cut();
    let mut seen = HashSet::new();
    cutter.reused.retain(|&(label, _)| seen.insert(label));
    (cutter.parts, cutter.reused)
}

impl<'a> Cutter<'a> {
    fn cut(&mut self) {
        let ended = std::mem::take(self);
        (self.parts, self.reused) = (ended.parts, ended.reused);
        if !(ended.open.tasks.is_empty() && ended.open.turns.is_empty() && ended.open.notes.is_empty()) {
            self.parts.push(Part::Stretch(ended.open));
        }
    }

    fn angle(&self) -> f64 {
        self.open.turns.last().map_or(0.0, |&(_, angle)| angle)
    }

    fn mention(&mut self, line: &'a Line, movable: Option<usize>) {
        self.mentioned.extend(line.labels.reads.iter().chain(&line.labels.writes).map(String::as_str));
        self.made.extend(line.labels.writes.iter().map(|label| (label.as_str(), movable)));
    }

    fn note(&mut self, line: &'a Line, at: usize) {
        let is_fresh = line.labels.writes.iter().all(|label| !self.mentioned.contains(label.as_str()));
        let is_movable = line.role == Role::Definition && line.labels.reads.is_empty() && is_fresh;
        // Something may have used the definition that this one was to be moved ahead of.
        for label in &line.labels.reads {
            self.made.entry(label).and_modify(|movable| *movable = None);
        }
        self.mention(line, is_movable.then_some(at));
        self.open.notes.push(at);
    }

    fn task(&mut self, lines: &'a [Line], number: usize, task: &mut Task) {
        let own: Vec<&Line> = task.lines.iter().map(|&at| &lines[at]).collect();
        let reads = || own.iter().flat_map(|line| &line.labels.reads).map(String::as_str);
        let is_tied =
            own.iter().flat_map(|line| &line.labels.writes).any(|label| self.mentioned.contains(label.as_str()))
                || reads().any(|label| self.made.get(label) == Some(&None));
        let mut writes =
            own.iter().flat_map(|line| line.labels.writes.iter().map(|label| (label.as_str(), line.number)));
        self.reused.extend(writes.find(|(label, _)| label.starts_with("FA(") && self.made.contains_key(label)));
        // A setting that cannot be undone must not reach a task that was written before it.
        let (anchor, last) = (&lines[task.anchor], own[own.len() - 1]);
        let differs = |line: &Line| {
            let states = [line, last].map(|line| &line.before[anchor.carriage].1);
            !std::rc::Rc::ptr_eq(&states[0].modal, &states[1].modal) && states[0].lasting() != states[1].lasting()
        };
        if is_tied || self.first.is_some_and(differs) {
            self.cut();
        }
        let definitions: Vec<usize> = reads().filter_map(|label| self.made.get_mut(label)?.take()).collect();
        if !definitions.is_empty() {
            // They stand near the end of a list that may be long.
            for definition in &definitions {
                self.open.notes.iter().rposition(|note| note == definition).map(|at| self.open.notes.remove(at));
            }
            let lead_in = own.iter().take_while(|line| line.role == Role::Move).count();
            task.lines.splice(lead_in..lead_in, definitions);
        }
        if self.open.tasks.is_empty() && self.open.turns.is_empty() {
            // What comes before the first task stays before it.
            self.cut();
        }
        // A lead-in may begin before the barrier that the stretch follows.
        self.first.get_or_insert(own.iter().find(|line| line.role != Role::Move).unwrap_or(&own[0]));
        task.lines.iter().for_each(|&at| self.mention(&lines[at], None));
        self.open.tasks.push((number, self.angle()));
    }

    /// Takes a table's turn into the stretch if tasks may be regrouped across it.
    fn takes_turn(&mut self, lines: &[Line], at: usize) -> bool {
        let Some((by, _)) = turn_of(&lines[at]).filter(|_| !self.open.tasks.is_empty()) else { return false };
        let manner = |at: usize| turn_of(&lines[at]).map(|(_, manner)| manner);
        let fits = self.open.turns.first().is_none_or(|&(first, _)| manner(first) == manner(at));
        if fits {
            self.open.turns.push((at, self.angle() + by));
        }
        fits
    }
}

/// The angle that a `ROTAB` turns by, and its table and update. `None` unless the same turns in another order would
/// leave the same coordinate system.
fn turn_of<'a>(line: &'a Line) -> Option<(f64, (&'a str, &'static str))> {
    let by = line.acts.iter().find_map(|act| if let Deed::Turn { by, .. } = act.deed { Some(by) } else { None });
    let update = ["ROTTOT", "ROTNUL"].into_iter().find(|update| line.text.split(',').any(|word| word == *update))?;
    let is_plain =
        matches!(line.kind, Kind::Rotab(_)) && line.labels.reads.len() == 1 && line.frame.units.contains("ANGDEC");
    is_plain.then(|| (by.unwrap_or(0.0), (line.labels.reads[0].as_str(), update)))
}

impl Stretch {
    /// A statement like the stretch's own that turns its table by this angle.
    pub(crate) fn turn_by(&self, lines: &[Line], angle: f64) -> Option<String> {
        let (_, (table, update)) = turn_of(&lines[self.turns.first()?.0])?;
        let (way, degrees) = (if angle < 0.0 { "CW" } else { "CCW" }, (angle.abs().to_degrees() * 1e9).round() / 1e9);
        Some(format!("ROTAB/{table},INCR,{way},{update},{degrees}"))
    }
}
