/* What stands behind the public handle. */
#pragma once

#include <petscts.h>
#include <swme.h>

#include "output/progress.h"
#include "output/summary.h"
#include "solver/domain.h"

/* TS advances a nest of two vectors: the cells on the DMDA, and each rank's volumes in and out through the boundary
   during the step. Any integrator thus weights the boundary fluxes just as it does the cells. */
enum { PART_CELLS, PART_CROSSED };
enum { CROSSED_IN, CROSSED_OUT };

typedef struct {
  PetscLogEvent set_up, kernel, exchange, output;
} Events;

/* For ARKIMEX, whose stages solve Y = rhs + G(Y) / shift */
typedef struct {
  Vec       rhs;
  PetscReal shift;
  PetscBool solving;
  PetscBool own_tableau;
  PetscInt  stage; /* of that tableau */
} Implicit;

struct SwmeSolver {
  MPI_Comm comm;
  Case     c;
  Domain   domain;
  Scheme   scheme;
  Events   events;
  Arena    arena;

  Kernel  kernel;
  double *workspace;

  TS        ts;
  PetscBool fused;
  Vec       scratch; /* for the other integrators: the state before the step */
  Implicit  implicit;

  Survey      survey;       /* of the state, over all ranks */
  Survey      local_survey; /* of this rank's part of the step being tried */
  double      longest_step; /* taken so far with water in the domain */
  long double crossed[2];   /* through this rank's boundary so far */
  double      started;      /* wall-clock time */

  Summary      summary;
  const char  *directory;
  ProgressMode progress;
};

/* stage.c */
PetscErrorCode SolverCreateKernel(Swme s, int instruction_set);
PetscErrorCode SolverStage(Swme s, Stage stage, Vec in, Vec base, Vec out);

/* state.c */
PetscErrorCode SolverCreateState(Swme s);
PetscErrorCode SolverGetPart(Swme s, int part, Vec *vector);
PetscErrorCode SolverVolume(Swme s, double *volume);

/* integrator.c */
PetscErrorCode SolverCreateIntegrator(Swme s);
PetscErrorCode SolverSetUpIntegrator(Swme s);
int            SolverEulerSteps(Swme s);
int            SolverVectors(Swme s);

/* implicit.c */
PetscErrorCode SolverSetUpImplicit(Swme s, Vec state);

/* step.c */
PetscErrorCode SolverSurveyInitialState(Swme s);
double         SolverStableStep(Swme s);
PetscErrorCode SolverMonitor(Swme s, double dt);

/* fault.c: the cell that is most to blame, described on every rank */
typedef enum { FAULT_NONE, FAULT_NOT_FINITE, FAULT_NEGATIVE_DEPTH, FAULT_TOO_FAST } Fault;
PetscErrorCode SolverDescribeFault(Swme s, Fault fault, char text[], size_t size);
