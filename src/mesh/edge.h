/* The edge of the domain and the barriers within it, as the geometry has found them. Every rank holds all of this,
   whatever its patch, so it outlasts any repartition. The files in edge/ and ground/ fill it in. */
#pragma once

#include "case/case.h"
#include "scheme/terraces.h"

/* Over sub-grid terrain, a face between two basins that the line of a barrier parts */
typedef struct {
  int          axis, above[2]; /* it is the lower face of that cell of the grid */
  ptrdiff_t    leg;
  double       ground;         /* under the line */
  FaceTerraces crest;          /* along the face, above its lowest */
  double       centroid[2][2]; /* of the basins below and above it */
} LineFace;

typedef struct {
  const Case     *c;
  Segment        *segments;      /* those of the case, among which the ones along lines get their faces */
  const Segment **line_at[2][2]; /* for each cell along a side, any of those that has taken its face; or NULL */
  Outline         outline;
  Subgrid         subgrid; /* that of the case, which gets the bodies of barriers */
  LineFace       *line_faces;
  int             line_face_count;
  Arena           arena;
} Edge;

static inline PetscErrorCode EdgeCreate(const Case *c, Edge *edge)
{
  PetscFunctionBegin;
  *edge = (Edge){.c = c, .subgrid = c->subgrid};
  PetscCall(ArenaAllocate(&edge->arena, (size_t)c->segment_count * sizeof *edge->segments, &edge->segments));
  PetscCall(PetscArraycpy(edge->segments, c->segments, c->segment_count));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Gives the segment that holds at the cell `along` a side that is not periodic. */
static inline const Segment *EdgeSegmentAt(const Edge *edge, int axis, int side, int along)
{
  if (edge->line_at[axis][side] && edge->line_at[axis][side][along]) return edge->line_at[axis][side][along];
  return edge->segments + (CaseSegmentAt(edge->c, axis, side, along) - edge->c->segments);
}
