//! Reading a request strictly: an unknown field is an error, and every error names its field.

use std::fmt::Display;
use std::ops::RangeInclusive;

use axum::body::Bytes;
use axum::extract::{FromRequest, FromRequestParts, Request};
use axum::http::StatusCode;
use axum::http::request::Parts;
use serde::de::DeserializeOwned;
use tandem_store::JobFilter;
use utoipa::IntoParams;

use super::problem::{Problem, Reply};

/// A JSON object. No body, or `null`, counts as an empty one.
pub(crate) struct Body<T>(pub T);

impl<T: DeserializeOwned> Body<T> {
    pub(crate) fn parse(bytes: &[u8]) -> Reply<T> {
        let malformed =
            |why: &dyn Display| Problem::new(StatusCode::BAD_REQUEST, format!("the body is not JSON: {why}"));
        let text = match bytes.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(bytes).trim_ascii() {
            [] | b"null" => b"{}",
            text => text,
        };
        serde_json::from_slice::<serde::de::IgnoredAny>(text).map_err(|error| malformed(&error))?;
        if !text.starts_with(b"{") {
            return Err(Problem::invalid("body", "must be a JSON object"));
        }
        serde_path_to_error::deserialize(&mut serde_json::Deserializer::from_slice(text)).map_err(field_problem)
    }
}

impl<T: DeserializeOwned, S: Send + Sync> FromRequest<S> for Body<T> {
    type Rejection = Problem;

    async fn from_request(request: Request, state: &S) -> Reply<Self> {
        let bytes = Bytes::from_request(request, state).await.map_err(|e| Problem::new(e.status(), e.body_text()))?;
        Self::parse(&bytes).map(Self)
    }
}

/// The parameters in a route's path. A value of the wrong form names nothing that exists.
pub(crate) struct Path<T>(pub T);

impl<T: DeserializeOwned + Send, S: Send + Sync> FromRequestParts<S> for Path<T> {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> Reply<Self> {
        match axum::extract::Path::from_request_parts(parts, state).await {
            Ok(path) => Ok(Self(path.0)),
            Err(_) => Err(Problem::not_found(format!("there is nothing at {}", parts.uri.path()))),
        }
    }
}

/// The query string.
pub(crate) struct Query<T>(pub T);

impl<T: DeserializeOwned, S: Sync> FromRequestParts<S> for Query<T> {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Reply<Self> {
        parse_query(parts.uri.query().unwrap_or_default()).map(Self)
    }
}

/// A query string that holds a filter on jobs besides the route's own parameters.
pub(crate) struct Filtered<T>(pub JobFilter, pub T);

impl<T: DeserializeOwned + IntoParams, S: Sync> FromRequestParts<S> for Filtered<T> {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Reply<Self> {
        // serde cannot both flatten a struct and refuse unknown fields, so the pairs are dealt out by name.
        let own = T::into_params(|| None);
        let is_own = |pair: &&str| own.iter().any(|parameter| pair.split('=').next() == Some(&parameter.name));
        let (own, filter): (Vec<_>, Vec<_>) = parts.uri.query().unwrap_or_default().split('&').partition(is_own);
        Ok(Self(parse_query(&filter.join("&"))?, parse_query(&own.join("&"))?))
    }
}

fn parse_query<T: DeserializeOwned>(query: &str) -> Reply<T> {
    let pairs = serde_urlencoded::Deserializer::new(form_urlencoded::parse(query.as_bytes()));
    serde_path_to_error::deserialize(pairs).map_err(field_problem)
}

fn field_problem<E: Display>(error: serde_path_to_error::Error<E>) -> Problem {
    let (path, message) = (error.path().to_string(), error.inner().to_string());
    let why = &tandem_record::plain_words(message.rsplit_once(" at line ").map_or(&*message, |(why, _)| why));
    // For a missing or repeated field the path ends at its parent, and only the message has its name.
    let named =
        ["missing field `", "duplicate field `"].iter().find_map(|start| why.strip_prefix(start)?.split('`').next());
    match (path.as_str(), named) {
        (".", Some(name)) => Problem::invalid(name, why),
        (_, Some(name)) => Problem::invalid(format!("{path}.{name}"), why),
        (_, None) => Problem::invalid(&path, why),
    }
}

/// Refuses a number outside its range, rather than bending it to fit.
pub(crate) fn within<T: PartialOrd + Display>(field: &str, value: T, range: RangeInclusive<T>) -> Reply<T> {
    if range.contains(&value) {
        return Ok(value);
    }
    Err(Problem::invalid(field, format!("must be from {} to {}", range.start(), range.end())))
}

/// The longest name, serial number, key or the like, in characters.
pub(crate) const LONGEST_TEXT: usize = 256;

/// Refuses a text that is too long for a name.
pub(crate) fn short(field: &str, text: &str) -> Reply<()> {
    if text.chars().count() > LONGEST_TEXT {
        return Err(Problem::invalid(field, format!("must be at most {LONGEST_TEXT} characters long")));
    }
    Ok(())
}
