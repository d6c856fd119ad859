//! The random scenes through the I++ DME driver and the virtual CMM, with stops and faults at random instants.
//!
//! The machines' clocks are stopped before each stop. No move then gets any further unless it is aborted and brakes, so the
//! job comes to rest only if every carriage is told to, and how far they went does not depend on this computer's load.

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};
use tandem_cell::{JobHandle, Part, VirtualPart};
use tandem_ipp::{Conditions, Server, ServerOptions};
use tandem_motion::{Point, Vector};
use tandem_record::{Code, Control, Document, Event, JobState};

use super::distance::segment_distance;
use super::kinematics::{CLEARANCE, RAM_LENGTH, STYLUS_LENGTH};
use super::scene::Scene;
use super::{chosen_seeds, operate};
use crate::rig::{job, read_cell};

const USUAL_SEEDS: std::ops::Range<u64> = 0..24;

/// Times real time.
const SPEED: f64 = 60.0;

/// Long enough for a loaded machine; only a carriage that is not stopped takes it.
const PATIENCE: Duration = Duration::from_secs(60);

#[derive(Debug, Default)]
struct Tally {
    completed: u64,
    stops: u64,
    /// Carriages that were on their way at a stop.
    braked: u64,
    recoveries: u64,
    compared: u64,
}

struct Trial<'a> {
    scene: &'a Scene,
    server: Server,
    handle: JobHandle,
    document: Arc<Mutex<Document>>,
}

/// The scene's cell with these controllers. Its sensors change in no time, so that a stop need not wait for that.
fn wired(scene: &Scene, server: Option<&Server>) -> String {
    let mut parts = scene.cell.split("change_time = 1\n");
    let mut cell = String::new();
    for (place, arm) in scene.arms.iter().enumerate() {
        cell += parts.next().unwrap();
        if let Some(server) = server {
            cell += &format!("driver = 'ipp://{}'\nipp.timeout = 120\n", server.ports()[place].address);
        }
        cell += &format!("change_time = 0\nipp.adds_tip_radius = {}\n", place % 2 == 0);
        for (sensor, probe) in arm.probes.iter().enumerate() {
            cell += &format!("[[carriage.sensor]]\nname = 'P{sensor}'\ndiameter = {}\n", 2.0 * probe.ball);
        }
    }
    cell
}

impl<'a> Trial<'a> {
    fn start(scene: &'a Scene) -> Self {
        let (cell, plain) = (read_cell(&wired(scene, None)), job(&scene.program, "", ""));
        let part = Part { inputs: vec![], ..Part::read("part.toml", scene.part.as_bytes()).unwrap() };
        let part = VirtualPart::new(&plain.program, &cell, &plain.setup, part).unwrap();
        let conditions = Conditions { part: Some(Arc::new(Mutex::new(part))), table_miss: 0.0 };
        let options =
            ServerOptions { listen: Some("127.0.0.1:0".into()), speed: Some(SPEED), ..ServerOptions::default() };
        let server = Server::start_under(&conditions, &cell, &options).unwrap();
        let mut spec = job(&scene.program, &wired(scene, Some(&server)), "");
        (spec.attended, spec.ask_on_fault) = (true, true);
        spec.connect = Some(Box::new(tandem_ipp::connect));
        let document = Arc::new(Mutex::new(Document::new(JobState::Queued, false)));
        let theirs = document.clone();
        let handle = tandem_cell::start(spec, move |event: Event| {
            theirs.lock().unwrap().apply(event);
            Ok(())
        });
        Self { scene, server, handle, document }
    }

    fn state(&self) -> JobState {
        self.document.lock().unwrap().state
    }

    fn tips(&self) -> Vec<Point> {
        self.server.ports().iter().map(|port| port.tip()).collect()
    }

    fn stall(&self, is_stalled: bool) {
        self.server.ports().iter().for_each(|port| port.stall(is_stalled));
    }

    fn await_rest(&self) -> Result<(), String> {
        let deadline = Instant::now() + PATIENCE;
        while self.state() == JobState::Running {
            if Instant::now() > deadline {
                return Err(format!("the job did not come to rest: {:?}", self.handle.state()));
            }
            std::thread::sleep(Duration::from_millis(1));
        }
        Ok(())
    }

    /// The rams, where the machines really have them, keep their clearance.
    fn check_rams(&self, tips: &[Point]) -> Result<(), String> {
        let shown = self.handle.state();
        let ram = |place: usize| {
            let arm = &self.scene.arms[place];
            let back = -Vector::from(arm.ram);
            let end =
                tips[place] - Vector::from(shown.carriages[place].offset) + back * (STYLUS_LENGTH + arm.ram_radius);
            (end.into(), (back * RAM_LENGTH).into(), arm.ram_radius)
        };
        for first in 0..tips.len() {
            for second in first + 1..tips.len() {
                let ((p, u, r), (q, v, s)) = (ram(first), ram(second));
                let gap = segment_distance(p, u, q, v) - r - s;
                if gap < CLEARANCE - 0.01 {
                    return Err(format!("the rams of ARM{} and ARM{} are {gap} mm apart", first + 1, second + 1));
                }
            }
        }
        Ok(())
    }

