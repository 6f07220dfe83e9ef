//! Every model that lumend drives.

use super::model::Model;
use super::{fl323x, fl3196, fl3730};

pub fn models() -> impl Iterator<Item = &'static Model> {
    [&fl323x::MODELS[..], &fl3196::MODELS, &fl3730::MODELS].into_iter().flatten()
}
