//! The queue of outgoing replies and signals. Adding to it never waits, so a slow D-Bus broker
//! cannot stall the LEDs.

use std::rc::Rc;
use std::time::Duration;

use futures_util::FutureExt;
use futures_util::future::BoxFuture;
use lumend_hardware::refusal::Refusal;
use serde::Serialize;
use zbus::message::{Flags, Header};
use zbus::{Connection, DynamicType, Message, ObjectPath};

use super::broker_probe::BrokerProbe;
use super::unread_replies::UnreadReplies;
use crate::dbus::limits::REPLY_BYTES;
use crate::dbus::sender_of;

/// The server reads no more calls while this many bytes wait to be sent.
const FULL_BYTES: usize = 1024 * 1024;

pub struct Outbox {
    connection: Connection,
    pub unread_replies: Rc<UnreadReplies>,
    pub broker_probe: BrokerProbe,
    waiting: Vec<Message>,
    waiting_bytes: usize,
    /// The write of the batch that was last taken from `waiting`, until that write has finished.
    sending: Option<BoxFuture<'static, zbus::Result<()>>>,
}

impl Outbox {
    pub fn new(connection: Connection, unread_replies: Rc<UnreadReplies>) -> Self {
        Self {
            connection,
            unread_replies,
            broker_probe: BrokerProbe::default(),
            waiting: Vec::new(),
            waiting_bytes: 0,
            sending: None,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.waiting.is_empty() && self.sending.is_none()
    }

    pub fn is_full(&self) -> bool {
        self.waiting_bytes >= FULL_BYTES
    }

    /// Whether the outbox has filled up behind a batch that the broker has yet to take.
    pub fn is_backed_up(&self) -> bool {
        self.is_full() && self.sending.is_some()
    }

    /// Whether calls may run, and so add more replies.
    pub fn takes_replies(&self) -> bool {
        !self.is_full() && !self.unread_replies.blocks_calls()
    }

    /// Sends every queued message. The future is cancel safe.
    pub async fn send(&mut self) -> zbus::Result<()> {
        while !self.is_empty() {
            let sending = self.sending.get_or_insert_with(|| {
                let connection = self.connection.clone();
                let batch = std::mem::take(&mut self.waiting);
                self.waiting_bytes = 0;
                async move { connection.send_all(&batch).await }.boxed()
            });
            let sent = sending.await;
            self.sending = None;
            sent?;
        }
        Ok(())
    }

    /// A call gets no reply if it asks for none, or if its caller has stopped reading replies.
    pub fn will_reply(&self, call: &Header<'_>) -> bool {
        !call.primary().flags().contains(Flags::NO_REPLY_EXPECTED)
            && !self.unread_replies.is_muted(sender_of(call))
    }

    /// Queues a *probe* if one is due: a call whose reply proves that the broker still reads.
    pub fn probe_broker(&mut self, now: Duration) {
        self.waiting.extend(self.broker_probe.next_probe(now));
    }

    pub fn reply(&mut self, call: &Header<'_>, body: &(impl Serialize + DynamicType)) {
        if !self.will_reply(call) {
            return;
        }
        match Message::method_return(call).build(body) {
            Ok(reply) if reply.data().len() > REPLY_BYTES => {
                let message = format!(
                    "the reply would be over {} MiB, which is the most; ask for less, as with Manager.GetObjects",
                    REPLY_BYTES >> 20
                );
                self.refuse(call, &Refusal::over_limit(message));
            }
            reply => self.push_reply(call, reply),
        }
    }

    pub fn refuse(&mut self, call: &Header<'_>, refusal: &Refusal) {
        tracing::debug!("refused a call: {refusal}");
        if self.will_reply(call) {
            self.push_reply(
                call,
                Message::error(call, refusal.kind.name()).build(&refusal.message),
            );
        }
    }

    pub fn answer(&mut self, call: &Header<'_>, outcome: Result<(), Refusal>) {
        match outcome {
            Ok(()) => self.reply(call, &()),
            Err(refusal) => self.refuse(call, &refusal),
        }
    }

    pub fn signal(
        &mut self,
        path: &ObjectPath<'_>,
        interface: &str,
        name: &str,
        body: &(impl Serialize + DynamicType),
    ) {
        self.push(Message::signal(path, interface, name).build(body));
    }

    fn push_reply(&mut self, call: &Header<'_>, reply: zbus::Result<Message>) {
        if let Ok(reply) = &reply {
            self.unread_replies.count_sent(sender_of(call), reply.data().len());
        }
        self.push(reply);
    }

    fn push(&mut self, message: zbus::Result<Message>) {
        match message {
            Ok(message) => {
                self.broker_probe.count_sent(message.data().len());
                self.waiting_bytes += message.data().len();
                self.waiting.push(message);
            }
            Err(error) => tracing::error!("a D-Bus message could not be built: {error}"),
        }
    }
}
