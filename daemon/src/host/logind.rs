//! Dark before the computer sleeps, and restored after.

use std::time::Duration;

use futures_util::StreamExt;
use tokio::sync::oneshot;
use zbus::proxy::{Builder, CacheProperties, MethodFlags};
use zbus::{OwnedFd, Proxy, fdo};

use super::{Event, Events};
use crate::broker::{BusKind, Descriptors};

/// How long sleep waits for a bus that hangs. logind itself allows five seconds.
const PATIENCE: Duration = Duration::from_secs(2);
const CALL_TIMEOUT: Duration = Duration::from_secs(25);

/// Runs for as long as the daemon does.
pub async fn follow(events: Events) {
    if let Err(error) = try_to_follow(events).await {
        tracing::debug!("suspend and resume are not followed: {error}");
    }
}

async fn try_to_follow(events: Events) -> zbus::Result<()> {
    let connection = BusKind::System.connect(Descriptors::InReplies).await?;
    let logind: Proxy<'_> = Builder::new(&connection)
        .destination("org.freedesktop.login1")
        .path("/org/freedesktop/login1")
        .interface("org.freedesktop.login1.Manager")
        .cache_properties(CacheProperties::No)
        .build()
        .await?;
    let mut announcements = logind.receive_signal("PrepareForSleep").await?;
    // The daemon starts before logind does.
    let mut owners = logind.receive_owner_changed().await?;
    let mut has_warned = false;
    let mut _delay = delay_sleep(&logind, &mut has_warned).await;
    loop {
        tokio::select! {
            Some(_) = owners.next() => _delay = delay_sleep(&logind, &mut has_warned).await,
            Some(announcement) = announcements.next() => if announcement.body().deserialize()? {
                let (done, darkness) = oneshot::channel();
                if events.send(Event::Sleep(done)).await.is_ok() {
                    let _ = tokio::time::timeout(PATIENCE, darkness).await;
                }
                _delay = None;
            } else if events.send(Event::Wake).await.is_ok() {
                _delay = delay_sleep(&logind, &mut has_warned).await;
            },
            else => return Ok(()),
        }
    }
}

/// Sleep waits until the descriptor is closed.
async fn delay_sleep(logind: &Proxy<'_>, has_warned: &mut bool) -> Option<OwnedFd> {
    let request = ("sleep", "lumend", "Turning the LEDs off", "delay");
    let asking = logind.call_with_flags("Inhibit", MethodFlags::NO_AUTO_START, &request);
    let error = match tokio::time::timeout(CALL_TIMEOUT, asking).await.ok()? {
        Ok(delay) => return delay,
        Err(error) => fdo::Error::from(error),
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
