//! Subscribes to the daemon's D-Bus signals, which tell when its objects change.

use std::num::NonZero;

use anyhow::Result;
use futures_util::StreamExt;
use lumend_client::Lumend;
use lumend_client::names::{BUS_NAME, ROOT};
use tokio::sync::watch;
use zbus::message::Type;
use zbus::{MatchRule, MessageStream};

/// Returns a stream of the daemon's signals, or of only those of one `interface`.
pub async fn subscribe(
    lumend: &Lumend,
    interface: Option<&str>,
    max_queued: Option<NonZero<usize>>,
) -> Result<MessageStream> {
    let mut rule =
        MatchRule::builder().msg_type(Type::Signal).sender(BUS_NAME).path_namespace(ROOT);
    if let Some(interface) = interface {
        rule = rule.interface(interface);
    }
    Ok(MessageStream::for_match_rule(rule.build()?, lumend.connection(), max_queued).await?)
}

/// Returns a counter that goes up whenever the daemon starts, stops or sends a signal. With an
/// `interface`, only its signals count. The channel closes when the D-Bus connection is lost.
pub async fn count(lumend: &Lumend, interface: Option<&str>) -> Result<watch::Receiver<u64>> {
    let mut signals = subscribe(lumend, interface, None).await?;
    let mut restarts = lumend.restarts().await?;
    // The count starts at 1, so that it differs from the 0 of a reader that has seen nothing yet.
    let (counter, count) = watch::channel(1);
    tokio::spawn(async move {
        loop {
            tokio::select! {
                Some(Ok(_)) = signals.next() => {}
                Ok(_) = restarts.next() => {}
                else => return,
            }
            counter.send_modify(|count| *count += 1);
        }
    });
    Ok(count)
}
