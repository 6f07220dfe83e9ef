//! An effect makes a light blink or move by itself. Users write one as text, such as
//! `timer delay_on=100`. This module parses that text into an [`Effect`], and starts each run of it
//! as a [`Waveform`], which gives the light's output at any time.
//!
//! The effects themselves are in `builtin`. `CONTRIBUTING.md` shows how to add one.

mod aliases;
mod animations;
mod args;
mod builtin;
mod context;
mod definition;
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
use self::builtin::timed::{default_on, off, timer};
pub use self::context::{
    CpuTime, DiskOperations, EffectContext, IdleComputer, Link, Packets, System,
};
pub use self::definition::{EffectDefinition, Key, KeyKind, LightInfo, Parsed, any_light, strips};
pub use self::translation::Translation;
pub use self::waveform::{
    Ending, GainUnit, HardwareBreath, Position, ScrollArea, ScrollAxis, Waveform, repeat_start,
};
use crate::limits;

const NONE: &str = "none";

/// An effect that has been parsed and checked for one light, or `none`. It displays in its *full
/// form*, which has the defaults filled in: `timer delay_on=100 delay_off=500`.
#[derive(Clone, Debug, Default)]
pub struct Effect {
    parsed: Option<Arc<ParsedEffect>>,
}

#[derive(Debug)]
struct ParsedEffect {
    name: &'static str,
    full_form: Box<str>,
    is_synced: bool,
    /// The waveform as it is at time 0. Each run starts with a copy of it.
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
            // Any word after `none` is an error.
            let args = Args::new(NONE, &[], words, animations)?;
            args.finish().map_err(|refusal| refusal.about(NONE))?;
            return Ok(Self::default());
        }
        if let Some(expansion) = expand_alias(name) {
            let expanded = words.fold(expansion, |text, word| text + " " + word);
            return Self::parse(&expanded, light, animations);
        }
        let definition = EFFECTS.iter().find(|effect| effect.name.eq_ignore_ascii_case(name));
        let definition = definition.ok_or_else(|| unknown_effect(name, light, animations))?;
        if !(definition.supports)(light) {
            return Err(unsuitable_effect(definition.name, light));
        }
        Self::from_definition(definition, words, light, animations)
            .map_err(|refusal| refusal.about(definition.name))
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
        let asks_for_sync = args.flag("sync")?;
        if asks_for_sync && prototype.ending().is_some() {
            return Err(Refusal::invalid("sync=true needs an effect that never ends"));
        }
        let full_form = args.finish()?.into();
        let is_synced = asks_for_sync || prototype.polls();
        let parsed = ParsedEffect { name: definition.name, full_form, is_synced, prototype };
        Ok(Self { parsed: Some(Arc::new(parsed)) })
    }

    /// The names of the effects that this light supports.
    pub fn names(light: &LightInfo) -> Vec<&'static str> {
        let supported = EFFECTS.iter().filter(|definition| (definition.supports)(light));
        [NONE].into_iter().chain(supported.map(|definition| definition.name)).collect()
    }

    pub fn is_none(&self) -> bool {
        self.parsed.is_none()
    }

    pub fn name(&self) -> &'static str {
        self.parsed.as_ref().map_or(NONE, |effect| effect.name)
    }

    pub fn plays_animation(&self) -> bool {
        self.name() == play::DEFINITION.name
    }

    pub fn follows_links(&self) -> bool {
        self.name() == netdev::DEFINITION.name
    }

    /// Whether this effect can continue from where the `running` one is, without starting again. It
    /// can if they differ only in `offset`, in the `count` of `timer` or in the `speed` of `play`.
    pub fn takes_over_from(&self, running: &Self) -> bool {
        let must_match = |word: &&str| {
            !(word.starts_with("offset=")
                || (self.name() == timer::DEFINITION.name && word.starts_with("count="))
                || (self.plays_animation() && word.starts_with("speed=")))
        };
        let new_words = self.full_form().split(' ').filter(must_match);
        let old_words = running.full_form().split(' ').filter(must_match);
        self != running && self.kernel_trigger().is_none() && new_words.eq(old_words)
    }

    /// Whether the effect comes to an end by itself.
    pub fn is_finite(&self) -> bool {
        self.prototype().and_then(Waveform::ending).is_some()
    }

    /// Whether starting this effect sets Brightness to the maximum.
    pub fn is_full_on(&self) -> bool {
        self.name() == default_on::DEFINITION.name
    }

    /// Whether starting this effect sets Brightness to 0.
    pub fn is_off(&self) -> bool {
        self.name() == off::DEFINITION.name
    }

    /// Whether this effect only moves a picture, so that ending it leaves the light lit.
    pub fn only_scrolls(&self) -> bool {
        self.scroll_axis().is_some()
    }

    pub fn scroll_axis(&self) -> Option<ScrollAxis> {
        self.prototype()?.scroll_axis()
    }

    /// Whether the effect's time counts from the daemon's start, as with `sync=true`.
    pub fn is_synced(&self) -> bool {
        self.parsed.as_ref().is_some_and(|effect| effect.is_synced)
    }

    pub fn hardware_breath(&self) -> Option<&HardwareBreath> {
        self.prototype()?.hardware_breath()
    }

    /// Whether this is a `breathe` with `engine=chip`.
    pub fn requires_chip(&self) -> bool {
        self.hardware_breath().is_some_and(|breath| breath.is_required)
    }

    pub fn kernel_trigger(&self) -> Option<&Arc<Trigger>> {
        self.prototype()?.kernel_trigger()
    }

    /// Describes the effect for `--legend`, as in "blinking fast". A steady light gives "".
    pub fn in_words(&self) -> String {
        let Some(prototype) = self.prototype() else { return String::new() };
        if prototype.is_never_lit() {
            return "dark".into();
        }
        prototype.in_words().unwrap_or_else(|| format!("with the effect {}", self.name()))
    }

    /// Refuses an effect that is dark though it is not `off`. This is only for the configuration. A
    /// client or an input may well compute a time of 0, which the kernel accepts too.
    pub fn require_light(&self) -> Result<(), String> {
        if !self.prototype().is_some_and(Waveform::is_never_lit) {
            return Ok(());
        }
        Err(format!(
            "{} is never lit; change its values, or write \"off\" for a dark light",
            text::quoted(self.full_form())
        ))
    }

    pub fn has_own_colors(&self) -> bool {
        self.prototype().is_some_and(Waveform::has_colors)
    }

    pub fn palette(&self) -> &[[u8; 3]] {
        self.prototype().map_or(&[], Waveform::palette)
    }

    /// Whether the effect sets each pixel separately, on a light with this many `pixels`.
    pub fn varies_by_pixel(&self, pixels: usize) -> bool {
        let Some(prototype) = self.prototype() else { return false };
        prototype.has_colors() || prototype.fill_gains(&mut vec![0.0; pixels])
    }

    pub fn has_background(&self) -> bool {
        self.prototype().and_then(Waveform::background).is_some()
    }

    pub fn has_own_picture(&self) -> bool {
        self.prototype().is_some_and(Waveform::has_own_picture)
    }

    /// Estimates the memory that the effect takes while it runs, for the limit on clients' claims.
    pub fn memory_bytes(&self) -> usize {
        const OVERHEAD: usize = 384;
        let Some(prototype) = self.prototype() else { return 0 };
        OVERHEAD + self.full_form().len() + prototype.memory_bytes()
    }

    /// Returns a warning for each device that the effect follows and that does not exist.
    pub fn doubts(&self, context: &EffectContext) -> Vec<String> {
        let mut doubts = Vec::new();
        let Some(prototype) = self.prototype() else { return doubts };
        for device in prototype.missing_devices(context) {
            let hint = match device.contains(['[', '{']) {
                true => "a glob has only * and ?",
                false => "the effect will follow it once there is",
            };
            doubts.push(format!("there is no {device} just now; {hint}"));
        }
        doubts
    }

    /// Starts a new run of the effect. Returns `None` for the effect `none`.
    pub fn start(&self, area: ScrollArea) -> Option<Box<dyn Waveform>> {
        let mut waveform = self.prototype()?.duplicate();
        waveform.set_scroll_area(area, None);
        Some(waveform)
    }

    fn prototype(&self) -> Option<&dyn Waveform> {
        Some(&*self.parsed.as_ref()?.prototype)
    }

    fn full_form(&self) -> &str {
        self.parsed.as_ref().map_or(NONE, |effect| &effect.full_form)
    }
}

