//! The calls whose reply waits for the LEDs: `Sync`, `SyncLights` and `AwaitShown`.

pub mod await_shown;
pub mod sync;

use std::time::Duration;

use lumend_core::engine::{Caller, LightId};
use lumend_dbus::ErrorKind;
use lumend_hardware::refusal::Refusal;
use zbus::Message;

use super::objects::call::Call;

/// The longest wait for a reply. Most clients give up after 25 s, with a less helpful error.
const REPLY_TIMEOUT: Duration = Duration::from_secs(10);

pub struct PendingCall {
    /// A small copy of the call with only what its reply needs: the sender, serial and flags.
    message: Message,
    caller: Caller,
    /// The lights that the call waits for, or `None` for all of them.
    lights: Option<Vec<LightId>>,
    deadline: Duration,
}

impl PendingCall {
    pub fn new(call: &Call<'_>, lights: Option<Vec<LightId>>) -> Result<Self, Refusal> {
        let (caller, header) = (call.caller(), call.header.primary());
        let copy = Message::method_call("/", "Wait").sender(&*caller.name);
        let copy = copy.serial(header.serial_num()).with_flags(header.flags()).build(&());
        let message = copy.map_err(|error| Refusal::new(ErrorKind::Failed, error.to_string()))?;
        Ok(Self { message, caller, lights, deadline: call.pipeline.clock.now() + REPLY_TIMEOUT })
    }

    /// Refuses this call to `method` if its caller or its user already has too many `waiting`.
    fn check_room<'a>(
        &self,
        waiting: impl Iterator<Item = &'a Self> + Clone,
        method: &str,
        per_caller: usize,
        per_user: usize,
    ) -> Result<(), Refusal> {
        let of_user = waiting.filter(|other| other.caller.uid == self.caller.uid);
        let of_caller = of_user.clone().filter(|other| other.caller.name == self.caller.name);
        if of_user.count() < per_user && of_caller.count() < per_caller {
            return Ok(());
        }
        Err(Refusal::over_limit(format!(
            "too many calls to {method} are waiting; the most is {per_caller} for one caller, and {per_user} for a user"
        )))
    }
}
