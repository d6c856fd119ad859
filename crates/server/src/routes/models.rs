//! The part and its fixture, as a version of a program carries them.

use std::collections::BTreeMap;

use axum::Json;
use axum::body::Bytes;
use axum::http::{StatusCode, header};
use axum::response::IntoResponse;
use serde::{Deserialize, Serialize};
use tandem_model::Model;
use tandem_record::{Placing, Xyz};
use tandem_store::{JobId, ProgramVersion};
use tower_http::compression::{CompressionLayer, CompressionLevel};
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::routes;

use super::programs::check_name;
use super::{List, Routes, State};
use crate::app::App;
use crate::http::access::{May, Program};
use crate::http::extract::{Body, Path, Query, within};
use crate::http::problem::{Problem, Reply};
use crate::library::Ready;
use crate::models::ModelFiles;

/// The route whose body may be as large as `limits.model`.
pub(crate) const UPLOAD: &str = "/api/v1/models";

const MOST_FILES: usize = 200;
/// What a tablet without a graphics card still turns smoothly. Each body has its share, and enough to be recognised.
const MOST_DRAWN: usize = 60_000;
const LEAST_DRAWN: usize = 1000;
/// Corners are sent in whole micrometres.
const STEPS_PER_MILLIMETRE: f64 = 1000.0;

pub(super) fn routes() -> Routes {
    Routes::new()
        .routes(routes!(upload_model_file))
        .routes(routes!(get_model, change_model))
        .routes(routes!(get_placings))
        .layer(CompressionLayer::new().quality(CompressionLevel::Fastest))
}

pub(super) fn check_names(files: &ModelFiles) -> Reply<()> {
    within("models", files.len(), 0..=MOST_FILES)?;
    for name in files.keys() {
        check_name("models", name)?;
        if files.keys().any(|other| other != name && other.eq_ignore_ascii_case(name)) {
            return Err(Problem::invalid("models", format!("the model has two files named {name:?}")));
        }
    }
    Ok(())
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct FileName {
    /// Its ending tells the format: `.stl`, `.obj`, `.3mf`, `.step`, `.stp`, or `.toml` for the file that places the others.
    #[param(example = "door.stl", min_length = 1, max_length = 256)]
    name: String,
}

/// A file that a version can carry.
#[derive(Serialize, ToSchema)]
struct StoredModelFile {
    name: String,
    /// What `models` calls it.
    sha256: String,
    /// How many it has; null for a TOML file.
    triangles: Option<usize>,
    /// The box around them, taking a file without a unit to be in millimetres.
    #[schema(value_type = Option<[[f64; 3]; 2]>)]
    bounds: Option<[Xyz; 2]>,
}

/// Upload a file of a model
///
/// Needs `program`. The body is the file's bytes. It is read whole, or refused with 422 and the reason, and is stored
/// once however many versions carry it. It guards nothing until a version names it in `models`.
#[utoipa::path(post, path = "/models", tag = "programs", params(FileName),
    request_body(content = String, content_type = "application/octet-stream"),
    responses((status = 201, body = StoredModelFile, description = "The file")))]
async fn upload_model_file(
    app: State,
    _: May<Program>,
    Query(FileName { name }): Query<FileName>,
    body: Bytes,
) -> Reply<(StatusCode, Json<StoredModelFile>)> {
    check_name("name", &name)?;
    app.computing(move |app| {
        let (sha256, mesh) = app.library.models.add(&name, body.into())?;
        let triangles = mesh.as_ref().map(|mesh| mesh.triangles().len());
        let bounds = mesh.map(|mesh| [mesh.bounds().min.into(), mesh.bounds().max.into()]);
        Ok((StatusCode::CREATED, Json(StoredModelFile { name, sha256, triangles, bounds })))
    })
    .await
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct ModelChange {
    /// By name, the digest that `POST /models` gave each file. Empty for no model.
    models: BTreeMap<String, String>,
}

/// Give a program another model
///
/// Needs `program`. Makes a new version from this one's program and these files, and verifies it like any upload.
#[utoipa::path(post, path = "/programs/{name}/versions/{version}/model", tag = "programs",
    params(("name" = String, Path), ("version" = u32, Path)), request_body = ModelChange,
    responses((status = 201, body = ProgramVersion, description = "The new version")))]
