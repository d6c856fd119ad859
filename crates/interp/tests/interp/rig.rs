//! The least of a cell: no time passes, and every touch lands on its target unless a test says otherwise.

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;

use nalgebra::Point3;
use tandem_dmis::{Options, Program};
use tandem_interp::*;
use tandem_record::{Code, Diagnostic, Document, Event, JobState};

/// A sensor with a ball of radius 2.
pub(crate) const PROBE: &str = "S(P1)=SNSDEF/PROBE,FIXED,CART,0,0,-50,0,0,-1,4\nSNSLCT/S(P1)\n";

/// Runs the statements `body` as a whole program. Its first line is line 1.
pub(crate) fn run(body: &str) -> Run {
    Rig::default().run(body)
}

type Responder = Box<dyn FnMut(&Order) -> Option<Reply>>;
type Preparer = Box<dyn FnOnce(&mut Setup)>;

#[derive(Default)]
pub(crate) struct Rig {
    files: BTreeMap<String, Vec<u8>>,
    responder: Option<Responder>,
    preparer: Option<Preparer>,
    recoveries: VecDeque<Recovery>,
    backwards: bool,
}

impl Rig {
    /// Gives the program a file to include or to read.
    pub(crate) fn file(mut self, name: &str, text: &str) -> Self {
        self.files.insert(name.into(), text.into());
        self
    }

    /// Replies in the cell's place to the orders for which `responder` gives something.
    pub(crate) fn replying(self, responder: impl FnMut(&Order) -> Option<Reply> + 'static) -> Self {
        Self { responder: Some(Box::new(responder)), ..self }
    }

    /// Puts the surface where `surface` says, in machine coordinates; `None` is no touch.
    pub(crate) fn touching(self, mut surface: impl FnMut(&Touch) -> Option<Point3<f64>> + 'static) -> Self {
        self.replying(move |order| match &order.command {
            Command::Touch(touch) => Some(surface(touch).map_or(Reply::Failed(Mishap::NoTouch), Reply::At)),
            _ => None,
        })
    }

    pub(crate) fn setup(self, preparer: impl FnOnce(&mut Setup) + 'static) -> Self {
        Self { preparer: Some(Box::new(preparer)), ..self }
    }

    /// What the operator chooses at each fault, in turn.
    pub(crate) fn recovering(self, recoveries: &[Recovery]) -> Self {
        Self { recoveries: recoveries.iter().copied().collect(), ..self }
    }

    /// Lets each phase's last carriage do all its work first.
    pub(crate) fn backwards(self) -> Self {
        Self { backwards: true, ..self }
    }

    pub(crate) fn run(mut self, body: &str) -> Run {
        let mut run = Run::default();
        let Some(program) = self.load(body, &mut run) else { return run.ended(JobState::Failed) };
        let time = jiff::civil::date(2031, 5, 6).at(7, 8, 9, 0);
        let mut setup = Setup::for_program(&program);
        setup.host = Arc::new(MemoryHost { files: self.files.clone(), time });
        self.preparer.take().into_iter().for_each(|prepare| prepare(&mut setup));
        let carriages = vec![(Point3::origin(), 0.0); setup.carriages.len()];
        let mut cell = Cell { interpreter: Interpreter::new(Arc::new(program), setup), carriages, rig: self, run };
        let completed = cell.drive(Lane::Common);
        if !completed {
            cell.interpreter.stop();
        }
        cell.collect();
        cell.run.ended(if completed { JobState::Completed } else { JobState::Failed })
    }

    /// The header is a file of its own so that the lines of `body` keep their numbers.
    fn load(&mut self, body: &str, run: &mut Run) -> Option<Program> {
        self.files.insert("body.dmi".into(), body.into());
        let main = "DMISMN/'test',05.2\nFILNAM/'test',05.2\nINCLUD/DMIS,'body.dmi'\nENDFIL\n";
        let text = if body.starts_with("DMISMN") { body } else { main };
        let options = Options { commands: Some(check_command), ..Options::default() };
        let loaded = tandem_dmis::load("test.dmi", text.into(), &self.files, &options);
        run.document.diagnostics = loaded.diagnostics;
        loaded.program
    }
}

struct Cell {
    interpreter: Interpreter,
    /// The position and the ball's radius of each.
    carriages: Vec<(Point3<f64>, f64)>,
    rig: Rig,
    run: Run,
}

impl Cell {
    /// Runs a lane to the end of its section or of the program, and says whether it got there.
    fn drive(&mut self, lane: Lane) -> bool {
        loop {
            let order = match self.interpreter.next(lane) {
                Step::Command(order) => order,
                Step::Statement(_) => continue,
                Step::Finished => return true,
                Step::Fault(fault) => {
                    if let Some(recovery) = self.rig.recoveries.pop_front() {
                        self.interpreter.recover(lane, recovery);
                        continue;
                    }
                    self.collect();
                    self.run.document.diagnostics.push(*fault);
                    return false;
                }
            };
            let ends_section = matches!(order.command, Command::SectionEnd);
            let Some(reply) = self.carry_out(order) else { return false };
            self.interpreter.reply(lane, reply);
            self.collect();
            if ends_section {
                return true;
            }
        }
    }

