//! The config file. Every key has a default, and an unknown key is an error.

use std::path::{Path, PathBuf};
use std::str::FromStr;

use serde::{Deserialize, Serialize};
use tandem_record::{Code, Diagnostic, words};
use utoipa::ToSchema;

/// How a server is set up.
#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Config {
    /// The address and port to listen on.
    pub listen: String,
    /// The database; `tandem.db` by default, and a temporary one for the demo.
    pub db: Option<PathBuf>,
    /// The cell file.
    pub cell: Option<PathBuf>,
    /// How fast simulated devices run.
    pub speed: Speed,
    /// How log lines are written.
    pub log: LogFormat,
    /// Serve the example cell, with a made-up history and a steady supply of parts.
    #[serde(skip)]
    pub demo: bool,
    pub(crate) start_gate: bool,
    pub(crate) on_fault: Option<OnFault>,
    pub(crate) limits: Limits,
    pub(crate) tls: Option<Tls>,
    #[serde(rename = "webhook")]
    pub(crate) webhooks: Vec<Webhook>,
    #[serde(rename = "mqtt")]
    pub(crate) brokers: Vec<Broker>,
}

impl Default for Config {
    fn default() -> Self {
        Self {
            listen: "127.0.0.1:8080".into(),
            db: None,
            cell: None,
            speed: Speed::Times(1.0),
            log: LogFormat::Text,
            demo: false,
            start_gate: false,
            on_fault: None,
            limits: Limits::default(),
            tls: None,
            webhooks: vec![],
            brokers: vec![],
        }
    }
}

words! {
    /// How log lines are written.
    LogFormat {
        /// For people.
        Text = "text",
        /// One JSON object a line.
        Json = "json",
    }
}

words! {
    /// What a fault, such as a missed touch, does to a job. By default a real machine asks and a simulated one fails.
    OnFault {
        /// The job pauses until an operator retries, skips the feature or aborts.
        Ask = "ask",
        /// The job fails, and the queue goes on.
        Fail = "fail",
    }
}

/// How fast simulated devices run.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(try_from = "toml::Value")]
pub enum Speed {
    /// So many times real time.
    Times(f64),
    /// As fast as the computer can.
    Max,
}

impl Speed {
    /// `None` for [`Speed::Max`].
    pub fn factor(self) -> Option<f64> {
        match self {
            Self::Times(factor) => Some(factor),
            Self::Max => None,
        }
    }
}

impl FromStr for Speed {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text.parse::<f64>() {
            Ok(factor) if (1e-3..=1e9).contains(&factor) => Ok(Self::Times(factor)),
            _ if text.eq_ignore_ascii_case("max") => Ok(Self::Max),
            _ => Err("the speed must be `max` or a number from 0.001 up".into()),
        }
    }
}

impl TryFrom<toml::Value> for Speed {
    type Error = String;

    fn try_from(value: toml::Value) -> Result<Self, String> {
        value.as_str().map_or_else(|| value.to_string().parse(), str::parse)
    }
}

/// What one request may ask for, and what the server keeps.
#[derive(Clone, Copy, Debug, Deserialize, Serialize, ToSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Limits {
    /// The largest body, in bytes.
    pub body: usize,
    /// The largest file of a model, in bytes.
    pub model: usize,
    /// The most jobs in the queue.
    pub queue: u32,
    /// The most items on a page.
    pub page: u32,
    /// How many events are kept for `Last-Event-ID`. One that a target has not acknowledged is always kept.
    pub events: u32,
}

impl Default for Limits {
    fn default() -> Self {
        Self { body: 32 << 20, model: 256 << 20, queue: 100_000, page: 1000, events: 100_000 }
    }
}

