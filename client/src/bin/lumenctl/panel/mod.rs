//! The HTTP server behind `lumenctl panel`, a web page that controls the lights. The page itself is
//! in `client/panel`. It uses long polling, so a slow or hidden browser costs nothing.

mod access;
mod api;
mod edit;
mod export;
mod routes;
mod shell;

use std::collections::VecDeque;
use std::convert::Infallible;
use std::rc::Rc;
use std::time::Duration;

use anyhow::{Result, bail};
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper_util::rt::{TokioIo, TokioTimer};
use tokio::net::TcpListener;
use tokio::task::{JoinHandle, LocalSet};

pub use self::access::Access;
pub use self::api::Api;
use self::routes::Server;

/// The most HTTP connections that are open at once. A new one closes the oldest, so that idle
/// connections cannot keep a browser out.
const MAX_CONNECTIONS: usize = 64;
const MAX_HEADER_BYTES: usize = 32 * 1024;
const HEADER_TIMEOUT: Duration = Duration::from_secs(20);
/// The pause after `accept` fails, as it does when no file descriptor is left.
const PAUSE_AFTER_ERROR: Duration = Duration::from_millis(100);

/// Serves the panel on `listener`, until the D-Bus connection is lost.
pub async fn serve(listener: TcpListener, access: Access, api: Api) -> Result<()> {
    let mut changes = api.changes.clone();
    let server = Rc::new(Server { access, api });
    let tasks = LocalSet::new();
    tokio::select! {
        never = tasks.run_until(accept_connections(listener, server)) => match never {},
        // No value passes this test, so the wait ends only when the channel closes.
        _ = changes.wait_for(|_| false) => bail!("the bus has gone"),
    }
}

async fn accept_connections(listener: TcpListener, server: Rc<Server>) -> Infallible {
    let mut http = http1::Builder::new();
    http.timer(TokioTimer::new())
        .header_read_timeout(HEADER_TIMEOUT)
        .max_buf_size(MAX_HEADER_BYTES);
    let mut connections = VecDeque::<JoinHandle<_>>::new();
    loop {
        let Ok((socket, _)) = listener.accept().await else {
            tokio::time::sleep(PAUSE_AFTER_ERROR).await;
            continue;
        };
        connections.retain(|connection| !connection.is_finished());
        if connections.len() >= MAX_CONNECTIONS
            && let Some(oldest) = connections.pop_front()
        {
            oldest.abort();
        }
        // The `Host` header of each request is checked against the address that it arrived at.
        let Ok(local) = socket.local_addr() else { continue };
        let server = server.clone();
        let service = service_fn(move |request| server.clone().answer(request, local.ip()));
        let serving = http.serve_connection(TokioIo::new(socket), service);
        connections.push_back(tokio::task::spawn_local(serving));
    }
}
