use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::process::{Command, Stdio};

use hmac::{Hmac, KeyInit, Mac};
use rumqttc::{Event, MqttOptions, Packet, QoS};
use serde_json::{Value, json};

use super::programs::*;
use super::served::*;
use crate::support::Bench;

/// Takes the next whole request, checks its signature, answers it with `status` and gives its event.
fn receive(receiver: &TcpListener, status: u16) -> Value {
    let mut request = BufReader::new(eventually("a delivery", || receiver.accept().ok()).0);
    request.get_ref().set_nonblocking(false).unwrap();
    let head: Vec<_> = request.by_ref().lines().map_while(Result::ok).take_while(|line| !line.is_empty()).collect();
    let header = |name: &str| head.iter().find_map(|line| line.strip_prefix(name));
    let mut body = vec![0; header("content-length: ").map_or(1, |length| length.parse().unwrap())];
    if request.read_exact(&mut body).is_err() {
        // The sender was killed in the middle of it.
        return receive(receiver, status);
    }
    write!(request.get_mut(), "HTTP/1.1 {status} X\r\nconnection: close\r\ncontent-length: 0\r\n\r\n").ok();

    let (time, signature) = header("tandem-signature: t=").unwrap().split_once(",v1=").unwrap();
    let mac = Hmac::<sha2::Sha256>::new_from_slice(b"open sesame")
        .unwrap()
        .chain_update(format!("{time}."))
        .chain_update(&body);
    mac.verify_slice(&hex::decode(signature).unwrap()).unwrap();
    serde_json::from_slice(&body).unwrap()
}

#[test]
fn a_webhook_gets_signed_events_in_order_through_failures_and_a_crash() {
    let receiver = TcpListener::bind("127.0.0.1:0").unwrap();
    receiver.set_nonblocking(true).unwrap();
    let bench = Bench::new();
    let hook = format!("name = 'mes'\nurl = 'http://{}/in'\nsecret = 'open sesame'", receiver.local_addr().unwrap());
    bench.write(
        "tandem.toml",
        format!("speed = 'max'\n[limits]\nevents = 1\n[[webhook]]\n{hook}\nevents = ['job.completed']"),
    );
    let server = Served::start(&bench, &["--config", "tandem.toml"]);
    server.upload("part", &one_bore());
    let ids = [(); 3].map(|()| server.submit(json!({ "program": "part" })));
    server.finish(ids[2]);

    for status in [500, 302] {
        assert_eq!(receive(&receiver, status)["data"]["id"], ids[0]);
    }
    drop(server);
    let server = Served::start(&bench, &["--config", "tandem.toml"]);
    let mut delivered = vec![];
    while delivered.last() != Some(&ids[2]) {
        delivered.push(receive(&receiver, 204)["data"]["id"].as_i64().unwrap());
    }
    delivered.dedup();
    assert_eq!(delivered, ids);
    eventually("an empty outbox", || server.page("/metrics").text.contains("backlog{target=\"mes\"} 0").then_some(()));
}

/// Starts a broker on this port, unless somebody else has taken that meanwhile.
fn mosquitto(bench: &Bench, port: u16) -> Option<Process> {
    bench.write("mosquitto.conf", format!("listener {port} 127.0.0.1\nallow_anonymous true\n"));
    let start =
        |program| Command::new(program).arg("-c").arg(bench.path("mosquitto.conf")).stderr(Stdio::piped()).spawn();
    let mut broker =
        Process(start("mosquitto").or_else(|_| start("/usr/sbin/mosquitto")).expect("this test needs mosquitto"));
    let mut log = BufReader::new(broker.0.stderr.as_mut()?).lines().map_while(Result::ok);
    log.any(|line| line.ends_with(" running")).then_some(broker)
}

/// Stands between the server and the broker, so that the test decides when the broker can be reached.
fn connect_through(near: TcpStream, port: u16) {
    near.set_nonblocking(false).unwrap();
    let far = TcpStream::connect(("127.0.0.1", port)).unwrap();
    for (mut from, mut to) in [(near.try_clone().unwrap(), far.try_clone().unwrap()), (far, near)] {
        std::thread::spawn(move || std::io::copy(&mut from, &mut to));
    }
}

#[test]
fn a_broker_that_was_out_of_reach_gets_what_happened_meanwhile() {
    let bench = Bench::new();
    let (_broker, port) = eventually("a broker", || {
        let port = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
        mosquitto(&bench, port).map(|broker| (broker, port))
    });
    let (subscriber, mut connection) = rumqttc::Client::new(MqttOptions::new("plant", "127.0.0.1", port), 8);
    subscriber.subscribe("tandem/+/job/#", QoS::AtLeastOnce).unwrap();
    assert!(connection.iter().map(Result::unwrap).any(|event| matches!(event, Event::Incoming(Packet::SubAck(_)))));

    let gate = TcpListener::bind("127.0.0.1:0").unwrap();
    gate.set_nonblocking(true).unwrap();
    let broker = format!("[[mqtt]]\nname = 'plant'\nhost = '127.0.0.1'\nport = {}", gate.local_addr().unwrap().port());
    bench.write("cell.toml", CELL).write("tandem.toml", format!("speed = 'max'\ncell = 'cell.toml'\n{broker}"));
    let server = Served::start(&bench, &["--config", "tandem.toml"]);
    server.upload("part", &one_bore());
    server.finish(server.submit(json!({ "program": "part" })));
    drop(eventually("the server's call", || gate.accept().ok()));
    eventually("an empty outbox", || {
        if let Ok((near, _)) = gate.accept() {
            connect_through(near, port);
        }
        server.page("/metrics").text.contains("backlog{target=\"plant\"} 0").then_some(())
    });

    let mut topics = vec![];
    while topics.last().is_none_or(|topic| topic != "tandem/gauge/job/completed") {
        if let Event::Incoming(Packet::Publish(message)) = connection.recv().unwrap().unwrap() {
            assert_eq!(serde_json::from_slice::<Value>(&message.payload).unwrap()["cell"], "gauge");
            topics.push(message.topic);
        }
    }
    topics.dedup();
    assert_eq!(topics, ["queued", "running", "completed"].map(|state| format!("tandem/gauge/job/{state}")));
}
