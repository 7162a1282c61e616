/* The grid as the ranks share it: a DMDA, this rank's patch of terrain, and the exchange of its halo. */
#pragma once

#include <petscdmda.h>
#include <petscsf.h>

#include "case/case.h"

typedef struct {
  DM             da;
  Box            box; /* owned by this rank */
  Patch          patch;
  PetscSF        halo_sf; /* from owned cells to the halo */
  MPI_Datatype   cell_type;
  double        *halo;
  unsigned char *halo_kind;
  Arena          arena;
} Domain;

/* `vectors` is the number of copies of the state that the run will hold, to refuse a grid too large for memory. */
PetscErrorCode DomainCreate(MPI_Comm comm, Case *c, int vectors, Domain *domain);
PetscErrorCode DomainDestroy(Domain *domain);

/* An estimate, over all ranks */
double DomainBytes(const Case *c, int vectors);

/* Lets nothing in through the parts of open sides that have no water beyond them. */
PetscErrorCode DomainSealDrySides(const Case *c, Domain *domain, const double initial_state[]);

/* slopes.c. Arrays are of the patch and its halo. */
PetscErrorCode DomainCreateSlopes(const Grid *grid, Domain *domain, const double *slope[2]);

/* The share of steep cells among all, or among the wet ones, whichever is larger */
PetscErrorCode DomainSteepShare(const Case *c, const Domain *domain, const double state[], double *share);

/* Lets the formula of a bed go on rising beyond periodic sides: the terrain frame has no tilt to make an endless slope.
 */
void DomainContinueSlope(Case *c, const Domain *domain, int axis, double bed[]);

/* Fills in the halo that follows the owned cells of a scalar field. */
PetscErrorCode DomainFillHalo(Domain *domain, double field[]);

/* Fills domain->halo from the owned cells of every rank. */
PetscErrorCode DomainExchange(Domain *domain, const double state[]);
