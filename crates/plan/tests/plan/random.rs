//! Seeded programs against the balancer's promises. A failure prints its program.

use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};

use crate::parts::{DOWN, HEAD, TABLE, feature, gantry};
use crate::promises::promised;

fn program(random: &mut ChaCha8Rng, length: f64) -> String {
    let mut text = format!(
        "{HEAD}DECL/DOUBLE,SEEN\nRT(T1)=ROTDEF/1000,500,0,0,0,1\n{DOWN}S(FINE)=SNSDEF/PROBE,FIXED,CART,0,0,-60,0,0,-1,2\n"
    );
    for number in 0..random.random_range(1..14) {
        let at = [random.random_range(0.0..length), random.random_range(0.0..1000.0), random.random_range(0.0..30.0)]
            .map(f64::round);
        let over = format!("GOTO/{},{},70\n", at[0], at[1]);
        text += &format!("$$ feature {number}\n{over}{}{over}", feature("P", number, at, [0.0, 0.0, 1.0]));
        text += &match random.random_range(0..20) {
            0 => format!("SNSLCT/S({})\n", ["DOWN", "FINE"][random.random_range(0..2)]),
            1 => format!("FEDRAT/POSVEL,MMPS,{}\n", random.random_range(200..500)),
            2 => format!("SNSET/APPRCH,{}\n", random.random_range(2..5)),
            3 => format!("D(D{number})=TRANS/ZORIG,0.5\n"),
            4 => format!("ROTAB/RT(T1),ABSL,SHORT,ROTNUL,{}\n", 90 * random.random_range(0..3)),
            5 => format!("SEEN=OBTAIN/FA(P{number}),5\nIF/(SEEN.GT.-9999)\nTEXT/OUTFIL,'seen'\nENDIF\n"),
            6 => format!("SEEN=OBTAIN/FA(P{number}),5\nIF/(SEEN.GT.-9999)\nGOTO/{},{},90\nENDIF\n", at[0], at[1]),
            7 => "UNITS/INCH,ANGDEC\nSNSET/RETRCT,0.1\nUNITS/MM,ANGDEC\n".into(),
            8 => {
                let inside = ["SNSLCT/S(FINE)", "GEOALG/CIRCLE,MINCIR", "SNSET/APPRCH,4", "FEDRAT/POSVEL,MMPS,300"];
                format!(
                    "SEEN=OBTAIN/FA(P{number}),5\nIF/(SEEN.GT.-9999)\n{}\nENDIF\n",
                    inside[random.random_range(0..4)]
                )
            }
            _ => String::new(),
        };
    }
    text + "ENDFIL\n"
}

#[test]
fn a_balanced_program_gives_the_same_results_is_safe_and_is_never_slower() {
    let seeds = std::env::var("TANDEM_SEEDS").map_or(30, |seeds| seeds.parse().unwrap());
    for seed in 0..seeds {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let (carriages, length) = (random.random_range(2..=4), random.random_range(400.0..2500.0));
        // The other carriages wait beyond the part, so that the input itself can run in the cell.
        let arms = gantry(carriages, length + 700.0);
        let homes = arms.lines().scan(0.0, |before, line| {
            let Some(rest) = line.strip_prefix("home = [").and_then(|rest| rest.split_once(',')) else {
                return Some(line.to_owned());
            };
            *before += 1.0;
            Some(format!("home = [{},{}", if *before == 1.0 { 0.0 } else { length + 150.0 * *before }, rest.1))
        });
        let cell = homes.map(|line| line + "\n").collect::<String>() + TABLE;
        let text = program(&mut random, length);
        let (result, _) = promised(&text, &cell, &cell);
        assert!(result.after.cycle_time <= result.before.cycle_time + 1e-9, "seed {seed}");
        let gave_up = result.diagnostics.iter().find(|remark| remark.message.contains("no plan was found"));
        assert!(gave_up.is_none(), "seed {seed}: {gave_up:?}\n{text}");
    }
}
