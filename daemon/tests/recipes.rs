//! Tests the Yocto recipe and the Buildroot package. Neither build system is run. The tests run
//! only their install steps, with the variables that those would be given.
#![allow(clippy::unwrap_used, reason = "a failure here should fail the test")]

use std::collections::BTreeSet;
use std::fs;
use std::os::unix::fs::symlink;
use std::path::Path;
use std::process::Command;

use lumend_testbed::{Run, assert_contains, built, in_repository};
use tempfile::TempDir;

const VERSION: &str = env!("CARGO_PKG_VERSION");
const BUILDROOT_PACKAGE: &str = "packaging/buildroot/package/lumend/lumend.mk";
const NOTICES: &str = "packaging/notices/THIRD-PARTY-NOTICES";
/// The values of the Makefile's INIT and DBUS that go together.
const SYSTEMS: [(&str, &str); 3] = [("systemd", "yes"), ("sysv", "yes"), ("sysv", "no")];
/// Yocto's variables for folders, as they are in an image with systemd, which merges /usr.
const YOCTO_FOLDERS: [(&str, &str); 7] = [
    ("prefix", "/usr"),
    ("bindir", "/usr/bin"),
    ("datadir", "/usr/share"),
    ("sysconfdir", "/etc"),
    ("nonarch_libdir", "/usr/lib"),
    ("nonarch_base_libdir", "/usr/lib"),
    ("systemd_system_unitdir", "/usr/lib/systemd/system"),
];
/// The folders that Yocto packages without an entry in FILES, given the class bash-completion.
const PACKAGED_BY_DEFAULT: &str = "/etc /usr/bin /usr/lib/udev /usr/share/bash-completion \
    /usr/share/doc /usr/share/lumend /usr/share/man";

fn read(path: &str) -> String {
    fs::read_to_string(in_repository(path)).unwrap()
}

fn yocto_recipe() -> String {
    read(&format!("packaging/yocto/recipes-support/lumend/lumend_{VERSION}.bb"))
}

fn between<'a>(text: &'a str, start: &str, end: &str) -> &'a str {
    text.split_once(start).unwrap().1.split_once(end).unwrap().0
}

/// Makes a source tree with the programs in the folder where a cross build leaves them.
fn built_tree() -> TempDir {
    let tree = tempfile::tempdir().unwrap();
    let files = ["CHANGELOG.md", "Cargo.toml", "Makefile"];
    let folders = ["client", "dbus", "docs", "packaging", "systemd", "sysvinit"];
    for name in files.into_iter().chain(folders) {
        symlink(in_repository(name), tree.path().join(name)).unwrap();
    }
    let release = tree.path().join("target/triple/release");
    fs::create_dir_all(&release).unwrap();
    for program in ["lumend", "lumenctl"] {
        symlink(built(program), release.join(program)).unwrap();
    }
    tree
}

/// Runs `script` on the source in `$S`. Returns the path, mode and size of each file in `$D`.
fn installed_by(script: &str) -> Vec<String> {
    let tree = built_tree();
    let root = tempfile::tempdir().unwrap();
    let mut shell = Command::new("sh");
    shell.args(["-euc", script]).env_clear().env("PATH", std::env::var_os("PATH").unwrap());
    shell.envs([("S", tree.path()), ("B", tree.path()), ("D", root.path())]);
    shell.envs(YOCTO_FOLDERS).env("CARGO_TARGET_SUBDIR", "triple/release").run().ok();
    let mut find = Command::new("find");
    find.arg(root.path()).args(["!", "-type", "d", "-printf", "/%P %m %s\n"]);
    let mut files: Vec<_> = find.run().ok().lines().map(String::from).collect();
    files.sort();
    files
}

fn installed_by_make(variables: &str) -> Vec<String> {
    installed_by(&format!("make -C $S install DESTDIR=$D TARGET=triple {variables}"))
}

#[test]
fn make_installs_only_what_the_system_can_use() {
    // For each file, whether each of the SYSTEMS gets it.
    let expected = [
        ("/bin/lumend 755", [true, true, true]),
        ("/70-lumend.rules", [true, true, true]),
        ("/THIRD-PARTY-NOTICES", [true, true, true]),
        ("/bin/lumenctl 755", [true, true, false]),
        ("/org.lumend1.conf", [true, true, false]),
        ("/org.lumend1.policy", [true, true, false]),
        ("/org.lumend1.service", [true, false, false]),
        ("/lumend.service", [true, false, false]),
        ("/system-shutdown/lumend 755", [true, false, false]),
        ("/sysinit.target.wants/lumend-stage@starting.service", [true, false, false]),
        ("/etc/init.d/lumend 755", [false, true, true]),
        ("/mdev.conf", [false, true, true]),
    ];
    let installed =
        SYSTEMS.map(|(init, dbus)| installed_by_make(&format!("INIT={init} DBUS={dbus}")).concat());
    for (file, wanted) in expected {
        assert_eq!(installed.each_ref().map(|files| files.contains(file)), wanted, "{file}");
    }
}

#[test]
fn the_init_script_and_the_rules_for_mdev_follow_the_variables_of_make() {
    installed_by(
        "make -C $S install DESTDIR=$D TARGET=triple INIT=sysv DBUS=no PREFIX=/opt UDEVDIR=/lib/udev/rules.d
         grep -x DBUS=no $D/etc/init.d/lumend
         grep -x PROGRAM=/opt/bin/lumend $D/etc/init.d/lumend
         grep ' /lib/udev/lumend-grant-led' $D/etc/init.d/lumend
         grep -F '*/lib/udev/lumend-grant-led' $D/opt/share/lumend/mdev.conf
         test -x $D/lib/udev/lumend-grant-led
         ! make -C $S install DESTDIR=$D TARGET=triple INIT=systemd DBUS=no",
    );
}

