//! The source `property` with a glob in its path, for objects that come and go, such as modems.

use std::collections::BTreeMap;
use std::convert::Infallible;
use std::time::Duration;

use lumend_core::input::{Combine, PropertyAddress, Reading};
use tokio::sync::Notify;
use zbus::{MatchRule, ObjectPath};

use super::property::property_of;
use crate::sources::context::Reporter;
use crate::sources::retry_timer::RetryTimer;
use crate::sources::services::{Listing, OBJECT_MANAGER, Owner, PathGlob, follow_owners};

pub async fn follow(address: PropertyAddress, reporter: &Reporter) {
    let follow = async |owner: Owner<'_>| {
        let glob = PathGlob::new(&address.path);
        let stale = Notify::new();
        let added_or_removed = |rule| hear_of_objects(&owner, rule, &glob, &stale);
        // UPower has no ObjectManager, and has signals of its own instead.
        tokio::select! {
            biased;
            failure = added_or_removed(MatchRule::builder().interface(OBJECT_MANAGER)) => failure,
            failure = added_or_removed(MatchRule::builder().member("DeviceAdded")) => failure,
            failure = added_or_removed(MatchRule::builder().member("DeviceRemoved")) => failure,
            failure = follow_objects(&owner, &address, &glob, &stale) => failure,
        }
    };
    follow_owners(reporter, address.bus, &address.service, Duration::ZERO, follow).await;
}

/// Notifies `stale` of each signal of this `rule` that is about an object which the glob matches.
async fn hear_of_objects(
    owner: &Owner<'_>,
    rule: zbus::match_rule::Builder<'_>,
    glob: &PathGlob<'_>,
    stale: &Notify,
) -> zbus::Result<Infallible> {
    let mut signals = owner.signals(rule).await?;
    loop {
        let body = signals.next().await?.body();
        let arguments = body.deserialize::<zbus::Structure<'_>>().ok();
        let first = arguments.as_ref().and_then(|arguments| arguments.fields().first());
        let path = first.and_then(|first| ObjectPath::try_from(first).ok());
        if path.is_some_and(|path| glob.matches(&path)) {
            stale.notify_one();
        }
    }
}

async fn follow_objects(
    owner: &Owner<'_>,
    address: &PropertyAddress,
    glob: &PathGlob<'_>,
    stale: &Notify,
) -> zbus::Result<Infallible> {
    let property = property_of(address);
    let reporter = owner.reporter;
    let mut changes = owner.signals(property.changes().path_namespace(glob.parent())).await?;
    let mut retry = RetryTimer::default();
    let mut readings = BTreeMap::new();
    loop {
        // The listing may be older than a signal that comes while it is made, so the signal wins.
        let mut announced = BTreeMap::new();
        let mut listing = std::pin::pin!(owner.list(glob, property));
        let listing = loop {
            tokio::select! {
                biased;
                signal = property.next_value(&mut changes, stale) => {
                    let (path, reading) = signal?;
                    if readings.contains_key(&path) {
                        announced.insert(path, reading);
                    } else if glob.matches(&path) {
                        stale.notify_one();
                    }
                }
                listing = &mut listing => break listing,
            }
        };
        // Without an ObjectManager, nothing is sure to tell of the first object.
        let needs_retry = match &listing {
            Ok(listing) => listing.readings.is_empty() && !listing.is_managed,
            Err(_) => true,
        };
        retry.note_attempt(needs_retry);
        readings = match listing {
            Ok(Listing { mut readings, .. }) => {
                announced.retain(|path, _| readings.contains_key(path));
                readings.extend(announced);
                reporter.report(combined(&readings, address));
                readings
            }
            Err(reason) => {
                reporter.report(Err(reason));
                BTreeMap::new()
            }
        };
        loop {
            tokio::select! {
                biased;
                signal = property.next_value(&mut changes, stale) => {
                    let (path, reading) = signal?;
                    if let Some(known) = readings.get_mut(&path) {
                        *known = reading;
                        reporter.report_again(combined(&readings, address));
                    } else if glob.matches(&path) {
                        break;
                    }
                }
                () = stale.notified() => break,
                () = reporter.context.next_poll(reporter.poll_ms) => break,
                () = retry.due() => break,
            }
        }
    }
}

fn combined(readings: &BTreeMap<String, Reading>, address: &PropertyAddress) -> Reading {
    let PropertyAddress { path, interface, combine, .. } = address;
    match (combine, &Vec::from_iter(readings)[..]) {
        (Some(Combine::Count), all) => Ok(all.len().to_string()),
        (_, []) => Err(format!("no object at {path} has the interface {interface}")),
        (None, [(_, reading)]) => (*reading).clone(),
        (None, all) => {
            Err(format!("{path} matches {} objects; narrow it to one, or add combine", all.len()))
        }
        (Some(combine), all) => {
            let readings = all.iter().map(|&(path, reading)| (path.clone(), reading.clone()));
            combine.apply(&readings.collect::<Vec<_>>())
        }
    }
}
