#!/usr/bin/python3
"""Fades every light with colors to a dim orange. Usage: sunset.py [--session]

Needs dbus-python (python3-dbus on Debian).
"""

import sys

import dbus


def main() -> None:
    bus = dbus.SessionBus() if "--session" in sys.argv else dbus.SystemBus()
    lumend = bus.get_object("org.lumend1", "/org/lumend1")
    objects = lumend.GetManagedObjects(dbus_interface="org.freedesktop.DBus.ObjectManager")
    lights = [each["org.lumend1.Led"] for each in objects.values() if "org.lumend1.Color" in each]

    # A plain int would go out as a signed one, which lumend refuses.
    states = {
        light["Name"]: {
            "Color": "orangered",
            "Brightness": dbus.UInt32(light["MaxBrightness"] // 4),
            "Effect": "none",
            "Fade": dbus.UInt32(500),
        }
        for light in lights
    }
    manager = dbus.Interface(lumend, "org.lumend1.Manager")
    manager.Apply(states)
    manager.Sync()
    print(*sorted(states))


if __name__ == "__main__":
    main()
