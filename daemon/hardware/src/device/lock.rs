//! Keeps two lumend daemons from driving the same device.
//!
//! The kernel lets any number of processes write to one I2C address or LED, so each daemon locks
//! one byte of the device's own file. Such a lock needs no lock file, and ends with the process.

use std::fs::File;

use nix::fcntl::{FcntlArg, fcntl};
use nix::libc;

use crate::device::Fault;

/// Locks the byte at `offset` until `file` is closed. The file must be open for writing.
pub fn lock_byte(file: &File, offset: u8) -> Result<(), Fault> {
    let one_byte = |kind| libc::flock {
        l_type: kind as _,
        l_whence: libc::SEEK_SET as _,
        l_start: offset.into(),
        l_len: 1,
        l_pid: 0,
    };
    if fcntl(file, FcntlArg::F_OFD_SETLK(&one_byte(libc::F_WRLCK))).is_ok() {
        return Ok(());
    }
    // Go on without the lock, unless another lumend has the device: any user may hold a read lock,
    // and a small kernel may have no file locks at all. Only lumend's write lock would block a read
    // lock, so ask the kernel what would block one.
    let mut rival = one_byte(libc::F_RDLCK);
    match fcntl(file, FcntlArg::F_OFD_GETLK(&mut rival)) {
        Ok(_) if libc::c_int::from(rival.l_type) == libc::F_WRLCK => Err(Fault::OtherDaemon),
        _ => Ok(()),
    }
}
