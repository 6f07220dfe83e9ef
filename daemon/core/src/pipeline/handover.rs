//! Passes the lights from one process to the next without a visible jump. Besides the daemon, short
//! processes called *stages* drive the lights early in a boot and late in a shutdown.

use std::time::Duration;

use lumend_hardware::clock::Millis;
use serde::{Deserialize, Serialize};

use super::Pipeline;
use crate::engine::{Progress, Scope};
use crate::scheduler::Parting;

/// How far ahead [`Pipeline::show_settled`] looks.
pub const SETTLING_TIME: Millis = 60_000;

/// The running fades and timeouts, which the next process continues.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Handover {
    pub(super) progress: Option<Progress>,
}

impl Pipeline {
    pub fn handover(&self) -> Handover {
        Handover { progress: Some(self.engine.progress(self.clock.millis())) }
    }

    /// Stops and leaves every device as it is, whatever its `on-exit` key says. Call it once the
    /// devices have taken their last frames. A worker that hangs is abandoned after `timeout`.
    pub fn hand_over(&mut self, timeout: Duration) -> Handover {
        let handover = self.handover();
        self.scheduler.stop(Parting::AsItIs, timeout);
        self.finish();
        handover
    }

    /// Skips through all fades and timeouts, and shows only the final frame. This is for the last
    /// stage, after which nothing animates the lights. `skip_to` must set the pipeline's clock.
    pub fn show_settled(&mut self, skip_to: impl Fn(Millis)) {
        self.finish_reload();
        self.release_first_frame();
        // Each chip gets every breath that it can run by itself.
        self.engine.prepare_to_leave();
        let end = self.clock.millis() + SETTLING_TIME;
        loop {
            let now = self.clock.millis();
            // The render advances the engine, and its frames are thrown away.
            self.engine.render(now, Scope::Everything, drop);
            if now >= end {
                break;
            }
            skip_to(self.engine.next_event().unwrap_or(end).clamp(now + 1, end));
        }
        // Any other effect would need further frames, and so becomes a steady light.
        self.engine.hold_still(self.clock.millis());
        self.flush();
    }
}
