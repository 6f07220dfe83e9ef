//! The socket that zbus reads and writes through. It replaces zbus's own, which accepts messages of
//! any length with any file descriptors, and closes the connection at a message that it cannot
//! parse.

use std::io;
use std::os::fd::{BorrowedFd, OwnedFd};
use std::sync::Arc;

use tokio::net::UnixStream;
use zbus::Message;
use zbus::connection::socket::{BoxedSplit, ReadHalf, Split, WriteHalf};
use zbus::export::async_trait::async_trait;
use zbus::message::Type;

use super::skipped;
use super::skipped::PRIMARY_HEADER_BYTES;
use super::stream::Stream;
use crate::limits::CALL_BYTES;
use crate::refusal::Refusal;

const CHUNK_BYTES: usize = 16 * 1024;

/// Whether a connection accepts file descriptors. Only the one to logind needs them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Descriptors {
    None,
    InReplies,
}

pub fn guarded(socket: UnixStream, descriptors: Descriptors) -> io::Result<BoxedSplit> {
    let (reader, writer) = halves(socket, descriptors)?;
    Ok(Split::new(Box::new(reader), Box::new(writer)))
}

pub fn halves(socket: UnixStream, descriptors: Descriptors) -> io::Result<(Reader, Writer)> {
    let stream = Arc::new(Stream::new(socket)?);
    let writer = Writer(stream.clone());
    let reader = Reader {
        stream,
        descriptors,
        buffer: Vec::new(),
        start: 0,
        to_discard: 0,
        fds: Vec::new(),
    };
    Ok((reader, writer))
}

#[derive(Debug)]
pub struct Reader {
    stream: Arc<Stream>,
    descriptors: Descriptors,
    /// The bytes that have been read from the socket. Those before `start` have been consumed.
    buffer: Vec<u8>,
    start: usize,
    /// How many bytes of a skipped message have yet to be consumed.
    to_discard: usize,
    /// The file descriptors that came with the message that is being read.
    fds: Vec<OwnedFd>,
}

impl Reader {
    /// Reads until `length` bytes are buffered, and returns them without consuming them.
    async fn peek(&mut self, length: usize) -> io::Result<&[u8]> {
        while self.buffer.len() - self.start < length {
            self.buffer.drain(..std::mem::take(&mut self.start));
            let missing = length - self.buffer.len();
            let read = match self.descriptors {
                Descriptors::None => {
                    self.buffer.shrink_to(length.max(CHUNK_BYTES));
                    self.buffer.reserve_exact(length.max(CHUNK_BYTES) - self.buffer.len());
                    self.stream.read(&mut self.buffer).await?
                }
                // Reading ahead here could pick up the descriptors of the next message.
                Descriptors::InReplies => self.read_with_descriptors(missing).await?,
            };
            if read == 0 {
                return Err(io::ErrorKind::UnexpectedEof.into());
            }
        }
        Ok(&self.buffer[self.start..][..length])
    }

    async fn read_with_descriptors(&mut self, length: usize) -> io::Result<usize> {
        let mut bytes = vec![0; length];
        let read = self.stream.read_with_descriptor(&mut bytes, &mut self.fds).await?;
        self.buffer.extend(&bytes[..read]);
        Ok(read)
    }

    /// Whether every byte that has been read from the socket has been consumed.
    pub fn is_drained(&self) -> bool {
        self.start == self.buffer.len()
    }

    /// Reads the next message that is usable, or that has a stand-in. `position` is its sequence
    /// number for zbus's streams, or 0 if it will be in none. The future is cancel safe.
    pub async fn next(&mut self, position: u64) -> io::Result<Message> {
        loop {
            while self.to_discard > 0 {
                let part = self.peek(self.to_discard.min(CHUNK_BYTES)).await?.len();
                (self.start, self.to_discard) = (self.start + part, self.to_discard - part);
            }
            if let Some(message) = self.read_one(position).await? {
                return Ok(message);
            }
        }
    }

    /// Reads the next message or its stand-in. The result is `None` if a message was skipped and
    /// has no stand-in.
    async fn read_one(&mut self, position: u64) -> io::Result<Option<Message>> {
        self.fds.clear();
        let primary = self.peek(PRIMARY_HEADER_BYTES).await?.first_chunk().copied();
        let (header_length, length) = skipped::lengths(&primary.unwrap_or_default());
        let refusal = if length > CALL_BYTES {
            Refusal::over_limit(format!(
                "the call is {length} bytes long; the most is {CALL_BYTES}"
            ))
        } else {
            let mut bytes = self.peek(length).await?.to_vec();
            let parsed = match position {
                0 => Message::from_parts(bytes, &mut self.fds),
                _ => Parser.receive_message(position, &mut bytes, &mut self.fds).await,
            };
            match parsed {
                Ok(message)
                    if message.data().fds().is_empty()
                        || message.message_type() == Type::MethodReturn =>
                {
                    self.start += length;
                    return Ok(Some(message));
                }
                Ok(_) => Refusal::invalid("no call takes file descriptors"),
                Err(error) => Refusal::invalid(format!("the call cannot be read: {error}")),
            }
        };
        tracing::debug!("skipped a message: {refusal}");
        let stand_in = skipped::stand_in(self.peek(header_length.min(CALL_BYTES)).await?, &refusal);
        self.to_discard = length;
        Ok(stand_in)
    }
}

#[async_trait]
impl ReadHalf for Reader {
    async fn receive_message(
        &mut self,
        position: u64,
        left_by_handshake: &mut Vec<u8>,
        _: &mut Vec<OwnedFd>,
    ) -> zbus::Result<Message> {
        self.buffer.append(left_by_handshake);
        Ok(self.next(position).await?)
    }

    /// zbus calls this only during the authentication handshake.
    async fn recvmsg(&mut self, buffer: &mut [u8]) -> io::Result<(usize, Vec<OwnedFd>)> {
        Ok((self.stream.read_with_descriptor(buffer, &mut Vec::new()).await?, Vec::new()))
    }

    fn can_pass_unix_fd(&self) -> bool {
        self.descriptors != Descriptors::None
    }
}

/// An empty socket, used to parse bytes that are already buffered. Its inherited `receive_message`
/// is the only way to give a message the sequence number by which zbus orders its streams.
#[derive(Debug)]
struct Parser;

#[async_trait]
impl ReadHalf for Parser {
    async fn recvmsg(&mut self, _: &mut [u8]) -> io::Result<(usize, Vec<OwnedFd>)> {
        Ok((0, Vec::new()))
    }
}

#[derive(Debug)]
pub struct Writer(Arc<Stream>);

#[async_trait]
impl WriteHalf for Writer {
    async fn send_messages(&mut self, messages: &[Message]) -> zbus::Result<()> {
        if let [only] = messages {
            return Ok(self.0.write_all(only.data()).await?);
        }
        let parts = Vec::from_iter(messages.iter().map(|message| message.data().bytes()));
        Ok(self.0.write_all(&parts.concat()).await?)
    }

    async fn sendmsg(&mut self, buffer: &[u8], _: &[BorrowedFd<'_>]) -> io::Result<usize> {
        self.0.write_all(buffer).await.map(|()| buffer.len())
    }

    async fn close(&mut self) -> io::Result<()> {
        self.0.shut_down()
    }
}
