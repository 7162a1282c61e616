/* The ground is all of the grid that has data, divided as the DMDA divides it. It holds the geometry and the parameters
   of its cells, and never moves. The flow is stored only in some of its tiles, which fetch those values from here. */
#pragma once

#include "mesh/registry.h"

/* Every cell within so many of water, or of a term's own cells, is stored. In a step of four stages water spreads by
   four cells at most; the stencil of the last then reaches three more, and its structure tensors one beyond those. */
enum { STORED_MARGIN = 12 };

typedef struct {
  Tiling   tiling;
  Domain   domain;
  Registry registry; /* it has the parameters of the flow's registry, under the same names */
  double  *array[MAX_CELL_FIELDS];
  Layout   box; /* of this rank in the DMDA */
  DM       da;  /* NULL until it is needed */
} Ground;

/* Declares the parameters that the flow's registry has beyond the geometry. */
PetscErrorCode GroundDeclareParameters(const Registry *flow, Ground *ground);
PetscErrorCode GroundDestroy(Ground *ground);

/* The DMDA has no ghosts of its own: filling a local vector would copy the whole patch at every stage. */
PetscErrorCode GroundGetDMDA(Ground *ground, int components, DM *da);

/* The functions below are collective. */

/* The tiles that a flow is about to take up, with their terraces if the terrain has any */
typedef struct {
  Layout    layout; /* at home */
  Terraces *terraces;
} Arrivals;

/* Finds those that have an owner `after`, and none `before`, which may be NULL. This may read files, and so fail. */
PetscErrorCode GroundPrepare(const Case *c, const Ground *ground, const int before[], const int after[], Arena *arena,
                             Arrivals *arrivals);

/* Gives those tiles of a domain their kinds and parameters, and renews all its halos. */
PetscErrorCode GroundFetch(const Case *c, const Ground *ground, const Arrivals *arrivals, Domain *domain,
                           Registry *registry);

/* Gives all its tiles their parameters again, after the ground's have changed. */
PetscErrorCode GroundRefresh(const Case *c, const Ground *ground, Domain *domain, Registry *registry);

/* The tiles of the ground that a domain does not store */
PetscErrorCode GroundIdleTiles(const Ground *ground, const Layout *stored, Arena *arena, TileSet *idle);

/* Tells whether any cell inside the domain lies in such a tile. */
PetscErrorCode GroundHasIdleCells(const Ground *ground, const Layout *stored, bool *any);

/* Adds this rank's tiles about the cells in which a parameter is above 0. */
void GroundAddWherePositive(const Ground *ground, const Field *input, const TileSet *set);
