//! Levels as writes to an LED's files, and only those that change something.

use std::sync::Arc;

use super::{Capabilities, Folder, Loan, Place};
use crate::fault::Fault;

pub struct Driver {
    place: Arc<dyn Place>,
    capabilities: Capabilities,
    held: Option<Held>,
    /// Of all that has been written.
    pub bytes: u64,
}

/// An LED that has been taken.
struct Held {
    folder: Box<dyn Folder>,
    /// In its own range, as last written. Empty before that.
    values: Vec<u32>,
}

impl Driver {
    pub fn new(place: Arc<dyn Place>, capabilities: Capabilities) -> Self {
        Self { place, capabilities, held: None, bytes: 0 }
    }

    pub fn is_holding(&self) -> bool {
        self.held.is_some()
    }

    /// The next frame looks at the LED afresh. The loan stays noted.
    pub fn let_go(&mut self) {
        self.held = None;
    }

    /// Fails if the LED that it holds has gone.
    pub fn check(&self) -> Result<(), Fault> {
        self.held.as_ref().map_or(Ok(()), |held| held.folder.capabilities().map(drop))
    }

    /// `levels` has one for each output, from 0 to 255.
    pub fn show(&mut self, levels: impl Iterator<Item = u8> + Clone) -> Result<(), Fault> {
        let Self { place, capabilities, held, bytes } = self;
        let Held { folder, values } = match held {
            Some(held) => held,
            None => held.insert(Held::take(&**place, capabilities)?),
        };
        let wanted = levels.map(|pwm| capabilities.value_of(pwm));
        if wanted.clone().eq(values.iter().copied()) {
            return Ok(());
        }
        // A file may be right already: after a restart, or if it is the other of two.
        let (is_multicolor, is_first) = (!capabilities.colors.is_empty(), values.is_empty());
        let mut set = |file, text: String| {
            let found = (is_multicolor || is_first).then(|| folder.read(file).ok()?).flatten();
            if found.as_ref() != Some(&text) {
                folder.write(file, &text)?;
                *bytes += text.len() as u64 + 1;
            }
            Ok::<_, Fault>(())
        };
        let mut brightness = wanted.clone().max().unwrap_or(0);
        // The kernel multiplies the two. With the brightness at full, a new color is one write.
        if is_multicolor && brightness > 0 {
            let words: Vec<_> = wanted.clone().map(|value| value.to_string()).collect();
            set("multi_intensity", words.join(" "))?;
            brightness = capabilities.max_brightness;
        }
        set("brightness", brightness.to_string())?;
        values.clear();
        values.extend(wanted);
        Ok(())
    }

    pub fn give_back(&mut self) -> Result<(), Fault> {
        Loan::give_back(&mut *self.folder()?)
    }

    /// Leaves the LED as it is. A later daemon can still give it back.
    pub fn keep(&mut self) -> Result<(), Fault> {
        self.folder().map(|mut folder| Loan::keep(&mut *folder))
    }

    fn folder(&mut self) -> Result<Box<dyn Folder>, Fault> {
        self.held.take().map_or_else(|| self.place.open(), |held| Ok(held.folder))
    }
}

impl Held {
    fn take(place: &dyn Place, capabilities: &Capabilities) -> Result<Self, Fault> {
        let mut folder = place.open()?;
        let found = folder.capabilities()?;
        if found != *capabilities {
            return Err(Fault::LedDiffers(found.to_string()));
        }
        Loan::take(&mut *folder).map(|()| Self { folder, values: Vec::new() })
    }
}
