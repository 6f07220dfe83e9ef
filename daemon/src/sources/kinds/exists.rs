//! The source `exists`, which is true while a path exists, or a glob has a match.

use std::path::PathBuf;

use crate::sources::Reporter;
use crate::sources::files::{FollowedPath, Purpose};

pub async fn follow(path: PathBuf, reporter: &Reporter) {
    let mut path = FollowedPath::new(path, Purpose::Existence, reporter);
    loop {
        reporter.report(path.look(|walk| Ok((!walk.found.is_empty()).to_string())).await);
        path.next_change().await;
    }
}
