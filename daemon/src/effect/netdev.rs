//! `netdev`: lit with link, and blinks with traffic.

use lumend_dbus::text::quoted;

use super::activity::Activity;
use super::args::Ms;
use super::{Args, Parsed, Recipe, Shape, Spot, Surroundings, Waveform, any_light};
use crate::clock::Millis;
use crate::refusal::Refusal;

pub const RECIPE: Recipe = Recipe {
    name: "netdev",
    keys: &["device", "link", "rx", "tx", "interval"],
    suits: any_light,
    parse,
};

fn parse(args: &mut Args<'_>, _: &Shape) -> Parsed {
    let device: String = args.required("device", "eth0")?;
    // The name becomes part of a path in sysfs.
    let is_odd = |c: char| c == '/' || c.is_control();
    if !(1..16).contains(&device.len()) || device.contains(is_odd) || matches!(&*device, "." | "..")
    {
        return Err(Refusal::invalid(format!(
            "{} is not a network device's name; `ip link` lists them",
            quoted(&device)
        )));
    }
    // Naming some of the three turns the others off.
    let mut default = true;
    for key in ["link", "rx", "tx"] {
        default &= args.peek(key)? != Some(true);
    }
    Ok(Box::new(Netdev {
        device,
        link: args.or("link", default)?,
        rx: args.or("rx", default)?,
        tx: args.or("tx", default)?,
        activity: Activity::new(args.within("interval", Ms(50), Ms(5)..=Ms(10_000))?.into()),
        has_link: false,
        is_blinking: false,
    }))
}

#[derive(Clone, Debug)]
struct Netdev {
    device: String,
    link: bool,
    rx: bool,
    tx: bool,
    activity: Activity,
    has_link: bool,
    is_blinking: bool,
}

impl Waveform for Netdev {
    fn advance(&mut self, now: Millis, system: &Surroundings) -> Option<Millis> {
        if self.activity.wants_look(now) {
            let network = system.network(&self.device).filter(|network| network.has_link);
            self.has_link = network.is_some();
            let packets = network.filter(|_| self.rx || self.tx).map(|network| {
                (network.packets_received * u64::from(self.rx))
                    .wrapping_add(network.packets_sent * u64::from(self.tx))
            });
            self.activity.look(now, packets);
        }
        let next;
        (self.is_blinking, next) = self.activity.status(now);
        Some(next)
    }

    fn gain(&self, _: Spot) -> f64 {
        (self.has_link && self.link != self.is_blinking).into()
    }
}
