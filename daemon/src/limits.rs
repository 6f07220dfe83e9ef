//! Bounds on what clients and files may ask for. `docs/limits.md` lists them for users.

const MIB: usize = 1024 * 1024;

pub const TEXT_CHARS: usize = lumend_dbus::text::MOST_CHARS;
pub const PATTERN_PAIRS: usize = 1024;
pub const EFFECT_BYTES: usize = 32 * 1024;
pub const CLAIMS_PER_USER: usize = 256;
pub const CLAIMS: usize = 1024;
pub const CLAIM_BYTES_PER_USER: usize = 6 * MIB;
pub const CLAIM_BYTES: usize = 4 * CLAIM_BYTES_PER_USER;
pub const CALL_BYTES: usize = 512 * 1024;
/// A system broker hangs up on whoever sends 32 MiB.
pub const REPLY_BYTES: usize = 30 * MIB;
pub const SYNCS_PER_CALLER: usize = 1024;
pub const SYNCS_PER_USER: usize = 4096;
pub const AWAITS_PER_CALLER: usize = 128;
pub const AWAITS_PER_USER: usize = 1024;
/// The lights that those name, in all.
pub const AWAITED_LIGHTS_PER_USER: usize = 65_536;
/// Calls that wait for their turn, by their size.
pub const QUEUED_BYTES_PER_USER: usize = 8 * MIB;
/// The same, for a caller that waits for polkit.
pub const HELD_BYTES_PER_USER: usize = 4 * MIB;
/// The same for all users together, which does not bind root and the group.
pub const QUEUED_BYTES: usize = 32 * MIB;
/// Questions that polkit has yet to answer: those that may prompt, and as many that may not.
pub const POLKIT_QUESTIONS_PER_USER: usize = 4;
pub const POLKIT_QUESTIONS: usize = 64;
/// Replies that wait in the broker.
pub const UNREAD_BYTES_PER_USER: usize = 16 * MIB;

pub const CONFIG_FILE_BYTES: usize = MIB;
pub const CONFIG_BYTES: usize = 4 * MIB;
pub const STATE_FILE_BYTES: usize = 8 * MIB;
/// In all of the configuration, and in the state file.
pub const TOML_WORDS: usize = 300_000;
/// No configuration file is long enough to have more.
pub const TOML_TOKENS: usize = MIB;
pub const KEY_BYTES: usize = 255;
pub const NAME_BYTES: usize = 63;
pub const CHIPS: usize = 256;
pub const MATRIX_SIDE: usize = 512;
pub const MATRIX_PIXELS: usize = 16_384;
pub const PIXELS: usize = 16 * MATRIX_PIXELS;
pub const FRAME_RATE: u32 = 1000;
