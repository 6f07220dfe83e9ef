//! Seeded random searches that hold `--check` and `--test` against the real engine.

mod agreement;
#[path = "../../../core/tests/pipeline/search/dice.rs"]
#[allow(dead_code, reason = "the core's searches use the rest")]
mod dice;
mod waits;
mod warnings;
