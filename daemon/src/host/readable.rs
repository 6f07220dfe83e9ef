//! Waiting until a device has something to read.

use std::io;
use std::os::fd::AsFd;

use tokio::net::unix::pipe;

/// tokio's pipe type polls any descriptor that it is given, and unlike `AsyncFd` needs no unsafe code.
pub struct Readable(pipe::Receiver);

impl Readable {
    pub fn new(device: &impl AsFd) -> io::Result<Self> {
        pipe::Receiver::from_owned_fd_unchecked(device.as_fd().try_clone_to_owned()?).map(Self)
    }

    /// Calls `read`, which must not block, until it gives anything but `WouldBlock`.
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
