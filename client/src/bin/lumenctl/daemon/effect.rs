//! Asks the daemon what an effect would do on a light.

use lumend_client::{LightInfo, Lumend, Result};

#[derive(Default)]
pub struct EffectDescription {
    pub has_own_colors: bool,
    pub has_background: bool,
    pub has_own_picture: bool,
    pub doubts: Vec<String>,
}

impl EffectDescription {
    pub async fn ask(lumend: &Lumend, light: &LightInfo, effect: &str) -> Result<Self> {
        // Most lights have no effect, and a change to many of them then needs no call for each.
        if effect == "none" {
            return Ok(Self::default());
        }
        let (draws, doubts) = lumend.led(&light.name).await?.describe_effect(effect).await?;
        let draws = |part: &str| draws.iter().any(|own| own == part);
        Ok(Self {
            has_own_colors: draws("colors"),
            has_background: draws("background"),
            has_own_picture: draws("picture"),
            doubts,
        })
    }
}
