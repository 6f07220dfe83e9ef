//! Keeps a list of the network's links, such as `eth0` with its carrier and speed, for the effect
//! `netdev`. Netlink announces each change. The links are then read from sysfs on another thread,
//! since that waits for the kernel's RTNL lock, which a change of the network can hold for seconds.

use std::cell::{Cell, RefCell};
use std::path::Path;
use std::rc::Rc;
use std::{fs, io};

use lumend_core::effect::Link;
use nix::libc::{EMFILE, ENFILE, ENOMEM, RTMGRP_LINK};
use rustix::net::{RecvFlags, recv};

use super::uevents::open_netlink;
use super::{Context, RetryTimer, Throttle};

pub const NETWORK_DEVICES: &str = "/sys/class/net";
/// How often the links are read if netlink cannot be used.
const FALLBACK_POLL_MS: u32 = 500;
/// The most netlink messages that are discarded before the links are read again.
const MAX_DISCARDED: usize = 1000;

/// The links as they were last read. They are followed only while an effect asks for them.
#[derive(Default)]
pub struct LinkCache {
    pub(super) list: RefCell<Option<Rc<[Link]>>>,
    pub(super) is_wanted: Cell<bool>,
    /// Whether the links have been read again since the engine was last told.
    pub(super) has_changed: Cell<bool>,
}

impl LinkCache {
    /// Returns `None` until the links have been read. The first call asks for that to start.
    pub fn get(&self) -> Option<Rc<[Link]>> {
        self.is_wanted.set(true);
        self.list.borrow().clone()
    }
}

pub(super) async fn follow(cache: Rc<LinkCache>, context: Rc<Context>) {
    // The default protocol, `None`, is NETLINK_ROUTE.
    let listen = || open_netlink(None, RTMGRP_LINK as u32);
    let mut netlink = listen();
    if let Err(error) = &netlink {
        tracing::warn!("network links are polled, since netlink cannot be used: {error}");
    }
    let mut throttle = Throttle::default();
    loop {
        let mut retry = RetryTimer::default();
        let links = loop {
            match context.reader.run(read_links).await {
                Ok(links) => break links,
                Err(_) => retry.wait_after_failure().await,
            }
        };
        cache.list.replace(Some(links.into()));
        cache.has_changed.set(true);
        (context.wake_main_loop)();
        let Ok((socket, readable)) = &netlink else {
            context.next_poll(Some(FALLBACK_POLL_MS)).await;
            netlink = listen();
            continue;
        };
        // Any message, or an error for lost messages, only means that the links must be read again.
        let receive = || recv(socket, &mut [0; 1], RecvFlags::empty());
        let _ = readable.read(|| Ok(receive()?)).await;
        throttle.next_turn().await;
        // The coming read covers every message that has queued up meanwhile.
        for _ in 0..MAX_DISCARDED {
            if receive().is_err() {
                break;
            }
        }
    }
}

fn read_links() -> io::Result<Vec<Link>> {
    let entries = match fs::read_dir(NETWORK_DEVICES) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(Vec::new()),
        entries => entries?,
    };
    entries.map(|entry| read_link(&entry?)).collect()
}

fn read_link(entry: &fs::DirEntry) -> io::Result<Link> {
    let has_carrier = read_number(&entry.path().join("carrier"))? == Some(1);
    let speed = if has_carrier { read_number(&entry.path().join("speed"))? } else { None };
    Ok(Link { device: entry.file_name().to_string_lossy().into(), has_carrier, speed })
}

/// Returns `None` if the read is refused, as it is for a device that is down. It fails only if the
/// daemon is short of descriptors or memory.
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
