//! Asks polkit whether a caller is authorized.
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

use super::permission::Permission;
use crate::dbus::limits::{POLKIT_QUESTIONS, POLKIT_QUESTIONS_PER_USER};
use crate::dbus::socket::{BusKind, Descriptors};

/// The longest wait for polkit's answer, which leaves time to type a password.
const REPLY_TIMEOUT: Duration = Duration::from_secs(300);

/// Limits the number of open questions. There is one semaphore for each user and one for all users,
/// and questions that may prompt for a password are counted apart from the others.
#[derive(Default)]
pub struct Polkit(HashMap<Quota, Arc<Semaphore>>);

#[derive(PartialEq, Eq, Hash)]
struct Quota {
    /// This is `None` for the quota that all users share.
    uid: Option<u32>,
    may_prompt: bool,
}

impl Polkit {
    /// Returns a future for polkit's answer. The question is not sent while the caller's user has
    /// too many open.
    pub fn ask(
        &mut self,
        caller: Arc<str>,
        uid: u32,
        permission: Permission,
        may_prompt: bool,
    ) -> impl Future<Output = Result<(), Refusal>> + use<> {
        self.0.retain(|_, room| Arc::strong_count(room) > 1);
        let own = self.semaphore(Quota { uid: Some(uid), may_prompt }, POLKIT_QUESTIONS_PER_USER);
        let shared = self.semaphore(Quota { uid: None, may_prompt }, POLKIT_QUESTIONS);
        async move {
            let Some((id, activity)) = permission.in_polkit() else { return Ok(()) };
            let asking = async {
                let _places = (own.acquire().await, shared.acquire().await);
                check_authorization(&caller, id, may_prompt).await
            };
            let reason = match tokio::time::timeout(REPLY_TIMEOUT, asking).await {
                Ok(Ok((true, _))) => return Ok(()),
                Ok(Ok((false, true))) => format!("polkit wants a password for {id}"),
                Ok(Ok(_)) => format!("polkit denies {id}"),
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
        self.0.entry(quota).or_insert_with(|| Semaphore::new(size).into()).clone()
    }
}

/// Returns whether the caller is authorized, and whether it could be after giving a password.
async fn check_authorization(
    caller: &str,
    id: &str,
    may_prompt: bool,
) -> zbus::Result<(bool, bool)> {
    let subject = ("system-bus-name", HashMap::from([("name", Variant::from(caller))]));
    let question = (subject, id, HashMap::<&str, &str>::new(), u32::from(may_prompt), "");
    let connection = BusKind::System.connect(Descriptors::None).await?;
    let reply = connection.call_method(
        Some("org.freedesktop.PolicyKit1"),
        "/org/freedesktop/PolicyKit1/Authority",
        Some("org.freedesktop.PolicyKit1.Authority"),
        "CheckAuthorization",
        &question,
    );
    let (is_authorized, could_be, _): (_, _, HashMap<String, String>) =
        reply.await?.body().deserialize()?;
    Ok((is_authorized, could_be))
}
