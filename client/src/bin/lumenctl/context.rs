//! The [`Context`] that every command is given. It holds the global options, connects to the daemon
//! accordingly, and words connection errors for the user.

use std::io;
use std::path::Path;

use lumend_client::ErrorKind::{UnknownMethod, UnknownProperty};
use lumend_client::{Error, Lumend, Snapshot};

use crate::daemon::{activation, fetch, init_system};
use crate::terminal::output::Printer;

#[derive(Clone, Copy)]
pub struct Context {
    /// Whether to use the session bus instead of the system bus.
    pub is_session: bool,
    /// Whether D-Bus may start the daemon if it is not running.
    pub may_start: bool,
    pub out: Printer,
}

impl Context {
    /// Connects to the system bus or the session bus, without checking that the daemon is there.
    pub async fn connect_to_broker(&self) -> anyhow::Result<Lumend> {
        Ok(if self.is_session { Lumend::session().await } else { Lumend::system().await }?)
    }

    pub async fn connect(&self) -> anyhow::Result<Lumend> {
        let lumend = self.connect_to_broker().await?;
        activation::ensure_running(&lumend, self.may_start).await?;
        Ok(lumend)
    }

    pub async fn connect_and_snapshot(&self) -> anyhow::Result<(Lumend, Snapshot)> {
        let lumend = self.connect().await?;
        let snapshot = lumend.snapshot().await?;
        Ok((lumend, snapshot))
    }

    /// Connects, and reads the lights that `patterns` select, with their chips.
    pub async fn connect_to_lights(
        &self,
        patterns: &[impl AsRef<str>],
    ) -> anyhow::Result<(Lumend, Snapshot)> {
        let lumend = self.connect().await?;
        let snapshot = fetch::lights(&lumend, patterns).await?;
        Ok((lumend, snapshot))
    }

    /// Turns an error into one line that says what went wrong and what to do about it.
    pub fn explain(&self, error: &anyhow::Error) -> String {
        let (bus, start) = match self.is_session {
            true => ("session", "start it with `lumend --session`, or use --system alone".into()),
            false => ("system", init_system::how_to_start(Path::new("/")) + ", or add --session"),
        };
        // A call on a proxy returns a plain zbus error, which has to be classified first.
        let from_proxy = error.downcast_ref::<zbus::Error>().cloned().map(Error::from);
        match from_proxy.as_ref().or(error.downcast_ref()) {
            Some(Error::NotRunning) => format!("lumend is not running on the {bus} bus; {start}"),
            Some(error) if error.is_unanswered() => {
                "lumend did not answer, and may or may not have done this; try again".into()
            }
            Some(Error::Bus(error)) if !self.is_session && is_broker_missing(error) => format!(
                "the system bus cannot be reached: {error}; start D-Bus, or add --session; \
                 a lumend that runs with --no-bus has no clients"
            ),
            Some(Error::Bus(error)) => {
                format!("lumend cannot be reached on the {bus} bus: {error}; {start}")
            }
            Some(error) if matches!(error.kind(), Some(UnknownMethod | UnknownProperty)) => {
                format!(
                    "{error}; the running lumend is older than lumenctl, so upgrade it, and restart it"
                )
            }
            Some(error) => error.to_string(),
            None => format!("{error:#}"),
        }
    }
}

/// Whether `error` says that nothing listens at the bus's address.
fn is_broker_missing(error: &zbus::Error) -> bool {
    let (zbus::Error::InputOutput(cause) | zbus::Error::Connection(cause, _)) = error else {
        return false;
    };
    matches!(cause.kind(), io::ErrorKind::NotFound | io::ErrorKind::ConnectionRefused)
}
