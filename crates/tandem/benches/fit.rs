//! `tandem fit` beside SciPy's `least_squares`: each reads the same file and fits a cylinder.
//!
//! Tandem is timed as a whole process. SciPy's time leaves out starting Python and importing NumPy and SciPy.

use std::f64::consts::TAU;
use std::fmt::Write as _;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use tandem_metrology::{Frame, Point, Vector};

const SCIPY: &str = include_str!("fit_scipy.py");

/// A helical scan of a lobed bore, far from the origin and at an odd angle.
fn write_scan(path: &Path, count: u32) {
    let pose = Frame::new(Vector::new(900.0, -400.0, 250.0), Vector::new(0.3, -0.5, 0.2));
    let mut text = String::new();
    for k in 0..count {
        let share = f64::from(k) / f64::from(count);
        let angle = 50.0 * TAU * share;
        let radius = 25.0 + 0.004 * (3.0 * angle).cos() + 0.001 * (f64::from(k) * 12.9898).sin();
        let point = pose * Point::new(radius * angle.cos(), radius * angle.sin(), 120.0 * share);
        writeln!(text, "{:.6},{:.6},{:.6}", point.x, point.y, point.z).expect("a string takes any text");
    }
    std::fs::write(path, text).expect("the scratch folder is writable");
}

/// The least time of `runs`, in seconds, and the diameter that the command printed; `None` if it fails. A command that
/// prints its own `seconds` is taken at its word.
fn timed(command: &mut Command, runs: usize) -> Option<(f64, f64)> {
    let run = |_| {
        let start = Instant::now();
        let output = command.output().ok().filter(|output| output.status.success())?;
        let seconds = start.elapsed().as_secs_f64();
        let printed: serde_json::Value = serde_json::from_slice(&output.stdout).ok()?;
        Some((printed["seconds"].as_f64().unwrap_or(seconds), printed["diameter"].as_f64()?))
    };
    (0..runs).filter_map(run).min_by(|a, b| a.0.total_cmp(&b.0))
}

fn main() {
    let folder = tempfile::tempdir().expect("a scratch folder can be made");
    let path = folder.path().join("bore.csv");
    for (count, runs) in [(200_000, 9), (2_000_000, 3)] {
        write_scan(&path, count);
        let mut tandem = Command::new(env!("CARGO_BIN_EXE_tandem"));
        let (own, diameter) =
            timed(tandem.args(["fit", "cylinder", "--json"]).arg(&path), runs).expect("tandem fits the scan");
        println!("cylinder of {count} points, tandem fit: {own:.3} s, diameter {diameter:.7}");
        match timed(Command::new("python3").args(["-c", SCIPY]).arg(&path), runs) {
            Some((time, diameter)) => {
                println!(
                    "cylinder of {count} points, SciPy: {time:.3} s, diameter {diameter:.7}; {:.1} times as long",
                    time / own
                );
            }
            None => println!("cylinder of {count} points, SciPy: skipped, as python3 has no scipy"),
        }
    }
}
