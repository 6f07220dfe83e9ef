//! Tracks when each light last changed what it shows, for the D-Bus method `AwaitShown`. A caller
//! passes the *serial* of its last answer, and waits until one of its lights has a higher one.
//!
//! A light is examined only while a caller waits for it, and only after activity on its devices.

use std::time::Duration;

use lumend_hardware::clock::{Millis, earliest};
use lumend_hardware::device::DeviceId;
use slotmap::SecondaryMap;

use super::Pipeline;
use crate::engine::{Light, LightId};
use crate::scheduler::RenderNumber;

/// Counts the refreshes that found a change. `AwaitShown` calls this number the frame.
pub type ShownSerial = u64;

/// How often a *breath*, a fade that a chip runs by itself, is sampled while its level moves.
const BREATH_SAMPLE_INTERVAL: Millis = 20;

#[derive(Default)]
pub struct ShownTracker {
    serial: ShownSerial,
    /// The serial at which a light was last found to have left the configuration.
    light_removed_at: ShownSerial,
    /// This has an entry for each light from the first refresh on.
    entries: SecondaryMap<LightId, Entry>,
    /// The scheduler's activity count for each device, as of the last refresh.
    activity: SecondaryMap<DeviceId, u64>,
    /// The first render of the configuration that the entries were made for.
    configured_at: RenderNumber,
    /// The earliest `due` among the entries that the last refresh wanted.
    due: Option<Millis>,
}

#[derive(Default)]
struct Entry {
    /// What the light shows, with any decimal points at the end. It is empty until first examined.
    shown: Vec<u8>,
    changed_at: ShownSerial,
    /// Whether nothing has happened on the light's devices since `shown` was read.
    is_fresh: bool,
    /// When a breath makes `shown` stale.
    due: Option<Millis>,
}

impl ShownTracker {
    /// `first` should be above every serial that an earlier daemon gave out, so that a caller who
    /// presents one of those is answered at once.
    pub fn counting_from(first: ShownSerial) -> Self {
        Self { serial: first, ..Self::default() }
    }

    pub fn serial(&self) -> ShownSerial {
        self.serial
    }

    /// Examines the lights that are `wanted` and may have changed, and returns whether any has.
    pub fn refresh(&mut self, pipeline: &Pipeline, wanted: impl Fn(LightId) -> bool) -> bool {
        let Pipeline { engine, clock, .. } = pipeline;
        let now = clock.millis();
        let next_serial = self.serial + 1;
        if self.follow_configuration(pipeline) {
            self.light_removed_at = next_serial;
            self.serial = next_serial;
        }
        self.mark_stale_entries(pipeline, &wanted);
        self.due = None;
        for (id, entry) in self.entries.iter_mut().filter(|&(id, _)| wanted(id)) {
            let is_stale = !entry.is_fresh || entry.due.is_some_and(|due| due <= now);
            if is_stale && let Some(light) = engine.light(id) {
                let shown = pipeline.shown(light);
                if shown != entry.shown {
                    entry.shown = shown;
                    entry.changed_at = next_serial;
                    self.serial = next_serial;
                }
                // The chip's own clock may be a little behind ours, so look from one step back.
                let moves_at =
                    engine.next_breath_change(light, now.saturating_sub(BREATH_SAMPLE_INTERVAL));
                entry.due =
                    moves_at.map(|at| if at <= now { now + BREATH_SAMPLE_INTERVAL } else { at });
                entry.is_fresh = true;
            }
            self.due = earliest(self.due, entry.due);
        }
        self.serial == next_serial
    }

    /// Marks the lights of each device on which something has happened, a reload included.
    fn mark_stale_entries(&mut self, pipeline: &Pipeline, wanted: impl Fn(LightId) -> bool) {
        for device in pipeline.engine.devices() {
            let is_awaited = device.lights().iter().copied().any(&wanted);
            // With `is_awaited`, the device's worker also wakes the main loop after its next write.
            let activity = pipeline.scheduler.activity(device.id, is_awaited);
            if self.activity.insert(device.id, activity) != Some(activity) {
                device.lights().iter().for_each(|&light| self.entries[light].is_fresh = false);
            }
        }
    }

    /// Under a new configuration, gives each light an entry and drops the entries of lights that
    /// have gone. Returns whether it dropped any.
    fn follow_configuration(&mut self, Pipeline { engine, scheduler, .. }: &Pipeline) -> bool {
        if self.configured_at == scheduler.configured_at {
            return false;
        }
        self.configured_at = scheduler.configured_at;
        let mut old = std::mem::take(&mut self.entries);
        for light in engine.lights() {
            self.entries.insert(light.id, old.remove(light.id).unwrap_or_default());
        }
        !old.is_empty()
    }

    /// When the passing of time alone next changes a light that the last refresh wanted.
    pub fn due(&self) -> Option<Duration> {
        self.due.map(Duration::from_millis)
    }

    /// Whether any of `lights` has changed or gone since the serial `since`. `None` is all lights.
    pub fn has_changed(&self, lights: Option<&[LightId]>, since: ShownSerial) -> bool {
        let is_newer = |entry: &Entry| entry.changed_at > since;
        match lights {
            // 0 is a first call. Serials start from the system's clock, so one that is above ours
            // is from an earlier daemon, before the clock was set back.
            _ if since == 0 || since > self.serial => true,
            Some(lights) => {
                lights.iter().any(|&light| self.entries.get(light).is_none_or(is_newer))
            }
            None => self.light_removed_at > since || self.entries.values().any(is_newer),
        }
    }

    /// The `Shown` property of a light, as of the last refresh.
    pub fn shown(&self, light: &Light) -> &[u8] {
        let dots = light.spec.matrix_layout().map_or(0, |layout| layout.dots.len());
        let shown = self.entries.get(light.id).map_or(&[][..], |entry| &entry.shown);
        &shown[..shown.len().saturating_sub(dots)]
    }
}
