//! The source `property`, which is a property of any service on the message bus.

use std::convert::Infallible;
use std::time::Duration;

use lumend_core::input::PropertyAddress;
use tokio::sync::Notify;
use zbus::MatchRule;

use crate::sources::context::Reporter;
use crate::sources::services::{OBJECT_MANAGER, Owner, Property, follow_owners};

pub async fn follow(address: PropertyAddress, reporter: &Reporter) {
    let follow = async |owner: Owner<'_>| follow_object(&owner, &address).await;
    follow_owners(reporter, address.bus, &address.service, Duration::ZERO, follow).await;
}

async fn follow_object(owner: &Owner<'_>, address: &PropertyAddress) -> zbus::Result<Infallible> {
    let path = &address.path;
    let rule = MatchRule::builder().interface(OBJECT_MANAGER).arg_path(0, path.as_str());
    let mut comings_and_goings = owner.signals(rule).await?;
    let stale = Notify::new();
    let mut following = std::pin::pin!(owner.follow_property(path, property_of(address), &stale));
    loop {
        tokio::select! {
            failure = &mut following => return failure,
            signal = comings_and_goings.next() => signal.map(|_| stale.notify_one())?,
        }
    }
}

pub fn property_of(address: &PropertyAddress) -> Property<'_> {
    Property { interface: &address.interface, name: &address.property, field: address.field }
}
