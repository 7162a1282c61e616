/* The output directory. A file is written under a temporary name and then renamed, so it is whole or absent. */
#pragma once

#include <stdbool.h>

#include "base/arena.h"

#define CASE_FILE "case.yaml"
#define GAUGES_FILE "gauges.csv"
#define SECTIONS_FILE "sections.csv"
#define SUMMARY_FILE "summary.json"
#define TERRAIN_FILE "terrain.h5"
#define XDMF_FILE "solution.xdmf"
#define SNAPSHOT_DIRECTORY "fields"
#define SNAPSHOT_FILE SNAPSHOT_DIRECTORY "/%06d.h5"

/* Tells our case.yaml from one that the user keeps in the same place */
#define CASE_AS_RUN_HEADER "# The case as swme ran it, with defaults and overrides filled in.\n"

typedef struct {
  char final[PETSC_MAX_PATH_LEN], partial[PETSC_MAX_PATH_LEN];
} OutputPath;

OutputPath OutputPathOf(const char *directory, const char *name);

/* These are for one rank to call. */
PetscErrorCode DirectoryPrepare(const char *directory, bool overwrite);
PetscErrorCode DirectoryListSnapshots(const char *directory, Arena *arena, int **numbers, int *count);
PetscErrorCode OutputCheckRoom(const OutputPath *path, double bytes);
PetscErrorCode OutputCommit(const OutputPath *path, bool written, const char *cause);
PetscErrorCode WriteText(const char *directory, const char *name, PetscErrorCode (*print)(FILE *, const void *),
                         const void *data);

/* Adds all that `print` gives, or nothing. It is told whether the file is still empty. */
PetscErrorCode AppendText(const char *directory, const char *name, void (*print)(FILE *, bool, const void *),
                          const void *data);
