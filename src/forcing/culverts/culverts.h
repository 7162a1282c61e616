/* What the parts of the term of culverts and pumps share. Every rank holds the state of all of them. */
#pragma once

#include "forcing/cell_list.h"
#include "forcing/culverts/mouth.h"

typedef struct {
  Culvert *given;
  Mouth    mouth[2];
  double   invert[2];
  double   planned; /* the discharge of the step, from the first end to the second */
  bool     will_run;

  /* After the last step. All are numbers, as a checkpoint has them. */
  double discharge, peak, volume, running;
} CulvertState;

/* A cell of a mouth that is this rank's */
typedef struct {
  ptrdiff_t cell;
  int       index; /* among the cells of all mouths */
} OwnedMouthCell;

typedef struct {
  const TermSetting *on;
  CulvertState      *culverts;
  int                count, cell_count;
  double            *depth, *rise; /* of the cells of all mouths */
  OwnedMouthCell    *owned;        /* in the order of the patch */
  ptrdiff_t          owned_count;
} CulvertTerm;

/* report.c */
int            CulvertsList(const void *data, const char *names[]);
PetscErrorCode CulvertsReadDischarges(void *data, double discharge[]);
PetscErrorCode CulvertsTransfer(void *data, Checkpoint *checkpoint);
PetscErrorCode CulvertsView(void *data, PetscViewer viewer);
PetscErrorCode CulvertsReport(void *data, const Report *report);
