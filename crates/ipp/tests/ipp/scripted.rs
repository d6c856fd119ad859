//! A controller that says what a test tells it to, and a stand-in for the cell that drives it.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::sync::Arc;
use std::thread::JoinHandle;

use crossbeam_channel::Receiver;
use nalgebra::{Isometry3, Vector3};
use tandem_cell::{CellConfig, Link, Operation, Outcome, Probing, Signal};
use tandem_interp::{Pace, Sensor, Subject, Surface, Touch};
use tandem_ipp::wire::Command;
use tandem_motion::{Point, Rate};

use crate::client::{PATIENCE, cell};

/// Ends a script's answer to close the connection after it.
pub(crate) const HANG_UP: &str = "<hang up>";

pub(crate) struct Controller {
    pub(crate) driver: String,
    thread: JoinHandle<Vec<String>>,
}

impl Controller {
    /// `script` may answer a command with lines in which `@` is its tag and `^` that of the command before it. Every
    /// byte is sent on its own.
    pub(crate) fn start(mut script: impl FnMut(&str) -> Option<String> + Send + 'static) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let driver = format!("driver = 'ipp://{}'\n", listener.local_addr().unwrap());
        let thread = std::thread::spawn(move || {
            let (mut stream, _) = listener.accept().unwrap();
            stream.set_nodelay(true).unwrap();
            let (mut heard, mut previous) = (Vec::new(), String::new());
            for line in BufReader::new(stream.try_clone().unwrap()).split(b'\n').map_while(Result::ok) {
                let (tag, command) = Command::parse(line.strip_suffix(b"\r").unwrap()).unwrap();
                let (tag, command) = (tag.to_string(), command.to_string());
                let answer = script(&command).unwrap_or_else(|| usual(&command).into());
                heard.push(command);
                let bytes =
                    answer.replace('@', &tag).replace('^', &previous).replace('\n', "\r\n").replace(HANG_UP, "");
                if bytes.bytes().any(|byte| stream.write_all(&[byte]).is_err()) || answer.ends_with(HANG_UP) {
                    break;
                }
                previous = tag;
            }
            heard
        });
        Self { driver, thread }
    }

    /// Answers the first command that begins with `start` in this way.
    pub(crate) fn answering(start: &'static str, answer: &str) -> Self {
        let mut answer = Some(answer.to_owned());
        Self::start(move |command| answer.take_if(|_| command.starts_with(start)))
    }

    pub(crate) fn cell(&self, settings: &str) -> CellConfig {
        let patience = if settings.contains("timeout") { "" } else { "ipp.timeout = 60\n" };
        cell(&format!("[[carriage]]\nname = 'ARM1'\n{}{patience}{settings}", self.driver))
    }

    /// Closes the session, and gives the commands that followed its opening.
    pub(crate) fn heard(self, rig: Rig) -> Vec<String> {
        drop(rig);
        self.all_heard().into_iter().skip_while(|command| !command.starts_with("OnMoveReportE")).skip(1).collect()
    }

    /// Every command of a session that has been closed.
    pub(crate) fn all_heard(self) -> Vec<String> {
        self.thread.join().unwrap()
    }
}

fn usual(command: &str) -> &'static str {
    match command.split('(').next().unwrap() {
        "IsHomed" => "@ &\n@ # IsHomed(1)\n@ %\n",
        "Get" => "@ &\n@ # X(1), Y(2), Z(3), R(0)\n@ %\n",
        "GetProp" => "@ &\n@ # Tool.AvrRadius(1.9)\n@ %\n",
        "PtMeas" => "@ &\n@ # X(10), Y(20), Z(31.9), IJK(0, 0, 1), ER(1.9)\n@ %\n",
        _ => "@ &\n@ %\n",
    }
}

/// The names of the commands, with blanks between them.
pub(crate) fn methods(commands: &[String]) -> String {
    commands.iter().map(|command| command.split('(').next().unwrap()).collect::<Vec<_>>().join(" ")
}

pub(crate) struct Rig {
    pub(crate) links: Vec<Link>,
    signals: Receiver<Signal>,
}

impl Rig {
    pub(crate) fn connect(cell: &CellConfig) -> Result<Self, String> {
        let (sender, signals) = crossbeam_channel::unbounded();
        let links = tandem_ipp::connect(cell, Arc::new(move |_, signal| drop(sender.send(signal))));
        Ok(Self { links: links.map_err(|fault| fault.to_string())?, signals })
    }

    /// Starts an operation on the last device.
    pub(crate) fn start(&mut self, operation: &Operation) {
        assert!(self.links.last_mut().unwrap().driver.start(operation).is_none());
    }

    pub(crate) fn signal(&self) -> Signal {
        self.signals.recv_timeout(PATIENCE).unwrap()
    }

    /// How the next operation ends, or the fault that ends the job.
    pub(crate) fn end(&self) -> Result<Outcome, String> {
        loop {
            match self.signal() {
                Signal::Ended(outcome) => return Ok(outcome),
                Signal::Fault(words) => return Err(words),
                _ => {}
            }
        }
    }

    pub(crate) fn run(&mut self, operation: &Operation) -> Result<Outcome, String> {
        self.start(operation);
        self.end()
    }
}

pub(crate) const RATE: Rate = Rate { speed: 200.0, accel: 800.0 };

pub(crate) fn go(x: f64) -> Operation {
    Operation::Move { to: Point::new(x, 2.0, 3.0), rate: RATE, exit_speed: 0.0 }
}

pub(crate) fn select(direction: Option<Vector3<f64>>) -> Operation {
    let direction = direction.map(nalgebra::Unit::new_normalize);
    let sensor = Sensor { name: "P1".into(), radius: 2.0, offset: Vector3::zeros(), direction };
    Operation::Select { sensor: Arc::new(sensor), tool: "Long".into(), duration: 0.0 }
}

/// Downwards onto (10, 20, 30).
pub(crate) fn target(manual: bool) -> Touch {
    let (target, normal) = (Point::new(10.0, 20.0, 30.0), Vector3::z_axis());
    let subject = Subject {
        label: "P".into(),
        occurrence: 0,
        frame: Isometry3::identity(),
        surface: Surface::Flat,
        artefact: false,
    };
    Touch {
        target,
        normal,
        approach: 3.0,
        search: 8.0,
        retract: 4.0,
        travel: Pace::default(),
        probing: Pace::default(),
        manual,
        subject: Arc::new(subject),
        nominal_target: target,
        nominal_normal: normal,
        index: 0,
    }
}

pub(crate) fn probing() -> Arc<Probing> {
    let (believed, real) = (Isometry3::identity(), Isometry3::identity());
    Arc::new(Probing {
        number: 0,
        tip_radius: 2.0,
        travel: RATE,
        probing: Rate { speed: 50.0, ..RATE },
        believed,
        real,
        turning: None,
    })
}

pub(crate) fn touch(manual: bool) -> Operation {
    Operation::Touch(Arc::new(target(manual)), probing())
}
