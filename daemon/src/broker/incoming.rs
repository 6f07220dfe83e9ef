//! Reads the messages of the connection on which the daemon serves its clients.
//!
//! zbus would read them in a task of its own, and hand each one over through a channel. That hop
//! costs more than most calls do. So the server's task reads the socket itself, and zbus gets only
//! the broker's replies to the calls that it has made.

use std::io;
use std::os::fd::OwnedFd;

use futures_util::{FutureExt, StreamExt};
use tokio::net::UnixStream;
use tokio::sync::{mpsc, oneshot};
use zbus::connection::Builder;
use zbus::connection::socket::{ReadHalf, Split, WriteHalf};
use zbus::export::async_trait::async_trait;
use zbus::message::Type;
use zbus::{Connection, Message, MessageStream};

use super::closed;
use super::socket::{self, Descriptors, Reader};

/// A connection, and the messages that arrive on it.
pub struct Incoming {
    pub connection: Connection,
    source: Source,
}

enum Source {
    Socket {
        reader: Reader,
        replies_to_zbus: mpsc::UnboundedSender<Message>,
    },
    /// A transport other than a Unix socket, which only zbus can read.
    Stream(Box<MessageStream>),
}

impl Incoming {
    pub(super) async fn on_socket(stream: UnixStream) -> zbus::Result<Self> {
        let (reader, writer) = socket::halves(stream, Descriptors::None)?;
        let ((giver, taker), (replies_to_zbus, replies)) =
            (oneshot::channel(), mpsc::unbounded_channel());
        let relay: Box<dyn ReadHalf> =
            Box::new(Relay { handshake: Some((reader, giver)), replies });
        let connection = Builder::socket(Split::new(relay, Box::new(writer) as Box<dyn WriteHalf>))
            .build()
            .await?;
        Ok(Self {
            connection,
            source: Source::Socket { reader: taker.await.map_err(|_| closed())?, replies_to_zbus },
        })
    }

    pub(super) fn on_stream(stream: MessageStream) -> Self {
        Self { connection: Connection::from(&stream), source: Source::Stream(stream.into()) }
    }

    /// Waits for the next message. The future is cancel safe.
    pub async fn next(&mut self) -> zbus::Result<Message> {
        match &mut self.source {
            Source::Stream(stream) => stream.next().await.ok_or_else(closed)?,
            Source::Socket { reader, replies_to_zbus } => {
                let message = reader.next(0).await?;
                let is_reply = matches!(message.message_type(), Type::MethodReturn | Type::Error);
                if is_reply && message.header().sender().is_some_and(|sender| sender == super::NAME)
                {
                    replies_to_zbus.send(message.clone()).map_err(|_| closed())?;
                }
                Ok(message)
            }
        }
    }

    /// Returns the next message, if it arrived together with the last one.
    pub fn next_of_burst(&mut self) -> Option<zbus::Result<Message>> {
        match &self.source {
            Source::Socket { reader, .. } if reader.is_drained() => None,
            _ => self.next().now_or_never(),
        }
    }
}

/// What zbus reads from. That is the socket until the broker has answered `Hello`, and after that
/// the replies that [`Incoming`] passes on.
#[derive(Debug)]
struct Relay {
    handshake: Option<(Reader, oneshot::Sender<Reader>)>,
    replies: mpsc::UnboundedReceiver<Message>,
}

#[async_trait]
impl ReadHalf for Relay {
    async fn receive_message(
        &mut self,
        position: u64,
        left_by_handshake: &mut Vec<u8>,
        fds: &mut Vec<OwnedFd>,
    ) -> zbus::Result<Message> {
        let Some((mut reader, giver)) = self.handshake.take() else {
            return self.replies.recv().await.ok_or_else(closed);
        };
        let hello = reader.receive_message(position, left_by_handshake, fds).await?;
        giver.send(reader).map(|()| hello).map_err(|_| closed())
    }

    async fn recvmsg(&mut self, buffer: &mut [u8]) -> io::Result<(usize, Vec<OwnedFd>)> {
        self.handshake.as_mut().ok_or(io::ErrorKind::NotConnected)?.0.recvmsg(buffer).await
    }
}
