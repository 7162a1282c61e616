/* The contents of the files that the forcing is read from, by which a restart notices that one has changed. The fields
   of the registry count by their values instead: see signature.h. */
#pragma once

#include "case/case.h"
#include "io/hdf5/checkpoint.h"

typedef struct InputFile {
  const Node       *node;      /* which names it */
  uint64_t          key, hash; /* of its place in the case, and of its content */
  bool              changed;   /* since the checkpoint that has been read */
  struct InputFile *next;
} InputFile;

/* A file counts with those beside it that hold its attributes or its position. A result counts by its summary. The
   tiles of a mosaic may cover a country, and are not read. */
uint64_t HashInput(const char *path);

/* Collective. To be called when the case has just been read, as a file may change while the run goes on. */
PetscErrorCode InputFilesCreate(MPI_Comm comm, const Case *c, InputFile **files);

/* Writes them, or reads and compares them. A file that a checkpoint does not know of counts as unchanged. */
void InputFilesSerialise(InputFile *files, Checkpoint *checkpoint);

PetscErrorCode InputFilesWarn(MPI_Comm comm, const InputFile *files, double time);
