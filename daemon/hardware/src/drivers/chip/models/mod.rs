//! The chip models that lumend drives. Each family has one file, with its table of models and its
//! order of writes.

mod fl3193;
mod fl3196;
mod fl3218;
mod fl323x;
mod fl3730;
mod fl3731;
mod fl3741;

use super::model::Model;

/// Returns every model of every family.
pub fn models() -> impl Iterator<Item = &'static Model> {
    let families: [&[Model]; 7] = [
        &fl323x::MODELS,
        &fl3218::MODELS,
        &fl3196::MODELS,
        &fl3193::MODELS,
        &fl3730::MODELS,
        &fl3731::MODELS,
        &fl3741::MODELS,
    ];
    families.into_iter().flatten()
}
