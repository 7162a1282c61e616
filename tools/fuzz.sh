#!/usr/bin/env bash
# Fuzzes the readers of cases and series side by side, with libFuzzer and the sanitizers. Needs tools/setup.sh lint.
# Usage: tools/fuzz.sh [options of libFuzzer]    by default for a minute; what fails is saved in build/fuzz
set -euo pipefail
cd "$(dirname "$0")/.."
root=$PWD
(($#)) || set -- -max_total_time=60

CC=clang cmake -S . -B build/fuzz --log-level=WARNING -DSWME_FUZZ=ON -DSWME_SANITIZE=ON -DSWME_WITH_GDAL=OFF \
  -DCMAKE_BUILD_TYPE=RelWithDebInfo
cmake --build build/fuzz --parallel "$(nproc)" --target fuzz_case fuzz_series
cd build/fuzz
mkdir -p corpus/case corpus/series
find "$root/cases" -name '*.yaml' -exec cp {} corpus/case \;
cp "$root"/tests/fuzz/seeds/*.yaml corpus/case
cp "$root"/tests/fuzz/seeds/*.csv "$root/cases/pier.csv" corpus/series
cp "$root"/tests/fuzz/seeds/*.csv "$root/cases/pier.csv" .

export ASAN_OPTIONS=detect_leaks=0 OMPI_MCA_ess_singleton_isolated=1 # MPI keeps its allocations
fuzz() {
  OMPI_MCA_orte_tmpdir_base=$PWD/mpi-$1 "tests/fuzz_$1" "corpus/$1" -timeout=30 -max_len=4096 "${@:2}" >"$1.log" 2>&1 ||
    { tail -n 60 "$1.log"; return 1; }
  echo "$1: $(tail -n 1 "$1.log")"
}
fuzz case "$@" &
status=0
fuzz series "$@" || status=1
wait $! || status=1
exit "$status"
