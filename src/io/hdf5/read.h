/* Reads from an open HDF5 file, on one rank. Each function tells whether it found what was asked for, whole. */
#pragma once

#include <hdf5.h>
#include <stdbool.h>

/* Of the root, with one value */
bool Hdf5ReadAttribute(hid_t file, const char *name, hid_t type, void *value);

/* Of a dataset with that many dimensions */
bool Hdf5GetShape(hid_t file, const char *name, int rank, hsize_t size[]);

/* The block `count` at `start` of a dataset of the given size */
bool Hdf5ReadBlock(hid_t file, const char *name, int rank, const hsize_t size[], const hsize_t start[],
                   const hsize_t count[], double values[]);

/* All of a dataset, whose size is known */
bool Hdf5ReadBytes(hid_t file, const char *name, char bytes[]);
