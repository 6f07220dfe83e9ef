//! Follows the files that a path leads to, through globs, symbolic links and folders that come and
//! go. A task calls [`FollowedPath::look`] and [`FollowedPath::next_change`] in turn.

use std::path::PathBuf;

use futures_util::future::OptionFuture;
use tokio::sync::broadcast::Receiver;

use super::walk::{Plan, Purpose, Walk};
use crate::sources::uevents::{Uevent, next_about};
use crate::sources::{Reporter, RetryTimer, Throttle};

/// How often a path is read if inotify cannot watch it, and its input has no `poll`.
const DEFAULT_POLL_MS: u32 = 2000;

pub struct FollowedPath<'a> {
    path: PathBuf,
    /// The settings of each walk, and the notifiers through which its inotify watches wake us.
    pub plan: Plan,
    reporter: &'a Reporter,
    /// The last walk along the path, which keeps its watches alive.
    walk: Walk,
    /// The kernel's events, if the path leads into `/sys`.
    uevents: Option<Receiver<Uevent>>,
    retry: RetryTimer,
    throttle: Throttle,
}

/// Why [`FollowedPath::next_change`] has returned.
#[derive(Clone, Copy)]
pub enum Cause {
    /// inotify has reported a change to the file, or to where the path leads. The reading then
    /// counts as new even if it is the same, which restarts the input's `timeout`.
    Event,
    /// The file may have changed, and only reading it will tell.
    Poll,
}

impl<'a> FollowedPath<'a> {
    pub fn new(path: PathBuf, purpose: Purpose, reporter: &'a Reporter) -> Self {
        Self {
            path,
            plan: Plan { purpose, ..Plan::default() },
            reporter,
            walk: Walk::default(),
            uevents: None,
            retry: RetryTimer::default(),
            throttle: Throttle::default(),
        }
    }

    /// Walks the path on another thread, and calls `examine` there with the files that were found.
    /// If the result is an error, [`Self::next_change`] also returns when it is time to retry.
    pub async fn look<T: Send + 'static>(
        &mut self,
        examine: impl FnOnce(&Walk) -> Result<T, String> + Send + 'static,
    ) -> Result<T, String> {
        self.throttle.next_turn().await;
        let context = &self.reporter.context;
        let path = self.path.clone();
        let mut walk = Walk::new(self.plan.clone(), context.inotify.instances().ok());
        let looking = context.reader.run(move || {
            let outcome = match walk.follow(&path) {
                Ok(()) => examine(&walk),
                Err(error) => Err(format!("{} cannot be looked up: {error}", path.display())),
            };
            (outcome, walk)
        });
        let (outcome, walk) = self.reporter.await_answer(looking, "reading its file hangs").await;
        self.walk = walk;
        self.retry.schedule_if(outcome.is_err());
        if self.walk.has_entered_sysfs && self.uevents.is_none() {
            // Without the kernel's events, the poll finds each change a little later.
            self.uevents = context.uevents.subscribe().ok();
        }
        outcome
    }

    /// Waits until the files may have changed since the last look. It is cancel safe.
    pub async fn next_change(&mut self) -> Cause {
        let period = self.reporter.poll_ms.or(self.walk.needs_polling.then_some(DEFAULT_POLL_MS));
        let uevent = self.uevents.as_mut().map(|events| next_about(events, &self.walk.found));
        tokio::select! {
            () = self.plan.wakeup.notified() => Cause::Event,
            Some(()) = OptionFuture::from(uevent) => Cause::Poll,
            () = self.plan.rights_wakeup.notified() => Cause::Poll,
            () = self.reporter.context.next_poll(period) => Cause::Poll,
            () = self.retry.due() => Cause::Poll,
        }
    }
}
