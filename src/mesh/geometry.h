/* Gives a patch the geometry of scheme/geometry.h: the kind of each cell, the bed, its slopes, and the walls. All of
 * this is collective. */
#pragma once

#include "mesh/registry.h"

/* Over sub-grid terrain, only the patch of the `flow` has terraces. */
PetscErrorCode GeometryDeclare(const Case *c, bool flow, Patch *patch, Registry *registry);

/* This is for the ground, once it has its bed. */
PetscErrorCode GeometrySetUp(const Case *c, Domain *domain, Registry *registry, Findings *of_solid);

/* Lets the formula of a bed go on rising beyond periodic sides, whenever its halo has been filled: the terrain frame
   has no tilt to make an endless slope. */
void GeometryContinueSlope(const Case *c, Domain *domain);

/* Finds the slopes of the terrain frame, once the bed has its halo. */
PetscErrorCode GeometryFindSlopes(Domain *domain);

/* ground/structure_tensor.c: gives the cells their structure tensors, on each new patch whose bed is not flat. */
PetscErrorCode GeometryFindStructureTensors(Domain *domain);

/* Tells whether a flow can fall for ever: through periodic sides, or across a 1D grid. */
bool GeometryIsEndlessSlope(const Case *c);

/* Tells whether the bed has one height on the whole grid. */
PetscErrorCode GeometryIsFlat(const Domain *domain, bool *flat);

/* The share of steep cells among those that are wet, or among all if `state` is NULL */
PetscErrorCode GeometrySteepShare(const Case *c, const Domain *domain, double dry_depth, const double state[],
                                  double *share);

/* The volume of a component of the state that is scaled as h is, to the same bits on any ranks */
PetscErrorCode GeometryVolume(const Domain *domain, const CellField *state, int component, double *volume);

/* ground/fill_nodata.c and rim.c, for a bed that is NaN where it has no data. The first fills the voids that the case
   asks for, and warns of the others; the second sets the kind of the cells between the ground and a wall or an open
   side. */
PetscErrorCode DomainFillNodata(MPI_Comm comm, const Case *c, Domain *domain, double bed[], const bool solid[],
                                int *remaining);
PetscErrorCode DomainTreatRims(MPI_Comm comm, const Case *c, const Patch *patch);

/* ground/terraces.c, for sub-grid terrain. The first gives the cells of the ground their summaries, mean beds and
   `openings`, and closes those that are all solid. The second follows once the friction is in place. The third is not
   collective, and gives the terraces of some of this rank's tiles. */
PetscErrorCode DomainSurvey(const Case *c, Domain *ground, Opening openings[], Findings *of_solid);
void           DomainFindConveyances(const Case *c, const Registry *registry, const Domain *ground);
PetscErrorCode DomainFindTerraces(const Case *c, const Domain *ground, const Layout *tiles, Terraces terraces[]);

/* If voids are filled, the points without data take their cell's mean. This returns that, or NaN at the edge of the
   data. */
double FillOfVoids(const Patch *patch, ptrdiff_t cell);

/* Collective. Over sub-grid terrain, this goes from the cell that holds a point to the one whose water stands there. */
PetscErrorCode DomainCellAt(const Domain *domain, const double point[2], int cell[2]);

/* ground/crests.c: moves the weights of an area that lie behind a crest of sub-grid terrain to the cells beyond. What
 * lies very near the line of a barrier is left out, unless `closely` is set. */
PetscErrorCode DomainKeepToCrests(const Field *area, const Domain *domain, bool closely, double weight[]);

/* ground/embankments.c: adds the bodies of barriers to a plain bed, once that has its halo; or to sub-grid terrain,
 * before that is fitted. */
PetscErrorCode DomainRaiseEmbankments(const Case *c, Domain *domain);

/* edge/lines.c: finds the faces of the boundaries along lines, and sets the kind of the cells beyond them. `openings`
   is NULL, or has those of the patch's cells. */
PetscErrorCode DomainPlaceEdgeLines(const Case *c, Domain *domain, const Opening openings[]);

/* edge/outline.c: fills in the outline of the edge, once the cells have their kinds and apertures. */
PetscErrorCode DomainSmoothStaircases(const Case *c, Domain *domain);
