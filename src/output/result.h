/* The directory of a run, and what is written to it. All of this is collective. */
#pragma once

#include "io/lock.h"
#include "output/snapshot.h"

typedef struct {
  const Case   *c;
  const Ground *ground;
  const Domain *domain;
  const Scheme *scheme;
  Arena         arena;
  SnapshotForm  form;

  const char *directory;
  bool        transient; /* only what continues the run is written: no terrain, snapshots, maps or last checkpoint */
  Lock        lock;
  int         snapshots, synced;      /* so far, and how many of them a checkpoint has brought to the disk */
  double     *times;                  /* of those; NULL until there is a directory */
  double      indexed;                /* the wall-clock time at which they were last listed for ParaView */
  double      nonhyperbolic_fraction; /* the largest in any of them; NaN unless measured */
  double      unstable_fraction;      /* in the last of them */
} Result;

/* Settles what the snapshots hold. */
PetscErrorCode ResultCreate(const Case *c, const Ground *ground, const Domain *domain, const Scheme *scheme,
                            Result *result);
/* Again, after the scheme has changed */
PetscErrorCode ResultChooseFields(Result *result);
PetscErrorCode ResultDestroy(Result *result);

/* Makes the directory, and locks it. The second follows once the number of snapshots in it is known. */
PetscErrorCode ResultClaim(Result *result, const char directory[]);
PetscErrorCode ResultMakeRoomForTimes(Result *result);

Destination ResultDestination(const Result *result);

/* The case as it is run, and the terrain unless it is there */
PetscErrorCode ResultWriteInputs(const Result *result);

/* Does nothing if the state of this time has been written already. */
PetscErrorCode ResultWriteSnapshot(Result *result, double time, Vec state);

/* The list of the snapshots for ParaView */
PetscErrorCode ResultWriteIndex(Result *result);

/* `since` is the time from which each counts, and `area` that which the flow has reached. */
PetscErrorCode ResultWriteMaps(const Result *result, const Accumulators *kept, const double since[MAPS], double time,
                               double area, Vec state);
