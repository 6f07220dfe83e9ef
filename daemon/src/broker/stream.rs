//! The bytes of a connection to the broker, read and written without needless wake-ups.
//!
//! tokio's own socket waits for room to write at all times. Linux reports new room whenever the
//! broker reads a message, so each reply would wake the daemon a second time. This socket waits for
//! room only while it is full.

use std::future::poll_fn;
use std::io::{self, ErrorKind, IoSliceMut};
use std::mem::MaybeUninit;
use std::os::fd::{AsFd, OwnedFd};

use rustix::buffer::spare_capacity;
use rustix::io::Errno;
use rustix::net::{RecvAncillaryBuffer, RecvAncillaryMessage, RecvFlags, SendFlags, Shutdown};
use tokio::net::UnixStream;
use tokio::net::unix::pipe;

/// Holds the socket as tokio's pipe type, which polls any descriptor for reading only. Unlike
/// `AsyncFd`, it needs no unsafe code.
#[derive(Debug)]
pub struct Stream(pipe::Receiver);

impl Stream {
    pub fn new(socket: UnixStream) -> io::Result<Self> {
        pipe::Receiver::from_owned_fd_unchecked(socket.into_std()?.into()).map(Self)
    }

    /// Appends to `buffer` as much as has arrived and fits its spare capacity. Returns the number
    /// of bytes, which is 0 at the end of the stream. The future is cancel safe.
    pub async fn read(&self, buffer: &mut Vec<u8>) -> io::Result<usize> {
        let room = buffer.capacity() - buffer.len();
        let length =
            self.when_readable(|| Ok(rustix::io::read(&self.0, spare_capacity(buffer))?)).await?;
        // A short read has emptied the socket. Telling tokio so saves a read that would find nothing. No event is lost meanwhile, since tokio polls for events on this same thread.
        if (1..room).contains(&length) {
            let _ = self.0.try_io(|| Err::<(), _>(ErrorKind::WouldBlock.into()));
        }
        Ok(length)
    }

    /// Reads into `bytes`, and adds to `fds` the file descriptor that comes with them, if any.
    pub async fn read_with_descriptor(
        &self,
        bytes: &mut [u8],
        fds: &mut Vec<OwnedFd>,
    ) -> io::Result<usize> {
        // There is room for one descriptor. The kernel closes any that do not fit.
        let mut space = [MaybeUninit::uninit(); rustix::cmsg_space!(ScmRights(1))];
        self.when_readable(|| {
            let mut control = RecvAncillaryBuffer::new(&mut space);
            let slices = &mut [IoSliceMut::new(bytes)];
            let received =
                rustix::net::recvmsg(&self.0, slices, &mut control, RecvFlags::CMSG_CLOEXEC)?;
            for message in control.drain() {
                if let RecvAncillaryMessage::ScmRights(more) = message {
                    fds.extend(more);
                }
            }
            Ok(received.bytes)
        })
        .await
    }

    async fn when_readable(
        &self,
        mut read: impl FnMut() -> io::Result<usize>,
    ) -> io::Result<usize> {
        loop {
            poll_fn(|context| self.0.poll_read_ready(context)).await?;
            match self.0.try_io(&mut read) {
                Err(error) if error.kind() == ErrorKind::WouldBlock => {}
                outcome => return outcome,
            }
        }
    }

    pub async fn write_all(&self, mut bytes: &[u8]) -> io::Result<()> {
        while !bytes.is_empty() {
            match rustix::net::send(&self.0, bytes, SendFlags::NOSIGNAL) {
                Ok(length) => bytes = &bytes[length..],
                Err(Errno::AGAIN) => self.wait_for_room().await?,
                Err(error) => return Err(error.into()),
            }
        }
        Ok(())
    }

    async fn wait_for_room(&self) -> io::Result<()> {
        let duplicate = self.0.as_fd().try_clone_to_owned()?;
        pipe::Sender::from_owned_fd_unchecked(duplicate)?.writable().await
    }

    pub fn shut_down(&self) -> io::Result<()> {
        Ok(rustix::net::shutdown(&self.0, Shutdown::Both)?)
    }
}

#[cfg(test)]
mod tests {
    use futures_util::FutureExt;
    use tokio::io::{AsyncReadExt, AsyncWriteExt};

    use super::*;

    #[tokio::test]
    async fn a_write_that_fills_the_socket_goes_on_once_the_peer_reads() -> io::Result<()> {
        let (ours, mut theirs) = UnixStream::pair()?;
        let (stream, sent) =
            (Stream::new(ours)?, Vec::from_iter((0..4_000_000).map(|n| (n % 251) as u8)));
        let mut received = vec![0; sent.len()];
        tokio::try_join!(stream.write_all(&sent), theirs.read_exact(&mut received))?;
        assert!(received == sent);
        Ok(())
    }

    #[tokio::test]
    async fn a_short_read_misses_neither_later_bytes_nor_the_end() -> io::Result<()> {
        let (ours, mut theirs) = UnixStream::pair()?;
        let (stream, mut buffer) = (Stream::new(ours)?, Vec::with_capacity(64));
        theirs.write_all(b"one").await?;
        assert_eq!(stream.read(&mut buffer).await?, 3);
        assert!(stream.read(&mut buffer).now_or_never().is_none());
        theirs.write_all(b" two").await?;
        drop(theirs);
        assert_eq!([stream.read(&mut buffer).await?, stream.read(&mut buffer).await?], [4, 0]);
        assert_eq!(buffer, b"one two");
        Ok(())
    }
}
