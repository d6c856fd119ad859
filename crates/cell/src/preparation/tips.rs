//! Finding, before anything moves, a tip or an angle that a controller could not be told.

use tandem_interp::{Inspection, Lane, Origin};
use tandem_record::Diagnostic;

use crate::driver::{Device, Operation, Outcome};
use crate::drivers::Simulator;
use crate::files::SIMULATED;
use crate::job::JobSpec;
use crate::layout::Layout;
use crate::rehearsal::{Cast, Stop, rehearse};

/// A job must start soon, even one that loops for ever. A later selection is still refused when it comes.
const MOST_STATEMENTS: usize = 500_000;

#[derive(Default)]
struct Selections {
    statements: usize,
    refusal: Option<Box<Diagnostic>>,
}

impl Cast for Selections {
    fn perform(
        &mut self,
        layout: &mut Layout,
        device: Device,
        operation: &Operation,
        origin: &Origin,
    ) -> Result<Outcome, Stop> {
        if let Device::Carriage(carriage) = device
            && layout.config.carriages[carriage.0].driver != SIMULATED
            && let Err(refusal) = layout.check_telling(carriage, operation, origin)
        {
            self.refusal.get_or_insert(refusal);
            return Err(Stop::Exhausted);
        }
        Ok(Simulator::default().simulate(operation))
    }

    fn statement(&mut self, _: Lane, _: Origin, _: Inspection) -> Result<(), Stop> {
        self.statements += 1;
        if self.statements > MOST_STATEMENTS { Err(Stop::Exhausted) } else { Ok(()) }
    }
}

pub(super) fn check_selections(spec: &JobSpec, layout: Layout) -> Result<(), Vec<Diagnostic>> {
    let mut selections = Selections::default();
    // Any other fault is the job's own to find, since the real part may not lead to it.
    let _ = rehearse(&spec.program, &spec.setup, layout, None, true, &mut selections);
    selections.refusal.map_or(Ok(()), |refusal| Err(vec![*refusal]))
}