    /// Stops the job in one of the ways that there are, and lets it go on if it can.
    fn stop(&self, rng: &mut ChaCha8Rng, tally: &mut Tally) -> Result<(), String> {
        let input = |name: &str, raised| drop(self.handle.control(Control::Input { name: name.into(), raised }));
        self.stall(true);
        let before = self.tips();
        match rng.random_range(0..40) {
            0 => drop(self.handle.control(Control::Abort)),
            1 => self.server.ports()[rng.random_range(0..before.len())].emergency_stop(),
            2..20 => drop(self.handle.control(Control::Pause)),
            _ => input("DOOR", true),
        }
        self.await_rest()?;
        let after = self.tips();
        for ((arm, before), after) in self.scene.arms.iter().zip(&before).zip(&after) {
            let (gone, braking) = ((after - before).norm(), arm.speed * arm.speed / (2.0 * arm.accel));
            if gone > braking + 0.01 {
                return Err(format!("{} went {gone} mm after a stop, and can brake in {braking}", arm.name));
            }
            tally.braked += u64::from(gone > 0.0);
        }
        self.check_rams(&after)?;
        for (shown, tip) in
            self.handle.state().carriages.iter().zip(&after).filter(|_| self.state() == JobState::Paused)
        {
            if (Point::from(shown.position) - tip).norm() > 0.011 {
                return Err(format!("{} is shown at {:?}, and stands at {tip}", shown.name, shown.position));
            }
        }
        tally.stops += 1;
        self.stall(false);
        input("DOOR", false);
        Ok(())
    }

    /// Retries a missed touch, skips a feature that is not there, and ends a pause.
    fn go_on(&self, tally: &mut Tally) {
        let control = match self.handle.state().fault.and_then(|fault| fault.line) {
            Some(line) => {
                tally.recoveries += 1;
                let opening = self.scene.program.lines().nth(line as usize - 2).unwrap();
                let is_missing = self.scene.missing.iter().any(|label| opening.contains(&format!("F({label})")));
                if is_missing { Control::Skip } else { Control::Retry }
            }
            None => Control::Resume,
        };
        self.handle.control(control).ok();
    }
}

fn check_seed(seed: u64, tally: &mut Tally) -> Result<(), String> {
    let (scene, mut rng) = (Scene::plain(seed), ChaCha8Rng::seed_from_u64(seed));
    let trial = Trial::start(&scene);
    let mut disturbances = 12;
    while !trial.state().has_ended() {
        std::thread::sleep(Duration::from_micros(rng.random_range(0..60_000)));
        match trial.state() {
            JobState::Paused => trial.go_on(tally),
            JobState::Running if disturbances > 0 => {
                disturbances -= 1;
                match rng.random_range(0..10) {
                    0 => drop(trial.handle.control(Control::FeedOverride(rng.random_range(0.5..1.0)))),
                    1 => [true, false].into_iter().for_each(|raised| {
                        trial.handle.control(Control::Input { name: "CURTAIN".into(), raised }).ok();
                    }),
                    _ => trial.stop(&mut rng, tally)?,
                }
            }
            _ => {}
        }
    }
    trial.handle.wait();
    let document = trial.document.lock().unwrap();
    // The virtual CMM reports a ball that is driven sideways out of a miss.
    if let Some(strike) = document.diagnostics.iter().find(|remark| remark.message.contains("during a move")) {
        return Err(strike.to_string());
    }
    match document.diagnostics.iter().find(|diagnostic| diagnostic.is_error()) {
        None if document.state == JobState::Completed => tally.completed += 1,
        _ if document.state == JobState::Aborted => return Ok(()),
        Some(error)
            if matches!(error.code, Code::Collision | Code::Deadlock) || error.message.contains("Emergency stop") =>
        {
            return Ok(());
        }
        other => return Err(format!("the job ended {} with {other:?}", document.state)),
    }
    let simulated = operate(&scene, tandem_interp::CarriageMode::Simultaneous).document;
    if simulated.state == JobState::Completed {
        let heights = |document: &Document| -> Vec<f64> {
            document.features.iter().map(|feature| feature.actual.point.unwrap()[2]).collect()
        };
        let (got, want) = (heights(&document), heights(&simulated));
        // A feature that was tried again has other noise.
        if got.len() != want.len() || got.iter().zip(&want).any(|(got, want)| (got - want).abs() > 0.02) {
            return Err(format!("it measured {got:?}, and the simulator {want:?}"));
        }
        tally.compared += 1;
    }
    Ok(())
}

#[test]
fn no_carriage_goes_further_than_it_needs_to_brake_after_a_stop() {
    let mut tally = Tally::default();
    for seed in chosen_seeds().unwrap_or(USUAL_SEEDS) {
        if let Err(problem) = check_seed(seed, &mut tally) {
            panic!("{}\nTANDEM_SEEDS={seed}..{}: {problem}", Scene::plain(seed).program, seed + 1);
        }
    }
    println!("{tally:?}");
    let reaches_all = [tally.completed, tally.stops, tally.braked, tally.compared].iter().all(|&count| count > 0);
    assert!(chosen_seeds().is_some() || reaches_all, "the seeds are too tame: {tally:?}");
}
