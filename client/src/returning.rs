//! [`ReturningClaim`], a claim that a background task makes again after each restart of the daemon.

use std::collections::BTreeMap;
use std::sync::Arc;

use futures_util::future::OptionFuture;
use futures_util::{FutureExt, StreamExt};
use lumend_dbus::names::{BUS_NAME, interface};
use tokio::sync::{mpsc, oneshot, watch};
use zbus::message::Type;
use zbus::{Connection, MatchRule, MessageStream, OwnedObjectPath};

use crate::state::by_name;
use crate::{ClaimOptions, Error, ErrorKind, Lumend, Restarts, Result, State};

type States = BTreeMap<String, State>;

/// A claim that is made again, with all its updates, whenever the daemon restarts. It comes from
/// [`Lumend::returning_claim`], and is released when it is dropped.
#[derive(Debug)]
#[must_use = "the claim is released when this is dropped"]
pub struct ReturningClaim {
    requests: mpsc::Sender<(Request, oneshot::Sender<Result<()>>)>,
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

enum Request {
    Update(States),
    Release,
}

impl Lumend {
    /// Claims some lights like [`Self::claim`], and claims them again after each restart of the
    /// daemon.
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
            states: States::new(),
            held: None,
            has_missed_update: false,
            status: sender,
        };
        task.claim(&states).await?;
        task.remember(&states);
        status.mark_unchanged();
        let (requests, inbox) = mpsc::channel(1);
        tokio::spawn(task.run(restarts, inbox));
        Ok(ReturningClaim { requests, status })
    }
}

impl ReturningClaim {
    /// Changes some of the claim's values, or adds lights to it. While the daemon is not running,
    /// the change is kept until it is back.
    pub async fn update<N: Into<String>>(
        &self,
        states: impl IntoIterator<Item = (N, State)>,
    ) -> Result<()> {
        self.send_request(Request::Update(by_name(states))).await
    }

    /// Releases the claim, and waits until the daemon has done so.
    pub async fn release(self) -> Result<()> {
        self.send_request(Request::Release).await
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

    async fn send_request(&self, request: Request) -> Result<()> {
        let (reply, outcome) = oneshot::channel();
        self.requests.send((request, reply)).await.map_err(|_| Error::NotRunning)?;
        outcome.await.map_err(|_| Error::NotRunning)?
    }
}

/// The background task that makes the claim, sends its updates, and makes it again after a restart.
struct ClaimTask {
    connection: Connection,
    options: ClaimOptions,
    states: States,
    held: Option<CurrentClaim>,
    has_missed_update: bool,
    status: watch::Sender<ClaimStatus>,
}

struct CurrentClaim {
    path: OwnedObjectPath,
    /// The daemon's unique D-Bus name. A call to a unique name never starts a daemon, and never
    /// reaches a later one.
    daemon: String,
    removal: MessageStream,
}

impl ClaimTask {
    async fn run(
        mut self,
        mut restarts: Restarts,
        mut inbox: mpsc::Receiver<(Request, oneshot::Sender<Result<()>>)>,
    ) {
        loop {
            let removal = OptionFuture::from(self.held.as_mut().map(|held| held.removal.next()));
            tokio::select! {
                biased;
                Some(Some(Ok(_))) = removal => self.mark_lost(ClaimStatus::Released),
                Ok(is_running) = restarts.next() => self.follow(is_running).await,
                request = inbox.recv() => match request {
                    Some((Request::Update(states), reply)) => {
                        let outcome = self.update(&states).await;
                        // Pending restarts are handled before the reply, so that the status is
                        // current when `update` returns.
                        while let Some(Ok(is_running)) = restarts.next().now_or_never() {
                            self.follow(is_running).await;
                        }
                        let _ = reply.send(outcome);
                    }
                    Some((Request::Release, reply)) => {
                        let _ = reply.send(self.release().await);
                        return;
                    }
                    // The `ReturningClaim` was dropped. The release fails only if the claim or the
                    // connection has ended already.
                    None => {
                        let _ = self.release().await;
                        return;
                    }
                },
            }
        }
    }

    async fn follow(&mut self, is_running: bool) {
        if matches!(*self.status.borrow(), ClaimStatus::Released) {
            return;
        }
        if !is_running {
            return self.mark_lost(ClaimStatus::Away);
        }
        let states = self.states.clone();
        // A daemon that has only moved to a new connection still has the claim, so the old path is
        // tried first.
        if let Some(CurrentClaim { path, .. }) = self.held.take() {
            let missed = if self.has_missed_update { &states } else { &States::new() };
            let reply = self.connection.call_method(
                Some(BUS_NAME),
                &path,
                Some(interface::CLAIM),
                "Update",
                missed,
            );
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

    /// Records that the daemon that sent `reply` holds the claim at `path`, and watches for the
    /// claim's removal.
    async fn hold(&mut self, path: OwnedObjectPath, reply: &zbus::Message) -> Result<()> {
        let daemon = reply.header().sender().map_or(BUS_NAME.into(), ToString::to_string);
        let rule = MatchRule::builder()
            .msg_type(Type::Signal)
            .sender(&*daemon)
            .member("InterfacesRemoved");
        let rule = rule.arg_path(0, &path).build()?;
        let removal = MessageStream::for_match_rule(rule, &self.connection, None).await?;
        self.status.send_replace(ClaimStatus::Held(path.to_string()));
        self.held = Some(CurrentClaim { path, daemon, removal });
        self.has_missed_update = false;
        // The claim may have been removed before the match rule was in place. An empty update finds
        // that out.
        self.call("Update", &States::new()).await.unwrap_or_default();
        Ok(())
    }

    async fn update(&mut self, states: &States) -> Result<()> {
        let status = self.status.borrow().clone();
        let outcome = match status {
            ClaimStatus::Held(_) => self.call("Update", states).await,
            ClaimStatus::Away => Ok(()),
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
        self.remember(states);
        Ok(())
    }

    async fn release(&mut self) -> Result<()> {
        match self.call("Release", &()).await {
            Err(error) if error.is_daemon_absent() => Ok(()),
            Err(error) if error.kind() == Some(ErrorKind::UnknownObject) => Ok(()),
            outcome => outcome,
        }
    }

    async fn call(
        &mut self,
        method: &str,
        body: &(impl serde::Serialize + zbus::DynamicType),
    ) -> Result<()> {
        let CurrentClaim { path, daemon, .. } = self.held.as_ref().ok_or(Error::NotRunning)?;
        let reply = self.connection.call_method(
            Some(&**daemon),
            path,
            Some(interface::CLAIM),
            method,
            body,
        );
        let outcome = reply.await.map(drop).map_err(Error::from);
        if outcome.as_ref().is_err_and(|error| error.kind() == Some(ErrorKind::UnknownObject)) {
            self.mark_lost(ClaimStatus::Released);
        }
        outcome
    }

    fn remember(&mut self, states: &States) {
        self.states = merged(std::mem::take(&mut self.states), states);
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
