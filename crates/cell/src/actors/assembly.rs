//! From a job's spec to its scheduler and its devices' actors.

use actix::Addr;
use tandem_record::{Code, Diagnostic, Name};

use super::devices::{Devices, LastWords, Unmanned, start_thermometers};
use super::scheduler::{Notice, SchedulerActor};
use crate::driver::{Device, Link, Place};
use crate::job::{JobSpec, Launch, Source};
use crate::journal::{Journaled, Start, Tape};
use crate::layout::Layout;
use crate::preparation::Preparation;
use crate::scheduler::{Options, Scheduler, Watcher};

/// A change of temperature that is worth a warning, in kelvin: 6 µm on a metre of steel.
const TEMPERATURE_CHANGE: f64 = 0.5;

type Readings = Vec<(Name, Result<f64, String>)>;

/// Connects, prepares and starts the devices' actors. An error refuses the job before anything has moved.
pub(super) fn assemble(
    launch: Launch,
    address: &Addr<SchedulerActor>,
    last_words: &LastWords,
) -> Result<(Scheduler, Devices), Vec<Diagnostic>> {
    let Preparation { mut layout, drivers, mut replay, part, mut warnings, tape } = Preparation::new(&launch)?;
    let Launch { mut spec, journal, inputs, .. } = launch;
    let unmanned = Unmanned::new(&layout.config);
    let mut links = vec![];
    if !spec.is_simulated() {
        links = unmanned.connect(&layout, spec.connect.take(), last_words).map_err(|fault| vec![*fault])?;
    }
    let real: Vec<_> = links.iter().map(|link| (link.device, link.position)).collect();
    let pointing = |link: &Link| match link.device {
        Device::Carriage(carriage) => Some((carriage, link.driver.found_pointing()?)),
        Device::Table(_) => None,
    };
    let pointings: Vec<_> = links.iter().filter_map(pointing).collect();
    let measures = matches!(spec.source, Source::Drivers(_));
    let is_resumed = measures && journal.as_ref().is_some_and(|journal| journal.past.is_some());
    if is_resumed && tape.as_ref().is_some_and(|tape| has_turned(tape, &layout, &real)) {
        replay.begin_without_hits();
    }
    let replaying = replay.is_under_way();
    if !replaying {
        real.iter().for_each(|&(device, place)| layout.put(device, place));
    }
    let devices = unmanned.man(&layout, drivers, links, replaying, address);

    let part = part.unwrap_or_default();
    let stored_readings = tape.as_ref().filter(|_| !measures).and_then(|tape| tape.start.as_ref());
    let readings: Readings = match stored_readings {
        Some(start) => start.temperatures.iter().map(|(name, celsius)| (name.clone(), Ok(*celsius))).collect(),
        None => start_thermometers(&layout.config, real.is_empty().then_some(part.temperature), address),
    };
    let tape = tape.map(|mut tape| {
        if is_resumed {
            warnings.extend(temperature_change(&tape, &readings));
        }
        // A job of release 0.1 that has hits never gets a start: that is how it is known.
        if !replaying {
            tape.note_start(start_of(&spec, &layout, &real, &readings));
        }
        let address = address.clone();
        tape.set_waker(move || address.do_send(Notice::Nudge));
        tape.shared()
    });

    let JobSpec { program, setup, speed, attended, ask_on_fault, feed_override, paused, tracer, .. } = spec;
    let options = Options {
        speed,
        attended,
        ask_on_fault,
        feed_override,
        paused,
        is_resumed,
        real,
        replay,
        script: part.inputs.clone(),
        tracer,
        watch: Watcher::of(&layout.config, &program, &setup.header),
    };
    let interpreter = Journaled::new(program, setup, &layout, journal.as_ref().zip(tape));
    let mut scheduler = Scheduler::new(interpreter, layout, options);
    scheduler.note_pointings(pointings);
    warnings.into_iter().for_each(|warning| scheduler.remark(warning));
    readings.into_iter().for_each(|(name, reading)| scheduler.set_temperature(name, reading));
    scheduler.raise_inputs(&inputs);
    scheduler.consult_watch();
    Ok((scheduler, devices))
}

/// Whether a real table has turned since the job began, so that the job cannot simply start over.
fn has_turned(tape: &Tape, layout: &Layout, real: &[(Device, Place)]) -> bool {
    let is_elsewhere = |&(device, place): &(Device, Place)| {
        matches!(device, Device::Table(_)) && place.is_far_from(layout.place_of(device))
    };
    tape.has_turns() || (tape.start.is_some() && real.iter().any(is_elsewhere))
}

fn start_of(spec: &JobSpec, layout: &Layout, real: &[(Device, Place)], readings: &Readings) -> Start {
    let mut start = Start { time: spec.setup.host.now().to_string(), ..Start::default() };
    for &(device, place) in real {
        let name = layout.name_of(device).clone();
        match place {
            Place::Tip(tip) => drop(start.tips.insert(name, tip.into())),
            Place::Angle(angle) => drop(start.angles.insert(name, angle)),
        }
    }
    start.temperatures =
        readings.iter().filter_map(|(name, reading)| Some((name.clone(), *reading.as_ref().ok()?))).collect();
    start
}

/// A resumed job goes on with the temperature that it read, though the part may have cooled.
fn temperature_change(tape: &Tape, readings: &Readings) -> Option<Diagnostic> {
    tape.last_temperatures()?.iter().find_map(|(name, then)| {
        let now = *readings.iter().find(|(read, _)| read == name)?.1.as_ref().ok()?;
        let message = format!(
            "temperature sensor {name} read {then} °C before the job was cut off, and reads {now} °C now; \
             until the program reads it again, new hits are corrected for the old temperature"
        );
        let help = "if the part has really changed so much, measure it anew";
        ((now - then).abs() > TEMPERATURE_CHANGE).then(|| Diagnostic::warning(Code::Assumed, message).with_help(help))
    })
}
