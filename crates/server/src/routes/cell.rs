//! The cell as a whole: what it is doing, and the controls that outlast a job.

use axum::Json;
use axum::http::StatusCode;
use serde::{Deserialize, Serialize};
use tandem_cell::{CellConfig, Clearance, MoveCheck, Survey, SurveyError};
use tandem_record::{CarriageBody, CellState, JobState};
use tandem_station::{DeviceStatus, Hold};
use tandem_store::{Job, JobWithStandard};
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::routes;

use super::jobs::JobStatus;
use super::{Routes, State};
use crate::app::App;
use crate::http::access::{May, Operate, Submit};
use crate::http::extract::{Body, Path, Query, short, within};
use crate::http::problem::{Problem, Reply};

/// How many of the queued jobs the cell's status shows.
const QUEUE_SHOWN: u32 = 20;

pub(super) fn routes() -> Routes {
    Routes::new()
        .routes(routes!(get_cell))
        .routes(routes!(hold_queue))
        .routes(routes!(release_queue))
        .routes(routes!(part_loaded))
        .routes(routes!(set_feed_override))
        .routes(routes!(set_input))
        .routes(routes!(acknowledge_alarms))
        .routes(routes!(check_move))
        .routes(routes!(get_clearance))
}

/// The cell at this moment.
#[derive(Serialize, ToSchema)]
struct CellStatus {
    /// The name in its cell file; null without one.
    name: Option<String>,
    /// True where no real machine takes part.
    simulated: bool,
    /// How many times real time the simulator runs at; null for as fast as it can.
    speed: Option<f64>,
    /// Its devices and zones, with the keys of the cell file; null without one.
    #[schema(value_type = Option<Object>)]
    layout: Option<CellConfig>,
    /// While the cell is idle, this is how the last job left it, and what the controllers have said since.
    /// An alarm stays until it is acknowledged.
    #[serde(flatten)]
    state: CellState,
    /// What each carriage is made of, as the guard checks it; empty without a cell file.
    bodies: Vec<CarriageBody>,
    /// Why no job starts until an operator releases the cell; null while it is not held.
    hold: Option<Hold>,
    /// Whether each carriage and table could run a job.
    devices: Vec<DeviceStatus>,
    /// The inputs that are raised.
    inputs: Vec<String>,
    /// The job on the cell, or the interrupted one that holds the queue.
    job: Option<JobStatus>,
    /// The last things that this job has told the operator.
    messages: Vec<String>,
    /// How many jobs are queued.
    queued: u32,
    /// The first 20 of them, in the order in which they will run; those at the start gate come last.
    #[schema(value_type = Vec<Job>)]
    queue: Vec<JobWithStandard>,
}

