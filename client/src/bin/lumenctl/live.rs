//! Some lights as they are now, through reloads and restarts, with no polling.

use anyhow::{Context as _, Result};
use futures_util::StreamExt;
use futures_util::stream::{self, LocalBoxStream};
use lumend_client::{Error, LightInfo, Lumend, Shown, ShownStream};
use tokio::sync::watch;
use tokio::time::{Instant, timeout_at};

use crate::{select, signals};

pub struct Live {
    updates: LocalBoxStream<'static, Result<Vec<LightInfo>>>,
    /// Only what they show is kept up to date. An error lasts until the next reload or restart.
    pub lights: Result<Vec<LightInfo>>,
}

impl Live {
    /// `patterns` are names or globs.
    pub async fn follow(lumend: &Lumend, patterns: &[String]) -> Result<Self> {
        let reloads = signals::count(lumend, Some("org.freedesktop.DBus.ObjectManager")).await?;
        let mut source = Source {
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

    /// Waits for news, and fails if the bus has gone. It can be cancelled.
    pub async fn changed(&mut self) -> Result<()> {
        self.lights = self.updates.next().await.context("the bus has gone")?;
        Ok(())
    }

    /// Follows them until `moment`.
    pub async fn at(&mut self, moment: Instant) -> Result<&[LightInfo]> {
        while let Ok(outcome) = timeout_at(moment, self.changed()).await {
            outcome?;
            if self.lights.is_err() {
                std::mem::replace(&mut self.lights, Ok(Vec::new()))?;
            }
        }
        Ok(self.lights.as_deref().unwrap_or_default())
    }
}

struct Source {
    lumend: Lumend,
    patterns: Vec<String>,
    reloads: watch::Receiver<u64>,
    lights: Vec<LightInfo>,
    /// `None` after a failure.
    frames: Option<ShownStream>,
}

impl Source {
    async fn next(&mut self) -> Option<Result<Vec<LightInfo>>> {
        let frame = async { self.frames.as_mut()?.next().await };
        let shown = tokio::select! {
            biased;
            reloaded = self.reloads.changed() => reloaded.map(|()| None).ok()?,
            Some(shown) = frame => shown.ok(),
        };
        if let Some(shown) = shown
            && take_in(&mut self.lights, shown, &self.lumend).await.is_ok()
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
        let names =
            self.lights.iter().map(|light| &light.name).filter(|_| !self.patterns.is_empty());
        self.frames = Some(self.lumend.shown(names));
        Ok(self.lights.clone())
    }
}

/// Puts a frame into `lights`, with the decimal points, which a frame does not hold.
pub async fn take_in(
    lights: &mut [LightInfo],
    mut shown: Shown,
    lumend: &Lumend,
) -> lumend_client::Result<()> {
    for light in lights {
        // One of another size is from after a reload, which is about to be heard of.
        if let Some(new) = shown.remove(&light.name).filter(|new| new.len() == light.shown.len()) {
            light.shown = new;
        }
        if let Some(matrix) = light.matrix.as_mut().filter(|matrix| !matrix.dots.is_empty()) {
            matrix.shown_dots = lumend.matrix(&light.name).await?.shown_dots().await?;
        }
    }
    Ok(())
}
