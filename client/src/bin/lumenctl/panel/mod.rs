//! The HTTP server of the control panel. The page itself is in `client/panel`.
//!
//! The page uses long polling, and nothing is pushed or queued, so a slow or hidden browser costs
//! nothing.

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
use lumend_client::Lumend;
use tokio::net::TcpListener;
use tokio::task::{JoinHandle, LocalSet};

pub use self::access::Access;
use self::api::Api;
use crate::context::Context;
use crate::daemon::signals;

/// The most HTTP connections that are open at once. A new one closes the oldest, so that idle
/// connections cannot keep a browser out.
const MAX_CONNECTIONS: usize = 64;
const MAX_HEADER_BYTES: usize = 32 * 1024;
const HEADER_TIMEOUT: Duration = Duration::from_secs(20);
/// The pause after `accept` fails, as it does when no file descriptor is left.
const PAUSE_AFTER_ERROR: Duration = Duration::from_millis(100);

/// Serves the panel on `listener`. Returns only with an error, such as when the connection to the
/// broker is lost.
pub async fn serve(
    listener: TcpListener,
    access: Access,
    lumend: Lumend,
    context: Context,
) -> Result<()> {
    let mut changes = signals::count_changes(&lumend, None).await?;
    let shared = Rc::new((access, Api::new(lumend, changes.clone(), context)));
    let accepting = async {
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
            let Ok(local) = socket.local_addr() else { continue };
            let shared = shared.clone();
            let answer = service_fn(move |request| {
                let shared = shared.clone();
                async move {
                    let (access, api) = &*shared;
                    Ok::<_, Infallible>(routes::answer(request, local.ip(), access, api).await)
                }
            });
            let mut http = http1::Builder::new();
            http.timer(TokioTimer::new())
                .header_read_timeout(HEADER_TIMEOUT)
                .max_buf_size(MAX_HEADER_BYTES);
            let serving = http.serve_connection(TokioIo::new(socket), answer);
            connections.push_back(tokio::task::spawn_local(serving));
        }
    };
    let tasks = LocalSet::new();
    tokio::select! {
        never = tasks.run_until(accepting) => never,
        _ = changes.wait_for(|_| false) => bail!("the bus has gone"),
    }
}
