//! Which of a lane's commands the tape answers, and which of the cell's replies go onto it.

use nalgebra::Unit;
use tandem_interp::{CarriageId, Command, Contact, Mishap, Order, Reply, TableId, Work};
use tandem_record::{Code, Diagnostic, Name, PromptKind};

use super::entry::{Key, Mark, Subject, Value};
use super::host::set_caller;
use super::tape::{Playing, SharedTape, Tape};

pub(super) struct Keeper {
    pub(super) tape: SharedTape,
    /// The common lane's, then each carriage's.
    pub(super) lanes: Vec<LaneRecord>,
    pub(super) carriages: Vec<CarriageRecord>,
    /// Each table's name, and how far off its target the program last heard it to be.
    pub(super) tables: Vec<(Name, f64)>,
    pub(super) thermometers: Vec<Name>,
    /// Saves a new job from looking for them at every command.
    pub(super) has_disturbances: bool,
    /// Whether real machines carry out the commands now.
    pub(super) is_on_machine: bool,
    /// Whether an operator may have touches made again.
    pub(super) may_retry: bool,
}

#[derive(Default)]
pub(super) struct LaneRecord {
    pub(super) name: Name,
    pub(super) mark: Mark,
    /// What the command that is out will be noted as.
    pub(super) pending: Pending,
    /// The same of the commands that routines have interrupted, the latest last. Where the interrupt is the tape's, the
    /// cell has not yet seen the command, which is kept here.
    pub(super) interrupted: Vec<(Pending, Option<Order>)>,
    /// The operator's decision on the present fault, and whether the tape has it.
    pub(super) decision: Option<(Key, bool)>,
}

#[derive(Default)]
pub(super) struct CarriageRecord {
    pub(super) name: Name,
    /// The number, the mark and the outcome of each touch of its present measurement.
    pub(super) attempts: Vec<(u32, Mark, Value)>,
    /// Its last touch was one that had been superseded.
    pub(super) last_was_superseded: bool,
}

#[derive(Default)]
pub(super) enum Pending {
    #[default]
    Nothing,
    /// A question, the temperatures or a position.
    Input(Key),
    Tip(Key),
    Turn(Key, TableId),
    Move,
    Touch {
        carriage: CarriageId,
        begun: Mark,
        number: u32,
        feature: Name,
        is_scan: bool,
    },
}

/// What becomes of a command.
pub(super) enum Taken {
    Answered(Reply),
    ForTheCell(Order),
}

impl Keeper {
    pub(super) fn take_up(&mut self, lane: usize, mut order: Order) -> Taken {
        let own = &mut self.lanes[lane];
        if matches!(order.command, Command::Touch(_) | Command::Scan(_)) {
            own.mark = Mark { touches: own.mark.touches + 1, commands: 0 };
        } else {
            own.mark.commands += 1;
        }
        if matches!(order.command, Command::Return) {
            let (pending, unseen) = own.interrupted.pop().unwrap_or_default();
            own.pending = pending;
            match unseen {
                Some(interrupted) => order = interrupted,
                None => return Taken::ForTheCell(order),
            }
        } else {
            self.lanes[lane].pending = self.pending_of(lane, &order);
        }
        let own = &mut self.lanes[lane];
        if self.has_disturbances
            && let Some(Value::Routine { name, .. }) =
                self.tape.lock().take_due(&own.name, Subject::Interrupt, own.mark)
        {
            own.interrupted.push((std::mem::take(&mut own.pending), Some(order)));
            return Taken::Answered(Reply::Interrupt(name));
        }
        if let Some(reply) = self.recorded_reply(lane, &order) {
            self.lanes[lane].pending = Pending::Nothing;
            return Taken::Answered(reply);
        }
        if let Command::Compute(Work(work)) = order.command {
            let (name, mark) = (self.lanes[lane].name.clone(), self.lanes[lane].mark);
            order.command = Command::Compute(Work(Box::new(move || {
                set_caller(&name, mark);
                work()
            })));
        }
        Taken::ForTheCell(order)
    }

