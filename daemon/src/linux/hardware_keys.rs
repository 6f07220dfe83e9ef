//! Notices when the hardware changes a kernel LED by itself, as a laptop's Fn key does.
//!
//! The kernel announces that on the LED's `brightness_hw_changed` file. Unlike most changes in
//! sysfs, such an announcement reaches inotify, so nothing is polled.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Arc;
use std::{fs, io};

use lumend_core::pipeline::Pipeline;
use lumend_hardware::device::DeviceId;
use lumend_hardware::drivers::kernel_led::{HARDWARE_KEY_FILE, KernelLedSpec, find_folder};
use nix::sys::inotify::{AddWatchFlags, InitFlags, Inotify, WatchDescriptor};

use super::{Event, Events};
use crate::sources::readable::Readable;

#[derive(Default)]
pub struct HardwareKeys {
    /// This is `None` until there is an LED to watch.
    inotify: Option<Arc<Inotify>>,
    /// The LED and the `brightness_hw_changed` file of each watch.
    watches: HashMap<WatchDescriptor, (DeviceId, PathBuf)>,
}

impl HardwareKeys {
    /// Watches each real LED that has a hardware key and is present now, and no other.
    pub fn update(&mut self, pipeline: &Pipeline, events: &Events) {
        let old = std::mem::take(&mut self.watches);
        for device in pipeline.real_devices() {
            if let Some(led) = device.spec.of_kind::<KernelLedSpec>()
                && led.capabilities.has_hardware_key
                && let Ok(folder) = find_folder(&led.folder)
                && let Err(error) = self.watch(device.id, folder.join(HARDWARE_KEY_FILE), events)
            {
                tracing::warn!("the hardware key of {} is not followed: {error}", device.spec);
            }
        }
        let Some(inotify) = &self.inotify else { return };
        for watch in old.into_keys().filter(|watch| !self.watches.contains_key(watch)) {
            // This fails only if the LED has gone, and has taken its watch with it.
            let _ = inotify.rm_watch(watch);
        }
    }

    /// Gives the engine the brightness that the hardware has set on the LED of this `watch`. The
    /// kernel answers this read without calling the LED's driver, so it never blocks.
    pub fn follow(&self, watch: WatchDescriptor, pipeline: &mut Pipeline) {
        let Some((led, file)) = self.watches.get(&watch) else { return };
        let Ok(text) = fs::read_to_string(file) else { return };
        if let Ok(value) = text.trim().parse() {
            pipeline.follow_hardware_key(*led, value);
        }
    }

    fn watch(&mut self, led: DeviceId, file: PathBuf, events: &Events) -> io::Result<()> {
        let inotify = match &self.inotify {
            Some(inotify) => inotify,
            None => {
                let inotify =
                    Arc::new(Inotify::init(InitFlags::IN_NONBLOCK | InitFlags::IN_CLOEXEC)?);
                tokio::spawn(relay(inotify.clone(), Readable::new(&inotify)?, events.clone()));
                self.inotify.insert(inotify)
            }
        };
        let watch = inotify.add_watch(&file, AddWatchFlags::IN_MODIFY)?;
        self.watches.insert(watch, (led, file));
        Ok(())
    }
}

async fn relay(inotify: Arc<Inotify>, readable: Readable, events: Events) {
    loop {
        let changes = match readable.read(|| Ok(inotify.read_events()?)).await {
            Ok(changes) => changes,
            Err(error) => return tracing::warn!("hardware keys are no longer followed: {error}"),
        };
        for change in changes {
            if change.mask.contains(AddWatchFlags::IN_MODIFY) {
                let _ = events.send(Event::HardwareKey(change.wd)).await;
            }
        }
    }
}
