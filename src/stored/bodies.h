/* Turns interpolated water into depths that hold the stored volume.

   Interpolation is smooth, but makes and loses water where the two grids differ in their beds, shores and walls. A
   conservative remap keeps it, but roughens the surface and piles it up along walls. So each connected body of water
   takes its shape from the one and its volume from the other: the surface of deep water is raised or lowered as a
   whole, and a sheet is thickened or thinned in proportion. Only a lake keeps its level instead. */
#pragma once

#include "mesh/domain.h"

/* What a cell has drawn from the stored ones. Depths are the scheme's, and volumes are over the area of a cell. */
typedef struct {
  double volume;   /* by the conservative remap */
  double offshore; /* the part of that which was deep, and not beside a shore */
  double depth;    /* under the surface of any deep water, and below 0 on its shore; or else that of the sheet */
  double least;    /* the sheet that lies on such a shore */
  double scale;    /* of the stored depths about it */
  double top;      /* the highest stored surface or dry bed about it; NaN if there is none */
  bool   deep, spills;
} Drawn;

/* Of the snapshot's volume: a larger change is warned of. */
static const double NOTABLE_CHANGE = 0.02;

/* Collective. `in_terrain_frame` tells whether either run is. Gives the first of each cell's `stride` values. */
PetscErrorCode BodiesFindDepths(const Case *c, const Domain *domain, const Drawn drawn[], bool in_terrain_frame,
                                Arena *arena, int stride, double state[]);
