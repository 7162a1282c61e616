#!/usr/bin/env -S sh -c 'exec "$(dirname "$(realpath "$0")")/python.sh" "$0" "$@"'
"""The command swme-maps."""
from swme.commands.maps import main

main()