    fn carry_out(&mut self, order: Order) -> Option<Reply> {
        let given = self.rig.responder.as_mut().and_then(|responder| responder(&order));
        let (position, radius) = &mut self.carriages[order.carriage.0];
        let ball = |surface: Point3<f64>, direction: nalgebra::UnitVector3<f64>, radius: f64| Contact {
            center: surface + *direction * radius,
            direction,
            radius,
        };
        let reply = match (&order.command, given) {
            (Command::Touch(touch), given @ (None | Some(Reply::At(_)))) => {
                *position = touch.target + *touch.normal * (*radius + touch.retract);
                Reply::Hit(ball(if let Some(Reply::At(at)) = given { at } else { touch.target }, touch.normal, *radius))
            }
            (_, Some(reply)) => reply,
            (Command::Phase { sections, .. }, _) => {
                let mut turns: Vec<CarriageId> = sections.iter().map(|section| section.carriage).collect();
                if self.rig.backwards {
                    turns.sort_by_key(|carriage| std::cmp::Reverse(*carriage));
                }
                turns.into_iter().all(|carriage| self.drive(Lane::Carriage(carriage))).then_some(Reply::Done)?
            }
            (Command::Move { to, .. }, _) => {
                *position = *to;
                Reply::At(*position)
            }
            (Command::Follow { path, .. }, _) => {
                *position = path.last().copied().unwrap_or(*position);
                Reply::At(*position)
            }
            (Command::Home(_) | Command::Locate, _) => Reply::At(*position),
            (Command::Scan(scan), _) => {
                Reply::Hits(scan.path.iter().map(|p| ball(p.target, p.normal, *radius)).collect())
            }
            (Command::SelectSensor(sensor), _) => {
                *radius = sensor.radius;
                Reply::Sensor { radius: *radius }
            }
            (Command::ReadTemperatures, _) => Reply::Temperatures(vec![]),
            (Command::Ask(_), _) => {
                Reply::Failed(Mishap::Other(Box::new(Diagnostic::error(Code::Input, "nobody answers"))))
            }
            _ => Reply::Done,
        };
        if let Command::Compute(work) = order.command {
            return Some(Reply::Computed((work.0)()));
        }
        self.run.orders.push(order);
        Some(reply)
    }

    fn collect(&mut self) {
        for event in self.interpreter.events() {
            match event {
                Event::Output(text) => self.run.output.extend(text.lines().map(str::to_owned)),
                Event::Message(text) => self.run.messages.push(text),
                Event::File(file) => drop(self.run.files.insert(file.name, file.text)),
                Event::Saved(saved) => match saved.value {
                    Some(value) => drop(self.run.saved.insert(saved.key, value)),
                    None => drop(self.run.saved.remove(&saved.key)),
                },
                event => self.run.document.apply(event),
            }
        }
    }
}

/// All that a program did.
pub(crate) struct Run {
    pub(crate) document: Document,
    /// The lines of its DMIS output.
    pub(crate) output: Vec<String>,
    pub(crate) orders: Vec<Order>,
    pub(crate) messages: Vec<String>,
    pub(crate) files: BTreeMap<String, String>,
    /// Give this to a later job as `Setup::saved`.
    pub(crate) saved: BTreeMap<String, serde_json::Value>,
}

impl Default for Run {
    fn default() -> Self {
        let (output, orders, messages, files, saved) = Default::default();
        Self { document: Document::new(JobState::Running, true), output, orders, messages, files, saved }
    }
}

impl Run {
    fn ended(mut self, state: JobState) -> Self {
        self.document.apply(Event::State { state, time: 0.0 });
        self
    }

    #[track_caller]
    pub(crate) fn completes(self) -> Self {
        let remarks: Vec<_> = self.document.diagnostics.iter().map(Diagnostic::to_string).collect();
        assert_eq!(self.document.state, JobState::Completed, "{remarks:#?}");
        self
    }

    /// The error that refused or stopped the program, which must have this code and line.
    #[track_caller]
    pub(crate) fn fails(&self, code: Code, line: u32) -> &Diagnostic {
        let error = self.document.diagnostics.iter().find(|diagnostic| diagnostic.is_error());
        let error = error.unwrap_or_else(|| panic!("no error; the output is {:#?}", self.output));
        assert_eq!((error.code, error.line), (code, Some(line)), "{error}");
        error
    }

    /// The strings of its `TEXT/OUTFIL` lines.
    pub(crate) fn texts(&self) -> Vec<&str> {
        self.output.iter().filter_map(|line| line.strip_prefix("TEXT/OUTFIL,'")?.strip_suffix('\'')).collect()
    }

    pub(crate) fn touches(&self) -> Vec<&Touch> {
        let commands = self.orders.iter().map(|order| &order.command);
        commands.filter_map(|command| if let Command::Touch(touch) = command { Some(&**touch) } else { None }).collect()
    }
}
