#!/bin/sh
# The yardstick for the example of an appliance: a shell loop that does the same by polling twice a
# second. It starts no program that it can do without, and writes to its LEDs only on a change.
# The files that stand for /sys, /run and the LEDs are in the working directory.
trap 'exit 0' TERM
shown=
while :; do
    app=$(busctl --user get-property org.freedesktop.systemd1 \
        /org/freedesktop/systemd1/unit/appliance_2eservice org.freedesktop.systemd1.Unit ActiveState)
    connectivity=$(busctl --user get-property org.freedesktop.NetworkManager \
        /org/freedesktop/NetworkManager org.freedesktop.NetworkManager Connectivity)
    read -r charge <capacity
    read -r heat <temp

    status=booting network=off battery=good
    [ "$app" = 's "active"' ] && status=ready
    [ "$connectivity" = 'u 4' ] && network=on
    [ "$charge" -le 15 ] && battery=low
    [ "$heat" -ge 80000 ] && status=hot
    [ "$app" = 's "failed"' ] && status=failed
    [ -e locate ] && status=locate

    if [ "$status $network $battery" != "$shown" ]; then
        shown="$status $network $battery"
        echo "$shown" >leds
    fi
    sleep 0.5
done
