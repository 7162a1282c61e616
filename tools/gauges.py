#!/usr/bin/python3
"""The command swme-gauges."""
from swme.commands.gauges import main

main()
