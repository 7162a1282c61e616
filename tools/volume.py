#!/usr/bin/env -S sh -c 'exec "$(dirname "$(realpath "$0")")/python.sh" "$0" "$@"'
"""The command swme-volume."""
from swme.commands.volume import main

main()
