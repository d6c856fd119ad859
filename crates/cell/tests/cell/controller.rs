//! A stand-in for a controller, whose operations a test ends when it chooses.

use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, Sender};
use tandem_cell::{Device, Driver, Failure, JobSpec, Link, Operation, Outcome, Place, Reporter, Signal};
use tandem_interp::{CarriageId, Contact};
use tandem_record::{Control, Event};

use crate::rig::*;

/// What a driver was told.
#[derive(Debug)]
pub(crate) enum Told {
    Start(Box<Operation>),
    Stop,
    Close,
}

struct Wire(Sender<Told>);

impl Driver for Wire {
    fn start(&mut self, operation: &Operation) -> Option<Outcome> {
        self.0.send(Told::Start(Box::new(operation.clone()))).unwrap();
        None
    }

    fn stop(&mut self) {
        self.0.send(Told::Stop).unwrap();
    }
}

impl Drop for Wire {
    fn drop(&mut self) {
        let _ = self.0.send(Told::Close);
    }
}

pub(crate) struct Controller {
    device: Device,
    pub(crate) told: Receiver<Told>,
    reporter: Arc<OnceLock<Reporter>>,
}

impl Controller {
    pub(crate) fn hears(&self) -> Told {
        self.told.recv_timeout(Duration::from_secs(120)).unwrap()
    }

    #[track_caller]
    pub(crate) fn hears_move(&self, x: f64) {
        let told = self.hears();
        assert!(
            matches!(&told, Told::Start(started) if matches!(**started, Operation::Move { to, .. } if to.x == x)),
            "{told:?}"
        );
    }

    pub(crate) fn says(&self, signal: Signal) {
        self.reporter.get().unwrap()(self.device, signal);
    }

    pub(crate) fn arrives(&self) {
        self.says(Signal::Ended(Outcome::Arrived));
    }

    pub(crate) fn stops_at(&self, x: f64) {
        let position = Some(Place::Tip([x, 500.0, 100.0].into()));
        self.says(Signal::Ended(Outcome::Failed { failure: Failure::Stopped, position }));
    }

    /// Carries out the next operation with a ball of radius 1.9, and gives its kind.
    pub(crate) fn obeys(&self) -> &'static str {
        let Told::Start(operation) = self.hears() else { return "nothing" };
        let (kind, outcome) = match *operation {
            Operation::Select { .. } => ("select", Outcome::Mounted { radius: Some(1.9) }),
            Operation::Touch(touch, _) => {
                let contact =
                    Contact { center: touch.target + touch.normal.scale(1.9), direction: touch.normal, radius: 1.9 };
                ("touch", Outcome::Contact { contacts: vec![contact], at: Some(Instant::now()) })
            }
            _ => ("move", Outcome::Arrived),
        };
        self.says(Signal::Ended(outcome));
        kind
    }

    /// Where the next operation, a move or an arc, leads.
    #[track_caller]
    pub(crate) fn hears_way(&self) -> Vec<[f64; 3]> {
        match self.hears() {
            Told::Start(started) => match *started {
                Operation::Move { to, .. } => vec![to.into()],
                Operation::Follow { path, .. } => path.iter().map(|point| (*point).into()).collect(),
                other => panic!("{other:?}"),
            },
            other => panic!("{other:?}"),
        }
    }

    pub(crate) fn fails_at(&self, failure: Failure, tip: [f64; 3]) {
        self.says(Signal::Ended(Outcome::Failed { failure, position: Some(Place::Tip(tip.into())) }));
    }
}

/// A job on two real carriages, which are found at these X positions.
pub(crate) fn real(program: &str, positions: [f64; 2]) -> (JobSpec, [Controller; 2]) {
    let reporter = Arc::new(OnceLock::new());
    let mut links = vec![];
    let controllers = [0, 1].map(|place| {
        let (device, (sender, told)) = (Device::Carriage(CarriageId(place)), crossbeam_channel::unbounded());
        let position = Place::Tip([positions[place], 500.0, 100.0].into());
        links.push(Link { device, driver: Box::new(Wire(sender)), position });
        Controller { device, told, reporter: reporter.clone() }
    });
    let connect = Box::new(move |_: &_, given| {
        reporter.get_or_init(|| given);
        Ok(links)
    });
    let cell = twin().replace("home", "driver = \"ipp://127.0.0.1:1\"\nhome");
    (JobSpec { connect: Some(connect), ..job(program, &cell, "") }, controllers)
}

impl Controller {
    /// Carries out moves up to the one that ends here, and gives their ends to a tenth of a millimetre.
    pub(crate) fn travels_to(&self, end: [f64; 3]) -> Vec<[f64; 3]> {
        let mut ends = vec![];
        while ends.last() != Some(&end) {
            ends.push(self.hears_way()[0].map(|value| (value * 10.0).round() / 10.0));
            self.arrives();
        }
        ends
    }

    /// Returns once the job has heard of it.
    pub(crate) fn is_jogged_to(&self, tip: [f64; 3], run: &mut Run) {
        self.says(Signal::Position(Place::Tip(tip.into())));
        self.says(Signal::Warning("heard".into()));
        run.until(|event| matches!(event, Event::Diagnostic(remark) if remark.message.contains("heard")));
    }
}

/// A boss of 30 mm at X = 300, which the program goes round. The third touch comes from the west.
pub(crate) const BOSS: &str = "GOTO/330,500,50\nF(B)=FEAT/CIRCLE,OUTER,CART,300,500,-30,0,0,1,30\nMEAS/CIRCLE,F(B),4\nGOTO/330,500,-30\n\
    PTMEAS/CART,315,500,-30,1,0,0\nGOTO/330,530,-30\nPTMEAS/CART,300,515,-30,0,1,0\nGOTO/270,530,-30\n\
    PTMEAS/CART,285,500,-30,-1,0,0\nGOTO/270,470,-30\nPTMEAS/CART,300,485,-30,0,-1,0\nGOTO/300,470,50\nENDMES\nGOTO/400,500,50\n";

pub(crate) fn input(name: &str, raised: bool) -> Control {
    Control::Input { name: name.into(), raised }
}
