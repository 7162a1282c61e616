/* The index through which ParaView reads the snapshots as a time series. */
#pragma once

#include "base/error.h"
#include "base/grid.h"
#include "physics/model.h"

typedef struct {
  const Grid   *grid;
  const Model  *model;
  int           count;
  const double *times;
} Series;

PetscErrorCode XdmfPrint(FILE *file, const void *series);
