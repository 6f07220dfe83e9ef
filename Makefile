CARGO ?= cargo
CARGO_TARGET_DIR ?= target
# A Rust target such as aarch64-unknown-linux-gnu, for a cross build.
TARGET ?=
# The target's Debian name, such as arm64, for a cross build of the package.
DEB_ARCH ?=
# `cli` alone leaves the panel and its HTTP server out of lumenctl.
FEATURES ?= panel
# `sysv` installs a script for BusyBox's init or sysvinit, in place of systemd's units.
INIT = systemd
# `no` leaves out lumenctl and the files for D-Bus, and has that script run the daemon with no bus.
DBUS = yes
# The first seed that `make soak` tries. Runs that start far apart try different cases.
SEED ?= 0
BUILT ?= $(abspath $(CARGO_TARGET_DIR)/$(TARGET)/release)

# D-Bus and polkit look for their files under /usr only.
PREFIX ?= /usr
BINDIR ?= $(PREFIX)/bin
DATADIR ?= $(PREFIX)/share
UNITDIR ?= $(PREFIX)/lib/systemd/system
UDEVDIR ?= $(PREFIX)/lib/udev/rules.d
INIT_SCRIPT ?= /etc/init.d/lumend

ifeq ($(filter systemd/yes sysv/yes sysv/no,$(INIT)/$(DBUS)),)
$(error INIT must be systemd or sysv, and DBUS must be yes or no; DBUS=no needs INIT=sysv)
endif
WITH_DBUS = $(filter yes,$(DBUS))
UDEV_HELPERS = $(dir $(UDEVDIR:/=))

VERSION := $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
MSRV := $(shell sed -n 's/^rust-version = "\(.*\)"/\1/p' Cargo.toml)
ARCHIVE = $(abspath $(CARGO_TARGET_DIR))/dist/lumend-$(VERSION).tar.gz
PANEL = client/panel
PEERS = $(abspath $(CARGO_TARGET_DIR))/peers
OELINT = $(abspath $(CARGO_TARGET_DIR))/oelint
# These rules of oelint-adv do not apply: the project has no public address, and a build for Yocto's
# host has no use.
OELINT_EXCEPT = oelint.var.mandatoryvar.HOMEPAGE oelint.var.suggestedvar.BUGTRACKER oelint.var.bbclassextend
DENY_VERSION = 0.19.0
DENY_FOLDER = $(abspath $(CARGO_TARGET_DIR))/cargo-deny-$(DENY_VERSION)
DENY = $(DENY_FOLDER)/bin/cargo-deny
ABOUT_VERSION = 0.9.3
ABOUT_FOLDER = $(abspath $(CARGO_TARGET_DIR))/cargo-about-$(ABOUT_VERSION)
ABOUT = $(ABOUT_FOLDER)/bin/cargo-about
NOTICES = packaging/notices/THIRD-PARTY-NOTICES
STATIC_BUILD = $(abspath $(CARGO_TARGET_DIR))/static
# The commit of 0.1.3, from whose package `make vm-test` upgrades.
EARLIER_RELEASE = 37c30c4
EARLIER_BUILD = $(abspath $(CARGO_TARGET_DIR))/release-$(EARLIER_RELEASE)
ZIG = $(abspath $(CARGO_TARGET_DIR))/zig/ziglang/zig
NEED = packaging/need
# Installs Python packages into a folder. Usage: $(call pip,FOLDER,ARGUMENTS)
pip = { python3 -m pip --version >/dev/null || $(NEED) python3-pip; } && \
	python3 -m pip install --quiet --upgrade --target $(1) $(2)
