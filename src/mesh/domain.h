/* Some tiles of the grid as the ranks share them: this rank's patch, and the exchange of its halo. To the cells of the
   patch, a tile that no rank stores is a solid. */
#pragma once

#include <petscsf.h>
#include <petscvec.h>

#include "kernel/kernel.h"
#include "mesh/edge.h"
#include "mesh/migration.h"

typedef struct {
  MPI_Comm       comm;
  PetscMPIInt    ranks;
  const Grid    *grid;
  const Tiling  *tiling;
  Edge          *edge;
  Patch          patch;
  PetscSF        halo_sf; /* from owned cells to the halo */
  MPI_Datatype   cell_type;
  double        *halo; /* of the state */
  unsigned char *halo_kind;
  Arena          arena; /* for all that belongs to this patch */
} Domain;

/* Every cell starts inside. The patch keeps the pointers to any fields that it had, for RegistryAllocate(). */
PetscErrorCode DomainCreate(const Case *c, const Tiling *tiling, const int owner[], Edge *edge, Domain *domain);
PetscErrorCode DomainDestroy(Domain *domain);

/* Renews the kinds of the halo, after the kinds of cells or the segments of the sides have changed. */
PetscErrorCode DomainRenewKinds(const Case *c, Domain *domain);

/* Fills in a halo of any type from the owned cells of every rank. */
PetscErrorCode DomainBroadcast(const Domain *domain, MPI_Datatype type, const void *owned, void *halo);

/* Gives every rank the items of all, in the order of the ranks. `all` is the address of a pointer. */
PetscErrorCode DomainGather(const Domain *domain, size_t size, const void *own, int count, Arena *arena, void *all,
                            int *total);

/* These fill in the halo that follows the owned cells of a scalar field, and of one with items of any size. */
PetscErrorCode DomainFillHalo(Domain *domain, double field[]);
PetscErrorCode DomainFillHaloOf(const Domain *domain, size_t size, void *field);

/* These fill domain->halo from the owned cells of every rank. */
PetscErrorCode DomainExchangeBegin(Domain *domain, const double state[]);
PetscErrorCode DomainExchangeEnd(Domain *domain, const double state[]);
