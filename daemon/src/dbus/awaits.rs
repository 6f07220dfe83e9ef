//! Calls to `AwaitShown` that wait for a light to change.
//!
//! A reply holds what shows at that moment, so nothing is kept for a caller between its calls.

use std::collections::BTreeMap;
use std::time::Duration;

use zbus::Message;

use super::outbox::Outbox;
use super::pending::{Pending, check_room};
use super::turns::Turns;
use crate::clock::earliest;
use crate::engine::{Caller, Setup};
use crate::limits::{AWAITED_LIGHTS_PER_USER, AWAITS_PER_CALLER, AWAITS_PER_USER};
use crate::pipeline::{Pipeline, Record, ShownFrame};
use crate::refusal::Refusal;

/// How long replies may take before calls and the scheduler get a look in.
const SLICE: Duration = Duration::from_millis(1);

struct Waiter {
    pending: Pending,
    /// `None` is all of them.
    lights: Option<Vec<usize>>,
    after: ShownFrame,
}

pub struct Awaits {
    record: Record,
    /// Oldest first.
    waiting: Vec<Waiter>,
    /// Their time has come. Users take turns, since one change can end a thousand waits.
    ready: Turns<Waiter>,
    /// For each light, whether anybody waits for it; `None` if that must be worked out anew.
    wanted: Option<Vec<bool>>,
}

impl Awaits {
    pub fn counting_from(first: ShownFrame) -> Self {
        let (waiting, ready, wanted) = Default::default();
        Self { record: Record::counting_from(first), waiting, ready, wanted }
    }

    pub fn add(
        &mut self,
        call: &Message,
        caller: Caller,
        (lights, after): (Option<Vec<usize>>, ShownFrame),
        pipeline: &Pipeline,
    ) -> Result<(), Refusal> {
        let all = self.waiting.iter().chain(self.ready.iter());
        let limits = (AWAITS_PER_CALLER, AWAITS_PER_USER);
        check_room(all.clone().map(|waiter| &waiter.pending), &caller, "AwaitShown", limits)?;
        let of_user = all.filter(|waiter| waiter.pending.caller.uid == caller.uid);
        let named = of_user.map(|waiter| &waiter.lights).chain([&lights]).flatten();
        if named.map(Vec::len).sum::<usize>() > AWAITED_LIGHTS_PER_USER {
            return Err(Refusal::over_limit(format!(
                "a user's calls to AwaitShown may name {AWAITED_LIGHTS_PER_USER} lights in all; name none, for all of them"
            )));
        }
        self.waiting.push(Waiter {
            pending: Pending::new(call, caller, pipeline.clock.now())?,
            lights,
            after,
        });
        self.wanted = None;
        Ok(())
    }

    pub fn forget(&mut self, caller: &str) {
        self.waiting.retain(|waiter| waiter.pending.caller.name != caller);
        self.wanted = None;
    }

    /// After a reload, when lights have new indices. A call for one that has gone gets an error.
    pub fn carry_over(&mut self, before: &Setup, pipeline: &Pipeline, outbox: &mut Outbox) {
        self.record.carry_over(before, pipeline);
        self.waiting.extend(std::iter::from_fn(|| self.ready.next()));
        self.waiting.sort_by_key(|waiter| waiter.pending.deadline);
        self.waiting.retain_mut(|waiter| {
            let carried = waiter.lights.iter_mut().flatten().try_for_each(|light| {
                pipeline.engine.find_light(&before.lights[*light].name).map(|new| *light = new)
            });
            carried
                .inspect_err(|refusal| outbox.refuse(&waiter.pending.call.header(), refusal))
                .is_ok()
        });
        self.wanted = None;
    }

    pub fn next_deadline(&self, outbox: &Outbox) -> Option<Duration> {
        if !self.ready.is_empty() && !outbox.is_full() {
            return Some(Duration::ZERO);
        }
        earliest(Some(self.waiting.first()?.pending.deadline), self.record.due())
    }

    pub fn settle(&mut self, pipeline: &Pipeline, outbox: &mut Outbox) {
        let now = pipeline.clock.now();
        if !self.ready.is_empty() || self.gather_ready(pipeline, now) {
            // A frame stands for all lights, whichever of them this caller asks for next.
            if self.record.refresh(pipeline, |_| true) {
                self.wanted = None;
            }
            while !outbox.is_full()
                && let Some(waiter) = self.ready.next()
            {
                self.answer(&waiter, pipeline, outbox);
                if pipeline.clock.now() > now + SLICE {
                    break;
                }
            }
            self.gather_ready(pipeline, now);
        }
    }

    /// Says whether any has become ready.
    fn gather_ready(&mut self, pipeline: &Pipeline, now: Duration) -> bool {
        let Some(oldest) = self.waiting.first() else { return false };
        let has_news = self.wanted.is_none() || oldest.pending.deadline <= now;
        let wanted = self.wanted.get_or_insert_with(|| wanted_by(&self.waiting, pipeline));
        if !self.record.refresh(pipeline, |light| wanted[light]) && !has_news {
            return false;
        }
        let is_ready = |waiter: &mut Waiter| {
            waiter.pending.deadline <= now
                || self.record.has_changed(waiter.lights.as_deref(), waiter.after)
        };
        for waiter in self.waiting.extract_if(.., is_ready) {
            self.ready.join(waiter.pending.caller.uid, waiter);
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
        let all = pipeline.engine.lights();
        let entry = |light: usize| (&all[light].spec.name, self.record.shown(light, pipeline));
        let shown: BTreeMap<_, _> = match lights {
            Some(lights) => lights.iter().copied().map(entry).collect(),
            None => (0..all.len()).map(entry).collect(),
        };
        outbox.reply(&pending.call.header(), &(self.record.frame(), shown));
    }
}

fn wanted_by(waiters: &[Waiter], pipeline: &Pipeline) -> Vec<bool> {
    let wants_all = waiters.iter().any(|waiter| waiter.lights.is_none());
    let mut wanted = vec![wants_all; pipeline.engine.lights().len()];
    waiters
        .iter()
        .flat_map(|waiter| waiter.lights.iter().flatten())
        .for_each(|&light| wanted[light] = true);
    wanted
}
