//! Hearing that the daemon's objects have changed, for those who then read them anew.

use anyhow::Result;
use futures_util::StreamExt;
use lumend_client::Lumend;
use lumend_client::names::{BUS, ROOT};
use tokio::sync::watch;
use zbus::message::Type;
use zbus::{MatchRule, MessageStream};

/// Counts the daemon's comings and goings, and its signals: all, or only those of the `interface`.
/// The sender is dropped when the bus goes.
pub async fn count(lumend: &Lumend, interface: Option<&str>) -> Result<watch::Receiver<u64>> {
    let rule = MatchRule::builder().msg_type(Type::Signal).sender(BUS).path_namespace(ROOT);
    let rule = interface.into_iter().fold(rule, |rule, name| rule.interface(name)).build()?;
    let mut signals = MessageStream::for_match_rule(rule, lumend.connection(), None).await?;
    let (mut restarts, (counter, count)) = (lumend.restarts().await?, watch::channel(1));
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
