#!/usr/bin/python3
"""The command swme-volume."""
from swme.commands.volume import main

main()
