//! The socket that zbus reads and writes through. zbus's own accepts messages of any length with
//! any file descriptors, and closes the connection at a message that it cannot parse. This one
//! skips a message that is too long, has unwanted descriptors or cannot be parsed. In its place,
//! zbus gets a small *stand-in* call, so that the sender gets an error.

use std::io::{self, IoSliceMut};
use std::mem::MaybeUninit;
use std::os::fd::{BorrowedFd, OwnedFd};

use lumend_hardware::refusal::Refusal;
use rustix::net::{RecvAncillaryBuffer, RecvAncillaryMessage, RecvFlags, Shutdown};
use tokio::io::{AsyncReadExt, AsyncWriteExt, Interest};
use tokio::net::UnixStream;
use tokio::net::unix::{OwnedReadHalf, OwnedWriteHalf};
use zbus::Message;
use zbus::connection::socket::{BoxedSplit, ReadHalf, Split, WriteHalf};
use zbus::export::async_trait::async_trait;
use zbus::message::Type;

use super::skipped::{self, PRIMARY_HEADER_BYTES};
use crate::dbus::limits::CALL_BYTES;

const CHUNK_BYTES: usize = 16 * 1024;

/// Whether a connection accepts file descriptors. Only the one to logind needs them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Descriptors {
    None,
    InReplies,
}

pub fn guarded(stream: UnixStream, descriptors: Descriptors) -> BoxedSplit {
    let (read, write) = stream.into_split();
    let reader =
        Reader { stream: read, descriptors, buffer: Vec::new(), start: 0, fds: Vec::new() };
    Split::new(Box::new(reader), Box::new(Writer(write)))
}

#[derive(Debug)]
struct Reader {
    stream: OwnedReadHalf,
    descriptors: Descriptors,
    /// The bytes that have been read from the socket. Those before `start` have been consumed.
    buffer: Vec<u8>,
    start: usize,
    /// The file descriptors that came with the message that is being read.
    fds: Vec<OwnedFd>,
}

impl Reader {
    /// Reads until `length` bytes are buffered, and returns them without consuming them.
    async fn peek(&mut self, length: usize) -> io::Result<&[u8]> {
        while self.buffer.len() - self.start < length {
            self.buffer.drain(..self.start);
            self.start = 0;
            let missing = length - self.buffer.len();
            let read = match self.descriptors {
                Descriptors::None => {
                    // Read ahead by up to a chunk, and free any room that a long message took.
                    self.buffer.shrink_to(length.max(CHUNK_BYTES));
                    self.buffer.reserve_exact(length.max(CHUNK_BYTES) - self.buffer.len());
                    self.stream.read_buf(&mut self.buffer).await?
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
        let stream = self.stream.as_ref();
        let mut bytes = vec![0; length];
        // There is room for one descriptor. The kernel closes any that do not fit.
        let mut space = [MaybeUninit::uninit(); rustix::cmsg_space!(ScmRights(1))];
        let receive = || {
            let mut control = RecvAncillaryBuffer::new(&mut space);
            let flags = RecvFlags::CMSG_CLOEXEC;
            let slices = &mut [IoSliceMut::new(&mut bytes)];
            let read = rustix::net::recvmsg(stream, slices, &mut control, flags)?.bytes;
            for message in control.drain() {
                if let RecvAncillaryMessage::ScmRights(fds) = message {
                    self.fds.extend(fds);
                }
            }
            Ok(read)
        };
        let read = stream.async_io(Interest::READABLE, receive).await?;
        self.buffer.extend(&bytes[..read]);
        Ok(read)
    }

    async fn discard(&mut self, mut length: usize) -> io::Result<()> {
        while length > 0 {
            let part = self.peek(length.min(CHUNK_BYTES)).await?.len();
            self.start += part;
            length -= part;
        }
        Ok(())
    }

    /// Reads the next message or its stand-in. Returns `None` for a skipped message that has none.
    async fn read_one(&mut self, sequence_number: u64) -> io::Result<Option<Message>> {
        self.fds.clear();
        let (header_length, length) = skipped::lengths(self.peek(PRIMARY_HEADER_BYTES).await?);
        let refusal = if length > CALL_BYTES {
            let message = format!("the call is {length} bytes long; the most is {CALL_BYTES}");
            Refusal::over_limit(message)
        } else {
            let mut bytes = self.peek(length).await?.to_vec();
            match Parser.receive_message(sequence_number, &mut bytes, &mut self.fds).await {
                Ok(message) if !has_forbidden_fds(&message) => {
                    self.start += length;
                    return Ok(Some(message));
                }
                Ok(_) => Refusal::invalid("no call takes file descriptors"),
                Err(error) => Refusal::invalid(format!("the call cannot be read: {error}")),
            }
        };
        tracing::debug!("skipped a message: {refusal}");
        let stand_in = skipped::stand_in(self.peek(header_length.min(CALL_BYTES)).await?, &refusal);
        self.discard(length).await?;
        Ok(stand_in)
    }
}

fn has_forbidden_fds(message: &Message) -> bool {
    !message.data().fds().is_empty() && message.message_type() != Type::MethodReturn
}

#[async_trait]
impl ReadHalf for Reader {
    async fn receive_message(
        &mut self,
        sequence_number: u64,
        left_by_handshake: &mut Vec<u8>,
        _: &mut Vec<OwnedFd>,
    ) -> zbus::Result<Message> {
        self.buffer.append(left_by_handshake);
        loop {
            if let Some(message) = self.read_one(sequence_number).await? {
                return Ok(message);
            }
        }
    }

    /// zbus calls this only during the authentication handshake.
    async fn recvmsg(&mut self, buffer: &mut [u8]) -> io::Result<(usize, Vec<OwnedFd>)> {
        Ok((self.stream.read(buffer).await?, Vec::new()))
    }

    fn can_pass_unix_fd(&self) -> bool {
        self.descriptors != Descriptors::None
    }
}

/// A dummy socket with no data. Its default `receive_message` parses the bytes that it is passed,
/// and is the only way to give a message the sequence number by which zbus orders its streams.
#[derive(Debug)]
struct Parser;

#[async_trait]
impl ReadHalf for Parser {
    async fn recvmsg(&mut self, _: &mut [u8]) -> io::Result<(usize, Vec<OwnedFd>)> {
        Ok((0, Vec::new()))
    }
}

#[derive(Debug)]
struct Writer(OwnedWriteHalf);

#[async_trait]
impl WriteHalf for Writer {
    /// Writes the whole batch at once, where the default makes a system call for each message.
    async fn send_messages(&mut self, messages: &[Message]) -> zbus::Result<()> {
        let parts: Vec<_> = messages.iter().map(|message| message.data().bytes()).collect();
        Ok(self.0.write_all(&parts.concat()).await?)
    }

    async fn sendmsg(&mut self, buffer: &[u8], _: &[BorrowedFd<'_>]) -> io::Result<usize> {
        self.0.write(buffer).await
    }

    async fn close(&mut self) -> io::Result<()> {
        Ok(rustix::net::shutdown(self.0.as_ref(), Shutdown::Both)?)
    }
}
