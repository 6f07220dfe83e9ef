//! Asks polkit, the system's authorization service, whether a caller may do something.
//!
//! Each question has a connection of its own. A question that stays open thus uses up none of the
//! daemon's pending replies, and closing the connection withdraws it.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use lumend_dbus::names::GROUP;
use lumend_hardware::refusal::Refusal;
use tokio::sync::Semaphore;
use zbus::Variant;

use super::permission::PolkitAction;
use crate::dbus::limits::{POLKIT_QUESTIONS, POLKIT_QUESTIONS_PER_USER};
use crate::dbus::socket::{BusKind, Descriptors};

/// The longest wait for polkit's answer, which leaves time to type a password.
const REPLY_TIMEOUT: Duration = Duration::from_secs(300);

#[derive(Default)]
pub struct Polkit {
    /// Limits the number of open questions. Each needs a permit of its user, and a shared one.
    permits: HashMap<Quota, Arc<Semaphore>>,
}

#[derive(PartialEq, Eq, Hash)]
struct Quota {
    /// This is `None` for the quota that all users share.
    uid: Option<u32>,
    /// A password prompt can stay open for minutes, so such questions have quotas of their own.
    may_prompt: bool,
}

impl Polkit {
    /// Returns a future for polkit's answer. It first waits if too many questions are open.
    pub fn ask(
        &mut self,
        caller: Arc<str>,
        uid: u32,
        PolkitAction { id, activity }: PolkitAction,
        may_prompt: bool,
    ) -> impl Future<Output = Result<(), Refusal>> + use<> {
        // Forget the semaphores that no question is using.
        self.permits.retain(|_, semaphore| Arc::strong_count(semaphore) > 1);
        let own = self.semaphore(Quota { uid: Some(uid), may_prompt }, POLKIT_QUESTIONS_PER_USER);
        let shared = self.semaphore(Quota { uid: None, may_prompt }, POLKIT_QUESTIONS);
        async move {
            let asking = async {
                let _permits = (own.acquire().await, shared.acquire().await);
                reason_to_deny(&caller, id, may_prompt).await
            };
            let reason = match tokio::time::timeout(REPLY_TIMEOUT, asking).await {
                Ok(Ok(None)) => return Ok(()),
                Ok(Ok(Some(reason))) => reason,
                Ok(Err(error)) => format!("there is no answer from polkit ({error})"),
                Err(_) => {
                    format!("there is no answer from polkit after {} s", REPLY_TIMEOUT.as_secs())
                }
            };
            Err(Refusal::denied(format!(
                "you may not {activity}: {reason}; join the group {GROUP} and log in again, or use sudo"
            )))
        }
    }

    fn semaphore(&mut self, quota: Quota, size: usize) -> Arc<Semaphore> {
        self.permits.entry(quota).or_insert_with(|| Semaphore::new(size).into()).clone()
    }
}

/// Calls polkit's `CheckAuthorization` for the action `id`. Returns `None` if that is allowed.
async fn reason_to_deny(caller: &str, id: &str, may_prompt: bool) -> zbus::Result<Option<String>> {
    let subject = ("system-bus-name", HashMap::from([("name", Variant::from(caller))]));
    // The arguments are the subject, the action, details, flags (1 allows a password prompt) and a
    // cancellation id.
    let question = (subject, id, HashMap::<&str, &str>::new(), u32::from(may_prompt), "");
    let connection = BusKind::System.connect(Descriptors::None).await?;
    let reply = connection.call_method(
        Some("org.freedesktop.PolicyKit1"),
        "/org/freedesktop/PolicyKit1/Authority",
        Some("org.freedesktop.PolicyKit1.Authority"),
        "CheckAuthorization",
        &question,
    );
    let (is_authorized, needs_password, _): (bool, bool, HashMap<String, String>) =
        reply.await?.body().deserialize()?;
    let verb = if needs_password { "wants a password for" } else { "denies" };
    Ok((!is_authorized).then(|| format!("polkit {verb} {id}")))
}
