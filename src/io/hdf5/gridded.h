/* An HDF5 file of gridded arrays, which all ranks write together, unless it is sparse. It is whole or absent. */
#pragma once

#include <hdf5.h>

#include "io/band.h"
#include "io/file.h"
#include "io/hdf5/handler.h"
#include "io/hdf5/mpi_path.h"

#if !defined(H5_HAVE_PARALLEL)
  #error "swme needs an HDF5 built for MPI"
#endif

typedef struct {
  bool   single;      /* precision */
  int    compression; /* the level of deflate, or 0 */
  double cells;       /* in the chunks that an array has on average; or 0 if it may have all */
  bool   guarded;     /* with checksums on HDF5's own records, and on the disk before it takes its name */
} Storage;

/* A write that fails inside collective I/O leaves the ranks out of step, past any agreement. So the room for a file is
   reserved beforehand, and a failure after that is an error of its rank alone, which ends the job. */
typedef struct {
  const Destination *to;
  Storage            storage;
  OutputPath         path;
  hid_t              id;
  bool               ok;
  bool               sparse; /* then the first rank writes it alone, and any other is `absent` */
  bool               absent;
  PetscInt64         most_cells; /* of any rank */
  MpiPath            mpi_path;
  Hdf5Handler        handler;
} GriddedFile;

/* For so many values in each cell. The file is sparse if its chunks would hold no more than half of the grid. Writes
 * the format version and the cell centres. */
PetscErrorCode GriddedOpen(const Destination *to, const char *name, int version, Storage storage, int values,
                           GriddedFile *file);
PetscErrorCode GriddedClose(GriddedFile *file);

/* All ranks give the same. */
void           GriddedAttribute(GriddedFile *file, const char *name, hid_t type, const void *value);
void           GriddedTextAttribute(GriddedFile *file, const char *name, const char *text);
void           GriddedText(GriddedFile *file, const char *name, const char *text);
PetscErrorCode GriddedList(GriddedFile *file, const char *name, int count, const double values[]);

/* [ny][nx], from each rank's box */
PetscErrorCode GriddedField(GriddedFile *file, const char *name, const double values[]);

/* One layer of [layers][ny][nx]; they must come in order. */
PetscErrorCode GriddedLayer(GriddedFile *file, const char *name, int layer, int layers, const double values[]);

/* The only way to a field of a sparse file, or with `layers` above 0 to one layer of it. Chunks that hold only the fill
   are left out. */
PetscErrorCode GriddedSparse(GriddedFile *file, const char *name, int layer, int layers, BandSource source);
void           GriddedSparseChunk(const Grid *grid, int side[2]);

/* The rows of a box that go together, so that no transfer comes near MPI's limit of 2 GiB */
static inline PetscInt64 GriddedRounds(PetscInt64 cells, int components)
{
  return 1 + cells * components / (1 << 25);
}
