use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::process::{Command, Stdio};
use std::sync::Arc;

use hmac::{Hmac, KeyInit, Mac};
use rumqttc::{Event, MqttOptions, Packet, QoS};
use serde_json::{Value, json};

use super::programs::*;
use super::served::*;
use crate::support::Bench;

fn next_caller(receiver: &TcpListener) -> TcpStream {
    let (caller, _) = eventually("a delivery", || receiver.accept().ok());
    caller.set_nonblocking(false).unwrap();
    caller
}

/// The event of the next whole request; a sender can be killed in the middle of one.
fn receive(receiver: &TcpListener, status: u16) -> Value {
    answer(next_caller(receiver), status).unwrap_or_else(|| receive(receiver, status))
}

/// Checks a request's signature, answers it with `status` and gives its event.
fn answer(caller: impl Read + Write, status: u16) -> Option<Value> {
    let mut request = BufReader::new(caller);
    let head: Vec<_> = request.by_ref().lines().map_while(Result::ok).take_while(|line| !line.is_empty()).collect();
    let header = |name: &str| head.iter().find_map(|line| line.strip_prefix(name));
    let mut body = vec![0; header("content-length: ").map_or(1, |length| length.parse().unwrap())];
    request.read_exact(&mut body).ok()?;
    write!(request.get_mut(), "HTTP/1.1 {status} X\r\nconnection: close\r\ncontent-length: 0\r\n\r\n").ok();

    let (time, signature) = header("tandem-signature: t=").unwrap().split_once(",v1=").unwrap();
    let mac = Hmac::<sha2::Sha256>::new_from_slice(b"open sesame")
        .unwrap()
        .chain_update(format!("{time}."))
        .chain_update(&body);
    mac.verify_slice(&hex::decode(signature).unwrap()).unwrap();
    Some(serde_json::from_slice(&body).unwrap())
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

#[test]
fn a_webhook_over_tls_is_told_nothing_until_its_authority_is_named() {
    let bench = Bench::new();
    let made = certify(&bench);
    let key = rustls::pki_types::PrivateKeyDer::Pkcs8(made.signing_key.serialize_der().into());
    #[allow(deprecated, reason = "ring is the only provider that is built")]
    let tls =
        rustls::ServerConfig::builder().with_no_client_auth().with_single_cert(vec![made.cert.der().clone()], key);
    let (tls, receiver) = (Arc::new(tls.unwrap()), TcpListener::bind("127.0.0.1:0").unwrap());
    receiver.set_nonblocking(true).unwrap();
    let next = || {
        let session = rustls::ServerConnection::new(tls.clone()).unwrap();
        answer(rustls::StreamOwned::new(session, next_caller(&receiver)), 204)
    };
    let hook = format!(
        "[[webhook]]\nname = 'mes'\nurl = 'https://{}/in'\nsecret = 'open sesame'",
        receiver.local_addr().unwrap()
    );

    let server = Served::start(bench.write("tandem.toml", &hook), &["--config", "tandem.toml"]);
    server.upload("part", &one_bore());
    server.submit(json!({ "program": "part" }));
    assert_eq!(next(), None);
    drop(server);
    let _server = Served::start(bench.write("tandem.toml", hook + "\nca = 'cert.pem'"), &["--config", "tandem.toml"]);
    assert!(eventually("a trusted delivery", next)["type"].is_string());
}

/// A broker with these further settings, and its port.
fn broker(bench: &Bench, settings: &str) -> (Process, u16) {
    eventually("a broker", || {
        let port = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
        bench.write("mosquitto.conf", format!("listener {port} 127.0.0.1\nallow_anonymous true\n{settings}"));
        mosquitto(bench).map(|broker| (broker, port))
    })
}

/// `None` if somebody else has taken its port meanwhile.
fn mosquitto(bench: &Bench) -> Option<Process> {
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
    let (_broker, port) = broker(&bench, "");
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

#[test]
fn a_broker_that_takes_only_tls_acknowledges_every_event() {
    let bench = Bench::new();
    certify(&bench);
    let [cert, key] = ["cert.pem", "key.pem"].map(|file| bench.path(file).display().to_string());
    // Started by root, it would otherwise become a user who cannot read the scratch folder.
    let (_broker, port) = broker(&bench, &format!("certfile {cert}\nkeyfile {key}\nuser root\n"));
    let target = format!("[[mqtt]]\nname = 'plant'\nhost = '127.0.0.1'\nport = {port}\nca = 'cert.pem'");
    let server =
        Served::start(bench.write("tandem.toml", format!("speed = 'max'\n{target}")), &["--config", "tandem.toml"]);
    server.upload("part", &one_bore());
    server.finish(server.submit(json!({ "program": "part" })));
    eventually("an empty outbox", || {
        server.page("/metrics").text.contains("backlog{target=\"plant\"} 0").then_some(())
    });
}
