#!/usr/bin/python3
"""The command swme-plot."""
from swme.commands.plot import main

main()
