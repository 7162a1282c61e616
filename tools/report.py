#!/usr/bin/python3
"""The command swme-report."""
from swme.commands.report import main

main()
