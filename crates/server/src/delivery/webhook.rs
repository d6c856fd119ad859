//! An event as a signed POST.

use std::path::Path;

use hmac::{Hmac, KeyInit, Mac};
use sha2::Sha256;
use tandem_record::{Code, Diagnostic};
use ureq::Agent;
use ureq::tls::{PemItem, RootCerts, TlsConfig, parse_pem};

use super::{Envelope, TIMEOUT};
use crate::config::{Webhook, read_file};

pub(super) struct Sender {
    agent: Agent,
    url: String,
    secret: String,
}

impl Sender {
    pub(super) fn new(webhook: &Webhook) -> Result<Self, Vec<Diagnostic>> {
        let roots = webhook.ca.as_deref().map_or(Ok(RootCerts::WebPki), authorities)?;
        // Events go where the config file says: not where a redirect points, nor through the environment's proxy.
        let agent = Agent::config_builder()
            .max_redirects(0)
            .proxy(None)
            .http_status_as_error(false)
            .timeout_global(Some(TIMEOUT))
            .user_agent(concat!("tandem/", env!("CARGO_PKG_VERSION")))
            .tls_config(TlsConfig::builder().root_certs(roots).build());
        Ok(Self { agent: agent.build().into(), url: webhook.url.clone(), secret: webhook.secret.clone() })
    }

    pub(super) async fn send(&self, envelope: &Envelope) -> Result<(), String> {
        let (body, now) = (envelope.to_json(), jiff::Timestamp::now().as_second());
        let request = self
            .agent
            .post(&self.url)
            .content_type("application/json")
            .header("Tandem-Event", &envelope.event.kind)
            .header("Tandem-Event-Id", envelope.event.id)
            .header("Tandem-Signature", format!("t={now},v1={}", signature(&self.secret, now, &body)));
        match tokio::task::spawn_blocking(move || request.send(body).map(|answer| answer.status())).await {
            Ok(Ok(status)) if status.is_success() => Ok(()),
            Ok(Ok(status)) => Err(format!("the receiver answered {status}")),
            Ok(Err(cause)) => Err(cause.to_string()),
            Err(cause) => Err(cause.to_string()),
        }
    }
}

/// The time is signed too, so that a receiver can refuse a recording of an old request.
fn signature(secret: &str, time: i64, body: &str) -> String {
    let mac = Hmac::<Sha256>::new_from_slice(secret.as_bytes()).expect("HMAC takes a key of any length");
    hex::encode(mac.chain_update(format!("{time}.")).chain_update(body).finalize().into_bytes())
}

fn authorities(path: &Path) -> Result<RootCerts, Vec<Diagnostic>> {
    let certificate = |item| if let Ok(PemItem::Certificate(certificate)) = item { Some(certificate) } else { None };
    let certificates: Vec<_> = parse_pem(&read_file(path)?).filter_map(certificate).collect();
    if certificates.is_empty() {
        return Err(vec![
            Diagnostic::error(Code::Input, "this holds no PEM certificate").in_file(path.display().to_string()),
        ]);
    }
    Ok(RootCerts::new_with_certs(&certificates))
}
