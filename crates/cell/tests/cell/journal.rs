//! A job that is cut off anywhere, and resumed or judged again in a world that has changed, gives the same results.
//!
//! Each random step takes in something from outside, and then measures a feature whose limit depends on it. Once a hit of
//! that feature is stored the job has been past that input, and the world lies about it from then on.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;
use std::sync::{Arc, Mutex};

use jiff::civil::DateTime;
use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};
use tandem_cell::{JobSpec, Journal, Launch, Past, Source};
use tandem_interp::{Host, HostError};
use tandem_record::journal::Told;
use tandem_record::{Control, Document, Event, Hit, JobState};
use tandem_store::{JobId, NewJob, NewProgram, Recorder, SourceFile, Store};

use crate::rig::{arm, bore, carriages, job, twin};

const SEEDS: std::ops::Range<u64> = 0..5;
const STEPS_PER_ARM: usize = 4;

#[derive(Clone, Copy, PartialEq)]
enum Flaw {
    None,
    /// Its first touch misses once, and the operator tries again.
    Chip,
    /// Its second touch always misses. The operator tries again, and then skips it.
    Misplaced,
    /// It is not there, and the program's own handler passes over it.
    Missing,
}

struct Plan {
    program: String,
    /// By step. Step `k` measures `Fk`; the first arm has the first half.
    flaws: Vec<Flaw>,
}

fn plan(seed: u64) -> Plan {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let (mut sections, mut flaws) = (vec![], vec![]);
    for side in 0..2 {
        let mut text = format!("DECL/DOUBLE,V{side}\nV{side}=ASSIGN/SECOND\n");
        for place in 0..STEPS_PER_ARM {
            let (k, v) = (flaws.len(), format!("V{side}"));
            match rng.random_range(0..4) {
                0 => write!(text, "DID(D{k})=DEVICE/STOR,'{k}.txt'\nOPEN/DID(D{k}),DIRECT,INPUT\nREAD/DID(D{k}),{v}\nCLOSE/DID(D{k})\n"),
                1 => writeln!(text, "{v}=PROMPT/'{k}'"),
                2 => writeln!(text, "CALL/EXTERN,SYS,'run',WAIT,{k}"),
                _ => Ok(()),
            }
            .unwrap();
            let flaw = [Flaw::None, Flaw::None, Flaw::Chip, Flaw::Misplaced, Flaw::Missing][rng.random_range(0..5)];
            let x = 100.0 + 1400.0 * f64::from(side) + 60.0 * place as f64;
            let mut measure = bore(&format!("F{k}"), [x, 500.0, 0.0], 20.0);
            if flaw == Flaw::None && rng.random_bool(0.4) {
                let path = format!(
                    "SCNSET/DRAG,DIST,5\nP(R{k})=PATH/ARC,CART,{x},500,0,0,0,1,10,0,360\nMEAS/CIRCLE,F(F{k}),4\nPAMEAS/P(R{k})\nENDMES\n"
                );
                measure = format!("{}\n{path}", measure.lines().next().unwrap());
            }
            if flaw == Flaw::Missing {
                measure =
                    format!("ERROR/(H{k}),NOTOUCH\n{measure}JUMPTO/(E{k})\n(H{k})\nRESUME/END\n(E{k})\nERROR/OFF\n");
            }
            write!(text, "{measure}T(T{k})=TOL/DIAM,-1,{v}\nOUTPUT/FA(F{k}),TA(T{k})\n").unwrap();
            flaws.push(flaw);
        }
        sections.push(arm(side as usize + 1, &text));
    }
    let clock = "DECL/DOUBLE,SECOND\nSECOND=ASSIGN/VAL(SUBSTR(STIME(),7,8))\nTECOMP/PART,ON,0.00002,ALL\n";
    let mode = ["SEQNTL", "SIMUL"][rng.random_range(0..2)];
    Plan { program: carriages(2, mode, &[clock, &sections[0], &sections[1], "CRSLCT/ALL\n"]), flaws }
}

