#!/usr/bin/env bash
# Sets up and runs the tests. SWME_TEST_DATA may name a directory of published data: see docs/architecture.md.
# Usage: tools/test.sh [--all] [arguments of pytest]    --all adds the long studies
set -euo pipefail
cd "$(dirname "$0")/.."
marks="not study"
if [[ ${1:-} == --all ]]; then
  marks=
  shift
fi
tools/setup.sh test

(cd build && ctest --parallel "$(nproc)" --output-on-failure --no-tests=error)
tools/python.sh -m pytest --numprocesses "$(nproc)" -m "$marks" "${@:-tests/system}"
