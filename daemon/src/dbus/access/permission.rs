//! The rules for who may make which call. On the system bus, root and the group `lumend` may do
//! anything, and other users may do what polkit, the system's authorization service, allows.

use lumend_dbus::names::{Folder, ROOT};
use zbus::message::Header;

use crate::dbus::interfaces::method_called_by;

/// What a method demands of a caller that is neither root nor in the group `lumend`.
#[derive(Clone, Copy, PartialEq)]
pub enum Access {
    /// Nothing, since the method only reads.
    Anyone,
    /// The broker must know the caller's user. The method then does its own check.
    KnownCaller,
    /// polkit must allow the action [`CONTROL`].
    Control,
    /// polkit must allow the action [`CONFIGURE`].
    Configure,
    /// `Configure` on a Chip object, and `Control` on any other.
    ConfigureIfChip,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct PolkitAction {
    pub id: &'static str,
    /// Completes the error message "you may not ...".
    pub activity: &'static str,
}

const CONTROL: PolkitAction =
    PolkitAction { id: "org.lumend1.control", activity: "control lights and scenes" };
const CONFIGURE: PolkitAction =
    PolkitAction { id: "org.lumend1.configure", activity: "change chip settings or reload" };

impl Access {
    /// The rule for a call. To be safe, an unknown method needs the same permission as a write.
    pub fn of(call: &Header<'_>) -> Self {
        method_called_by(call).map_or(Self::ConfigureIfChip, |method| method.access)
    }

    /// The action that polkit must allow for `call`, if any.
    pub fn polkit_action(self, call: &Header<'_>) -> Option<PolkitAction> {
        match self {
            Self::Anyone | Self::KnownCaller => None,
            Self::Configure => Some(CONFIGURE),
            Self::ConfigureIfChip if is_in_folder(call, Folder::Chips) => Some(CONFIGURE),
            Self::Control | Self::ConfigureIfChip => Some(CONTROL),
        }
    }
}

/// Whether the name of the caller's program must be looked up before the call runs. The log names
/// the program that makes or releases a claim, or switches a scene.
pub fn needs_program_name(call: &Header<'_>) -> bool {
    match call.member().map(|member| member.as_str()) {
        Some("Claim" | "ClaimWith" | "Release") => true,
        Some("Set") => is_in_folder(call, Folder::Scenes),
        _ => false,
    }
}

/// Whether a call's path is in `folder`, as `/org/lumend1/chips/front` is in `chips`.
fn is_in_folder(call: &Header<'_>, folder: Folder) -> bool {
    let below_root = call.path().and_then(|path| path.strip_prefix(ROOT));
    below_root.is_some_and(|path| path.split('/').nth(1) == Some(folder.name()))
}
