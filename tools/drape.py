#!/usr/bin/env -S sh -c 'exec "$(dirname "$(realpath "$0")")/python.sh" "$0" "$@"'
"""The command swme-drape."""
from swme.commands.drape import main

main()
