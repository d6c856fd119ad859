//! The dashboard's files, which the build puts into the binary.

use axum::http::{Method, Uri, header};
use axum::response::{IntoResponse, Response};
use include_dir::{Dir, include_dir};

use super::problem::{Problem, Reply};

static FILES: Dir = include_dir!("$TANDEM_DASHBOARD");

pub(super) async fn file(method: Method, uri: Uri) -> Reply<Response> {
    let path = match uri.path().trim_start_matches('/') {
        "" => "index.html",
        path => path,
    };
    let Some(file) = FILES.get_file(path).filter(|_| method.is_safe()) else {
        return Err(Problem::not_found(format!("there is no route {}; /api/v1/openapi.json lists them", uri.path())));
    };
    // An asset's name carries the digest of its content.
    let caching = if path.starts_with("assets/") { "public, max-age=31536000, immutable" } else { "no-cache" };
    Ok(([(header::CONTENT_TYPE, media_type(path)), (header::CACHE_CONTROL, caching)], file.contents()).into_response())
}

fn media_type(path: &str) -> &'static str {
    match path.rsplit('.').next() {
        Some("html") => "text/html; charset=utf-8",
        Some("js") => "text/javascript; charset=utf-8",
        Some("css") => "text/css; charset=utf-8",
        Some("svg") => "image/svg+xml",
        Some("png") => "image/png",
        Some("woff") => "font/woff",
        Some("woff2") => "font/woff2",
        _ => "application/octet-stream",
    }
}
