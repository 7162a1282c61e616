/* The parts behind the public handle, each of which owns its data. Only this folder and the ensemble know them all. */
#pragma once

#include <swme.h>

#include "compat/legacy.h"
#include "driver/catalogue.h"
#include "driver/memory.h"
#include "mesh/load_balance.h"
#include "monitors/probes.h"
#include "output/input_files.h"
#include "output/progress.h"
#include "output/result.h"
#include "time/stepper.h"

typedef enum { RUN_NOT_STARTED, RUN_STARTED, RUN_AT_REST, RUN_INTERRUPTED } RunStatus;

/* What belongs to SwmeRun() and its checkpoints */
typedef struct {
  RunStatus    status;
  ProgressMode progress;
  PetscInt64   restarts;
  Fingerprint  initial_state;
  Signature    signature; /* it has no fields until it is needed */
  InputFile   *files;
  double       initial_head; /* of a granular flow */
  Legacy       legacy;
  Summary      summary; /* once it has ended */
} RunControl;

/* The one who creates a solver */
typedef struct {
  int  ranks_on_node; /* with those of the other runs of an ensemble; 0 for its own alone */
  bool waits;         /* whether a long set-up shows its progress, and fails with PETSC_ERR_SIG at a request to stop */
} Caller;

struct SwmeSolver {
  MPI_Comm     comm;
  const Case  *c;
  Case         loaded; /* to which `c` points; only swme.c writes to it, as it reads the case */
  Edge         edge;
  Ground       ground;
  Domain       domain; /* the tiles of the flow */
  bool         sparse; /* whether those are only some of the ground's; or else they are the boxes of the DMDA */
  TileSet      pinned; /* those that are stored whatever the flow */
  Memory       memory;
  Registry     registry;
  Catalogue    catalogue;
  Scheme       scheme;
  Accumulators accumulators;
  Forcing      forcing;
  Operator     op;
  Integrator   integrator;
  Stepper      stepper;
  LoadBalance  balance;
  Probes       probes;
  Track        track;
  Result       result;
  Timers       timers;
  WallClock    wall;
  RunControl   run;
  CaseSource   source; /* with these overrides, it gives the case again */
  const char **overrides;
  Arena        arena;
  const char  *prefix; /* of its options, or NULL */
  Caller       caller;
};

/* swme.c. This serves all forms of SwmeCreate(). */
PetscErrorCode SolverCreate(MPI_Comm comm, const char prefix[], CaseSource source, const char *const overrides[],
                            Caller caller, Swme *swme);

/* swme.c. Reads the case again under s->run.legacy, and sets up all but the result anew. */
PetscErrorCode SolverReload(Swme s);

/* swme.c. Calls CaseLoad(), with the PETSc options that stand for keys of the case as further overrides. */
PetscErrorCode SolverLoadCase(MPI_Comm comm, const char prefix[], CaseSource source, const char *const given[],
                              Case *c);

/* setup.c. The first follows the reading of the case. The second takes in the present state as the initial one. */
PetscErrorCode SolverSetUp(Swme s);
PetscErrorCode SolverStartFromState(Swme s);

/* Undoes SolverSetUp(), but for the result. */
PetscErrorCode SolverTearDown(Swme s);

/* The next six are in step.c, and are collective. This one pins the tiles that the terms and the probes need. */
PetscErrorCode SolverPinTiles(Swme s);

/* Stores the pinned tiles and those of a set, which it changes, and no others. */
PetscErrorCode SolverStoreOnly(Swme s, const TileSet *wanted);

/* Stores those too, but keeps the present ones. */
PetscErrorCode SolverStoreAlso(Swme s, const TileSet *wanted);

/* Stores all tiles of the ground, at home. */
PetscErrorCode SolverStoreGround(Swme s);

/* Stores more tiles if the water has come near any, and deals them anew if that is due. A failure changes nothing. */
PetscErrorCode SolverFitTiles(Swme s);

/* Does that for the state from which a run starts or resumes, and does not count it as a change. */
PetscErrorCode SolverFitFirstTiles(Swme s);

/* view.c: SwmeView(), which adds its warnings to the notes of the case. Without a viewer it does only that. */
PetscErrorCode SolverView(Swme s, PetscViewer viewer);

/* restart.c */
PetscErrorCode SolverSave(Swme s);
