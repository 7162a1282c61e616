/* Reads LINES of the case: a vector file, a list of points, or a list of such lists. */
#pragma once

#include "io/gis/field.h"
#include "io/gis/lines.h"

/* A file's 'layer', 'crs' and 'unit' stand beside `key` in the map, or within {file: ...}. With `crests`, the
   lines give elevations: in `attribute`, or in their z if that is NULL. In 1D a line lies along the grid, and may be
   one position. The lines belong to the arena of the tree. */
PetscErrorCode LinesRead(Node *map, const char *key, bool crests, const char *attribute, const char *directory,
                         const Grid *grid, Lines *lines);
