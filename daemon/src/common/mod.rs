//! The small parts that the whole daemon uses. They import nothing from the rest of it.

pub mod backoff;
pub mod clock;
pub mod glob;
pub mod limits;
pub mod refusal;
pub mod threads;
pub(crate) mod toml_size;
