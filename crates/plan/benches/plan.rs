//! How fast `verify` and `balance` are, and how good the balancer's plans.

#[path = "../tests/plan/parts.rs"]
mod parts;

use std::sync::Arc;
use std::time::Instant;

use tandem_bench::peak_memory;
use tandem_cell::{CellConfig, dry_run};
use tandem_dmis::{NoFiles, Options};
use tandem_interp::Setup;
use tandem_motion::{Profile, Rate};
use tandem_plan::{Balanced, Search, Source, balance, verify};

use crate::parts::*;

fn cell(text: &str) -> Arc<CellConfig> {
    Arc::new(CellConfig::read("cell.toml", text.as_bytes()).expect("a good cell"))
}

fn balanced(text: &str, cell_text: &str) -> Balanced {
    let (options, setup, cell) = (Options::default(), Setup::default(), cell(cell_text));
    let source = Source {
        name: "bench.dmi",
        bytes: text.as_bytes(),
        files: &NoFiles,
        options: &options,
        cell: &cell,
        setup: &setup,
    };
    balance(&source, &Search::default()).expect("a plan")
}

fn timed<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let started = Instant::now();
    (work(), started.elapsed().as_secs_f64())
}

/// Each arm has half a panel, and goes into the overlap under a zone for every tenth feature.
fn two_arms(features: usize) -> String {
    let mut text = format!("{HEAD}CR(A1)=CRGDEF\nCR(A2)=CRGDEF\nCZ(MIDDLE)=CZONE\nCRMODE/SIMUL\n");
    for (arm, start) in [(1, 0.0), (2, 2200.0)] {
        text += &format!("CRSLCT/CR(A{arm})\n{DOWN}");
        for (number, (x, y)) in places(features / 2, 1800.0, true, arm).into_iter().enumerate() {
            let own = |x| feature(&format!("F{arm}_"), number, [x, y, 0.0], [0.0, 0.0, 1.0]);
            text += &match number % 10 {
                9 => format!("CZSLCT/CZ(MIDDLE),ON\n{}GOTO/{},{y},25\nCZSLCT/CZ(MIDDLE),OFF\n", own(2000.0), start + x),
                _ => own(start + x),
            };
        }
    }
    text + "ENDFIL\n"
}

fn verifying(features: usize) {
    let (text, cell) = (two_arms(features), cell(&gantry(2, 4000.0)));
    let load = || Arc::new(tandem_dmis::load_text(&text).program.expect("a good program"));
    let (_, baseline) = timed(|| dry_run(&load(), &cell, &Setup::default(), None));
    let (verification, seconds) = timed(|| verify(&load(), &cell, &Setup::default()));
    assert!(verification.passes());
    println!(
        "verify, {features} features on two arms: {seconds:.2} s; one simulated run {baseline:.2} s; peak {}",
        peak_memory()
    );
}

fn planning(features: usize) {
    let text = panel(features, 4000.0, true, 1);
    let program = Arc::new(tandem_dmis::load_text(&text).program.expect("a good program"));
    let (_, baseline) = timed(|| dry_run(&program, &cell(&gantry(1, 4000.0)), &Setup::default(), None));
    let (result, seconds) = timed(|| balanced(&text, &gantry(2, 4000.0)));
    let gain = result.before.cycle_time / result.after.cycle_time;
    println!(
        "balance, {features} features: {seconds:.2} s for a gain of {gain:.2}; one simulated run {baseline:.2} s; peak {}",
        peak_memory()
    );
}

