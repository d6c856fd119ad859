//! What carriages and tables have in common: a driver, a position, and the operations under way.

use std::collections::VecDeque;

use actix::Message;
use tandem_motion::Vector;
use tandem_record::{Code, Diagnostic};

use crate::course::{self, Leg};
use crate::driver::{Driver, Failure, Mounting, Operation, Outcome, Place, Signal};
use crate::scheduler::{Report, Ticket};

/// What a carriage or a table can be told.
#[derive(Message)]
#[rtype(result = "()")]
pub(super) enum Instruction {
    Start {
        ticket: Ticket,
        operation: Operation,
        from_rest: bool,
    },
    /// More about the selection that is started next.
    Mount(Mounting),
    Halt,
    Put(Place),
    GoLive,
    /// From its own real driver.
    Signal(Signal),
    /// Nothing; the answer shows that all before it has been done.
    Flush,
}

/// What a drive has to say after an instruction.
pub(super) enum News {
    Ended(Operation, Box<Report>),
    Signal(Signal),
}

pub(super) struct Drive {
    driver: Box<dyn Driver>,
    /// The real driver, while a replay stands in for it.
    standby: Option<Box<dyn Driver>>,
    /// Where the last operation that ended left it.
    place: Place,
    /// The speed that it had then.
    speed: f64,
    /// Where a controller says that the next operation to end leaves it.
    settled: Option<Place>,
    /// How far the selection that ends next moves the tip.
    shift: Vector,
    failed: bool,
    under_way: VecDeque<(Ticket, Operation)>,
}

impl Drive {
    pub(super) fn new(driver: Box<dyn Driver>, standby: Option<Box<dyn Driver>>, place: Place) -> Self {
        Self {
            driver,
            standby,
            place,
            speed: 0.0,
            settled: None,
            shift: Vector::zeros(),
            failed: false,
            under_way: VecDeque::new(),
        }
    }

    pub(super) fn obey(&mut self, instruction: Instruction) -> Option<News> {
        match instruction {
            Instruction::Start { ticket, operation, from_rest } => {
                // A table may share its controller with the carriage that failed, and turns only when all are at rest.
                if from_rest && (std::mem::take(&mut self.failed) || matches!(operation, Operation::Rotate { .. })) {
                    self.driver.resume();
                }
                match self.driver.start(&operation) {
                    Some(outcome) => return Some(self.end(ticket, operation, outcome)),
                    None => self.under_way.push_back((ticket, operation)),
                }
            }
            Instruction::Mount(mounting) => {
                self.shift = mounting.shift;
                self.driver.align_next(mounting.alignment);
            }
            Instruction::Halt => self.driver.stop(),
            Instruction::Put(place) => (self.place, self.speed) = (place, 0.0),
            Instruction::GoLive => {
                if let Some(real) = self.standby.take() {
                    self.driver = real;
                }
            }
            Instruction::Signal(Signal::Settled(place)) => self.settled = Some(place),
            Instruction::Signal(Signal::Ended(outcome)) => {
                return Some(match self.under_way.pop_front() {
                    Some((ticket, operation)) => self.end(ticket, operation, outcome),
                    None => {
                        News::Signal(Signal::Fault("the controller ended an operation that it was not given".into()))
                    }
                });
            }
            Instruction::Signal(signal) => return Some(News::Signal(signal)),
            Instruction::Flush => {}
        }
        None
    }

    fn end(&mut self, ticket: Ticket, operation: Operation, outcome: Outcome) -> News {
        let outcome = if fits(&operation, &outcome) { outcome } else { nonsense(&operation) };
        let mut legs = course::legs(self.place, self.speed, &operation, &outcome);
        let planned = match &outcome {
            Outcome::Mounted { .. } => {
                let to = self.settled.unwrap_or(Place::Tip(self.place.tip() + self.shift));
                // The choice of another tip takes no time, and still belongs on the timeline.
                if self.shift != Vector::zeros() {
                    legs = vec![Leg::change(self.place, to, course::duration(&legs))];
                }
                Place::Tip(self.place.tip() + self.shift)
            }
            Outcome::Failed { position: Some(place), .. } => *place,
            Outcome::Failed { .. } | Outcome::Contact { .. } => legs.last().map_or(self.place, |leg| leg.to),
            _ => operation.destination(self.place),
        };
        self.place = self.settled.take().unwrap_or(planned);
        if let Some(last) = legs.last_mut().filter(|_| self.place != planned) {
            last.to = self.place;
        }
        self.failed |= matches!(outcome, Outcome::Failed { .. });
        let exit_speed =
            |leg: &Leg| if matches!(operation, Operation::Move { .. }) { leg.profile.exit_speed() } else { 0.0 };
        self.speed = legs.last().map_or(0.0, exit_speed);
        let report = Report { ticket, outcome, legs, place: self.place, hits: vec![], contact_age: None };
        News::Ended(operation, Box::new(report))
    }
}

/// Whether an operation can end so. A contact during a move can, and the sensor knows what to make of it.
fn fits(operation: &Operation, outcome: &Outcome) -> bool {
    match outcome {
        Outcome::Failed { .. } => true,
        Outcome::Contact { contacts, .. } => {
            !contacts.is_empty()
                && !matches!(operation, Operation::Rotate { .. })
                && contacts.iter().all(|contact| (contact.center.coords.sum() + contact.radius).is_finite())
        }
        Outcome::Mounted { .. } => matches!(operation, Operation::Select { .. }),
        Outcome::Arrived => {
            matches!(operation, Operation::Move { .. } | Operation::Follow { .. } | Operation::Rotate { .. })
        }
    }
}

fn nonsense(operation: &Operation) -> Outcome {
    let message = format!("the driver's answer makes no sense for a {}", operation.kind());
    Outcome::Failed { failure: Failure::Fault(Box::new(Diagnostic::error(Code::Machine, message))), position: None }
}