PYTHON_FILES = client/examples/*.py daemon/benches/daemon/*.py
SCRIPTS = $(shell grep -rlE '^.!/bin/(ba)?sh' .ci client/examples daemon/benches daemon/tests packaging systemd sysvinit)

.PHONY: build demo test desktop-test soak setup lint msrv generate notices bench dist dist-test deb deb-armv6
.PHONY: vm-test cross-test install install-daemon install-systemd install-sysv install-dbus install-manual

# Packagers run `build` and `install`, so those two never install a package or ask for root.
build:
	$(CARGO) build --locked --release $(TARGET:%=--target %) -p lumend \
		$(if $(WITH_DBUS),-p lumend-client --no-default-features --features lumend-client/$(FEATURES))

# Usage: make demo [CONFIG=FILE]
demo:
	@$(NEED) gcc libc6-dev dbus-daemon dbus-bin dbus-session-bus-common systemd
	$(CARGO) build --locked
	@packaging/demo/run $(CARGO_TARGET_DIR)/debug $(CONFIG)

# The tests that call as other users need root, and are ignored without it.
test: setup
	$(CARGO) test --locked --workspace $(if $(filter 0,$(shell id -u)),-- --include-ignored)

# Tests the examples in C and C++, and the panel in a browser. These are apart from `make test`
# because the packages that they need are large.
desktop-test: setup $(PANEL)/node_modules
	@$(NEED) g++ pkgconf libglib2.0-dev qt6-base-dev chromium
	$(CARGO) build --locked --workspace --bins --examples
	$(CARGO) test --locked --workspace --test bindings
	cd $(PANEL) && LUMEND_BINARIES=$(abspath $(CARGO_TARGET_DIR))/debug dbus-run-session -- \
		sh -c 'DBUS_SYSTEM_BUS_ADDRESS=$$DBUS_SESSION_BUS_ADDRESS node --test --test-concurrency 1 test/*.test.js'

$(PANEL)/node_modules: $(PANEL)/package-lock.json
	@command -v npm >/dev/null || $(NEED) npm
	npm ci --prefix $(PANEL) --ignore-scripts --no-audit --no-fund

# Runs the random searches of `make test` for minutes instead of seconds. Usage: make soak [SEED=N]
soak:
	@$(NEED) gcc libc6-dev dbus-daemon
	LUMEND_SOAK=1 LUMEND_FIRST_SEED=$(SEED) \
		$(CARGO) test --locked --profile soak --no-fail-fast -p lumend-core --test pipeline -p lumend --test authoring \
		-- --nocapture search::

setup:
	@$(NEED) gcc libc6-dev dbus-daemon dbus-bin dbus-session-bus-common systemd libglib2.0-bin \
		libnss-wrapper python3-dbus tmux

lint: $(PANEL)/node_modules $(OELINT) $(DENY)
	@$(NEED) gcc libc6-dev shellcheck mypy flake8 mandoc
	$(CARGO) fmt --all --check
	$(CARGO) clippy --locked --workspace --all-targets -- -D warnings
	$(CARGO) clippy --locked --workspace --test bindings -- -D warnings
	$(CARGO) clippy --locked -p lumend-client --no-default-features -- -D warnings
	$(CARGO) clippy --locked -p lumend-client --no-default-features --features cli -- -D warnings
	RUSTDOCFLAGS='-D warnings' $(CARGO) doc --locked --no-deps --lib -p lumend-client -p lumend-dbus
	$(DENY) --locked check licenses sources
	shellcheck -x $(SCRIPTS) client/share/lumenctl.bash
	/usr/bin/flake8 --max-line-length 100 $(PYTHON_FILES)
	/usr/bin/mypy --strict --ignore-missing-imports --no-namespace-packages --cache-dir /dev/null $(PYTHON_FILES)
	cd $(PANEL) && npx prettier --check --log-level warn "**/*.{js,css}" && npx eslint . && npx tsc -p jsconfig.json
	mandoc -Tlint -Wwarning packaging/man/*
	PYTHONPATH=$(OELINT) python3 -m oelint_adv --quiet --release wrynose $(OELINT_EXCEPT:%=--suppress %) \
		packaging/yocto/conf/layer.conf packaging/yocto/recipes-*/*/*.bb

# Checks all of the code with the oldest Rust that lumend supports. A machine that cannot fetch that
# version says so, and passes.
msrv:
	@$(NEED) gcc libc6-dev
	packaging/with-rust $(abspath $(CARGO_TARGET_DIR))/rust-$(MSRV) $(MSRV) \
		cargo check --locked --workspace --all-targets --target-dir $(CARGO_TARGET_DIR)/msrv || [ $$? = 77 ]

$(DENY):
	CARGO=$(CARGO) packaging/get-cargo-deny $(DENY_FOLDER) $(DENY_VERSION)

$(OELINT):
	$(call pip,$@,oelint-adv==9.11.2 oelint-data==1.5.26)

# Rewrites the files that are made from others: the D-Bus reference and the man pages.
generate:
	@$(NEED) gcc libc6-dev
	LUMEND_GENERATE=1 $(CARGO) test --workspace _current

# Rewrites the licence notices of the crates, and their checksum in the Yocto recipe.
notices: $(ABOUT)
	$(CARGO) fetch --locked
	$(ABOUT) generate --frozen --fail --workspace --all-features --config $(dir $(NOTICES))about.toml \
		--output-file $(NOTICES) $(dir $(NOTICES))about.hbs
	sed -i 's/[[:space:]]*$$//' $(NOTICES)
	sed -i "s/NOTICES;md5=[0-9a-f]*/NOTICES;md5=$$(md5sum <$(NOTICES) | cut -c -32)/" packaging/yocto/recipes-*/*/*.bb

