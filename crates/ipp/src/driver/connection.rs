//! One TCP connection and the rules of its transactions: tags, acknowledgements, order and time (6.2).

use std::collections::VecDeque;
use std::io::{self, Read, Write};
use std::net::{Shutdown, TcpStream, ToSocketAddrs};
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, Sender};
use tracing::Span;

use crate::stations::Station;
use crate::wire::{Body, Command, ErrorReport, Item, Lines, Method, Reply, Tag};

/// How long a controller gets for each last word before the connection is closed.
const FAREWELL: Duration = Duration::from_secs(2);

/// More values than any scan of one command gives.
const MOST_VALUES: usize = 4_000_000;

/// What ends a session, as a predicate of the controller: "closed the connection".
#[derive(Debug)]
pub(super) struct Trouble(pub(super) String);

impl From<&ErrorReport> for Trouble {
    fn from(error: &ErrorReport) -> Self {
        Self(format!("reports {error}"))
    }
}

/// A line and when it arrived, or the end of the connection.
pub(super) type Arrival = Result<(Reply, Instant), Trouble>;

/// A command and what has been said about it so far.
#[derive(Debug)]
pub(super) struct Transaction {
    tag: Tag,
    pub(super) method: Method,
    /// How long it may take beyond the timeout.
    allowance: Duration,
    accepted: bool,
    /// The items of all its `#` lines.
    pub(super) data: Vec<Item>,
    pub(super) data_at: Option<Instant>,
    /// The first error that dropped it.
    pub(super) error: Option<ErrorReport>,
}

/// What a line means for the session.
pub(super) enum News {
    Nothing,
    Finished(Transaction),
    /// An error about this command, or about the machine.
    Error(Option<Method>, ErrorReport),
    Position(Vec<Item>),
    Event(Vec<Item>, Instant),
}

pub(super) struct Connection {
    stream: TcpStream,
    /// Names the controller on each line of the wire in the log.
    span: Span,
    pub(super) arrivals: Receiver<Arrival>,
    timeout: Duration,
    /// How long the controller is left alone after an `AbortE`, and whether that is still owed.
    abort_delay: Duration,
    owes_delay: bool,
    open: VecDeque<Transaction>,
    last_ordinary: Tag,
    last_fast: Tag,
    /// The tag of the position reports, which go on after their transaction.
    daemon: Option<Tag>,
    last_position: Vec<Item>,
    /// When the oldest open transaction last showed life.
    progress: Instant,
    pub(super) in_session: bool,
}

impl Connection {
    pub(super) fn open(station: &Station) -> Result<Self, Trouble> {
        let timeout = Duration::from_secs_f64(station.settings().timeout);
        let span = tracing::debug_span!("controller", of = %station.name());
        let dialled = Self::dial(station.address().unwrap_or_default(), timeout, span);
        let mut connection = dialled.map_err(|cause| Trouble(format!("cannot be reached: {cause}")))?;
        connection.abort_delay = Duration::from_secs_f64(station.settings().abort_delay);
        Ok(connection)
    }

    fn dial(address: &str, timeout: Duration, span: Span) -> io::Result<Self> {
        let mut attempt = Err(io::ErrorKind::AddrNotAvailable.into());
        for address in address.to_socket_addrs()? {
            attempt = attempt.or_else(|_: io::Error| TcpStream::connect_timeout(&address, timeout));
        }
        let stream = attempt?;
        stream.set_nodelay(true)?;
        stream.set_write_timeout(Some(timeout))?;
        let ((sender, arrivals), input) = (crossbeam_channel::bounded(1024), stream.try_clone()?);
        let reading = span.clone();
        std::thread::Builder::new()
            .name("ipp-reader".into())
            .spawn(move || reading.in_scope(|| read(input, &sender)))?;
        Ok(Self {
            stream,
            span,
            arrivals,
            timeout,
            abort_delay: Duration::ZERO,
            owes_delay: false,
            open: VecDeque::new(),
            last_ordinary: Tag::Ordinary(0),
            last_fast: Tag::Fast(0),
            daemon: None,
            last_position: Vec::new(),
            progress: Instant::now(),
            in_session: false,
        })
    }

    /// Whether every command sent has been acknowledged, so that the next may follow (6.2.3).
    pub(super) fn may_send(&self) -> bool {
        self.open.iter().all(|transaction| transaction.accepted)
    }

    pub(super) fn is_local(&self) -> bool {
        self.stream.peer_addr().is_ok_and(|address| address.ip().is_loopback())
    }

    pub(super) fn is_idle(&self) -> bool {
        self.open.is_empty()
    }

