/* A part of a stored snapshot, as a hot start needs it. */
#pragma once

#include "stored/profiles.h"

typedef struct {
  double bed, h, gamma2; /* the bed is NaN outside the domain, and h is the scheme's */
  double rise[2];        /* of the surface, from cell to cell */
  bool   sheet;          /* whether the water is a layer that follows the bed, rather than a pool with a level */
} StoredColumn;

typedef struct {
  Box           box;
  int           carried; /* the modes of u, those of v, and then any k and epsilon */
  StoredColumn *column;
  double       *values; /* [carried][cell] */
} StoredWindow;

/* For the box and the number of values that it has been given. The rise is one-sided along the edge of the box. */
PetscErrorCode StoredWindowRead(const Stored *stored, const ProfileMap *map, double dry_depth, Arena *arena,
                                StoredWindow *window);
