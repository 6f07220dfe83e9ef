//! The most that clients and files may ask for, which bounds the daemon's memory and its work for a
//! frame. `docs/limits.md` lists these limits for users.

const MIB: usize = 1024 * 1024;

pub const TEXT_CHARS: usize = lumend_dbus::text::MAX_TEXT_CHARS;
/// The pairs of a brightness and a duration in a `pattern` effect.
pub const PATTERN_PAIRS: usize = 1024;
/// The text of one effect.
pub const EFFECT_BYTES: usize = 32 * 1024;
pub const CLAIMS_PER_USER: usize = 256;
pub const CLAIMS: usize = 1024;
pub const CLAIM_BYTES_PER_USER: usize = 6 * MIB;
pub const CLAIM_BYTES: usize = 4 * CLAIM_BYTES_PER_USER;
/// The number of layers that can show on one light at once, which bounds the work for a frame.
pub const VISIBLE_LAYERS: usize = 16;
pub const FADE_OUTS_PER_LIGHT: usize = 4;

pub const CONFIG_FILE_BYTES: usize = MIB;
/// All configuration files together. `ANIMATION_BYTES` is likewise a total.
pub const CONFIG_BYTES: usize = 4 * MIB;
pub const ANIMATIONS: usize = 10_000;
pub const ANIMATION_FILE_BYTES: usize = 8 * MIB;
pub const ANIMATION_BYTES: usize = 64 * MIB;
pub const INPUTS: usize = 500;
pub const CONDITION_BYTES: usize = 4096;
/// The levels of parentheses and `not` in a condition.
pub const CONDITION_DEPTH: usize = 16;
/// The value of one input.
pub const VALUE_BYTES: usize = 1024;
/// A file from which an input reads one `key`.
pub const KEYED_FILE_BYTES: usize = 256 * 1024;
/// The memory that the layers and dims of all scenes may come to.
pub const SCENE_BYTES: usize = 64 * MIB;
pub const STATE_FILE_BYTES: usize = 8 * MIB;
/// The number of keys and values in all configuration files together, and in the state file.
pub const TOML_WORDS: usize = 300_000;
/// The number of TOML tokens in the state file. A configuration file is too short to have more.
pub const TOML_TOKENS: usize = MIB;
pub const KEY_BYTES: usize = 255;
pub const NAME_BYTES: usize = 63;
pub const DESCRIPTION_BYTES: usize = 1024;
/// Chips, kernel LEDs and GPIO LEDs together.
pub const CHIPS: usize = 256;
pub const STRIP_LENGTH: usize = lumend_hardware::drivers::strip::MAX_LENGTH;
/// The pixels of all strips together.
pub const STRIP_PIXELS: usize = 16 * STRIP_LENGTH;
pub const MATRIX_SIDE: usize = 512;
pub const MATRIX_PIXELS: usize = 16_384;
/// The pixels of all matrices together.
pub const PIXELS: usize = 16 * MATRIX_PIXELS;
pub const FRAME_RATE: u32 = 1000;
