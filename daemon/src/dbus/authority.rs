//! Who may do what on the system bus: root and the group `lumend` anything, and others what
//! polkit allows.

use std::collections::HashMap;
use std::time::Duration;

use lumend_dbus::names::{Folder, GROUP, ROOT};
use nix::unistd::{Group, Uid, User};
use zbus::message::Header;
use zbus::{Connection, OwnedVariant, Variant};

use super::{BROKER, BROKER_PATH};
use crate::refusal::Refusal;

const POLKIT: &str = "org.freedesktop.PolicyKit1";
/// Long enough to type a password.
const POLKIT_PATIENCE: Duration = Duration::from_secs(300);

const READING_MEMBERS: [&str; 9] = [
    "Get",
    "GetAll",
    "GetManagedObjects",
    "Introspect",
    "Ping",
    "GetMachineId",
    "Sync",
    "SyncLights",
    "Fits",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Action {
    /// Needs only to know the caller: an owner may always let go.
    Release,
    Control,
    Configure,
}

impl Action {
    /// What a call needs leave for. Whatever is not known to be harmless needs some.
    pub fn of(header: &Header<'_>) -> Option<Self> {
        let member = header.member().map_or("", |member| member.as_str());
        let folder = header.path().and_then(|path| path.strip_prefix(ROOT)?.split('/').nth(1));
        match member {
            _ if READING_MEMBERS.contains(&member) => None,
            _ if member == "Reload" || folder == Some(Folder::Chips.name()) => {
                Some(Self::Configure)
            }
            "Release" => Some(Self::Release),
            _ => Some(Self::Control),
        }
    }

    /// polkit's name for it, and what it is in words.
    fn in_polkit(self) -> Option<(&'static str, &'static str)> {
        match self {
            Self::Release => None,
            Self::Control => Some(("org.lumend1.control", "control lights and scenes")),
            Self::Configure => Some(("org.lumend1.configure", "change chip settings or reload")),
        }
    }
}

/// A connection's credentials never change.
#[derive(Clone, Copy, Debug)]
pub struct Identity {
    pub uid: u32,
    pub may_do_anything: bool,
}

pub async fn identify(connection: &Connection, caller: &str) -> Result<Identity, Refusal> {
    let unknown = || {
        Refusal::denied("the bus cannot say who is calling; stay connected until the reply comes")
    };
    let reply = connection
        .call_method(Some(BROKER), BROKER_PATH, Some(BROKER), "GetConnectionCredentials", &caller)
        .await;
    let mut credentials: HashMap<String, OwnedVariant> =
        reply.and_then(|reply| reply.body().deserialize()).map_err(|_| unknown())?;
    let uid = credentials
        .remove("UnixUserID")
        .and_then(|uid| u32::try_from(uid).ok())
        .ok_or_else(unknown)?;
    let groups =
        credentials.remove("UnixGroupIDs").and_then(|groups| Vec::<u32>::try_from(groups).ok());
    Ok(Identity { uid, may_do_anything: uid == 0 || is_member(uid, groups) })
}

fn is_member(uid: u32, groups: Option<Vec<u32>>) -> bool {
    let Ok(Some(group)) = Group::from_name(GROUP) else { return false };
    match groups {
        Some(groups) => groups.contains(&group.gid.as_raw()),
        // An old broker or kernel does not give the groups of a connection.
        None => User::from_uid(Uid::from_raw(uid)).is_ok_and(|user| {
            user.is_some_and(|user| user.gid == group.gid || group.mem.contains(&user.name))
        }),
    }
}

pub async fn ask_polkit(
    connection: &Connection,
    caller: &str,
    action: Action,
    may_prompt: bool,
) -> Result<(), Refusal> {
    let Some((id, deed)) = action.in_polkit() else { return Ok(()) };
    let subject = ("system-bus-name", HashMap::from([("name", Variant::from(caller))]));
    let question = (subject, id, HashMap::<&str, &str>::new(), u32::from(may_prompt), "");
    let asking = connection.call_method(
        Some(POLKIT),
        "/org/freedesktop/PolicyKit1/Authority",
        Some("org.freedesktop.PolicyKit1.Authority"),
        "CheckAuthorization",
        &question,
    );
    let reply = tokio::time::timeout(POLKIT_PATIENCE, asking).await.ok().and_then(Result::ok);
    let reason = match reply
        .and_then(|reply| reply.body().deserialize::<(bool, bool, HashMap<String, String>)>().ok())
    {
        Some((true, ..)) => return Ok(()),
        Some((false, true, _)) => format!("polkit wants a password for {id}"),
        Some(_) => format!("polkit denies {id}"),
        None => "there is no answer from polkit".into(),
    };
    Err(Refusal::denied(format!(
        "you may not {deed}: {reason}; join the group {GROUP} and log in again, or use sudo"
    )))
}
