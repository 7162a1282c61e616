/* The index through which ParaView reads the snapshots as a time series. */
#pragma once

#include "output/snapshot.h"

typedef struct {
  const Grid         *grid;
  const SnapshotForm *form;
  int                 count;
  const double       *times;
} Snapshots;

PetscErrorCode XdmfPrint(FILE *file, const void *snapshots);
