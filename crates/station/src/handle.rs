//! The way to the actor from other threads, which do the waiting for it.

use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::Duration;

use actix::dev::channel;
use actix::{Addr, Context, Handler, Message, System};
use crossbeam_channel::RecvTimeoutError;
use tandem_cell::{CellConfig, Receipt, Refusal};
use tandem_record::{CellState, Control, JobState};
use tandem_store::{Job, JobId};

use crate::actor::{StationActor, Steering};
use crate::scribe::Saving;
use crate::{DeviceStatus, Error, Hold, Setting, start};

/// How long a caller waits before it asks again for something that is nearly over.
const MOMENT: Duration = Duration::from_millis(10);

/// The actor's one message: a call of one of its methods.
#[derive(Message)]
#[rtype(result = "()")]
struct Call(Box<dyn FnOnce(&mut StationActor) + Send>);

impl Handler<Call> for StationActor {
    type Result = ();

    fn handle(&mut self, Call(call): Call, _: &mut Context<Self>) {
        call(self);
        self.carry_on();
    }
}

#[derive(Clone)]
pub(crate) struct Address(Addr<StationActor>);

impl Address {
    pub(crate) fn tell(&self, call: impl FnOnce(&mut StationActor) + Send + 'static) {
        self.0.do_send(Call(Box::new(call)));
    }

    pub(crate) fn ask<T: Send + 'static>(
        &self,
        call: impl FnOnce(&mut StationActor) -> T + Send + 'static,
    ) -> Result<T, Error> {
        let (answer, answered) = crossbeam_channel::bounded(1);
        self.tell(move |station| drop(answer.send(call(station))));
        answered.recv().map_err(|_| Error::Stopped)
    }
}

/// The cell at this moment.
pub struct Live {
    /// The job on the cell, or the one that has left it unknown to the database.
    pub job: Option<JobId>,
    /// The state of that job, where the database cannot be told it.
    pub unstored_state: Option<JobState>,
    /// The share of that job that is done, and the seconds on the wall clock that remain.
    pub progress: Option<(f64, f64)>,
    /// With the alarms that nobody has acknowledged.
    pub state: CellState,
    /// Those of the carriages that have selected a sensor.
    pub bodies: Vec<tandem_record::CarriageBody>,
    /// Why no job starts.
    pub hold: Option<Hold>,
    /// The carriages, and then the tables.
    pub devices: Vec<DeviceStatus>,
    /// Those that are raised.
    pub inputs: Vec<String>,
    /// The last things that the job has told the operator.
    pub messages: Vec<String>,
}

impl Live {
    /// Gives a job the state that the database could not be told.
    pub fn correct(&self, job: &mut Job) {
        if let Some(state) = self.unstored_state.filter(|_| self.job == Some(job.id) && !job.state.has_ended()) {
            job.state = state;
        }
    }
}

/// Runs one cell's queue. A command returns once it has taken effect and is stored; it takes effect first.
pub struct Station {
    setting: Arc<Setting>,
    address: Address,
    thread: Option<JoinHandle<()>>,
}

impl Station {
    /// With the panel as the database has it. No job starts before [`Self::open`].
    pub fn new(setting: Setting) -> tandem_store::Result<Self> {
        let (panel, setting) = (setting.store.panel()?.unwrap_or_default(), Arc::new(setting));
        let (sender, mailbox) = channel::channel(0);
        let address = Address(Addr::new(sender));
        let actor = StationActor::new(Arc::clone(&setting), address.clone(), panel);
        let thread = std::thread::Builder::new().name("station".into()).spawn(move || {
            let system = System::new();
            system.block_on(async { drop(Context::with_receiver(mailbox).run(actor)) });
            system.run().ok();
        });
        Ok(Self { setting, address, thread: Some(thread.expect("the system can start a thread")) })
    }

    /// Begins to work through the queue.
    pub fn open(&self) {
        self.address.tell(|station| station.is_open = true);
    }

    /// Says that there may be a job to start.
    pub fn wake(&self) {
        self.address.tell(StationActor::wake);
    }

    /// Starts no further job, and takes the running one off the cell so that it can be resumed.
    pub fn close(&self) {
        while let Ok((run, true)) = self.address.ask(StationActor::wind_down) {
            match run.filter(|run| !run.has_stopped()) {
                Some(run) => run.suspend(),
                None => std::thread::sleep(MOMENT),
            }
        }
        // The last chance for an abort that the database could not take. The next start would find the job interrupted.
        if let Ok(Live { job: Some(job), unstored_state: Some(state @ JobState::Aborted), .. }) = self.live() {
            self.setting.store.settle(job, state).ok();
        }
        if let Ok(saving) = self.address.ask(StationActor::save) {
            saving.wait();
        }
    }

    /// The cell at this moment. This never waits for the database.
    pub fn live(&self) -> Result<Live, Error> {
        self.address.ask(|station| station.live())
    }

    /// Starts no job until [`Self::release`]. One that runs goes on.
    pub fn hold(&self, reason: String, by: String) -> Result<(), Error> {
        self.address.ask(|station| station.hold(reason, by)).map(Saving::wait)
    }

    /// Ends any hold.
    pub fn release(&self, by: String) -> Result<(), Error> {
        self.address.ask(move |station| station.release(&by)).map(Saving::wait)
    }

