//! The library of programs.

use std::collections::BTreeMap;

use axum::Json;
use axum::body::Bytes;
use axum::http::{HeaderMap, StatusCode, header};
use axum::response::IntoResponse;
use serde::{Deserialize, Serialize};
use tandem_store::{ProgramVersion, SourceFile};
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::routes;

use super::{List, Routes, State};
use crate::http::access::{May, Program};
use crate::http::extract::{Body, Path, Query, short, within};
use crate::http::problem::{Problem, Reply};
use crate::models::ModelFiles;

const MOST_FILES: usize = 1000;

pub(super) fn routes() -> Routes {
    Routes::new()
        .routes(routes!(upload_program, list_programs))
        .routes(routes!(list_versions))
        .routes(routes!(get_version))
        .routes(routes!(get_source))
        .routes(routes!(get_program_file))
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct Naming {
    /// The name that jobs will ask for; it has no slash.
    #[param(example = "hub", min_length = 1, max_length = 256)]
    name: String,
}

/// A program with the files that it needs.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct Bundle {
    /// The text of the main file.
    text: String,
    /// The texts of its includes, modules and data files, by file name.
    #[serde(default)]
    files: BTreeMap<String, String>,
    /// The files of its model: by name, the digest that `POST /models` gave. By default those of the newest version.
    models: Option<BTreeMap<String, String>>,
}

pub(super) fn check_name(field: &str, name: &str) -> Reply<()> {
    if name.trim_matches([' ', '.']).is_empty() || name.contains(|c: char| c.is_control() || c == '/' || c == '\\') {
        return Err(Problem::invalid(
            field,
            format!("{name:?} is no name: it is empty, or has a slash or a control character"),
        ));
    }
    short(field, name)
}

fn files_of(name: &str, headers: &HeaderMap, body: &[u8]) -> Reply<(Vec<SourceFile>, Option<ModelFiles>)> {
    let file = |name: &str, bytes: &[u8]| SourceFile { name: name.to_owned(), bytes: bytes.to_vec() };
    if !headers.get(header::CONTENT_TYPE).is_some_and(|kind| kind.as_bytes().starts_with(b"application/json")) {
        return Ok((vec![file(name, body)], None));
    }
    let bundle: Bundle = Body::parse(body)?;
    within("files", bundle.files.len(), 0..=MOST_FILES)?;
    let mut files = vec![file(name, bundle.text.as_bytes())];
    for (name, text) in &bundle.files {
        check_name("files", name)?;
        if files.iter().any(|other| other.name.eq_ignore_ascii_case(name)) {
            return Err(Problem::invalid("files", format!("the program has two files named {name:?}")));
        }
        files.push(file(name, text.as_bytes()));
    }
    bundle.models.iter().try_for_each(super::models::check_names)?;
    Ok((files, bundle.models))
}

/// Upload a program
///
/// Needs `program`. The body is the file's bytes, or JSON for a program with further files. A file that it names but
/// does not carry is taken from the newest uploaded program of that name, and kept with this version for good.
///
/// The program is checked, and refused with 422 and its `diagnostics` if it has errors. It is then verified against the
/// cell and its model; hazards are reported in `diagnostics` but do not refuse it, since the guard stops a job before any contact.
/// Uploading the newest version's files again gives that version.
#[utoipa::path(post, path = "/programs", tag = "programs", params(Naming),
    request_body(content((String = "application/octet-stream"), (Bundle = "application/json"))),
    responses((status = 201, body = ProgramVersion, description = "The version")))]
async fn upload_program(
    app: State,
    caller: May<Program>,
    Query(Naming { name }): Query<Naming>,
    headers: HeaderMap,
    body: Bytes,
) -> Reply<(StatusCode, Json<ProgramVersion>)> {
    check_name("name", &name)?;
    let (files, model) = files_of(&name, &headers, &body)?;
    let version = app.computing(move |app| app.library.upload(name, files, model, caller.name)).await?;
    Ok((StatusCode::CREATED, Json(version)))
}

/// List the programs
#[utoipa::path(get, path = "/programs", tag = "programs", responses((status = 200, body = List<ProgramVersion>, description = "The newest version of each, by name")))]
async fn list_programs(app: State) -> Reply<Json<List<ProgramVersion>>> {
    app.blocking(|app| Ok(Json(app.store.programs()?.into()))).await
}

/// List a program's versions
#[utoipa::path(get, path = "/programs/{name}/versions", tag = "programs", params(("name" = String, Path)),
    responses((status = 200, body = List<ProgramVersion>, description = "Newest first")))]
async fn list_versions(app: State, Path(name): Path<String>) -> Reply<Json<List<ProgramVersion>>> {
    app.blocking(move |app| Ok(Json(app.store.program_versions(&name)?.into()))).await
}

/// Get a version
#[utoipa::path(get, path = "/programs/{name}/versions/{version}", tag = "programs", params(("name" = String, Path), ("version" = u32, Path)),
    responses((status = 200, body = ProgramVersion, description = "The version")))]
async fn get_version(app: State, Path((name, version)): Path<(String, u32)>) -> Reply<Json<ProgramVersion>> {
    app.blocking(move |app| Ok(Json(app.store.program(&name, Some(version))?))).await
}

/// One file of a program, decoded.
#[derive(Serialize, ToSchema)]
struct SourceText {
    /// The name that diagnostics give it.
    name: String,
    text: String,
}

/// Get the text of a version's files
#[utoipa::path(get, path = "/programs/{name}/versions/{version}/source", tag = "programs", params(("name" = String, Path), ("version" = u32, Path)),
    responses((status = 200, body = List<SourceText>, description = "The main file first")))]
async fn get_source(app: State, Path((name, version)): Path<(String, u32)>) -> Reply<Json<List<SourceText>>> {
    app.blocking(move |app| {
        let files = app.store.program_files(&app.store.program(&name, Some(version))?)?;
        let decoded = |file: SourceFile| SourceText { text: tandem_dmis::decode(file.bytes), name: file.name };
        Ok(Json(Vec::from_iter(files.into_iter().map(decoded)).into()))
    })
    .await
}

/// Download a file of a version
#[utoipa::path(get, path = "/programs/{name}/versions/{version}/files/{file}", tag = "programs",
    params(("name" = String, Path), ("version" = u32, Path), ("file" = String, Path)),
    responses((status = 200, body = String, content_type = "application/octet-stream", description = "The bytes as they were uploaded")))]
async fn get_program_file(
    app: State,
    Path((name, version, file)): Path<(String, u32, String)>,
) -> Reply<impl IntoResponse> {
    app.blocking(move |app| {
        let files = app.store.program(&name, Some(version))?.files;
        let found = files.iter().find(|candidate| candidate.name == file);
        let found = found.ok_or_else(|| Problem::not_found(format!("this version has no file `{file}`")))?;
        Ok(app.store.file_by_digest(&found.sha256)?)
    })
    .await
}
