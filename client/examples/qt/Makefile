# Builds the example in the folder that make is run from. It needs qt6-base-dev and pkgconf.
HERE := $(dir $(MAKEFILE_LIST))
# The XML is taken from the source tree, or else from where lumend has installed it.
XML ?= $(firstword $(wildcard $(HERE)../../../dbus/org.lumend1.xml) /usr/share/dbus-1/interfaces/org.lumend1.xml)
QT := $(shell pkg-config --cflags --libs Qt6DBus)
MOC := $(shell pkg-config --variable=libexecdir Qt6Core)/moc

slider: $(HERE)slider.cpp lumend.cpp slider.moc lumend.moc
	$(CXX) -std=c++17 -fPIC $(CXXFLAGS) -I. -o $@ $(filter %.cpp,$^) $(QT)

lumend.cpp: $(XML)
	$(shell pkg-config --variable=bindir Qt6Core)/qdbusxml2cpp --moc --proxy lumend $<

lumend.moc: lumend.cpp
	$(MOC) -o $@ lumend.h

slider.moc: $(HERE)slider.cpp
	$(MOC) -o $@ $<
