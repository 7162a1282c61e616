/* A NetCDF file of fields on the grid, after the CF conventions. One rank writes it, a band of rows at a time. */
#pragma once

#include "base/grid.h"
#include "io/file.h"

typedef struct NetCdf NetCdf;

typedef struct {
  const Grid *grid;
  const char *title, *source;
  const char *time_unit; /* such as "seconds since 2024-05-31 08:30:00" */
  int         times, compression;
} NetCdfHeader;

typedef struct {
  const char *name, *meaning, *unit;
  bool        timed, single;
} NetCdfVariable;

/* The rows that are best written together */
enum { NETCDF_BAND = 256 };

bool NetCdfAvailable(void);

/* A failure of any of these shows when the file is closed, which must be done if this succeeds. */
PetscErrorCode NetCdfCreate(const char *directory, const char *name, const NetCdfHeader *header, int count,
                            const NetCdfVariable variables[], NetCdf **created);
void           NetCdfWriteTime(NetCdf *file, int k, double time);

/* Of whole rows, at the k-th time. NaN is no data, and is replaced. */
void NetCdfWriteRows(NetCdf *file, int variable, int k, const Box *band, double values[]);

/* It is removed unless it is to be kept. */
PetscErrorCode NetCdfClose(NetCdf *file, bool keep);
