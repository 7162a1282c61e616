/* The boundary segments that have an inflow, a level, a normal depth or a rating, as this rank has them. segments.c
   follows them in time, segments_place.c finds their faces, and segments_row.c sets the fluxes through those. */
#pragma once

#include "forcing/boundaries/inlet.h"
#include "forcing/cell_list.h"
#include "forcing/term.h"

typedef struct {
  const Segment *segment;
  double        *shear, variance; /* as in ForcedFace */
  OwnedFace     *faces;
  int            count;
  Inlet          inlet; /* of an inflow or a rating */
  Curve          rating;
  bool           warned;             /* of a level beyond that */
  LinearFit      fit;                /* over the step */
  double         lowest_bed, trough; /* of a level: along the segment, and its own lowest value of late */
} ForcedSegment;

typedef struct {
  ptrdiff_t        cell;
  const OwnedFace *owned;
} ListedFace;

typedef struct {
  const TermSetting *on;
  ForcedSegment     *forced;
  int                count;
  ListedFace        *listed; /* every face to a forced cell, in the order of the patch */
  ptrdiff_t          listed_count;
} Segments;

PetscErrorCode SegmentsAddTiles(const void *data, const TileSet *set);
PetscErrorCode SegmentsPlace(void *data, const Migration *migration);
bool           SegmentsActOn(const void *data, const Region *region, int j);
double         SegmentsSetFluxes(const void *data, const Row *row);
