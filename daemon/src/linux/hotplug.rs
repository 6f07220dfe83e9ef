//! Listens for the kernel's uevents about LEDs that appear, disappear or get a trigger, and about
//! buses and GPIO chips. The daemon thus notices such changes without polling.

use lumend_core::engine::Device;
use lumend_core::pipeline::Pipeline;
use lumend_hardware::drivers::kernel_led::KernelLedSpec;

use super::{Event, Events};
use crate::sources::uevents::{DevicePath, Uevent, UeventSocket};

/// The kinds of device that chips, strips and GPIO LEDs are reached through.
const BUS_SUBSYSTEMS: [&str; 3] = ["i2c-dev", "spidev", "gpio"];

#[derive(Default)]
pub struct Hotplug {
    is_started: bool,
}

impl Hotplug {
    /// Starts listening as soon as the configuration has a real device that needs it.
    pub fn update(&mut self, pipeline: &Pipeline, events: &Events) {
        let needs_events = |device: &Device| match device.spec.of_kind::<KernelLedSpec>() {
            // The kernel sends no events about an LED folder outside sysfs.
            Some(led) => led.folder.starts_with("/sys"),
            None => true,
        };
        if self.is_started || !pipeline.real_devices().any(needs_events) {
            return;
        }
        match UeventSocket::open() {
            Ok(socket) => {
                self.is_started = true;
                tokio::spawn(relay(socket, events.clone()));
            }
            Err(error) => tracing::warn!(
                "the kernel's events cannot be heard ({error}), so a device that goes while it is dark is not noticed"
            ),
        }
    }
}

async fn relay(socket: UeventSocket, events: Events) {
    loop {
        match socket.next().await.map(event_for) {
            Ok(Some(event)) => _ = events.send(event).await,
            Ok(None) => {}
            Err(error) => {
                return tracing::warn!("the kernel's events cannot be heard any more: {error}");
            }
        }
    }
}

fn event_for(uevent: Uevent) -> Option<Event> {
    Some(match uevent {
        // `Moved` means that the device has appeared, disappeared or been renamed.
        Uevent::Moved(device) if BUS_SUBSYSTEMS.contains(&&*device.subsystem) => Event::BusHotplug,
        Uevent::Moved(device) => Event::KernelLedHotplug(Some(led_name(&device)?)),
        Uevent::Changed(device) => Event::KernelLedChanged(led_name(&device)?),
        // Events were lost, so any LED may have come or gone.
        Uevent::Overflow => Event::KernelLedHotplug(None),
    })
}

fn led_name(device: &DevicePath) -> Option<String> {
    let name = device.folder.file_name().filter(|_| device.subsystem == "leds")?;
    Some(name.to_string_lossy().into())
}

#[test]
fn only_an_led_is_news() {
    let name = |subsystem: &str| {
        led_name(&DevicePath {
            folder: "/sys/devices/leds/a:b".into(),
            subsystem: subsystem.into(),
        })
    };
    assert_eq!([name("leds"), name("usb")], [Some("a:b".into()), None]);
}