$(ABOUT):
	@$(NEED) gcc libc6-dev
	$(CARGO) install --locked --features cli --root $(ABOUT_FOLDER) --version $(ABOUT_VERSION) cargo-about

bench: $(PEERS)
	@$(NEED) gcc libc6-dev dbus-daemon libsystemd-dev valgrind
	$(MAKE) build
	LUMEND_BINARIES=$(BUILT) PYTHONPATH=$(PEERS) \
		$(CARGO) bench --locked --profile harness -p lumend --bench daemon -- $(ONLY)

$(PEERS): daemon/benches/daemon/peers.txt
	$(call pip,$@,--no-deps -r $<)

# $(call put,FILES,FOLDER) installs files. $(call put_as,FILE,PATH) installs one under another name,
# and fills in BINDIR and udev's folder.
put = install -D -m 644 -t $(DESTDIR)$(2) $(1)
put_as = install -D -m 644 $(1) $(DESTDIR)$(2) && \
	sed -i 's|/usr/bin/lumen|$(BINDIR)/lumen|; s|/usr/lib/udev/|$(UDEV_HELPERS)|' $(DESTDIR)$(2)
# $(call want_stage,STAGE,TARGETS) has each of these targets of systemd's start a stage.
want_stage = for target in $(2); do \
	folder=$(DESTDIR)$(UNITDIR)/$$target.target.wants && install -d $$folder && \
	ln -sf ../lumend-stage@.service $$folder/lumend-stage@$(1).service || exit; done

# These targets build nothing, so that they can run as root or after a cross build.
install: install-daemon install-$(INIT) $(if $(WITH_DBUS),install-dbus) install-manual

