//! Working programs with a few changes each. Most no longer work, but none may panic or give a number that is not one.

use std::panic::catch_unwind;

use rand::rngs::ChaCha8Rng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use tandem_interp::Limits;

use crate::rig::{Rig, Run};

const NUMBERS: &[&str] =
    &["0", "0", "-1", "1", "2", "360", "0.0000000001", "5000", "2147483647", "2**62", "10.0**300", "-10.0**300"];

fn mutate(program: &str, rng: &mut ChaCha8Rng) -> String {
    let mut lines: Vec<String> = program.lines().map(str::to_owned).collect();
    for _ in 0..rng.random_range(1..4) {
        let (at, other) = (rng.random_range(0..lines.len()), rng.random_range(0..lines.len()));
        match rng.random_range(0..8) {
            0 => lines[at].clear(),
            1 => lines.swap(at, other),
            2 => lines.insert(at, lines[other].clone()),
            _ => {
                let number = *NUMBERS.choose(rng).unwrap();
                let mut changed =
                    |part| if str::parse::<f64>(part).is_ok() && rng.random_bool(0.4) { number } else { part };
                lines[at] = lines[at].split(',').map(&mut changed).collect::<Vec<_>>().join(",");
            }
        }
    }
    lines.join("\n") + "\n"
}

fn has_only_numbers(run: &Run) -> bool {
    let results = format!("{:?} {:?} {:?}", run.document.features, run.document.characteristics, run.output);
    !results.split(|c: char| !c.is_alphabetic()).any(|word| matches!(word, "NaN" | "inf"))
}

#[test]
fn no_change_to_a_program_makes_it_panic() {
    let mut programs = vec![
        include_str!("../../../../examples/starter/program.dmi"),
        include_str!("../../../../examples/rotary-hub/program.dmi"),
    ];
    let from_the_manual = crate::manual::examples();
    programs.extend(from_the_manual.iter().map(String::as_str));
    let limits = Limits { idle_statements: 20_000, commands: 2_000, ..Limits::default() };
    let seeds = std::env::var("SEEDS").map_or(40, |seeds| seeds.parse().unwrap());
    let fails = |seed: &u64| {
        let rng = &mut ChaCha8Rng::seed_from_u64(*seed);
        let text = mutate(programs.choose(rng).unwrap(), rng);
        let run = catch_unwind(|| Rig::default().setup(move |setup| setup.limits = limits).run(&text));
        !run.is_ok_and(|run| has_only_numbers(&run))
    };
    assert_eq!((0..seeds).filter(fails).collect::<Vec<_>>(), [0; 0], "these seeds fail");
}
