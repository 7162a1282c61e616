#!/usr/bin/python3
"""The command swme-maps."""
from swme.commands.maps import main

main()
