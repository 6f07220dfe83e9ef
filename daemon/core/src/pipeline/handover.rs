//! How one process leaves the lights to the next, as the daemon and the stages of a boot and a shutdown
//! do, and how the last of them leaves the lights for good.

use std::time::Duration;

use lumend_hardware::clock::Millis;
use serde::{Deserialize, Serialize};

use super::Pipeline;
use crate::engine::{Progress, Scope};
use crate::scheduler::Parting;

/// How far ahead [`Pipeline::show_settled`] looks.
const SETTLING_TIME: Millis = 60_000;

/// What a process must know to take over lights that are lit with no jump.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Handover {
    pub(super) progress: Option<Progress>,
}

impl Pipeline {
    /// Stops with every device as it is, whatever its `on-exit` key says. The devices should have
    /// caught up. A worker that hangs is left behind after `timeout`.
    pub fn hand_over(&mut self, timeout: Duration) -> Handover {
        let handover = Handover { progress: Some(self.engine.progress(self.clock.millis())) };
        self.scheduler.stop(Parting::AsItIs, timeout);
        self.finish();
        handover
    }

    /// Makes the first frame the one at which the lights would come to rest. `skip_to` must move the
    /// pipeline's clock on to a time.
    pub fn show_settled(&mut self, skip_to: impl Fn(Millis)) {
        self.finish_reload();
        self.release_first_frame();
        self.engine.prepare_to_leave();
        let end = self.clock.millis() + SETTLING_TIME;
        loop {
            let now = self.clock.millis();
            self.engine.render(now, Scope::Everything, drop);
            if now >= end {
                break;
            }
            skip_to(self.engine.next_event().unwrap_or(end).clamp(now + 1, end));
        }
        self.engine.hold_still(self.clock.millis());
        self.flush();
    }
}
