//! Lets an async task wait until a file descriptor has something to read.

use std::io;
use std::os::fd::AsFd;

use tokio::net::unix::pipe;

/// Wraps tokio's pipe type, which polls any descriptor that it is given. Unlike `AsyncFd`, it needs
/// no unsafe code.
pub struct Readable(pipe::Receiver);

impl Readable {
    pub fn new(device: &impl AsFd) -> io::Result<Self> {
        pipe::Receiver::from_owned_fd_unchecked(device.as_fd().try_clone_to_owned()?).map(Self)
    }

    /// Calls `read` each time the descriptor is readable, until it returns anything but
    /// `WouldBlock`. `read` must not block.
    pub async fn read<T>(&self, mut read: impl FnMut() -> io::Result<T>) -> io::Result<T> {
        loop {
            self.0.readable().await?;
            match self.0.try_io(&mut read) {
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => {}
                outcome => return outcome,
            }
        }
    }
}
