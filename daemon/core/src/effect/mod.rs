//! Effects, such as `timer delay_on=100`. This module parses their text, and runs each as a
//! [`Waveform`] of time.
//!
//! The effects themselves are in `builtin`. `CONTRIBUTING.md` shows how to add one.

mod aliases;
mod animations;
mod args;
mod builtin;
mod context;
mod definition;
mod doubts;
mod idle_computer;
mod key;
mod translation;
mod waveform;

use std::fmt;
use std::sync::Arc;

use lumend_dbus::text;
use lumend_hardware::frame::Trigger;
use lumend_hardware::refusal::Refusal;

pub use self::aliases::expand_alias;
pub use self::animations::Animations;
pub use self::args::{Args, Fraction};
pub use self::builtin::EFFECTS;
use self::builtin::spatial::play;
use self::builtin::system::{kernel, netdev};
use self::builtin::timed::{default_on, timer};
pub use self::context::{CpuTime, DiskOperations, EffectContext, Link, Packets, System};
pub use self::definition::{EffectDefinition, LightInfo, Parsed, any_light, strips};
pub use self::idle_computer::IdleComputer;
pub use self::key::{Key, KeyKind};
pub use self::translation::Translation;
pub use self::waveform::{
    Ending, GainUnit, HardwareBreath, Position, ScrollArea, ScrollAxis, Waveform, repeat_start,
};
use crate::limits;

const NONE: &str = "none";

/// An effect that has been parsed and checked for one light, or `none`. It displays in its full
/// form, which parses back to the same effect.
#[derive(Clone, Debug, Default)]
pub struct Effect(Option<Arc<ParsedEffect>>);

/// An effect's full form, and a waveform that is cloned to start each run.
#[derive(Debug)]
struct ParsedEffect {
    name: &'static str,
    text: Box<str>,
    is_synced: bool,
    prototype: Box<dyn Waveform>,
}

impl Effect {
    pub fn parse(
        source: &str,
        light: &LightInfo,
        animations: &Animations,
    ) -> Result<Self, Refusal> {
        if source.len() > limits::EFFECT_BYTES {
            return Err(Refusal::over_limit(format!(
                "the effect is {} bytes long; the most is {}",
                source.len(),
                limits::EFFECT_BYTES
            )));
        }
        let mut words = source.split_whitespace();
        let name = words.next().unwrap_or_default();
        if name.eq_ignore_ascii_case(NONE) {
            let nothing_follows = Args::new(NONE, &[], words, animations).and_then(Args::finish);
            return nothing_follows.map(|_| Self(None)).map_err(|refusal| refusal.about(NONE));
        }
        if let Some(expansion) = expand_alias(name) {
            return Self::parse(
                &words.fold(expansion, |text, word| text + " " + word),
                light,
                animations,
            );
        }
        let valid = Self::names(light);
        match EFFECTS.iter().find(|definition| definition.name.eq_ignore_ascii_case(name)) {
            Some(definition) if (definition.supports)(light) => {
                Self::from_definition(definition, words, light, animations)
                    .map_err(|refusal| refusal.about(definition.name))
            }
            Some(definition) if definition.name == kernel::DEFINITION.name => {
                Err(Refusal::invalid(
                    "the effect \"kernel\" needs a light that is one kernel LED, since the kernel runs a trigger on each LED by itself",
                ))
            }
            Some(definition) => Err(Refusal::invalid(format!(
                "the effect \"{}\" does not suit this {} light; use {}",
                definition.name,
                light.kind.name(),
                text::either(valid)
            ))),
            None if animations.find(name).is_ok() => {
                Err(Refusal::invalid(format!("{name} is an animation; write \"play {name}\"")))
            }
            None => Err(Refusal::invalid(unknown_effect(name, &valid, light))),
        }
    }

