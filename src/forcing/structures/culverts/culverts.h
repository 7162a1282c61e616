/* What the parts of the term of culverts and pumps share. Every rank holds the state of all of them. */
#pragma once

#include "forcing/cell_list.h"
#include "forcing/structures/culverts/culvert_end.h"

typedef struct {
  const Culvert *given;
  CulvertEnd     end[2];
  double         invert[2];
  double         planned; /* the discharge of the step, from the first end to the second */
  bool           will_run;
  bool           was_dry; /* at both ends, when the levels were last found */

  /* These hold after the last step. All are numbers, as a checkpoint has them. */
  double discharge, peak, volume, running;
} CulvertState;

/* A shared cell that is this rank's */
typedef struct {
  ptrdiff_t         cell;
  const SharedCell *shared;
} OwnedCell;

typedef struct {
  const TermSetting *on;
  const Findings    *of_bed;
  CulvertState      *culverts;
  int                count, cell_count;
  SharedCell        *cells; /* of all ends, each once, in the order of the grid */
  int               *wet;   /* of each culvert: whether either end has water */
  double (*gathered)[2];    /* room for two numbers from each cell of each end */
  OwnedCell *owned;         /* in the order of the patch */
  ptrdiff_t  owned_count;
} CulvertTerm;

static inline bool HasPrescribedDischarge(const Culvert *culvert)
{
  return culvert->is_pump && culvert->rating.rows == 0;
}

/* The two ends of each culvert, in turn */
static inline CulvertEnd *EndOf(const CulvertTerm *term, int k)
{
  return &term->culverts[k / 2].end[k % 2];
}

/* place.c */
PetscErrorCode CulvertsAddTiles(const void *data, const TileSet *set);
PetscErrorCode CulvertsPlace(void *data, const Migration *migration);

/* discharge.c */
PetscErrorCode CulvertsPlan(void *data, double time, double dt, const double state[]);
PetscErrorCode CulvertsFindPending(void *data, double time, const double state[], bool *pending);

/* report.c */
int            CulvertsList(const void *data, const char *names[]);
PetscErrorCode CulvertsReadDischarges(void *data, double discharge[]);
PetscErrorCode CulvertsSerialise(void *data, Checkpoint *checkpoint);
PetscErrorCode CulvertsView(void *data, PetscViewer viewer);
PetscErrorCode CulvertsReport(void *data, const Report *report);
