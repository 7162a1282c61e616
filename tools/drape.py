#!/usr/bin/python3
"""The command swme-drape."""
from swme.commands.drape import main

main()
