//! The effects themselves, with one file for each.

pub mod spatial;
pub mod system;
pub mod timed;

use super::EffectDefinition;

/// Every effect but `none`, in the order in which clients list them.
pub const EFFECTS: &[EffectDefinition] = &[
    timed::timer::DEFINITION,
    timed::oneshot::DEFINITION,
    timed::transient::DEFINITION,
    system::heartbeat::DEFINITION,
    timed::pattern::DEFINITION,
    timed::breathe::DEFINITION,
    spatial::rainbow::DEFINITION,
    system::netdev::DEFINITION,
    system::disk::DEFINITION,
    system::cpu::DEFINITION,
    spatial::spin::DEFINITION,
    spatial::chase::DEFINITION,
    spatial::wipe::DEFINITION,
    spatial::meter::DEFINITION,
    spatial::scroll::DEFINITION,
    timed::default_on::DEFINITION,
    timed::off::DEFINITION,
    spatial::play::DEFINITION,
    system::kernel::DEFINITION,
];
