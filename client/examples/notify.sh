#!/bin/sh
# Blinks a light blue for three seconds, over whatever it shows. Usage: notify.sh [--user] LIGHT
set -eu
bus=--system
if [ "$1" = --user ]; then
    bus=$1
    shift
fi

# The arguments are one light with two values, then the priority, and the timeout in milliseconds.
busctl "$bus" call org.lumend1 /org/lumend1 org.lumend1.Manager Claim 'a{sa{sv}}iu' \
    1 "$1" 2 Color s blue Effect s 'timer delay_on=100 delay_off=100' \
    50 3000
