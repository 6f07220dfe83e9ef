//! Opens connections to the message broker (dbus-daemon or dbus-broker).
//!
//! Any client may send a message to any of the daemon's connections. So all of them are opened
//! here, with a *guarded* socket, which survives oversized and malformed messages.

mod guarded;
mod skipped;

use std::ffi::OsString;
use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;

use serde::Serialize;
use tokio::net::UnixStream;
use zbus::address::transport::{Transport, UnixSocket};
use zbus::connection::Builder;
use zbus::{Address, Connection, DynamicType, Message, MessageStream};

pub use self::guarded::Descriptors;
pub use self::skipped::refusal_of;

pub const BROKER_NAME: &str = "org.freedesktop.DBus";
pub const BROKER_PATH: &str = "/org/freedesktop/DBus";

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BusKind {
    System,
    Session,
}

impl fmt::Display for BusKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if *self == Self::System { "system" } else { "session" })
    }
}

impl BusKind {
    /// Opens a connection on which the daemon serves calls, and returns the messages that arrive.
    pub async fn listen(self) -> zbus::Result<MessageStream> {
        self.builder(Descriptors::None).await?.build_message_stream().await
    }

    /// Opens a connection on which the daemon makes calls and serves none.
    pub async fn connect(self, descriptors: Descriptors) -> zbus::Result<Connection> {
        self.builder(descriptors).await?.build().await
    }

    async fn builder(self, descriptors: Descriptors) -> zbus::Result<Builder<'static>> {
        let address = match self {
            Self::System => Address::system()?,
            Self::Session => Address::session()?,
        };
        // Only Unix sockets are guarded. zbus opens any other transport itself.
        let Some(path) = socket_path(&address) else { return Ok(Builder::address(address)) };
        let stream = UnixStream::connect(path)
            .await
            .map_err(|error| zbus::Error::Connection(Arc::new(error), address.into()))?;
        Ok(Builder::socket(guarded::guarded(stream, descriptors)))
    }
}

fn socket_path(address: &Address) -> Option<PathBuf> {
    let Transport::Unix(unix) = address.transport() else { return None };
    match unix.path() {
        UnixSocket::File(path) => Some(path.clone()),
        // A leading NUL marks an abstract socket's name.
        UnixSocket::Abstract(name) => Some(OsString::from_iter(["\0".as_ref(), &**name]).into()),
        _ => None,
    }
}

/// The error for a connection whose stream of messages has ended.
pub fn closed() -> zbus::Error {
    zbus::Error::Failure("the bus has closed".into())
}

/// Calls a method of the message broker itself.
pub async fn call_broker(
    connection: &Connection,
    method: &str,
    arguments: &(impl Serialize + DynamicType),
) -> zbus::Result<Message> {
    connection
        .call_method(Some(BROKER_NAME), BROKER_PATH, Some(BROKER_NAME), method, arguments)
        .await
}
