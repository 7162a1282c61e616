/* Spreads the discharge Q of an inflow or a rating over its section, in proportion to the conveyance K of each cell
   (Chow 1959):

     q_i = Q K_i / (dx sum K).

   Every rank along the section holds the whole of it, and sums in the same order, so the shares do not depend on the
   ranks. */
#pragma once

#include "mesh/domain.h"
#include "scheme/flux/boundary_flux.h"

/* All zero for a cell that takes no part */
typedef struct {
  double       aperture; /* as seen along the normal of the segment, in widths */
  double       bed, gamma2, g, parameter[MAX_FRICTION_PARAMETERS]; /* the first is the lowest ground */
  CellTerraces terraces;                                           /* of sub-grid terrain */
} InletCell;

typedef struct {
  MPI_Comm   comm; /* MPI_COMM_NULL on a rank that has none of it */
  int        cells;
  double     width; /* of one */
  InletCell *cell;
  double    *depth, *terms;
  bool      *fed;

  double  level;      /* under which it was shared */
  double *share;      /* the h u of each face, for a unit of discharge */
  double *deepest;    /* the height of that level above each bed */
  double *fast_depth; /* its depth if supercritical, or 0 */
} Inlet;

/* A forced face of this rank */
typedef struct {
  ptrdiff_t  cell;
  EdgeFace   edge;
  ForcedFace face;
  int        along; /* from the start of its segment */
} OwnedFace;

PetscErrorCode InletCreate(const Domain *domain, const Scheme *scheme, const Segment *segment, const OwnedFace faces[],
                           int count, Arena *arena, Inlet *inlet);
PetscErrorCode InletDestroy(Inlet *inlet);

/* Takes in the bed and the friction of its cells. */
PetscErrorCode InletUpdate(Inlet *inlet, const Grid *grid, const Scheme *scheme, const Segment *segment,
                           const OwnedFace faces[], int count);

/* `depth` is the one given for a supercritical inflow, or 0. */
PetscErrorCode InletSpread(Inlet *inlet, const Scheme *scheme, const OwnedFace faces[], int count, const double state[],
                           double discharge, double depth);
