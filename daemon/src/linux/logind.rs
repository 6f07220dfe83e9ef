//! Follows suspend and resume through logind, so that the LEDs go dark before the computer sleeps
//! and come back afterwards.

use std::time::Duration;

use futures_util::StreamExt;
use tokio::sync::oneshot;
use tokio::time::timeout;
use zbus::{OwnedFd, fdo, proxy};

use super::{Event, Events};
use crate::dbus::socket::{BusKind, Descriptors};

/// The longest that sleep is delayed, in case a device hangs. logind itself allows five seconds.
const SLEEP_DELAY_TIMEOUT: Duration = Duration::from_secs(2);
const CALL_TIMEOUT: Duration = Duration::from_secs(25);

#[proxy(
    interface = "org.freedesktop.login1.Manager",
    default_service = "org.freedesktop.login1",
    default_path = "/org/freedesktop/login1"
)]
trait Logind {
    #[zbus(no_autostart)]
    fn inhibit(&self, what: &str, who: &str, why: &str, mode: &str) -> fdo::Result<OwnedFd>;

    #[zbus(signal)]
    fn prepare_for_sleep(&self, start: bool) -> zbus::Result<()>;
}

/// Sends the events `Sleep` and `Wake` for as long as the daemon runs.
pub async fn follow(events: Events) {
    if let Err(error) = try_to_follow(events).await {
        tracing::debug!("suspend and resume are not followed: {error}");
    }
}

async fn try_to_follow(events: Events) -> zbus::Result<()> {
    // logind's delay lock is a file descriptor, which arrives in a reply.
    let connection = BusKind::System.connect(Descriptors::InReplies).await?;
    let logind = LogindProxy::new(&connection).await?;
    let mut announcements = logind.receive_prepare_for_sleep().await?;
    // The daemon starts before logind does, so it watches for logind's name to appear.
    let mut owners = logind.inner().receive_owner_changed().await?;
    let mut has_warned = false;
    // `_delay` is never read. logind delays sleep until the descriptor in it is closed.
    let mut _delay = delay_sleep(&logind, &mut has_warned).await;
    loop {
        tokio::select! {
            Some(_) = owners.next() => _delay = delay_sleep(&logind, &mut has_warned).await,
            Some(announcement) = announcements.next() => {
                let is_going_to_sleep = announcement.args()?.start;
                if is_going_to_sleep {
                    let (sender, leds_are_dark) = oneshot::channel();
                    let _ = events.send(Event::Sleep(sender)).await;
                    let _ = timeout(SLEEP_DELAY_TIMEOUT, leds_are_dark).await;
                    _delay = None;
                } else {
                    let _ = events.send(Event::Wake).await;
                    _delay = delay_sleep(&logind, &mut has_warned).await;
                }
            }
            else => return Ok(()),
        }
    }
}

/// Takes a delay lock from logind. Sleep waits until the returned descriptor is closed.
async fn delay_sleep(logind: &LogindProxy<'_>, has_warned: &mut bool) -> Option<OwnedFd> {
    let asking = logind.inhibit("sleep", "lumend", "Turning the LEDs off", "delay");
    let error = match timeout(CALL_TIMEOUT, asking).await {
        Ok(Ok(delay)) => return Some(delay),
        Ok(Err(error)) => error,
        Err(elapsed) => fdo::Error::Timeout(elapsed.to_string()),
    };
    let is_refusal = matches!(
        error,
        fdo::Error::AccessDenied(_) | fdo::Error::InteractiveAuthorizationRequired(_)
    );
    if is_refusal && !*has_warned {
        *has_warned = true;
        tracing::warn!(
            "logind will not wait for the LEDs to go dark before sleep ({error}); install polkitd, \
             without which it waits only for root"
        );
    } else {
        tracing::debug!("logind: {error}");
    }
    None
}
