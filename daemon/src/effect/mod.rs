//! Effects, such as `timer delay_on=100`. This module parses their text, and runs each as a
//! [`Waveform`] of time.
//!
//! The effects themselves are in `builtin`. `CONTRIBUTING.md` shows how to add one.

mod absence;
mod activity;
mod aliases;
mod args;
mod beat;
mod breathe;
mod chase;
mod cpu;
mod default_on;
mod disk;
mod heartbeat;
mod meter;
mod netdev;
mod oneshot;
mod pattern;
mod rainbow;
mod scroll;
mod spin;
mod system;
mod timer;
mod track;
mod transient;
mod translation;
mod waveform;

use std::fmt;
use std::sync::Arc;

use lumend_dbus::{Kind, text};

use self::args::Args;
pub use self::system::{CpuTime, DiskOperations, Network, Surroundings, System};
pub use self::translation::Translation;
pub use self::waveform::{Ending, OnChip, Spot, Stage, Travel, Waveform};
use crate::chip::breath::Breather;
use crate::limits;
use crate::refusal::Refusal;

const NONE: &str = "none";

pub const RECIPES: [Recipe; 15] = [
    timer::RECIPE,
    oneshot::RECIPE,
    transient::RECIPE,
    heartbeat::RECIPE,
    pattern::RECIPE,
    breathe::RECIPE,
    rainbow::RECIPE,
    netdev::RECIPE,
    disk::RECIPE,
    cpu::RECIPE,
    spin::RECIPE,
    chase::RECIPE,
    meter::RECIPE,
    scroll::RECIPE,
    default_on::RECIPE,
];

/// What an effect needs to know about the light that it runs on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shape {
    pub kind: Kind,
    pub max_brightness: u32,
    pub pixels: usize,
    /// The number of outputs in each pixel.
    pub colors: usize,
    /// The breaths that the light's chip can run. It is `None` unless the whole light is on one
    /// such chip, or on one cascade of them.
    pub breather: Option<&'static Breather>,
    pub has_segments: bool,
}

type Parsed = Result<Box<dyn Waveform>, Refusal>;

/// One kind of effect: its name, its help text, and the function that parses its arguments.
pub struct Recipe {
    pub name: &'static str,
    pub about: &'static str,
    /// The effect's keys. Each is written `key=default`, or alone if it has no fixed default.
    pub keys: &'static [&'static str],
    pub example: &'static str,
    suits: fn(&Shape) -> bool,
    parse: fn(&mut Args<'_>, &Shape) -> Parsed,
}

fn any_light(_: &Shape) -> bool {
    true
}

fn strips(shape: &Shape) -> bool {
    shape.kind == Kind::Strip
}

/// An effect that has been parsed and checked for one light, or `none`. It displays in its full
/// form, which parses back to the same effect.
#[derive(Clone, Debug, Default)]
pub struct Effect(Option<Arc<Checked>>);

#[derive(Debug)]
struct Checked {
    name: &'static str,
    text: Box<str>,
    is_synced: bool,
    prototype: Box<dyn Waveform>,
}

impl Effect {
    pub fn parse(source: &str, shape: &Shape) -> Result<Self, Refusal> {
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
            let nothing_follows = Args::new(NONE, &[], words).and_then(Args::finish);
            return nothing_follows.map(|_| Self(None)).map_err(|refusal| refusal.about(NONE));
        }
        if let Some(expansion) = aliases::expansion(name) {
            return Self::parse(&words.fold(expansion, |text, word| text + " " + word), shape);
        }
        let valid = Self::names(shape);
        match RECIPES.iter().find(|recipe| recipe.name.eq_ignore_ascii_case(name)) {
            Some(recipe) if (recipe.suits)(shape) => Self::from_recipe(recipe, words, shape)
                .map_err(|refusal| refusal.about(recipe.name)),
            Some(recipe) => Err(Refusal::invalid(format!(
                "the effect \"{}\" does not suit this {} light; use {}",
                recipe.name,
                shape.kind.name(),
                text::either(valid)
            ))),
            None => Err(Refusal::invalid(
                match aliases::meaning(name).filter(|meant| valid.contains(meant)) {
                    Some(meant) => {
                        format!("unknown effect {} (did you mean \"{meant}\"?)", text::quoted(name))
                    }
                    None => text::unknown("effect", name, &valid),
                },
            )),
        }
    }

    fn from_recipe<'a>(
        recipe: &Recipe,
        words: impl Iterator<Item = &'a str>,
        shape: &Shape,
    ) -> Result<Self, Refusal> {
        let mut args = Args::new(recipe.name, recipe.keys, words)?;
        let prototype = (recipe.parse)(&mut args, shape)?;
        let is_synced = args.is_synced()?;
        if is_synced {
            if prototype.ending().is_some() {
                return Err(Refusal::invalid("sync=true needs an effect that never ends"));
            }
            args.echo("sync", true);
        }
        let text = args.finish()?.into();
        Ok(Self(Some(Arc::new(Checked { name: recipe.name, text, is_synced, prototype }))))
    }

    /// The names of the effects that this light supports.
    pub fn names(shape: &Shape) -> Vec<&'static str> {
        let suited = RECIPES.iter().filter(|recipe| (recipe.suits)(shape));
        [NONE].into_iter().chain(suited.map(|recipe| recipe.name)).collect()
    }

    pub fn is_none(&self) -> bool {
        self.0.is_none()
    }

    pub fn name(&self) -> &'static str {
        self.0.as_ref().map_or(NONE, |effect| effect.name)
    }

    /// Whether starting this effect sets Brightness to the maximum.
    pub fn is_full_on(&self) -> bool {
        self.name() == default_on::RECIPE.name
    }

    /// Whether this effect only moves a picture. Such an effect leaves the light lit when it is
    /// ended.
    pub fn only_moves(&self) -> bool {
        self.travel().is_some()
    }

    pub fn travel(&self) -> Option<Travel> {
        self.0.as_ref()?.prototype.travel()
    }

    /// Whether the effect's time counts from the daemon's start and not from its own, as under
    /// `sync=true`.
    pub fn is_synced(&self) -> bool {
        self.0.as_ref().is_some_and(|effect| effect.is_synced)
    }

    /// The form in which a chip can run this effect by itself, if there is one.
    pub fn on_chip(&self) -> Option<&OnChip> {
        self.0.as_ref()?.prototype.on_chip()
    }

    /// Estimates the memory that the effect takes while it runs, for the limit on claims.
    pub fn weight(&self) -> usize {
        const OVERHEAD: usize = 384;
        self.0.as_ref().map_or(0, |effect| OVERHEAD + effect.text.len() + effect.prototype.weight())
    }

    /// Starts a new run of the effect. The result is `None` for the effect `none`.
    pub fn start(&self, stage: Stage) -> Option<Box<dyn Waveform>> {
        let mut waveform = self.0.as_ref()?.prototype.duplicate();
        waveform.set_stage(stage, None);
        Some(waveform)
    }

    fn text(&self) -> &str {
        self.0.as_ref().map_or(NONE, |effect| &effect.text)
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
