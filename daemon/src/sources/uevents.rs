//! Receives *uevents*, the netlink messages in which the kernel announces that a device was added,
//! removed or changed. inotify misses most changes in `/sys`, so inputs that read there need these.

use std::cell::RefCell;
use std::io;
use std::os::fd::OwnedFd;
use std::path::PathBuf;

use nix::libc::ENOBUFS;
use rustix::net::netlink::{KOBJECT_UEVENT, SocketAddrNetlink};
use rustix::net::{self, AddressFamily, Protocol, RecvFlags, SocketFlags, SocketType};
use tokio::sync::broadcast::{self, Receiver, WeakSender};

use super::readable::Readable;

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
    /// Parses `ACTION@PATH` and the `KEY=VALUE` fields after it, which zero bytes separate.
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

    /// Whether an input that has read these `files` in `/sys` must look again. A device that comes
    /// or goes always counts, since it may bring a file that the input could not read before.
    fn concerns(&self, files: &[PathBuf]) -> bool {
        match self {
            Self::Changed(device) => files.iter().any(|file| file.starts_with(&device.folder)),
            Self::Moved(_) | Self::Overflow => true,
        }
    }
}

/// Opens a netlink socket that receives the messages of these multicast `groups`.
pub fn open_netlink(protocol: Option<Protocol>, groups: u32) -> io::Result<(OwnedFd, Readable)> {
    let flags = SocketFlags::CLOEXEC | SocketFlags::NONBLOCK;
    let socket = net::socket_with(AddressFamily::NETLINK, SocketType::DGRAM, flags, protocol)?;
    net::bind(&socket, &SocketAddrNetlink::new(0, groups))?; // With 0, the kernel picks the port.
    Readable::new(&socket).map(|readable| (socket, readable))
}

pub struct UeventSocket {
    socket: OwnedFd,
    readable: Readable,
}

impl UeventSocket {
    pub fn open() -> io::Result<Self> {
        let (socket, readable) = open_netlink(Some(KOBJECT_UEVENT), KERNEL_GROUP)?;
        Ok(Self { socket, readable })
    }

    pub async fn next(&self) -> io::Result<Uevent> {
        let receive = || {
            let mut buffer = [0; MAX_EVENT_BYTES];
            let (length, _) = net::recv(&self.socket, &mut buffer, RecvFlags::empty())?;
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
pub struct SharedUevents {
    sender: RefCell<Option<WeakSender<Uevent>>>,
}

impl SharedUevents {
    pub fn subscribe(&self) -> io::Result<Receiver<Uevent>> {
        if let Some(sender) = self.sender.borrow().as_ref().and_then(WeakSender::upgrade) {
            return Ok(sender.subscribe());
        }
        let socket = UeventSocket::open()?;
        let (sender, receiver) = broadcast::channel(QUEUED_EVENTS);
        self.sender.replace(Some(sender.downgrade()));
        tokio::task::spawn_local(async move {
            loop {
                tokio::select! {
                    () = sender.closed() => return,
                    // Sending fails only if nobody is subscribed, which ends the task anyway.
                    Ok(event) = socket.next() => drop(sender.send(event)),
                }
            }
        });
        Ok(receiver)
    }
}

/// Waits until an event concerns these `files`, or events have been lost. It is cancel safe.
pub async fn next_about(events: &mut Receiver<Uevent>, files: &[PathBuf]) {
    while events.recv().await.is_ok_and(|event| !event.concerns(files)) {}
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
