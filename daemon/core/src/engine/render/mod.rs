//! Renders the lights' states into one frame for each device.
//!
//! Only the lights that can have changed are visited. A render in which effects merely move on
//! allocates nothing.

mod forecast;
mod levels;
mod outputs;
mod paint;

use lumend_hardware::clock::{Millis, earliest};
use lumend_hardware::device::DeviceId;
use lumend_hardware::frame::Frame;
use slotmap::SecondaryMap;

pub use self::forecast::peak_supply_factor;
pub use self::levels::{expected_levels, visible_step};
use self::paint::{Pace, Painter};
use super::devices::Devices;
use super::schedule::{IdSet, RenderSchedule};
use super::stacks::Stacks;
use super::{ChangeLog, ChangedObject, Fields, LightId, offload};

/// Which lights a call to [`Engine::render`](super::Engine::render) visits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    /// Only the lights that clients have changed are rendered. Effects elsewhere wait for the next
    /// tick.
    Changes,
    Everything,
}

/// The result of a render for one device.
pub struct Rendered {
    pub device: DeviceId,
    pub frame: Frame,
    pub awaited: Awaited,
    pub needs_reset: bool,
}

/// Whether a call to `Sync` must wait for this frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Awaited {
    No,
    /// It must wait only if the frame differs from the last. This is for a start, a reload or a
    /// sleep, which renders every device.
    IfChanged,
    /// It must wait even if the frame is the same as the last, since a client asked for it.
    Yes,
}

#[derive(Default)]
pub struct Renderer {
    painter: Painter,
    timings: SecondaryMap<LightId, Timing>,
    /// The lights that will change by themselves, and so have a time at which they are due.
    animated: IdSet<LightId>,
    /// The earliest of those times.
    next_due: Option<Millis>,
    is_suspended: bool,
}

#[derive(Clone, Copy, Default)]
struct Timing {
    pace: Pace,
    /// The time at which the light must be rendered again, even if no client changes it.
    due: Option<Millis>,
}

impl Renderer {
    pub fn reload(&mut self, lights: &[LightId]) {
        let timing = |&id| (id, self.timings.get(id).copied().unwrap_or_default());
        self.timings = lights.iter().map(timing).collect();
        self.animated = IdSet::new(lights);
        self.next_due = None;
    }

    pub fn next_due(&self) -> Option<Millis> {
        self.next_due
    }

    pub fn is_suspended(&self) -> bool {
        self.is_suspended
    }

    /// While the computer sleeps, each frame shuts its device down.
    pub fn set_suspended(&mut self, is_suspended: bool) {
        self.is_suspended = is_suspended;
    }

    pub fn schedule_due_lights(&self, now: Millis, schedule: &mut RenderSchedule) {
        for &id in self.animated.members() {
            if self.timings[id].due.is_some_and(|due| due <= now) {
                schedule.needs_paint(id);
            }
        }
    }

    /// Paints what the schedule has, and passes each frame that may have changed to `deliver`.
    pub fn render(
        &mut self,
        stacks: &mut Stacks,
        devices: &mut Devices,
        now: Millis,
        changes: &mut ChangeLog,
        mut deliver: impl FnMut(Rendered),
    ) {
        for position in 0..changes.schedule.changed_devices.members().len() {
            let device = changes.schedule.changed_devices.members()[position];
            if !devices[device].cascade().is_empty() {
                offload::plan(devices, stacks, device, now, changes);
            }
        }
        self.paint_lights(stacks, devices, now, changes);
        let schedule = &mut changes.schedule;
        devices.fit_supplies(schedule);
        for &device in schedule.painted_devices.members() {
            let mut frame = devices[device].frame();
            frame.settings.enabled &= !self.is_suspended;
            let awaited = match schedule.awaited_devices.contains(device) {
                true => Awaited::Yes,
                false if schedule.is_full_render => Awaited::IfChanged,
                false => Awaited::No,
            };
            deliver(Rendered {
                device,
                frame,
                awaited,
                needs_reset: schedule.resets.contains(device),
            });
        }
        schedule.finish_render();
    }

    fn paint_lights(
        &mut self,
        stacks: &mut Stacks,
        devices: &mut Devices,
        now: Millis,
        changes: &mut ChangeLog,
    ) {
        for position in 0..changes.schedule.lights.members().len() {
            let id = changes.schedule.lights.members()[position];
            let (light, context) = stacks.light_to_play(id);
            let timing = &mut self.timings[id];
            let was_offloaded = light.is_offloaded();
            let next_change = self.painter.paint(light, &mut timing.pace, devices, now, context);
            changes.note(
                ChangedObject::Light(id),
                Fields::OFFLOADED.when(light.is_offloaded() != was_offloaded),
            );
            timing.due = earliest(next_change, light.next_event());
            self.animated.insert(id);
            for device in light.devices() {
                changes.schedule.painted_devices.insert(device);
            }
        }
        self.animated.retain(|id| self.timings[id].due.is_some());
        self.next_due = self.animated.members().iter().filter_map(|&id| self.timings[id].due).min();
    }
}
