/* A term is a part of the equations that only some cases have: a flux through some faces, or a source in some cells.
   Each is a file that defines a TermType, and an entry of list/term_list.c. */
#pragma once

#include "base/message.h"
#include "io/hdf5/checkpoint.h"
#include "io/text/json.h"
#include "kernel/activity.h"
#include "kernel/term.h"
#include "mesh/ground.h"

typedef struct Forcing      Forcing;
typedef struct Connectivity Connectivity;

/* A term works on these parts. The edge, the domain and the scheme are set up only after it has been created. */
typedef struct {
  MPI_Comm       comm;
  const Case    *c;
  const Edge    *edge;
  const Ground  *ground;
  Domain        *domain; /* of the flow */
  const Scheme  *scheme;
  Arena         *arena;   /* which lasts as long as the term */
  const Forcing *forcing; /* all terms, this one among them */
} TermSetting;

/* This callback gives a cell to the origin with this number. */
typedef void (*ClaimCell)(void *context, ptrdiff_t cell, int origin);

/* A term gives its account of a run here. */
typedef struct {
  json_t             *summary;   /* the object that takes its members of summary.json */
  const Accumulators *kept;      /* NULL unless the run has ended, with maps */
  const char         *directory; /* for any table, which it writes only then */
} Report;

/* A term's phase says when it acts. The functions place, plan, begin_stage, end_step and apply_events, and each of the
   RowOperations, are called phase by phase, so a term may rely on the work of the earlier phases. The terms of one
   phase must commute up to rounding. The other functions are called in the order of the list, and may rely on no
   order. */
typedef enum {
  PHASE_UNSTATED,

  /* Boundary conditions set the fluxes through the edge of the domain. */
  PHASE_BOUNDARIES,

  /* Sources add water, and sinks take no more than a cell has. */
  PHASE_SOURCES,

  /* Hydraulic structures limit the fluxes through inner faces, or carry water from cell to cell. They plan with the
     water that the sinks leave, and draw it after them. */
  PHASE_STRUCTURES,

  /* Walls replace the fluxes through their faces, even those that a boundary has set. They let the flow slip only
     through the faces that the structures have left open. The kernel then weights the fluxes of cut cells. */
  PHASE_WALLS
} TermPhase;

