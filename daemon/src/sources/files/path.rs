//! Follows whatever a path leads to, through globs and symbolic links, and through folders that
//! come and go.

use std::path::PathBuf;
use std::sync::Arc;

use futures_util::future::OptionFuture;
use tokio::sync::Notify;

use super::walk::{Purpose, Walk};
use crate::sources::context::Reporter;
use crate::sources::retry_timer::RetryTimer;
use crate::sources::throttle::Throttle;
use crate::sources::uevents::Subscription;

/// How often a path is read if it cannot notify, and its input has no `poll`.
const DEFAULT_POLL_MS: u32 = 2000;

/// One path that an input follows.
pub struct FollowedPath<'a> {
    path: PathBuf,
    purpose: Purpose,
    reporter: &'a Reporter,
    wakeup: Arc<Notify>,
    /// Wakes the task when the rights to a folder on the way change, if only folders that are open to
    /// everyone may be entered.
    rights_wakeup: Option<Arc<Notify>>,
    /// The last walk along the path, which keeps its watches alive.
    walk: Walk,
    /// The kernel's events, if the path leads into `/sys`.
    uevents: Option<Subscription>,
    retry: RetryTimer,
    throttle: Throttle,
}

/// Why [`FollowedPath::next_change`] has returned.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Cause {
    /// Something has happened to the file.
    Event,
    /// Something may have.
    Poll,
}

impl<'a> FollowedPath<'a> {
    pub fn new(path: PathBuf, purpose: Purpose, reporter: &'a Reporter) -> Self {
        Self {
            path,
            purpose,
            reporter,
            wakeup: Arc::default(),
            rights_wakeup: None,
            walk: Walk::new(None, Arc::default(), None, purpose),
            uevents: None,
            retry: RetryTimer::default(),
            throttle: Throttle::default(),
        }
    }

    /// Has each look stop at a folder that is closed to some user.
    pub fn keep_to_open_folders(&mut self) {
        self.rights_wakeup = Some(Arc::default());
    }

    /// Finds all that the path leads to now, and passes that to `examine` on another thread. Any
    /// change from then on ends [`Self::next_change`]. After an error, so does the time to try again.
    pub async fn look<T: Send + 'static>(
        &mut self,
        examine: impl FnOnce(&Walk) -> Result<T, String> + Send + 'static,
    ) -> Result<T, String> {
        self.throttle.next_turn().await;
        let context = &self.reporter.context;
        let path = self.path.clone();
        let instances = context.folders.instances().ok();
        let mut walk =
            Walk::new(instances, self.wakeup.clone(), self.rights_wakeup.clone(), self.purpose);
        let looking = context.reader.run(move || {
            let outcome = match walk.follow(&path) {
                Ok(()) => examine(&walk),
                Err(error) => Err(format!("{} cannot be looked up: {error}", path.display())),
            };
            (outcome, walk)
        });
        let (outcome, walk) = self.reporter.await_answer(looking, "reading its file hangs").await;
        self.walk = walk;
        self.retry.note_attempt(outcome.is_err());
        if self.walk.has_entered_sysfs && self.uevents.is_none() {
            // Without the kernel's events, the poll finds each change a little later.
            self.uevents = context.uevents.subscribe().ok();
        }
        outcome
    }

    /// Waits until the path may lead to something else. The future is cancel safe.
    pub async fn next_change(&mut self) -> Cause {
        let period = self.reporter.poll_ms.or(self.walk.needs_polling.then_some(DEFAULT_POLL_MS));
        let uevent = self.uevents.as_mut().map(|uevents| uevents.next_about(&self.walk.found));
        let new_rights = self.rights_wakeup.as_deref().map(Notify::notified);
        tokio::select! {
            () = self.wakeup.notified() => Cause::Event,
            Some(()) = OptionFuture::from(uevent) => Cause::Poll,
            Some(()) = OptionFuture::from(new_rights) => Cause::Poll,
            () = self.reporter.context.next_poll(period) => Cause::Poll,
            () = self.retry.due() => Cause::Poll,
        }
    }
}
