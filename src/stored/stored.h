/* The snapshots of a run, read back a part at a time. These functions are not collective. */
#pragma once

#include <hdf5.h>
#include <math.h>

#include "base/arena.h"
#include "base/grid.h"

typedef struct {
  const char *directory;
  int        *numbers, count;           /* of its snapshots; users delete some to save space */
  char        path[PETSC_MAX_PATH_LEN]; /* of the open one */
  hid_t       snapshot, terrain;        /* 0 unless open */
  double      time;
  int         cells[2];
  double     *centres[2];
  int         order, layers; /* no layers unless it is of the reference model */
  Arena       arena;
} Stored;

PetscErrorCode StoredLastTime(const char *directory, double *time);

/* This opens the snapshot that is nearest to the time. The run must be closed even if that fails. */
PetscErrorCode StoredOpen(const char *directory, double time, Stored *stored);
PetscErrorCode StoredClose(Stored *stored);

static inline bool StoredIsAt(const Stored *stored, double time)
{
  return fabs(stored->time - time) <= 1e-9 * time;
}

/* Goes to the k-th snapshot. */
PetscErrorCode StoredSelect(Stored *stored, int k);

/* A field of the snapshot or of the terrain. It gives [rows][columns] of a box, or [layers][rows][columns]. */
bool           StoredHas(const Stored *stored, const char *name);
PetscErrorCode StoredRead(const Stored *stored, const char *name, bool layered, const Box *box, double values[]);

/* The metric gamma^2 = 1 + |grad b|^2 follows from the stored slopes, and is 1 in a run that has none. `scratch` is
   room for one field. */
PetscErrorCode StoredReadGamma2(const Stored *stored, const Box *box, double scratch[], double gamma2[]);
