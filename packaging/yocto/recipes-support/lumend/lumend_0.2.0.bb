SUMMARY = "D-Bus service for LEDs and Lumissil I2C LED chips"
DESCRIPTION = "Offers each LED, ring and matrix on D-Bus with a brightness, a color and an effect."
SECTION = "base"
# lumend's own choice of two, and then the licences of the crates.
LICENSE = "(MIT | Apache-2.0) & BSD-3-Clause & MIT & Unicode-3.0 & Zlib"
LIC_FILES_CHKSUM = "\
    file://LICENSE-APACHE;md5=3b83ef96387f14655fc854ddc3c6bd57 \
    file://LICENSE-MIT;md5=ac124864d06a8f10723ef296948134f3 \
    file://packaging/notices/THIRD-PARTY-NOTICES;md5=6a99809043dd496701fe2b6cf9b6e4c7 \
"

CVE_PRODUCT = "lumend"

# `make dist` puts the archive there.
# nooelint: oelint.vars.fileextrapaths,oelint.vars.outofcontext
FILESEXTRAPATHS:prepend := "${THISDIR}/../../../../target/dist:"
SRC_URI = "file://${BP}.tar.gz"

inherit bash-completion cargo features_check systemd update-rc.d useradd

REQUIRED_DISTRO_FEATURES = "${@bb.utils.contains('DISTRO_FEATURES', 'systemd', 'acl', '', d)}"

# Without `dbus` there is no lumenctl, and the daemon runs with no bus. systemd always has one.
# Without `panel`, lumenctl has no HTTP server.
PACKAGECONFIG ??= "dbus panel"
PACKAGECONFIG:append = " ${@bb.utils.contains('DISTRO_FEATURES', 'systemd', 'dbus', '', d)}"
PACKAGECONFIG[dbus] = "-p lumend-client --no-default-features --features lumend-client/cli,,,${VIRTUAL-RUNTIME_dbus}"
PACKAGECONFIG[panel] = "${@bb.utils.contains('PACKAGECONFIG', 'dbus', '--features lumend-client/panel', '', d)}"

LUMEND_INIT = "${@bb.utils.contains('DISTRO_FEATURES', 'systemd', 'systemd', 'sysv', d)}"
LUMEND_DBUS = "${@bb.utils.contains('PACKAGECONFIG', 'dbus', 'yes', 'no', d)}"

CARGO_VENDORING_DIRECTORY = "${S}/VENDOR"
CARGO_BUILD_FLAGS += "-p lumend"

# Yocto strips by itself, and builds the standard library for one kind of panic.
export CARGO_PROFILE_RELEASE_STRIP = "false"
export CARGO_PROFILE_RELEASE_PANIC = "${RUST_PANIC_STRATEGY}"

SYSTEMD_SERVICE:${PN} = "lumend.service"

# The script starts after D-Bus and syslog, and stops before them.
INITSCRIPT_NAME = "lumend"
INITSCRIPT_PARAMS = "start 21 2 3 4 5 . stop 19 0 1 6 ."
INHIBIT_UPDATERCD_BBCLASS = "${@bb.utils.contains('DISTRO_FEATURES', 'systemd', '1', '', d)}"

USERADD_PACKAGES = "${PN}"
GROUPADD_PARAM:${PN} = "--system lumend; --system lumend-devices"
USERADD_PARAM:${PN} = "--system --gid lumend --groups lumend-devices --comment 'LED daemon' --home-dir / --no-create-home --shell /sbin/nologin lumend"

do_install() {
    oe_runmake -C ${S} install DESTDIR=${D} BUILT=${B}/target/${CARGO_TARGET_SUBDIR} \
        PREFIX=${prefix} BINDIR=${bindir} DATADIR=${datadir} \
        INIT=${LUMEND_INIT} DBUS=${LUMEND_DBUS} INIT_SCRIPT=${sysconfdir}/init.d/lumend \
        UNITDIR=${systemd_system_unitdir} UDEVDIR=${nonarch_base_libdir}/udev/rules.d
}

FILES:${PN} += "\
    ${datadir}/dbus-1 \
    ${datadir}/fish \
    ${datadir}/polkit-1 \
    ${datadir}/zsh \
    ${nonarch_libdir}/modules-load.d \
    ${nonarch_libdir}/sysusers.d \
    ${systemd_system_unitdir} \
    ${systemd_system_unitdir}-shutdown \
"
CONFFILES:${PN} += "${sysconfdir}/lumend/lumend.toml"

RDEPENDS:${PN} += "${@bb.utils.filter('DISTRO_FEATURES', 'acl', d)}"
RRECOMMENDS:${PN} += "kernel-module-i2c-dev kernel-module-spidev"
