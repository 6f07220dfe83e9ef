//! Who a caller is, and which permission a call needs. On the system bus, root and the group
//! `lumend` may do anything, and other users may do what polkit allows.

use lumend_dbus::names::{Folder, GROUP, ROOT};
use nix::unistd::{Group, Uid, User};
use zbus::message::Header;

use super::broker_queries::BrokerQueries;
use crate::dbus::interfaces::method_called_by;
use crate::dbus::objects::members::{Access, Method};

/// The right that a call needs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Permission {
    /// The caller only has to be identified, since an owner may always release its own claim.
    Release,
    Control,
    Configure,
}

impl Permission {
    /// The permission that this call needs, or `None` if anyone may make it. A method that
    /// lumend does not have is treated like a write, so that no mistake can open one up.
    pub fn of(header: &Header<'_>) -> Option<Self> {
        match method_called_by(header).map_or(Access::ConfigureIfChip, |method| method.access) {
            Access::Anyone => None,
            Access::KnownCaller => Some(Self::Release),
            Access::Configure => Some(Self::Configure),
            Access::ConfigureIfChip if is_about(header, Folder::Chips) => Some(Self::Configure),
            Access::Control | Access::ConfigureIfChip => Some(Self::Control),
        }
    }

    /// The id of the polkit action for this permission, and a phrase for error messages. The result
    /// is `None` if polkit is not asked.
    pub fn in_polkit(self) -> Option<(&'static str, &'static str)> {
        match self {
            Self::Release => None,
            Self::Control => Some(("org.lumend1.control", "control lights and scenes")),
            Self::Configure => Some(("org.lumend1.configure", "change chip settings or reload")),
        }
    }
}

/// Whether the caller's program must be looked up before the call runs. The log names the program
/// that switches a scene.
pub fn needs_program(header: &Header<'_>) -> bool {
    let sets_scene = |method: &Method| method.name == "Set" && is_about(header, Folder::Scenes);
    method_called_by(header).is_some_and(|method| method.needs_program || sets_scene(method))
}

/// Whether a call is to an object in this `folder`.
fn is_about(header: &Header<'_>, folder: Folder) -> bool {
    let below_root = header.path().and_then(|path| path.strip_prefix(ROOT));
    below_root.is_some_and(|path| path.split('/').nth(1) == Some(folder.name()))
}

/// The user behind a D-Bus connection. It is looked up once, since a connection's credentials never
/// change.
#[derive(Clone, Copy, Debug)]
pub struct CallerIdentity {
    pub uid: u32,
    pub may_do_anything: bool,
}

/// Asks the broker who a caller is. The result is `None` if the caller has left.
pub async fn identify(queries: &BrokerQueries, caller: &str) -> Option<CallerIdentity> {
    let mut credentials = queries.credentials(caller).await?;
    let uid = u32::try_from(credentials.remove("UnixUserID")?).ok()?;
    let groups =
        credentials.remove("UnixGroupIDs").and_then(|groups| Vec::<u32>::try_from(groups).ok());
    Some(CallerIdentity { uid, may_do_anything: uid == 0 || is_member(uid, groups) })
}

/// The name that the caller's process gives itself. A process can choose any name, so this is only
/// shown to people and decides nothing.
pub async fn program(queries: &BrokerQueries, caller: &str) -> Option<String> {
    let pid = u32::try_from(queries.credentials(caller).await?.remove("ProcessID")?).ok()?;
    let name = std::fs::read(format!("/proc/{pid}/comm")).ok()?;
    Some(String::from_utf8_lossy(&name).trim_end().into())
}

fn is_member(uid: u32, groups: Option<Vec<u32>>) -> bool {
    let Ok(Some(group)) = Group::from_name(GROUP) else { return false };
    match groups {
        Some(groups) => groups.contains(&group.gid.as_raw()),
        // An old broker or kernel does not report a connection's groups, so the user database is
        // asked instead.
        None => User::from_uid(Uid::from_raw(uid)).is_ok_and(|user| {
            user.is_some_and(|user| user.gid == group.gid || group.mem.contains(&user.name))
        }),
    }
}
