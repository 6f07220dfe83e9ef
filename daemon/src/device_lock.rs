//! The kernel lets any number of processes write to one address, or one LED. To keep other lumends
//! out, each locks a byte of the device's file: the lock needs no file of ours, and dies with us.

use std::fs::File;

use nix::fcntl::{FcntlArg, fcntl};
use nix::libc;

use crate::fault::Fault;

/// `file` is open for writing, and the lock lasts while it is.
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
    // Anyone may take a read lock, and a small kernel has no locks. Neither is a reason to stay dark.
    let mut rival = one_byte(libc::F_RDLCK);
    match fcntl(file, FcntlArg::F_OFD_GETLK(&mut rival)) {
        Ok(_) if libc::c_int::from(rival.l_type) == libc::F_WRLCK => Err(Fault::OtherDaemon),
        _ => Ok(()),
    }
}
