#!/usr/bin/env -S sh -c 'exec "$(dirname "$(realpath "$0")")/python.sh" "$0" "$@"'
"""The command swme-orders."""
from swme.commands.orders import main

main()
