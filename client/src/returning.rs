//! [`ReturningClaim`], a claim that survives restarts of the daemon. The daemon forgets its claims
//! when it stops, so a background task keeps the claim's states and makes the claim again.

use std::collections::BTreeMap;
use std::sync::Arc;

use futures_util::future::OptionFuture;
use futures_util::{FutureExt, StreamExt};
use lumend_dbus::names::{BUS_NAME, interface};
use tokio::sync::{mpsc, oneshot, watch};
use tokio::task::JoinHandle;
use zbus::message::Type;
use zbus::{Connection, MatchRule, MessageStream, OwnedObjectPath};

use crate::state::by_name;
use crate::{ClaimOptions, Error, ErrorKind, Lumend, Restarts, Result, State};

type States = BTreeMap<String, State>;
/// Some changes for the task to send, and the channel for the daemon's answer.
type Update = (States, oneshot::Sender<Result<()>>);

/// A claim that is made again, with all its updates, whenever the daemon restarts. It comes from
/// [`Lumend::returning_claim`], and is released when it is dropped.
#[derive(Debug)]
#[must_use = "the claim is released when this is dropped"]
pub struct ReturningClaim {
    /// Closing this channel makes the task release the claim and end.
    updates: mpsc::Sender<Update>,
    task: JoinHandle<Result<()>>,
    status: watch::Receiver<ClaimStatus>,
}

/// Whether a [`ReturningClaim`] is in force, and if not, why.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum ClaimStatus {
    /// The daemon holds the claim at this object path. The path changes with each restart.
    Held(String),
    /// The daemon is not running.
    Away,
    /// A restarted daemon refused the claim, for example because a light is gone. The claim is
    /// tried again at the next update or restart.
    Refused(Arc<Error>),
    /// Somebody has released the claim. It is not made again.
    Released,
}

impl Lumend {
    /// Claims some lights like [`Self::claim`], and again after each restart of the daemon.
    pub async fn returning_claim<N: Into<String>>(
        &self,
        states: impl IntoIterator<Item = (N, State)>,
        priority: i32,
    ) -> Result<ReturningClaim> {
        self.returning_claim_with(states, ClaimOptions::new().priority(priority)).await
    }

    /// Claims some lights like [`Self::returning_claim`], with any of the [`ClaimOptions`]. A
    /// timeout starts again with each restart.
    pub async fn returning_claim_with<N: Into<String>>(
        &self,
        states: impl IntoIterator<Item = (N, State)>,
        options: ClaimOptions,
    ) -> Result<ReturningClaim> {
        let restarts = self.restarts().await?;
        let states = by_name(states);
        let (sender, mut status) = watch::channel(ClaimStatus::Away);
        let mut task = ClaimTask {
            connection: self.connection().clone(),
            options,
            states: merged(States::new(), &states),
            held: None,
            has_missed_update: false,
            status: sender,
        };
        task.claim(&states).await?;
        status.mark_unchanged(); // The first `Held` is no news for `changed` to report.
        let (updates, inbox) = mpsc::channel(1);
        Ok(ReturningClaim { updates, task: tokio::spawn(task.run(restarts, inbox)), status })
    }
}

impl ReturningClaim {
    /// Changes some of the claim's values, or adds lights to it. While the daemon is not running,
    /// the change is kept until it is back.
    pub async fn update<N: Into<String>>(
        &self,
        states: impl IntoIterator<Item = (N, State)>,
    ) -> Result<()> {
        let (reply, outcome) = oneshot::channel();
        self.updates.send((by_name(states), reply)).await.map_err(|_| Error::NotRunning)?;
        outcome.await.map_err(|_| Error::NotRunning)?
    }

    /// Releases the claim, and waits until the daemon has done so.
    pub async fn release(self) -> Result<()> {
        drop(self.updates);
        self.task.await.map_err(|_| Error::NotRunning)?
    }

    /// The claim's current status.
    pub fn status(&self) -> ClaimStatus {
        self.status.borrow().clone()
    }

    /// Waits for a status that this method has not returned yet. It is cancel safe.
    pub async fn changed(&mut self) -> ClaimStatus {
        // The wait cannot fail, since the task that sends the status lives as long as this claim.
        let _ = self.status.changed().await;
        self.status.borrow_and_update().clone()
    }
}

/// The background task that makes the claim, sends its updates, and makes it again after a restart.
struct ClaimTask {
    connection: Connection,
    options: ClaimOptions,
    /// The first states, with every update merged in.
    states: States,
    held: Option<HeldClaim>,
    /// Whether an update has failed to reach a held claim, so that `states` must be sent again.
    has_missed_update: bool,
    status: watch::Sender<ClaimStatus>,
}

struct HeldClaim {
    path: OwnedObjectPath,
    /// The daemon's unique D-Bus name. A call to it never starts a daemon, or reaches a later one.
    daemon: String,
    /// Yields the signal `InterfacesRemoved` when the daemon ends the claim.
    removal: MessageStream,
}