install-daemon:
	@test -x $(BUILT)/lumend || { echo "There is no $(BUILT)/lumend; run make first." >&2; false; }
	install -D -t $(DESTDIR)$(BINDIR) $(BUILT)/lumend
	$(call put,systemd/*.rules,$(UDEVDIR))
	install -D -t $(DESTDIR)$(UDEV_HELPERS) systemd/lumend-grant-led
	install -d $(DESTDIR)/etc/lumend/conf.d $(DESTDIR)/etc/lumend/animations
	test -e $(DESTDIR)/etc/lumend/lumend.toml || $(call put,packaging/lumend.toml,/etc/lumend)

install-systemd: install-daemon
	$(call put_as,systemd/lumend.service,$(UNITDIR)/lumend.service)
	$(call put_as,systemd/lumend-scene@.service,$(UNITDIR)/lumend-scene@.service)
	$(call put_as,systemd/lumend-stage@.service,$(UNITDIR)/lumend-stage@.service)
	$(call put,systemd/lumend-stage-starting.conf,$(UNITDIR)/lumend-stage@starting.service.d)
	$(call put,systemd/lumend-stage-modules.conf,$(UNITDIR)/lumend-stage@starting.service.d)
	$(call put,systemd/lumend-stage-modules.conf,$(UNITDIR)/lumend-stage@maintenance.service.d)
	$(call want_stage,starting,sysinit)
	$(call want_stage,maintenance,emergency rescue)
	$(call want_stage,stopping,halt poweroff)
	$(call want_stage,rebooting,kexec reboot soft-reboot)
	$(call put_as,systemd/lumend.shutdown,$(UNITDIR)-shutdown/lumend)
	chmod 755 $(DESTDIR)$(UNITDIR)-shutdown/lumend
	$(call put_as,systemd/lumend.sysusers,$(PREFIX)/lib/sysusers.d/lumend.conf)
	$(call put_as,systemd/lumend.modules-load,$(PREFIX)/lib/modules-load.d/lumend.conf)
	$(call put_as,dbus/org.lumend1.service,$(DATADIR)/dbus-1/system-services/org.lumend1.service)

# D-Bus gets no activation file here. A daemon that it started would have no log, and the script
# could not stop it.
install-sysv: install-daemon
	$(call put_as,sysvinit/lumend,$(INIT_SCRIPT))
	sed -i 's/^DBUS=yes$$/DBUS=$(DBUS)/' $(DESTDIR)$(INIT_SCRIPT)
	chmod 755 $(DESTDIR)$(INIT_SCRIPT)
	$(call put_as,sysvinit/mdev.conf,$(DATADIR)/lumend/mdev.conf)

install-dbus: install-daemon
	install -D -t $(DESTDIR)$(BINDIR) $(BUILT)/lumenctl
	$(call put,dbus/org.lumend1.conf,$(DATADIR)/dbus-1/system.d)
	$(call put,dbus/org.lumend1.xml,$(DATADIR)/dbus-1/interfaces)
	$(call put,dbus/org.lumend1.policy,$(DATADIR)/polkit-1/actions)
	$(call put,client/share/lumenctl.1,$(DATADIR)/man/man1)
	$(call put_as,client/share/lumenctl.bash,$(DATADIR)/bash-completion/completions/lumenctl)
	$(call put,client/share/_lumenctl,$(DATADIR)/zsh/$(if $(filter /usr,$(PREFIX)),vendor-completions,site-functions))
	$(call put,client/share/lumenctl.fish,$(DATADIR)/fish/vendor_completions.d)

install-manual: install-daemon
	$(call put,packaging/man/lumend.toml.5,$(DATADIR)/man/man5)
	$(call put,packaging/man/lumend.8,$(DATADIR)/man/man8)
	$(call put,docs/*.md docs/*.png,$(DATADIR)/doc/lumend)
	$(call put,CHANGELOG.md $(NOTICES),$(DATADIR)/doc/lumend)
	$(call put,packaging/examples/*,$(DATADIR)/doc/lumend/examples)
	$(call put,$(wildcard client/examples/*.*),$(DATADIR)/doc/lumend/examples)
	$(call put,client/examples/glib/Makefile client/examples/glib/slider.c,$(DATADIR)/doc/lumend/examples/glib)
	$(call put,client/examples/qt/Makefile client/examples/qt/slider.cpp,$(DATADIR)/doc/lumend/examples/qt)
# The changelog and the examples are installed beside the manual, so the links to them change.
	cd $(DESTDIR)$(DATADIR)/doc/lumend && sed -i -E 's#]\((docs/|\.\./(client/|packaging/)?)#](#g' *.md

dist:
	CARGO=$(CARGO) packaging/dist/make-archive $(ARCHIVE)

dist-test: dist
	@$(NEED) gcc libc6-dev
	packaging/dist/check $(ARCHIVE)

deb:
	@$(NEED) gcc libc6-dev debhelper dpkg-dev lintian pkgconf systemd
	$(MAKE) build
	BUILT=$(BUILT) packaging/build-deb $(abspath $(CARGO_TARGET_DIR))/deb $(VERSION) $(DEB_ARCH)

# Makes a static package for a Raspberry Pi 1 or Zero. Debian has no build of Rust's standard
# library for ARMv6, so Cargo compiles one.
deb-armv6: $(ZIG)
	ZIG=$(ZIG) RUSTC_BOOTSTRAP=1 CARGO_UNSTABLE_BUILD_STD=std,panic_abort \
	CARGO_TARGET_ARM_UNKNOWN_LINUX_MUSLEABIHF_LINKER=$(abspath packaging/armv6-cc) \
	CARGO_TARGET_ARM_UNKNOWN_LINUX_MUSLEABIHF_RUSTFLAGS=-Clink-self-contained=no \
		$(MAKE) deb TARGET=arm-unknown-linux-musleabihf DEB_ARCH=armhf

$(ZIG):
	$(call pip,$(dir $(@D)),ziglang==0.15.2)

vm-test: deb $(EARLIER_BUILD)/lumend.deb
	@$(NEED) mmdebstrap e2fsprogs xz-utils
	$(CARGO) build --locked -p lumend-testbed --bin hostile-client
	$(CARGO) rustc --locked -p lumend --bin lumend --target-dir $(STATIC_BUILD) -- \
		-C target-feature=+crt-static -C strip=symbols
	ONLY="$(ONLY)" daemon/tests/vm/run $(CARGO_TARGET_DIR)/vm $(CARGO_TARGET_DIR)/deb/lumend_*.deb \
		$(EARLIER_BUILD)/lumend.deb $(CARGO_TARGET_DIR)/debug/hostile-client \
		$(STATIC_BUILD)/debug/lumend $(BUILT)/lumenctl

$(EARLIER_BUILD)/lumend.deb:
	mkdir -p $(@D)
	git archive $(EARLIER_RELEASE) | tar -x -C $(@D)
	$(MAKE) -C $(@D) deb CARGO_TARGET_DIR=target
	cp $(@D)/target/deb/lumend_*.deb $@

cross-test: $(ZIG)
	@$(NEED) mmdebstrap
	daemon/tests/cross/run $(CARGO_TARGET_DIR)/cross $(CARGO_TARGET_DIR)/zig
