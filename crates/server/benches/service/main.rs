//! The server's speed over loopback HTTP: durable submissions, questions to a long history, and memory over many jobs.
//!
//! Each server is a child process, so that its memory is its own. `TANDEM_BENCH_JOBS` sets the length of the history.

mod history;
mod served;

use std::path::Path;
use std::time::Instant;

use serde_json::json;
use tempfile::TempDir;

use crate::served::Served;

const CLIENTS: u32 = 32;

fn main() {
    if served::serve_if_child() {
        return;
    }
    let folder = TempDir::new_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    submissions(folder.path());
    let jobs = std::env::var("TANDEM_BENCH_JOBS").map_or(10_000, |jobs| jobs.parse().unwrap());
    history::measure(&folder.path().join("history.db"), jobs);
}

/// A program that measures and judges one bore so many times.
fn program(bores: u32) -> String {
    let touches =
        ["10,0,0,-1,0", "0,10,0,0,-1", "-10,0,0,1,0", "0,-10,0,0,1"].map(|at| format!("PTMEAS/CART,{at},0\n"));
    let bore = format!("MEAS/CIRCLE,F(BORE),4\n{}ENDMES\nOUTPUT/FA(BORE),TA(SIZE)\n", touches.concat());
    format!(
        "DMISMN/'bench',05.2\nFILNAM/'bench',05.2\nUNITS/MM,ANGDEC\nS(TIP)=SNSDEF/PROBE,FIXED,CART,0,0,-50,0,0,-1,2\n\
         SNSLCT/S(TIP)\nF(BORE)=FEAT/CIRCLE,INNER,CART,0,0,0,0,0,1,20\nT(SIZE)=TOL/DIAM,-0.05,0.05\n{}ENDFIL\n",
        bore.repeat(bores as usize)
    )
}

fn submissions(folder: &Path) {
    println!("baseline: {:.0} bare SQLite commits/s", bare_commits(&folder.join("bare.db")));
    let server = Served::start(&folder.join("queue.db"), "max");
    server.post("/programs?name=part", None, program(1));
    let mut done = 0;
    for total in [1_000, 10_000] {
        let began = Instant::now();
        std::thread::scope(|scope| {
            for client in 0..CLIENTS {
                let server = &server;
                scope.spawn(move || {
                    for n in (done + client..total).step_by(CLIENTS as usize) {
                        server.post(
                            "/jobs",
                            Some(n),
                            json!({ "program": "part", "serial": format!("SN-{n}") }).to_string(),
                        );
                    }
                });
            }
        });
        let rate = f64::from(total - done) / began.elapsed().as_secs_f64();
        assert!(server.get(&format!("/jobs/{total}?wait=3600")).contains(r#""verdict":"pass""#));
        let jobs = f64::from(total - done) / began.elapsed().as_secs_f64();
        println!(
            "{total} jobs: {rate:.0} durable submissions/s from {CLIENTS} clients, {jobs:.0} jobs run/s; {}",
            server.memory()
        );
        done = total;
    }
}

fn bare_commits(path: &Path) -> f64 {
    const COMMITS: u32 = 2_000;
    let db = rusqlite::Connection::open(path).unwrap();
    db.execute_batch("PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; CREATE TABLE jobs (serial)").unwrap();
    let mut insert = db.prepare("INSERT INTO jobs VALUES (?)").unwrap();
    let began = Instant::now();
    for n in 0..COMMITS {
        insert.execute([n]).unwrap();
    }
    f64::from(COMMITS) / began.elapsed().as_secs_f64()
}
