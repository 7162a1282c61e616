/* Brings the values of tiles from one layout to another. Only a tile that changes hands takes a message. */
#pragma once

#include "tiles/placement.h"

/* The tiles that one rank exchanges with another */
typedef struct {
  int       rank, first, last; /* in the list of the tiles */
  ptrdiff_t cells;
} Peer;

typedef struct {
  int  *tile, tiles; /* by rank, and then in their own order */
  Peer *peer;
  int   peers;
} Route;

typedef struct {
  const Layout *from, *to;
  Route         sent, received, kept;
} Migration;

/* Takes the tiles that both layouts store; or `only` those of them that have an owner in that table. */
PetscErrorCode MigrationCreate(const Layout *from, const Layout *to, const int only[], Arena *arena,
                               Migration *migration);

/* These two are collective. The first leaves the cells of other tiles alone. */
PetscErrorCode Migrate(const Migration *migration, size_t bytes_in_cell, const void *from, void *to);

/* Each entry of the list begins with the position of a cell, as a ptrdiff_t. `entries` is the address of a pointer from
   PetscMalloc(). The entries lose their order. */
PetscErrorCode MigrateList(const Migration *migration, size_t size, void *entries, ptrdiff_t *count);
