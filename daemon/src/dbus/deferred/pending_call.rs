//! What the server keeps of a call whose reply is deferred.

use std::time::Duration;

use lumend_core::engine::Caller;
use lumend_dbus::ErrorKind;
use lumend_hardware::refusal::Refusal;
use zbus::Message;

/// The longest that a call waits for its reply. Most clients give up after 25 s, with an error that
/// names no cause.
const REPLY_TIMEOUT: Duration = Duration::from_secs(10);

pub struct PendingCall {
    /// A copy of the call with only what its reply needs: the sender, the serial and the flags.
    pub call: Message,
    pub caller: Caller,
    pub deadline: Duration,
}

impl PendingCall {
    pub fn new(call: &Message, caller: Caller, now: Duration) -> Result<Self, Refusal> {
        let header = call.primary_header();
        let call =
            Message::method_call("/", "Wait").sender(&*caller.name).serial(header.serial_num());
        let call = call.with_flags(header.flags()).build(&());
        let call = call.map_err(|error| Refusal::new(ErrorKind::Failed, error.to_string()))?;
        Ok(Self { call, caller, deadline: now + REPLY_TIMEOUT })
    }
}

/// Refuses another call to `method` if the caller or its user already has as many waiting as are
/// allowed.
pub fn check_room<'a>(
    waiting: impl Iterator<Item = &'a PendingCall> + Clone,
    caller: &Caller,
    method: &str,
    per_caller: usize,
    per_user: usize,
) -> Result<(), Refusal> {
    let of_user = waiting.filter(|pending| pending.caller.uid == caller.uid);
    if of_user.clone().count() < per_user
        && of_user.filter(|pending| pending.caller.name == caller.name).count() < per_caller
    {
        return Ok(());
    }
    Err(Refusal::over_limit(format!(
        "too many calls to {method} are waiting; the most is {per_caller} for one caller, and {per_user} for a user"
    )))
}
