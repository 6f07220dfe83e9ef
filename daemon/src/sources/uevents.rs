//! Hears the kernel's events about devices that come, go and change.

use std::cell::RefCell;
use std::io;
use std::os::fd::OwnedFd;
use std::path::{Path, PathBuf};
use std::rc::{Rc, Weak};

use nix::libc::ENOBUFS;
use rustix::net::netlink::{KOBJECT_UEVENT, SocketAddrNetlink};
use rustix::net::{AddressFamily, RecvFlags, SocketFlags, SocketType, bind, recv, socket_with};
use tokio::sync::broadcast::error::RecvError;
use tokio::sync::broadcast::{self, Receiver, Sender};

use super::readable::Readable;
use super::task::Task;

/// The netlink group of the kernel's own events, as opposed to udev's. Only root can send to it.
const KERNEL_GROUP: u32 = 1;
const MAX_EVENT_BYTES: usize = 2048;
const QUEUED_EVENTS: usize = 16;

#[derive(Clone, Debug, PartialEq)]
pub enum Uevent {
    /// A device has come, gone or been renamed.
    Moved(DevicePath),
    Changed(DevicePath),
    /// Events have been lost, so anything may have happened.
    Overflow,
}

#[derive(Clone, Debug, PartialEq)]
pub struct DevicePath {
    /// The device's folder in `/sys`.
    pub folder: PathBuf,
    pub subsystem: String,
}

impl Uevent {
    fn parse(message: &str) -> Option<Self> {
        let mut fields = message.split('\0');
        let (action, path) = fields.next()?.split_once('@')?;
        let subsystem = fields.find_map(|field| field.strip_prefix("SUBSYSTEM="))?;
        let device =
            DevicePath { folder: format!("/sys{path}").into(), subsystem: subsystem.into() };
        Some(match action {
            "add" | "remove" | "move" => Self::Moved(device),
            _ => Self::Changed(device),
        })
    }

    /// Whether the event may have changed what a path in `/sys` leads to, or one of the `files` that
    /// it led to.
    fn concerns(&self, files: &[PathBuf]) -> bool {
        let is_within = |folder: &Path| files.iter().any(|file| file.starts_with(folder));
        match self {
            Self::Changed(device) => is_within(&device.folder),
            Self::Moved(_) | Self::Overflow => true,
        }
    }
}

pub struct UeventSocket {
    socket: OwnedFd,
    readable: Readable,
}

impl UeventSocket {
    pub fn open() -> io::Result<Self> {
        let flags = SocketFlags::CLOEXEC | SocketFlags::NONBLOCK;
        let socket =
            socket_with(AddressFamily::NETLINK, SocketType::DGRAM, flags, Some(KOBJECT_UEVENT))?;
        bind(&socket, &SocketAddrNetlink::new(0, KERNEL_GROUP))?;
        Ok(Self { readable: Readable::new(&socket)?, socket })
    }

    pub async fn next(&self) -> io::Result<Uevent> {
        let receive = || {
            let mut buffer = [0; MAX_EVENT_BYTES];
            let (length, _) = recv(&self.socket, &mut buffer, RecvFlags::empty())?;
            Ok(Uevent::parse(&String::from_utf8_lossy(&buffer[..length])))
        };
        loop {
            match self.readable.read(receive).await {
                Ok(Some(event)) => return Ok(event),
                Ok(None) => {}
                Err(error) if error.raw_os_error() == Some(ENOBUFS) => return Ok(Uevent::Overflow),
                Err(error) => return Err(error),
            }
        }
    }
}

/// Shares one socket among the inputs. It is open only while one of them is subscribed.
#[derive(Default)]
pub struct SharedUevents(RefCell<Weak<Relay>>);

struct Relay {
    sender: Sender<Uevent>,
    _task: Task,
}

pub struct Subscription {
    receiver: Receiver<Uevent>,
    _relay: Rc<Relay>,
}

impl SharedUevents {
    pub fn subscribe(&self) -> io::Result<Subscription> {
        let open = self.0.borrow().upgrade();
        let relay = match open {
            Some(relay) => relay,
            None => Rc::new(Relay::start()?),
        };
        self.0.replace(Rc::downgrade(&relay));
        Ok(Subscription { receiver: relay.sender.subscribe(), _relay: relay })
    }
}

impl Relay {
    fn start() -> io::Result<Self> {
        let socket = UeventSocket::open()?;
        let sender = broadcast::Sender::new(QUEUED_EVENTS);
        let events = sender.clone();
        let relay = async move {
            while let Ok(event) = socket.next().await {
                // This fails only if nobody is subscribed, and the task is then about to end.
                let _ = events.send(event);
            }
        };
        Ok(Self { sender, _task: Task::spawn(relay) })
    }
}

impl Subscription {
    /// Waits for an event that may concern a path which has led to these `files`. The future is
    /// cancel safe.
    pub async fn next_about(&mut self, files: &[PathBuf]) {
        loop {
            match self.receiver.recv().await {
                Ok(event) if event.concerns(files) => return,
                Ok(_) => {}
                Err(RecvError::Lagged(_)) => return,
                Err(RecvError::Closed) => std::future::pending().await,
            }
        }
    }
}

#[test]
fn a_change_concerns_only_the_files_of_its_device() {
    let concerns = |action: &str, device: &str| {
        let message =
            format!("{action}@/devices/{device}\0ACTION={action}\0SUBSYSTEM=power_supply\0");
        Uevent::parse(&message).unwrap().concerns(&["/sys/devices/AC/online".into()])
    };
    assert!(concerns("change", "AC") && concerns("add", "BAT0"));
    assert!(!concerns("change", "A") && !concerns("change", "BAT0"));
}
