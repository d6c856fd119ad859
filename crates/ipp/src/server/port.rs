//! One controller's socket, thread and clock.

use std::io::{self, Read, Write};
use std::net::{Ipv4Addr, Shutdown, SocketAddr, TcpListener, TcpStream, ToSocketAddrs};
use std::sync::{Arc, Mutex};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use crossbeam_channel::{RecvTimeoutError, Sender};

use super::controller::{Controller, Idle};
use super::{Conditions, ServerOptions, lock};
use crate::stations::Station;
use crate::wire::{Lines, Malformed};

/// The protocol's own port (9.2).
const DEFAULT_PORT: u16 = 1294;

/// How soon a port's thread notices what was done at the jog box.
const LOOK_INTERVAL: Duration = Duration::from_millis(20);

/// One controller.
pub struct Port {
    /// The names of its carriage and table.
    pub devices: String,
    /// Where it listens.
    pub address: SocketAddr,
    pub(super) station: Station,
    pub(super) shared: Arc<Mutex<Shared>>,
    thread: Option<JoinHandle<()>>,
}

impl std::fmt::Debug for Port {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Port").field("devices", &self.devices).field("address", &self.address).finish_non_exhaustive()
    }
}

/// What a port's thread and its owner both see.
pub(super) struct Shared {
    pub(super) controller: Controller,
    client: Option<TcpStream>,
    closing: bool,
    idle: Idle,
    /// Since when the machine's clock has stood still, and how far it is behind from earlier such times.
    pub(super) stalled_since: Option<Instant>,
    pub(super) lost: Duration,
}

impl Shared {
    /// The time by the machine's clock.
    pub(super) fn now(&self) -> Instant {
        self.stalled_since.unwrap_or_else(Instant::now) - self.lost
    }
}

fn address(station: &Station, index: usize, listen: Option<&str>) -> io::Result<SocketAddr> {
    let own = station.address().and_then(|own| own.replace("localhost", "127.0.0.1").parse::<SocketAddr>().ok());
    let mut first = match (listen, own) {
        (Some(listen), _) => listen.to_socket_addrs()?.next().ok_or(io::ErrorKind::AddrNotAvailable)?,
        (None, Some(own)) if own.ip().is_loopback() => return Ok(own),
        (None, _) => (Ipv4Addr::LOCALHOST, DEFAULT_PORT).into(),
    };
    if !first.ip().is_loopback() {
        return Err(io::Error::other(
            "I++ DME has no authentication, so the address must be on loopback, as 127.0.0.1 is",
        ));
    }
    if first.port() != 0 {
        let port = u16::try_from(usize::from(first.port()) + index);
        first.set_port(port.map_err(|_| io::Error::other("the ports run past 65535"))?);
    }
    Ok(first)
}

impl Port {
    pub(super) fn open(
        station: Station,
        index: usize,
        options: &ServerOptions,
        conditions: Conditions,
    ) -> io::Result<Self> {
        let wanted = address(&station, index, options.listen.as_deref())?;
        let listener = TcpListener::bind(wanted).map_err(|cause| io::Error::other(format!("{wanted}: {cause}")))?;
        let (devices, address) = (station.name(), listener.local_addr()?);
        let shared = Arc::new(Mutex::new(Shared {
            controller: Controller::new(station.clone(), options, conditions),
            client: None,
            closing: false,
            idle: Idle::default(),
            stalled_since: None,
            lost: Duration::ZERO,
        }));
        let (latency, theirs) = (options.latency, shared.clone());
        let span = tracing::debug_span!("controller", of = %devices);
        let thread = std::thread::Builder::new().name("ipp-server".into());
        let thread = thread.spawn(move || span.in_scope(|| listen(&listener, &theirs, latency)))?;
        Ok(Self { devices, address, station, shared, thread: Some(thread) })
    }

    /// How long the machine has stood between motions, in the sessions that are over.
    pub fn idle(&self) -> Idle {
        lock(&self.shared).idle
    }
}

impl Drop for Port {
    fn drop(&mut self) {
        let mut shared = lock(&self.shared);
        shared.closing = true;
        let _ = shared.client.take().map(|client| client.shutdown(Shutdown::Both));
        drop(shared);
        // The thread is waiting for a client, and only a client wakes it.
        if TcpStream::connect(self.address).is_ok() {
            let _ = self.thread.take().map(JoinHandle::join);
        }
    }
}

/// Serves one client after another.
fn listen(listener: &TcpListener, shared: &Mutex<Shared>, latency: Duration) {
    for client in listener.incoming().flatten() {
        {
            let mut shared = lock(shared);
            if shared.closing {
                return;
            }
            shared.client = client.try_clone().ok();
        }
        if let Err(cause) = serve(shared, &client, latency) {
            tracing::debug!("a client was lost: {cause}");
        }
        let mut shared = lock(shared);
        let now = shared.now();
        shared.controller.hang_up(now);
        shared.idle = shared.controller.idle();
        let _ = client.shutdown(Shutdown::Both);
    }
}

/// Serves one client until it leaves.
fn serve(shared: &Mutex<Shared>, mut client: &TcpStream, latency: Duration) -> io::Result<()> {
    client.set_nodelay(true)?;
    let ((sender, lines), input) = (crossbeam_channel::bounded(64), client.try_clone()?);
    std::thread::Builder::new().name("ipp-reader".into()).spawn(move || read(input, &sender, latency))?;
    let mut wait = LOOK_INTERVAL;
    loop {
        let line = lines.recv_timeout(wait);
        let mut shared = lock(shared);
        let now = shared.now();
        match line {
            Ok(line) => {
                if let Ok(text) = &line {
                    tracing::debug!("> {}", String::from_utf8_lossy(text).replace(char::is_control, "?"));
                }
                shared.controller.receive(line, now);
            }
            Err(RecvTimeoutError::Timeout) => shared.controller.advance(now),
            Err(RecvTimeoutError::Disconnected) => return Ok(()),
        }
        wait = shared.controller.next_event().map_or(LOOK_INTERVAL, |next| (next - now).min(LOOK_INTERVAL));
        let output = shared.controller.take_output();
        drop(shared);
        for line in output.lines() {
            tracing::debug!("< {line}");
        }
        client.write_all(output.as_bytes())?;
    }
}

fn read(mut client: TcpStream, sender: &Sender<Result<Vec<u8>, Malformed>>, latency: Duration) {
    let (mut lines, mut buffer) = (Lines::default(), [0; 16 * 1024]);
    while let Ok(count @ 1..) = client.read(&mut buffer) {
        std::thread::sleep(latency);
        if lines.feed(&buffer[..count]).into_iter().any(|line| sender.send(line).is_err()) {
            return;
        }
    }
}
