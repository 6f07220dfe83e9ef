//! Finds the folder of a kernel LED whose name may be a glob.

use std::path::{Path, PathBuf};

use crate::common::glob::matching_paths;
use crate::device::Fault;

/// The one folder that `pattern` stands for just now.
pub fn find_folder(pattern: &Path) -> Result<PathBuf, Fault> {
    match &matching_paths(pattern)[..] {
        [] => Err(Fault::NoLed),
        [folder] => Ok(folder.clone()),
        several => {
            let names = several.iter().filter_map(|folder| folder.file_name()?.to_str());
            Err(Fault::AmbiguousLed(names.collect::<Vec<_>>().join(", ")))
        }
    }
}