/// PEM files.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Tls {
    pub certificate: PathBuf,
    pub key: PathBuf,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Webhook {
    /// The database remembers by this name how far the target has got.
    pub name: String,
    pub url: String,
    pub secret: String,
    /// The authority that signed the receiver's certificate, where that is not a public one.
    pub ca: Option<PathBuf>,
    /// The types to deliver; all by default.
    pub events: Option<Vec<String>>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Broker {
    pub name: String,
    pub host: String,
    pub port: Option<u16>,
    /// What every topic begins with; `tandem/` and the cell's name by default.
    pub topic: Option<String>,
    pub username: Option<String>,
    pub password: Option<String>,
    /// The authority that signed the broker's certificate. Naming it turns TLS on.
    pub ca: Option<PathBuf>,
    pub events: Option<Vec<String>>,
}

impl Config {
    /// Reads a config file. The paths in it start from its own folder.
    pub fn read(path: &Path) -> Result<Self, Vec<Diagnostic>> {
        let file = path.display().to_string();
        let (mut config, _): (Self, _) =
            tandem_cell::parse_toml(&file, &read_file(path)?).map_err(|error| vec![*error])?;
        let problems = config.problems();
        if !problems.is_empty() {
            return Err(problems.into_iter().map(|why| Diagnostic::error(Code::Input, why).in_file(&file)).collect());
        }
        config.anchor(path.parent().unwrap_or(Path::new("")));
        Ok(config)
    }

    fn anchor(&mut self, folder: &Path) {
        let tls = self.tls.iter_mut().flat_map(|tls| [&mut tls.certificate, &mut tls.key]);
        let webhooks = self.webhooks.iter_mut().flat_map(|webhook| &mut webhook.ca);
        let brokers = self.brokers.iter_mut().flat_map(|broker| &mut broker.ca);
        for path in self.db.iter_mut().chain(&mut self.cell).chain(tls).chain(webhooks).chain(brokers) {
            *path = folder.join(&path);
        }
    }

    fn problems(&self) -> Vec<String> {
        let mut problems = vec![];
        let mut require = |holds: bool, otherwise: String| problems.extend((!holds).then_some(otherwise));
        let Limits { body, model, queue, page, events } = self.limits;
        require(
            body > 0 && model > 0 && queue > 0 && page > 0 && events > 0,
            "each of the `limits` must be at least 1".into(),
        );
        for Webhook { name, url, secret, .. } in &self.webhooks {
            let is_web = |uri: axum::http::Uri| matches!(uri.scheme_str(), Some("http" | "https"));
            require(
                url.parse().is_ok_and(is_web),
                format!("the `url` of `{name}` must begin with http:// or https://"),
            );
            require(!secret.is_empty(), format!("the `secret` of `{name}` must not be empty"));
        }
        for Broker { name, topic, username, password, .. } in &self.brokers {
            let is_plain = |topic: &str| !topic.is_empty() && !topic.contains(['+', '#', '\0']);
            require(
                topic.as_deref().is_none_or(is_plain),
                format!("the `topic` of `{name}` must be a text without + or #"),
            );
            require(username.is_some() || password.is_none(), format!("`{name}` has a `password` but no `username`"));
        }
        let webhooks = self.webhooks.iter().map(|webhook| (&webhook.name, &webhook.events));
        let targets: Vec<_> =
            webhooks.chain(self.brokers.iter().map(|broker| (&broker.name, &broker.events))).collect();
        for (place, (name, events)) in targets.iter().enumerate() {
            require(targets[..place].iter().all(|(other, _)| other != name), format!("two targets are named `{name}`"));
            for kind in events.iter().flatten() {
                let known = [&tandem_store::EVENT_TYPES[..], &tandem_store::CELL_EVENT_TYPES].concat();
                require(
                    known.contains(&kind.as_str()),
                    format!("the event `{kind}` of `{name}` is none of {}", known.join(", ")),
                );
            }
        }
        problems
    }
}

/// Reads a file that the config or the command line names.
pub(crate) fn read_file(path: &Path) -> Result<Vec<u8>, Vec<Diagnostic>> {
    tandem_dmis::read_file(path).map_err(|cause| vec![tandem_dmis::unreadable(&path.display().to_string(), &cause)])
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Result<Config, Vec<Diagnostic>> {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("tandem.toml"), text).unwrap();
        Config::read(&folder.path().join("tandem.toml"))
    }

    #[test]
    fn paths_start_at_the_file_and_a_speed_is_a_number_or_max() {
        let config = read("db = 'data/cell.db'\nspeed = 2.5").unwrap();
        assert!(config.db.is_some_and(|db| db.is_absolute() && db.ends_with("data/cell.db")));
        assert_eq!((config.speed, read("speed = 'max'").unwrap().speed), (Speed::Times(2.5), Speed::Max));
    }

    #[test]
    fn a_mistake_is_named() {
        let hook = "[[webhook]]\nname = 'mes'\nsecret = 's'\n";
        for (text, line, words) in [
            ("speed = 1\nlisen = 'x'".to_owned(), Some(2), "unknown field `lisen`"),
            ("speed = 0".to_owned(), Some(1), "`max` or a number"),
            (format!("{hook}url = 'localhost'"), None, "http://"),
            (format!("{hook}url = 'http://localhost'\nevents = ['job.done']"), None, "`job.done`"),
            (
                format!("{hook}url = 'http://localhost'\n[[mqtt]]\nname = 'mes'\nhost = 'localhost'"),
                None,
                "two targets",
            ),
        ] {
            let error = read(&text).unwrap_err().remove(0);
            assert!(error.line == line && error.message.contains(words), "{text}: {error}");
        }
    }
}
