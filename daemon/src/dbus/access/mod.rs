//! Identifies callers, checks their permissions, and lets them take fair turns.

pub mod admission;
pub mod broker_queries;
pub mod caller_queue;
pub mod fair_queue;
pub mod permission;
pub mod polkit;
