//! Keeps a copy of some lights up to date, through reloads and restarts of the daemon, without
//! polling.

use anyhow::{Context as _, Result};
use futures_util::StreamExt;
use futures_util::stream::{self, LocalBoxStream};
use lumend_client::{Error, LightInfo, Lumend, Shown, ShownStream};
use tokio::sync::watch;
use tokio::time::{Instant, timeout_at};

use crate::daemon::{select, signals};

pub struct LiveLights {
    updates: LocalBoxStream<'static, Result<Vec<LightInfo>>>,
    /// The lights, or why they cannot be read. Between reloads, only their shown values are
    /// updated. An error stays until the next reload or restart.
    pub lights: Result<Vec<LightInfo>>,
}

impl LiveLights {
    /// Starts following the lights that match `patterns`, which are names or globs.
    pub async fn follow(lumend: &Lumend, patterns: &[String]) -> Result<Self> {
        let reloads =
            signals::count_changes(lumend, Some("org.freedesktop.DBus.ObjectManager")).await?;
        let mut source = Subscription {
            lumend: lumend.clone(),
            patterns: patterns.into(),
            reloads,
            lights: Vec::new(),
            frames: None,
        };
        let lights = Ok(source.load().await?);
        let updates =
            stream::unfold(source, async |mut source| Some((source.next().await?, source)));
        Ok(Self { updates: updates.fuse().boxed_local(), lights })
    }

    /// Waits for the next update of the lights. Fails if the connection to the broker is lost. It
    /// is cancel safe.
    pub async fn changed(&mut self) -> Result<()> {
        self.lights = self.updates.next().await.context("the bus has gone")?;
        Ok(())
    }

    /// Applies updates until `moment`, and returns the lights as they are then. While the daemon
    /// restarts, they stay as they last were.
    pub async fn at(&mut self, moment: Instant) -> Result<&[LightInfo]> {
        let is_restart = |error: &Error| error.is_daemon_absent() || error.is_unanswered();
        while let Ok(update) = timeout_at(moment, self.updates.next()).await {
            match update.context("the bus has gone")? {
                Err(error) if error.downcast_ref().is_some_and(is_restart) => {}
                lights => self.lights = Ok(lights?),
            }
        }
        Ok(self.lights.as_deref().unwrap_or_default())
    }
}

struct Subscription {
    lumend: Lumend,
    patterns: Vec<String>,
    reloads: watch::Receiver<u64>,
    lights: Vec<LightInfo>,
    /// The stream of shown values, or `None` if the lights could not be read.
    frames: Option<ShownStream>,
}

impl Subscription {
    /// Returns the lights after the next frame or reload, or `None` if the bus has gone.
    async fn next(&mut self) -> Option<Result<Vec<LightInfo>>> {
        let frame = async { self.frames.as_mut()?.next().await };
        let shown = tokio::select! {
            biased;
            reloaded = self.reloads.changed() => reloaded.map(|()| None).ok()?,
            Some(shown) = frame => shown.ok(),
        };
        if let Some(shown) = shown
            && update_shown(&mut self.lights, shown, &self.lumend).await.is_ok()
        {
            return Some(Ok(self.lights.clone()));
        }
        Some(self.load().await)
    }

    async fn load(&mut self) -> Result<Vec<LightInfo>> {
        self.frames = None;
        self.reloads.mark_unchanged();
        if !self.lumend.restarts().await?.is_running().await? {
            return Err(Error::NotRunning.into());
        }
        let snapshot = self.lumend.snapshot().await?;
        self.lights =
            select::many(&snapshot.lights, &self.patterns)?.into_iter().cloned().collect();
        // With no patterns no names are given, which asks for all lights.
        let names =
            self.lights.iter().map(|light| &light.name).filter(|_| !self.patterns.is_empty());
        self.frames = Some(self.lumend.shown(names));
        Ok(self.lights.clone())
    }
}

/// Stores a frame's shown values in `lights`. A frame does not include decimal points, so those are
/// read from the daemon.
pub async fn update_shown(
    lights: &mut [LightInfo],
    mut shown: Shown,
    lumend: &Lumend,
) -> lumend_client::Result<()> {
    for light in lights {
        // A value of another length comes from after a reload whose signal has not arrived yet, and
        // is skipped.
        if let Some(new) = shown.remove(&light.name).filter(|new| new.len() == light.shown.len()) {
            light.shown = new;
        }
        if let Some(matrix) = light.matrix.as_mut().filter(|matrix| !matrix.dots.is_empty()) {
            matrix.shown_dots = lumend.matrix(&light.name).await?.shown_dots().await?;
        }
    }
    Ok(())
}
