################################################################################
#
# lumend
#
################################################################################

LUMEND_VERSION = 0.2.0
# `make dist` puts the archive there.
LUMEND_SITE = $(BR2_EXTERNAL_LUMEND_PATH)/../../target/dist
LUMEND_SITE_METHOD = file
# check-package calls this name the default, but for a Cargo package Buildroot
# would look for lumend-VERSION-cargoN.tar.gz.
LUMEND_SOURCE = lumend-$(LUMEND_VERSION).tar.gz
LUMEND_LICENSE = \
	MIT or Apache-2.0, \
	BSD-3-Clause (crates), MIT (crates), Unicode-3.0 (crates), Zlib (crates)
LUMEND_LICENSE_FILES = LICENSE-APACHE LICENSE-MIT packaging/notices/THIRD-PARTY-NOTICES

LUMEND_CARGO_BUILD_OPTS = -p lumend

ifeq ($(BR2_PACKAGE_LUMEND_DBUS),y)
LUMEND_CARGO_BUILD_OPTS += \
	-p lumend-client --no-default-features \
	--features lumend-client/$(if $(BR2_PACKAGE_LUMEND_PANEL),panel,cli)
else
LUMEND_INSTALL_OPTS += DBUS=no
endif

# The script comes after D-Bus and before the network, which may take long.
# eudev looks in /lib, which only systemd is sure to have merged with /usr/lib.
ifneq ($(BR2_INIT_SYSTEMD),y)
LUMEND_INSTALL_OPTS += \
	INIT=sysv INIT_SCRIPT=/etc/init.d/S35lumend UDEVDIR=/lib/udev/rules.d
endif

# Buildroot overrides these in the release profile, and strips by itself.
LUMEND_CARGO_ENV = \
	CARGO_PROFILE_RELEASE_CODEGEN_UNITS=1 \
	CARGO_PROFILE_RELEASE_LTO=true \
	CARGO_PROFILE_RELEASE_OPT_LEVEL=3 \
	CARGO_PROFILE_RELEASE_STRIP=false

define LUMEND_USERS
	lumend -1 lumend -1 * - - lumend-devices LED daemon
endef

# With udev, the daemon gets its devices through ACLs in /dev.
define LUMEND_LINUX_CONFIG_FIXUPS
	$(call KCONFIG_ENABLE_OPT,CONFIG_I2C)
	$(call KCONFIG_ENABLE_OPT,CONFIG_I2C_CHARDEV)
	$(call KCONFIG_ENABLE_OPT,CONFIG_SPI)
	$(call KCONFIG_ENABLE_OPT,CONFIG_SPI_SPIDEV)
	$(if $(BR2_PACKAGE_HAS_UDEV),$(call KCONFIG_ENABLE_OPT,CONFIG_TMPFS_POSIX_ACL))
endef

define LUMEND_INSTALL_TARGET_CMDS
	$(TARGET_MAKE_ENV) $(MAKE) -C $(@D) install DESTDIR=$(TARGET_DIR) PREFIX=/usr \
		$(LUMEND_INSTALL_OPTS) \
		BUILT=$(@D)/target/$(RUSTC_TARGET_NAME)/$(if $(BR2_ENABLE_DEBUG),debug,release)
endef

# mdev has one file of rules, which is BusyBox's until every package is installed.
ifeq ($(BR2_ROOTFS_DEVICE_CREATION_DYNAMIC_MDEV),y)
define LUMEND_ADD_MDEV_RULES
	grep -qs lumend-devices $(TARGET_DIR)/etc/mdev.conf || \
		cat $(TARGET_DIR)/usr/share/lumend/mdev.conf >>$(TARGET_DIR)/etc/mdev.conf
endef
LUMEND_TARGET_FINALIZE_HOOKS += LUMEND_ADD_MDEV_RULES
endif

$(eval $(cargo-package))