/// The gain is against the input, and against the balancer's own best for one carriage where one can reach it all.
fn gains() {
    for even in [true, false] {
        let angles = [0.0, 120.0, 240.0];
        for carriages in [2, 4] {
            let cases = [
                ("panel", panel(300, 4000.0, even, 1), gantry(carriages, 4000.0), Some(gantry(1, 4000.0))),
                ("body", body(300, 4000.0, even, 1), opposing_arms(carriages / 2, 4000.0), None),
                (
                    "rotary part",
                    disc(300, &angles, even, 1),
                    gantry(carriages, 2000.0) + TABLE,
                    Some(gantry(1, 2000.0) + TABLE),
                ),
            ];
            for (what, text, cell, alone) in cases {
                let Balanced { before, after, .. } = balanced(&text, &cell);
                let reordered = alone.map(|alone| balanced(&text, &alone).after.cycle_time / after.cycle_time);
                println!(
                    "balance, {} {what} on {carriages} carriages: {:.0} s to {:.0} s, gain {:.2}{}",
                    if even { "even" } else { "uneven" },
                    before.cycle_time,
                    after.cycle_time,
                    before.cycle_time / after.cycle_time,
                    reordered.map_or(String::new(), |gain| format!("; {gain:.2} against one carriage reordered")),
                );
            }
        }
    }
}

/// The least cycle time of any division and order of these points on a `gantry` of two, were the carriages never in each
/// other's way. The moves are those of `point`, and a new way from home goes across and then down.
fn optimum(points: &[(f64, f64)], length: f64) -> f64 {
    let travel = |distance: f64| Profile::new(distance, Rate { speed: 500.0, accel: 1000.0 }).duration();
    let own = 2.0 * travel(20.0) + 3.0 / 5.0 + travel(3.0);
    let by_subset = [0.0, length].map(|home| {
        let mut best = vec![vec![f64::INFINITY; points.len()]; 1 << points.len()];
        for subset in 1..best.len() {
            for (last, &(x, y)) in points.iter().enumerate().filter(|(last, _)| subset >> last & 1 == 1) {
                let rest = subset ^ 1 << last;
                let from = |(before, at): (usize, &(f64, f64))| best[rest][before] + travel((x - at.0).hypot(y - at.1));
                let (across, is_the_inputs) = ((x - home).hypot(y - 500.0), home == 0.0 && last == 0);
                let first = if is_the_inputs { travel(across.hypot(95.0)) } else { travel(across) + travel(95.0) };
                best[subset][last] = own
                    + if rest == 0 { first } else { points.iter().enumerate().map(from).fold(f64::INFINITY, f64::min) };
            }
        }
        best[0][0] = 0.0;
        best.into_iter().map(|ends| ends.into_iter().fold(f64::INFINITY, f64::min)).collect::<Vec<_>>()
    });
    by_subset[0].iter().zip(by_subset[1].iter().rev()).map(|(one, other)| one.max(*other)).fold(f64::INFINITY, f64::min)
}

fn against_the_optimum(count: usize) {
    let excess = |seed: u64| {
        let points = places(count, 3000.0, seed.is_multiple_of(2), seed);
        let each = points
            .iter()
            .enumerate()
            .map(|(number, &(x, y))| point(&format!("P{number}"), [x, y, 0.0], [0.0, 0.0, 1.0]));
        let result = balanced(&format!("{HEAD}{DOWN}{}ENDFIL\n", each.collect::<String>()), &gantry(2, 3000.0));
        100.0 * (result.after.cycle_time / optimum(&points, 3000.0) - 1.0)
    };
    let excesses: Vec<f64> = (0..40).map(excess).collect();
    let (mean, worst) = (excesses.iter().sum::<f64>() / 40.0, excesses.iter().copied().fold(0.0, f64::max));
    let within = excesses.iter().filter(|&&excess| excess <= 3.0).count();
    println!(
        "balance, {count} points, above the exhaustive optimum that ignores collisions: mean {mean:.2}%, worst {worst:.2}%, {within} of 40 within 3%"
    );
}

fn main() {
    gains();
    [8, 12].into_iter().for_each(against_the_optimum);
    // In the order of their memory, since the peak only rises.
    planning(2_000);
    verifying(10_000);
    planning(20_000);
    verifying(100_000);
}
