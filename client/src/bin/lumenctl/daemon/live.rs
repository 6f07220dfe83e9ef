//! Keeps a copy of some lights up to date, for `watch` and `snapshot`. Each frame from the daemon
//! updates the lights' `shown` values, and a reload or restart has the lights read again in full.

use anyhow::{Context as _, Result};
use futures_util::StreamExt;
use futures_util::stream::{self, LocalBoxStream};
use lumend_client::{Error, LightInfo, Lumend, Shown, ShownStream};
use tokio::sync::watch;
use tokio::time::{Instant, timeout_at};

use crate::daemon::{fetch, require_running, select, signals};

pub struct LiveLights {
    /// [`Source::next`] as a stream, so that a cancelled wait does not lose a half-finished update.
    updates: LocalBoxStream<'static, Result<Vec<LightInfo>>>,
    /// The lights, or why they cannot be read. An error stays until the next reload or restart.
    pub lights: Result<Vec<LightInfo>>,
}

impl LiveLights {
    /// Starts following the lights that match `patterns`, which are names or globs.
    pub async fn follow(lumend: Lumend, patterns: Vec<String>) -> Result<Self> {
        let reloads = signals::count(&lumend, Some("org.freedesktop.DBus.ObjectManager")).await?;
        let mut source = Source { lumend, patterns, reloads, lights: Vec::new(), frames: None };
        let lights = Ok(source.load().await?);
        let updates =
            stream::unfold(source, async |mut source| Some((source.next().await?, source)));
        Ok(Self { updates: updates.fuse().boxed_local(), lights })
    }

    /// Waits for the next update. Fails if the D-Bus connection is lost. It is cancel safe.
    pub async fn changed(&mut self) -> Result<()> {
        self.lights = self.updates.next().await.context("the bus has gone")?;
        Ok(())
    }

    /// Applies updates until `moment`, and returns the lights as they are then. While the daemon
    /// restarts, they stay as they last were.
    pub async fn at(&mut self, moment: Instant) -> Result<&[LightInfo]> {
        while let Ok(update) = timeout_at(moment, self.updates.next()).await {
            match update.context("the bus has gone")? {
                Err(error) if error.downcast_ref().is_some_and(Error::is_daemon_absent) => {}
                lights => self.lights = Ok(lights?),
            }
        }
        Ok(self.lights.as_deref().unwrap_or_default())
    }
}

struct Source {
    lumend: Lumend,
    patterns: Vec<String>,
    /// A counter that goes up when the daemon starts or stops, or adds or removes an object.
    reloads: watch::Receiver<u64>,
    lights: Vec<LightInfo>,
    /// The stream of shown values, or `None` if the lights could not be read.
    frames: Option<ShownStream>,
}

impl Source {
    /// Returns the lights after the next frame or reload, or `None` if the bus has gone.
    async fn next(&mut self) -> Option<Result<Vec<LightInfo>>> {
        let frame = async { self.frames.as_mut()?.next().await };
        tokio::select! {
            biased;
            reloaded = self.reloads.changed() => reloaded.ok()?,
            Some(shown) = frame => {
                if let Ok(shown) = shown
                    && update_shown(&mut self.lights, shown, &self.lumend).await.is_ok()
                {
                    return Some(Ok(self.lights.clone()));
                }
            }
        }
        // There was a reload, or a frame could not be read.
        Some(self.load().await)
    }

    async fn load(&mut self) -> Result<Vec<LightInfo>> {
        self.frames = None;
        self.reloads.mark_unchanged();
        require_running(&self.lumend).await?;
        let all = fetch::named(&self.lumend, &self.patterns).await?;
        self.lights = select::many(&all, &self.patterns)?.into_iter().cloned().collect();
        // An empty list of names asks for all lights.
        let wants_all = self.patterns.iter().all(|pattern| pattern == "*");
        let names = if wants_all { Vec::new() } else { select::names(&self.lights) };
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
) -> Result<()> {
    for light in lights {
        // Skip values of another length: they come from a reload whose signal has not yet arrived.
        if let Some(new) = shown.remove(&light.name).filter(|new| new.len() == light.shown.len()) {
            light.shown = new;
        }
        if let Some(matrix) = light.matrix.as_mut().filter(|matrix| !matrix.dots.is_empty()) {
            matrix.shown_dots = lumend.matrix(&light.name).await?.shown_dots().await?;
        }
    }
    Ok(())
}
