/* The output directory, and the files of a run in it. */
#pragma once

#include "base/arena.h"
#include "io/hdf5/checkpoint.h"
#include "io/lock.h"

#define CASE_FILE "case.yaml"

#define SUMMARY_FILE "summary.json"
#define TERRAIN_FILE "terrain.h5"
#define FINE_MAP "peak_depth_fine"
#define REPORT_FILE "report.html"
#define XDMF_FILE "solution.xdmf"
#define NETCDF_FILE "solution.nc"
#define SNAPSHOT_DIRECTORY "fields"
#define SNAPSHOT_FILE SNAPSHOT_DIRECTORY "/%06d.h5"

/* Tells our case.yaml from one that the user keeps in the same place */
#define CASE_AS_RUN_HEADER "# The case as swme ran it, with defaults and overrides filled in.\n"
#define ENSEMBLE_HEADER "# The ensemble as swme ran it, with overrides filled in.\n"

/* What a checkpoint counts on in the directory */
typedef struct {
  int    snapshots;
  double table_bytes[2]; /* of the gauges and the sections */
} Manifest;

/* Collective. Makes sure that all ranks see it, and keeps other jobs out. */
PetscErrorCode DirectoryLock(MPI_Comm comm, const char *directory, Lock *lock);

/* The others are for one rank to call. */
PetscErrorCode DirectoryCheckName(const char *directory);
PetscErrorCode DirectoryMake(const char *directory);

/* Their numbers, ascending; there is at least one. */
PetscErrorCode DirectoryListSnapshots(const char *directory, Arena *arena, int **numbers, int *count);

/* Also true if the file system fails to say, so that nothing is replaced on a guess */
bool DirectoryHas(const char *directory, const char *name);

/* Whether the file exists and begins with `start`, or with as much of it as the file is long */
bool DirectoryStarts(const char *directory, const char *name, const char *start);

/* One that swme-report made would pass for the report of the new result. Any other file of that name stays. */
PetscErrorCode DirectoryRemoveReport(const char *directory);
bool           DirectoryHoldsEnsemble(const char *directory);

/* ".tif", or that of a file which a GIS leaves beside a map */
bool IsEndingOfMap(const char *ending);

/* Whether its summary tells of a run that reached its end */
bool DirectoryIsFinished(const char *directory);

/* Removes what a killed job left half written, MPI's lock files included, here and in the folder `numbered`, whose
   files are named as snapshots are. Those from number `first` on go too. */
PetscErrorCode DirectorySweep(const char *directory, const char *numbered, int first);

/* Makes way for a new run. Without `overwrite`, an earlier result is an error. */
PetscErrorCode DirectoryClear(const char *directory, bool overwrite);

/* Brings all that is there now to the disk, from the snapshot `first_new` on, and measures the tables. */
PetscErrorCode DirectorySync(const char *directory, int first_new, Manifest *manifest);

/* Removes what was written after a checkpoint. Tells whether the tables had all that it counts on. */
PetscErrorCode DirectoryRewind(const char *directory, const Manifest *manifest, bool *complete);
