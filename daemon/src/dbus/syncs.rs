//! Calls to `Sync` that wait for their frame to latch.

use std::time::Duration;

use lumend_dbus::ErrorKind;
use zbus::Message;

use crate::engine::Caller;
use crate::limits::{SYNCS_PER_CALLER, SYNCS_PER_USER};
use crate::pipeline::Pipeline;
use crate::refusal::Refusal;
use crate::scheduler::{Delivery, FrameNumber};

/// Shorter than the 25 s after which most clients give up without a reason.
const PATIENCE: Duration = Duration::from_secs(10);

struct Waiter {
    /// Only as much of the call as its reply needs.
    call: Message,
    caller: Caller,
    frame: FrameNumber,
    /// `None` is all of them.
    chips: Option<Vec<usize>>,
    deadline: Duration,
}

/// Oldest first.
#[derive(Default)]
pub struct Syncs(Vec<Waiter>);

impl Syncs {
    pub fn add(
        &mut self,
        call: &Message,
        caller: Caller,
        chips: Option<Vec<usize>>,
        pipeline: &Pipeline,
    ) -> Result<(), Refusal> {
        let of_user = self.0.iter().filter(|waiter| waiter.caller.uid == caller.uid);
        if of_user.clone().count() >= SYNCS_PER_USER
            || of_user.filter(|waiter| waiter.caller.name == caller.name).count()
                >= SYNCS_PER_CALLER
        {
            return Err(Refusal::over_limit(format!(
                "too many calls to Sync are waiting; the most is {SYNCS_PER_CALLER} for one caller, and {SYNCS_PER_USER} for a user"
            )));
        }
        let header = call.primary_header();
        let call =
            Message::method_call("/", "Sync").sender(&*caller.name).serial(header.serial_num());
        let call = call.with_flags(header.flags()).build(&());
        let call = call.map_err(|error| Refusal::new(ErrorKind::Failed, error.to_string()))?;
        let frame = pipeline.scheduler.frame_for_now(&pipeline.engine);
        self.0.push(Waiter {
            call,
            caller,
            frame,
            chips,
            deadline: pipeline.clock.now() + PATIENCE,
        });
        Ok(())
    }

    pub fn forget(&mut self, caller: &str) {
        self.0.retain(|waiter| waiter.caller.name != caller);
    }

    /// After a reload, when chips have new indices: waits for all of them.
    pub fn widen(&mut self, pipeline: &Pipeline) {
        for waiter in &mut self.0 {
            (waiter.frame, waiter.chips) =
                (pipeline.scheduler.frame_for_now(&pipeline.engine), None);
        }
    }

    pub fn next_deadline(&self) -> Option<Duration> {
        self.0.first().map(|waiter| waiter.deadline)
    }

    pub fn settle(
        &mut self,
        pipeline: &Pipeline,
        mut answer: impl FnMut(&Message, Result<(), Refusal>),
    ) {
        let Pipeline { engine, scheduler, clock } = pipeline;
        let offline = |chip: usize, reason: &str| {
            let name = &engine.chips()[chip].spec.name;
            let message = format!(
                "chip {name} is offline: {reason}. The change is kept, and shows when it answers"
            );
            Err(Refusal::new(ErrorKind::ChipOffline, message))
        };
        self.0.retain(|waiter| {
            let delivery = match &waiter.chips {
                Some(chips) => scheduler.delivery(waiter.frame, chips.iter().copied()),
                None => scheduler.delivery(waiter.frame, 0..engine.chips().len()),
            };
            let outcome = match delivery {
                Delivery::Latched => Ok(()),
                Delivery::Offline(chip) => {
                    offline(chip, &scheduler.status(chip).last_error.unwrap_or_default())
                }
                Delivery::Waiting(chip) if clock.now() >= waiter.deadline => {
                    offline(chip, "its bus hangs")
                }
                Delivery::Waiting(_) => return true,
            };
            answer(&waiter.call, outcome);
            false
        });
    }
}
