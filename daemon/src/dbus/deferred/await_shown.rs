//! Holds the calls to `AwaitShown` until one of their lights changes.
//!
//! A reply carries what the lights show at that moment, so the daemon keeps nothing for a caller
//! between its calls.

use std::time::Duration;

use lumend_core::engine::{Caller, Light, LightId};
use lumend_core::pipeline::{Pipeline, ShownSerial, ShownTracker};
use lumend_dbus::ErrorKind;
use lumend_hardware::clock::earliest;
use lumend_hardware::refusal::Refusal;
use slotmap::SecondaryMap;
use zbus::Message;

use super::pending_call::{PendingCall, check_room};
use crate::dbus::access::fair_queue::FairQueue;
use crate::dbus::connection::outbox::Outbox;
use crate::dbus::limits::{AWAITED_LIGHTS_PER_USER, AWAITS_PER_CALLER, AWAITS_PER_USER};
use crate::dbus::objects::Dictionary;

/// The longest time spent on replies before new calls and the scheduler get their turn.
const TIME_SLICE: Duration = Duration::from_millis(1);

struct Waiter {
    pending: PendingCall,
    /// The lights that the call names, or `None` if it waits for any light.
    lights: Option<Vec<LightId>>,
    after: ShownSerial,
}

#[derive(Default)]
pub struct PendingAwaits {
    tracker: ShownTracker,
    /// The calls whose lights have not changed yet, oldest first.
    waiting: Vec<Waiter>,
    /// The calls that are due for a reply. Users take turns, since one change can end a thousand
    /// waits.
    ready: FairQueue<Waiter>,
    /// The lights that the waiting calls ask about. `None` means that the set must be worked out
    /// again.
    wanted: Option<AwaitedLights>,
}

/// The lights that at least one waiting call is interested in.
struct AwaitedLights {
    all: bool,
    named: SecondaryMap<LightId, ()>,
}

impl PendingAwaits {
    pub fn counting_from(first: ShownSerial) -> Self {
        Self { tracker: ShownTracker::counting_from(first), ..Self::default() }
    }

    pub fn add(
        &mut self,
        call: &Message,
        caller: Caller,
        lights: Option<Vec<LightId>>,
        after: ShownSerial,
        pipeline: &Pipeline,
    ) -> Result<(), Refusal> {
        let all = self.waiting.iter().chain(self.ready.iter());
        let calls = all.clone().map(|waiter| &waiter.pending);
        check_room(calls, &caller, "AwaitShown", AWAITS_PER_CALLER, AWAITS_PER_USER)?;
        let of_user = all.filter(|waiter| waiter.pending.caller.uid == caller.uid);
        let named = of_user.map(|waiter| &waiter.lights).chain([&lights]).flatten();
        if named.map(Vec::len).sum::<usize>() > AWAITED_LIGHTS_PER_USER {
            return Err(Refusal::over_limit(format!(
                "a user's calls to AwaitShown may name {AWAITED_LIGHTS_PER_USER} lights in all; name none, for all of them"
            )));
        }
        let pending = PendingCall::new(call, caller, pipeline.clock.now())?;
        self.waiting.push(Waiter { pending, lights, after });
        self.wanted = None;
        Ok(())
    }

    pub fn forget(&mut self, caller: &str) {
        self.waiting.retain(|waiter| waiter.pending.caller.name != caller);
        self.wanted = None;
    }

    pub fn next_deadline(&self, outbox: &Outbox) -> Option<Duration> {
        if !self.ready.is_empty() && !outbox.is_full() {
            return Some(Duration::ZERO);
        }
        earliest(Some(self.waiting.first()?.pending.deadline), self.tracker.due())
    }

    pub fn settle(&mut self, pipeline: &Pipeline, outbox: &mut Outbox) {
        let now = pipeline.clock.now();
        let has_ready = !self.ready.is_empty() || self.gather_ready(pipeline, now);
        if !has_ready {
            return;
        }
        // The serial in a reply must cover every light, since the caller may ask about other
        // lights next.
        if self.tracker.refresh(pipeline, |_| true) {
            self.wanted = None;
        }
        while !outbox.is_full()
            && let Some(waiter) = self.ready.pop()
        {
            self.answer(&waiter, pipeline, outbox);
            if pipeline.clock.now() > now + TIME_SLICE {
                break;
            }
        }
        self.gather_ready(pipeline, now);
    }

    /// Moves the calls that can be answered from `waiting` to `ready`. Returns whether it moved
    /// any.
    fn gather_ready(&mut self, pipeline: &Pipeline, now: Duration) -> bool {
        let Some(oldest) = self.waiting.first() else { return false };
        let has_news = self.wanted.is_none() || oldest.pending.deadline <= now;
        let wanted = self.wanted.get_or_insert_with(|| AwaitedLights::of(&self.waiting));
        let is_wanted = |light| wanted.all || wanted.named.contains_key(light);
        let has_changed = self.tracker.refresh(pipeline, is_wanted);
        if !(has_changed || has_news) {
            return false;
        }
        let is_ready = |waiter: &mut Waiter| {
            waiter.pending.deadline <= now
                || self.tracker.has_changed(waiter.lights.as_deref(), waiter.after)
        };
        for waiter in self.waiting.extract_if(.., is_ready) {
            self.ready.push(waiter.pending.caller.uid, waiter);
            self.wanted = None;
        }
        self.wanted.is_none()
    }

    fn answer(
        &self,
        Waiter { pending, lights, .. }: &Waiter,
        pipeline: &Pipeline,
        outbox: &mut Outbox,
    ) {
        let engine = &pipeline.engine;
        let call = pending.call.header();
        let lights: Option<Vec<&Light>> = match lights {
            Some(ids) => ids.iter().map(|&id| engine.light(id)).collect(),
            None => Some(engine.lights().collect()),
        };
        let Some(lights) = lights else {
            let message =
                "a reload has removed one of these lights; `lumenctl list` shows the rest";
            return outbox.refuse(&call, &Refusal::new(ErrorKind::NoSuchLed, message));
        };
        let shown: Dictionary<_, _> =
            lights.into_iter().map(|light| (&light.spec.name, self.tracker.shown(light))).collect();
        outbox.reply(&call, &(self.tracker.serial(), shown));
    }
}

impl AwaitedLights {
    fn of(waiters: &[Waiter]) -> Self {
        let named = waiters.iter().flat_map(|waiter| waiter.lights.iter().flatten());
        Self {
            all: waiters.iter().any(|waiter| waiter.lights.is_none()),
            named: named.map(|&light| (light, ())).collect(),
        }
    }
}
