#!/bin/sh
# Runs the interpreter that sees the packages of tools/setup.sh or environment.yml, whichever python3 is on the PATH.
exec "$("$(dirname "$0")/stack.sh")/bin/python3" "$@"
