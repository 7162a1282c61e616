#!/usr/bin/python3
"""The command swme-scaling."""
from swme.commands.scaling import main

main()
