//! Talks to the daemon, with what lumenctl needs beyond the client library.

pub mod activation;
pub mod effect;
pub mod live;
pub mod outputs;
pub mod retry;
pub mod select;
pub mod signals;
pub mod supply;