    fn pending_of(&self, lane: usize, order: &Order) -> Pending {
        let own = &self.lanes[lane];
        let key = |subject| self.tape.lock().next_key(&own.name, subject);
        let touch = |feature: &Name, is_scan| Pending::Touch {
            carriage: order.carriage,
            begun: own.mark,
            number: 0,
            feature: feature.clone(),
            is_scan,
        };
        match &order.command {
            Command::Ask(prompt) => Pending::Input(key(Subject::Question(prompt.name.clone(), prompt.text.clone()))),
            Command::ReadTemperatures => Pending::Input(key(Subject::Temperatures(own.mark.touches))),
            Command::Locate => Pending::Input(key(Subject::Position(own.mark.touches))),
            Command::SelectSensor(sensor) => Pending::Tip(key(Subject::Tip(sensor.name.clone()))),
            Command::Rotate { table, .. } => Pending::Turn(key(Subject::Turn(self.tables[table.0].0.clone())), *table),
            Command::Move { .. } | Command::Follow { .. } | Command::Home(_) => Pending::Move,
            Command::Touch(one) => touch(&one.subject.label, false),
            Command::Scan(scan) => touch(&scan.start.subject.label, true),
            _ => Pending::Nothing,
        }
    }

    /// The reply to a command that the cell need not see, or must not.
    fn recorded_reply(&mut self, lane: usize, order: &Order) -> Option<Reply> {
        let own = &self.lanes[lane];
        let is_in_replayed_routine = own.interrupted.last().is_some_and(|(_, unseen)| unseen.is_some());
        match &own.pending {
            Pending::Input(key) => self.recorded_input(key, own.mark, order),
            Pending::Move if self.has_disturbances => {
                let has_struck = self.tape.lock().take_due(&own.name, Subject::Move, own.mark).is_some();
                // A routine ends where it began, so its moves can be left out.
                let left_out = is_in_replayed_routine.then_some(Reply::Done);
                if has_struck { Some(Reply::Failed(Mishap::IllegalTouch)) } else { left_out }
            }
            Pending::Nothing if is_in_replayed_routine => {
                matches!(order.command, Command::Delay(_) | Command::Hold).then_some(Reply::Done)
            }
            Pending::Turn(key, _) => {
                let mut tape = self.tape.lock();
                let is_real = tape.unjournaled.as_ref().is_some_and(|job| job.simulated_temperature.is_none());
                let is_lacking = is_real && tape.is_closed() && tape.get(key).is_none();
                is_lacking.then(|| not_kept(&mut tape, order, "the angles that this table stood at"))
            }
            Pending::Touch { carriage, begun, is_scan, .. } => {
                let mut reply = None;
                if self.has_disturbances {
                    reply = self
                        .tape
                        .lock()
                        .get(&Key::of_touch(&own.name, *begun))
                        .and_then(|value| superseded(value, *is_scan));
                }
                self.carriages[carriage.0].last_was_superseded = reply.is_some();
                reply
            }
            _ => None,
        }
    }

    fn recorded_input(&self, key: &Key, at: Mark, order: &Order) -> Option<Reply> {
        let mut tape = self.tape.lock();
        match (tape.get(key), &order.command) {
            (Some(Value::Text(answer)), _) => Some(Reply::Answer(answer.clone())),
            (Some(Value::Temperatures(readings)), _) => Some(Reply::Temperatures(readings.clone())),
            (Some(Value::Position(tip)), _) if !self.is_on_machine => Some(Reply::At((*tip).into())),
            // Release 0.1 kept the answers, but no confirmations.
            (None, Command::Ask(prompt)) if prompt.kind != PromptKind::Confirm => {
                let asked =
                    tape.times_asked(|subject| matches!(subject, Subject::Question(name, _) if *name == prompt.name));
                let answers = tape.unjournaled.iter().flat_map(|job| &job.answers);
                let kept = answers.filter(|(name, _)| *name == prompt.name).nth(asked - 1);
                let Some(answer) = kept.map(|(_, answer)| answer.clone()) else {
                    let what = format!("an answer for {} to \"{}\"", prompt.name, prompt.text);
                    return (tape.playing == Playing::Closed).then(|| not_kept(&mut tape, order, &what));
                };
                tape.note(key.clone(), at, Value::Text(answer.clone()));
                Some(Reply::Answer(answer))
            }
            (None, Command::ReadTemperatures) if tape.is_closed() => {
                let Some(celsius) = tape.unjournaled.as_ref().and_then(|job| job.simulated_temperature) else {
                    return Some(not_kept(&mut tape, order, "the temperatures at this point of the program"));
                };
                Some(Reply::Temperatures(self.thermometers.iter().map(|name| (name.clone(), celsius)).collect()))
            }
            _ => None,
        }
    }

