#!/bin/sh
# Gives each role a random password in secrets/, unless it has one.
set -eu
cd "$(dirname "$0")"
# The folder keeps other users of this computer out. The files must be readable by the containers' own users.
mkdir -p secrets && chmod 700 secrets
for user in service floor board; do
    [ -s "secrets/$user-password" ] || od -An -N24 -tx1 /dev/urandom | tr -d ' \n' > "secrets/$user-password"
    chmod 644 "secrets/$user-password"
done