    /// Parses the `words` that follow the name of this effect.
    pub fn from_definition<'a>(
        definition: &EffectDefinition,
        words: impl Iterator<Item = &'a str>,
        light: &LightInfo,
        animations: &'a Animations,
    ) -> Result<Self, Refusal> {
        let mut args = Args::new(definition.name, definition.keys, words, animations)?;
        let prototype = (definition.parse)(&mut args, light)?;
        let is_synced = args.is_synced()?;
        if is_synced {
            if prototype.ending().is_some() {
                return Err(Refusal::invalid("sync=true needs an effect that never ends"));
            }
            args.record("sync", true);
        }
        let text = args.finish()?.into();
        Ok(Self(Some(Arc::new(ParsedEffect {
            name: definition.name,
            text,
            is_synced: is_synced || prototype.polls(),
            prototype,
        }))))
    }

    /// The names of the effects that this light supports.
    pub fn names(light: &LightInfo) -> Vec<&'static str> {
        let supported = EFFECTS.iter().filter(|definition| (definition.supports)(light));
        [NONE].into_iter().chain(supported.map(|definition| definition.name)).collect()
    }

    pub fn is_none(&self) -> bool {
        self.0.is_none()
    }

    pub fn name(&self) -> &'static str {
        self.0.as_ref().map_or(NONE, |effect| effect.name)
    }

    pub fn plays_animation(&self) -> bool {
        self.name() == play::DEFINITION.name
    }

    pub fn follows_links(&self) -> bool {
        self.name() == netdev::DEFINITION.name
    }

    /// Whether this effect differs from the `running` one only in `offset`, in `count`, or in the
    /// `speed` of `play`. It then takes over in place, and does not start again.
    pub fn takes_over_from(&self, running: &Self) -> bool {
        let is_fixed = |word: &&str| {
            !(word.starts_with("offset=")
                || (self.name() == timer::DEFINITION.name && word.starts_with("count="))
                || (self.plays_animation() && word.starts_with("speed=")))
        };
        self != running
            && self.kernel_trigger().is_none()
            && self
                .text()
                .split(' ')
                .filter(is_fixed)
                .eq(running.text().split(' ').filter(is_fixed))
    }

    /// Whether the effect comes to an end by itself.
    pub fn is_finite(&self) -> bool {
        self.0.as_ref().is_some_and(|effect| effect.prototype.ending().is_some())
    }

    /// Whether starting this effect sets Brightness to the maximum.
    pub fn is_full_on(&self) -> bool {
        self.name() == default_on::DEFINITION.name
    }

    /// Whether this effect only moves a picture. Such an effect leaves the light lit when it is
    /// ended.
    pub fn only_scrolls(&self) -> bool {
        self.scroll_axis().is_some()
    }

    pub fn scroll_axis(&self) -> Option<ScrollAxis> {
        self.0.as_ref()?.prototype.scroll_axis()
    }

    /// Whether the effect's time counts from the daemon's start and not from its own, as under
    /// `sync=true`.
    pub fn is_synced(&self) -> bool {
        self.0.as_ref().is_some_and(|effect| effect.is_synced)
    }

    /// The form in which a chip can run this effect by itself, if there is one.
    pub fn hardware_breath(&self) -> Option<&HardwareBreath> {
        self.0.as_ref()?.prototype.hardware_breath()
    }

    /// Whether this is a breath with `engine=chip`.
    pub fn requires_chip(&self) -> bool {
        self.hardware_breath().is_some_and(|breath| breath.is_required)
    }

    /// The trigger that the kernel is to run, if this is the `kernel` effect.
    pub fn kernel_trigger(&self) -> Option<&Arc<Trigger>> {
        self.0.as_ref()?.prototype.kernel_trigger()
    }

    /// How the effect looks to a product's owner. The words are empty for a steady light.
    pub fn in_words(&self) -> String {
        let Some(effect) = &self.0 else { return String::new() };
        effect.prototype.in_words().unwrap_or_else(|| format!("with the effect {}", effect.name))
    }

    /// Whether the effect's colors take the place of the light's.
    pub fn has_own_colors(&self) -> bool {
        self.0.as_ref().is_some_and(|effect| effect.prototype.has_colors())
    }

    /// Whether the effect gives each of so many `pixels` a gain or a color of its own.
    pub fn varies_by_pixel(&self, pixels: usize) -> bool {
        let Some(effect) = &self.0 else { return false };
        effect.prototype.has_colors() || effect.prototype.fill_gains(&mut vec![0.0; pixels])
    }

    /// Whether the effect lights the pixels that it leaves out, in a color of its own.
    pub fn has_background(&self) -> bool {
        self.0.as_ref().is_some_and(|effect| effect.prototype.background().is_some())
    }

    /// Whether the effect's pixels take the place of the light's Text or Pixels.
    pub fn has_own_picture(&self) -> bool {
        self.0.as_ref().is_some_and(|effect| effect.prototype.has_own_picture())
    }

    /// Estimates the memory that the effect takes while it runs, for the limit on claims.
    pub fn memory_bytes(&self) -> usize {
        const OVERHEAD: usize = 384;
        self.0
            .as_ref()
            .map_or(0, |effect| OVERHEAD + effect.text.len() + effect.prototype.memory_bytes())
    }

    /// Starts a new run of the effect. The result is `None` for the effect `none`.
    pub fn start(&self, area: ScrollArea) -> Option<Box<dyn Waveform>> {
        let mut waveform = self.0.as_ref()?.prototype.duplicate();
        waveform.set_scroll_area(area, None);
        Some(waveform)
    }

    fn text(&self) -> &str {
        self.0.as_ref().map_or(NONE, |effect| &effect.text)
    }
}

fn unknown_effect(name: &str, valid: &[&str], light: &LightInfo) -> String {
    let shown = text::quoted(name);
    if let Some(meant) = aliases::likely_effect(name).filter(|meant| valid.contains(meant)) {
        return format!("unknown effect {shown} (did you mean \"{meant}\"?)");
    }
    let message = text::unknown("effect", name, valid);
    match light.is_kernel_led {
        true => format!(
            "{message}; for a trigger of the kernel's, write {}",
            text::quoted(&format!("kernel {name}"))
        ),
        false => message,
    }
}

impl PartialEq for Effect {
    fn eq(&self, other: &Self) -> bool {
        self.text() == other.text()
    }
}

impl fmt::Display for Effect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.text())
    }
}
