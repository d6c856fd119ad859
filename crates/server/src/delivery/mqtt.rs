//! An event as an MQTT message with QoS 1. It counts as delivered only when the broker has acknowledged it.

use rumqttc::{AsyncClient, Event, EventLoop, MqttOptions, Packet, QoS, Transport};
use tandem_record::Diagnostic;
use tokio::sync::mpsc;
use tokio::task::JoinHandle;

use super::{Envelope, TIMEOUT};
use crate::config::{Broker, read_file};

/// The most that the protocol allows, so that no event is too large to send.
const LARGEST_PACKET: usize = 268_435_455;

pub(super) struct Publisher {
    options: MqttOptions,
    prefix: String,
    session: Option<Session>,
}

/// One connection. The outbox is the only queue: after any failure the session is dropped with all that it holds.
struct Session {
    client: AsyncClient,
    acknowledgements: mpsc::Receiver<Result<(), String>>,
    task: JoinHandle<()>,
}

impl Publisher {
    pub(super) fn new(broker: &Broker, cell: Option<&str>) -> Result<Self, Vec<Diagnostic>> {
        let port = broker.port.unwrap_or(if broker.ca.is_some() { 8883 } else { 1883 });
        // A broker throws out the earlier of two clients with one id, and two cells may have one name.
        let mut options = MqttOptions::new(format!("tandem{:016x}", rand::random::<u64>()), &broker.host, port);
        options.set_max_packet_size(1024, LARGEST_PACKET);
        if let Some(username) = &broker.username {
            options.set_credentials(username, broker.password.clone().unwrap_or_default());
        }
        if let Some(ca) = &broker.ca {
            options.set_transport(Transport::tls(read_file(ca)?, None, None));
        }
        let level = cell.unwrap_or("cell").replace(|c: char| c.is_control() || "/+#".contains(c), "_");
        Ok(Self { options, prefix: broker.topic.clone().unwrap_or_else(|| format!("tandem/{level}")), session: None })
    }

    pub(super) async fn send(&mut self, envelope: &Envelope) -> Result<(), String> {
        let open = self.session.take().filter(|session| !session.task.is_finished());
        let mut session = open.unwrap_or_else(|| Session::open(self.options.clone()));
        let topic = format!("{}/{}", self.prefix.trim_end_matches('/'), envelope.event.kind.replace('.', "/"));
        // If the connection has failed already, the acknowledgement's place holds the reason.
        session.client.publish(topic, QoS::AtLeastOnce, false, envelope.to_json()).await.ok();
        let answer = tokio::time::timeout(TIMEOUT, session.acknowledgements.recv()).await;
        answer.ok().flatten().unwrap_or_else(|| Err("the broker did not acknowledge".into()))?;
        self.session = Some(session);
        Ok(())
    }
}

impl Session {
    fn open(options: MqttOptions) -> Self {
        let (client, connection) = AsyncClient::new(options, 1);
        let (sender, acknowledgements) = mpsc::channel(1);
        Self { client, acknowledgements, task: tokio::spawn(converse(connection, sender)) }
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        self.task.abort();
    }
}

async fn converse(mut connection: EventLoop, acknowledgements: mpsc::Sender<Result<(), String>>) {
    loop {
        let outcome = match connection.poll().await {
            Ok(Event::Incoming(Packet::PubAck(_))) => Ok(()),
            Ok(_) => continue,
            Err(cause) => Err(cause.to_string()),
        };
        let failed = outcome.is_err();
        if acknowledgements.send(outcome).await.is_err() || failed {
            return;
        }
    }
}
