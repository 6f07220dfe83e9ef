//! Keeps a list of the network's links for the effect `netdev`.
//!
//! Netlink tells when a link changes. The links are then read on another thread, since a device's
//! `carrier` and `speed` wait for the kernel's RTNL lock, which a change of the network can hold
//! for seconds.

use std::cell::{Cell, RefCell};
use std::os::fd::OwnedFd;
use std::path::Path;
use std::rc::Rc;
use std::{fs, io};

use lumend_core::effect::Link;
use nix::libc::{EMFILE, ENFILE, ENOMEM};
use rustix::net::netlink::SocketAddrNetlink;
use rustix::net::{AddressFamily, RecvFlags, SocketFlags, SocketType, bind, recv, socket_with};

use super::context::Context;
use super::retry_timer::RetryTimer;
use super::throttle::Throttle;
use crate::sources::readable::Readable;

pub const NETWORK_DEVICES: &str = "/sys/class/net";
/// How often the links are read if netlink cannot be used.
const FALLBACK_POLL_MS: u32 = 500;
/// The most netlink messages that are discarded before the links are read again.
const MAX_DISCARDED: usize = 1000;

/// The links as they were last read. They are followed only while an effect asks for them.
#[derive(Default)]
pub struct LinkCache {
    links: RefCell<Option<Rc<[Link]>>>,
    is_wanted: Cell<bool>,
    has_news: Cell<bool>,
}

impl LinkCache {
    pub fn get(&self) -> Option<Rc<[Link]>> {
        self.is_wanted.set(true);
        self.links.borrow().clone()
    }

    pub(super) fn is_wanted(&self) -> bool {
        self.is_wanted.get()
    }

    pub(super) fn take_news(&self) -> bool {
        self.has_news.take()
    }

    pub(super) fn clear(&self) {
        self.links.take();
        self.is_wanted.set(false);
    }
}

pub(super) async fn follow(cache: Rc<LinkCache>, context: Rc<Context>) {
    let polling_warning = |error: &io::Error| {
        tracing::warn!("network links are polled, since netlink cannot be used: {error}")
    };
    let mut netlink = listen().inspect_err(polling_warning).ok();
    let mut retry = RetryTimer::default();
    let mut throttle = Throttle::default();
    loop {
        let Ok(links) = context.reader.run(read_links).await else {
            retry.wait_after_failure().await;
            continue;
        };
        retry.note_attempt(false);
        cache.links.replace(Some(links.into()));
        cache.has_news.set(true);
        (context.wake_main_loop)();
        match &netlink {
            Some((socket, readable)) => {
                // The messages only say that it is time to look, and so does the error for messages
                // that were lost.
                let receive = || recv(socket, &mut [0; 1], RecvFlags::empty());
                let _ = readable.read(|| Ok(receive()?)).await;
                throttle.next_turn().await;
                for _ in 0..MAX_DISCARDED {
                    if receive().is_err() {
                        break;
                    }
                }
            }
            None => {
                context.next_poll(Some(FALLBACK_POLL_MS)).await;
                netlink = listen().ok();
            }
        }
    }
}

fn listen() -> io::Result<(OwnedFd, Readable)> {
    let flags = SocketFlags::CLOEXEC | SocketFlags::NONBLOCK;
    // The default protocol, `None`, is NETLINK_ROUTE.
    let socket = socket_with(AddressFamily::NETLINK, SocketType::DGRAM, flags, None)?;
    bind(&socket, &SocketAddrNetlink::new(0, nix::libc::RTMGRP_LINK as u32))?;
    Readable::new(&socket).map(|readable| (socket, readable))
}

fn read_links() -> io::Result<Vec<Link>> {
    let entries = match fs::read_dir(NETWORK_DEVICES) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(Vec::new()),
        entries => entries?,
    };
    let link = |entry: io::Result<fs::DirEntry>| {
        let entry = entry?;
        let has_carrier = read_number(&entry.path().join("carrier"))? == Some(1);
        let speed = if has_carrier { read_number(&entry.path().join("speed"))? } else { None };
        Ok(Link { device: entry.file_name().to_string_lossy().into(), has_carrier, speed })
    };
    entries.map(link).collect()
}

/// A device that is down refuses the read, and so has no number. The error is for a daemon that is
/// short of descriptors or memory.
fn read_number(file: &Path) -> io::Result<Option<u32>> {
    match fs::read_to_string(file) {
        Err(error) if matches!(error.raw_os_error(), Some(EMFILE | ENFILE | ENOMEM)) => Err(error),
        text => Ok(text.ok().and_then(|text| text.trim().parse().ok())),
    }
}

#[test]
fn the_loopback_device_is_among_the_links() {
    assert!(read_links().unwrap().iter().any(|link| link.device == "lo"));
}
