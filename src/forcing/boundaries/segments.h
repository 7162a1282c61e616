/* The boundary segments that have an inflow, a level or a normal depth, as this rank has them. segments.c follows them
   in time, segments_place.c finds their faces, and segments_row.c sets the fluxes through those. */
#pragma once

#include "forcing/boundaries/inlet.h"
#include "forcing/term.h"

typedef struct {
  Segment   *segment;
  double    *shear, variance; /* as in ForcedFace */
  OwnedFace *faces;
  int        count;
  Inlet      inlet;              /* of an inflow */
  LinearFit  fit;                /* over the step */
  double     lowest_bed, trough; /* of a level: along the segment, and its own lowest value of late */
} ForcedSegment;

typedef struct {
  const TermSetting *on;
  ForcedSegment     *forced;
  int                count;
  ForcedFace        *face[2][2]; /* as [axis][lower, upper][along that side of the patch]; NULL for a side with none */
} Segments;

PetscErrorCode SegmentsPlace(void *data, const Migration *migration);
bool           SegmentsActOn(const void *data, const Region *region, int j);
double         SegmentsSetFluxes(const void *data, const Row *row);
