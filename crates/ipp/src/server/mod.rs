//! A virtual CMM: the simulator's carriages and tables behind the protocol, one port for each controller.
//!
//! `controller` keeps the protocol's queues, `machine` carries out one command, and this file has the sockets and the
//! clock. There is no part, so every touch lands on its target.

mod controller;
mod machine;
mod motion;
mod probing;
mod tools;

use std::io::{self, Read, Write};
use std::net::{Ipv4Addr, Shutdown, SocketAddr, TcpListener, TcpStream, ToSocketAddrs};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use crossbeam_channel::{RecvTimeoutError, Sender};
use tandem_cell::CellConfig;
use tandem_record::{Code, Diagnostic};

use self::controller::Controller;
pub use self::controller::Idle;
use crate::stations::Station;
use crate::wire::{Lines, Malformed};

/// The protocol's own port (9.2).
const DEFAULT_PORT: u16 = 1294;

/// How a server behaves.
#[derive(Clone, Debug, Default)]
pub struct ServerOptions {
    /// `HOST:PORT` of the first controller; the others take the next ports, or with port 0 any free ones. Without it a
    /// controller listens at its `driver` if that is on loopback, and otherwise from port 1294 on.
    pub listen: Option<String>,
    /// Move at this many times real time, or take no time at all.
    pub speed: Option<f64>,
    /// Every command is held up for this long on its way in.
    pub latency: Duration,
    /// Start like a machine that has just been switched on.
    pub unhomed: bool,
}

/// Listens until it is dropped.
#[derive(Debug)]
pub struct Server {
    ports: Vec<Port>,
}

/// One controller.
#[derive(Debug)]
pub struct Port {
    /// The names of its carriage and table.
    pub devices: String,
    /// Where it listens.
    pub address: SocketAddr,
    shared: Arc<Mutex<Shared>>,
    thread: Option<JoinHandle<()>>,
}

/// What a port's thread and its owner both see.
#[derive(Debug, Default)]
struct Shared {
    client: Option<TcpStream>,
    closing: bool,
    idle: Idle,
}

fn lock(shared: &Mutex<Shared>) -> std::sync::MutexGuard<'_, Shared> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Server {
    /// Starts a controller for each carriage. A table shares the port of the carriage that has the same `driver`.
    pub fn start(cell: &CellConfig, options: &ServerOptions) -> Result<Self, Box<Diagnostic>> {
        let open = |(index, station): (usize, Station)| {
            let devices = station.name();
            Port::open(station, index, options)
                .map_err(|cause| Diagnostic::error(Code::Io, format!("cannot listen for {devices}: {cause}")).into())
        };
        Ok(Self { ports: Station::all(cell)?.into_iter().enumerate().map(open).collect::<Result<_, Box<_>>>()? })
    }

    /// The carriages' in the order of the cell file, then those of tables that stand alone.
    pub fn ports(&self) -> &[Port] {
        &self.ports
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
    fn open(station: Station, index: usize, options: &ServerOptions) -> io::Result<Self> {
        let wanted = address(&station, index, options.listen.as_deref())?;
        let listener = TcpListener::bind(wanted).map_err(|cause| io::Error::other(format!("{wanted}: {cause}")))?;
        let (devices, address, shared) = (station.name(), listener.local_addr()?, Arc::<Mutex<Shared>>::default());
        let (mut controller, latency, theirs) = (Controller::new(station, options), options.latency, shared.clone());
        let span = tracing::debug_span!("controller", of = %devices);
        let thread = std::thread::Builder::new().name("ipp-server".into()).spawn(move || {
            let _controller = span.enter();
            for client in listener.incoming().flatten() {
                {
                    let mut shared = lock(&theirs);
                    if shared.closing {
                        return;
                    }
                    shared.client = client.try_clone().ok();
                }
                if let Err(cause) = serve(&mut controller, &client, latency) {
                    tracing::debug!("a client of {address} was lost: {cause}");
                }
                controller.hang_up(Instant::now());
                lock(&theirs).idle = controller.idle();
                let _ = client.shutdown(Shutdown::Both);
            }
        })?;
        Ok(Self { devices, address, shared, thread: Some(thread) })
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

/// Serves one client until it leaves.
fn serve(controller: &mut Controller, mut client: &TcpStream, latency: Duration) -> io::Result<()> {
    client.set_nodelay(true)?;
    let ((sender, lines), input) = (crossbeam_channel::bounded(64), client.try_clone()?);
    std::thread::Builder::new().name("ipp-reader".into()).spawn(move || read(input, &sender, latency))?;
    loop {
        let line = match controller.next_event() {
            Some(deadline) => lines.recv_deadline(deadline),
            None => lines.recv().map_err(RecvTimeoutError::from),
        };
        match line {
            Ok(line) => {
                if let Ok(text) = &line {
                    tracing::debug!("> {}", String::from_utf8_lossy(text).replace(char::is_control, "?"));
                }
                controller.receive(line, Instant::now());
            }
            Err(RecvTimeoutError::Timeout) => controller.advance(Instant::now()),
            Err(RecvTimeoutError::Disconnected) => return Ok(()),
        }
        let output = controller.take_output();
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
