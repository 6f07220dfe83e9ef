//! Describes one key of an effect, for the parser and for clients that offer a field for it.

#[derive(Clone, Copy, Debug)]
pub struct Key {
    /// The key as `name=default`, or its name alone if it has no fixed default.
    pub entry: &'static str,
    pub kind: KeyKind,
}

#[derive(Clone, Copy, Debug)]
pub enum KeyKind {
    Flag,
    /// A number, with what it counts.
    Number(&'static str),
    Choice(&'static [&'static str]),
    Text,
    /// The words that follow the effect's name, and have no key.
    Words,
    /// The one such word, if it is an animation's name.
    Animation,
}

impl Key {
    pub const REPEAT: Self = Self::number("repeat=-1", "times");
    pub const SYNC: Self = Self::flag("sync=false");
    pub const REVERSE: Self = Self::flag("reverse=false");
    pub const OFFSET: Self = Self::number("offset=0", "pixels");
    pub const BACKGROUND: Self = Self::text("background=black");

    pub const fn new(entry: &'static str, kind: KeyKind) -> Self {
        Self { entry, kind }
    }

    pub const fn flag(entry: &'static str) -> Self {
        Self::new(entry, KeyKind::Flag)
    }

    pub const fn number(entry: &'static str, unit: &'static str) -> Self {
        Self::new(entry, KeyKind::Number(unit))
    }

    pub const fn time(entry: &'static str) -> Self {
        Self::number(entry, "ms")
    }

    pub const fn choice(entry: &'static str, choices: &'static [&'static str]) -> Self {
        Self::new(entry, KeyKind::Choice(choices))
    }

    pub const fn text(entry: &'static str) -> Self {
        Self::new(entry, KeyKind::Text)
    }

    pub fn name(&self) -> &'static str {
        self.entry.split_once('=').map_or(self.entry, |(name, _)| name)
    }
}
