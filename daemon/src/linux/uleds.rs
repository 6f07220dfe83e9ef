//! Offers lights in `/sys/class/leds` through the kernel's uleds driver. Each open `/dev/uleds`
//! file makes one LED there, and yields every brightness that a program writes to that LED.

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, Read, Write};
use std::os::unix::fs::OpenOptionsExt;
use std::time::Duration;

use lumend_core::engine::Engine;
use tokio::task::JoinHandle;

use super::{Event, Events};
use crate::sources::readable::Readable;

const DEVICE: &str = "/dev/uleds";
/// The size of the name in the kernel's `struct uleds_user_dev`.
const NAME_FIELD: usize = 64;
const UDEV_RETRY_DELAY: Duration = Duration::from_secs(5);

#[derive(Default)]
pub struct Uleds {
    /// The task that relays each light, by the light's name and MaxBrightness.
    relays: HashMap<(String, u32), JoinHandle<()>>,
    has_waited_for_udev: bool,
}

impl Uleds {
    /// Registers the lights that have `sysfs = true`, and unregisters those that no longer do.
    /// Unchanged lights stay registered.
    pub async fn update(&mut self, engine: &Engine, events: &Events) {
        let specs = engine.lights().map(|light| &light.spec).filter(|spec| spec.sysfs);
        let wanted: Vec<_> = specs.map(|spec| (spec.name.clone(), spec.max_brightness())).collect();
        for (_, task) in self.relays.extract_if(|key, _| !wanted.contains(key)) {
            task.abort();
            // The LED's name is free again only once the task has ended and closed its file.
            let _ = task.await;
        }
        for key in wanted {
            if self.relays.contains_key(&key) {
                continue;
            }
            let device = match open_device() {
                Ok(device) => device,
                Err(error) => return self.handle_open_error(&error, events),
            };
            let (name, max_brightness) = &key;
            match register(&device, name, *max_brightness) {
                Ok(readable) => {
                    let task = tokio::spawn(relay(device, readable, name.clone(), events.clone()));
                    self.relays.insert(key, task);
                }
                Err(error) => tracing::warn!("{name} cannot be put in /sys/class/leds: {error}"),
            }
        }
    }

    /// Early in a boot, udev may not have granted access yet, so the first denial gets a retry.
    fn handle_open_error(&mut self, error: &io::Error, events: &Events) {
        if error.kind() == io::ErrorKind::PermissionDenied && !self.has_waited_for_udev {
            self.has_waited_for_udev = true;
            let events = events.clone();
            tokio::spawn(async move {
                tokio::time::sleep(UDEV_RETRY_DELAY).await;
                events.send(Event::UledsRetry).await
            });
        } else {
            tracing::warn!(
                "sysfs = true has no effect, since {DEVICE} cannot be opened: {error}; \
                 it needs the kernel's uleds module (CONFIG_LEDS_USER) and lumend's udev rule"
            );
        }
    }
}

fn open_device() -> io::Result<File> {
    File::options().read(true).write(true).custom_flags(nix::libc::O_NONBLOCK).open(DEVICE)
}

/// Creates the LED by writing a `struct uleds_user_dev`.
fn register(mut device: &File, name: &str, max_brightness: u32) -> io::Result<Readable> {
    let mut request = name.as_bytes().to_vec();
    request.resize(NAME_FIELD, 0);
    request.extend(max_brightness.to_ne_bytes());
    device.write_all(&request)?;
    Readable::new(device)
}

async fn relay(file: File, readable: Readable, light: String, events: Events) {
    let read = || {
        let mut value = [0; 4];
        (&file).read_exact(&mut value).map(|()| u32::from_ne_bytes(value))
    };
    let mut is_first = true;
    loop {
        let brightness = match readable.read(read).await {
            Ok(brightness) => brightness,
            Err(error) => {
                return tracing::warn!("{light} no longer follows /sys/class/leds: {error}");
            }
        };
        // A first value of 0 is only the kernel's default, which no program has asked for.
        if brightness != 0 || !is_first {
            let _ = events.send(Event::UledsBrightness { light: light.clone(), brightness }).await;
        }
        is_first = false;
    }
}

#[cfg(test)]
mod tests {
    use std::os::fd::OwnedFd;
    use std::os::unix::net::UnixStream;

    use super::*;

    #[tokio::test]
    async fn the_first_zero_is_skipped_and_later_ones_count() {
        let (mut kernel, ours) = UnixStream::pair().unwrap();
        ours.set_nonblocking(true).unwrap();
        let device = File::from(OwnedFd::from(ours));
        let readable = register(&device, "green:status", 255).unwrap();
        let mut request = [0xff; 68];
        kernel.read_exact(&mut request).unwrap();
        assert_eq!(request[..13], *b"green:status\0");
        assert_eq!(request[64..], 255i32.to_ne_bytes());

        kernel.write_all(&[0i32, 80, 0].map(i32::to_ne_bytes).concat()).unwrap();
        drop(kernel);
        let (events, mut heard) = tokio::sync::mpsc::channel(8);
        relay(device, readable, "green:status".into(), events).await;
        let mut values = Vec::new();
        while let Some(Event::UledsBrightness { brightness, .. }) = heard.recv().await {
            values.push(brightness);
        }
        assert_eq!(values, [80, 0]);
    }
}
