#!/usr/bin/env bash
# Sets up and runs all tests. Arguments go to pytest. SWME_TEST_DATA may name a directory with paper/ and alr/.
set -euo pipefail
cd "$(dirname "$0")/.."
tools/setup.sh test

(cd build && ctest --output-on-failure --no-tests=error)
# Debian's packages are seen by Debian's interpreter alone.
/usr/bin/python3 -m pytest --numprocesses "$(nproc)" "${@:-tests/system}"
