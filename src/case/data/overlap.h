/* Layers of snow that lie on the same ground. Their means over a cell cannot tell outlines that overlap from outlines
   that only touch, so each also has a footprint within the cell. */
#pragma once

#include "case/data/field.h"
#include "scheme/scheme.h"

/* Each has two entries in the registry of fields. */
enum { MAX_RELEASES = 16 };

enum { ALL_FACES = 0xF };

typedef struct {
  uint64_t parts; /* a bit for each of the 8 x 8 parts of the cell that the layer covers */
  double   peak;  /* its thickness there, over its mean in the cell */
  unsigned faces; /* the bit 2 axis + side for each face that it reaches */
} Footprint;

static const Footprint WHOLE_CELL = {UINT64_MAX, 1, ALL_FACES};

typedef struct {
  double    depth; /* the mean over the cell; NaN counts as 0 */
  Footprint footprint;
} CellLayer;

/* Leaves `rule` alone if the mapping has no key 'overlap'. */
PetscErrorCode OverlapRead(Node *map, OverlapRule *rule);

/* Finds the parts of each cell that a depth covers. Cells that are not `wanted` count as wholly covered, as those of a
   raster do. */
PetscErrorCode FieldFootprints(const Field *field, const Grid *grid, const Box *box, const bool wanted[],
                               Footprint footprints[]);
PetscErrorCode FieldFootprintsOfTiles(const Field *field, const Layout *layout, const bool wanted[],
                                      Footprint footprints[]);

/* The mean depth that the rule leaves of a layer, once the others have gone */
double DepthLeft(OverlapRule rule, CellLayer layer, const CellLayer gone[], int count);
