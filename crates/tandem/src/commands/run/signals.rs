//! A signal that killed the process would leave a real machine moving, and lose what was measured.

use tandem_cell::JobHandle;
use tandem_record::Control;

/// Aborts the job on Ctrl-C, on SIGTERM, and when its terminal is closed.
pub(super) fn abort_on_signals(job: &JobHandle) {
    let job = job.clone();
    let abort = move || drop(job.control(Control::Abort));
    #[cfg(unix)]
    let _ = on_termination(abort.clone());
    let _ = ctrlc::set_handler(abort);
}

#[cfg(unix)]
fn on_termination(abort: impl Fn() + Clone + Send + 'static) -> std::io::Result<()> {
    use std::io::IsTerminal;

    use tokio::signal::unix::{SignalKind, signal};

    let runtime = tokio::runtime::Builder::new_current_thread().enable_io().build()?;
    // `nohup` takes the terminal away, and wants the job to outlive it.
    let hangup = std::io::stdin().is_terminal().then(SignalKind::hangup);
    for kind in hangup.into_iter().chain([SignalKind::terminate()]) {
        let (mut signals, abort) = (runtime.block_on(async { signal(kind) })?, abort.clone());
        runtime.spawn(async move { signals.recv().await.map(|()| abort()) });
    }
    std::thread::Builder::new().name("signals".into()).spawn(move || runtime.block_on(std::future::pending::<()>()))?;
    Ok(())
}
