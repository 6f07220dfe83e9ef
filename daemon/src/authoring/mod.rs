//! What the author of a product's configuration runs: `--check`, `--test` and `--legend`.

pub mod check;
pub mod legend;
pub mod test;
