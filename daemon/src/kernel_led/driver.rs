//! Sets a kernel LED by writing to its files, and skips the writes that would change nothing.

use std::sync::Arc;

use super::{Capabilities, Folder, Loan, Place};
use crate::fault::Fault;

pub struct Driver {
    place: Arc<dyn Place>,
    capabilities: Capabilities,
    held: Option<Held>,
    /// The number of bytes that have been written to the LED's files.
    pub bytes: u64,
}

/// An LED that the driver has opened and taken from its trigger.
struct Held {
    folder: Box<dyn Folder>,
    /// The level of each output as it was last written, in the LED's own range. The list is empty
    /// before the first write.
    values: Vec<u32>,
}

impl Driver {
    pub fn new(place: Arc<dyn Place>, capabilities: Capabilities) -> Self {
        Self { place, capabilities, held: None, bytes: 0 }
    }

    pub fn is_holding(&self) -> bool {
        self.held.is_some()
    }

    /// Closes the LED, so that the next frame opens and examines it again. The record of its
    /// original state is kept.
    pub fn let_go(&mut self) {
        self.held = None;
    }

    /// Returns an error if the open LED has disappeared.
    pub fn check(&self) -> Result<(), Fault> {
        self.held.as_ref().map_or(Ok(()), |held| held.folder.capabilities().map(drop))
    }

    /// Sets the LED to `levels`, which has one value from 0 to 255 for each output.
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
        // A file is read first where it may already be right. That is so after a restart, and for
        // whichever of a multicolor LED's two files has not changed.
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
        // The kernel multiplies the intensities by the brightness. With the brightness held at
        // full, a new color takes only one write.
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

    /// Leaves the LED as it is. Its original state stays on record, so a later daemon can still
    /// restore it.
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
