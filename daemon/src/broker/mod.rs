//! Opens connections to the message broker (dbus-daemon or dbus-broker) that no other client can
//! break.
//!
//! Any client may send a message to any of the daemon's connections, so all of them are opened
//! here.

mod incoming;
mod skipped;
mod socket;
mod stream;

use std::ffi::OsString;
use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;

use serde::Serialize;
use tokio::net::UnixStream;
use zbus::address::transport::{Transport, UnixSocket};
use zbus::connection::Builder;
use zbus::{Address, Connection, DynamicType, Message};

pub use self::incoming::Incoming;
pub use self::skipped::refusal_of;
pub use self::socket::Descriptors;

pub const NAME: &str = "org.freedesktop.DBus";
pub const PATH: &str = "/org/freedesktop/DBus";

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
    /// Connects to the broker's Unix socket. If it has another kind of address, the result is that
    /// address.
    async fn open_socket(self) -> zbus::Result<Result<UnixStream, Address>> {
        let address = match self {
            Self::System => Address::system()?,
            Self::Session => Address::session()?,
        };
        let Some(path) = socket_path(&address) else { return Ok(Err(address)) };
        UnixStream::connect(path)
            .await
            .map(Ok)
            .map_err(|error| zbus::Error::Connection(Arc::new(error), address.into()))
    }

    /// Opens a connection on which the daemon serves calls.
    pub async fn listen(self) -> zbus::Result<Incoming> {
        match self.open_socket().await? {
            Ok(stream) => Incoming::on_socket(stream).await,
            Err(address) => {
                Builder::address(address).build_message_stream().await.map(Incoming::on_stream)
            }
        }
    }

    /// Opens a connection on which the daemon makes calls and serves none.
    pub async fn connect(self, descriptors: Descriptors) -> zbus::Result<Connection> {
        let builder = match self.open_socket().await? {
            Ok(stream) => Builder::socket(socket::guarded(stream, descriptors)?),
            Err(address) => Builder::address(address),
        };
        builder.build().await
    }
}

fn socket_path(address: &Address) -> Option<PathBuf> {
    let Transport::Unix(unix) = address.transport() else { return None };
    match unix.path() {
        UnixSocket::File(path) => Some(path.clone()),
        UnixSocket::Abstract(name) => Some(OsString::from_iter(["\0".as_ref(), &**name]).into()),
        _ => None,
    }
}

/// The error for a connection whose stream of messages has ended.
pub fn closed() -> zbus::Error {
    zbus::Error::Failure("the bus has closed".into())
}

/// Calls a method of the message broker itself.
pub async fn call(
    connection: &Connection,
    method: &str,
    arguments: &(impl Serialize + DynamicType),
) -> zbus::Result<Message> {
    connection.call_method(Some(NAME), PATH, Some(NAME), method, arguments).await
}
