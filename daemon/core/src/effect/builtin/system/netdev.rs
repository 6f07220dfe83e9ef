//! The `netdev` effect, which has the keys of the kernel's netdev trigger. With `link`, the light
//! is on while a network device has a link. With `rx` or `tx`, it blinks with that traffic. A key
//! such as `link_100` is like `link`, but only for links of that speed in Mbit/s.

use lumend_dbus::text::quoted;
use lumend_hardware::clock::Millis;
use lumend_hardware::refusal::Refusal;
use wildmatch::WildMatch;

use super::activity::{ActivityBlinker, check_name_count};
use super::missing_device::MissingDeviceWarning;
use crate::effect::args::Ms;
use crate::effect::{
    Args, EffectContext, EffectDefinition, Key, LightInfo, Link, Parsed, Waveform, any_light,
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
/// The kernel's limit on the name of a network device.
const MAX_NAME_BYTES: usize = 15;

fn parse(args: &mut Args<'_>, _: &LightInfo) -> Parsed {
    let names: String = args.required("device", "eth0")?;
    for name in names.split(',') {
        let has_bad_char = name.contains(|c: char| c == '/' || c.is_control());
        if has_bad_char || name.len() > MAX_NAME_BYTES || matches!(name, "" | "." | "..") {
            let name = quoted(name);
            let message = format!("{name} is not a network device's name; `ip link` lists them");
            return Err(Refusal::invalid(message));
        }
    }
    check_name_count(names.split(',').count())?;

    let speed_keys = SPEEDS.map(|speed| format!("link_{speed}"));
    let default = !args.any_is_true(&["link", "rx", "tx"])?
        && !args.any_is_true(&speed_keys.each_ref().map(String::as_str))?;
    let any_speed = args.value_or("link", default)?;
    let rx = args.value_or("rx", default)?;
    let tx = args.value_or("tx", default)?;
    let interval = args.value_in_range("interval", Ms(50), Ms(5)..=Ms(10_000))?;
    let mut speeds = Vec::new();
    for (speed, key) in SPEEDS.into_iter().zip(speed_keys) {
        if args.flag(&key)? && !any_speed {
            speeds.push(speed);
        }
    }
    let shows_link = any_speed || !speeds.is_empty();
    let watched = WatchedLinks { names, speeds };
    let activity = ActivityBlinker::new(interval.into());
    Ok(Box::new(Netdev { watched, shows_link, rx, tx, activity, ..Netdev::default() }))
}

#[derive(Clone, Debug, Default)]
struct WatchedLinks {
    /// The names and globs of the network devices, separated by commas.
    names: String,
    /// The link speeds that count, in Mbit/s. If the list is empty, any speed counts.
    speeds: Vec<u32>,
}

impl WatchedLinks {
    fn is_named(&self, link: &Link) -> bool {
        // Compiling a glob allocates, so plain names are compared directly.
        self.names.split(',').any(|name| match name.contains(['*', '?']) {
            true => WildMatch::new(name).matches(&link.device),
            false => name == link.device,
        })
    }

    /// Whether the device is one of those named, and has a link at a speed that counts.
    fn is_up(&self, link: &Link) -> bool {
        let has_listed_speed = link.speed.is_some_and(|speed| self.speeds.contains(&speed));
        link.has_carrier && (self.speeds.is_empty() || has_listed_speed) && self.is_named(link)
    }
}

#[derive(Clone, Debug, Default)]
struct Netdev {
    watched: WatchedLinks,
    /// Whether the light is on while a link is idle. Traffic then blinks it off, and not on.
    shows_link: bool,
    rx: bool,
    tx: bool,
    has_link: bool,
    activity: ActivityBlinker,
    missing_warning: MissingDeviceWarning,
}

impl Waveform for Netdev {
    fn advance(&mut self, now: Millis, context: &EffectContext) -> Option<Millis> {
        let links = context.links()?;
        let exists = links.iter().any(|link| self.watched.is_named(link));
        self.missing_warning.check(exists, format_args!("network device {}", self.watched.names));
        self.has_link = links.iter().any(|link| self.watched.is_up(link));
        // The kernel reports each change of a link, so only traffic has to be polled.
        if !self.has_link || !(self.rx || self.tx) {
            self.activity.reset();
            return None;
        }
        let (rx, tx) = (u64::from(self.rx), u64::from(self.tx));
        let count_packets = || {
            let up = links.iter().filter(|link| self.watched.is_up(link));
            let packets = up.filter_map(|link| context.packets(&link.device));
            let counts = packets.map(|it| (it.received * rx).wrapping_add(it.sent * tx));
            counts.reduce(u64::wrapping_add)
        };
        Some(self.activity.advance(now, count_packets))
    }

    fn polls(&self) -> bool {
        true
    }

    fn missing_devices(&self, context: &EffectContext) -> Vec<String> {
        let missing =
            self.watched.names.split(',').filter(|glob| !context.has_network_device(glob));
        missing.map(|glob| format!("network device {glob}")).collect()
    }

    fn gain(&self, _: usize) -> f64 {
        (self.has_link && self.shows_link != self.activity.is_blinking).into()
    }

    fn is_never_lit(&self) -> bool {
        !(self.shows_link || self.rx || self.tx)
    }

    fn in_words(&self) -> Option<String> {
        let words = match (self.shows_link, self.rx || self.tx) {
            (true, true) => "on with a link, and flickering with traffic",
            (true, false) => "on with a link",
            (false, _) => "flickering with traffic",
        };
        Some(words.into())
    }
}
