//! Whole jobs through the I++ DME driver and `tandem ipp-server`.

use std::io::{BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::process::{Child, Stdio};
use std::thread::JoinHandle;

use serde_json::Value;

use crate::support::{Bench, Ran, repository};

/// `tandem ipp-server`, killed on drop.
struct VirtualCell {
    child: Child,
    /// `HOST:PORT` of each carriage.
    addresses: Vec<String>,
}

impl VirtualCell {
    fn start(bench: &Bench, cell: &str, args: &[&str]) -> Self {
        bench.write("simulated.toml", cell);
        let args = [&["ipp-server", "--cell", "simulated.toml", "--listen", "127.0.0.1:0"], args].concat();
        let mut child = bench.command(&args).stdout(Stdio::piped()).spawn().unwrap();
        let lines = BufReader::new(child.stdout.take().unwrap()).lines().take(cell.matches("[[carriage]]").count());
        let address =
            |line: String| line.strip_prefix("listening on ipp://").unwrap().split(' ').next().unwrap().to_owned();
        Self { child, addresses: lines.map(Result::unwrap).map(address).collect() }
    }
}

impl Drop for VirtualCell {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

/// `cell` with these controllers; its table shares the first.
fn wired(cell: &str, addresses: &[String]) -> String {
    let driver = |address: &str| format!("driver = 'ipp://{address}'\n");
    let mut parts = cell.split("[[carriage]]\n");
    let head = parts.next().unwrap().to_owned();
    let carriage =
        |(part, address): (&str, &String)| format!("[[carriage]]\n{}ipp.timeout = 60\n{part}", driver(address));
    (head + &parts.zip(addresses).map(carriage).collect::<String>())
        .replace("[[table]]\n", &format!("[[table]]\n{}", driver(&addresses[0])))
}

fn run(bench: &Bench, cell: &str) -> Ran {
    bench.write("cell.toml", cell).tandem(&["run", "program.dmi", "--cell", "cell.toml", "--json"])
}

#[track_caller]
fn assert_alike(got: &Value, want: &Value) {
    match (got, want) {
        (Value::Number(a), Value::Number(b)) => {
            assert!((a.as_f64().unwrap() - b.as_f64().unwrap()).abs() < 1e-6, "{a} and {b}")
        }
        (Value::Array(a), Value::Array(b)) if a.len() == b.len() => {
            a.iter().zip(b).for_each(|(a, b)| assert_alike(a, b))
        }
        (Value::Object(a), Value::Object(b)) if a.len() == b.len() => {
            a.iter().for_each(|(key, a)| assert_alike(a, &b[key]))
        }
        _ => assert_eq!(got, want),
    }
}

#[test]
fn the_examples_give_the_simulator_s_results() {
    for example in ["body-side", "rotary-hub"] {
        let read = |file| std::fs::read_to_string(repository().join("examples").join(example).join(file)).unwrap();
        let (bench, cell) = (Bench::new(), read("cell.toml"));
        bench.write("program.dmi", read("program.dmi"));
        let simulated = run(&bench, &cell).exits(0).json();
        let server = VirtualCell::start(&bench, &cell, &[]);
        let real = run(&bench, &wired(&cell, &server.addresses)).exits(0).json();
        assert_eq!((&simulated["simulated"], &real["simulated"]), (&true.into(), &true.into()));
        assert_alike(&real["features"], &simulated["features"]);
        assert_alike(&real["characteristics"], &simulated["characteristics"]);
        assert_eq!(real["diagnostics"].to_string().contains("under SYNC"), example == "body-side");
    }
}

const TWIN: &str = "name = 'twin'
[[carriage]]\nname = 'ARM1'\nhome = [100, 0, 100]
[[carriage]]\nname = 'ARM2'\nhome = [1900, 0, 100]\n";

fn two_arms(first: &str, second: &str) -> String {
    let arm =
        |n, body| format!("CRSLCT/CR(ARM{n})\nS(P1)=SNSDEF/PROBE,FIXED,CART,0,0,-50,0,0,-1,2\nSNSLCT/S(P1)\n{body}");
    let head = "DMISMN/'twin',05.2\nFILNAM/'twin',05.2\nCR(ARM1)=CRGDEF\nCR(ARM2)=CRGDEF\nCRMODE/SIMUL\n";
    format!("{head}{}{}CRSLCT/ALL\nENDFIL\n", arm(1, first), arm(2, second))
}

/// Passes one client on to `server`. `meddle` may answer a command itself; `@` is its tag, `^` the one before. Gives the commands.
fn proxy(
    server: &str,
    mut meddle: impl FnMut(&str) -> Option<&'static str> + Send + 'static,
) -> (String, JoinHandle<Vec<String>>) {
    let (listener, mut server) = (TcpListener::bind("127.0.0.1:0").unwrap(), TcpStream::connect(server).unwrap());
    let address = listener.local_addr().unwrap().to_string();
    let thread = std::thread::spawn(move || {
        let (mut client, _) = listener.accept().unwrap();
        let (replies, mut back) = (BufReader::new(server.try_clone().unwrap()), client.try_clone().unwrap());
        std::thread::spawn(move || {
            replies.lines().map_while(Result::ok).try_for_each(|line| back.write_all(format!("{line}\r\n").as_bytes()))
        });
        let (mut heard, mut previous) = (Vec::new(), String::new());
        for line in BufReader::new(client.try_clone().unwrap()).lines().map_while(Result::ok) {
            let _ = match meddle(&line[6..]) {
                Some(answer) => client.write_all(
                    answer.replace('@', &line[..5]).replace('^', &previous).replace('\n', "\r\n").as_bytes(),
                ),
                None => server.write_all(format!("{line}\r\n").as_bytes()),
            };
            heard.push(line[6..].to_owned());
            previous = line[..5].to_owned();
        }
        heard
    });
    (address, thread)
}

#[test]
fn an_emergency_stop_of_one_arm_stops_the_other_in_mid_move() {
    let bench = Bench::new();
    bench.write("program.dmi", two_arms("GOTO/200,0,100\n", "GOTO/1800,0,100\n"));
    let server = VirtualCell::start(&bench, TWIN, &[]);
    let (moving, is_moving) = std::sync::mpsc::channel();
    let (first, _) = proxy(&server.addresses[0], move |command| {
        let stop = "@ &\nE0000 ! Error(3, 0500, \"Safety\", \"Emergency stop\")\n@ ! Error(2, 0006, \"GoTo\", \"Aborted\")\n@ %\n";
        command.starts_with("GoTo").then(|| is_moving.recv().map(|()| stop).unwrap())
    });
    // Its move goes on until it is aborted.
    let (second, heard) = proxy(&server.addresses[1], move |command| match command {
        "AbortE()" => Some("@ &\n^ ! Error(2, 0006, \"GoTo\", \"Aborted\")\n^ %\n@ %\n"),
        _ => command.starts_with("GoTo").then(|| moving.send(()).map(|()| "@ &\n").unwrap()),
    });
    let ran = run(&bench, &wired(TWIN, &[first, second])).exits(3);
    assert!(ran.errors()[0] == ("machine".into(), Some(9)) && ran.stdout.contains("Emergency stop"), "{}", ran.stdout);
    let heard = heard.join().unwrap();
    assert!(
        heard.iter().skip_while(|command| !command.starts_with("GoTo")).nth(1).is_some_and(|next| next == "AbortE()"),
        "{heard:?}"
    );
}

#[test]
fn a_missed_and_an_illegal_touch_reach_the_program_s_handler() {
    let touch = "F(P)=FEAT/POINT,CART,100,0,0,0,0,1\nMEAS/POINT,F(P),1\nPTMEAS/CART,100,0,0,0,0,1\nENDMES\n";
    for (body, command, answer, kind) in [
        (touch, "PtMeas", "@ &\n@ ! Error(2, 1006, \"PtMeas\", \"Surface not found\")\n@ %\n", "NOTOUCH"),
        ("GOTO/200,0,100\n", "GoTo", "@ &\n@ ! Error(2, 1001, \"GoTo\", \"Illegal touch\")\n@ %\n", "ILLEGALTOUCH"),
    ] {
        let bench = Bench::new();
        let handled = format!(
            "ERROR/(OOPS),{kind}\n{body}JUMPTO/(DONE)\n(OOPS)\nDMESW/COMAND,'CHECK HANDLED=1,1,1'\nRESUME/(DONE)\n(DONE)\nGOTO/100,0,150\n"
        );
        bench.write("program.dmi", two_arms(&handled, ""));
        let server = VirtualCell::start(&bench, TWIN, &[]);
        let mut answer = Some(answer);
        let (first, heard) = proxy(&server.addresses[0], move |sent| answer.take_if(|_| sent.starts_with(command)));
        let document = run(&bench, &wired(TWIN, &[first, server.addresses[1].clone()])).json();
        assert_eq!(
            (&document["state"], &document["characteristics"][0]["label"]),
            (&"completed".into(), &"HANDLED".into()),
            "{document}"
        );
        assert!(heard.join().unwrap().contains(&"GoTo(X(100), Y(0), Z(150))".into()));
    }
}

#[test]
fn an_unhomed_cell_is_refused_until_the_operator_homes_it() {
    let bench = Bench::new();
    bench.write("program.dmi", two_arms("GOTO/200,0,100\n", ""));
    let server = VirtualCell::start(&bench, TWIN, &["--unhomed"]);
    let cell = wired(TWIN, &server.addresses);
    assert!(run(&bench, &cell).stdout.contains("tandem home"));
    assert_eq!(
        bench.tandem(&["home", "ARM1", "ARM2", "--cell", "cell.toml"]).exits(0).stdout,
        "ARM1 is homed\nARM2 is homed\n"
    );
    run(&bench, &cell).exits(0);
}
