/* What the parts of the barriers' term share. */
#pragma once

#include "forcing/walls/slip.h"

#define BARRIER_FILE "barrier_profile.csv"
#define BARRIER_HEADER "barrier,line,distance,"

/* The least width of a sloping face that the grid resolves */
static const double RESOLVED_CELLS = 2;

typedef struct {
  const Breach *given;
  int           barrier;
  ptrdiff_t     middle;       /* the passage that is nearest to it */
  double        start, width; /* the time at which it opened, or infinity; and its width at the stage */
} BreachState;

/* A barrier passes between the centres of two cells, or over sub-grid terrain between their basins. Every rank knows
 * all of these, in the order of the routes. */
typedef struct {
  const Leg      *leg;
  int             axis, above[2];  /* the face is the lower one of that cell of the grid */
  double          distance, at[2]; /* along its own line, and the place */
  int             route;
  double          chainage;   /* along that */
  double          step;       /* from the passage before it, without the scatter of the vertices */
  double          crest;      /* the elevation, or the height */
  double          normal[2];  /* to the right of the route */
  double          link[2];    /* the direction from the cell below to that above */
  double          sense;      /* 1 if the cell above lies to the right of the route, or else -1 */
  const LineFace *surveyed;   /* NULL unless sub-grid terrain has given it a face */
  double          stretch;    /* the length of line that it stands for, over its own share */
  bool            beyond_end; /* of its line; it then closes only a face that a solid cuts */
  bool            has_wall;   /* or else its body alone acts, and the face only counts what passes */
  double          unresolved; /* the width of its body's faces, if a granular flow meets the wall for want of cells */
  const BreachState *breach;  /* the nearest that may reach it, or NULL */
  double             from_breach; /* along the line, from the middle of that to the middle of the face */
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
  double            *rate;      /* the discharge through each of those, [evaluation][face] */
  int                used;      /* the evaluations for which that may hold any */
  double            *volume[2]; /* that has passed through each cell's lower face, along each axis */
  SlipCorner        *corners;   /* the two of each passage */
  Slip               slip;
  BreachState       *breaches;
  int                breach_count;
  double            *levels; /* room for one at each of those */

  /* Each barrier has this rank's part of its discharge over the last step, and the total once that is `gathered`. */
  double (*flow)[EXACT_PARTS], *discharge;
  bool gathered;
} BarrierTerm;

/* The faces of a cell are numbered 2 axis + side. */
static inline int FaceOfCell(const BarrierFace *face)
{
  return 2 * face->passage->axis + face->side;
}

/* A passage's face stands for this length of the line. */
static inline double PassageLength(const Grid *grid, const Passage *passage)
{
  return grid->spacing[1 - passage->axis] * fabs(passage->normal[passage->axis]);
}

/* This is the position in the patch of the cell that has the passage's face on this side, or -1 if it is another
   rank's. */
static inline ptrdiff_t PassageCell(const Patch *patch, const Passage *passage, int side)
{
  const int i = passage->above[0] - (side && passage->axis == 0), j = passage->above[1] - (side && passage->axis == 1);

  return PatchHolds(patch, i, j) ? PatchIndex(patch, i, j) : -1;
}

/* trace.c */
PetscErrorCode BarriersTrace(BarrierTerm *term);
Entries        PassagesOfRoute(const BarrierTerm *term, ptrdiff_t passage);

/* place.c */
PetscErrorCode BarriersAddTiles(const void *data, const TileSet *set);
PetscErrorCode BarriersPlace(void *data, const Migration *migration);

/* gaps.c */
PetscErrorCode BarriersNameGaps(const TermSetting *on);

/* breaches.c */
PetscErrorCode BreachesLocate(BarrierTerm *term);
double         BreachesNextEvent(const void *data, double time);
PetscErrorCode BreachesFindEvents(void *data, double time, Vec state, bool *due);
PetscErrorCode BreachesFindPending(void *data, double time, const double state[], bool *pending);
void           BreachesBeginStage(void *data, Stage *stage, Reduction *reduction);

/* report.c */
int            BarriersList(const void *data, const char *names[]);
PetscErrorCode BarriersReadDischarges(void *data, double discharge[]);
PetscErrorCode BarriersSerialise(void *data, Checkpoint *checkpoint);
PetscErrorCode BarriersView(void *data, PetscViewer viewer);
PetscErrorCode BarriersReport(void *data, const Report *report);
