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
LUMEND_LICENSE = MIT or Apache-2.0
LUMEND_LICENSE_FILES = LICENSE-APACHE LICENSE-MIT

LUMEND_CARGO_BUILD_OPTS = \
	-p lumend -p lumend-client --no-default-features \
	--features lumend-client/$(if $(BR2_PACKAGE_LUMEND_PANEL),panel,cli)

# Buildroot overrides these in the release profile, and strips by itself.
LUMEND_CARGO_ENV = \
	CARGO_PROFILE_RELEASE_CODEGEN_UNITS=1 \
	CARGO_PROFILE_RELEASE_LTO=true \
	CARGO_PROFILE_RELEASE_OPT_LEVEL=3 \
	CARGO_PROFILE_RELEASE_STRIP=false

define LUMEND_USERS
	lumend -1 lumend -1 * - - lumend-devices LED daemon
endef

# The daemon gets its devices through ACLs in /dev.
define LUMEND_LINUX_CONFIG_FIXUPS
	$(call KCONFIG_ENABLE_OPT,CONFIG_I2C)
	$(call KCONFIG_ENABLE_OPT,CONFIG_I2C_CHARDEV)
	$(call KCONFIG_ENABLE_OPT,CONFIG_SPI)
	$(call KCONFIG_ENABLE_OPT,CONFIG_SPI_SPIDEV)
	$(call KCONFIG_ENABLE_OPT,CONFIG_TMPFS_POSIX_ACL)
endef

define LUMEND_INSTALL_TARGET_CMDS
	$(TARGET_MAKE_ENV) $(MAKE) -C $(@D) install DESTDIR=$(TARGET_DIR) PREFIX=/usr \
		BUILT=$(@D)/target/$(RUSTC_TARGET_NAME)/$(if $(BR2_ENABLE_DEBUG),debug,release)
endef

$(eval $(cargo-package))
