/* A snapshot of an earlier run, read back a few rows at a time. These functions are not collective. */
#pragma once

#include <hdf5.h>
#include <stdbool.h>

#include "base/arena.h"

typedef struct {
  const char *directory;
  char        path[PETSC_MAX_PATH_LEN]; /* of the open snapshot */
  hid_t       snapshot, terrain;        /* 0 unless open */
  double      time;
  int         cells[2];
  double     *centres[2];
  int         order, layers; /* no layers unless it is of the reference model */
  Arena       arena;
} Stored;

PetscErrorCode StoredLastTime(const char *directory, double *time);

/* Must be closed even if this fails. */
PetscErrorCode StoredOpen(const char *directory, double time, Stored *stored);
PetscErrorCode StoredClose(Stored *stored);

/* Gives [rows][nx] of a field or of "bed", or [layers][rows][nx] of a field with layers. */
PetscErrorCode StoredRead(const Stored *stored, const char *name, bool layered, int first_row, int rows,
                          double values[]);