impl ClaimTask {
    async fn run(
        mut self,
        mut restarts: Restarts,
        mut inbox: mpsc::Receiver<Update>,
    ) -> Result<()> {
        loop {
            let removal = OptionFuture::from(self.held.as_mut().map(|held| held.removal.next()));
            tokio::select! {
                biased;
                // This matches if a claim is held, and a signal has arrived on its stream.
                Some(Some(Ok(_))) = removal => self.mark_lost(ClaimStatus::Released),
                Ok(is_running) = restarts.next() => self.handle_restart(is_running).await,
                update = inbox.recv() => {
                    let Some((states, reply)) = update else { return self.release().await };
                    let outcome = self.update(&states).await;
                    // Restarts are handled first, so that the caller then sees a current status.
                    while let Some(Ok(is_running)) = restarts.next().now_or_never() {
                        self.handle_restart(is_running).await;
                    }
                    let _ = reply.send(outcome);
                }
            }
        }
    }

    async fn handle_restart(&mut self, is_running: bool) {
        if matches!(*self.status.borrow(), ClaimStatus::Released) {
            return;
        }
        if !is_running {
            return self.mark_lost(ClaimStatus::Away);
        }
        let states = self.states.clone();
        // A daemon that has only reconnected to the bus still has the claim, so we try its old path.
        if let Some(HeldClaim { path, .. }) = self.held.take() {
            let missed = if self.has_missed_update { &states } else { &States::new() };
            let claim = Some(interface::CLAIM);
            let reply = self.connection.call_method(Some(BUS_NAME), &path, claim, "Update", missed);
            if let Ok(reply) = reply.await
                && self.hold(path, &reply).await.is_ok()
            {
                return;
            }
        }
        match self.claim(&states).await {
            Ok(()) => {}
            Err(error) if error.is_daemon_absent() => self.mark_lost(ClaimStatus::Away),
            Err(error) => self.mark_lost(ClaimStatus::Refused(error.into())),
        }
    }

    async fn claim(&mut self, states: &States) -> Result<()> {
        let reply = self.options.send(states, &self.connection).await?;
        self.hold(reply.body().deserialize()?, &reply).await
    }

    /// Records that the sender of `reply` holds the claim at `path`, and watches for its removal.
    async fn hold(&mut self, path: OwnedObjectPath, reply: &zbus::Message) -> Result<()> {
        let daemon = reply.header().sender().map_or(BUS_NAME.into(), ToString::to_string);
        let from_daemon = MatchRule::builder().msg_type(Type::Signal).sender(&*daemon);
        let rule = from_daemon.member("InterfacesRemoved").arg_path(0, &path).build()?;
        let removal = MessageStream::for_match_rule(rule, &self.connection, None).await?;
        self.status.send_replace(ClaimStatus::Held(path.to_string()));
        self.held = Some(HeldClaim { path, daemon, removal });
        self.has_missed_update = false;
        // An empty update shows whether the claim was removed before the match rule was in place.
        let _ = self.call("Update", &States::new()).await;
        Ok(())
    }

    async fn update(&mut self, states: &States) -> Result<()> {
        let status = self.status.borrow().clone();
        let outcome = match status {
            ClaimStatus::Held(_) => self.call("Update", states).await,
            ClaimStatus::Away => Ok(()), // The update is only kept, for when the daemon is back.
            ClaimStatus::Refused(_) => self.claim(&merged(self.states.clone(), states)).await,
            ClaimStatus::Released => Err(Error::Refused {
                kind: ErrorKind::UnknownObject,
                message: "the claim was released".into(),
            }),
        };
        match outcome {
            Ok(()) => {}
            Err(error) if error.is_daemon_absent() => self.has_missed_update = true,
            Err(error) => return Err(error),
        }
        self.states = merged(std::mem::take(&mut self.states), states);
        Ok(())
    }

    async fn release(&mut self) -> Result<()> {
        match self.call("Release", &()).await {
            Err(error) if error.is_daemon_absent() => Ok(()),
            Err(error) if error.kind() == Some(ErrorKind::UnknownObject) => Ok(()),
            outcome => outcome,
        }
    }

    /// Calls a method of the claim. If the daemon no longer has the claim, marks it as released.
    async fn call(
        &mut self,
        method: &str,
        body: &(impl serde::Serialize + zbus::DynamicType),
    ) -> Result<()> {
        let HeldClaim { path, daemon, .. } = self.held.as_ref().ok_or(Error::NotRunning)?;
        let claim = Some(interface::CLAIM);
        let reply = self.connection.call_method(Some(daemon.as_str()), path, claim, method, body);
        let outcome = reply.await.map(drop).map_err(Error::from);
        if outcome.as_ref().is_err_and(|error| error.kind() == Some(ErrorKind::UnknownObject)) {
            self.mark_lost(ClaimStatus::Released);
        }
        outcome
    }

    fn mark_lost(&mut self, status: ClaimStatus) {
        self.held = None;
        self.status.send_replace(status);
    }
}

fn merged(mut states: States, later: &States) -> States {
    for (light, state) in later {
        states.entry(light.clone()).or_default().merge(state);
    }
    states
}