    pub(super) fn send(&mut self, command: &Command, allowance: Duration) -> Result<(), Trouble> {
        if !command.method.is_fast() && std::mem::take(&mut self.owes_delay) {
            std::thread::sleep(self.abort_delay);
        }
        let last = if command.method.is_fast() { &mut self.last_fast } else { &mut self.last_ordinary };
        *last = if Some(last.next()) == self.daemon { last.next().next() } else { last.next() };
        let (tag, method) = (*last, command.method);
        if method == Method::OnMoveReportE {
            self.daemon = Some(tag);
        }
        if self.is_idle() {
            self.progress = Instant::now();
        }
        self.open.push_back(Transaction {
            tag,
            method,
            allowance,
            accepted: false,
            data: vec![],
            data_at: None,
            error: None,
        });
        tracing::debug!(parent: &self.span, "> {tag} {command}");
        self.stream.write_all(format!("{tag} {command}\r\n").as_bytes()).map_err(lost)
    }

    /// From now on the open motions get no time of their own.
    pub(super) fn abort(&mut self) -> Result<(), Trouble> {
        self.open.iter_mut().for_each(|transaction| transaction.allowance = Duration::ZERO);
        self.progress = Instant::now();
        self.owes_delay = true;
        self.send(&Method::AbortE.into(), Duration::ZERO)
    }

    /// When the controller will have been silent for too long.
    pub(super) fn deadline(&self) -> Option<Instant> {
        self.open.front().map(|oldest| self.progress + self.timeout + oldest.allowance)
    }

    pub(super) fn timed_out(&self) -> Trouble {
        let waited = self.progress.elapsed().as_secs_f64();
        match self.open.front() {
            Some(oldest) if oldest.accepted => {
                Trouble(format!("has not finished {} after {waited:.1} s: timeout", oldest.method.name()))
            }
            oldest => Trouble(format!(
                "has not answered {} after {waited:.1} s: timeout",
                oldest.map_or("", |t| t.method.name())
            )),
        }
    }

    pub(super) fn receive(&mut self, arrival: Arrival) -> Result<News, Trouble> {
        let (Reply { tag, body }, at) = arrival?;
        // Lines that say nothing about the oldest command must not put off its timeout for ever.
        if self.deadline().is_some_and(|deadline| at > deadline) {
            return Err(self.timed_out());
        }
        let place = self.open.iter().position(|transaction| transaction.tag == tag);
        match (body, place) {
            (Body::Data(items), _) if Some(tag) == self.daemon => {
                // A machine that its operator has slowed down is late, but alive.
                if items != self.last_position {
                    self.progress = at;
                    self.last_position.clone_from(&items);
                }
                Ok(News::Position(items))
            }
            (Body::Data(items), None) if tag == Tag::Unsolicited => Ok(News::Event(items, at)),
            (Body::Error(error), None) => Ok(News::Error(None, error)),
            (body, None) => Err(senseless(Reply { tag, body }, "no open command has this tag")),
            (body, Some(place)) => self.advance(place, body, at),
        }
    }

    fn advance(&mut self, place: usize, body: Body, at: Instant) -> Result<News, Trouble> {
        let is_overtaking = self.open.range(..place).any(|earlier| !earlier.method.is_fast());
        let transaction = &mut self.open[place];
        let tag = transaction.tag;
        let news = match body {
            Body::Error(error) => {
                if error.halts() {
                    transaction.error.get_or_insert_with(|| error.clone());
                }
                News::Error(Some(transaction.method), error)
            }
            Body::Accepted if !transaction.accepted => {
                transaction.accepted = true;
                News::Nothing
            }
            Body::Accepted => return Err(senseless(Reply { tag, body }, "the command was acknowledged already")),
            _ if transaction.error.is_none() && !transaction.accepted => {
                return Err(senseless(Reply { tag, body }, "the command was never acknowledged"));
            }
            _ if transaction.error.is_none() && is_overtaking && !transaction.method.is_fast() => {
                return Err(senseless(Reply { tag, body }, "an earlier command has not finished"));
            }
            Body::Data(_) if transaction.data.len() > MOST_VALUES => {
                return Err(Trouble("sends data without end".into()));
            }
            Body::Data(items) => {
                transaction.data.extend(items);
                transaction.data_at.get_or_insert(at);
                News::Nothing
            }
            Body::Finished => self.open.remove(place).map_or(News::Nothing, News::Finished),
        };
        if place == 0 && !matches!(news, News::Error(..)) {
            self.progress = at;
        }
        Ok(news)
    }

    /// Sends a command when nothing else is open, and waits for its end. An error of the command is in the transaction;
    /// one of the machine is trouble.
    pub(super) fn attempt(&mut self, command: &Command, allowance: Duration) -> Result<Transaction, Trouble> {
        self.send(command, allowance)?;
        loop {
            match self.next_news()? {
                News::Finished(transaction) if self.is_idle() => return Ok(transaction),
                News::Error(None, error) if error.halts() => return Err((&error).into()),
                _ => {}
            }
        }
    }

