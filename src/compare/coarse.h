/* A stored run as it appears on a coarser grid, one row at a time. */
#pragma once

#include "stored/stored.h"

typedef struct {
  Stored  stored;
  int     factor[2]; /* its cells in one coarse cell */
  int     nx, row;
  double *fine, *fine_depth;

  /* [nx], for the current row */
  double *inside; /* the share of the cell that lies in the domain */
  double *depth;
  double *profile; /* h times each moment or layer of the current component: [modes][nx] */

  int     modes;
  double *band_weights; /* [bands][modes] */
} Coarse;

/* The profile is compared through its means over `bands` equal parts of the depth. */
PetscErrorCode CoarseSetUp(Coarse *run, const int cells[2], int bands);
PetscErrorCode CoarseLoadRow(Coarse *run, int row);
PetscErrorCode CoarseLoadProfile(Coarse *run, int axis);

/* Both give h times a velocity, [nx]: that of a field of the snapshot, or the mean over a band of the loaded profile.
 */
PetscErrorCode CoarseConserved(Coarse *run, const char *name, double values[]);
void           CoarseBand(const Coarse *run, int band, double values[]);