/* A term needs only `phase` and `create`. The functions that return an error code are collective. */
typedef struct {
  TermPhase phase;

  /* A term that drives a flow by itself makes the case more than a release which runs out. */
  bool drives;

  /* The term declares its fields, or leaves `data` NULL if the case does not use it. */
  PetscErrorCode (*create)(const TermSetting *setting, Registry *registry, void **data);
  PetscErrorCode (*destroy)(void *data);

  /* The term adds the tiles that it needs whether or not the flow is near, with the STORED_MARGIN about its cells. It
     sees only the ground then. One that acts only on water needs none. */
  PetscErrorCode (*add_tiles)(const void *data, const TileSet *set);

  /* The term finds its faces and cells on this rank's patch: at first with no migration, and then whenever the tiles
     have changed. */
  PetscErrorCode (*place)(void *data, const Migration *migration);

  /* The term takes in the parameters and the initial state, at first and whenever a host program sets them. The state
     is NULL once the run has begun. */
  PetscErrorCode (*update)(void *data, const double initial_state[]);

  /* The term prepares for a step from this state; or with dt = 0, for its fluxes at that instant. */
  PetscErrorCode (*plan)(void *data, double time, double dt, const double state[]);

  /* The term sets its values for a stage of that step, marks the cells that it will change, and adds the discharge that
     it moves. The kernel counts what crosses the domain's boundary. */
  void (*begin_stage)(void *data, Stage *stage, Reduction *reduction);
  RowOperations row;

  /* The term takes in a finished step. The integrator gave each evaluation a weight, and dt is their sum. */
  void (*end_step)(void *data, double dt, int evaluations, const double weights[]);

  /* A term may change the state at an instant. The first function returns the first such time that it knows of from
     `time` on, or infinity. The second sets `due` if it has a change to make before a step from `time`. The third then
     makes that, and adds its volume to `released`. */
  double (*next_event)(const void *data, double time);
  PetscErrorCode (*find_events)(void *data, double time, Vec state, bool *due);
  PetscErrorCode (*apply_events)(void *data, double time, Vec state, double *released);

  /* The term bounds the step by the celerity of what it would add in dt, if all of that fell on dry ground in one
     cell. */
  double (*added_celerity)(void *data, double time, double dt);

  /* The term returns the most of h that it takes from a cell of the patch in the step that it has just planned from
     this state. Only the terms of later phases may ask. */
  double (*withdrawal)(const void *data, ptrdiff_t cell, double dt, const double state[]);

  /* For time.stop_at_rest, the term sets `pending` if it would still add, take or move water before the end of the run,
     were this state at rest. It may judge by this rank's cells alone. */
  PetscErrorCode (*find_pending)(void *data, double time, const double state[], bool *pending);

  /* These serve connectivity.h. The first sets the bit 2 axis + side in each cell of the patch whose face on that side
     never lets water through. The second adds the term's inflows, its outlets, and the connections by which it carries
     water. */
  void (*close_faces)(const void *data, unsigned char closed[]);
  PetscErrorCode (*add_connections)(const void *data, Connectivity *graph);

  /* For the run-outs, the term claims the cells in which each of its flows starts. It numbers the flows from `first`,
     and returns their count. */
  const char *origin;
  int (*claim_origins)(const void *data, int first, ClaimCell claim, void *context);

  /* The discharges of structures are recorded as those of sections are. The first function returns their number, and
     gives their names unless `names` is NULL. The second gives every rank their means over the last step. */
  int (*list_structures)(const void *data, const char *names[]);
  PetscErrorCode (*read_discharges)(void *data, double discharge[]);

  /* The term writes or reads whatever else the rest of the run depends on, beside its fields. */
  PetscErrorCode (*serialise)(void *data, Checkpoint *checkpoint);

  PetscErrorCode (*view)(void *data, PetscViewer viewer);
  PetscErrorCode (*report)(void *data, const Report *report);
} TermType;

/* This checks the SeriesFit() over a step against the range of the series. Every rank evaluates every series, and so
   meets the same errors. */
PetscErrorCode TermFitSeries(MPI_Comm comm, const Series *series, double time, double dt, LinearFit *fit);

/* A term's `serialise` calls this for one value of the k-th of a kind, counted from 0. */
void TermSerialiseNumber(Checkpoint *checkpoint, const char *kind, int k, const char *what, double *value);

/* This shows what a series was read as, so that a wrong unit or column is seen. */
PetscErrorCode TermViewSeries(PetscViewer viewer, const char *label, const char *where, const Series *series,
                              const char *unit, double end_time);

static inline const char *DischargeUnit(const Grid *grid)
{
  return grid->dimensions == 1 ? " m^2/s" : " m^3/s";
}

/* The cells of a row that lie along one side of the grid */
static inline Span SpanAlongSide(const Grid *grid, const Region *region, int j, int axis, int side)
{
  const int column = (side ? grid->cells[0] - 1 : 0) - region->origin;

  if (axis == 1) return (Span){0, j == (side ? grid->cells[1] - 1 : 0) ? region->count : 0};
  return column < 0 || column >= region->count ? (Span){0, 0} : (Span){column, column + 1};
}

/* The position along that side of the row's cell i */
static inline int AlongSide(const Row *row, int axis, int i)
{
  return axis == 0 ? row->j : row->region->origin + i;
}

/* A term's add_sink calls this to take up to `wanted` of h from the row's cell i. It returns what it took. The rest
   keeps its velocities and its turbulence. */
double RowWithdraw(const Scheme *scheme, const Row *row, int i, double wanted);
