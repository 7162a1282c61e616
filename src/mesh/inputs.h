/* Samples the parameters and the initial state of a case on a patch that has its geometry. All of this is collective.
 */
#pragma once

#include "mesh/ground.h"

/* ground/initial_tiles.c: these add this rank's tiles of the ground about the initial water, and about the area of a
   source. `found` gains what a file has beyond the domain. */
PetscErrorCode AddTilesOfWater(const Case *c, const Domain *ground, const TileSet *set, Findings *found);
PetscErrorCode AddTilesOfArea(const Case *c, const Field *area, const Domain *ground, const TileSet *set);

/* Samples every parameter but the bed, on the ground. */
PetscErrorCode SampleParameters(const Case *c, Registry *registry, Domain *domain);

/* Turns those that are vertical thicknesses into depths normal to the bed, once the slopes are final. */
PetscErrorCode ConvertVerticalDepths(const Case *c, Registry *registry, Domain *domain);

/* The weights of a source or a sink, each on its own side of any barrier or crest */
PetscErrorCode SampleArea(const Case *c, const Field *area, const Domain *domain, double weight[]);

/* Applies entrainment.overlap to the snow cover that has been sampled. */
PetscErrorCode TakeReleasesFromCover(const Case *c, Registry *registry, Domain *domain);

/* Checks those parameters of the friction law that bound each other. */
PetscErrorCode CheckFrictionBounds(const Case *c, const Registry *registry, const Domain *domain);

/* `found` is as for CaseInitialState(), of this rank. */
PetscErrorCode SampleInitialState(const Case *c, const Domain *domain, const Scheme *scheme, double state[],
                                  Findings *found);

/* Gives the patch's cell k the k and epsilon of uniform flow at its mean speed. */
void SetUniformTurbulence(const Scheme *scheme, ptrdiff_t k, double cell[]);
