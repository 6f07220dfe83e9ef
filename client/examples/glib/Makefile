# Builds the example in the folder that make is run from. It needs libglib2.0-dev and pkgconf. It
# builds in the folder that it is run from.
HERE := $(dir $(MAKEFILE_LIST))
# Once lumend is installed, the XML is in /usr/share/dbus-1/interfaces too.
XML ?= $(HERE)../../../dbus/org.lumend1.xml

slider: $(HERE)slider.c lumend.c
	$(CC) -std=c2x $(CFLAGS) -I. -o $@ $^ $(shell pkg-config --cflags --libs gio-unix-2.0)

lumend.c: $(XML)
	gdbus-codegen --interface-prefix org.lumend1. --c-namespace Lumend \
		--c-generate-object-manager --generate-c-code lumend $<
