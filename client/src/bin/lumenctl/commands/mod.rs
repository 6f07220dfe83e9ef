//! The list of lumenctl's commands, and the dispatch to them. Each command but `reload` has a file
//! of its own. The doc comments on a command's `Args` are its help text.

mod chip;
mod complete;
mod completions;
mod input;
mod inspect;
mod layers;
mod lights;
#[cfg(feature = "panel")]
mod panel;

use std::process::ExitCode;

use anyhow::Result;

use self::inspect::{
    animations, doctor, effects, get, list, monitor, snapshot, status, wait, watch,
};
use self::layers::{claim, identify, release, scene, stream};
use self::lights::{image, set, shot, text, toggle};
use crate::context::Context;

#[derive(clap::Subcommand)]
pub enum Command {
    List(list::Args),
    /// Show the chips' health, the inputs, scenes and claims, and what is lit
    Status,
    Get(get::Args),
    Effects(effects::Args),
    Animations(animations::Args),
    Monitor(monitor::Args),
    Set(set::Args),
    Toggle(toggle::Args),
    Text(text::Args),
    Image(image::Args),
    Stream(stream::Args),
    Claim(claim::Args),
    Release(release::Args),
    Shot(shot::Args),
    Scene(scene::Args),
    Input(input::Args),
    Chip(chip::Args),
    /// Have the daemon read its configuration again
    Reload,
    Wait(wait::Args),
    Identify(identify::Args),
    /// Check the daemon, the device nodes, permissions and the chips, without touching a bus
    Doctor,
    Watch(watch::Args),
    Snapshot(snapshot::Args),
    #[cfg(feature = "panel")]
    Panel(panel::Args),
    Completions(completions::Args),
    Complete(complete::Args),
}

impl Command {
    pub async fn run(self, context: &Context) -> Result<ExitCode> {
        match self {
            // These two choose their own exit status.
            Self::Claim(args) => return claim::run(args, context).await,
            Self::Doctor => return doctor::run(context).await,
            Self::List(args) => list::run(args, context).await?,
            Self::Status => status::run(context).await?,
            Self::Get(args) => get::run(args, context).await?,
            Self::Effects(args) => effects::run(args, context).await?,
            Self::Animations(args) => animations::run(args, context).await?,
            Self::Monitor(args) => monitor::run(args, context).await?,
            Self::Set(args) => set::run(args, context).await?,
            Self::Toggle(args) => toggle::run(args, context).await?,
            Self::Text(args) => text::run(args, context).await?,
            Self::Image(args) => image::run(args, context).await?,
            Self::Stream(args) => stream::run(args, context).await?,
            Self::Release(args) => release::run(args, context).await?,
            Self::Shot(args) => shot::run(args, context).await?,
            Self::Scene(args) => scene::run(args, context).await?,
            Self::Input(args) => input::run(args, context).await?,
            Self::Chip(args) => chip::run(args, context).await?,
            Self::Reload => context.connect().await?.reload().await?,
            Self::Wait(args) => wait::run(args, context).await?,
            Self::Identify(args) => identify::run(args, context).await?,
            Self::Watch(args) => watch::run(args, context).await?,
            Self::Snapshot(args) => snapshot::run(args, context).await?,
            #[cfg(feature = "panel")]
            Self::Panel(args) => panel::run(args, context).await?,
            Self::Completions(args) => completions::run(args, context)?,
            Self::Complete(args) => complete::run(args, context).await?,
        }
        Ok(ExitCode::SUCCESS)
    }
}
