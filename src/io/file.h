/* A file is written under a temporary name and then renamed, so it is whole or absent. All of this is for one rank. */
#pragma once

#include <stdbool.h>

#include "base/error.h"

#define PARTIAL_SUFFIX ".partial"

typedef struct {
  char final[PETSC_MAX_PATH_LEN], partial[PETSC_MAX_PATH_LEN];
} OutputPath;

OutputPath OutputPathOf(const char *directory, const char *name);

/* The first tries whether a partial file of this size would fit, and leaves none. The second sets room aside for it,
   and removes it if there is none. */
PetscErrorCode OutputCheckRoom(const OutputPath *path, double bytes);
PetscErrorCode OutputReserve(const OutputPath *path, double bytes);

/* The second without an error: it returns 0, or the cause of a failure. */
int OutputTryToReserve(const OutputPath *path, double bytes);

/* Renames the partial file, or if it was not written, removes it and raises the error. */
PetscErrorCode OutputCommit(const OutputPath *path, bool written, const char *cause);

/* The same for one that was written, giving back the room that it did not need */
PetscErrorCode OutputCommitReserved(const OutputPath *path, bool durable);

/* Raises the system's cause if the file cannot be opened and read. */
PetscErrorCode CheckReadable(const char *path);

/* It need not exist. */
PetscErrorCode RemoveFile(const char *directory, const char *name);

/* With its parents; it may exist. */
PetscErrorCode MakeDirectory(const char *directory);

/* Waits until a file or directory, if it exists, is on the disk. Returns 0, or the cause of a failure. */
int SyncFile(const char *path);

PetscErrorCode WriteText(const char *directory, const char *name, PetscErrorCode (*print)(FILE *, const void *),
                         const void *data);

/* Adds all that `print` gives, or nothing. It is told whether the file is still empty. */
PetscErrorCode AppendText(const char *directory, const char *name, void (*print)(FILE *, bool, const void *),
                          const void *data);
