//! When each light last changed what it shows, for those who follow it. Lights are looked at only
//! while somebody asks, and then only if something has happened on their chips.

use std::collections::HashMap;
use std::time::Duration;

use super::Pipeline;
use crate::clock::{Millis, earliest, millis};
use crate::engine::Setup;

/// Counts the refreshes that found a change.
pub type ShownFrame = u64;

/// A breath that a chip runs by itself is looked at this often while it moves.
const BREATH_STEP: Millis = 20;

#[derive(Default)]
pub struct Record {
    frame: ShownFrame,
    /// When a light last left the configuration.
    thinned_at: ShownFrame,
    /// In the order of the engine's lights; empty until somebody asks.
    entries: Vec<Entry>,
    /// The scheduler's count of what has happened on each chip.
    activity: Vec<Option<u64>>,
    due: Option<Millis>,
}

#[derive(Default)]
struct Entry {
    /// With the decimal points. Empty before the first refresh.
    shown: Vec<u8>,
    changed_at: ShownFrame,
    is_fresh: bool,
    /// When its chip's own breath makes it stale.
    due: Option<Millis>,
}

impl Record {
    /// With a `first` past all those of earlier daemons, their frames count as old.
    pub fn counting_from(first: ShownFrame) -> Self {
        Self { frame: first, ..Self::default() }
    }

    pub fn frame(&self) -> ShownFrame {
        self.frame
    }

    /// Looks at the lights that are `wanted` and may have changed. Says whether any has. The
    /// scheduler's alarm goes when more may have.
    pub fn refresh(&mut self, pipeline: &Pipeline, wanted: impl Fn(usize) -> bool) -> bool {
        let Pipeline { engine, scheduler, clock } = pipeline;
        self.entries.resize_with(engine.lights().len(), Entry::default);
        self.activity.resize(engine.chips().len(), None);
        for (index, (chip, known)) in engine.chips().iter().zip(&mut self.activity).enumerate() {
            let activity =
                Some(scheduler.activity(index, chip.lights().iter().copied().any(&wanted)));
            if std::mem::replace(known, activity) != activity {
                chip.lights().iter().for_each(|&light| self.entries[light].is_fresh = false);
            }
        }
        let (now, next_frame) = (millis(clock.now()), self.frame + 1);
        self.due = None;
        for (index, entry) in
            self.entries.iter_mut().enumerate().filter(|(index, _)| wanted(*index))
        {
            if !entry.is_fresh || entry.due.is_some_and(|due| due <= now) {
                let shown = pipeline.shown(index);
                if shown != entry.shown {
                    (entry.shown, entry.changed_at, self.frame) = (shown, next_frame, next_frame);
                }
                // From a step back, since the chip's clock may be a little behind.
                let moves_at = engine.next_breath_move(index, now.saturating_sub(BREATH_STEP));
                entry.due = moves_at.map(|at| if at <= now { now + BREATH_STEP } else { at });
                entry.is_fresh = true;
            }
            self.due = earliest(self.due, entry.due);
        }
        self.frame == next_frame
    }

    /// When time alone next changes a light that was wanted in the last refresh.
    pub fn due(&self) -> Option<Duration> {
        self.due.map(Duration::from_millis)
    }

    /// Whether any of these lights, or else of all, has changed since `frame`.
    pub fn has_changed(&self, lights: Option<&[usize]>, frame: ShownFrame) -> bool {
        let is_newer = |entry: &Entry| entry.changed_at > frame;
        match lights {
            // No daemon has got that far, unless the computer's clock was set back.
            _ if frame == 0 || frame > self.frame => true,
            Some(lights) => lights.iter().any(|&light| is_newer(&self.entries[light])),
            None => self.thinned_at > frame || self.entries.iter().any(is_newer),
        }
    }

    /// The Shown of a light, as of the last refresh.
    pub fn shown(&self, light: usize, pipeline: &Pipeline) -> &[u8] {
        let dots = pipeline.engine.lights()[light].spec.panel().map_or(0, |panel| panel.dots.len());
        let shown = &self.entries[light].shown;
        &shown[..shown.len().saturating_sub(dots)]
    }

    /// Follows a reload, in which lights get new indices.
    pub fn carry_over(&mut self, before: &Setup, pipeline: &Pipeline) {
        if self.entries.is_empty() {
            return;
        }
        let names = before.lights.iter().map(|light| &light.name);
        let mut old: HashMap<_, _> = names.zip(std::mem::take(&mut self.entries)).collect();
        let lights = pipeline.engine.lights().iter();
        let carried = lights.map(|light| old.remove(&light.spec.name).unwrap_or_default());
        self.entries = carried.collect();
        self.activity.clear();
        if !old.is_empty() {
            self.frame += 1;
            self.thinned_at = self.frame;
        }
    }
}
