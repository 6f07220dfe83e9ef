//! [`ShownStream`], which follows the levels that some lights put out. It calls the daemon's method
//! `AwaitShown` in a loop. That returns when the levels differ from those of a given frame.

use std::collections::BTreeMap;
use std::fmt;
use std::pin::Pin;
use std::task::{Context, Poll};

use futures_util::stream::{self, BoxStream};
use futures_util::{Stream, StreamExt};
use zbus::proxy::MethodFlags;

use crate::{Error, Lumend, Result};

/// What some lights put out at one moment: each one's `Shown`, by its name.
pub type Shown = BTreeMap<String, Vec<u8>>;

/// A stream of what some lights show, from [`Lumend::shown`]. It yields an item at once, after each
/// change, and every 10 s without one.
///
/// The stream asks the daemon only while it is polled, so a slow reader skips frames. When the
/// daemon stops, the stream yields [`Error::NotRunning`] once, and carries on when the daemon is
/// back. Any other error, as for a light that a reload has removed, is its last item.
#[must_use = "a stream does nothing unless it is polled"]
pub struct ShownStream(BoxStream<'static, Result<Shown>>);

impl ShownStream {
    /// Returns the next item, for programs that do not import `StreamExt`. It is cancel safe.
    pub async fn next(&mut self) -> Option<Result<Shown>> {
        self.0.next().await
    }
}

impl Stream for ShownStream {
    type Item = Result<Shown>;

    fn poll_next(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Option<Self::Item>> {
        self.0.poll_next_unpin(context)
    }
}

impl fmt::Debug for ShownStream {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ShownStream").finish_non_exhaustive()
    }
}

struct Poller {
    lumend: Lumend,
    names: Vec<String>,
    /// The number of the frame that was returned last. With 0, `AwaitShown` returns at once.
    frame: u64,
    must_wait_for_daemon: bool,
}

impl Poller {
    async fn next(&mut self) -> Result<Shown> {
        if std::mem::take(&mut self.must_wait_for_daemon) {
            self.lumend.restarts().await?.until_running().await?;
        }
        loop {
            match self.lumend.await_shown(&self.names, self.frame).await {
                Ok((frame, shown)) => {
                    self.frame = frame;
                    return Ok(shown);
                }
                // The daemon has stopped or moved to a new connection. Calling again shows which.
                Err(error) if error.is_unanswered() => {}
                Err(error) => {
                    self.frame = 0;
                    self.must_wait_for_daemon = true;
                    return Err(error);
                }
            }
        }
    }
}

impl Lumend {
    /// Calls `AwaitShown` once. Unlike the proxy's method, this does not make the broker start a
    /// daemon that somebody has stopped.
    pub async fn await_shown(&self, names: &[String], after: u64) -> Result<(u64, Shown)> {
        let manager = self.manager().inner();
        let arguments = (names, after);
        let reply = manager.call_with_flags("AwaitShown", MethodFlags::NO_AUTO_START, &arguments);
        reply.await?.ok_or(Error::NotRunning)
    }

    /// Returns a stream of what the named lights show. No names means all lights.
    pub fn shown<N: Into<String>>(&self, names: impl IntoIterator<Item = N>) -> ShownStream {
        let names = names.into_iter().map(Into::into).collect();
        let poller = Poller { lumend: self.clone(), names, frame: 0, must_wait_for_daemon: false };
        let items = stream::unfold(Some(poller), async |poller| {
            let mut poller = poller?;
            let item = poller.next().await;
            let goes_on = matches!(item, Ok(_) | Err(Error::NotRunning));
            Some((item, goes_on.then_some(poller)))
        });
        ShownStream(items.fuse().boxed())
    }
}
