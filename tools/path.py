#!/usr/bin/python3
"""The command swme-path."""
from swme.commands.path import main

main()
