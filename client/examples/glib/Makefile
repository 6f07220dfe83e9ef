# Builds the example in the folder that make is run from. It needs libglib2.0-dev and pkgconf.
HERE := $(dir $(MAKEFILE_LIST))
# The XML is taken from the source tree, or else from where lumend has installed it.
XML ?= $(firstword $(wildcard $(HERE)../../../dbus/org.lumend1.xml) /usr/share/dbus-1/interfaces/org.lumend1.xml)

slider: $(HERE)slider.c lumend.c
	$(CC) -std=c2x $(CFLAGS) -I. -o $@ $^ $(shell pkg-config --cflags --libs gio-unix-2.0)

lumend.c: $(XML)
	gdbus-codegen --interface-prefix org.lumend1. --c-namespace Lumend \
		--c-generate-object-manager --generate-c-code lumend $<
