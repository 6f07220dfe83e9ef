//! `lumenctl release`: ends claims, which are states that programs have laid over lights. They are
//! chosen by their id, or by a light that they cover.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Result, bail};
use lumend_client::names::Folder;
use lumend_client::{ClaimInfo, LightInfo, Lumend};
use lumend_dbus::text::quoted;

use crate::context::Context;
use crate::daemon::{fetch, release_claim, select, wait_until_latched};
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
    let lumend = context.connect().await?;
    let all = lumend.snapshot_of([Folder::Claims.own_path()]).await?.claims;
    let mut claims = BTreeMap::new();
    for word in &args.words {
        let found = matching_claims(word, &all, &lumend).await?;
        claims.extend(found.into_iter().map(|claim| (&claim.id, claim)));
    }
    // Every claim is tried before an error is returned, so that another user's claim does not keep
    // the caller's own from being released.
    let mut outcome = Ok(());
    for id in claims.keys() {
        let released = release_claim(&lumend, id).await;
        outcome = outcome.and(released);
    }
    outcome?;
    let claimed: BTreeSet<_> = claims.values().flat_map(|claim| claim.states.keys()).collect();
    wait_until_latched(&lumend, &fetch::existing(&lumend, claimed).await?).await
}

async fn matching_claims<'a>(
    word: &str,
    all: &'a [ClaimInfo],
    lumend: &Lumend,
) -> Result<Vec<&'a ClaimInfo>> {
    if let Some(claim) = all.iter().find(|claim| claim.id == word || claim.path == word) {
        return Ok(vec![claim]);
    }
    let candidates: Vec<LightInfo> = fetch::named(lumend, &[word]).await?;
    let lights = match select::matching(&candidates, word) {
        Err(_) if word.parse::<u64>().is_ok() => {
            bail!("there is no claim {word}; it may have ended")
        }
        lights => lights?,
    };
    let covers_any =
        |claim: &&ClaimInfo| lights.iter().any(|light| claim.states.contains_key(&light.name));
    let claims: Vec<_> = all.iter().filter(covers_any).collect();
    if claims.is_empty() {
        warn(&format!("there is no claim on {}", quoted(word)));
    }
    Ok(claims)
}
