//! The limits on what sources may cost. `docs/limits.md` lists them for users.

/// The objects that the glob in a property's path may match.
pub const OBJECTS_PER_INPUT: usize = 64;
/// The number of reads of files that can hang at once before other reads must wait.
pub const READER_THREADS: usize = 32;
