//! Decides whether every user could read a file. Any user can read an input's value over D-Bus, so
//! an input must not reveal a file that only the daemon has the right to read.

use std::fs::File;
use std::io;
use std::os::fd::AsRawFd;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use rustix::fs::{Mode, OFlags, getxattr, open, openat};
use rustix::io::Errno;

const ACL_ATTRIBUTE: &str = "system.posix_acl_access";
/// This is room for 500 entries. A longer ACL is an error.
const MAX_ACL_BYTES: usize = 4096;
/// An ACL has a version, and then entries that each have a tag, the rights and an id.
const ACL_HEADER_BYTES: usize = 4;
const ACL_ENTRY_BYTES: usize = 8;
const ACL_RIGHTS_OFFSET: usize = 2;

/// Each right has the value of its bit in a file's mode.
#[derive(Clone, Copy)]
pub enum Right {
    /// To read a file, or to list a folder.
    Read = 4,
    /// To go through a folder.
    Search = 1,
}

/// A file or a folder on the path that some user may not read or go through.
#[derive(Clone, Debug, thiserror::Error)]
#[error(
    "{} is closed to some users, and anyone may read an input; open it to all, or add public = true",
    .0.display()
)]
pub struct Closed(pub PathBuf);

/// Whether the mode of `path` gives this `right` to everyone, and its ACL takes that from nobody.
pub fn everyone_has(right: Right, path: &Path) -> io::Result<bool> {
    let bit = right as u8;
    // The bit must be set for the owner, the group and the others.
    let in_each_class = u32::from(bit) * 0o111;
    if path.metadata()?.mode() & in_each_class != in_each_class {
        return Ok(false);
    }
    let mut buffer = [0; MAX_ACL_BYTES];
    let length = match getxattr(path, ACL_ATTRIBUTE, &mut buffer) {
        Err(Errno::NODATA | Errno::NOTSUP) => return Ok(true),
        outcome => outcome?,
    };
    let entries = buffer.get(ACL_HEADER_BYTES..length).unwrap_or_default();
    Ok(entries.chunks_exact(ACL_ENTRY_BYTES).all(|entry| entry[ACL_RIGHTS_OFFSET] & bit != 0))
}

/// Opens a file with these `flags`, if every user could. `path` must contain no symbolic link. Each
/// component is opened from the one before and checked while open, so it cannot be swapped.
/// The inner error names the first component that is closed to some user.
pub fn open_as_anyone(path: &Path, flags: OFlags) -> io::Result<Result<File, Closed>> {
    let folder_flags = OFlags::PATH | OFlags::DIRECTORY | OFlags::CLOEXEC;
    let mut opened = open("/", folder_flags, Mode::empty())?;
    let mut here = PathBuf::from("/");
    for name in path.iter().skip(1) {
        here.push(name);
        let (flags, right) =
            if here == path { (flags, Right::Read) } else { (folder_flags, Right::Search) };
        opened = openat(&opened, name, flags | OFlags::NOFOLLOW, Mode::empty())?;
        // An ACL cannot be read through a descriptor with O_PATH, so we use its name in /proc.
        let alias = format!("/proc/self/fd/{}", opened.as_raw_fd());
        if !everyone_has(right, Path::new(&alias))? {
            return Ok(Err(Closed(here)));
        }
    }
    Ok(Ok(opened.into()))
}

#[test]
fn a_path_that_has_changed_since_it_was_walked_is_not_trusted() -> io::Result<()> {
    use std::fs::{self, Permissions};
    use std::os::unix::fs::{PermissionsExt, symlink};

    let scratch = tempfile::tempdir()?;
    let top = scratch.path().canonicalize()?;
    fs::create_dir(top.join("shut"))?;
    fs::write(top.join("shut/file"), "")?;
    for (name, mode) in [(".", 0o755), ("shut", 0o700), ("shut/file", 0o644)] {
        fs::set_permissions(top.join(name), Permissions::from_mode(mode))?;
    }
    symlink("shut", top.join("to-folder"))?;
    symlink("shut/file", top.join("to-file"))?;
    let open = |name| open_as_anyone(&top.join(name), OFlags::RDONLY);
    assert!(open("to-folder/file").is_err() && open("to-file").is_err());
    assert!(matches!(open("shut/file")?, Err(Closed(path)) if path == top.join("shut")));
    Ok(())
}
