//! The interpreter by itself, against a cell that answers at once. The baseline is reading the same program.

use std::sync::Arc;
use std::time::Instant;

use tandem_interp::{Command, Contact, Interpreter, Lane, Reply, Setup, Step};

const HEAD: &str = "DMISMN/'bench',05.2\nFILNAM/'bench',05.2\n";

/// Two statements for each of `turns`, written out, so that running and reading meet the same number.
fn arithmetic(turns: usize) -> String {
    let turn = "SUM=ASSIGN/SUM+SQRT(K)*2\nK=ASSIGN/K+1\n".repeat(turns);
    format!("{HEAD}DECL/DOUBLE,SUM\nDECL/INTGR,K\nSUM=ASSIGN/0\nK=ASSIGN/0\n{turn}TEXT/OUTFIL,STR(SUM)\nENDFIL\n")
}

/// Bores of eight touches, each toleranced and output.
fn bores(touches: usize) -> String {
    let mut text =
        format!("{HEAD}S(P)=SNSDEF/PROBE,FIXED,CART,0,0,-50,0,0,-1,4\nSNSLCT/S(P)\nT(D)=TOL/DIAM,-0.1,0.1\n");
    for bore in 0..touches / 8 {
        text += &format!("F(B{bore})=FEAT/CIRCLE,INNER,CART,0,0,0,0,0,1,20\nMEAS/CIRCLE,F(B{bore}),8\n");
        for (y, x) in (0..8).map(|step| (45.0 * f64::from(step)).to_radians().sin_cos()) {
            text += &format!("PTMEAS/CART,{:.4},{:.4},0,{:.4},{:.4},0\n", 10.0 * x, 10.0 * y, -x, -y);
        }
        text += &format!("ENDMES\nOUTPUT/FA(B{bore}),TA(D)\n");
    }
    text + "ENDFIL\n"
}

fn execute(mut interpreter: Interpreter) {
    loop {
        let reply = match interpreter.next(Lane::Common) {
            Step::Command(order) => match order.command {
                Command::Touch(touch) => Reply::Hit(Contact {
                    center: touch.target + *touch.normal * 2.0,
                    direction: touch.normal,
                    radius: 2.0,
                }),
                Command::SelectSensor(sensor) => Reply::Sensor { radius: sensor.radius },
                Command::Compute(work) => Reply::Computed((work.0)()),
                _ => Reply::Done,
            },
            Step::Fault(fault) => panic!("{fault}"),
            Step::Statement(_) | Step::Finished => return,
        };
        interpreter.reply(Lane::Common, reply);
        interpreter.events().for_each(drop);
    }
}

fn measure(what: &str, count: usize, text: String) {
    let started = Instant::now();
    let program = tandem_dmis::load("bench.dmi", text.into_bytes(), &tandem_dmis::NoFiles, &Default::default());
    let read = started.elapsed();
    execute(Interpreter::new(Arc::new(program.program.expect("the program is valid")), Setup::default()));
    let [ran, read] = [started.elapsed() - read, read].map(|time| count as f64 / time.as_secs_f64());
    println!(
        "{count} {what}: {ran:.0} a second executed, {read:.0} a second read; peak memory {}",
        tandem_bench::peak_memory()
    );
}

fn main() {
    for scale in [1, 10] {
        measure("assignments", 20_000 * scale, arithmetic(10_000 * scale));
        measure("touches", 100_000 * scale, bores(100_000 * scale));
    }
}
