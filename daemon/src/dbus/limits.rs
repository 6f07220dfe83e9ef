//! The limits on what callers may ask of the service. `docs/limits.md` lists them for users.
//! A *caller* is one D-Bus connection, and a *user* is all the callers with one uid.

const MIB: usize = 1024 * 1024;

/// The largest call.
pub const CALL_BYTES: usize = 512 * 1024;
/// The largest reply. A system broker disconnects a client that sends a message of 32 MiB.
pub const REPLY_BYTES: usize = 30 * MIB;
/// The size at which a reply to `GetObjects` takes no further object. That is about 250 lights.
pub const PAGE_BYTES: usize = 256 * 1024;
/// The number of calls to `Sync` that may wait for their replies.
pub const SYNCS_PER_CALLER: usize = 1024;
pub const SYNCS_PER_USER: usize = 4096;
/// The same for calls to `AwaitShown`.
pub const AWAITS_PER_CALLER: usize = 128;
pub const AWAITS_PER_USER: usize = 1024;
/// The number of lights that one user's waiting calls to `AwaitShown` may name in all.
pub const AWAITED_LIGHTS_PER_USER: usize = 65_536;
/// The size of one user's calls that wait for their turn.
pub const QUEUED_BYTES_PER_USER: usize = 8 * MIB;
/// Replaces `QUEUED_BYTES_PER_USER` for a caller that is waiting for polkit.
pub const HELD_BYTES_PER_USER: usize = 4 * MIB;
/// The size of all users' waiting calls together. Root and the group `lumend` are exempt.
pub const QUEUED_BYTES: usize = 32 * MIB;
/// The number of open questions to polkit. Those that may ask for a password, and those that may
/// not, each have this limit.
pub const POLKIT_QUESTIONS_PER_USER: usize = 4;
pub const POLKIT_QUESTIONS: usize = 64;
/// The size of the replies that wait in the broker for one user's callers to read them.
pub const UNREAD_BYTES_PER_USER: usize = 16 * MIB;
