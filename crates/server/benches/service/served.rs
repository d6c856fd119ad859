//! This same program, started again as a server.

use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Child, Command, Stdio};

use tandem_server::{Config, Server};

pub(crate) struct Served {
    child: Child,
    api: String,
    agent: ureq::Agent,
}

/// Serves, if this process was started to.
pub(crate) fn serve_if_child() -> bool {
    let arguments: Vec<String> = std::env::args().collect();
    let [_, "serve", db, speed] = arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] else { return false };
    let mut config = Config::default();
    (config.db, config.listen, config.speed) = (Some(db.into()), "127.0.0.1:0".into(), speed.parse().unwrap());
    let server = Server::bind(config).unwrap();
    println!("{}", server.url());
    server.run().unwrap();
    true
}

impl Served {
    pub(crate) fn start(db: &Path, speed: &str) -> Self {
        let mut command = Command::new(std::env::current_exe().unwrap());
        let mut child = command.arg("serve").arg(db).arg(speed).stdout(Stdio::piped()).spawn().unwrap();
        let url = BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        let agent =
            ureq::Agent::config_builder().proxy(None).max_idle_connections(64).max_idle_connections_per_host(64);
        Self { child, api: format!("{url}/api/v1"), agent: agent.build().into() }
    }

    pub(crate) fn get(&self, path: &str) -> String {
        self.agent.get(format!("{}{path}", self.api)).call().unwrap().body_mut().read_to_string().unwrap()
    }

    pub(crate) fn post(&self, path: &str, key: Option<u32>, body: String) -> String {
        let request = self.agent.post(format!("{}{path}", self.api));
        let request = key.into_iter().fold(request, |request, key| request.header("Idempotency-Key", key));
        request.send(body).unwrap().body_mut().read_to_string().unwrap()
    }

    /// The server's resident and peak memory, where the system tells them.
    pub(crate) fn memory(&self) -> String {
        let megabytes = |key| tandem_bench::megabytes(&self.child.id().to_string(), key).unwrap_or(f64::NAN);
        format!("{:.0} MB resident, peak {:.0} MB", megabytes("VmRSS"), megabytes("VmHWM"))
    }
}

impl Drop for Served {
    fn drop(&mut self) {
        self.child.kill().ok();
        self.child.wait().ok();
    }
}
