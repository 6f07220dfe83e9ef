//! Seeded random searches for a breach of the daemon's rules.
//!
//! To repeat one run and see its steps:
//! `LUMEND_SEED=N cargo test -p lumend-core --test pipeline -- --nocapture NAME_OF_THE_TEST`

pub mod colors;
mod conditions;
mod dice;
mod faults;
mod follower;
mod handover;
mod model;
mod parsers;
mod sequences;
mod short_forms;
mod strips;
