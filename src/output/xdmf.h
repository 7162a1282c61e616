/* The index through which ParaView reads the snapshots as a time series. */
#pragma once

#include "base/error.h"
#include "base/grid.h"
#include "output/quantity.h"

typedef struct {
  const Grid   *grid;
  const Fields *fields;
  int           count;
  const double *times;
} Snapshots;

PetscErrorCode XdmfPrint(FILE *file, const void *snapshots);
