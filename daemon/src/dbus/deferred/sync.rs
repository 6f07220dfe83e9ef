//! Holds the calls to `Sync` and `SyncLights` until the devices have latched their frame.

use std::collections::BTreeSet;
use std::time::Duration;

use lumend_core::engine::{Caller, Engine, LightId};
use lumend_core::pipeline::Pipeline;
use lumend_core::scheduler::{Delivery, RenderNumber};
use lumend_dbus::ErrorKind;
use lumend_hardware::device::DeviceId;
use lumend_hardware::refusal::Refusal;
use zbus::Message;

use super::pending_call::{PendingCall, check_room};
use crate::dbus::limits::{SYNCS_PER_CALLER, SYNCS_PER_USER};

struct Waiter {
    pending: PendingCall,
    render: RenderNumber,
    /// The lights that the call names, or `None` if it waits for every device.
    lights: Option<Vec<LightId>>,
}

/// The waiting calls, oldest first.
#[derive(Default)]
pub struct PendingSyncs(Vec<Waiter>);

impl PendingSyncs {
    pub fn add(
        &mut self,
        call: &Message,
        caller: Caller,
        lights: Option<Vec<LightId>>,
        pipeline: &Pipeline,
    ) -> Result<(), Refusal> {
        let waiting = self.0.iter().map(|waiter| &waiter.pending);
        check_room(waiting, &caller, "Sync", SYNCS_PER_CALLER, SYNCS_PER_USER)?;
        let pending = PendingCall::new(call, caller, pipeline.clock.now())?;
        let render = pipeline.scheduler.render_for_now(&pipeline.engine);
        self.0.push(Waiter { pending, render, lights });
        Ok(())
    }

    pub fn forget(&mut self, caller: &str) {
        self.0.retain(|waiter| waiter.pending.caller.name != caller);
    }

    pub fn next_deadline(&self) -> Option<Duration> {
        self.0.first().map(|waiter| waiter.pending.deadline)
    }

    pub fn settle(
        &mut self,
        pipeline: &Pipeline,
        mut answer: impl FnMut(&Message, Result<(), Refusal>),
    ) {
        let Pipeline { engine, scheduler, clock, .. } = pipeline;
        let offline = |chip: DeviceId, reason: &str| {
            let name = engine.device(chip).map_or("", |device| device.spec.name());
            let message = format!(
                "chip {name} is offline: {reason}. The change is kept, and shows when it answers"
            );
            Err(Refusal::new(ErrorKind::ChipOffline, message))
        };
        self.0.retain(|waiter| {
            let delivery = match &waiter.lights {
                Some(lights) => scheduler.delivery(waiter.render, devices_of(lights, engine)),
                None => scheduler.delivery(waiter.render, engine.devices().map(|device| device.id)),
            };
            let outcome = match delivery {
                Delivery::Latched => Ok(()),
                Delivery::Offline(chip) => {
                    offline(chip, &scheduler.status(chip).last_error.unwrap_or_default())
                }
                Delivery::Waiting(chip) if clock.now() >= waiter.pending.deadline => {
                    offline(chip, "its bus hangs")
                }
                Delivery::Waiting(_) => return true,
            };
            answer(&waiter.pending.call, outcome);
            false
        });
    }
}

fn devices_of(lights: &[LightId], engine: &Engine) -> BTreeSet<DeviceId> {
    let lights = lights.iter().filter_map(|&light| engine.light(light));
    lights.flat_map(|light| light.devices()).collect()
}
