/* A name under which MPI-IO can open a file. ROMIO takes all that comes before a colon for the type of the file system,
   and Open MPI 4 overruns a buffer on a path of more than 240 bytes or so. Such a file is named through a descriptor of
   its directory. */
#pragma once

#include <stdbool.h>

#include "base/error.h"

typedef struct {
  char name[PETSC_MAX_PATH_LEN];
  bool aliased;
  int  directory; /* the descriptor, if aliased */
} MpiPath;

/* For one rank, just before MPI opens the file. The name lasts until it is closed. */
PetscErrorCode MpiPathOpen(const char *path, MpiPath *mpi);
void           MpiPathClose(MpiPath *mpi);
