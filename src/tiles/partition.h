/* Deals tiles to the ranks along a Hilbert curve (Pilkington and Baden 1996). Each rank gets one stretch of the curve,
   which is compact, and a small change of the work moves only the tiles at the ends of the stretches. */
#pragma once

#include "tiles/tiling.h"

/* Lists all tiles in the order of the curve. */
PetscErrorCode CurveCreate(const Tiling *tiling, Arena *arena, int *curve[]);

typedef struct {
  const Tiling *tiling;
  int           count;
  const int    *tile;       /* those to be dealt, in the order of the curve */
  const double *work;       /* of each of those */
  double        most_cells; /* that a rank has room for */
} Workload;

/* Gives the tiles the owners that leave the busiest rank about the least work, and of those, keeps many with their
 `present` ones. If the ranks lack the room for them, one gets the rest. */
PetscErrorCode PartitionAlongCurve(const Workload *workload, const int present[], int owner[]);

/* The work of the busiest rank, which is infinite if any lacks the room for its tiles */
PetscErrorCode PartitionMostWork(const Workload *workload, const int owner[], double *most);
