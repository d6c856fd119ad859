//! A plain client of the virtual CMM.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpStream;
use std::time::Duration;

use tandem_cell::CellConfig;
use tandem_ipp::wire::Reply;
use tandem_ipp::{Server, ServerOptions};

/// How long a test waits for something that must happen.
pub(crate) const PATIENCE: Duration = Duration::from_secs(60);

pub(crate) fn cell(text: &str) -> CellConfig {
    CellConfig::read("cell.toml", format!("name = 'test'\n{text}").as_bytes()).unwrap()
}

pub(crate) fn serve(cell: &CellConfig, options: ServerOptions) -> Server {
    Server::start(cell, &ServerOptions { listen: Some("127.0.0.1:0".into()), ..options }).unwrap()
}

pub(crate) struct Client {
    stream: BufReader<TcpStream>,
    sent: u32,
}

impl Client {
    pub(crate) fn of(server: &Server) -> Self {
        let stream = TcpStream::connect(server.ports()[0].address).unwrap();
        stream.set_read_timeout(Some(PATIENCE)).unwrap();
        stream.set_nodelay(true).unwrap();
        Self { stream: BufReader::new(stream), sent: 0 }
    }

    pub(crate) fn in_session(server: &Server) -> Self {
        let mut client = Self::of(server);
        assert_eq!(client.ask("StartSession()"), "");
        client
    }

    pub(crate) fn send(&mut self, line: &str) {
        self.stream.get_mut().write_all(format!("{line}\r\n").as_bytes()).unwrap();
    }

    /// The lines up to and with the first that begins with `last`. Each must be well formed.
    pub(crate) fn until(&mut self, last: &str) -> Vec<String> {
        let mut lines: Vec<String> = Vec::new();
        while !lines.last().is_some_and(|line| line.starts_with(last)) {
            let mut line = String::new();
            self.stream.read_line(&mut line).unwrap();
            let line = line.strip_suffix("\r\n").unwrap_or_else(|| panic!("{line:?} after {lines:?}"));
            Reply::parse(line.as_bytes()).unwrap_or_else(|cause| panic!("{line}: {cause}"));
            lines.push(line.into());
        }
        lines
    }

    /// The data and errors of one command, without their tags.
    pub(crate) fn ask(&mut self, command: &str) -> String {
        self.sent += 1;
        let tag = format!("{}{:04}", if command.contains("E(") { 'E' } else { '0' }, self.sent);
        self.send(&format!("{tag} {command}"));
        let lines = self.until(&format!("{tag} %"));
        let own: Vec<_> = lines.iter().filter_map(|line| line.strip_prefix(&format!("{tag} "))).collect();
        assert_eq!(own[0], "&");
        own[1..own.len() - 1].join("\n")
    }

    /// The number of the error that a command earns, which is then cleared.
    pub(crate) fn refused(&mut self, command: &str) -> String {
        let answer = self.ask(command);
        self.ask("ClearAllErrors()");
        answer.get(11..15).unwrap_or_default().into()
    }
}