/// Get the cell's devices, positions, zones, alarms, job and queue
#[utoipa::path(get, path = "/cell", tag = "cell", responses((status = 200, body = CellStatus, description = "The cell")))]
async fn get_cell(app: State) -> Reply<Json<CellStatus>> {
    app.blocking(|app| {
        let live = app.station.live()?;
        let job = match live.job {
            Some(id) => Some(app.store.job(id)?),
            None => app.store.interrupted()?,
        };
        let queued = app.store.job_counts()?.into_iter().find(|(state, _)| *state == JobState::Queued);
        let job = job.map(|job| app.store.with_standard(job)).transpose()?;
        Ok(Json(CellStatus {
            name: app.cell.name().map(str::to_owned),
            simulated: app.cell.is_simulated(),
            speed: app.config.speed.factor(),
            layout: app.cell.layout(),
            job: job.map(|job| JobStatus::on(&live, job)),
            bodies: app.cell.described().map_or(vec![], |cell| survey_of(cell, &live).bodies()),
            state: live.state,
            hold: live.hold,
            devices: live.devices,
            inputs: live.inputs,
            messages: live.messages,
            queued: queued.map_or(0, |(_, count)| count),
            queue: app.store.with_standards(app.store.queue(QUEUE_SHOWN)?)?,
        }))
    })
    .await
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct HoldRequest {
    /// What the operator is to read before releasing the cell.
    #[schema(min_length = 1, max_length = 256)]
    reason: String,
}

/// Hold the queue
///
/// Needs `submit`. No job starts or is resumed from `interrupted` until the cell is released, also after a restart. A job
/// that is on the cell goes on; pause it to stop it.
#[utoipa::path(post, path = "/cell/hold", tag = "cell", request_body = HoldRequest, responses((status = 204, description = "It is held")))]
async fn hold_queue(
    app: State,
    caller: May<Submit>,
    Body(HoldRequest { reason }): Body<HoldRequest>,
) -> Reply<StatusCode> {
    short("reason", &reason)?;
    if reason.trim().is_empty() {
        return Err(Problem::invalid("reason", "must say why the cell is held"));
    }
    app.blocking(|app| Ok(app.station.hold(reason, caller.name)?)).await?;
    Ok(StatusCode::NO_CONTENT)
}

/// Release the queue
///
/// Needs `operate`. Says that the cell is fit to start by itself: the next job drives off from where the carriages stand.
#[utoipa::path(post, path = "/cell/release", tag = "cell", responses((status = 204, description = "It is not held")))]
async fn release_queue(app: State, caller: May<Operate>) -> Reply<StatusCode> {
    app.blocking(|app| Ok(app.station.release(caller.name)?)).await?;
    Ok(StatusCode::NO_CONTENT)
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct LoadedPart {
    /// The part's serial number, where the fixture reads one.
    serial: Option<String>,
}

/// Say that a part is loaded
///
/// Needs `submit`. Lets the first job through the start gate, or the first with this serial number.
#[utoipa::path(post, path = "/cell/part-loaded", tag = "cell", request_body = Option<LoadedPart>, responses((status = 200, body = Job, description = "The job that may now run")))]
async fn part_loaded(app: State, _: May<Submit>, Body(part): Body<LoadedPart>) -> Reply<Json<JobWithStandard>> {
    app.blocking(|app| {
        let job =
            app.store.release_first(part.serial)?.ok_or_else(|| Problem::conflict("no job waits for this part"))?;
        app.station.wake();
        Ok(Json(app.store.with_standard(job)?))
    })
    .await
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct FeedOverride {
    /// The factor on every speed; 1 is as programmed.
    #[schema(minimum = 0.01, maximum = 2)]
    value: f64,
}

/// Set the feed override
///
/// Needs `operate`. It holds for later jobs too, and across restarts.
#[utoipa::path(post, path = "/cell/feed-override", tag = "cell", request_body = FeedOverride, responses((status = 204, description = "It is set")))]
async fn set_feed_override(app: State, _: May<Operate>, Body(feed): Body<FeedOverride>) -> Reply<StatusCode> {
    let factor = within("value", feed.value, 0.01..=2.0)?;
    app.blocking(move |app| Ok(app.station.set_feed_override(factor)?)).await?;
    Ok(StatusCode::NO_CONTENT)
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct InputLevel {
    /// True to raise the input, false to lower it.
    raised: bool,
}

/// Raise or lower a cell input
///
/// Needs `submit`. An input, such as a light curtain or a hold from the MES, runs the program's interrupt routine or
/// raises the alarm that the cell file gives it. While one is raised, no new job starts.
#[utoipa::path(post, path = "/cell/inputs/{name}", tag = "cell", params(("name" = String, Path)), request_body = InputLevel,
    responses((status = 204, description = "It is set")))]
async fn set_input(
    app: State,
    _: May<Submit>,
    Path(name): Path<String>,
    Body(level): Body<InputLevel>,
) -> Reply<StatusCode> {
    short("name", &name)?;
    app.blocking(move |app| Ok(app.station.set_input(&name, level.raised)?)).await?;
    Ok(StatusCode::NO_CONTENT)
}

/// Acknowledge the alarms
///
/// Needs `operate`. Clears them from the cell's status; it resumes nothing.
#[utoipa::path(post, path = "/cell/acknowledge", tag = "cell", responses((status = 204, description = "They are cleared")))]
async fn acknowledge_alarms(app: State, _: May<Operate>) -> Reply<StatusCode> {
    app.blocking(|app| Ok(app.station.acknowledge()?)).await?;
    Ok(StatusCode::NO_CONTENT)
}

fn survey(app: &App) -> Reply<Survey> {
    Ok(survey_of(app.cell.described()?, &app.station.live()?))
}

fn survey_of(cell: &CellConfig, live: &tandem_station::Live) -> Survey {
    Survey::new(cell, Some(&live.state)).with_bodies(&live.bodies)
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct ProposedMove {
    /// The carriage's name.
    carriage: String,
    /// The target of its tip, in machine coordinates.
    x: f64,
    y: f64,
    z: f64,
}

/// Ask whether a move could run (CALCPOSI)
///
/// For a straight move from where the carriage is now: whether it can run, what blocks it and how far it can go.
/// Nothing moves.
#[utoipa::path(get, path = "/cell/check-move", tag = "cell", params(ProposedMove), responses((status = 200, body = MoveCheck, description = "The answer")))]
async fn check_move(
    app: State,
    Query(ProposedMove { carriage, x, y, z }): Query<ProposedMove>,
) -> Reply<Json<MoveCheck>> {
    let field = |error: &SurveyError| if *error == SurveyError::NoPlace { "x, y, z" } else { "carriage" };
    let answer = app.blocking(move |app| Ok(survey(app)?.check_move(&carriage, [x, y, z]))).await?;
    answer.map(Json).map_err(|error| Problem::invalid(field(&error), error))
}

/// Get the least clearance (PROTD)
#[utoipa::path(get, path = "/cell/clearance", tag = "cell",
    responses((status = 200, body = Option<Clearance>, description = "The nearest two bodies; null where there is only one")))]
async fn get_clearance(app: State) -> Reply<Json<Option<Clearance>>> {
    app.blocking(|app| Ok(Json(survey(app)?.clearance()))).await
}
