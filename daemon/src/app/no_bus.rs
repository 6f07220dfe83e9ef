//! `lumend --no-bus`, which is the daemon with no D-Bus and so no clients. It follows every source
//! that needs no bus, and a program sets an input by writing a file.

use std::fs::{File, TryLockError};
use std::path::Path;

use lumend_core::config::{Config, ConfigError, ConfigTree};
use lumend_core::engine::Setup;
use lumend_core::input::{InputSpec, Source, SystemState};

/// The configuration as it runs with no bus. Its `system` inputs read `running`, so that the same
/// files can serve a shutdown script's `--stage halted`.
pub fn adapt(config: Config) -> Config {
    let mut config = config.for_stage(SystemState::Running);
    // Nobody can ask for an input's value, so any file that the daemon can read may give one.
    config.setup.inputs.iter_mut().for_each(|input| input.is_public = true);
    config
}

/// Fails at the first scene that depends on an input which only D-Bus could give a value.
pub fn check(tree: &ConfigTree, setup: &Setup) -> Result<(), ConfigError> {
    for (position, scene) in setup.scenes.iter().enumerate() {
        for input in scene.input_names().into_iter().filter_map(|name| origin(name, setup)) {
            let Some(source) = source_on_bus(input) else { continue };
            let message = format!(
                "this scene depends on the input {}, which {source}, and --no-bus has no D-Bus; give the input a file as its source",
                input.name
            );
            return Err(tree.error_in_scene(position, None, &message));
        }
    }
    Ok(())
}

/// The input from which the one with this `name` has its value in the end.
fn origin<'a>(name: &str, setup: &'a Setup) -> Option<&'a InputSpec> {
    let input = setup.head_of_chain(name)?;
    match &input.source {
        Some(Source::TimeFrom(span)) => setup.head_of_chain(span),
        _ => Some(input),
    }
}

/// An input of clients' that has a default or a saved value still serves as a constant.
fn source_on_bus(input: &InputSpec) -> Option<String> {
    match &input.source {
        Some(source) => source.needs_bus().then(|| format!("is read from the {source}")),
        None => (input.default.is_empty() && !input.restore).then(|| "only clients set".into()),
    }
}

/// Another daemon is using the state folder.
pub struct InUse;

/// Locks the state `folder` for as long as the result lives. On a bus, the daemon's name keeps a
/// second one from starting. With none, this does. A folder that is missing holds nothing to spoil.
pub fn lock_state(folder: Option<&Path>) -> Result<Option<File>, InUse> {
    let Some(folder) = folder.and_then(|folder| File::open(folder).ok()) else { return Ok(None) };
    match folder.try_lock() {
        Err(TryLockError::WouldBlock) => Err(InUse),
        _ => Ok(Some(folder)),
    }
}
