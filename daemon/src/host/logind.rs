//! Follows suspend and resume through logind, so that the LEDs go dark before the computer sleeps
//! and come back afterwards.
//!
//! The three messages are built by hand, since zbus's `Proxy` would add 100 KiB to the daemon.

use std::future::ready;
use std::time::Duration;

use futures_util::{Stream, StreamExt};
use tokio::sync::oneshot;
use zbus::{Connection, MatchRule, Message, MessageStream, OwnedFd, fdo};

use super::{Event, Events};
use crate::broker;
use crate::broker::{BusKind, Descriptors};

const LOGIND: &str = "org.freedesktop.login1";
const PATH: &str = "/org/freedesktop/login1";
const MANAGER: &str = "org.freedesktop.login1.Manager";

/// The longest that sleep is delayed for an I2C bus that hangs. logind itself allows five seconds.
const SLEEP_DELAY_TIMEOUT: Duration = Duration::from_secs(2);
const CALL_TIMEOUT: Duration = Duration::from_secs(25);

/// Sends the events `Sleep` and `Wake` for as long as the daemon runs.
pub async fn follow(events: Events) {
    if let Err(error) = try_to_follow(events).await {
        tracing::debug!("suspend and resume are not followed: {error}");
    }
}

async fn try_to_follow(events: Events) -> zbus::Result<()> {
    let connection = BusKind::System.connect(Descriptors::InReplies).await?;
    let of_sleep = MatchRule::builder().sender(LOGIND).path(PATH).member("PrepareForSleep");
    let mut announcements = broadcasts(&connection, of_sleep.interface(MANAGER).build()?).await?;
    // The daemon starts before logind does, so it watches for logind's name to appear.
    let of_owners = MatchRule::builder().sender(broker::NAME).member("NameOwnerChanged");
    let mut owners = broadcasts(&connection, of_owners.add_arg(LOGIND).build()?).await?;
    let mut has_warned = false;
    let mut _delay = delay_sleep(&connection, &mut has_warned).await;
    loop {
        tokio::select! {
            Some(_) = owners.next() => _delay = delay_sleep(&connection, &mut has_warned).await,
            Some(announcement) = announcements.next() => if announcement.body().deserialize()? {
                let (done, darkness) = oneshot::channel();
                if events.send(Event::Sleep(done)).await.is_ok() {
                    let _ = tokio::time::timeout(SLEEP_DELAY_TIMEOUT, darkness).await;
                }
                _delay = None;
            } else if events.send(Event::Wake).await.is_ok() {
                _delay = delay_sleep(&connection, &mut has_warned).await;
            },
            else => return Ok(()),
        }
    }
}

/// Subscribes to the broadcast signals that match `rule`. Signals addressed to the daemon are
/// dropped, since any client can send those and the broker checks the sender only of broadcasts.
async fn broadcasts(
    connection: &Connection,
    rule: MatchRule<'static>,
) -> zbus::Result<impl Stream<Item = Message> + Unpin + use<>> {
    let signals = MessageStream::for_match_rule(rule, connection, None).await?;
    let is_broadcast = |signal: &Message| signal.header().destination().is_none();
    Ok(signals.filter_map(move |signal| ready(signal.ok().filter(is_broadcast))))
}

/// Takes a delay lock from logind. Sleep waits until the returned descriptor is closed.
async fn delay_sleep(connection: &Connection, has_warned: &mut bool) -> Option<OwnedFd> {
    let asking = async {
        // The call goes to logind's unique name, since a call to its well-known name would start
        // it.
        let owner = broker::call(connection, "GetNameOwner", &LOGIND).await?.body();
        let owner: &str = owner.deserialize()?;
        let request = ("sleep", "lumend", "Turning the LEDs off", "delay");
        let reply = connection.call_method(Some(owner), PATH, Some(MANAGER), "Inhibit", &request);
        reply.await?.body().deserialize::<OwnedFd>()
    };
    let error = match tokio::time::timeout(CALL_TIMEOUT, asking).await {
        Ok(Ok(delay)) => return Some(delay),
        Ok(Err(error)) => fdo::Error::from(error),
        Err(elapsed) => fdo::Error::Timeout(elapsed.to_string()),
    };
    let is_refusal = matches!(
        error,
        fdo::Error::AccessDenied(_) | fdo::Error::InteractiveAuthorizationRequired(_)
    );
    if is_refusal && !std::mem::replace(has_warned, true) {
        tracing::warn!(
            "logind will not wait for the LEDs to go dark before sleep ({error}); install polkitd, \
             without which it waits only for root"
        );
    } else {
        tracing::debug!("logind: {error}");
    }
    None
}
