/* The terms that a case has. Each function calls that of term.h for all of them. */
#pragma once

#include "forcing/term.h"

enum { MAX_TERMS = 16 };

struct Forcing {
  TermSetting     setting;
  Arena           arena;
  int             count, rows;
  const TermType *type[MAX_TERMS]; /* in the order of the list */
  void           *data[MAX_TERMS];
  int             by_phase[MAX_TERMS]; /* their positions, in the order in which they act */
  RowTerm         row[MAX_TERMS];      /* those that act in the kernel, in that order */
  bool            drives;              /* whether any of them drives the flow */
};

/* The `types` end with NULL. */
PetscErrorCode ForcingCreate(MPI_Comm comm, const TermType *const types[], const Case *c, const Edge *edge,
                             const Ground *ground, Domain *domain, const Scheme *scheme, Registry *registry,
                             Forcing *forcing);
PetscErrorCode ForcingDestroy(Forcing *forcing);
PetscErrorCode ForcingAddTiles(const Forcing *forcing, const TileSet *set);
PetscErrorCode ForcingPlace(Forcing *forcing, const Migration *migration);
PetscErrorCode ForcingUpdate(Forcing *forcing, const double initial_state[]);
PetscErrorCode ForcingPlan(Forcing *forcing, double time, double dt, const double state[]);
void           ForcingBeginStage(Forcing *forcing, Stage *stage, Reduction *reduction);
void           ForcingEndStep(Forcing *forcing, int evaluations, const double weights[]);
double         ForcingNextEvent(const Forcing *forcing, double time);
PetscErrorCode ForcingFindEvents(Forcing *forcing, double time, Vec state, bool *due);
PetscErrorCode ForcingApplyEvents(Forcing *forcing, double time, Vec state, double *released);
double         ForcingAddedCelerity(const Forcing *forcing, double time, double dt);
double         ForcingWithdrawal(const Forcing *forcing, ptrdiff_t cell, double dt, const double state[]);
PetscErrorCode ForcingFindPending(const Forcing *forcing, double time, Vec state, bool *pending);
int            ForcingListStructures(const Forcing *forcing, const char *names[]);
PetscErrorCode ForcingReadDischarges(Forcing *forcing, double discharge[]);
PetscErrorCode ForcingSerialise(Forcing *forcing, Checkpoint *checkpoint);
PetscErrorCode ForcingView(const Forcing *forcing, PetscViewer viewer);
PetscErrorCode ForcingReport(const Forcing *forcing, const Report *report);