fn unknown_effect(name: &str, light: &LightInfo, animations: &Animations) -> Refusal {
    if animations.find(name).is_ok() {
        return Refusal::invalid(format!("{name} is an animation; write \"play {name}\""));
    }
    let valid = Effect::names(light);
    if let Some(meant) = aliases::likely_effect(name).filter(|meant| valid.contains(meant)) {
        let name = text::quoted(name);
        return Refusal::invalid(format!("unknown effect {name} (did you mean \"{meant}\"?)"));
    }
    let mut message = text::unknown("effect", name, &valid);
    if light.is_kernel_led {
        message += "; for a trigger of the kernel's, write ";
        message += &text::quoted(&format!("kernel {name}"));
    }
    Refusal::invalid(message)
}

fn unsuitable_effect(name: &str, light: &LightInfo) -> Refusal {
    if name == kernel::DEFINITION.name {
        return Refusal::invalid(
            "the effect \"kernel\" needs a light that is one kernel LED, since the kernel runs a trigger on each LED by itself",
        );
    }
    let (kind, valid) = (light.kind.name(), text::either(Effect::names(light)));
    Refusal::invalid(format!("the effect \"{name}\" does not suit this {kind} light; use {valid}"))
}

impl PartialEq for Effect {
    fn eq(&self, other: &Self) -> bool {
        self.full_form() == other.full_form()
    }
}

impl fmt::Display for Effect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.full_form())
    }
}
