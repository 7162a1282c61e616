/* The account of a run, as summary.json and the last lines of its progress give it. */
#pragma once

#include "io/text/json.h"
#include "mesh/load_balance.h"
#include "monitors/path.h"
#include "time/stepper.h"

typedef struct {
  const Case          *c;
  const char          *version, *simd, *integrator;
  const char          *tableau;              /* of ARKIMEX, or NULL */
  const char          *error;                /* NULL unless the run failed */
  bool                 at_rest, interrupted; /* and stopped for that */
  int                  ranks, threads, snapshots;
  Clock                clock;
  PetscInt64           stages, restarts;
  BalanceCounts        balance;
  int                  tile_side;
  double               ground_cells, stored_cells;
  double               imbalance; /* the work of the busiest rank over the mean; NaN before any step */
  double               seconds[REPORTED_TIMERS];
  const VolumeBalance *volume;
  double               final_volume, exchanged[GROUND_KINDS];
  const History       *history;
  double               nonhyperbolic_fraction; /* NaN unless measured */
  Extent               extent;
  PathRunout           path;
  json_t              *of_terms;          /* their members, while SwmeRun() lasts */
  const char         **notes, **warnings; /* each ended by NULL */
  double               maps_since[MAPS];  /* if the extent is known; NaN for a map that the case lacks */
} Summary;

const char    *SummaryStatus(const Summary *summary);
PetscErrorCode SummaryPrint(FILE *file, const void *summary);
