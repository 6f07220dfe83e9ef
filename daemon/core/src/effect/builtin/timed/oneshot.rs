//! The `oneshot` effect, which blinks once for each call to `Shot`.

use lumend_hardware::clock::Millis;

use crate::effect::{
    Args, EffectContext, EffectDefinition, Key, LightInfo, Parsed, Waveform, any_light,
};

pub const DEFINITION: EffectDefinition = EffectDefinition {
    name: "oneshot",
    about: "One blink for each shot.",
    keys: &[Key::time("delay_on=100"), Key::time("delay_off=100"), Key::flag("invert=false")],
    leading: None,
    example: "oneshot delay_on=50",
    starter: "oneshot",
    supports: any_light,
    parse,
};

fn parse(args: &mut Args<'_>, _: &LightInfo) -> Parsed {
    let (on, off) = (args.millis("delay_on", 100)?, args.millis("delay_off", 100)?);
    let invert = args.value_or("invert", false)?;
    let blink = if invert { off } else { on };
    Ok(Box::new(Oneshot {
        blink,
        cycle: on + off,
        invert,
        fired: None,
        awaits_first_tick: false,
        is_blinking: false,
    }))
}

#[derive(Clone, Debug)]
struct Oneshot {
    blink: Millis,
    /// The length of a blink plus the rest after it. Shots within this time are ignored, so that a
    /// stream of shots still shows as blinks.
    cycle: Millis,
    invert: bool,
    fired: Option<Millis>,
    /// Whether a shot is waiting for its first frame. A blink is timed from that frame, so that a
    /// short one is not lost between two frames.
    awaits_first_tick: bool,
    is_blinking: bool,
}

impl Waveform for Oneshot {
    fn advance(&mut self, now: Millis, _: &EffectContext) -> Option<Millis> {
        // The rest after the previous blink must get a frame too, or the two blinks would merge.
        if self.awaits_first_tick && self.is_blinking && self.cycle > self.blink {
            self.is_blinking = false;
            return Some(now + 1);
        }
        if std::mem::take(&mut self.awaits_first_tick) {
            self.fired = Some(now);
        }
        let end = self.fired.map(|fired| fired + self.blink).filter(|&end| now < end);
        self.is_blinking = end.is_some();
        end
    }

    fn gain(&self, _: usize) -> f64 {
        (self.is_blinking != self.invert).into()
    }

    fn shoot(&mut self, now: Millis, is_top_layer: bool) -> bool {
        if self.fired.is_none_or(|fired| now >= fired + self.cycle) {
            self.fired = Some(now);
            self.awaits_first_tick = is_top_layer;
        }
        true
    }

    fn in_words(&self) -> Option<String> {
        Some("blinking at each event".into())
    }
}
