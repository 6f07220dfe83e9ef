//! The `netdev` effect, which is lit while a network device has a link, and blinks with its
//! traffic.

use lumend_dbus::text::quoted;
use lumend_hardware::clock::Millis;
use lumend_hardware::refusal::Refusal;
use wildmatch::WildMatch;

use super::activity::ActivityBlinker;
use super::missing_device::MissingDeviceWarning;
use crate::effect::args::Ms;
use crate::effect::{
    Args, EffectContext, EffectDefinition, Key, LightInfo, Link, Packets, Parsed, Waveform,
    any_light,
};

pub const DEFINITION: EffectDefinition = EffectDefinition {
    name: "netdev",
    about: "Lit with link, and blinks with traffic.",
    keys: &[
        Key::text("device"),
        Key::flag("link=true"),
        Key::flag("rx=true"),
        Key::flag("tx=true"),
        Key::time("interval=50"),
        Key::flag("link_10"),
        Key::flag("link_100"),
        Key::flag("link_1000"),
        Key::flag("link_2500"),
        Key::flag("link_5000"),
        Key::flag("link_10000"),
        Key::flag("link_25000"),
        Key::flag("link_40000"),
        Key::flag("link_50000"),
        Key::flag("link_100000"),
    ],
    leading: None,
    example: "netdev device=eth0,wlan* rx tx",
    starter: "netdev device=eth0,wlan* rx tx",
    supports: any_light,
    parse,
};

const SPEEDS: [u32; 10] = [10, 100, 1000, 2500, 5000, 10_000, 25_000, 40_000, 50_000, 100_000];
const MAX_NAMES: usize = 16;

fn parse(args: &mut Args<'_>, _: &LightInfo) -> Parsed {
    let devices: String = args.required("device", "eth0")?;

    let is_odd = |name: &&str| {
        !(1..16).contains(&name.len())
            || name.contains(|c: char| c == '/' || c.is_control())
            || matches!(*name, "." | "..")
    };
    if let Some(odd) = devices.split(',').find(is_odd) {
        return Err(Refusal::invalid(format!(
            "{} is not a network device's name; `ip link` lists them",
            quoted(odd)
        )));
    }
    if devices.split(',').count() > MAX_NAMES {
        return Err(Refusal::over_limit(format!(
            "device has more than {MAX_NAMES} names, which is the most; use a glob"
        )));
    }
    let speed_keys = SPEEDS.map(|speed| format!("link_{speed}"));
    let default = args.all_unless_named(&["link", "rx", "tx"])?
        && args.all_unless_named(&speed_keys.each_ref().map(String::as_str))?;
    let link = args.value_or("link", default)?;
    let rx = args.value_or("rx", default)?;
    let tx = args.value_or("tx", default)?;
    let activity =
        ActivityBlinker::new(args.value_in_range("interval", Ms(50), Ms(5)..=Ms(10_000))?.into());
    let mut speeds = Vec::new();
    for (speed, key) in SPEEDS.into_iter().zip(speed_keys) {
        speeds.extend(args.flag(&key)?.then_some(speed).filter(|_| !link));
    }
    let link = link || !speeds.is_empty();
    Ok(Box::new(Netdev {
        devices,
        speeds,
        link,
        rx,
        tx,
        activity,
        missing_warning: MissingDeviceWarning::default(),
        has_link: false,
        is_blinking: false,
    }))
}

#[derive(Clone, Debug)]
struct Netdev {
    /// The names and globs of the network devices, separated by commas.
    devices: String,
    /// The link speeds that count, in Mbit/s. If the list is empty, any speed counts.
    speeds: Vec<u32>,
    link: bool,
    rx: bool,
    tx: bool,
    activity: ActivityBlinker,
    missing_warning: MissingDeviceWarning,
    has_link: bool,
    is_blinking: bool,
}

impl Netdev {
    fn is_named(&self, link: &Link) -> bool {
        let matches = |name: &str| {
            if name.contains(['*', '?']) {
                WildMatch::new(name).matches(&link.device)
            } else {
                name == link.device
            }
        };
        self.devices.split(',').any(matches)
    }

    /// Whether the device is one of those named, and has a link at a speed that counts.
    fn is_up(&self, link: &Link) -> bool {
        link.has_carrier
            && (self.speeds.is_empty()
                || link.speed.is_some_and(|speed| self.speeds.contains(&speed)))
            && self.is_named(link)
    }
}

impl Waveform for Netdev {
    fn advance(&mut self, now: Millis, context: &EffectContext) -> Option<Millis> {
        let links = context.links()?;
        self.missing_warning.check(
            links.iter().any(|link| self.is_named(link)),
            format_args!("network device {}", self.devices),
        );
        self.has_link = links.iter().any(|link| self.is_up(link));
        // A change of link is announced, so only traffic has to be polled.
        if !self.has_link || !(self.rx || self.tx) {
            self.activity.reset();
            self.is_blinking = false;
            return None;
        }
        if self.activity.is_poll_due(now) {
            let counted = |packets: Packets| {
                (packets.received * u64::from(self.rx))
                    .wrapping_add(packets.sent * u64::from(self.tx))
            };
            let counts = links
                .iter()
                .filter(|link| self.is_up(link))
                .filter_map(|link| context.packets(&link.device));
            self.activity.poll(now, counts.map(counted).reduce(u64::wrapping_add));
        }
        let next;
        (self.is_blinking, next) = self.activity.status(now);
        Some(next)
    }

    fn polls(&self) -> bool {
        true
    }

    fn missing_devices(&self, context: &EffectContext) -> Vec<String> {
        let missing = self.devices.split(',').filter(|glob| !context.has_network_device(glob));
        missing.map(|glob| format!("network device {glob}")).collect()
    }

    fn gain(&self, _: usize) -> f64 {
        (self.has_link && self.link != self.is_blinking).into()
    }

    fn in_words(&self) -> Option<String> {
        let words = match (self.link || !self.speeds.is_empty(), self.rx || self.tx) {
            (true, true) => "on with a link, and flickering with traffic",
            (true, false) => "on with a link",
            (false, _) => "flickering with traffic",
        };
        Some(words.into())
    }
}
