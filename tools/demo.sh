#!/usr/bin/env bash
# Sets up, runs an avalanche on two ranks, and makes its maps and its report.
set -euo pipefail
cd "$(dirname "$0")/.."
tools/setup.sh run

# Open MPI refuses root, and more ranks than cores, unless told; the last is the name that version 5 uses.
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1
export PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe
mpirun -n 2 build/swme run cases/avalanche.yaml --output build/avalanche.out --overwrite
tools/maps.py build/avalanche.out
tools/report.py build/avalanche.out
