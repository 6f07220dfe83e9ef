//! Follows a service on the message bus as it comes and goes, and talks to whoever owns its name.

use std::convert::Infallible;
use std::time::Duration;

use futures_util::StreamExt;
use lumend_core::input::BusChoice;
use tokio::time::{sleep, timeout};
use zbus::match_rule::Builder;
use zbus::message::Type;
use zbus::{Connection, MatchRule, Message, MessageStream};

use crate::dbus::socket::{self, Descriptors};
use crate::sources::context::Reporter;

const RECONNECT_DELAY: Duration = Duration::from_secs(5);
/// How long a call waits for its reply. This is the usual limit on D-Bus.
const CALL_TIMEOUT: Duration = Duration::from_secs(25);

/// The connection that owns a service's name just now.
pub struct Owner<'a> {
    connection: &'a Connection,
    /// Its unique name. Calls go to that, so that they never start the service, and only signals
    /// from it are believed.
    name: String,
    pub reporter: &'a Reporter,
}

/// The signals of one sender that match a rule. Whoever has these must keep reading them, since a
/// full queue stalls the whole connection.
pub struct Signals {
    stream: MessageStream,
    sender: String,
}

/// Runs `follow` for each owner of the name `service` in turn. When an owner leaves, the input
/// keeps its value for the time `grace`.
pub async fn follow_owners(
    reporter: &Reporter,
    bus: BusChoice,
    service: &str,
    grace: Duration,
    follow: impl AsyncFn(Owner<'_>) -> zbus::Result<Infallible>,
) {
    let connections = &reporter.context.connections;
    let bus = connections.bus(bus);
    let follow_present_owner = async |connection: &Connection| {
        let owner = socket::call_broker(connection, "GetNameOwner", &service);
        match owner.await {
            Ok(reply) => {
                follow(Owner { connection, name: reply.body().deserialize()?, reporter }).await
            }
            Err(error) if is_named(&error, "org.freedesktop.DBus.Error.NameHasNoOwner") => {
                if reporter.has_value() {
                    sleep(grace).await;
                }
                reporter.report(Err(format!("{service} is not running on the {bus} bus")));
                std::future::pending().await
            }
            Err(error) => Err(error),
        }
    };
    let follow_until_failure = async || {
        let shared = connections.to(bus, service);
        let connection = shared.get_or_try_init(|| bus.connect(Descriptors::None)).await?;
        let rule = MatchRule::builder().member("NameOwnerChanged").add_arg(service);
        let mut changes = Signals::open(connection, socket::BROKER_NAME, rule).await?;
        loop {
            tokio::select! {
                biased;
                change = changes.next() => { change?; }
                failure = follow_present_owner(connection) => return failure,
            }
        }
    };
    loop {
        let Err(error) = follow_until_failure().await;
        reporter.report(Err(format!("{service} cannot be followed on the {bus} bus: {error}")));
        sleep(RECONNECT_DELAY).await;
    }
}

/// Whether `error` is a reply with this error `name`.
pub fn is_named(error: &zbus::Error, name: &str) -> bool {
    match error {
        zbus::Error::MethodError(found, ..) => found.as_str() == name,
        zbus::Error::FDO(error) => zbus::DBusError::name(&**error) == name,
        _ => false,
    }
}

impl Signals {
    async fn open(connection: &Connection, sender: &str, rule: Builder<'_>) -> zbus::Result<Self> {
        let rule = rule.msg_type(Type::Signal).sender(sender).build()?;
        let stream = MessageStream::for_match_rule(rule, connection, None).await?;
        Ok(Self { stream, sender: sender.into() })
    }

    /// The future is cancel safe.
    pub async fn next(&mut self) -> zbus::Result<Message> {
        loop {
            // A flood must leave the main loop its turns.
            tokio::task::coop::consume_budget().await;
            let message = self.stream.next().await.ok_or_else(socket::closed)??;
            // Any client can address a signal to the daemon, whatever the rule says.
            if message.header().sender().is_some_and(|name| *name == *self.sender) {
                return Ok(message);
            }
        }
    }
}

impl Owner<'_> {
    pub async fn signals(&self, rule: Builder<'_>) -> zbus::Result<Signals> {
        Signals::open(self.connection, &self.name, rule).await
    }

    pub async fn call(
        &self,
        path: &str,
        interface: &str,
        method: &str,
        arguments: &(impl serde::Serialize + zbus::DynamicType),
    ) -> zbus::Result<Message> {
        self.ask(async |connection, name| {
            connection.call_method(Some(name), path, Some(interface), method, arguments).await
        })
        .await
    }

    /// Runs some `calls`, which are given the connection and the owner's name, within the usual limits
    /// on time.
    pub async fn ask<T>(
        &self,
        calls: impl AsyncFnOnce(&Connection, &str) -> zbus::Result<T>,
    ) -> zbus::Result<T> {
        const NO_ANSWER: &str = "its service does not answer";
        let calls = timeout(CALL_TIMEOUT, calls(self.connection, &self.name));
        let answer = self.reporter.await_answer(calls, NO_ANSWER).await;
        answer.map_err(|_| zbus::Error::Failure(NO_ANSWER.into()))?
    }
}