    /// Notes the cell's reply. Where the simulator stood in for a machine, gives what the machine said instead.
    pub(super) fn hear(&mut self, lane: usize, reply: Reply) -> Reply {
        let own = &mut self.lanes[lane];
        let (pending, at) = (std::mem::take(&mut own.pending), own.mark);
        let note = |key, value| self.tape.lock().note(key, at, value);
        let recorded = |key| self.tape.lock().get(key).cloned();
        match (pending, &reply) {
            (Pending::Input(key), Reply::Answer(answer)) => note(key, Value::Text(answer.clone())),
            (Pending::Input(key), Reply::Temperatures(readings)) => note(key, Value::Temperatures(readings.clone())),
            (Pending::Input(key), Reply::At(tip)) if self.is_on_machine => note(key, Value::Position((*tip).into())),
            (Pending::Tip(key), Reply::Sensor { radius }) if self.is_on_machine => note(key, Value::Radius(*radius)),
            (Pending::Tip(key), Reply::Sensor { .. }) => {
                if let Some(Value::Radius(radius)) = recorded(&key) {
                    return Reply::Sensor { radius };
                }
            }
            (Pending::Turn(key, table), Reply::Done | Reply::Computed(_)) => {
                let mut off_target = reply.off_target();
                if self.is_on_machine {
                    note(key, Value::OffTarget(off_target));
                } else if let Some(Value::OffTarget(reached)) = self.tape.lock().get(&key) {
                    off_target = *reached;
                }
                self.tables[table.0].1 = off_target;
                return Reply::turned(off_target);
            }
            (Pending::Move, Reply::Failed(Mishap::IllegalTouch)) => {
                let key = self.tape.lock().next_key(&own.name, Subject::Move);
                note(key, Value::IllegalTouch);
            }
            (Pending::Touch { carriage, begun, number, feature, .. }, _) => {
                let key = Key::of_touch(&own.name, begun);
                return self.hear_touch(key, [begun, at], (carriage, number, feature), reply);
            }
            _ => {}
        }
        reply
    }

    fn hear_touch(
        &mut self,
        key: Key,
        [begun, at]: [Mark; 2],
        touch: (CarriageId, u32, Name),
        mut reply: Reply,
    ) -> Reply {
        let (carriage, number, feature) = touch;
        let carriage = &mut self.carriages[carriage.0];
        if let Reply::Failed(mishap @ (Mishap::NoTouch | Mishap::IllegalTouch)) = &mut reply {
            let mut tape = self.tape.lock();
            match tape.get(&key) {
                // Among the hits, either mishap is just a gap.
                Some(Value::Missed { illegal: true, .. }) => *mishap = Mishap::IllegalTouch,
                Some(_) => {}
                None => {
                    let (carriage, illegal) = (carriage.name.clone(), *mishap == Mishap::IllegalTouch);
                    tape.note(key, at, Value::Missed { carriage, number, feature, illegal });
                }
            }
        }
        if self.may_retry {
            let stored =
                |contact: &Contact| (contact.center.into(), contact.direction.into_inner().into(), contact.radius);
            let outcome = match &reply {
                Reply::Hit(contact) => Value::Contacts(vec![stored(contact)]),
                Reply::Hits(contacts) => Value::Contacts(contacts.iter().map(stored).collect()),
                Reply::Failed(Mishap::IllegalTouch) => Value::IllegalTouch,
                _ => Value::NoTouch,
            };
            carriage.attempts.push((number, begun, outcome));
        }
        reply
    }
}

/// The reply that a touch got, if it was later made again.
fn superseded(value: &Value, is_scan: bool) -> Option<Reply> {
    match value {
        Value::NoTouch => Some(Reply::Failed(Mishap::NoTouch)),
        Value::IllegalTouch => Some(Reply::Failed(Mishap::IllegalTouch)),
        Value::Contacts(stored) => {
            let mut contacts = stored.iter().map(|&(center, direction, radius)| Contact {
                center: center.into(),
                direction: Unit::new_unchecked(direction.into()),
                radius,
            });
            if is_scan { Some(Reply::Hits(contacts.collect())) } else { contacts.next().map(Reply::Hit) }
        }
        _ => None,
    }
}

fn not_kept(tape: &mut Tape, order: &Order, what: &str) -> Reply {
    tape.note_lack(what);
    Reply::Failed(Mishap::Other(lack_of(what).at(&*order.origin.file, order.origin.line).into()))
}

pub(super) fn lack_of(what: &str) -> Diagnostic {
    Diagnostic::error(Code::Input, format!("the stored job did not keep {what}"))
        .with_help("its results cannot be worked out again; measure the part anew")
}
