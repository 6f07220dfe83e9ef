//! The source `property` with a glob in its path, for objects that come and go, such as modems.
//! The objects are listed with their values, and signals then keep those values up to date. When
//! an object comes or goes, they are all listed again.

use std::collections::BTreeMap;
use std::convert::Infallible;

use lumend_core::input::{Combine, Reading};
use zbus::match_rule::Builder;
use zbus::{MatchRule, ObjectPath};

use crate::sources::RetryTimer;
use crate::sources::services::{OBJECT_MANAGER, Owner, PathGlob, Property};

/// Follows the objects of the service `owner` that match `pattern`. It returns only on an error.
pub async fn follow(
    owner: &Owner<'_>,
    pattern: &str,
    property: Property<'_>,
    combine: Option<Combine>,
) -> zbus::Result<Infallible> {
    let glob = PathGlob::new(pattern);
    let added_or_removed = |rule| mark_stale_on(owner, rule, &glob);
    let combined = |readings: &BTreeMap<String, Reading>| {
        let all = Vec::from_iter(readings.clone());
        let interface = property.interface;
        match (combine, &all[..]) {
            (Some(Combine::Count), _) => Ok(all.len().to_string()),
            (_, []) => Err(format!("no object at {pattern} has the interface {interface}")),
            (Some(combine), _) => combine.apply(&all),
            (None, [(_, reading)]) => reading.clone(),
            (None, _) => Err(format!(
                "{pattern} matches {} objects; narrow it to one, or add combine",
                all.len()
            )),
        }
    };
    tokio::select! {
        biased;
        failure = added_or_removed(MatchRule::builder().interface(OBJECT_MANAGER)) => failure,
        // UPower has no ObjectManager, and sends these two signals instead.
        failure = added_or_removed(MatchRule::builder().member("DeviceAdded")) => failure,
        failure = added_or_removed(MatchRule::builder().member("DeviceRemoved")) => failure,
        failure = report_objects(owner, &glob, property, combined) => failure,
    }
}

/// Notifies `owner.stale`, which has the objects listed again, at each signal of this `rule` whose
/// first argument matches the glob.
async fn mark_stale_on(
    owner: &Owner<'_>,
    rule: Builder<'_>,
    glob: &PathGlob<'_>,
) -> zbus::Result<Infallible> {
    let mut signals = owner.signals(rule).await?;
    loop {
        let body = signals.next().await?.body();
        if let Ok(arguments) = body.deserialize::<zbus::Structure<'_>>()
            && let Some(first) = arguments.fields().first()
            && ObjectPath::try_from(first).is_ok_and(|path| glob.matches(&path))
        {
            owner.stale.notify_one();
        }
    }
}

/// Keeps the reading of each object by its path, and reports the `combined` reading of them all.
async fn report_objects(
    owner: &Owner<'_>,
    glob: &PathGlob<'_>,
    property: Property<'_>,
    combined: impl Fn(&BTreeMap<String, Reading>) -> Reading,
) -> zbus::Result<Infallible> {
    let mut changes = owner.signals(property.changes().path_namespace(glob.parent())).await?;
    let mut retry = RetryTimer::default();
    let mut readings = BTreeMap::new();
    loop {
        // A signal that arrives while the objects are being listed may be newer than the listing.
        let mut newer = BTreeMap::new();
        let mut request = std::pin::pin!(owner.list(glob, property));
        let listing = loop {
            let (path, reading) = tokio::select! {
                biased;
                change = owner.next_change(property, &mut changes) => change?,
                listing = &mut request => break listing,
            };
            if readings.contains_key(&path) {
                newer.insert(path, reading);
            } else if glob.matches(&path) {
                owner.stale.notify_one(); // This listing may have missed the new object.
            }
        };
        match listing {
            Ok(listing) => {
                readings = listing.readings;
                // Without an ObjectManager, no signal is sure to announce the first object.
                retry.schedule_if(readings.is_empty() && !listing.is_managed);
                newer.retain(|path, _| readings.contains_key(path));
                readings.extend(newer);
                owner.reporter.report(combined(&readings));
            }
            Err(reason) => {
                readings.clear();
                retry.schedule();
                owner.reporter.report(Err(reason));
            }
        }
        // Signals update the readings until it is time to list the objects again.
        loop {
            let (path, reading) = tokio::select! {
                biased;
                change = owner.next_change(property, &mut changes) => change?,
                () = owner.next_read_due(&retry) => break,
            };
            if let Some(known) = readings.get_mut(&path) {
                *known = reading;
                // Even an unchanged value is reported, which restarts the input's `timeout`.
                owner.reporter.report_fresh(combined(&readings));
            } else if glob.matches(&path) {
                break; // An object that is not known yet calls for a new listing.
            }
        }
    }
}
