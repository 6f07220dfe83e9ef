//! Takes the daemon's D-Bus name, and moves it to a new connection when the old one is stuck.
//!
//! dbus-daemon stops reading from a connection while too many of its messages are unread. One
//! suspended client that subscribed to signals is enough to cause that. A new connection starts
//! with no unread messages.

use std::collections::HashSet;
use std::time::Duration;

use futures_util::{FutureExt, StreamExt};
use lumend_core::pipeline::{Pipeline, ShownSerial};
use lumend_dbus::names::BUS_NAME;
use tokio::time::{sleep, timeout};
use zbus::fdo::RequestNameFlags;
use zbus::message::Flags;
use zbus::{Connection, Message, MessageStream};

use super::outbox::Outbox;
use super::unread_replies::UnreadReplies;
use crate::dbus::Server;
use crate::dbus::access::admission::AdmissionQueue;
use crate::dbus::access::broker_queries::BrokerQueries;
use crate::dbus::deferred::await_shown::PendingAwaits;
use crate::dbus::interfaces::standard::PEER;
use crate::dbus::socket::{self, BusKind};

/// Once a new connection has shown that the broker is running, the old connection has this long to
/// recover before it is replaced.
const RECOVERY_GRACE: Duration = Duration::from_millis(200);
const RETRY: Duration = Duration::from_secs(1);
const TRANSFER_POLL: Duration = Duration::from_millis(10);
const TRANSFER_TIMEOUT: Duration = Duration::from_secs(10);

impl Server {
    /// Connects and takes the daemon's name. `AwaitShown` numbers frames from `first_serial`.
    pub async fn connect(bus: BusKind, first_serial: ShownSerial) -> zbus::Result<Self> {
        let incoming = bus.listen().await?;
        let queries = BrokerQueries::new(bus);
        if bus == BusKind::System {
            // The connection for queries is opened now, so that a first caller that leaves right
            // after its call can still be identified.
            drop(queries.connection().await?);
        }
        let connection = Connection::from(&incoming);
        let mut server = Self {
            bus,
            incoming,
            replacement: None,
            reload_call: None,
            after_reload: Default::default(),
            admissions: AdmissionQueue::new(queries.clone(), bus),
            objects: Default::default(),
            syncs: Default::default(),
            awaits: PendingAwaits::counting_from(first_serial),
            outbox: Outbox::new(connection.clone(), UnreadReplies::new(queries)),
        };
        server.while_receiving(take_name(&connection)).await?;
        Ok(server)
    }

    /// Checks that the broker still reads, and starts opening a new connection if it does not.
    pub fn watch_broker(&mut self, now: Duration) {
        self.outbox.probe_broker(now);
        if !self.outbox.broker_probe.is_overdue(now) {
            self.replacement = None;
        } else if self.replacement.is_none() {
            self.replacement = Some(open_replacement(self.bus).boxed());
        }
    }

    /// Moves the daemon's name to the new connection and closes the old one. The broker then sends
    /// an error for each call that the old connection left unanswered.
    pub async fn move_to(
        &mut self,
        incoming: MessageStream,
        pipeline: &mut Pipeline,
    ) -> zbus::Result<()> {
        tracing::warn!(
            "the broker takes no more messages, probably since a client does not read those that it \
             subscribed to; moving to a new connection"
        );
        let (old, new) = (Connection::from(&self.incoming), Connection::from(&incoming));
        self.incoming = incoming;
        self.outbox = Outbox::new(new.clone(), self.outbox.unread_replies.clone());
        let earlier_callers = self.admissions.callers();
        let transfer = timeout(TRANSFER_TIMEOUT, self.while_receiving(transfer_name(old, &new)));
        let timed_out = |_| zbus::Error::Failure("the broker does not hand the name over".into());
        let names_on_bus = transfer.await.map_err(timed_out)??;
        // Signals were lost with the old connection, both to the daemon and from it.
        for caller in earlier_callers {
            if !names_on_bus.contains(&*caller) {
                self.admissions.mark_as_left(&caller);
            }
        }
        self.announce_everything(pipeline);
        Ok(())
    }

    /// Awaits a `request` to the broker, and meanwhile queues incoming messages. Calls that were
    /// waiting for the daemon's name can arrive ahead of the reply, and would otherwise block it.
    async fn while_receiving<T>(
        &mut self,
        request: impl Future<Output = zbus::Result<T>>,
    ) -> zbus::Result<T> {
        let mut request = std::pin::pin!(request);
        loop {
            tokio::select! {
                outcome = &mut request => return outcome,
                message = self.incoming.next() => self.receive_burst(message)?,
            }
        }
    }
}

async fn open_replacement(bus: BusKind) -> MessageStream {
    loop {
        match bus.listen().await {
            Ok(incoming) => return sleep(RECOVERY_GRACE).map(|()| incoming).await,
            Err(error) => tracing::warn!("the broker takes no messages, nor a connection: {error}"),
        }
        sleep(RETRY).await;
    }
}

/// Subscribes to the signal for a client that leaves the bus. That must happen before the first
/// call arrives, or a caller's departure could be missed.
async fn follow_departures(connection: &Connection) -> zbus::Result<()> {
    // `arg2` is the name's new owner, which is empty if the name has left the bus.
    let rule =
        format!("type='signal',sender='{}',member='NameOwnerChanged',arg2=''", socket::BROKER_NAME);
    socket::call_broker(connection, "AddMatch", &rule).await.map(drop)
}

async fn take_name(connection: &Connection) -> zbus::Result<()> {
    follow_departures(connection).await?;
    // The flags do not allow replacement, so a second daemon cannot take the name from the first.
    connection.request_name_with_flags(BUS_NAME, RequestNameFlags::DO_NOT_QUEUE).await.map(drop)
}

/// Passes the daemon's name from `old` to `new`. Returns all names that are on the bus afterwards.
async fn transfer_name(old: Connection, new: &Connection) -> zbus::Result<HashSet<String>> {
    follow_departures(new).await?;
    // With no flags, the new connection queues for the name, so the name always has an owner.
    socket::call_broker(new, "RequestName", &(BUS_NAME, 0u32)).await?;
    old.close().await?;
    loop {
        let owner: String =
            socket::call_broker(new, "GetNameOwner", &BUS_NAME).await?.body().deserialize()?;
        if new.unique_name().is_some_and(|name| name.as_str() == owner) {
            return socket::call_broker(new, "ListNames", &()).await?.body().deserialize();
        }
        // The broker notices that the old connection has closed only when it reads or writes there,
        // so a ping makes it write.
        let ping = Message::method_call("/", "Ping").interface(PEER.name).destination(&*owner);
        new.send(&ping.with_flags(Flags::NO_REPLY_EXPECTED).build(&())?).await?;
        sleep(TRANSFER_POLL).await;
    }
}
