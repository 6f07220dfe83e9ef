//! The `oneshot` effect, which blinks once for each *shot*: a call of the D-Bus method `Shot`.
//!
//! Each blink is followed by a rest. Shots during the blink or the rest are ignored, so that a
//! stream of shots still shows as separate blinks.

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
    // An inverted light rests on, and blinks off.
    let (blink, rest) = if invert { (off, on) } else { (on, off) };
    Ok(Box::new(Oneshot { blink, rest, invert, last_shot: None, is_blinking: false }))
}

#[derive(Clone, Debug)]
struct Oneshot {
    blink: Millis,
    rest: Millis,
    invert: bool,
    last_shot: Option<Shot>,
    /// Whether the latest frame showed a blink.
    is_blinking: bool,
}

#[derive(Clone, Copy, Debug)]
enum Shot {
    /// The shot arrived at this time. Its blink starts with the next frame, since a short blink
    /// that started at once could be over before any frame showed it.
    Pending(Millis),
    /// The blink started at this time.
    Started(Millis),
}

impl Waveform for Oneshot {
    fn advance(&mut self, now: Millis, _: &EffectContext) -> Option<Millis> {
        let start = match self.last_shot? {
            Shot::Started(start) => start,
            // No frame has shown the rest after the previous blink, so the two blinks would merge.
            // Show the rest in this frame, and ask for another frame as soon as possible.
            Shot::Pending(_) if self.is_blinking && self.rest > 0 => {
                self.is_blinking = false;
                return Some(now + 1);
            }
            Shot::Pending(_) => now,
        };
        self.last_shot = Some(Shot::Started(start));
        self.is_blinking = now < start + self.blink;
        self.is_blinking.then_some(start + self.blink)
    }

    fn gain(&self, _: usize) -> f64 {
        (self.is_blinking != self.invert).into()
    }

    fn shoot(&mut self, now: Millis, is_visible: bool) -> bool {
        let ready_at = match self.last_shot {
            Some(Shot::Pending(at) | Shot::Started(at)) => at + self.blink + self.rest,
            None => 0,
        };
        if now >= ready_at {
            // A hidden effect gets no frames, so its blink starts at once and passes unseen.
            self.last_shot = Some(if is_visible { Shot::Pending(now) } else { Shot::Started(now) });
        }
        true
    }

    fn is_never_lit(&self) -> bool {
        self.blink == 0 && !self.invert
    }

    fn in_words(&self) -> Option<String> {
        Some("blinking at each event".into())
    }
}
