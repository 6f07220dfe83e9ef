//! Follows a D-Bus service as it starts, stops and restarts. The *owner* of a service is the
//! connection that has its well-known name at the moment, so each restart brings a new owner.

use std::convert::Infallible;
use std::time::Duration;

use futures_util::StreamExt;
use lumend_core::input::BusChoice;
use tokio::sync::Notify;
use tokio::time::{sleep, timeout};
use zbus::match_rule::Builder;
use zbus::message::Type;
use zbus::{Connection, MatchRule, Message, MessageStream};

use crate::dbus::socket::{self, Descriptors};
use crate::sources::{Reporter, RetryTimer};

const RECONNECT_DELAY: Duration = Duration::from_secs(5);
/// How long a call waits for its reply. This is the usual limit on D-Bus.
const CALL_TIMEOUT: Duration = Duration::from_secs(25);

/// One input's handle to the current owner of a service.
pub struct Owner<'a> {
    connection: &'a Connection,
    /// The owner's unique name, such as `:1.42`. A call to it never starts the service.
    name: String,
    pub reporter: &'a Reporter,
    /// Notified when a signal says that the input's value may have changed, and must be read again.
    pub stale: Notify,
}

/// The signals of one sender that match a rule. Keep reading: a full queue stalls the connection.
pub struct Signals {
    stream: MessageStream,
    sender: String,
}

/// Runs `follow` for each owner of the name `service`, and cancels it when that owner leaves. The
/// input then keeps its value for the time `grace`. After an error, this connects again.
pub async fn follow_owners(
    reporter: &Reporter,
    bus: BusChoice,
    service: &str,
    grace: Duration,
    follow: impl AsyncFn(Owner<'_>) -> zbus::Result<Infallible>,
) {
    let bus = reporter.context.bus(bus);
    let follow_present_owner = async |connection: &Connection| match socket::call_broker(
        connection,
        "GetNameOwner",
        &service,
    )
    .await
    {
        Ok(reply) => {
            let name = reply.body().deserialize()?;
            follow(Owner { connection, name, reporter, stale: Notify::new() }).await
        }
        Err(error) if is_named(&error, "org.freedesktop.DBus.Error.NameHasNoOwner") => {
            if reporter.has_value() {
                sleep(grace).await;
            }
            reporter.report(Err(format!("{service} is not running on the {bus} bus")));
            std::future::pending().await
        }
        Err(error) => Err(error),
    };
    let follow_until_failure = async || {
        let shared = reporter.context.connections.get(bus, service);
        let connection = shared.get_or_try_init(|| bus.connect(Descriptors::None)).await?;
        let rule = MatchRule::builder().member("NameOwnerChanged").add_arg(service);
        let mut changes = Signals::open(connection, socket::BROKER_NAME, rule).await?;
        loop {
            // A change of owner cancels `follow_present_owner`, and the loop starts it again.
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

    /// Waits for the next signal. It is cancel safe.
    pub async fn next(&mut self) -> zbus::Result<Message> {
        loop {
            // Yields now and then, so that a flood of signals does not starve the main loop.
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
    /// Waits until the input must be read again: it is stale, or its poll or a retry is due.
    pub async fn next_read_due(&self, retry: &RetryTimer) {
        tokio::select! {
            biased;
            () = self.stale.notified() => {}
            () = self.reporter.context.next_poll(self.reporter.poll_ms) => {}
            () = retry.due() => {}
        }
    }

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
        self.with_timeout(async |connection, name| {
            connection.call_method(Some(name), path, Some(interface), method, arguments).await
        })
        .await
    }

    /// Runs `calls` with the connection and the owner's name, and gives up after [`CALL_TIMEOUT`].
    pub async fn with_timeout<T>(
        &self,
        calls: impl AsyncFnOnce(&Connection, &str) -> zbus::Result<T>,
    ) -> zbus::Result<T> {
        const NO_ANSWER: &str = "its service does not answer";
        let calls = timeout(CALL_TIMEOUT, calls(self.connection, &self.name));
        // A slow answer shows as the input's error well before the timeout.
        let answer = self.reporter.await_answer(calls, NO_ANSWER).await;
        answer.map_err(|_| zbus::Error::Failure(NO_ANSWER.into()))?
    }
}
