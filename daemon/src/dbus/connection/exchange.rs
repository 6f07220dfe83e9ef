//! Reads messages from the broker into the server's queues, and sends the messages in its outbox.

use std::time::{Duration, Instant};

use futures_util::future::OptionFuture;
use futures_util::{FutureExt, StreamExt};
use tokio::task::yield_now;
use zbus::message::Type;
use zbus::{Message, MessageStream};

use crate::dbus::{Server, socket};

/// The longest time for which the server keeps reading while calls wait to run. Reading ahead finds
/// the calls of other clients behind one client's flood.
const READ_AHEAD: Duration = Duration::from_millis(4);

/// A new connection for [`Server::move_to`], opened because the broker has stopped reading from the
/// old one.
pub struct ReplacementConnection(pub(crate) MessageStream);

impl Server {
    /// Sends and receives messages, and returns when there may be calls to run. The future is
    /// cancel safe.
    pub async fn exchange(&mut self) -> zbus::Result<Option<ReplacementConnection>> {
        if self.has_calls_to_run() {
            self.read_ahead().await?;
        }
        let may_read = self.may_read();
        let has_calls = self.has_calls_to_run();
        let Self { outbox, incoming, .. } = self;
        let survey = outbox.unread_replies.awaits_survey().then(|| outbox.unread_replies.clone());
        tokio::select! {
            biased;
            () = self.admissions.next_answer() => {}
            Some(incoming) = OptionFuture::from(self.replacement.as_mut()), if self.replacement.is_some() => {
                self.replacement = None;
                return Ok(Some(ReplacementConnection(incoming)));
            }
            sent = outbox.send(), if !outbox.is_empty() => sent?,
            () = std::future::ready(()), if has_calls => {}
            _ = OptionFuture::from(survey.as_ref().map(|replies| replies.next_survey())), if survey.is_some() => {}
            message = incoming.next(), if may_read => self.receive_burst(message)?,
        }
        Ok(None)
    }

    fn has_calls_to_run(&self) -> bool {
        self.admissions.has_ready_calls() && self.outbox.takes_replies()
    }

    /// Whether to read more calls. Reading stops while replies cannot be sent, so that they do not
    /// pile up.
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

    /// Takes the message `first` and all that arrived with it, so that their replies go out in one
    /// write.
    pub(crate) fn receive_burst(
        &mut self,
        first: Option<zbus::Result<Message>>,
    ) -> zbus::Result<()> {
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
        let sender = header.sender().map_or("", |sender| sender.as_str());
        match message.message_type() {
            Type::MethodCall if self.is_wasted_read(&header) => {}
            Type::MethodCall => {
                let outcome = match socket::refusal_of(message, &header) {
                    Some(refusal) => Err(refusal),
                    None => self.admissions.arrive(sender, message),
                };
                if let Err(refusal) = outcome {
                    self.outbox.refuse(&header, &refusal);
                }
            }
            _ if sender != socket::BROKER_NAME => {}
            Type::Signal => {
                if header.member().is_some_and(|member| member == "NameOwnerChanged")
                    && let Ok((name, _, "")) = message.body().deserialize::<(&str, &str, &str)>()
                {
                    self.admissions.leave(name);
                }
            }
            Type::MethodReturn | Type::Error => {
                self.outbox.broker_probe.hear_reply(header.reply_serial())
            }
        }
    }
}
