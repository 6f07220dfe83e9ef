//! `lumenctl release`: ends claims, chosen by their id or by a light that they cover.

use std::collections::BTreeSet;

use anyhow::{Result, bail};
use lumend_client::{ClaimInfo, ErrorKind, Snapshot};
use lumend_dbus::text::quoted;

use crate::context::Context;
use crate::daemon::retry::wait_until_latched;
use crate::daemon::select;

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
    let mut ids = BTreeSet::new();
    for word in &args.words {
        ids.extend(matching_claims(word, &snapshot)?.into_iter().map(|claim| &claim.id));
    }
    // Every claim is tried before an error is returned, so that another user's claim does not keep
    // the caller's own from being released.
    let mut outcome = Ok(());
    for id in &ids {
        let released =
            lumend.claim_with_id(id).await?.release().await.map_err(lumend_client::Error::from);
        let has_expired =
            released.as_ref().is_err_and(|error| error.kind() == Some(ErrorKind::UnknownObject));
        outcome = outcome.and(if has_expired { Ok(()) } else { released });
    }
    outcome?;
    let released = || snapshot.claims.iter().filter(|claim| ids.contains(&claim.id));
    let was_claimed = |name| released().any(|claim| claim.states.contains_key(name));
    let lights: Vec<_> = snapshot.lights.iter().filter(|light| was_claimed(&light.name)).collect();
    Ok(wait_until_latched(&lumend, &lights).await?)
}

fn matching_claims<'a>(word: &String, snapshot: &'a Snapshot) -> Result<Vec<&'a ClaimInfo>> {
    let is_named = |claim: &&ClaimInfo| claim.id == *word || claim.path == *word;
    if let Some(claim) = snapshot.claims.iter().find(is_named) {
        return Ok(vec![claim]);
    }
    let lights = select::many(&snapshot.lights, std::slice::from_ref(word));
    if lights.is_err() && word.parse::<u64>().is_ok() {
        bail!("there is no claim {word}; it may have ended");
    }
    let lights = lights?;
    let is_on_any =
        |claim: &&ClaimInfo| lights.iter().any(|light| claim.states.contains_key(&light.name));
    let claims: Vec<_> = snapshot.claims.iter().filter(is_on_any).collect();
    if claims.is_empty() {
        crate::terminal::output::warn(&format!("there is no claim on {}", quoted(word)));
    }
    Ok(claims)
}
