#!/usr/bin/python3
"""The command swme-zones."""
from swme.commands.zones import main

main()
