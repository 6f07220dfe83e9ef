//! Tests of the configuration, of edits to it, and of saved state.

mod edits;
mod files;
mod reload;
mod saving;