/// The outside of a job.
#[derive(Default)]
struct World {
    /// The steps that it lies about.
    passed: BTreeSet<usize>,
    /// What the job has told so far.
    told: Mutex<Vec<Told>>,
    /// Each command that was run, and how much the job had told by then.
    commands: Mutex<Vec<(usize, usize)>>,
}

impl World {
    fn after(hits: &[Hit]) -> Arc<Self> {
        let steps = hits.iter().map(|hit| hit.feature[1..].parse::<usize>().unwrap());
        let passed = steps.flat_map(|step| step - step % STEPS_PER_ARM..=step).collect();
        Arc::new(Self { passed, ..Self::default() })
    }

    fn value(&self, step: usize) -> String {
        if self.passed.contains(&step) { "99".into() } else { format!("0.{}", step + 1) }
    }

    /// The part, with every feature that the job has finished changed.
    fn part(&self, plan: &Plan) -> String {
        let mut part = format!("expansion = 0\ntemperature = {}\n", if self.passed.is_empty() { 28 } else { 60 });
        for (k, flaw) in plan.flaws.iter().enumerate() {
            let is_finished = (k + 1) % STEPS_PER_ARM != 0 && self.passed.contains(&(k + 1));
            let flaw = match flaw {
                _ if is_finished => "shift = [0.5, 0, 0]",
                Flaw::None => "",
                Flaw::Chip => "misses = 1",
                Flaw::Misplaced => "shift = [0, 11, 0]",
                Flaw::Missing => "missing = true",
            };
            writeln!(part, "[feature.F{k}]\nsize = 0.0{k}\n{flaw}").unwrap();
        }
        part
    }
}

impl Host for World {
    fn read(&self, path: &str) -> Result<Vec<u8>, HostError> {
        Ok(self.value(path.trim_end_matches(".txt").parse().unwrap()).into())
    }

    fn run(&self, _: &str, arguments: &[String], _: bool) -> Result<(), HostError> {
        self.commands.lock().unwrap().push((arguments[0].parse().unwrap(), self.told.lock().unwrap().len()));
        Ok(())
    }

    fn now(&self) -> DateTime {
        jiff::civil::date(2026, 1, 1).at(8, 0, if self.passed.is_empty() { 7 } else { 59 }, 0)
    }
}

/// Runs a job to its end, with an operator.
fn run(plan: &Plan, world: &Arc<World>, past: Option<Past>, change: impl FnOnce(&mut JobSpec)) -> Document {
    let mut spec = job(&plan.program, &twin(), &world.part(plan));
    (spec.setup.host, spec.attended, spec.ask_on_fault) = (world.clone(), true, true);
    change(&mut spec);
    let mut launch = Launch::new(spec);
    launch.journal = Some(Journal { past, ..Journal::default() });
    let ((sender, events), theirs) = (crossbeam_channel::unbounded(), world.clone());
    let handle = tandem_cell::launch(launch, move |told| {
        let copy = if let Told::Entry(entry) = &told { Some(Told::Entry(entry.clone())) } else { told.events() };
        theirs.told.lock().unwrap().extend(copy);
        told.into_events(|event| sender.send(event).map_err(|cause| cause.to_string()))
    });
    let (mut document, mut faults) = (Document::new(JobState::Queued, true), BTreeMap::<u32, u32>::new());
    for event in events {
        match &event {
            Event::Prompt(prompt) => {
                let value =
                    if prompt.name == "CUT_OFF" { String::new() } else { world.value(prompt.text.parse().unwrap()) };
                handle.control(Control::Answer { prompt: prompt.id, value }).unwrap();
            }
            Event::Alarm(alarm) => {
                let count = faults.entry(alarm.line.unwrap()).or_default();
                *count += 1;
                handle.control(if *count > 1 { Control::Skip } else { Control::Retry }).unwrap();
            }
            _ => {}
        }
        document.apply(event);
        if document.state.has_ended() {
            break;
        }
    }
    assert_eq!(handle.wait(), JobState::Completed, "{:#?}\n{}", document.diagnostics, plan.program);
    document
}

