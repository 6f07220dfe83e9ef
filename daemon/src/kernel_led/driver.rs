//! Levels as writes to an LED's files, and only those that change something.

use std::fmt::Write;
use std::sync::Arc;

use super::{Folder, Loan, Nature, Place};
use crate::i2c::Fault;

pub struct Driver {
    place: Arc<dyn Place>,
    nature: Nature,
    held: Option<Held>,
    text: String,
    /// Of all that has been written.
    pub bytes: u64,
}

/// An LED that has been taken, with what its files hold.
struct Held {
    folder: Box<dyn Folder>,
    brightness: String,
    intensities: String,
}

impl Driver {
    pub fn new(place: Arc<dyn Place>, nature: Nature) -> Self {
        Self { place, nature, held: None, text: String::new(), bytes: 0 }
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
        self.held.as_ref().map_or(Ok(()), |held| held.folder.nature().map(drop))
    }

    /// `levels` has one for each output, from 0 to 255.
    pub fn show(&mut self, levels: impl Iterator<Item = u8> + Clone) -> Result<(), Fault> {
        let Self { place, nature, held, text, bytes } = self;
        let Held { folder, brightness, intensities } = match held {
            Some(held) => held,
            None => held.insert(Held::take(&**place, nature)?),
        };
        let mut set = |file, known: &mut String, values: &mut dyn Iterator<Item = u8>| {
            text.clear();
            values.for_each(|pwm| write!(text, "{} ", nature.value_of(pwm)).unwrap_or_default());
            text.pop();
            if text != known {
                folder.write(file, text)?;
                *bytes += text.len() as u64 + 1;
                known.clone_from(text);
            }
            Ok(())
        };
        let mut level = levels.clone().max().unwrap_or(0);
        // The kernel multiplies the two. With the brightness at full, a new color is one write.
        if !nature.colors.is_empty() && level > 0 {
            set("multi_intensity", intensities, &mut { levels })?;
            level = 255;
        }
        set("brightness", brightness, &mut [level].into_iter())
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
    fn take(place: &dyn Place, nature: &Nature) -> Result<Self, Fault> {
        let mut folder = place.open()?;
        if folder.nature()? != *nature {
            return Err(Fault::LedDiffers);
        }
        Loan::take(&mut *folder)?;
        // What cannot be read is written.
        let text = |file| folder.read(file).ok().flatten().unwrap_or_default();
        Ok(Self { brightness: text("brightness"), intensities: text("multi_intensity"), folder })
    }
}
