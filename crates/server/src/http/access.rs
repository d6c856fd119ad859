//! Who may do what. A server with tokens trusts only those; one without trusts only its own computer.

use std::marker::PhantomData;
use std::net::IpAddr;
use std::sync::Arc;

use axum::extract::{FromRequestParts, Request, State};
use axum::http::request::Parts;
use axum::http::uri::Authority;
use axum::http::{HeaderMap, StatusCode, header};
use axum::middleware::Next;
use axum::response::Response;
use tandem_record::words;
use tandem_store::Role;

use super::problem::{Problem, Reply};
use crate::app::App;

words! {
    /// Something that only some roles may do. Every role may read.
    Permission {
        /// Submit, release, re-evaluate, pause and abort jobs, set inputs and reset counters.
        Submit = "submit",
        /// Set the cell in motion or change how it moves: resume, step, retry, skip, answer, override, acknowledge.
        Operate = "operate",
        /// Upload and balance programs, and set their disposition rules.
        Program = "program",
        /// Read the audit log and the list of tokens.
        Audit = "audit",
    }
}

/// Who is making a request.
#[derive(Clone, Debug)]
pub(crate) struct Caller {
    pub name: String,
    pub role: Role,
    /// None on a server without tokens.
    secret: Option<String>,
}

impl Caller {
    pub(crate) fn permissions(&self) -> &'static [Permission] {
        use Permission::{Audit, Operate, Program, Submit};
        match self.role {
            Role::Viewer => &[],
            Role::Mes => &[Submit],
            Role::Operator => &[Submit, Operate],
            Role::Admin => &[Submit, Operate, Program, Audit],
        }
    }

    pub(crate) fn has_token(&self) -> bool {
        self.secret.is_some()
    }

    /// Whether the caller would still be let in, for a request that lasts.
    pub(crate) fn is_still_admitted(&self, app: &App) -> bool {
        identify(app, self.secret.as_deref()).is_ok()
    }
}

impl<S: Sync> FromRequestParts<S> for Caller {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Reply<Self> {
        parts.extensions.get().cloned().ok_or_else(|| Problem::internal("this route is not behind authentication"))
    }
}

/// A caller who has the permission `P`. As a handler's argument it refuses any other before the request is even read.
pub(crate) struct May<P> {
    pub name: String,
    permission: PhantomData<P>,
}

/// A [`Permission`] as a type.
pub(crate) trait Needed {
    const PERMISSION: Permission;
}

macro_rules! as_types {
    ($($permission:ident),+) => {$(
        pub(crate) struct $permission;

        impl Needed for $permission {
            const PERMISSION: Permission = Permission::$permission;
        }
    )+};
}
as_types!(Submit, Operate, Program, Audit);

impl<P: Needed, S: Sync> FromRequestParts<S> for May<P> {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> Reply<Self> {
        let caller = Caller::from_request_parts(parts, state).await?;
        if !caller.permissions().contains(&P::PERMISSION) {
            let detail =
                format!("the role `{}` lacks the permission `{}`; use another token", caller.role, P::PERMISSION);
            return Err(Problem::new(StatusCode::FORBIDDEN, detail));
        }
        Ok(Self { name: caller.name, permission: PhantomData })
    }
}

/// Reads the database each time, so that `tandem token` takes effect at once. It is one probe of a tiny table, which
/// no writer can block, and so cheaper than the way to a blocking thread.
fn identify(app: &App, secret: Option<&str>) -> Reply<Caller> {
    if let Some(secret) = secret
        && let Some(token) = app.store.token(secret)?
    {
        return Ok(Caller { name: token.name, role: token.role, secret: Some(secret.to_owned()) });
    }
    if !app.has_tokens()? {
        return Ok(Caller { name: "local".into(), role: Role::Admin, secret: None });
    }
    let detail = match secret {
        Some(_) => "this token is unknown or revoked",
        None => "this server needs a token; send it as `Authorization: Bearer TOKEN`",
    };
    Err(Problem::new(StatusCode::UNAUTHORIZED, detail))
}

fn bearer(headers: &HeaderMap) -> Option<&str> {
    let (scheme, secret) = headers.get(header::AUTHORIZATION)?.to_str().ok()?.split_once(' ')?;
    scheme.eq_ignore_ascii_case("bearer").then(|| secret.trim())
}

pub(super) async fn authenticate(State(app): State<Arc<App>>, mut request: Request, next: Next) -> Reply<Response> {
    let caller = identify(&app, bearer(request.headers()))?;
    request.extensions_mut().insert(caller);
    Ok(next.run(request).await)
}

/// Without tokens, a page of another site could drive the cell through the operator's browser: directly, which shows
/// in `Origin`, or by pointing its own name at this computer, which shows in `Host`.
pub(super) async fn refuse_foreign_sites(State(app): State<Arc<App>>, request: Request, next: Next) -> Reply<Response> {
    let headers = request.headers();
    let text = move |name| headers.get(name).map(|value| value.to_str().unwrap_or_default());
    let host = request.uri().authority().map(Authority::as_str).or_else(|| text(header::HOST)).unwrap_or_default();
    if let Some(header) = foreign_header(host, text(header::ORIGIN))
        && !app.has_tokens()?
    {
        let detail =
            format!("a server without tokens refuses a foreign {header}; create one with `tandem token create`");
        return Err(Problem::new(StatusCode::FORBIDDEN, detail));
    }
    Ok(next.run(request).await)
}

fn foreign_header(host: &str, origin: Option<&str>) -> Option<&'static str> {
    let is_local = host.parse::<Authority>().is_ok_and(|authority| {
        let name = authority.host().trim_matches(['[', ']']);
        name.eq_ignore_ascii_case("localhost") || name.parse().is_ok_and(|address: IpAddr| address.is_loopback())
    });
    let is_own = |origin: &str| origin.split_once("://").is_some_and(|(_, site)| site.eq_ignore_ascii_case(host));
    match (is_local, origin.is_none_or(is_own)) {
        (false, _) => Some("Host"),
        (true, false) => Some("Origin"),
        (true, true) => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_this_computer_and_the_server_s_own_pages_are_at_home() {
        for (host, origin, foreign) in [
            ("127.0.0.1:8080", None, None),
            ("[::1]:8080", Some("http://[::1]:8080"), None),
            ("LocalHost", Some("https://localhost"), None),
            ("localhost:8080", Some("http://localhost:3000"), Some("Origin")),
            ("localhost:8080", Some("null"), Some("Origin")),
            ("localhost.plant.example", None, Some("Host")),
            ("127.0.0.1.plant.example", Some("http://127.0.0.1.plant.example"), Some("Host")),
            ("", None, Some("Host")),
        ] {
            assert_eq!(foreign_header(host, origin), foreign, "{host} {origin:?}");
        }
    }
}
