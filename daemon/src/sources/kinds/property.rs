//! The source `property`, which is a D-Bus property of another service. This file follows it on one
//! object, and `property_glob` follows it on all the objects that a glob matches.

use std::convert::Infallible;
use std::time::Duration;

use lumend_core::input::PropertyAddress;
use zbus::MatchRule;

use super::property_glob;
use crate::sources::Reporter;
use crate::sources::services::{OBJECT_MANAGER, Owner, Property, follow_owners};

pub async fn follow(address: PropertyAddress, reporter: &Reporter) {
    let PropertyAddress { bus, service, path, interface, property: name, field, .. } = &address;
    let property = Property { interface, name, field: *field };
    let follow = async |owner: Owner<'_>| match address.has_glob() {
        true => property_glob::follow(&owner, path, property, address.combine).await,
        false => follow_object(&owner, path, property).await,
    };
    // `follow` runs for each process that comes to own the service's name.
    let grace = Duration::ZERO; // When one leaves, the input loses its value at once.
    follow_owners(reporter, *bus, service, grace, follow).await;
}

/// Follows the property, and reads it again whenever its object is added or removed.
async fn follow_object(
    owner: &Owner<'_>,
    path: &str,
    property: Property<'_>,
) -> zbus::Result<Infallible> {
    let rule = MatchRule::builder().interface(OBJECT_MANAGER).arg_path(0, path);
    let mut added_or_removed = owner.signals(rule).await?;
    let mut following = std::pin::pin!(owner.follow_property(path, property));
    loop {
        tokio::select! {
            failure = &mut following => return failure,
            // Notifying `stale` makes `following` read the property again.
            signal = added_or_removed.next() => signal.map(|_| owner.stale.notify_one())?,
        }
    }
}
