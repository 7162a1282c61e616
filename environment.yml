# Everything that swme needs to be built, run and tested, without root: see docs/building.md.
name: swme
channels:
  - conda-forge
  - nodefaults
dependencies:
  # The program
  - binutils
  - c-compiler
  - cmake
  - make
  - pkg-config
  - mpich
  - petsc=*=real*
  - hdf5=*=mpi_mpich*
  - libgdal-core
  - libgdal-netcdf
  - jansson
  - muparser
  - udunits2
  - yaml
  # The tools
  - python>=3.10
  - fiona
  - h5py
  - markupsafe
  - matplotlib-base
  - numpy
  - pandas
  - pyyaml
  - rasterio
  - scipy
  - xarray
  # The tests
  - cmocka
  - gdal
  - git
  - hatchling
  - netcdf4
  - pip
  - poppler
  - pytest
  - pytest-timeout
  - pytest-xdist
