//! The chip models that lumend drives. Each family has one file, with its table of models and its
//! order of writes.

use super::model::Model;
use super::{fl323x, fl3193, fl3196, fl3218, fl3730, fl3731};

/// Returns every model of every family.
pub fn models() -> impl Iterator<Item = &'static Model> {
    let families: [&[Model]; 6] = [
        &fl323x::MODELS,
        &fl3218::MODELS,
        &fl3196::MODELS,
        &fl3193::MODELS,
        &fl3730::MODELS,
        &fl3731::MODELS,
    ];
    families.into_iter().flatten()
}