async fn change_model(
    app: State,
    caller: May<Program>,
    Path((name, version)): Path<(String, u32)>,
    Body(ModelChange { models }): Body<ModelChange>,
) -> Reply<(StatusCode, Json<ProgramVersion>)> {
    check_names(&models)?;
    app.computing(move |app| {
        let files = app.store.program_files(&app.store.program(&name, Some(version))?)?;
        Ok((StatusCode::CREATED, Json(app.library.upload(name, files, Some(models), caller.name)?)))
    })
    .await
}

/// A body of a model, light enough to draw.
#[derive(Serialize, ToSchema)]
struct BodySketch {
    name: String,
    /// Where it lies with a perfect part. Null without a cell file, or if its coordinate system is not reached.
    placing: Option<Placing>,
    /// X, Y and Z of each corner, in millimetres in the coordinate system of its file.
    points: Vec<f64>,
    /// Three places in `points` for each triangle.
    triangles: Vec<u32>,
    /// Whether it has fewer triangles than the body that is guarded.
    simplified: bool,
}

fn sketches_of(app: &App, ready: &Ready, model: &Model) -> Reply<Vec<BodySketch>> {
    let mut placings = vec![];
    if let Ok(cell) = app.library.cell_for(ready) {
        let setup = app.library.trial(ready.files.clone())?;
        placings = tandem_cell::nominal_run(&ready.program, &cell, &setup, false).placings;
    }
    let all: usize = model.bodies.iter().map(|body| body.mesh.triangles().len()).sum();
    let sketches = model.bodies.iter().map(|body| {
        let own = body.mesh.triangles().len();
        let most = (own * MOST_DRAWN / all).max(LEAST_DRAWN);
        let sketch = body.mesh.sketch(most);
        let coordinates = sketch.points.iter().flat_map(|point| point.iter());
        BodySketch {
            name: body.name.clone(),
            placing: placings.iter().find(|placing| placing.body == body.name).cloned(),
            points: coordinates.map(|value| (value * STEPS_PER_MILLIMETRE).round() / STEPS_PER_MILLIMETRE).collect(),
            triangles: sketch.triangles.into_flattened(),
            simplified: own > most,
        }
    });
    Ok(sketches.collect())
}

/// Get a version's model for drawing
#[utoipa::path(get, path = "/programs/{name}/versions/{version}/model", tag = "programs",
    params(("name" = String, Path), ("version" = u32, Path)),
    responses((status = 200, body = List<BodySketch>, description = "Its bodies; none if it has no model")))]
async fn get_model(app: State, Path((name, version)): Path<(String, u32)>) -> Reply<impl IntoResponse> {
    let json = app.blocking(move |app| {
        let ready = app.library.existing(&name, version)?;
        if let Some(known) = ready.sketches.get() {
            return Ok(known.clone());
        }
        let sketches = ready.model.as_ref().map_or(Ok(vec![]), |model| sketches_of(app, &ready, model))?;
        let json = serde_json::to_vec(&List::from(sketches)).map_err(|error| Problem::internal(error.to_string()))?;
        Ok(ready.sketches.get_or_init(|| json.into()).clone())
    });
    Ok(([(header::CONTENT_TYPE, "application/json")], json.await?))
}

/// Get where a job has its model's bodies
///
/// A body in a coordinate system of the program follows the job's own alignment, and is missing until that is made.
#[utoipa::path(get, path = "/jobs/{id}/placings", tag = "results", params(("id" = i64, Path)),
    responses((status = 200, body = List<Placing>, description = "The last place of each body")))]
async fn get_placings(app: State, Path(id): Path<JobId>) -> Reply<Json<List<Placing>>> {
    app.blocking(move |app| Ok(Json(app.store.placings(id)?.into()))).await
}
