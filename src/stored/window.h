/* A part of a stored snapshot, as a hot start needs it. */
#pragma once

#include "stored/overlay.h"
#include "stored/profiles.h"

typedef struct {
  double bed, h, gamma2; /* the bed is NaN outside the domain, and h is the scheme's; over sub-grid terrain it is the
                            lowest, and h is that under the level */
  double mean_h;         /* the mean of h over the cell */
  double volume_fraction;
  double rise[2]; /* of the surface, from cell to cell */
  bool   deep;    /* deeper than that rise, so that the grid resolves its surface; any other water is a sheet */
  bool   shore;   /* deep, and beside a cell that is not */
  bool   spills;  /* deep, and beside lower ground that it does not cover */
  bool   dammed;  /* over sub-grid terrain, a crest holds it back from the next cell */
} StoredColumn;

/* The volume is divided by the area of a cell. */
static inline double StoredVolume(const StoredColumn *column)
{
  return column->h > 0 ? column->h * column->gamma2 * column->volume_fraction : 0;
}

typedef struct {
  Box                 box;
  int                 carried; /* the modes of u, those of v, and then any k and epsilon */
  StoredColumn       *column;
  double             *values; /* [carried][cell] */
  const OverlayLayer *basins; /* NULL unless the stored grid has sub-grid terrain */
} StoredWindow;

/* The window must have been given its box and its number of values. */
PetscErrorCode StoredWindowRead(const Stored *stored, const ProfileMap *map, Arena *arena, StoredWindow *window);

/* Fills in the rises and the flags, which hold from this many cells within the box. */
enum { SURVEY_MARGIN = 2 };
void StoredWindowSurvey(const Case *c, const Stored *stored, const StoredWindow *window);
