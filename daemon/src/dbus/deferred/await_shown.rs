//! Holds each call to `AwaitShown` until one of its lights changes what it shows.
//!
//! A *serial* counts such changes. A reply has the current serial, and the caller passes that to
//! its next call as `after`. So the daemon keeps nothing for a caller between its calls.

use std::time::Duration;

use lumend_core::engine::{Light, LightId};
use lumend_core::pipeline::{Pipeline, ShownSerial, ShownTracker};
use lumend_dbus::ErrorKind;
use lumend_hardware::clock::earliest;
use lumend_hardware::refusal::Refusal;
use slotmap::SecondaryMap;

use super::PendingCall;
use crate::dbus::TIME_SLICE;
use crate::dbus::access::fair_queue::FairQueue;
use crate::dbus::connection::outbox::Outbox;
use crate::dbus::limits::{AWAITED_LIGHTS_PER_USER, AWAITS_PER_CALLER, AWAITS_PER_USER};
use crate::dbus::objects::Dictionary;

struct Waiter {
    call: PendingCall,
    after: ShownSerial,
}

#[derive(Default)]
pub struct PendingAwaits {
    /// Knows what each light shows, and the serial at which that last changed.
    tracker: ShownTracker,
    /// The calls whose lights have not changed yet, oldest first.
    waiting: Vec<Waiter>,
    /// The calls to answer. Users take turns, since one change can end a thousand waits.
    ready: FairQueue<Waiter>,
    /// Caches the lights that the `waiting` calls name. Setting it to `None` also makes
    /// [`Self::gather_ready`] check each of those calls again.
    awaited: Option<AwaitedLights>,
}

struct AwaitedLights {
    all: bool,
    named: SecondaryMap<LightId, ()>,
}

impl PendingAwaits {
    pub fn counting_from(first: ShownSerial) -> Self {
        Self { tracker: ShownTracker::counting_from(first), ..Self::default() }
    }

    pub fn add(&mut self, call: PendingCall, after: ShownSerial) -> Result<(), Refusal> {
        let others = self.waiting.iter().chain(self.ready.iter()).map(|waiter| &waiter.call);
        call.check_room(others.clone(), "AwaitShown", AWAITS_PER_CALLER, AWAITS_PER_USER)?;
        let of_user = others.filter(|other| other.caller.uid == call.caller.uid).chain([&call]);
        let named: usize = of_user.map(|call| call.lights.as_ref().map_or(0, Vec::len)).sum();
        if named > AWAITED_LIGHTS_PER_USER {
            return Err(Refusal::over_limit(format!(
                "a user's calls to AwaitShown may name {AWAITED_LIGHTS_PER_USER} lights in all; name none, for all of them"
            )));
        }
        self.waiting.push(Waiter { call, after });
        self.awaited = None;
        Ok(())
    }

    pub fn remove_caller(&mut self, name: &str) {
        self.waiting.retain(|waiter| waiter.call.caller.name != name);
        self.awaited = None;
    }

    pub fn next_deadline(&self, outbox: &Outbox) -> Option<Duration> {
        if !self.ready.is_empty() && !outbox.is_full() {
            return Some(Duration::ZERO);
        }
        earliest(Some(self.waiting.first()?.call.deadline), self.tracker.due())
    }

    pub fn answer_ready(&mut self, pipeline: &Pipeline, outbox: &mut Outbox) {
        let now = pipeline.clock.now();
        if self.ready.is_empty() {
            self.gather_ready(pipeline, now);
        }
        if self.ready.is_empty() {
            return;
        }
        // The serial in a reply must cover all lights, since the next call may name other ones.
        let has_any_light_changed = self.tracker.refresh(pipeline, |_| true);
        if has_any_light_changed {
            self.awaited = None;
        }
        while !outbox.is_full()
            && let Some(waiter) = self.ready.pop()
        {
            self.answer(&waiter.call, pipeline, outbox);
            if pipeline.clock.now() > now + TIME_SLICE {
                break;
            }
        }
        // The refresh above may have found changes for which other calls are waiting.
        self.gather_ready(pipeline, now);
    }

    /// Moves the calls that have timed out, or whose lights have changed, to `ready`.
    fn gather_ready(&mut self, pipeline: &Pipeline, now: Duration) {
        let Some(oldest) = self.waiting.first() else { return };
        let must_recheck = self.awaited.is_none() || oldest.call.deadline <= now;
        let awaited = self.awaited.get_or_insert_with(|| AwaitedLights::of(&self.waiting));
        let is_awaited = |light| awaited.all || awaited.named.contains_key(light);
        let has_changed = self.tracker.refresh(pipeline, is_awaited);
        if !has_changed && !must_recheck {
            return;
        }
        let is_ready = |Waiter { call, after }: &mut Waiter| {
            call.deadline <= now || self.tracker.has_changed(call.lights.as_deref(), *after)
        };
        for waiter in self.waiting.extract_if(.., is_ready) {
            self.ready.push(waiter.call.caller.uid, waiter);
            self.awaited = None;
        }
    }

    fn answer(&self, call: &PendingCall, pipeline: &Pipeline, outbox: &mut Outbox) {
        let header = call.message.header();
        let lights: Option<Vec<&Light>> = match &call.lights {
            Some(ids) => ids.iter().map(|&id| pipeline.engine.light(id)).collect(),
            None => Some(pipeline.engine.lights().collect()),
        };
        let Some(lights) = lights else {
            let message =
                "a reload has removed one of these lights; `lumenctl list` shows the rest";
            return outbox.refuse(&header, &Refusal::new(ErrorKind::NoSuchLed, message));
        };
        let shown: Dictionary<_, _> =
            lights.into_iter().map(|light| (&light.spec.name, self.tracker.shown(light))).collect();
        outbox.reply(&header, &(self.tracker.serial(), shown));
    }
}

impl AwaitedLights {
    fn of(waiters: &[Waiter]) -> Self {
        let named = waiters.iter().flat_map(|waiter| waiter.call.lights.iter().flatten());
        Self {
            all: waiters.iter().any(|waiter| waiter.call.lights.is_none()),
            named: named.map(|&light| (light, ())).collect(),
        }
    }
}
