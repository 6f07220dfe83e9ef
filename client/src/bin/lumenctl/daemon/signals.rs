//! Tells a caller that the daemon's objects have changed, so that it can read them again.

use anyhow::Result;
use futures_util::StreamExt;
use lumend_client::Lumend;
use lumend_client::names::{BUS_NAME, ROOT};
use tokio::sync::watch;
use zbus::message::Type;
use zbus::{MatchRule, MessageStream};

/// Returns a counter that goes up whenever the daemon starts, stops or sends a signal. With an
/// `interface`, only that interface's signals count. The channel closes when the connection to the
/// broker is lost.
pub async fn count_changes(
    lumend: &Lumend,
    interface: Option<&str>,
) -> Result<watch::Receiver<u64>> {
    let mut rule =
        MatchRule::builder().msg_type(Type::Signal).sender(BUS_NAME).path_namespace(ROOT);
    if let Some(interface) = interface {
        rule = rule.interface(interface);
    }
    let rule = rule.build()?;
    let mut signals = MessageStream::for_match_rule(rule, lumend.connection(), None).await?;
    let mut restarts = lumend.restarts().await?;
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
