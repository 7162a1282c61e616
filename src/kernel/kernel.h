/* One stage of a time step on one rank's patch: plain arrays in, plain arrays out. */
#pragma once

#include "base/exact_sum.h"
#include "diagnostics/maps.h"
#include "kernel/cell_mask.h"

/* The work of a sweep, for the load balance: of a cell that is loaded; of the two ends of a run of those; of a cell in
   a vector with water about it; and of such a cell whose southern fluxes no other row has prepared */
static const double LOADED_CELL = 0.2, RUN_ENDS = 3.2, WET_CELL = 0.8, FIRST_ROW_CELL = 0.4;

/* Some cells of a rectangle of the patch, within one panel (activity.h) */
typedef struct {
  int             origin, count; /* columns */
  int             first, last;   /* rows first..last - 1 */
  const CellMask *cells;         /* for each of those rows, or NULL for all */
  ptrdiff_t       row;           /* the number that the activity has for the first */
  double          work;          /* what its last sweep took, in wet cells; the kernel sets it */
} Region;

static inline CellMask RegionCells(const Region *region, int j)
{
  if (j < region->first || j >= region->last) return 0;
  return region->cells ? region->cells[j - region->first] : FirstCells(region->count);
}

typedef struct {
  Region   *region;
  ptrdiff_t count;
} Regions;

/* The discharge along each axis through a cell's [lower, upper] face */
typedef double FaceFluxes[2][2];

enum { MAX_EVALUATIONS = 64 }; /* of the transport terms, in a step */

typedef struct Activity Activity;
typedef struct RowTerm  RowTerm;

/* One pass over regions of the patch. With E the Euler step of length dt from `in`, it writes
   out = keep base + weight (E - base), or E itself if there is no base. `out` is distinct from `in`, or NULL. */
typedef struct {
  const double *in, *halo, *base;
  double       *out;
  double        time, dt, keep, weight;
  double        flux_time; /* at which the fluxes and sources are taken: `time`, or the middle of a step of one stage */
  double euler_step; /* the dt of the limiters and the predictor, which a stage of no length needs for its fluxes */
  bool   transport;
  double rain; /* in m/s, before its factor */
  FrictionStep        friction;
  bool                reduce; /* whether the extremes are wanted */
  Regions             regions;
  Activity           *activity;
  bool                skip_idle; /* keeps the activity up to date, as idle cells are left out */
  const RowTerm      *terms;     /* see term.h */
  int                 term_count;
  int                 evaluation; /* its number within the step, from 1; or 0 if it advances nothing */
  const Accumulators *accumulators;
  bool                accumulate;  /* whether they take in `in`, which must then be the result of a whole step */
  bool                detect_rest; /* whether a reduction includes the momentum and max_froude2 */
  FaceFluxes *face_fluxes; /* or NULL; for regions of one cell each. Those of dry cells may be left as they are. */
} Stage;

/* The extremes of E, which are filled in only on request */
typedef struct {
  double min_depth;
  double max_rate;         /* sum of speed / spacing over the axes and zeta; infinite if a value is not finite */
  double max_acceleration; /* sum over the axes of gravity along the slope / spacing */
  double max_speed;
  double max_froude2; /* V^2 / (g d), of the cells that move at a good part of their peak speed */
} Extremes;

/* The ways in which volume enters or leaves; time/volume_balance.c names them. */
typedef enum { VOLUME_INFLOW, VOLUME_OUTFLOW, VOLUME_RELEASED, VOLUME_RAIN, VOLUME_TERMS } VolumeTerm;

/* The sums and extremes of a stage with transport, over one rank's patch. The kernel adds to it. */
typedef struct {
  Extremes extremes;
  double   volume_rate[VOLUME_TERMS][EXACT_PARTS];
  double   momentum[EXACT_PARTS]; /* sum over the cells of volume times speed, per unit of cell area */
} Reduction;

static inline Reduction EmptyReduction(void)
{
  return (Reduction){.extremes.min_depth = INFINITY};
}

/* Sweeps the k-th region of the stage. Threads may sweep different regions at once, each with a workspace and a
   reduction of its own. */
typedef void (*Kernel)(const Scheme *, const Stage *, ptrdiff_t k, double *workspace, Reduction *);

/* The names of the instruction sets built in, fastest last and ended by NULL */
extern const char *const InstructionSets[];

bool   InstructionSetSupported(int set);
int    FastestInstructionSet(void);
Kernel KernelSelect(int set, const Scheme *scheme);

/* In bytes. The workspace must be zeroed once, and aligned to KERNEL_ALIGNMENT. */
size_t KernelWorkspaceSize(const Scheme *scheme);
enum { KERNEL_ALIGNMENT = 64 };
