/* The grid as the ranks share it: a DMDA, this rank's patch, and the exchange of its halo. */
#pragma once

#include <petscdmda.h>
#include <petscsf.h>

#include "kernel/kernel.h"
#include "mesh/edge.h"
#include "mesh/migration.h"

/* The ranks along each axis, and the cells that each has there, or NULL for even shares */
typedef struct {
  PetscInt  ranks[2];
  PetscInt *cells[2];
} Partition;

typedef struct {
  MPI_Comm       comm;
  PetscMPIInt    ranks;
  const Grid    *grid;
  Edge          *edge;
  DM             da;
  Box            box; /* owned by this rank */
  Patch          patch;
  bool           joined[2][2]; /* whether the halo of a side comes from other cells */
  PetscSF        halo_sf;      /* from owned cells to the halo */
  MPI_Datatype   cell_type;
  double        *halo;
  unsigned char *halo_kind;
  Arena          arena; /* for all that belongs to this patch */
} Domain;

/* The new domain has even shares, and every cell inside. geometry.h then gives it its terrain. */
PetscErrorCode DomainCreate(MPI_Comm comm, const Case *c, Edge *edge, Domain *domain);

/* Gives the same kinds of cell under another partition, and the way to bring other arrays along. The patch keeps its
   old fields for RegistryMigrate(). */
PetscErrorCode DomainMove(const Case *c, const Domain *old, const Partition *partition, Domain *domain,
                          Migration *migration);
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
