/* What the parts of the barriers' term share. */
#pragma once

#include "forcing/term.h"

#define BARRIER_FILE "barrier_profile.csv"
#define BARRIER_HEADER "barrier,line,distance,"

/* A line passes between the centres of two cells. Every rank knows all of these, in the order of the lines. */
typedef struct {
  int    barrier, line;
  int    axis, above[2];  /* the face is the lower one of that cell of the grid */
  double distance, at[2]; /* along the line, and the place */
  double crest;           /* the elevation, or the height */
  double normal[2];       /* to the right of the line */
} Passage;

/* A face with a barrier, as one of its two cells sees it */
typedef struct {
  ptrdiff_t      cell;
  int            side;
  const Passage *passage;    /* the highest on this face */
  double         bed, crest; /* elevations */
} BarrierFace;

typedef struct {
  const TermSetting *on;
  Passage           *passages;
  ptrdiff_t          passage_count;
  BarrierFace       *faces; /* in the order of the patch */
  ptrdiff_t          face_count;
  double            *rate;      /* the volume a second through each of those, [evaluation][face] */
  int                used;      /* the evaluations for which that may hold any */
  double            *volume[2]; /* that has passed through each cell's lower face, along each axis */
} BarrierTerm;

/* trace.c */
PetscErrorCode BarriersTrace(BarrierTerm *term);

/* place.c */
PetscErrorCode BarriersPlace(void *data, const Migration *migration);

/* report.c */
PetscErrorCode BarriersView(void *data, PetscViewer viewer);
PetscErrorCode BarriersReport(void *data, const Report *report);
