//! Tests of the configuration, of edits to it, and of saved state.

mod edits;
mod files;
mod inputs;
mod products;
mod reload;
mod saving;
