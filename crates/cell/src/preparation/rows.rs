//! Which row of a hits file belongs to which touch.

use std::collections::{HashMap, VecDeque};

use tandem_interp::{Contact, Origin};
use tandem_record::{Code, Diagnostic, Name};

use crate::driver::{Device, Operation, Outcome};
use crate::drivers::{Simulator, Take, Takes};
use crate::files::{HitsFile, Row};
use crate::job::JobSpec;
use crate::layout::{Layout, error_at};
use crate::rehearsal::{Cast, Stop, rehearse};

/// Hands out a hits file's rows in program order.
struct Dealer<'a> {
    file: &'a HitsFile,
    rows: HashMap<Name, VecDeque<&'a Row>>,
    takes: Vec<Takes>,
    missing: Vec<Diagnostic>,
}

impl Cast for Dealer<'_> {
    fn perform(
        &mut self,
        _: &mut Layout,
        device: Device,
        operation: &Operation,
        origin: &Origin,
    ) -> Result<Outcome, Stop> {
        let mut outcome = Simulator::default().simulate(operation);
        let (Device::Carriage(carriage), Some((touch, probing)), Outcome::Contact { contacts, .. }) =
            (device, operation.probe(), &mut outcome)
        else {
            return Ok(outcome);
        };
        let feature = touch.subject.label.clone();
        let rows = self.rows.entry(feature.clone()).or_default();
        if rows.len() < contacts.len() {
            let (file, had) = (&self.file.file, self.file.rows.iter().filter(|row| row.feature == feature).count());
            let message = format!("{file} has no row left for this hit of {feature}; it has {had} in all");
            self.missing.push(error_at(Code::Input, origin, message));
            return Err(Stop::Exhausted);
        }
        let count = contacts.len();
        for (contact, row) in contacts.iter_mut().zip(rows.drain(..count)) {
            *contact = Contact { center: row.center, ..*contact };
        }
        self.takes[carriage.0].0.insert(probing.number, Take { feature, contacts: contacts.clone(), aims: vec![] });
        Ok(outcome)
    }
}

/// Gives each touch its row. Carriages that share a feature reach its rows out of order, so this takes a rehearsal.
pub(super) fn assign_rows(spec: &JobSpec, layout: Layout, file: &HitsFile) -> Result<Vec<Takes>, Vec<Diagnostic>> {
    let takes = vec![Takes::default(); layout.arms.len()];
    let mut dealer = Dealer { file, rows: HashMap::new(), takes, missing: vec![] };
    for row in &file.rows {
        dealer.rows.entry(row.feature.clone()).or_default().push_back(row);
    }
    let ending = rehearse(&spec.program, &spec.setup, layout, None, false, &mut dealer);
    let mut errors = dealer.missing;
    match ending {
        Ok(()) => {
            let leftover = |rows: &VecDeque<&Row>| {
                let (first, count) = (rows.front()?, rows.len());
                let message = format!("the program takes no hit for this row of {}; {count} left over", first.feature);
                Some(Diagnostic::error(Code::Input, message).at(&file.file, first.line))
            };
            errors.extend(dealer.rows.values().filter_map(leftover));
            errors.sort_by_key(|error| error.line);
        }
        Err(Stop::Question(question)) if spec.attended => errors.push(*question),
        // The job itself comes to the same fault, and keeps what was measured before it.
        Err(_) => {}
    }
    if errors.is_empty() { Ok(dealer.takes) } else { Err(errors) }
}
