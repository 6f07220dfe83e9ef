//! Renders the lights' states into one *frame* for each device, which holds the values that the
//! device should show, and works out when the next render is due.
//!
//! To *paint* a light is to write its levels into the frames. Only the lights that can have changed
//! are painted, and a render in which effects merely move on allocates nothing.

mod levels;
mod outputs;
mod paint;

use lumend_hardware::clock::{Millis, earliest};
use lumend_hardware::device::DeviceId;
use lumend_hardware::frame::Frame;
use slotmap::SecondaryMap;

use self::paint::{Pace, Painter};
use super::schedule::IdSet;
use super::{Cause, ChangedObject, Engine, Fields, Light, LightId};

/// A light that changes again within this time is *busy*.
const BUSY: Millis = 100;
/// How often a busy light is painted while a test watches another. See [`Engine::focus_on`].
const OUT_OF_FOCUS: Millis = 2000;

/// Which lights a call to [`Engine::render`] visits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    /// Only the lights that clients have changed. Effects elsewhere wait for the next tick.
    Changes,
    Everything,
}

/// The result of a render for one device.
pub struct Rendered {
    pub device: DeviceId,
    pub frame: Frame,
    pub awaited: Awaited,
    /// Whether the device is to be reset before it gets this frame.
    pub needs_reset: bool,
}

/// Whether a client's call to `Sync` must wait until this frame has reached the device.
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
    /// The one light whose every frame matters, if a test is watching only that.
    focus: Option<LightId>,
}

#[derive(Clone, Copy, Default)]
struct Timing {
    pace: Pace,
    /// The time at which the light must be rendered again, even if no client changes it.
    due: Option<Millis>,
    /// The same while another light has the focus.
    due_out_of_focus: Option<Millis>,
}

impl Renderer {
    pub fn reload(&mut self, lights: &[LightId]) {
        let timing = |&id| (id, self.timings.get(id).copied().unwrap_or_default());
        self.timings = lights.iter().map(timing).collect();
        self.animated = IdSet::new(lights);
        self.next_due = None;
    }
}

impl Engine {
    /// Brings the frames up to `now`, and passes each one that may have changed to `deliver`.
    pub fn render(&mut self, now: Millis, scope: Scope, deliver: impl FnMut(Rendered)) {
        if scope == Scope::Everything {
            self.follow_clock(now);
        }
        // A scene or claim with `once` ends before its effects go dark, so that its fade-out starts
        // from their last picture.
        for owner in self.stacks.begin_tick(now, &mut self.changes) {
            self.end_if_finished(owner, now);
        }
        self.stacks.finish_effects(now, &mut self.changes);
        // This decides for each changed cascade whether its chips or the daemon run the breaths.
        self.plan_breaths(now);
        self.paint_lights(now);
        self.devices.fit_supplies(&mut self.changes.schedule);
        self.deliver_frames(deliver);
        self.changes.schedule.clear();
        // A scene or claim cannot time out until it has been in one render.
        self.stacks.owners.note_render();
    }

    /// Acts on the timeouts that are over, and schedules the lights whose effect or fade is due.
    fn follow_clock(&mut self, now: Millis) {
        let expired = self.inputs.expire(now, &mut self.changes);
        self.follow_inputs(expired, now);
        while let Some(owner) = self.stacks.owners.timed_out(now) {
            self.end(owner, Cause::Timeout, now);
        }
        for &id in self.renderer.animated.iter() {
            let timing = &self.renderer.timings[id];
            let is_in_focus = self.renderer.focus.is_none_or(|focus| focus == id);
            let due = if is_in_focus { timing.due } else { timing.due_out_of_focus };
            if due.is_some_and(|due| due <= now) {
                self.changes.schedule.lights.insert(id);
            }
        }
    }

    fn paint_lights(&mut self, now: Millis) {
        let Self { renderer, stacks, devices, changes, .. } = self;
        let Renderer { painter, timings, animated, next_due, .. } = renderer;
        for index in 0..changes.schedule.lights.len() {
            let id = changes.schedule.lights[index];
            let (light, timing) = (&mut stacks.lights[id], &mut timings[id]);
            let was_offloaded = light.is_offloaded();
            let next_change = painter.paint(light, &mut timing.pace, devices, now, &stacks.context);
            if light.is_offloaded() != was_offloaded {
                changes.note(ChangedObject::Light(id), Fields::OFFLOADED);
            }
            let next_event = light.next_event();
            timing.due = earliest(next_change, next_event);
            let is_busy = next_change.is_some_and(|next| next < now + BUSY);
            timing.due_out_of_focus =
                if is_busy { earliest(Some(now + OUT_OF_FOCUS), next_event) } else { timing.due };
            animated.insert(id);
            light.devices().for_each(|device| changes.schedule.painted_devices.insert(device));
        }
        animated.retain(|id| timings[id].due.is_some());
        *next_due = animated.iter().filter_map(|&id| timings[id].due).min();
    }

    fn deliver_frames(&self, mut deliver: impl FnMut(Rendered)) {
        let schedule = &self.changes.schedule;
        for &device in schedule.painted_devices.iter() {
            let mut frame = self.devices.table[device].frame();
            frame.settings.enabled &= !self.renderer.is_suspended;
            let awaited = match schedule.awaited_devices.contains(device) {
                true => Awaited::Yes,
                false if schedule.is_full_render => Awaited::IfChanged,
                false => Awaited::No,
            };
            let needs_reset = schedule.resets.contains(device);
            deliver(Rendered { device, frame, awaited, needs_reset });
        }
    }

    /// Has renders leave out most frames of the busy effects on every light but this one. They still
    /// ask for their ticks, so the one light gets its frames at the times that it would have.
    pub fn focus_on(&mut self, light: Option<LightId>) {
        self.renderer.focus = light;
    }

    /// Shuts every device down for the computer's sleep, or wakes them. The lights keep their state.
    pub fn set_suspended(&mut self, is_suspended: bool) {
        self.renderer.is_suspended = is_suspended;
        self.changes.schedule.render_all(self.devices.table.ids());
    }

    /// The next time at which an effect, a fade, a timeout or a condition's `for` needs a render.
    pub fn next_due(&self) -> Option<Millis> {
        earliest(self.renderer.next_due, self.next_timeout())
            .filter(|_| !self.renderer.is_suspended)
    }

    /// As [`Self::next_due`], without the frames in which an effect or a fade merely moves on.
    pub fn next_event(&self) -> Option<Millis> {
        earliest(self.lights().filter_map(Light::next_event).min(), self.next_timeout())
    }

    fn next_timeout(&self) -> Option<Millis> {
        let of_owners = self.stacks.owners.next_expiry();
        [of_owners, self.inputs.next_expiry(), self.scenes.next_due()].into_iter().flatten().min()
    }
}
