//! NIST's I++ DME test suite, which is outside data.

use std::path::Path;

use tandem_ipp::ServerOptions;
use tandem_ipp::wire::{Body, Command, Item, Method, Reply};
use tandem_testkit::outside_data;

use crate::client::{Client, cell, serve};

/// A file's messages: a line of two backslashes ends each, and a line with a colon ends the file.
fn messages(path: &Path) -> Vec<String> {
    let text = std::fs::read_to_string(path).unwrap().replace("\r\n", "\n");
    let messages = text.split("\n\\\\\n").take_while(|message| !message.starts_with(':'));
    messages.filter(|message| !message.trim().is_empty()).map(String::from).collect()
}

fn is_accepted(file: &str, message: &str) -> bool {
    if file.ends_with(".prg") {
        Command::parse(message.as_bytes()).is_ok()
    } else {
        Reply::parse(message.as_bytes()).is_ok()
    }
}

const MALFORMED: [&str; 4] =
    ["parserCmdErrors.prg", "numbersErrorCmd.prg", "parserResErrors.res", "numbersErrorRes.res"];

#[test]
fn every_well_formed_command_and_reply_is_parsed() {
    let Some(suite) = outside_data("nist-ipp") else { return };
    let (mut refused, mut count) = (Vec::new(), 0);
    for path in std::fs::read_dir(suite).unwrap().map(|entry| entry.unwrap().path()) {
        let file = path.file_name().unwrap().to_str().unwrap();
        if !file.ends_with(".txt") && !MALFORMED.contains(&file) {
            let all = messages(&path);
            count += all.len();
            refused
                .extend(all.into_iter().filter(|message| !is_accepted(file, message)).map(|m| format!("{file}: {m}")));
        }
    }
    // This one is well formed but for its angle, and earns the error that NIST's checker gives it.
    assert_eq!(refused, ["checkerCmdErrors.prg: 04601 SetCsyTransformation(PartCsy, 0, 0, 0, 180.1, 0, 0)"]);
    assert!(count > 3000, "only {count} messages were found");
}

#[test]
fn the_malformed_ones_are_refused_unless_the_specification_or_safety_says_otherwise() {
    let Some(suite) = outside_data("nist-ipp") else { return };
    let is_filler =
        |message: &str| ["StartSession()", "Home()", "ClearAllErrors()", "EndSession()"].contains(&&message[6..]);
    let accepted = |file: &'static str| {
        messages(&suite.join(file)).into_iter().filter(move |message| is_accepted(file, message) && !is_filler(message))
    };
    let expected = [
        // 1.4.3 lets a touch report its quality, Q; NIST's parsers are for 1.40.
        "03114 OnPtMeasReport(Q())",
        // An error must reach the operator whatever its spelling, number, text or severity.
        "00603 ! Error(01, 0512, \"me\", \"No daemons are active\")",
        "00604 ! Error(1, 512, \"me\", \"No daemons are active\")",
        "00605 ! Error(1, 8888, \"oops\", \"text\")",
        "00606 ! Error(1, 0512, \"me\", \"No deamons are active\")",
        "00607 ! Error(2, 0512, \"me\", \"No daemons are active\")",
        // Q again.
        "02314 # X(3), Q(4)",
    ];
    assert_eq!(MALFORMED.into_iter().flat_map(accepted).collect::<Vec<_>>(), expected);
}

fn value(items: &[Item], name: &str) -> Vec<f64> {
    let Some(Item::Call(_, inside)) = items.iter().find(|item| matches!(item, Item::Call(called, _) if called == name))
    else {
        panic!("no {name} in {items:?}");
    };
    inside.iter().filter_map(|item| if let Item::Number(number) = item { Some(*number) } else { None }).collect()
}

#[test]
fn the_recording_from_a_real_machine_replays_against_the_server() {
    let Some(suite) = outside_data("nist-ipp") else { return };
    let radius = 0.995606;
    let sensor =
        format!("[[carriage]]\nname = 'CMM'\n[[carriage.sensor]]\nname = 'Probe1'\ndiameter = {}", 2.0 * radius);
    let server = serve(&cell(&sensor), ServerOptions { unhomed: true, ..ServerOptions::default() });
    let (mut client, mut touches) = (Client::of(&server), 0);
    let recorded: Vec<_> =
        messages(&suite.join("DCXpart.res")).iter().map(|m| Reply::parse(m.as_bytes()).unwrap()).collect();
    for message in messages(&suite.join("DCXpart.prg")) {
        let (tag, command) = Command::parse(message.as_bytes()).unwrap();
        client.send(&message);
        let ours: Vec<_> =
            client.until(&format!("{tag} %")).iter().map(|line| Reply::parse(line.as_bytes()).unwrap()).collect();
        assert!(!ours.iter().any(|reply| matches!(reply.body, Body::Error(_))), "{message}: {ours:?}");
        let data = |replies: &[Reply]| {
            replies.iter().find_map(|reply| match &reply.body {
                Body::Data(items) if reply.tag == tag && !command.method.is_fast() => Some(items.clone()),
                _ => None,
            })
        };
        // NIST has edited the recording, and a few answers are missing.
        if data(&recorded).is_some() {
            assert_eq!(data(&ours).map(|items| items.len()), data(&recorded).map(|items| items.len()), "{message}");
        }
        if command.method == Method::PtMeas {
            let (ours, theirs, normal) =
                (data(&ours).unwrap(), data(&recorded).unwrap(), value(&command.arguments, "IJK"));
            for (axis, towards) in ["X", "Y", "Z"].into_iter().zip(normal) {
                let on_target = value(&command.arguments, axis)[0] + radius * towards;
                assert!((value(&ours, axis)[0] - on_target).abs() < 1e-4, "{message}: {ours:?}");
            }
            assert_eq!(value(&ours, "ER"), value(&theirs, "ER"));
            touches += 1;
        }
    }
    assert_eq!(touches, 56);
}

#[test]
fn the_server_carries_out_all_that_needs_no_part_or_second_table() {
    let Some(suite) = outside_data("nist-ipp") else { return };
    let server = serve(&cell("[[table]]\nname = 'T1'"), ServerOptions::default());
    let mut client = Client::in_session(&server);
    let mut refused = Vec::new();
    for message in messages(&suite.join("allCmdOK.prg")).iter().skip(2) {
        if client.ask(&message[6..]).starts_with("! Error(3") {
            refused.push(message[6..].split('(').next().unwrap().to_owned());
        }
        client.ask("ClearAllErrors()");
    }
    let unknown_contours = ["CylEndIsPlane", "CylEndIsSphere", "PlaneEndIsCyl", "PlaneEndIsPlane", "PlaneEndIsSphere"];
    let expected = format!(
        "AlignPart CenterPart GetProp LockAxis ScanIn{} TiltCenterPart TiltPart",
        unknown_contours.join(" ScanIn")
    );
    assert_eq!(refused.join(" "), expected);
}
