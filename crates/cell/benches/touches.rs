//! Simulated touches a second through the actors with the guard on, against the interpreter answering itself.

use std::fmt::Write;
use std::sync::Arc;
use std::time::Instant;

use tandem_cell::{CellConfig, JobSpec};
use tandem_dmis::Program;
use tandem_interp::{Command, Contact, Interpreter, Lane, Reply, Setup, Step};
use tandem_record::{Event, JobState};

const TOUCHES_PER_BORE: usize = 8;

fn main() {
    let mut costs = vec![];
    for (carriages, touches) in [(2, 160_000), (16, 160_000), (2, 1_600_000)] {
        let (program, cell) = (program(carriages, touches), cell(carriages));
        let repeats = if touches > 1_000_000 { 1 } else { 3 };
        let alone = fastest(repeats, touches, || interpret(&program));
        let whole = fastest(repeats, touches, || simulate(&program, &cell));
        println!(
            "{touches} touches on {carriages} carriages: {:.0} a second through the actors and the guard ({:.0} by CPU time); \
             the interpreter alone: {:.0} ({:.0}); peak memory {}",
            1.0 / whole.wall,
            1.0 / whole.cpu,
            1.0 / alone.wall,
            1.0 / alone.cpu,
            tandem_bench::peak_memory()
        );
        costs.push(whole);
    }
    let (wall, cpu) = (costs[1].wall / costs[0].wall, costs[1].cpu / costs[0].cpu);
    println!("a touch at 16 carriages costs {wall:.2} times one at 2 ({cpu:.2} by CPU time)");
}

/// Seconds a touch.
struct Cost {
    wall: f64,
    cpu: f64,
}

fn fastest(repeats: usize, touches: usize, work: impl Fn() -> usize) -> Cost {
    let mut least = Cost { wall: f64::INFINITY, cpu: f64::INFINITY };
    for _ in 0..repeats {
        let (start, cpu) = (Instant::now(), cpu_seconds());
        assert_eq!(work(), touches);
        least.wall = least.wall.min(start.elapsed().as_secs_f64() / touches as f64);
        least.cpu = least.cpu.min((cpu_seconds() - cpu) / touches as f64);
    }
    least
}

/// Each carriage goes to and fro between bores in its own stretch of the bed, and every bore is fitted.
fn program(carriages: usize, touches: usize) -> Arc<Program> {
    let mut text = "DMISMN/'bench',05.2\nUNITS/MM,ANGDEC\nSNSET/APPRCH,3\nSNSET/RETRCT,3\nSNSET/SEARCH,4\n".to_owned();
    (0..carriages).for_each(|n| writeln!(text, "CR(ARM{n})=CRGDEF").unwrap());
    text.push_str("CRMODE/SIMUL\n");
    for n in 0..carriages {
        let rounds = touches / carriages / (2 * TOUCHES_PER_BORE);
        writeln!(text, "CRSLCT/CR(ARM{n})\nS(P)=SNSDEF/PROBE,FIXED,CART,0,0,-50,0,0,-1,4\nSNSLCT/S(P)").unwrap();
        writeln!(text, "DECL/INTGR,K{n}\nDO/K{n},1,{rounds}").unwrap();
        // Each has its own distance to travel, so that the carriages do not keep in step.
        for (side, y) in [("A", 0.0), ("B", 100.0 + 7.3 * n as f64)] {
            let x = 300.0 * n as f64;
            writeln!(text, "F({side}{n})=FEAT/CIRCLE,INNER,CART,{x},{y},0,0,0,1,30\nGOTO/{x},{y},20").unwrap();
            writeln!(text, "MEAS/CIRCLE,F({side}{n}),{TOUCHES_PER_BORE}").unwrap();
            for touch in 0..TOUCHES_PER_BORE {
                let (j, i) = (std::f64::consts::TAU * touch as f64 / TOUCHES_PER_BORE as f64).sin_cos();
                writeln!(text, "PTMEAS/CART,{:.6},{:.6},0,{:.6},{:.6},0", x + 15.0 * i, y + 15.0 * j, -i, -j).unwrap();
            }
            text.push_str("ENDMES\n");
        }
        text.push_str("ENDDO\n");
    }
    let loaded = tandem_dmis::load_text(&(text + "CRSLCT/ALL\nENDFIL\n"));
    Arc::new(loaded.program.unwrap_or_else(|| panic!("{:?}", loaded.diagnostics)))
}

fn cell(carriages: usize) -> Arc<CellConfig> {
    let carriage = |n| format!("[[carriage]]\nname = \"ARM{n}\"\nhome = [{}, 0, 100]\n", 300 * n);
    let zone = "[[zone]]\nname = \"RAIL\"\nmin = [-1000, 400, 0]\nmax = [9000, 500, 300]\n";
    let text = format!("name = \"bench\"\n{zone}{}", (0..carriages).map(carriage).collect::<String>());
    Arc::new(CellConfig::read("cell.toml", text.as_bytes()).unwrap())
}

/// Runs the job, and gives its number of hits.
fn simulate(program: &Arc<Program>, cell: &Arc<CellConfig>) -> usize {
    let spec = JobSpec { cell: Some(cell.clone()), ..JobSpec::new(program.clone()) };
    let job = tandem_cell::start(spec, |event: Event| {
        std::hint::black_box(event);
        Ok(())
    });
    assert_eq!(job.wait(), JobState::Completed);
    job.state().hits as usize
}

/// Answers every command on the spot, with no scheduler, actors, guard or timeline.
fn interpret(program: &Arc<Program>) -> usize {
    fn run(interpreter: &mut Interpreter, lane: Lane) -> usize {
        let mut hits = 0;
        while let Step::Command(order) = interpreter.next(lane) {
            let reply = match order.command {
                Command::Phase { sections, .. } => {
                    hits += sections
                        .iter()
                        .map(|section| run(interpreter, Lane::Carriage(section.carriage)))
                        .sum::<usize>();
                    Reply::Done
                }
                Command::Touch(touch) => {
                    hits += 1;
                    Reply::Hit(Contact {
                        center: touch.target + touch.normal.scale(2.0),
                        direction: touch.normal,
                        radius: 2.0,
                    })
                }
                Command::Move { to, .. } => Reply::At(to),
                Command::Locate => Reply::At([0.0; 3].into()),
                Command::SelectSensor(sensor) => Reply::Sensor { radius: sensor.radius },
                _ => Reply::Done,
            };
            interpreter.reply(lane, reply);
            interpreter.events().for_each(drop);
        }
        hits
    }
    run(&mut Interpreter::new(program.clone(), Setup::for_program(program)), Lane::Common)
}

/// Of all threads, in the kernel's hundredths of a second.
fn cpu_seconds() -> f64 {
    let stat = std::fs::read_to_string("/proc/self/stat").unwrap_or_default();
    let fields = stat.rsplit(')').next().unwrap_or_default().split_whitespace();
    fields.skip(11).take(2).filter_map(|ticks| ticks.parse::<f64>().ok()).sum::<f64>() / 100.0
}
