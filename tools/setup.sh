#!/usr/bin/env bash
# Installs the Debian or Ubuntu packages that are missing, and builds into build/. In the conda environment of
# environment.yml it only builds.
# Usage: tools/setup.sh [run | test | lint] [CMake options]    each level includes the one before
set -euo pipefail
cd "$(dirname "$0")/.."

run=(gcc libc6-dev make cmake pkg-config libpetsc-real-dev libopenmpi-dev openmpi-bin libhdf5-openmpi-dev libyaml-dev
     liblapack-dev libmuparser-dev libjansson-dev libudunits2-dev libgdal-dev python3-fiona python3-h5py
     python3-markupsafe python3-matplotlib python3-numpy python3-pandas python3-rasterio python3-scipy python3-xarray
     python3-yaml)
test=(libcmocka-dev python3-pytest python3-pytest-timeout python3-pytest-xdist python3-gdal python3-netcdf4
      python3-hatchling python3-pip python3-venv chromium chromium-driver python3-selenium poppler-utils git
      paraview python3-paraview xvfb xauth libgl1-mesa-dri dpkg-dev file locales)
lint=(clang libclang-rt-dev libomp-dev clang-format clang-tidy flake8 mypy shellcheck)
[[ $(uname -m) != x86_64 ]] || lint+=(gcc-aarch64-linux-gnu libc6-dev-arm64-cross)
case "${1:-run}" in
  run) wanted=("${run[@]}") ;;
  test) wanted=("${run[@]}" "${test[@]}") ;;
  lint) wanted=("${run[@]}" "${test[@]}" "${lint[@]}") ;;
  *) echo "usage: tools/setup.sh [run | test | lint] [CMake options]" >&2; exit 2 ;;
esac

# CMake keeps the compiler and the libraries that it found first.
stack=$(tools/stack.sh)
if [[ -e build/CMakeCache.txt ]]; then
  built_with=$(sed -n 's/^SWME_STACK:[A-Z]*=//p' build/CMakeCache.txt)
  if [[ ${built_with:=/usr} != "$stack" ]]; then
    echo "build/ was made with the libraries in $built_with, but those in $stack are in use now;" \
      "switch the conda environment back, or remove build/" >&2
    exit 1
  fi
fi

if [[ $stack != /usr ]]; then
  echo "using the conda environment $stack"
elif command -v dpkg-query >/dev/null; then
  # A package may also be present as something that another one provides.
  installed=$(dpkg-query -W -f '${db:Status-Status} ${Package} ${Provides}\n' | grep '^installed ' | tr -s ', ' '\n')
  missing=()
  for package in "${wanted[@]}"; do
    grep -qxF "$package" <<<"$installed" || missing+=("$package")
  done
  if ((${#missing[@]})); then
    echo "installing ${missing[*]}"
    as_root=(env DEBIAN_FRONTEND=noninteractive)
    ((EUID == 0)) || as_root=(sudo "${as_root[@]}")
    "${as_root[@]}" apt-get update -qq
    "${as_root[@]}" apt-get install -qq -y --no-install-recommends "${missing[@]}"
  fi
else
  echo "not Debian or Ubuntu: assuming that the libraries in docs/building.md are installed" >&2
fi

cmake -S . -B build --log-level=WARNING "${@:2}"
cmake --build build --parallel "$(nproc)"