    /// The data of a command that must succeed.
    pub(super) fn call(&mut self, command: impl Into<Command>) -> Result<Vec<Item>, Trouble> {
        self.attempt(&command.into(), Duration::ZERO)?.into_data()
    }

    /// A command was dropped because of something else. Asks the controller what that was.
    pub(super) fn explain(&mut self, consequence: &ErrorReport) -> Trouble {
        self.timeout = self.timeout.min(FAREWELL);
        let mut asked = false;
        loop {
            if self.is_idle()
                && (std::mem::replace(&mut asked, true)
                    || self.send(&Method::GetXtdErrStatus.into(), Duration::ZERO).is_err())
            {
                return consequence.into();
            }
            self.open.iter_mut().for_each(|transaction| transaction.allowance = Duration::ZERO);
            match self.next_news() {
                Ok(News::Error(_, cause))
                    if cause.halts() && !cause.is_consequence() && !cause.code.refuses_command() =>
                {
                    return (&cause).into();
                }
                Ok(_) => {}
                Err(_) => return consequence.into(),
            }
        }
    }

    fn next_news(&mut self) -> Result<News, Trouble> {
        let deadline = self.deadline().unwrap_or_else(Instant::now);
        let arrival = self.arrivals.recv_deadline(deadline).map_err(|_| self.timed_out())?;
        self.receive(arrival)
    }

    /// Waits a short while for whatever is open, whatever the controller says meanwhile.
    fn wind_down(&mut self) {
        let deadline = Instant::now() + self.timeout.min(FAREWELL);
        while !self.is_idle()
            && Instant::now() < deadline
            && let Ok(arrival) = self.arrivals.recv_deadline(deadline)
        {
            let _ = self.receive(arrival);
        }
        self.open.clear();
    }
}

/// Stops whatever still moves and ends the session, as far as the controller still listens.
impl Drop for Connection {
    fn drop(&mut self) {
        let is_running = self.open.iter().any(|transaction| transaction.error.is_none());
        if is_running && self.in_session {
            let _ = self.abort();
        }
        if self.in_session {
            self.wind_down();
            let _ = self.send(&Method::EndSession.into(), Duration::ZERO);
            self.wind_down();
        }
        let _ = self.stream.shutdown(Shutdown::Both);
    }
}

impl Transaction {
    pub(super) fn into_data(self) -> Result<Vec<Item>, Trouble> {
        self.error.as_ref().map_or(Ok(self.data), |error| Err(error.into()))
    }
}

fn senseless(line: impl ToString, reason: impl std::fmt::Display) -> Trouble {
    Trouble(format!("sent `{:.120}`, which makes no sense: {reason}", line.to_string()))
}

/// A controller need not know how its tool is aligned, so an answer to that which is no direction counts as none.
fn no_alignment(line: &[u8]) -> Option<Reply> {
    let (tag, text) = Tag::split(line).ok()?;
    text.starts_with("# Tool.Alignment(").then(|| Reply { tag, body: Body::Data(vec![]) })
}

fn lost(cause: io::Error) -> Trouble {
    Trouble(format!("lost the connection: {cause}"))
}

/// Passes on each line, and at last why there are no more.
fn read(mut stream: TcpStream, arrivals: &Sender<Arrival>) {
    let (mut lines, mut buffer) = (Lines::default(), [0; 16 * 1024]);
    let end = loop {
        let count = match stream.read(&mut buffer) {
            Ok(0) if lines.partial().is_empty() => break Trouble("closed the connection".into()),
            Ok(0) => {
                let partial = lines.partial().escape_ascii().to_string();
                break Trouble(format!("closed the connection in the middle of `{partial:.120}`"));
            }
            Ok(count) => count,
            Err(cause) if cause.kind() == io::ErrorKind::Interrupted => continue,
            Err(cause) => break lost(cause),
        };
        for line in lines.feed(&buffer[..count]) {
            let reply =
                line.map_err(|malformed| Trouble(format!("broke the protocol: {malformed}"))).and_then(|line| {
                    let text = String::from_utf8_lossy(&line).replace(char::is_control, "?");
                    tracing::debug!("< {text}");
                    Reply::parse(&line)
                        .or_else(|malformed| no_alignment(&line).ok_or_else(|| senseless(text, malformed)))
                });
            if arrivals.send(reply.map(|reply| (reply, Instant::now()))).is_err() {
                return;
            }
        }
    };
    let _ = arrivals.send(Err(end));
}
