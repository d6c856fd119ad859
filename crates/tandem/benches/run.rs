//! `tandem run` as a whole process: a small program, and long jobs with and without storage.
//!
//! If `TANDEM_EARLIER` names the binary of an earlier release, the loop is also timed beside that.

use std::ffi::OsStr;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

const TOUCHES_PER_BORE: usize = 20;

fn tandem(folder: &Path, args: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_tandem"));
    command.args(args).current_dir(folder).stdin(Stdio::null()).stdout(Stdio::null());
    command
}

/// The median of many runs, in milliseconds.
fn median(folder: &Path, args: &[&str]) -> f64 {
    let once = |_| {
        let started = Instant::now();
        assert!(tandem(folder, args).status().expect("it starts").success());
        started.elapsed().as_secs_f64() * 1000.0
    };
    let mut times: Vec<f64> = (0..101).map(once).collect();
    times.sort_by(f64::total_cmp);
    times[times.len() / 2]
}

/// The seconds and the peak megabytes of one run.
fn watched(folder: &Path, args: &[&str]) -> (f64, f64) {
    let (started, mut peak) = (Instant::now(), 0.0);
    let mut child = tandem(folder, args).spawn().expect("it starts");
    while child.try_wait().expect("it can be waited for").is_none() {
        peak = tandem_bench::megabytes(&child.id().to_string(), "VmHWM").unwrap_or(peak);
        std::thread::sleep(Duration::from_millis(2));
    }
    assert!(child.wait().expect("it has ended").success());
    (started.elapsed().as_secs_f64(), peak)
}

/// Each arm of the starter cell measures and outputs bores: one again and again, or each with statements of its own.
fn long_program(hits: usize, written_out: bool) -> String {
    let section = |arm: u32, x: f64| {
        let touches = (0..TOUCHES_PER_BORE).map(|touch| {
            let (sin, cos) = (touch as f64 / TOUCHES_PER_BORE as f64 * std::f64::consts::TAU).sin_cos();
            format!("PTMEAS/CART,{:.6},{:.6},90,{:.6},{:.6},0\n", x + 15.0 * cos, 500.0 + 15.0 * sin, -cos, -sin)
        });
        let (touches, bores) = (touches.collect::<String>(), hits / TOUCHES_PER_BORE / 2);
        let bore = |number: usize| {
            let label = format!("B{arm}_{number}");
            format!(
                "F({label})=FEAT/CIRCLE,INNER,CART,{x},500,90,0,0,1,30\n\
                 MEAS/CIRCLE,F({label}),{TOUCHES_PER_BORE}\n{touches}ENDMES\nOUTPUT/FA({label}),TA(SIZE)\n"
            )
        };
        let work: String = match written_out {
            true => (0..bores).map(bore).collect(),
            false => format!("DECL/INTGR,PASS{arm}\nDO/PASS{arm},1,{bores}\n{}ENDDO\n", bore(0)),
        };
        format!("CRSLCT/CR(ARM{arm})\nS(P)=SNSDEF/PROBE,FIXED,CART,0,0,-80,0,0,-1,4\nSNSLCT/S(P)\n{work}")
    };
    let head = "DMISMN/'long',05.2\nFILNAM/'long',05.2\nCR(ARM1)=CRGDEF\nCR(ARM2)=CRGDEF\nCRMODE/SIMUL\nT(SIZE)=TOL/DIAM,-1,1\n";
    format!("{head}{}{}ENDFIL\n", section(1, 600.0), section(2, 1400.0))
}

/// The least seconds of the loop with this binary and with `earlier`. They take turns, so that both meet the same load.
fn beside(folder: &Path, earlier: &OsStr) -> [f64; 2] {
    // Both have the cell file of the earlier release's `init`, so that they do the same work.
    let other = folder.join("earlier");
    std::fs::create_dir_all(&other).expect("the scratch folder is writable");
    let binaries = [(OsStr::new(env!("CARGO_BIN_EXE_tandem")), &*other), (earlier, &other)];
    let timed = |(binary, folder): (&OsStr, &Path), args: &[&str]| {
        let started = Instant::now();
        let status = Command::new(binary).args(args).current_dir(folder).stdout(Stdio::null()).status();
        assert!(status.expect("it starts").success());
        started.elapsed().as_secs_f64()
    };
    timed(binaries[1], &["init"]);
    std::fs::copy(folder.join("loop.dmi"), other.join("loop.dmi")).expect("the program is copied");
    let rounds = (0..9).map(|_| binaries.map(|binary| timed(binary, &["run", "loop.dmi", "--cell", "cell.toml"])));
    rounds.fold([f64::INFINITY; 2], |least, round| [least[0].min(round[0]), least[1].min(round[1])])
}

fn main() {
    let scratch = tempfile::tempdir().expect("a scratch folder");
    let folder = scratch.path();
    assert!(tandem(folder, &["init"]).status().expect("it starts").success());
    let (small, bare) = (
        median(folder, &["run", "program.dmi", "--cell", "cell.toml", "--part", "part.toml"]),
        median(folder, &["--version"]),
    );
    println!("run, the starter program, whole process: {small:.1} ms; tandem --version {bare:.1} ms");
    for hits in [100_000, 1_000_000] {
        for (file, written_out) in [("loop.dmi", false), ("flat.dmi", true)] {
            std::fs::write(folder.join(file), long_program(hits, written_out)).expect("the program is written");
        }
        if let Some(earlier) = std::env::var_os("TANDEM_EARLIER").filter(|_| hits == 100_000) {
            let [own, other] = beside(folder, &earlier);
            println!("run, {hits} hits in a loop, best of 9: {own:.3} s; the earlier release {other:.3} s");
        }
        let database = format!("{hits}.db");
        let cases: [(&str, &[&str]); 4] = [
            ("in a loop", &["loop.dmi"]),
            ("in a loop, as JSON", &["loop.dmi", "--json"]),
            ("in a loop, with storage", &["loop.dmi", "--db", &database]),
            ("each written out", &["flat.dmi"]),
        ];
        for (how, args) in cases {
            let (seconds, peak) = watched(folder, &[&["run", "--cell", "cell.toml"], args].concat());
            let rate = hits as f64 / seconds;
            println!("run, {hits} hits {how}, whole process: {rate:.0} touches a second; peak {peak:.0} MB");
        }
    }
}
