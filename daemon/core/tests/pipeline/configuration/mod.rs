//! Tests of the configuration, of edits to it, and of saved state.

mod conditions;
mod each;
mod edits;
mod false_alarms;
mod files;
mod first_frame;
mod followers;
mod history;
mod inputs;
mod meaning;
mod placeholders;
mod products;
mod recipes;
mod reload;
mod saving;
