//! Bounds on what clients and files may ask for. `docs/limits.md` lists them for users.

pub const TEXT_CHARS: usize = 4096;
pub const PATTERN_PAIRS: usize = 1024;
pub const EFFECT_BYTES: usize = 32 * 1024;
pub const CLAIMS_PER_USER: usize = 256;
pub const CLAIMS: usize = 1024;
pub const CALL_BYTES: usize = 512 * 1024;
pub const SYNCS_PER_CALLER: usize = 1024;
pub const SYNCS: usize = 8192;
/// Calls that wait for an access check, by their size.
pub const HELD_BYTES_PER_CALLER: usize = 4 * 1024 * 1024;
pub const HELD_BYTES: usize = 16 * 1024 * 1024;
/// Replies that wait in the broker for one caller.
pub const UNREAD_BYTES: u32 = 16 * 1024 * 1024;

pub const CONFIG_FILE_BYTES: u64 = 1024 * 1024;
pub const STATE_FILE_BYTES: u64 = 64 * 1024 * 1024;
pub const NAME_BYTES: usize = 63;
pub const CHIPS: usize = 256;
pub const MATRIX_SIDE: usize = 512;
pub const MATRIX_PIXELS: usize = 16_384;
pub const FRAME_RATE: u32 = 1000;
