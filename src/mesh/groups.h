/* Whole numbers that spread from cell to cell across the ranks, and the connected groups of cells that they find. */
#pragma once

#include "mesh/domain.h"

static const uint64_t UNREACHED = UINT64_MAX;

/* Both are collective, and take keys of the patch and its halo. The first offers each cell to `lower`, which tells
   whether it has lowered that cell's key, until no key falls. The second gives the cells whose key is not UNREACHED the
   number of their group, in the order of the grid. */
PetscErrorCode DomainRelax(const Domain *domain, uint64_t key[], bool (*lower)(void *context, ptrdiff_t cell),
                           void *context);
PetscErrorCode DomainNumberGroups(const Grid *grid, const Domain *domain, Arena *arena, uint64_t key[], int *groups);

/* Whether an owned cell is of one group with the cell beyond a face. The answer must be the same from either side. */
typedef struct {
  bool (*joins)(const void *context, ptrdiff_t cell, int face);
  const void *context;
} Adjacency;

/* DomainNumberGroups() for cells that are joined only across some of their faces */
PetscErrorCode DomainNumberJoined(const Grid *grid, const Domain *domain, Adjacency adjacency, Arena *arena,
                                  uint64_t key[], int *groups);
