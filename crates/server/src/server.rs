//! Starting and stopping.

use std::net::{SocketAddr, TcpListener, ToSocketAddrs};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use axum_server::Handle;
use axum_server::accept::NoDelayAcceptor;
use axum_server::tls_rustls::{RustlsAcceptor, RustlsConfig};
use futures_util::future::BoxFuture;
use tandem_record::{Code, Diagnostic};
use tandem_store::{ServerLock, Store};
use tempfile::TempDir;
use tokio::runtime::Runtime;

use crate::app::{App, STACK};
use crate::config::{Config, Tls, read_file};
use crate::delivery::{self, Target};
use crate::served_cell::ServedCell;
use crate::{demo, http};

/// How long requests under way may take once the server is stopping.
const GRACE: Duration = Duration::from_secs(3);

type Faults = Vec<Diagnostic>;

fn fault(message: String) -> Faults {
    vec![Diagnostic::error(Code::Io, message)]
}

fn store_fault(error: tandem_store::Error) -> Faults {
    vec![error.into()]
}

/// A server that has its database and its port, and has not yet started a job.
pub struct Server {
    runtime: Runtime,
    app: Arc<App>,
    listener: TcpListener,
    address: SocketAddr,
    tls: Option<RustlsConfig>,
    targets: Vec<Target>,
    told_to_stop: BoxFuture<'static, ()>,
    /// Released after the database has closed.
    _held: (ServerLock, Option<TempDir>),
}

impl Server {
    /// Does all that can refuse to serve. A job that a crash cut off is `interrupted` from here on.
    pub fn bind(config: Config) -> Result<Self, Vec<Diagnostic>> {
        #[allow(deprecated, reason = "ring has no post-quantum key exchange, but builds with a C compiler alone")]
        rustls::crypto::ring::default_provider().install_default().ok();
        let runtime = tokio::runtime::Builder::new_multi_thread().thread_stack_size(STACK).enable_all().build();
        let runtime = runtime.map_err(|cause| fault(format!("cannot start threads: {cause}")))?;
        let told_to_stop = runtime.block_on(async { stop_signal() });
        let told_to_stop = told_to_stop.map_err(|cause| fault(format!("cannot listen for signals: {cause}")))?;
        let cell = match &config.cell {
            _ if config.demo => demo::cell()?,
            Some(path) => ServedCell::read(path)?,
            None => ServedCell::default(),
        };
        let tls = config.tls.as_ref().map(|tls| runtime.block_on(certificate(tls))).transpose()?;
        let (path, scratch) = database(&config)?;
        let lock = ServerLock::take(&path).map_err(store_fault)?;
        let store = Store::open(&path).map_err(store_fault)?;
        let (listener, address) = listen(&config.listen, store.has_tokens().map_err(store_fault)?)?;
        if tls.is_none() && !address.ip().is_loopback() {
            tracing::warn!("tokens cross the network in the clear; name a certificate under [tls] in the config file");
        }
        // Before any event is published, so that a new target hears of an interrupted job.
        let targets = delivery::targets(&config, &cell, &store)?;
        for job in store.recover().map_err(store_fault)? {
            tracing::warn!(job = job.id, state = %job.state, "this job was cut off");
        }
        let app = Arc::new(App::new(config, store, cell).map_err(store_fault)?);
        Ok(Self { runtime, app, listener, address, tls, targets, told_to_stop, _held: (lock, scratch) })
    }

    /// Where it listens, such as `http://127.0.0.1:8080`.
    pub fn url(&self) -> String {
        format!("{}://{}", if self.tls.is_some() { "https" } else { "http" }, self.address)
    }