#[test]
fn yocto_installs_and_packages_what_make_installs() {
    let recipe = yocto_recipe();
    let step = between(&recipe, "do_install() {", "\n}");
    let listed = between(&recipe, "FILES:${PN} += \"", "\"").to_owned();
    let listed = YOCTO_FOLDERS
        .iter()
        .fold(listed, |text, (name, path)| text.replace(&format!("${{{name}}}"), path));
    for (init, dbus) in SYSTEMS {
        let files = installed_by(&format!(
            "LUMEND_INIT={init} LUMEND_DBUS={dbus}\noe_runmake() {{ make \"$@\"; }}\n{step}"
        ));
        assert_eq!(files, installed_by_make(&format!("INIT={init} DBUS={dbus}")));
        for file in files {
            let mut folders = listed.split_whitespace().chain(PACKAGED_BY_DEFAULT.split(' '));
            assert!(folders.any(|folder| Path::new(&file).starts_with(folder)), "{file}");
        }
    }
}

#[test]
fn buildroot_installs_what_make_installs() {
    let step = "'%/installed:\n\t$(LUMEND_INSTALL_TARGET_CMDS)\n'";
    let sysv = "INIT=sysv INIT_SCRIPT=/etc/init.d/S35lumend UDEVDIR=/lib/udev/rules.d";
    for (options, variables) in [
        ("BR2_INIT_SYSTEMD=y BR2_PACKAGE_LUMEND_DBUS=y", ""),
        ("BR2_PACKAGE_LUMEND_DBUS=y", sysv),
        ("", &format!("{sysv} DBUS=no")),
    ] {
        let files = installed_by(&format!(
            "printf %b {step} | make -f $S/{BUILDROOT_PACKAGE} -f - $S/installed \
             TARGET_DIR=$D RUSTC_TARGET_NAME=triple {options}"
        ));
        assert_eq!(files, installed_by_make(variables), "{options}");
    }
}

#[test]
fn buildroot_looks_for_the_archive_that_make_dist_writes() {
    let value_of = |variable: &str, makefile: &str| {
        let rule = format!("show: ; @echo $(notdir $({variable}))");
        let mut make = Command::new("make");
        make.current_dir(in_repository("")).args(["-s", "-f", makefile, "--eval", &rule, "show"]);
        make.run().ok()
    };
    assert_eq!(value_of("LUMEND_SOURCE", BUILDROOT_PACKAGE), value_of("ARCHIVE", "Makefile"));
}

#[test]
fn both_name_this_release_its_licences_and_its_groups() {
    let recipe = yocto_recipe();
    let package = read(BUILDROOT_PACKAGE);
    assert_contains(&package, &[&format!("LUMEND_VERSION = {VERSION}\n")]);
    for licence in ["LICENSE-APACHE", "LICENSE-MIT", NOTICES] {
        assert_contains(between(&package, "LUMEND_LICENSE_FILES", "\n"), &[licence]);
        let sum = Command::new("md5sum").arg(in_repository(licence)).run().ok();
        assert_contains(&recipe, &[&format!("{licence};md5={}", &sum[..32])]);
    }
    let users = read("systemd/lumend.sysusers");
    let group = between(&users, "\nm lumend ", "\n");
    assert_contains(&recipe, &[&format!("--system {group}"), &format!("--groups {group} ")]);
    assert_contains(between(&package, "LUMEND_USERS", "endef"), &[&format!(" {group} ")]);
}

/// The rest of each line of the notices that begins with `label`.
fn in_notices(label: &str) -> BTreeSet<String> {
    read(NOTICES).lines().filter_map(|line| line.strip_prefix(label)).map(String::from).collect()
}

#[test]
fn the_notices_are_in_step_with_cargo_lock() {
    let noticed = in_notices("Crate: ");
    let lock = read("Cargo.lock");
    for entry in &noticed {
        let (name, version) = entry.split_once(' ').unwrap();
        let is_locked = lock.contains(&format!("name = \"{name}\"\nversion = \"{version}\"\n"));
        assert!(is_locked, "{entry} is no longer used; run `make notices`");
    }

    let mut tree = Command::new(env!("CARGO"));
    tree.current_dir(in_repository("")).args(["tree", "--frozen", "--prefix=none"]);
    tree.args(["--edges=normal,no-proc-macro", "--all-features", "-plumend", "-plumend-client"]);
    let tree = tree.run().ok();
    let linked: Vec<_> = tree.lines().filter_map(|line| line.split_once(" v")).collect();
    assert!(linked.len() > 100, "{tree}");
    for (name, rest) in linked.into_iter().filter(|(name, _)| !name.starts_with("lumend")) {
        let entry = format!("{name} {}", rest.split(' ').next().unwrap());
        assert!(noticed.contains(&entry), "{entry} has no notice; run `make notices`");
    }
}

#[test]
fn both_name_the_licences_of_the_crates() {
    let licences = Vec::from_iter(in_notices("Licence: "));
    let for_yocto = format!("\nLICENSE = \"(MIT | Apache-2.0) & {}\"\n", licences.join(" & "));
    assert_contains(&yocto_recipe(), &[&for_yocto]);
    let for_buildroot = format!("\t{} (crates)\n", licences.join(" (crates), "));
    assert_contains(&read(BUILDROOT_PACKAGE), &[&for_buildroot]);
}
