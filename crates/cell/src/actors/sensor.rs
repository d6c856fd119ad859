//! A carriage's sensor: it owns its tip and that tip's calibration, and turns a contact into a hit.

use std::sync::Arc;

use actix::{Actor, Context, Handler, Message};
use tandem_interp::Contact;
use tandem_record::{Code, Diagnostic, Hit, Name};

use super::scheduler::{Notice, Tether};
use crate::driver::{Failure, Outcome, Place};
use crate::scheduler::Report;

/// A controller's radius that is further than this from the program's means that another stylus is mounted.
const SAME_BALL: f64 = 0.25;

/// What happens to a sensor.
#[derive(Message)]
#[rtype(result = "()")]
pub(super) enum Stimulus {
    /// Its carriage has changed or indexed it.
    Mounted(Arc<tandem_interp::Sensor>, Box<Report>),
    /// This touch or scan has ended.
    Probed { feature: Name, touch: u32, report: Box<Report> },
    /// It met something during a move, which is an illegal touch.
    Struck(Box<Report>),
}

pub(super) struct Sensor {
    carriage: Name,
    /// The controller's calibrated radius of the tip in use, which outranks the program's.
    calibrated_radius: Option<f64>,
    scheduler: Tether,
}

impl Sensor {
    pub(super) fn new(carriage: Name, scheduler: Tether) -> Self {
        Self { carriage, calibrated_radius: None, scheduler }
    }

    fn mount(&mut self, tip: &tandem_interp::Sensor, report: &Report) {
        let Outcome::Mounted { radius } = report.outcome else { return };
        self.calibrated_radius = radius;
        if let Some(radius) = radius.filter(|radius| (radius - tip.radius).abs() > SAME_BALL) {
            let (name, diameter, defined) = (&tip.name, 2.0 * radius, 2.0 * tip.radius);
            let message =
                format!("the controller gives S({name}) a ball of {diameter} mm, the program one of {defined} mm");
            let warning =
                Diagnostic::warning(Code::Machine, message).with_help("check that the right stylus is mounted");
            self.scheduler.tell(Notice::Remark(Box::new(warning)));
        }
    }

    /// Latches the contacts as hits.
    fn latch(&self, feature: &Name, touch: u32, report: &mut Report) {
        let Outcome::Contact { contacts, at } = &mut report.outcome else { return };
        // A controller that gives no radius with a hit leaves it to the tip's calibration.
        for contact in contacts.iter_mut().filter(|contact| contact.radius == 0.0) {
            contact.radius = self.calibrated_radius.unwrap_or(0.0);
        }
        let hit = |contact: &Contact| Hit {
            carriage: self.carriage.clone(),
            touch,
            feature: feature.clone(),
            center: contact.center.into(),
            direction: contact.direction.into_inner().into(),
            radius: contact.radius,
            line: 0,
            time: 0.0,
        };
        report.hits = contacts.iter().map(hit).collect();
        report.contact_age = at.map(|at| at.elapsed().as_secs_f64());
    }
}

impl Actor for Sensor {
    type Context = Context<Self>;
}

impl Handler<Stimulus> for Sensor {
    type Result = ();

    fn handle(&mut self, stimulus: Stimulus, _: &mut Context<Self>) {
        let report = match stimulus {
            Stimulus::Mounted(tip, report) => {
                self.mount(&tip, &report);
                report
            }
            Stimulus::Probed { feature, touch, mut report } => {
                self.latch(&feature, touch, &mut report);
                report
            }
            Stimulus::Struck(mut report) => {
                if let Outcome::Contact { contacts, .. } = &report.outcome {
                    report.place = Place::Tip(contacts[0].center);
                    report.outcome = Outcome::Failed { failure: Failure::IllegalTouch, position: Some(report.place) };
                }
                report
            }
        };
        self.scheduler.tell(Notice::Report(report));
    }
}
