#!/bin/sh
# Starts Mosquitto with one user for each role. Each password is in a file of its own, as the clients read it.
set -eu
umask 077
for user in service floor board; do
    printf '%s:%s\n' "$user" "$(cat "/run/secrets/$user-password")"
done > /mosquitto/data/passwords
mosquitto_passwd -U /mosquitto/data/passwords
exec mosquitto -c /mosquitto/config/mosquitto.conf
