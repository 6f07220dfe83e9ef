//! One file for each command.

mod chip;
mod claim;
mod doctor;
mod get;
mod identify;
mod image;
mod list;
mod scene;
mod set;
mod snapshot;
mod status;
mod stream;
mod text;
mod wait;
mod watch;

use std::process::ExitCode;

use anyhow::Result;
use clap::CommandFactory;
use clap_complete::Shell;

use crate::cli::Cli;
use crate::context::Context;
use crate::{change, select};

#[derive(clap::Subcommand)]
pub enum Command {
    List(list::Args),
    /// Show the chips' health, the scenes and claims, and what is lit
    Status,
    Get(get::Args),
    Set(set::Args),
    Text(text::Args),
    Image(image::Args),
    Stream(stream::Args),
    Claim(claim::Args),
    /// Fire the oneshot effect of some lights
    #[command(
        after_help = "Example:\n  lumenctl set front_1 --effect oneshot && lumenctl shot front_1"
    )]
    Shot {
        /// Lights, by name or glob
        #[arg(required = true, value_name = "NAME")]
        names: Vec<String>,
    },
    Scene(scene::Args),
    Chip(chip::Args),
    /// Have the daemon read its configuration again
    Reload,
    Wait(wait::Args),
    Identify(identify::Args),
    /// Check the daemon, the device nodes, permissions and the chips, without touching a bus
    Doctor,
    Watch(watch::Args),
    Snapshot(snapshot::Args),
    /// Print a script that completes lumenctl's commands in a shell
    #[command(after_help = "Example:\n  source <(lumenctl completions bash)")]
    Completions {
        shell: Shell,
    },
}

impl Command {
    pub async fn run(self, context: &Context) -> Result<ExitCode> {
        match self {
            Self::Claim(args) => return claim::run(args, context).await,
            Self::Doctor => return doctor::run(context).await,
            Self::List(args) => list::run(args, context).await?,
            Self::Status => status::run(context).await?,
            Self::Get(args) => get::run(args, context).await?,
            Self::Set(args) => set::run(args, context).await?,
            Self::Text(args) => text::run(args, context).await?,
            Self::Image(args) => image::run(args, context).await?,
            Self::Stream(args) => stream::run(args, context).await?,
            Self::Shot { names } => shoot(&names, context).await?,
            Self::Scene(args) => scene::run(args, context).await?,
            Self::Chip(args) => chip::run(args, context).await?,
            Self::Reload => context.connect().await?.reload().await?,
            Self::Wait(args) => wait::run(args, context).await?,
            Self::Identify(args) => identify::run(args, context).await?,
            Self::Watch(args) => watch::run(args, context).await?,
            Self::Snapshot(args) => snapshot::run(args, context).await?,
            Self::Completions { shell } => context.out.line(completions(shell).trim_end())?,
        }
        Ok(ExitCode::SUCCESS)
    }
}

async fn shoot(names: &[String], context: &Context) -> Result<()> {
    let (lumend, snapshot) = context.open().await?;
    let lights = select::many(&snapshot.lights, names)?;
    for light in &lights {
        lumend.led(&light.name).await?.shot().await.map_err(lumend_client::Error::from)?;
    }
    Ok(change::latch(&lumend, &lights).await?)
}

pub fn completions(shell: Shell) -> String {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "lumenctl", &mut script);
    String::from_utf8_lossy(&script).into_owned()
}
