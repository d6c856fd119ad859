//! A running `tandem serve`, and a client for it.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use serde_json::{Value, json};
use ureq::http::{HeaderMap, Request};

use crate::support::Bench;

/// Polls until `look` finds something. The deadline is only there to end a test that has failed.
#[track_caller]
pub(crate) fn eventually<T>(what: &str, mut look: impl FnMut() -> Option<T>) -> T {
    let deadline = Instant::now() + Duration::from_secs(900);
    loop {
        if let Some(found) = look() {
            return found;
        }
        assert!(Instant::now() < deadline, "never saw {what}");
        std::thread::sleep(Duration::from_millis(10));
    }
}

/// A child that is killed on drop.
pub(crate) struct Process(pub Child);

impl Drop for Process {
    fn drop(&mut self) {
        self.0.kill().ok();
        self.0.wait().ok();
    }
}

/// Starts a command that first prints `listening on ADDRESS`, and gives that address.
pub(crate) fn listening(mut command: Command) -> (Process, Option<String>) {
    let mut process = Process(command.stdout(Stdio::piped()).spawn().unwrap());
    let mut first = String::new();
    BufReader::new(process.0.stdout.take().unwrap()).read_line(&mut first).unwrap();
    let address = first.strip_prefix("listening on ").and_then(|rest| rest.split_whitespace().next());
    (process, address.map(str::to_owned))
}

/// A server on `cell.db` in a bench, logging to `serve.log`. Dropping it is a `kill -9`.
pub(crate) struct Served {
    process: Process,
    pub client: Client,
}

impl Served {
    pub(crate) fn start(bench: &Bench, args: &[&str]) -> Self {
        let log = std::fs::File::options().create(true).append(true).open(bench.path("serve.log")).unwrap();
        let mut command = bench.command(&["serve", "--db", "cell.db", "--listen", "127.0.0.1:0"]);
        command.args(args).stderr(log);
        let (process, url) = listening(command);
        let url = url.unwrap_or_else(|| panic!("{}", bench.read("serve.log")));
        let agent = ureq::Agent::config_builder().proxy(None).http_status_as_error(false).build().into();
        Self { process, client: Client { url, agent, headers: vec![] } }
    }

    /// With no cell file, at full speed.
    pub(crate) fn fast(bench: &Bench) -> Self {
        Self::start(bench, &["--speed", "max"])
    }

    pub(crate) fn pid(&self) -> String {
        self.process.0.id().to_string()
    }

    pub(crate) fn terminate(mut self) -> ExitStatus {
        assert!(Command::new("sh").args(["-c", "kill -TERM $0", &self.pid()]).status().unwrap().success());
        eventually("the server's exit", || self.process.0.try_wait().unwrap())
    }
}

impl std::ops::Deref for Served {
    type Target = Client;

    fn deref(&self) -> &Client {
        &self.client
    }
}

#[derive(Clone)]
pub(crate) struct Client {
    pub url: String,
    pub agent: ureq::Agent,
    headers: Vec<(&'static str, String)>,
}

#[derive(Debug)]
pub(crate) struct Answer {
    pub status: u16,
    pub headers: HeaderMap,
    pub text: String,
}

impl Answer {
    /// The JSON body, which must have come with this status.
    #[track_caller]
    pub(crate) fn is(&self, status: u16) -> Value {
        assert_eq!(self.status, status, "{:.2000}", self.text);
        if status >= 400 {
            assert_eq!(self.headers["content-type"], "application/problem+json");
        }
        serde_json::from_str(&self.text).unwrap_or_default()
    }
}

impl Client {
    pub(crate) fn with(&self, header: &'static str, value: &str) -> Self {
        let mut client = self.clone();
        client.headers.push((header, value.to_owned()));
        client
    }

    pub(crate) fn open(
        &self,
        method: &str,
        path: &str,
        body: &[u8],
    ) -> Result<ureq::http::Response<ureq::Body>, ureq::Error> {
        let request = Request::builder().method(method).uri(format!("{}{path}", self.url));
        let request = self.headers.iter().fold(request, |request, (name, value)| request.header(*name, value));
        if method == "GET" { self.agent.run(request.body(())?) } else { self.agent.run(request.body(body)?) }
    }

    /// A request to any path; an error where the server has gone.
    pub(crate) fn attempt(&self, method: &str, path: &str, body: &[u8]) -> Result<Answer, ureq::Error> {
        let (parts, mut body) = self.open(method, path, body)?.into_parts();
        Ok(Answer { status: parts.status.as_u16(), headers: parts.headers, text: body.read_to_string()? })
    }

    pub(crate) fn page(&self, path: &str) -> Answer {
        self.attempt("GET", path, &[]).unwrap()
    }

    /// A request to a path below `/api/v1`.
    pub(crate) fn call(&self, method: &str, path: &str, body: impl ToString) -> Answer {
        self.attempt(method, &format!("/api/v1{path}"), body.to_string().as_bytes()).unwrap()
    }

    #[track_caller]
    pub(crate) fn get(&self, path: &str) -> Value {
        self.call("GET", path, "").is(200)
    }

    pub(crate) fn post(&self, path: &str, body: impl ToString) -> Answer {
        self.call("POST", path, body)
    }

    #[track_caller]
    pub(crate) fn upload(&self, name: &str, program: &str) -> Value {
        self.post(&format!("/programs?name={name}"), program).is(201)
    }

    #[track_caller]
    pub(crate) fn submit(&self, request: Value) -> i64 {
        self.post("/jobs", request).is(202)["id"].as_i64().unwrap()
    }

    /// Gives a job a command that takes no body.
    pub(crate) fn command(&self, id: i64, command: &str) -> Answer {
        self.post(&format!("/jobs/{id}/{command}"), "")
    }

    #[track_caller]
    pub(crate) fn job(&self, id: i64) -> Value {
        self.get(&format!("/jobs/{id}"))
    }

    /// Waits for a job's end.
    #[track_caller]
    pub(crate) fn finish(&self, id: i64) -> Value {
        self.get(&format!("/jobs/{id}?wait=900"))
    }

    #[track_caller]
    pub(crate) fn results(&self, id: i64) -> Value {
        self.get(&format!("/jobs/{id}/results"))
    }

    #[track_caller]
    pub(crate) fn await_state(&self, id: i64, state: &str) {
        eventually(state, || (self.job(id)["state"] == state).then_some(()));
    }

    /// Waits until the cell asks something, and answers.
    #[track_caller]
    pub(crate) fn answer(&self, id: i64, value: Value) {
        let prompt = eventually("a prompt", || self.get("/cell")["prompts"][0]["id"].as_u64());
        self.post(&format!("/jobs/{id}/answer"), json!({ "prompt": prompt, "value": value })).is(200);
    }
}

/// One field of each item of a list.
pub(crate) fn each(list: &Value, field: &str) -> Value {
    list.as_array().unwrap().iter().map(|item| item[field].clone()).collect()
}

/// A certificate for loopback, written to `cert.pem` and `key.pem`.
pub(crate) fn certify(bench: &Bench) -> rcgen::CertifiedKey<rcgen::KeyPair> {
    let made = rcgen::generate_simple_self_signed(["127.0.0.1".to_owned()]).unwrap();
    bench.write("cert.pem", made.cert.pem()).write("key.pem", made.signing_key.serialize_pem());
    made
}
