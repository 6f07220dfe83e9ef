//! Keeps messages flowing between the daemon and the message broker, even if a client floods the
//! daemon or stops reading.

pub mod broker_probe;
pub mod exchange;
pub mod name_ownership;
pub mod outbox;
pub mod unread_replies;
