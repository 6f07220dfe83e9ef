//! Answers each HTTP request of the panel. After the access check, a path under `/api` becomes a
//! call of [`Api`], and any other names a file of the page, which is compiled into the program.

use std::convert::Infallible;
use std::net::IpAddr;
use std::rc::Rc;
use std::time::Duration;

use http_body_util::{BodyExt, Full, Limited};
use hyper::body::{Body, Bytes, Incoming};
use hyper::header::{CONTENT_TYPE, HeaderValue, LOCATION};
use hyper::{Method, Request, Response, StatusCode};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use tokio::time::timeout;

use super::access::Access;
use super::api::{Api, in_time};

const MAX_BODY_BYTES: usize = 512 * 1024;
const BODY_TIMEOUT: Duration = Duration::from_secs(10);

const JSON: &str = "application/json";
const SCRIPT: &str = "text/javascript; charset=utf-8";

macro_rules! page_file {
    ($name:literal, $content_type:expr) => {
        (concat!("/", $name), $content_type, include_str!(concat!("../../../../panel/", $name)))
    };
}

/// The path, the content type and the text of each file of the page.
const FILES: [(&str, &str, &str); 17] = [
    page_file!("index.html", "text/html; charset=utf-8"),
    page_file!("style.css", "text/css; charset=utf-8"),
    page_file!("icon.svg", "image/svg+xml"),
    page_file!("board.js", SCRIPT),
    page_file!("condition.js", SCRIPT),
    page_file!("controls.js", SCRIPT),
    page_file!("countdown.js", SCRIPT),
    page_file!("decider.js", SCRIPT),
    page_file!("dom.js", SCRIPT),
    page_file!("effects.js", SCRIPT),
    page_file!("inputs.js", SCRIPT),
    page_file!("lists.js", SCRIPT),
    page_file!("main.js", SCRIPT),
    page_file!("paint.js", SCRIPT),
    page_file!("preview.js", SCRIPT),
    page_file!("server.js", SCRIPT),
    page_file!("stack.js", SCRIPT),
];

/// The security headers of every response.
const HEADERS: [(&str, &str); 5] = [
    (
        "content-security-policy",
        "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    ),
    ("cross-origin-resource-policy", "same-origin"),
    // The page's URL holds the token, so it must not reach other sites as a referrer. With
    // `no-referrer`, a browser would also blank the Origin header that the access check needs.
    ("referrer-policy", "same-origin"),
    ("cache-control", "no-store"),
    ("x-content-type-options", "nosniff"),
];

type HttpResponse = Response<Full<Bytes>>;
type Failure = (StatusCode, String);

pub struct Server {
    pub access: Access,
    pub api: Api,
}

impl Server {
    /// Answers a request that arrived at the address `local`.
    pub async fn answer(
        self: Rc<Self>,
        request: Request<Incoming>,
        local: IpAddr,
    ) -> Result<HttpResponse, Infallible> {
        // `admit` strips the secret token from the front of the path.
        let outcome = match self.access.admit(request.uri().path(), request.headers(), local) {
            Ok(path) => route(&path, request, &self.api).await,
            Err(reason) => Err((StatusCode::FORBIDDEN, reason.into())),
        };
        let mut response = outcome.unwrap_or_else(|(status, reason)| {
            let mut response = response_of_type("text/plain; charset=utf-8", reason);
            *response.status_mut() = status;
            response
        });
        for (name, value) in HEADERS {
            response.headers_mut().insert(name, HeaderValue::from_static(value));
        }
        Ok(response)
    }
}

async fn route(path: &str, request: Request<Incoming>, api: &Api) -> Result<HttpResponse, Failure> {
    // A long poll sends the number of the last answer that it got, as `?after=12`.
    let after = request.uri().query().and_then(|query| query.strip_prefix("after=")?.parse().ok());
    let done = |()| json!({});
    let outcome: anyhow::Result<Value> = match (request.method(), path) {
        (&Method::GET, "") => return Ok(with_slash(request.uri().path())), // Only the token.
        (&Method::GET, "/api/objects") => Ok(api.objects(after.unwrap_or(0)).await),
        (&Method::GET, "/api/glows") => api.shown_colors(after.unwrap_or(0)).await,
        (&Method::GET, "/api/look") => in_time(api.export()).await,
        (&Method::GET, _) => return file(if path == "/" { "/index.html" } else { path }),
        (&Method::POST, "/api/light") => in_time(api.edit(body(request).await?)).await.map(done),
        (&Method::POST, "/api/has-color") => in_time(api.has_color(body(request).await?)).await,
        (&Method::POST, "/api/scene") => {
            in_time(api.set_scene(body(request).await?)).await.map(done)
        }
        (&Method::POST, "/api/input") => {
            in_time(api.set_input(body(request).await?)).await.map(done)
        }
        (&Method::POST, "/api/release") => {
            in_time(api.release(body(request).await?)).await.map(done)
        }
        _ => return Err((StatusCode::METHOD_NOT_ALLOWED, "the panel does not do that".into())),
    };
    let refused = |error| (StatusCode::UNPROCESSABLE_ENTITY, api.context.explain(&error));
    Ok(response_of_type(JSON, outcome.map_err(refused)?.to_string()))
}

fn file(path: &str) -> Result<HttpResponse, Failure> {
    match FILES.iter().find(|(file_path, ..)| *file_path == path) {
        Some(&(_, content_type, text)) => Ok(response_of_type(content_type, text)),
        None => Err((StatusCode::NOT_FOUND, "there is no such file".into())),
    }
}

/// Redirects to `path` with a slash at its end, which the page's relative URLs need.
fn with_slash(path: &str) -> HttpResponse {
    let mut response = HttpResponse::default();
    *response.status_mut() = StatusCode::TEMPORARY_REDIRECT;
    if let Ok(location) = HeaderValue::try_from(format!("{path}/")) {
        response.headers_mut().insert(LOCATION, location);
    }
    response
}

async fn body<T: DeserializeOwned>(request: Request<Incoming>) -> Result<T, Failure> {
    let too_large =
        || (StatusCode::PAYLOAD_TOO_LARGE, format!("the most is {MAX_BODY_BYTES} bytes"));
    // Requiring JSON stops cross-site forms, which cannot send that content type.
    let content_type = request.headers().get(CONTENT_TYPE);
    let is_json = content_type.is_some_and(|value| value.as_bytes().starts_with(JSON.as_bytes()));
    if !is_json {
        return Err((StatusCode::UNSUPPORTED_MEDIA_TYPE, format!("send {JSON}")));
    }
    if request.body().size_hint().lower() > MAX_BODY_BYTES as u64 {
        return Err(too_large());
    }
    let reading = Limited::new(request.into_body(), MAX_BODY_BYTES).collect();
    let Ok(read) = timeout(BODY_TIMEOUT, reading).await else {
        return Err((StatusCode::REQUEST_TIMEOUT, "the request is too slow".into()));
    };
    let bytes = read.map_err(|_| too_large())?.to_bytes();
    serde_json::from_slice(&bytes).map_err(|error| (StatusCode::BAD_REQUEST, error.to_string()))
}

fn response_of_type(content_type: &'static str, body: impl Into<Bytes>) -> HttpResponse {
    let mut response = Response::new(Full::new(body.into()));
    response.headers_mut().insert(CONTENT_TYPE, HeaderValue::from_static(content_type));
    response
}
