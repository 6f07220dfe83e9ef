//! `lumenctl release`: ends claims, which are states that programs have laid over lights. They are
//! chosen by their id, or by a light that they cover.

use std::collections::BTreeMap;

use anyhow::{Result, bail};
use lumend_client::{ClaimInfo, LightInfo, Snapshot};
use lumend_dbus::text::quoted;

use crate::context::Context;
use crate::daemon::{release_claim, select, wait_until_latched};
use crate::terminal::output::warn;

/// End claims
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  lumenctl release logo\n  id=$(lumenctl claim ring --for 1h); lumenctl release \"$id\""
)]
pub struct Args {
    /// Lights, by name or glob, for all claims on them; or a claim's id, as `status` shows it
    #[arg(required = true, value_name = "NAME|ID")]
    words: Vec<String>,
}

pub async fn run(args: Args, context: &Context) -> Result<()> {
    let (lumend, snapshot) = context.connect_and_snapshot().await?;
    let mut claims = BTreeMap::new();
    for word in &args.words {
        claims
            .extend(matching_claims(word, &snapshot)?.into_iter().map(|claim| (&claim.id, claim)));
    }
    // Every claim is tried before an error is returned, so that another user's claim does not keep
    // the caller's own from being released.
    let mut outcome = Ok(());
    for id in claims.keys() {
        let released = release_claim(&lumend, id).await;
        outcome = outcome.and(released);
    }
    outcome?;
    let was_claimed = |light: &&LightInfo| claims.values().any(|claim| covers(claim, light));
    let lights: Vec<_> = snapshot.lights.iter().filter(was_claimed).collect();
    wait_until_latched(&lumend, &lights).await
}

fn covers(claim: &ClaimInfo, light: &LightInfo) -> bool {
    claim.states.contains_key(&light.name)
}

fn matching_claims<'a>(word: &str, snapshot: &'a Snapshot) -> Result<Vec<&'a ClaimInfo>> {
    if let Some(claim) = snapshot.claims.iter().find(|claim| claim.id == word || claim.path == word)
    {
        return Ok(vec![claim]);
    }
    let lights = match select::matching(&snapshot.lights, word) {
        Err(_) if word.parse::<u64>().is_ok() => {
            bail!("there is no claim {word}; it may have ended")
        }
        lights => lights?,
    };
    let covers_any = |claim: &&ClaimInfo| lights.iter().any(|light| covers(claim, light));
    let claims: Vec<_> = snapshot.claims.iter().filter(covers_any).collect();
    if claims.is_empty() {
        warn(&format!("there is no claim on {}", quoted(word)));
    }
    Ok(claims)
}
