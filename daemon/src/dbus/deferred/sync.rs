//! Holds each call to `Sync` or `SyncLights` until the devices show every change made before it.
//! The call fails if one of those devices is offline or hangs.

use std::collections::BTreeSet;
use std::time::Duration;

use lumend_core::engine::{Engine, LightId};
use lumend_core::pipeline::Pipeline;
use lumend_core::scheduler::{Delivery, RenderNumber};
use lumend_dbus::ErrorKind;
use lumend_hardware::device::DeviceId;
use lumend_hardware::refusal::Refusal;

use super::PendingCall;
use crate::dbus::connection::outbox::Outbox;
use crate::dbus::limits::{SYNCS_PER_CALLER, SYNCS_PER_USER};

struct Waiter {
    call: PendingCall,
    /// The first render that includes every change made before the call.
    render: RenderNumber,
}

#[derive(Default)]
pub struct PendingSyncs {
    /// The oldest call is first, and so has the earliest deadline.
    waiting: Vec<Waiter>,
}

impl PendingSyncs {
    pub fn add(&mut self, call: PendingCall, pipeline: &Pipeline) -> Result<(), Refusal> {
        let others = self.waiting.iter().map(|waiter| &waiter.call);
        call.check_room(others, "Sync", SYNCS_PER_CALLER, SYNCS_PER_USER)?;
        let render = pipeline.scheduler.render_for_now(&pipeline.engine);
        self.waiting.push(Waiter { call, render });
        Ok(())
    }

    pub fn remove_caller(&mut self, name: &str) {
        self.waiting.retain(|waiter| waiter.call.caller.name != name);
    }

    pub fn next_deadline(&self) -> Option<Duration> {
        self.waiting.first().map(|waiter| waiter.call.deadline)
    }

    pub fn answer_ready(&mut self, pipeline: &Pipeline, outbox: &mut Outbox) {
        let Pipeline { engine, scheduler, clock, .. } = pipeline;
        let offline = |chip: DeviceId, reason: &str| {
            let name = engine.device(chip).map_or("", |device| device.spec.name());
            let message = format!(
                "chip {name} is offline: {reason}. The change is kept, and shows when it answers"
            );
            Err(Refusal::new(ErrorKind::ChipOffline, message))
        };
        self.waiting.retain(|Waiter { call, render }| {
            let delivery = match &call.lights {
                Some(lights) => scheduler.delivery(*render, devices_of(lights, engine)),
                None => scheduler.delivery(*render, engine.devices().map(|device| device.id)),
            };
            let outcome = match delivery {
                Delivery::Latched => Ok(()),
                Delivery::Offline(chip) => {
                    offline(chip, &scheduler.status(chip).last_error.unwrap_or_default())
                }
                Delivery::Waiting(_) if clock.now() < call.deadline => return true,
                Delivery::Waiting(chip) => offline(chip, "its bus hangs"),
            };
            outbox.answer(&call.message.header(), outcome);
            false
        });
    }
}

fn devices_of(lights: &[LightId], engine: &Engine) -> BTreeSet<DeviceId> {
    let lights = lights.iter().filter_map(|&light| engine.light(light));
    lights.flat_map(|light| light.devices()).collect()
}
