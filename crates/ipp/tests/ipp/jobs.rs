//! The cell's scheduler on the driver and the server, in real time.

use std::sync::Arc;
use std::time::{Duration, Instant};

use tandem_cell::JobSpec;
use tandem_ipp::ServerOptions;
use tandem_record::{Control, Event, JobState};

use crate::client::{Client, PATIENCE, cell, serve};

#[test]
fn a_pause_stops_a_move_where_the_live_view_shows_it_and_the_job_goes_on_from_there() {
    let server = serve(&cell(""), ServerOptions { speed: Some(1.0), ..ServerOptions::default() });
    let driver = format!("driver = 'ipp://{}'\nipp.timeout = 60", server.ports()[0].address);
    let program = tandem_dmis::load_text("DMISMN/'t',05.2\nGOTO/200,0,0\nGOTO/200,10,0\nENDFIL\n").program.unwrap();
    // At a hundredth of its speed the first move would take over three minutes.
    let spec = JobSpec {
        cell: Some(Arc::new(cell(&format!("[[carriage]]\nname = 'CMM'\nspeed = 100\n{driver}")))),
        connect: Some(Box::new(tandem_ipp::connect)),
        attended: true,
        feed_override: 0.01,
        ..JobSpec::new(Arc::new(program))
    };
    let (sender, events) = crossbeam_channel::unbounded();
    let job = tandem_cell::start(spec, move |event| sender.send(event).map_err(|cause| cause.to_string()));
    let x = || job.state().carriages.first().map_or(0.0, |carriage| carriage.position[0]);
    let deadline = Instant::now() + PATIENCE;
    while x() == 0.0 {
        assert!(Instant::now() < deadline, "no position was reported");
        std::thread::sleep(Duration::from_millis(10));
    }
    job.control(Control::Pause).unwrap();
    while !matches!(events.recv_timeout(PATIENCE).unwrap(), Event::State { state: JobState::Paused, .. }) {}
    assert!(x() > 0.0 && x() < 200.0, "{}", x());
    job.control(Control::FeedOverride(1.0)).unwrap();
    job.control(Control::Resume).unwrap();
    assert_eq!(job.wait(), JobState::Completed);
    assert_eq!(Client::in_session(&server).ask("Get(X(), Y())"), "# X(200), Y(10)");
}
