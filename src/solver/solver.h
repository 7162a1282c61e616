/* What stands behind the public handle. */
#pragma once

#include <petscts.h>
#include <swme.h>

#include "output/number.h"
#include "output/peaks.h"
#include "output/progress.h"
#include "output/summary.h"
#include "solver/drive.h"
#include "solver/stations.h"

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
  PetscBool has_friction; /* a granular law stays in the explicit part, where it can stop a flow */
  PetscBool solving;
  PetscBool own_tableau;
  PetscInt  stage; /* of that tableau */
} Implicit;

struct SwmeSolver {
  MPI_Comm comm;
  Case     c;
  Domain   domain;
  Scheme   scheme;
  Drive    drive;
  Observer observer;
  Events   events;
  Arena    arena;

  Kernel    kernel;
  double   *workspace;
  Activity  activity;
  PetscBool skip_idle;
  double   *halo_before; /* at the previous stage */

  TS        ts;
  PetscBool fused;
  Vec       scratch; /* for the other integrators: the state before the step */
  Implicit  implicit;

  Survey      survey;       /* of the state, over all ranks */
  Survey      local_survey; /* of this rank's part of the step being tried */
  double      longest_step; /* taken so far with water in the domain; 0 if a trickle may become a flood */
  long double crossed[2];   /* through this rank's boundary so far */
  double      started;      /* wall-clock time */

  MPI_Datatype survey_type;
  MPI_Op       survey_op;
  Peaks        peaks;
  double       peak_momentum, last_moving; /* the last time at which the momentum was above its share of that */
  double       steep_share;

  Summary      summary;
  const char  *directory;
  ProgressMode progress;
};

/* kernel.c */
PetscErrorCode SolverCreateKernel(Swme s, int instruction_set);

/* stage.c */
PetscErrorCode SolverStage(Swme s, Stage stage, Vec in, Vec base, Vec out);
PetscErrorCode SolverLook(Swme s, Stage stage);

/* drive_setup.c and drive.c */
PetscErrorCode SolverCreateDrive(Swme s);
PetscErrorCode SolverDestroyDrive(Swme s);
PetscErrorCode SolverPlanDrive(Swme s, double time, double dt);
double         SolverDriveStage(Swme s, double time);
double         SolverLimitToDrive(Swme s, double dt);
bool           SolverDriveGoesOn(Swme s);

/* stations_setup.c and stations.c */
PetscErrorCode SolverCreateStations(Swme s);
PetscErrorCode SolverObserve(Swme s, double target);
PetscErrorCode SolverWriteReadings(Swme s, bool last);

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

/* survey.c */
PetscErrorCode SolverCreateReduction(Swme s);
PetscErrorCode SolverReduceSurvey(Swme s, Survey *survey);
PetscErrorCode SolverAdoptSurvey(Swme s, const Survey *survey);
PetscErrorCode SolverSurveyInitialState(Swme s);
bool           SolverIsAtRest(Swme s);

/* step.c */
double         SolverCourant(Swme s);
double         SolverStableStep(Swme s);
double         SolverNextStep(Swme s, double target);
PetscErrorCode SolverMonitor(Swme s, double dt);

/* warnings.c: on standard error, from the first rank */
bool SolverIsRelease(Swme s);
void SolverWarnOfComplexSpeeds(Swme s, double share);
void SolverWarnOfResult(Swme s);

/* fault.c: the cell that is most to blame, described on every rank */
typedef enum { FAULT_NONE, FAULT_NOT_FINITE, FAULT_NEGATIVE_DEPTH, FAULT_TOO_FAST } Fault;
PetscErrorCode SolverDescribeFault(Swme s, Fault fault, char text[], size_t size);