/// Stores the first `count` things that a job told, as a crash would leave them, and gives the commands run by then.
fn store_until(recorder: &Recorder, world: &World, count: usize) -> Vec<usize> {
    for told in world.told.lock().unwrap().iter().take(count) {
        let copy = if let Told::Entry(entry) = told { Some(Told::Entry(entry.clone())) } else { told.events() };
        recorder.take(copy.unwrap()).unwrap();
    }
    recorder.flush().unwrap();
    world.commands.lock().unwrap().iter().filter(|(_, told)| *told <= count).map(|(step, _)| *step).collect()
}

fn stored(store: &Store, id: JobId) -> (Vec<Hit>, Option<Past>) {
    (store.hits(id, None).unwrap(), Some(Past { entries: store.journal(id).unwrap(), ..Past::default() }))
}

#[track_caller]
fn assert_same(got: &Document, want: &Document, place: &str) {
    assert_eq!(
        (&got.characteristics, &got.skipped, got.verdict),
        (&want.characteristics, &want.skipped, want.verdict),
        "{place}"
    );
    assert_eq!(got.features, want.features, "{place}");
}

#[test]
fn a_job_cut_off_twice_anywhere_ends_as_the_unbroken_one_and_is_judged_so_again() {
    let folder = tempfile::tempdir().unwrap();
    let store = Store::open(&folder.path().join("cell.db")).unwrap();
    let files = vec![SourceFile { name: "p".into(), bytes: vec![] }];
    store.add_program(NewProgram { name: "p".into(), files, ..NewProgram::default() }).unwrap();
    for seed in SEEDS {
        let (plan, first, mut rng) = (plan(seed), World::after(&[]), ChaCha8Rng::seed_from_u64(seed));
        let whole = run(&plan, &first, None, |_| {});
        // A cut before a span leaves the same record as one before whatever follows that.
        let is_new =
            |(_, told): &(usize, &Told)| matches!(told, Told::Entry(_) | Told::Scan(_) | Told::Event(Event::Hit(_)));
        let cuts: Vec<_> =
            first.told.lock().unwrap().iter().enumerate().filter(is_new).map(|(place, _)| place + 1).collect();
        for cut in cuts {
            let recorder =
                store.begin(NewJob { program: "p".into(), simulated: true, ..NewJob::default() }, None).unwrap();
            let id = recorder.job().id;
            let mut commands = store_until(&recorder, &first, cut);
            let mut world = World::after(&store.hits(id, None).unwrap());
            for is_last in [false, true] {
                let (hits, past) = stored(&store, id);
                let passed = world.passed.union(&World::after(&hits).passed).copied().collect();
                world = Arc::new(World { passed, ..World::default() });
                let place = format!("seed {seed}, cut at {cut}, last {is_last}");
                assert_same(&run(&plan, &world, past, |spec| spec.resume = hits), &whole, &place);
                let again: Vec<_> = world.commands.lock().unwrap().iter().map(|(step, _)| *step).collect();
                assert!(again.iter().all(|step| !commands.contains(step)), "{place}: ran {again:?} after {commands:?}");
                let all = world.told.lock().unwrap().len();
                store.interrupt(id).unwrap();
                let count = if is_last { all } else { rng.random_range(0..all) };
                commands.extend(store_until(&store.resume(id).unwrap(), &world, count));
            }
            assert_same(&store.results(id).unwrap().1, &whole, &format!("seed {seed}, cut at {cut}, as stored"));
            let (hits, past) = stored(&store, id);
            let lying = Arc::new(World { passed: (0..plan.flaws.len()).collect(), ..World::default() });
            let judged = run(&plan, &lying, past, |spec| (spec.source, spec.attended) = (Source::Stored(hits), false));
            assert_same(&judged, &whole, &format!("seed {seed}, cut at {cut}, judged again"));
            assert!(lying.commands.lock().unwrap().is_empty());
        }
    }
}