    /// Clears the alarms.
    pub fn acknowledge(&self) -> Result<(), Error> {
        self.address.ask(StationActor::acknowledge).map(Saving::wait)
    }

    /// Sets the factor on every speed, from 0.01 to 2, for this job and later ones.
    pub fn set_feed_override(&self, factor: f64) -> Result<(), Error> {
        wait_for(self.address.ask(move |station| station.set_feed_override(factor))?)
    }

    /// Raises or lowers an input.
    pub fn set_input(&self, name: &str, raised: bool) -> Result<(), Error> {
        let name = name.trim().to_uppercase();
        wait_for(self.address.ask(move |station| station.set_input(name, raised))??)
    }

    /// Gives a job a command, wherever it is.
    pub fn control(&self, id: JobId, control: &Control) -> Result<(), Error> {
        let mut has_asked_again = false;
        loop {
            let ((answer, answered), command) = (crossbeam_channel::bounded(1), control.clone());
            self.address.tell(move |station| station.steer(id, command, answer));
            let steering = loop {
                match answered.recv_timeout(MOMENT) {
                    // The job stands still, and only a stuck database keeps it on the cell.
                    Err(RecvTimeoutError::Timeout) if *control == Control::Abort && self.is_aborted(id)? => {
                        return Ok(());
                    }
                    Err(RecvTimeoutError::Timeout) => {}
                    answer => break answer.map_err(|_| Error::Stopped)?,
                }
            };
            match steering {
                Steering::Sent(run, receipt) => match receipt.wait() {
                    // It is leaving the cell, and may yet turn out to be interrupted.
                    Err(Refusal::State(_)) if *control == Control::Abort => std::thread::sleep(MOMENT),
                    // An abort does not wait for a database that may be stuck.
                    Ok(()) if *control == Control::Abort => return Ok(()),
                    result => return result.map_err(Error::from).and_then(|()| run.keep(control.clone())),
                },
                Steering::Done(saving) => {
                    saving.wait();
                    return Ok(());
                }
                Steering::Unsettled(job, state) => {
                    self.setting.store.settle(job, state)?;
                    self.address.tell(move |station| station.settled(job, state, Ok(())));
                }
                Steering::OffCell => match self.control_off_cell(id, control) {
                    // It may have started since the actor was asked.
                    Err(Error::Elsewhere(_)) if !has_asked_again => has_asked_again = true,
                    result => return result,
                },
            }
        }
    }

    fn is_aborted(&self, id: JobId) -> Result<bool, Error> {
        self.live().map(|live| (live.job, live.unstored_state) == (Some(id), Some(JobState::Aborted)))
    }

    fn control_off_cell(&self, id: JobId, control: &Control) -> Result<(), Error> {
        let job = self.setting.store.job(id)?;
        let result = match (control, job.state) {
            (Control::Resume, JobState::Interrupted) => return self.resume(&job),
            (Control::Abort, JobState::Queued) => self.setting.store.cancel(id),
            (Control::Abort, JobState::Interrupted) => {
                // It no longer holds the queue, and has left the carriages where it was cut off.
                if let Some(saving) =
                    self.address.ask(move |station| station.hold_after(id, JobState::Aborted, None))?
                {
                    saving.wait();
                }
                self.setting.store.cancel(id)
            }
            (_, state) => Err(tandem_store::Error::WrongState { job: id, state }),
        };
        self.wake();
        match result {
            Ok(_) => Ok(()),
            Err(tandem_store::Error::WrongState { state: JobState::Running | JobState::Paused, .. }) => {
                Err(Error::Elsewhere(id))
            }
            Err(error) => Err(error.into()),
        }
    }

    /// Whether a job began on this cell. The standard may differ, since a job keeps the one that it began with.
    fn began_here(&self, job: &Job) -> Result<bool, Error> {
        let text = self.setting.store.inputs(job.id)?.cell;
        if text == self.setting.cell_text {
            return Ok(true);
        }
        let then = text.and_then(|text| CellConfig::read("", text.as_bytes()).ok());
        let (Some(mut then), Some(now)) = (then, &self.setting.cell) else { return Ok(false) };
        let is_new_standard = then.standard != now.standard;
        then.standard = now.standard;
        Ok(is_new_standard && then == **now)
    }

    fn resume(&self, job: &Job) -> Result<(), Error> {
        if !self.began_here(job)? {
            return Err(Error::OtherCell);
        }
        while !self.address.ask(StationActor::claim_for_resuming)?? {
            std::thread::sleep(MOMENT);
        }
        let attempt = start::begin(&self.setting, &self.address, job, true);
        let error = attempt.error();
        self.address.ask(move |station| station.attempted(attempt))?;
        error.map_or(Ok(()), Err)
    }
}

/// Waits for a setting of the cell to be stored, and to reach the job unless that has ended.
fn wait_for((saving, receipt): (Saving, Option<Receipt>)) -> Result<(), Error> {
    let heard = receipt.map_or(Ok(()), Receipt::wait);
    saving.wait();
    match heard {
        Ok(()) | Err(Refusal::State(_)) => Ok(()),
        Err(refusal) => Err(refusal.into()),
    }
}

impl Drop for Station {
    fn drop(&mut self) {
        self.address.tell(|_| System::current().stop());
        let _ = self.thread.take().map(JoinHandle::join);
    }
}
