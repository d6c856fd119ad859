//! How fast `check` reads a large program, against merely tokenising it, and how that scales.

use std::fmt::Write;
use std::hint::black_box;
use std::time::{Duration, Instant};
use tandem_dmis::{NoFiles, Options};

const MEGABYTE: usize = 1_000_000;

fn main() {
    for size in [10 * MEGABYTE, 100 * MEGABYTE] {
        let text = program(size);
        let rate = |time: Duration| text.len() as f64 / MEGABYTE as f64 / time.as_secs_f64();
        let baseline = rate(fastest(&text, |bytes| assert!(tokenise(&bytes) > 0)));
        let check = rate(fastest(&text, |bytes| {
            assert_eq!(tandem_dmis::check("a.dmi", bytes, &NoFiles, &Options::default()).first(), None)
        }));
        let megabytes = size / MEGABYTE;
        println!(
            "check {megabytes} MB: {check:.0} MB/s; only tokenising: {baseline:.0} MB/s; peak memory {}",
            tandem_bench::peak_memory()
        );
    }
    for size in [10 * MEGABYTE, 100 * MEGABYTE] {
        let text = program(size);
        let time = fastest(&text, |bytes| {
            assert!(tandem_dmis::load("a.dmi", bytes, &NoFiles, &Options::default()).program.is_some())
        });
        let rate = text.len() as f64 / MEGABYTE as f64 / time.as_secs_f64();
        println!(
            "load {} MB, keeping every statement: {rate:.0} MB/s; peak memory {}",
            size / MEGABYTE,
            tandem_bench::peak_memory()
        );
    }
}

fn fastest(text: &str, work: impl Fn(Vec<u8>)) -> Duration {
    let timed = |_| {
        let bytes = text.as_bytes().to_vec();
        let start = Instant::now();
        work(black_box(bytes));
        start.elapsed()
    };
    (0..3).map(timed).min().unwrap_or_default()
}

/// Counts words, numbers, strings, comments and punctuation, as a highlighter would.
fn tokenise(mut bytes: &[u8]) -> usize {
    let mut tokens = 0;
    while let [first, rest @ ..] = bytes {
        let end = |stops: fn(&u8) -> bool| rest.iter().position(stops).unwrap_or(rest.len());
        let length = match first {
            b'$' if rest.starts_with(b"$") => end(|&byte| byte == b'\n'),
            b'\'' => (end(|&byte| byte == b'\'') + 1).min(rest.len()),
            b'0'..=b'9' => end(|byte| !matches!(byte, b'0'..=b'9' | b'.')),
            _ if first.is_ascii_alphabetic() => end(|byte| !byte.is_ascii_alphanumeric() && *byte != b'_'),
            _ => 0,
        };
        bytes = black_box(&rest[length..]);
        tokens += 1;
    }
    tokens
}

/// Holes and surface points with their tolerances, each under its own labels, as an offline system writes them.
fn program(size: usize) -> String {
    let mut text = String::with_capacity(size + 2000);
    text += "DMISMN/'benchmark',05.2\nUNITS/MM,ANGDEC\nDECL/DOUBLE,SAFE,FOUND\nSAFE=ASSIGN/25\n";
    for n in 0.. {
        if text.len() >= size {
            break;
        }
        let (x, y, z) = (f64::from(n % 977) * 3.217, f64::from(n % 389) * -1.913, f64::from(n % 53) * 7.07);
        let touches: String = [(1.0, 0.0), (0.0, 1.0), (-1.0, 0.0), (0.0, -1.0)]
            .map(|(i, j)| {
                format!("  PTMEAS/CART,{:.4},{:.4},{z:.4},{:.6},{:.6},0.000000\n", x + 4.0 * i, y + 4.0 * j, -i, -j)
            })
            .concat();
        let _ = write!(
            text,
            "$$ Hole {n} and the surface beside it\n\
             F(HOLE_{n})=FEAT/CIRCLE,INNER,CART,{x:.4},{y:.4},{z:.4},$\n  0.000000,0.000000,1.000000,8.0000\n\
             GOTO/{x:.4},{y:.4},{z:.4}+SAFE\nMEAS/CIRCLE,F(HOLE_{n}),4\n  GOTO/{x:.4},{y:.4},{z:.4}\n{touches}ENDMES\n\
             T(DIA_{n})=TOL/DIAM,-0.1000,0.1000\nT(POS_{n})=TOL/POS,2D,0.5000,MMC\nOUTPUT/FA(HOLE_{n}),TA(DIA_{n}),TA(POS_{n})\n\
             F(SURF_{n})=FEAT/POINT,CART,{x:.4},{y:.4},{z:.4},0.000000,0.000000,1.000000\nMEAS/POINT,F(SURF_{n}),1\n  \
             PTMEAS/CART,{x:.4},{y:.4},{z:.4},0.000000,0.000000,1.000000\nENDMES\nFOUND=OBTAIN/FA(SURF_{n}),5\n"
        );
    }
    text + "ENDFIL\n"
}
