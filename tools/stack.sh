#!/bin/sh
# Prints the prefix of the libraries and the interpreter to use: that of the active conda environment, if it has what
# environment.yml lists, and otherwise the system's. Conda's base environment is often active, and has none of it.
if [ -n "${CONDA_PREFIX:-}" ] && [ -e "$CONDA_PREFIX/include/petsc.h" ] &&
  [ -e "$CONDA_PREFIX/include/udunits2.h" ]; then
  cd "$CONDA_PREFIX" && pwd -P
else
  echo /usr
fi
