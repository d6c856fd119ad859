//! How long a machine stands between commands, against a server that adds 2 ms of latency.
//!
//! The server keeps the time from the end of one motion to the start of the next. The baseline is the same program under
//! `BADTST/ON`, where each command has to end before the next is sent.

use std::sync::Arc;
use std::time::{Duration, Instant};

use tandem_cell::{CellConfig, JobSpec};
use tandem_ipp::{Server, ServerOptions};
use tandem_record::JobState;

const LATENCY: Duration = Duration::from_millis(2);

/// A move of these programs then takes about 5 ms, which keeps the run short.
const SPEED: f64 = 40.0;

fn moves(count: usize) -> String {
    (0..count).map(|k| format!("GOTO/{},0,50\n", 10 * (k % 2))).collect()
}

/// A move before each touch, as over a row of points.
fn touches(count: usize) -> String {
    let point = |k: usize| {
        let at = format!("CART,{},0,0,0,0,1", 10 * (k % 2));
        format!("F(P)=FEAT/POINT,{at}\nGOTO/5,0,10\nMEAS/POINT,F(P),1\nPTMEAS/{at}\nENDMES\n")
    };
    (0..count / 2).map(point).collect()
}

/// Milliseconds for each command.
fn idle(body: &str) -> f64 {
    let cell = |driver: &str| {
        let text = format!("name = 'bench'\n[[carriage]]\nname = 'CMM'\ntouch_speed = 30\ndriver = '{driver}'");
        CellConfig::read("cell.toml", text.as_bytes()).expect("the cell is valid")
    };
    let options =
        ServerOptions { listen: Some("127.0.0.1:0".into()), speed: Some(SPEED), latency: LATENCY, unhomed: false };
    let server = Server::start(&cell("sim"), &options).expect("a loopback port is free");
    let port = &server.ports()[0];
    let text =
        format!("DMISMN/'bench',05.2\nS(P1)=SNSDEF/PROBE,FIXED,CART,0,0,-50,0,0,-1,2\nSNSLCT/S(P1)\n{body}ENDFIL\n");
    let spec = JobSpec {
        cell: Some(Arc::new(cell(&format!("ipp://{}", port.address)))),
        connect: Some(Box::new(tandem_ipp::connect)),
        ..JobSpec::new(Arc::new(tandem_dmis::load_text(&text).program.expect("the program is valid")))
    };
    assert_eq!(tandem_cell::start(spec, |_| Ok(())).wait(), JobState::Completed);
    let deadline = Instant::now() + Duration::from_secs(10);
    while port.idle().gaps == 0 && Instant::now() < deadline {
        std::thread::yield_now();
    }
    port.idle().total.as_secs_f64() * 1000.0 / f64::from(port.idle().gaps)
}

fn main() {
    for count in [80, 800] {
        for (what, body) in [("moves", moves(count)), ("moves and touches in turn", touches(count))] {
            let (ahead, baseline) = (idle(&body), idle(&format!("BADTST/ON\n{body}")));
            println!(
                "I++ idle time, {count} {what}: {ahead:.3} ms a command; one at a time {baseline:.3} ms; peak memory {}",
                tandem_bench::peak_memory()
            );
        }
    }
}