    /// Serves until SIGTERM or Ctrl-C. It then lets the running job come to a pause, and leaves it `interrupted`.
    pub fn run(self) -> Result<(), Vec<Diagnostic>> {
        let Self { runtime, app, listener, tls, targets, told_to_stop, _held, .. } = self;
        let served = std::thread::scope(|scope| {
            app.station.open();
            if app.config.demo {
                scope.spawn(|| demo::run(&app));
            }
            let handle = Handle::new();
            let mut serving = runtime.spawn(serve(Arc::clone(&app), listener, tls, handle.clone()));
            runtime.spawn(delivery::run(Arc::clone(&app), targets));
            let failed = runtime.block_on(async {
                tokio::select! {
                    () = told_to_stop => None,
                    ended = &mut serving => Some(ended),
                }
            });
            tracing::info!("stopping");
            app.station.close();
            app.stop();
            handle.graceful_shutdown(Some(GRACE));
            failed.unwrap_or_else(|| runtime.block_on(serving))?
        });
        runtime.shutdown_timeout(GRACE);
        drop(app);
        served.map_err(|cause| fault(format!("cannot serve: {cause}")))
    }
}

async fn serve(
    app: Arc<App>,
    listener: TcpListener,
    tls: Option<RustlsConfig>,
    handle: Handle<SocketAddr>,
) -> std::io::Result<()> {
    let site = http::router(app).into_make_service();
    let server = axum_server::from_tcp(listener)?.handle(handle);
    match tls {
        Some(tls) => server.acceptor(RustlsAcceptor::new(tls).acceptor(NoDelayAcceptor::new())).serve(site).await,
        None => server.acceptor(NoDelayAcceptor::new()).serve(site).await,
    }
}

/// Takes over the signals now, so that one that comes before the server runs is not lost.
#[cfg(unix)]
fn stop_signal() -> std::io::Result<BoxFuture<'static, ()>> {
    use tokio::signal::unix::{SignalKind, signal};
    let (mut terminate, mut interrupt) = (signal(SignalKind::terminate())?, signal(SignalKind::interrupt())?);
    // Caught, this signal makes a write past the limit on file sizes fail like one to a full disk, rather than kill.
    const SIGXFSZ: i32 = 25;
    drop(signal(SignalKind::from_raw(SIGXFSZ))?);
    Ok(Box::pin(async move {
        tokio::select! {
            _ = terminate.recv() => {}
            _ = interrupt.recv() => {}
        }
    }))
}

#[cfg(not(unix))]
fn stop_signal() -> std::io::Result<BoxFuture<'static, ()>> {
    Ok(Box::pin(async { drop(tokio::signal::ctrl_c().await) }))
}

fn database(config: &Config) -> Result<(PathBuf, Option<TempDir>), Faults> {
    match &config.db {
        Some(path) => Ok((path.clone(), None)),
        None if config.demo => {
            let scratch = TempDir::with_prefix("tandem-demo-")
                .map_err(|cause| fault(format!("cannot make a folder: {cause}")))?;
            Ok((scratch.path().join("demo.db"), Some(scratch)))
        }
        None => Ok(("tandem.db".into(), None)),
    }
}

fn listen(address: &str, has_tokens: bool) -> Result<(TcpListener, SocketAddr), Faults> {
    let cannot = |cause| {
        let error = Diagnostic::error(Code::Io, format!("cannot listen on {address}: {cause}"));
        vec![error.with_help("name a free address and port, such as `--listen 127.0.0.1:8081`")]
    };
    let candidates: Vec<SocketAddr> = address.to_socket_addrs().map_err(cannot)?.collect();
    if !has_tokens && candidates.iter().any(|candidate| !candidate.ip().is_loopback()) {
        let message =
            format!("without a token the server listens only on loopback, and {address} is open to the network");
        return Err(vec![Diagnostic::error(Code::Denied, message).with_help("make one with `tandem token create`")]);
    }
    let listener = TcpListener::bind(&*candidates).map_err(cannot)?;
    listener.set_nonblocking(true).map_err(cannot)?;
    let bound = listener.local_addr().map_err(cannot)?;
    Ok((listener, bound))
}

async fn certificate(tls: &Tls) -> Result<RustlsConfig, Faults> {
    RustlsConfig::from_pem(read_file(&tls.certificate)?, read_file(&tls.key)?).await.map_err(|cause| {
        fault(format!("cannot use {} with the key {}: {cause}", tls.certificate.display(), tls.key.display()))
    })
}
