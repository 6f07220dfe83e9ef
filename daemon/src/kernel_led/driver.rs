//! Sets a kernel LED by writing to its files, and skips the writes that would change nothing.

use std::sync::Arc;

use super::{Capabilities, LedFiles, LedSource, OriginalState};
use crate::fault::Fault;

pub struct Driver {
    source: Arc<dyn LedSource>,
    capabilities: Capabilities,
    open_led: Option<OpenLed>,
    /// The number of bytes that have been written to the LED's files.
    pub bytes: u64,
}

/// An LED that the driver has opened and taken from its trigger.
struct OpenLed {
    folder: Box<dyn LedFiles>,
    /// The level of each output as it was last written, in the LED's own range. The list is empty
    /// before the first write.
    values: Vec<u32>,
}

impl Driver {
    pub fn new(source: Arc<dyn LedSource>, capabilities: Capabilities) -> Self {
        Self { source, capabilities, open_led: None, bytes: 0 }
    }

    pub fn is_open(&self) -> bool {
        self.open_led.is_some()
    }

    /// Closes the LED, so that the next frame opens and examines it again. The record of its
    /// original state is kept.
    pub fn close(&mut self) {
        self.open_led = None;
    }

    /// Returns an error if the open LED has disappeared.
    pub fn check(&self) -> Result<(), Fault> {
        self.open_led.as_ref().map_or(Ok(()), |open_led| open_led.folder.capabilities().map(drop))
    }

    /// Sets the LED to `levels`, which has one value from 0 to 255 for each output.
    pub fn show(&mut self, levels: impl Iterator<Item = u8> + Clone) -> Result<(), Fault> {
        let Self { source, capabilities, open_led, bytes } = self;
        let OpenLed { folder, values } = match open_led {
            Some(open_led) => open_led,
            None => open_led.insert(OpenLed::take(&**source, capabilities)?),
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
        OriginalState::give_back(&mut *self.folder()?)
    }

    /// Leaves the LED as it is. Its original state stays on record, so a later daemon can still
    /// restore it.
    pub fn keep(&mut self) -> Result<(), Fault> {
        self.folder().map(|mut folder| OriginalState::keep(&mut *folder))
    }

    fn folder(&mut self) -> Result<Box<dyn LedFiles>, Fault> {
        self.open_led.take().map_or_else(|| self.source.open(), |open_led| Ok(open_led.folder))
    }
}

impl OpenLed {
    fn take(source: &dyn LedSource, capabilities: &Capabilities) -> Result<Self, Fault> {
        let mut folder = source.open()?;
        let found = folder.capabilities()?;
        if found != *capabilities {
            return Err(Fault::LedDiffers(found.to_string()));
        }
        OriginalState::take(&mut *folder).map(|()| Self { folder, values: Vec::new() })
    }
}
