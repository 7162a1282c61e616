#include "io/hdf5/read.h"

#include <string.h>

bool Hdf5ReadAttribute(hid_t file, const char *name, hid_t type, void *value)
{
  const hid_t attribute = H5Aopen(file, name, H5P_DEFAULT), space = H5Aget_space(attribute);
  const bool  read = H5Sget_simple_extent_npoints(space) == 1 && H5Aread(attribute, type, value) >= 0;

  (void)H5Sclose(space);
  (void)H5Aclose(attribute);
  return read;
}

bool Hdf5GetShape(hid_t file, const char *name, int rank, hsize_t size[])
{
  const hid_t dataset = H5Dopen2(file, name, H5P_DEFAULT), space = H5Dget_space(dataset);
  const bool  found = H5Sget_simple_extent_ndims(space) == rank && H5Sget_simple_extent_dims(space, size, NULL) == rank;

  (void)H5Sclose(space);
  (void)H5Dclose(dataset);
  return found;
}

bool Hdf5ReadBlock(hid_t file, const char *name, int rank, const hsize_t size[], const hsize_t start[],
                   const hsize_t count[], double values[])
{
  hsize_t found[3];

  if (!Hdf5GetShape(file, name, rank, found) || memcmp(found, size, (size_t)rank * sizeof *size) != 0) return false;
  const hid_t dataset = H5Dopen2(file, name, H5P_DEFAULT), whole = H5Dget_space(dataset),
              block = H5Screate_simple(rank, count, NULL);
  const bool read   = H5Sselect_hyperslab(whole, H5S_SELECT_SET, start, NULL, count, NULL) >= 0 &&
                    H5Dread(dataset, H5T_NATIVE_DOUBLE, block, whole, H5P_DEFAULT, values) >= 0;
  (void)H5Sclose(block);
  (void)H5Sclose(whole);
  (void)H5Dclose(dataset);
  return read;
}

bool Hdf5ReadBytes(hid_t file, const char *name, char bytes[])
{
  const hid_t dataset = H5Dopen2(file, name, H5P_DEFAULT);
  const bool  read    = H5Dread(dataset, H5T_NATIVE_UCHAR, H5S_ALL, H5S_ALL, H5P_DEFAULT, bytes) >= 0;

  (void)H5Dclose(dataset);
  return read;
}
