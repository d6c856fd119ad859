//! The canonical commands, and the statements of a single step, as lines of text.

use std::collections::HashMap;

use tandem_cell::{JobSpec, Trace, Tracer};
use tandem_dmis::Program;
use tandem_interp::{CarriageMode, Command, Origin, Pace, Rate, Setup, Touch};
use tandem_record::Name;

use crate::console;

/// Prints each statement that is stepped to and, with `commands`, each command. With `on_stderr` stdout is left alone.
pub(super) fn tracer(spec: &JobSpec, commands: bool, on_stderr: bool) -> Tracer {
    let names = Names::of(spec);
    let (program, mut known) = (spec.program.clone(), None);
    Box::new(move |trace| {
        let line = match trace {
            Trace::Statement(origin) => {
                let places = known.get_or_insert_with(|| places(&program));
                format!("{:>5}  {}", origin.line, statement_at(&program, places, origin))
            }
            Trace::Command(order) if commands => {
                format!(
                    "{:>5}  {:<8} {}",
                    order.origin.line,
                    names.carriages[order.carriage.0],
                    names.describe(&order.command)
                )
            }
            Trace::Command(_) => return,
        };
        match on_stderr {
            true => console::remark(&console::printable(&line)),
            false => drop(console::text(&(console::printable(&line) + "\n"))),
        }
    })
}

/// Each statement's place in the program, by its file and line.
fn places(program: &Program) -> HashMap<(usize, u32), usize> {
    program.statements().iter().enumerate().map(|(at, statement)| ((statement.file(), statement.line), at)).collect()
}

fn statement_at(program: &Program, places: &HashMap<(usize, u32), usize>, origin: &Origin) -> String {
    let files = program.files().iter().enumerate().filter(|(_, file)| *file.name == *origin.file);
    let found = files.filter_map(|(file, _)| places.get(&(file, origin.line))).next();
    found.map_or_else(String::new, |&at| program.statements()[at].kind.to_string())
}

struct Names {
    carriages: Vec<Name>,
    tables: Vec<Name>,
}

impl Names {
    fn of(spec: &JobSpec) -> Self {
        let Some(cell) = &spec.cell else {
            let Setup { carriages, tables, .. } = Setup::for_program(&spec.program);
            return Self { carriages: carriages.into_iter().map(|carriage| carriage.name).collect(), tables };
        };
        Self {
            carriages: cell.carriages.iter().map(|carriage| carriage.name.to_uppercase().into()).collect(),
            tables: cell.tables.iter().map(|table| table.name.to_uppercase().into()).collect(),
        }
    }

    /// In machine coordinates, millimetres and degrees.
    fn describe(&self, command: &Command) -> String {
        match command {
            Command::Phase { mode, sections } => {
                let mode = match mode {
                    CarriageMode::Sequential => "SEQNTL",
                    CarriageMode::Simultaneous => "SIMUL",
                    CarriageMode::Synchronous => "SYNC",
                };
                let carriages: Vec<_> = sections.iter().map(|section| &*self.carriages[section.carriage.0]).collect();
                format!("PHASE {mode} {}", carriages.join(" "))
            }
            Command::SectionEnd => "END_SECTION".into(),
            Command::Move { to, pace } => format!("MOVE to {}{}", numbers(to.iter()), speed(pace, 1.0)),
            Command::Follow { path, pace } => format!("FOLLOW {} points{}", path.len(), speed(pace, 1.0)),
            Command::Fly(radius) => format!("FLY {}", radius.map_or("off".into(), |radius| number(&radius))),
            Command::Home(pace) => format!("HOME{}", speed(pace, 1.0)),
            Command::Locate => "LOCATE".into(),
            Command::Touch(touch) => format!("TOUCH {}", probing(touch)),
            Command::Scan(scan) => format!("SCAN {} points of {}", scan.path.len(), probing(&scan.start)),
            Command::SelectSensor(sensor) => format!("SELECT_SENSOR {} diameter {}", sensor.name, 2.0 * sensor.radius),
            Command::Rotate { table, by, pace } => {
                format!(
                    "ROTATE {} by {}{}",
                    self.tables[table.0],
                    number(&by.to_degrees()),
                    speed(pace, 1f64.to_degrees())
                )
            }
            Command::DefineVolume { carriage, corners: [near, far] } => {
                format!(
                    "DEFINE_VOLUME {} {} to {}",
                    self.carriages[carriage.0],
                    numbers(near.iter()),
                    numbers(far.iter())
                )
            }
            Command::DefineTable { table, center, axis, .. } => {
                format!(
                    "DEFINE_TABLE {} at {} axis {}",
                    self.tables[table.0],
                    numbers(center.iter()),
                    numbers(axis.iter())
                )
            }
            Command::ReadTemperatures => "READ_TEMPERATURES".into(),
            Command::EnterZone(zone) => format!("ENTER_ZONE {zone}"),
            Command::LeaveZone(zone) => format!("LEAVE_ZONE {zone}"),
            Command::Extension(extension) => format!("EXTENSION {extension:?}"),
            Command::Return => "RETURN".into(),
            Command::Delay(seconds) => format!("DELAY {seconds}"),
            Command::Hold => "HOLD".into(),
            Command::Ask(prompt) => format!("ASK {}", prompt.text),
            Command::Compute(_) => "COMPUTE".into(),
        }
    }
}

fn probing(touch: &Touch) -> String {
    let (label, target, normal) = (&touch.subject.label, numbers(touch.target.iter()), numbers(touch.normal.iter()));
    let [approach, search, retract] = [&touch.approach, &touch.search, &touch.retract].map(number);
    let manual = if touch.manual { " by hand" } else { "" };
    format!("{label} at {target} normal {normal} approach {approach} search {search} retract {retract}{manual}")
}

fn speed(pace: &Pace, unit: f64) -> String {
    match pace.speed {
        Rate::Default => String::new(),
        Rate::Share(share) => format!(" speed {}%", number(&(share * 100.0))),
        Rate::Absolute(speed) => format!(" speed {}", number(&(speed * unit))),
    }
}

fn number(value: &f64) -> String {
    console::rounded(*value, 4).to_string()
}

fn numbers<'a>(values: impl Iterator<Item = &'a f64>) -> String {
    format!("({})", values.map(number).collect::<Vec<_>>().join(", "))
}
