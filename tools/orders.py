#!/usr/bin/python3
"""The command swme-orders."""
from swme.commands.orders import main

main()
