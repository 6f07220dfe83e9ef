//! Reads messages from the D-Bus broker into the server's queues, and sends those in its outbox.

use std::time::{Duration, Instant};

use futures_util::future::OptionFuture;
use futures_util::{FutureExt, StreamExt};
use tokio::task::yield_now;
use zbus::message::Type;
use zbus::{Message, MessageStream};

use crate::dbus::{Server, sender_of, socket};

/// The longest time for which the server keeps reading while calls wait to run. Reading ahead finds
/// the calls of other clients behind one client's flood.
const READ_AHEAD: Duration = Duration::from_millis(4);

impl Server {
    /// Sends and receives messages, and returns when there may be calls to run. If the connection
    /// is stuck, returns a new one for [`Self::move_to`]. The future is cancel safe.
    pub async fn exchange(&mut self) -> zbus::Result<Option<MessageStream>> {
        // The batches after a reload would otherwise follow each other with no read in between.
        if self.has_calls_to_run() || !self.after_reload.is_empty() {
            self.read_ahead().await?;
        }
        let may_read = self.may_read();
        let has_calls = self.has_calls_to_run();
        let unread_replies = self.outbox.unread_replies.clone();
        tokio::select! {
            biased;
            // The broker or polkit has answered a question about a caller, whose calls may now run.
            () = self.admissions.next_answer() => {}
            Some(new_connection) = OptionFuture::from(self.replacement.as_mut()) => {
                self.replacement = None;
                return Ok(Some(new_connection));
            }
            sent = self.outbox.send(), if !self.outbox.is_empty() => sent?,
            // If calls can run, do not wait for the branches below.
            () = std::future::ready(()), if has_calls => {}
            // Calls are held until the broker has said which callers leave their replies unread.
            () = unread_replies.next_survey(), if unread_replies.blocks_calls() => {}
            message = self.incoming.next(), if may_read => self.receive_burst(message)?,
        }
        Ok(None)
    }

    fn has_calls_to_run(&self) -> bool {
        self.admissions.has_ready_calls() && self.outbox.takes_replies()
    }

    /// Reading stops while replies cannot be sent, so that they do not pile up.
    fn may_read(&self) -> bool {
        !self.outbox.is_full() && self.admissions.has_room()
    }

    async fn read_ahead(&mut self) -> zbus::Result<()> {
        let end = Instant::now() + READ_AHEAD;
        loop {
            // zbus reads the socket in a task of its own, which needs a turn.
            yield_now().await;
            if !self.may_read() || Instant::now() >= end {
                return Ok(());
            }
            let Some(first) = self.incoming.next().now_or_never() else { return Ok(()) };
            self.receive_burst(first)?;
        }
    }

    /// Takes `first` and all messages that came with it, so that their replies go out in one write.
    pub fn receive_burst(&mut self, first: Option<zbus::Result<Message>>) -> zbus::Result<()> {
        self.receive(&first.ok_or_else(socket::closed)??);
        while self.admissions.has_room()
            && let Some(Some(message)) = self.incoming.next().now_or_never()
        {
            self.receive(&message?);
        }
        Ok(())
    }

    fn receive(&mut self, message: &Message) {
        let header = message.header();
        let sender = sender_of(&header);
        match message.message_type() {
            // A call that only reads, and that will get no reply, is dropped.
            Type::MethodCall if self.is_wasted_read(&header) => {}
            Type::MethodCall => {
                // The socket replaces an unreadable call by one that carries the error for it.
                let outcome = match socket::refusal_of(message, &header) {
                    Some(refusal) => Err(refusal),
                    None => self.admissions.enqueue(sender, message),
                };
                if let Err(refusal) = outcome {
                    self.outbox.refuse(&header, &refusal);
                }
            }
            // Any client can send signals and replies, but only those from the broker are trusted.
            _ if sender != socket::BROKER_NAME => {}
            Type::Signal => {
                if header.member().is_some_and(|member| member == "NameOwnerChanged")
                    // A name whose new owner is empty has left the bus.
                    && let Ok((name, _, "")) = message.body().deserialize::<(&str, &str, &str)>()
                {
                    self.admissions.mark_as_left(name);
                }
            }
            Type::MethodReturn | Type::Error => {
                // A reply to our probe shows that the broker still reads this connection.
                self.outbox.broker_probe.note_reply(header.reply_serial())
            }
        }
    }
}
