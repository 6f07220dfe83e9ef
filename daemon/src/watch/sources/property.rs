//! The source `property`, which is a property of any service on the message bus.

use std::time::Duration;

use crate::input::PropertyAddress;
use crate::watch::context::Reporter;
use crate::watch::service::{Owner, follow_owners};

pub async fn follow(
    PropertyAddress { bus, service, path, interface, property }: PropertyAddress,
    reporter: &Reporter,
) {
    let follow = async |owner: Owner<'_>| owner.follow_property(&path, &interface, &property).await;
    follow_owners(reporter, (bus, &service), Duration::ZERO, follow).await;
}
