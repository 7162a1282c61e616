/* A DMDA is cut by whole lines, which is rectilinear partitioning (Nicol 1994). With the cuts along one axis fixed, the
   best ones along the other are found by bisection on the work of the busiest rank, and the axes take turns. Of all
   arrangements of the ranks, the one whose busiest rank has least wins. Work is summed in whole numbers, which add
   exactly, so that all ranks decide alike. */
#include "mesh/partition.h"

/* The work of a cell that is only looked over, and of one along the edge of a patch, whose halo must be sent */
static const double IDLE_CELL = 2e-4, EDGE_CELL = 0.1;

/* What a cut repeats, as so many columns or rows beside it */
static const double OVERLAP[2] = {6, 1.4};

/* The share of its extent by which the flow is taken to move before the next cut */
static const double LOOK_AHEAD = 0.02;

/* Work is counted in these parts of a wet cell. */
static const double UNIT = 1.0 / 64;

/* The axes take turns only if neither has more ranks than this, since each of those needs a sum for every line. */
enum { FEW_STRIPS = 16 };

typedef struct {
  PetscInt  ranks[2];
  PetscInt  busy[2];  /* the columns and rows that have any work */
  PetscInt *start[2]; /* the first cell of each rank along an axis, and then the end */
  PetscInt *trial;    /* another such list */
  int      *strip;    /* of each line of the other axis: the rank along that which holds it */
  double   *sums;     /* for each of those ranks, the work before each line of the axis that is being cut */
} Cuts;

static double BaseWork(double columns, double rows)
{
  return IDLE_CELL * columns * rows + EDGE_CELL * 2 * (columns + rows);
}

double WorkOfIdlePatch(const Box *box)
{
  return BaseWork(box->count[0], box->count[1]);
}

/* The work in the wet cells of a row is spread evenly over its active ones. A run that starts with its tile may have
   been cut there, and counts as going on. */
static void AddRow(const Workload *workload, int axis, int origin, int j, Cuts *cuts)
{
  const Activity *activity = workload->activity;
  const int       lines    = workload->grid->cells[axis];
  const ptrdiff_t row      = ActivityRow(activity, origin, j);
  const CellMask  active = activity->active[row], starts = active & ~(active << 1 | 1);

  if (!active) return;
  const double each = LOADED_CELL + fmin(activity->row_work[row] / CountCells(active), WET_CELL);
  for (CellMask cells = active; cells; cells &= cells - 1) {
    const int    i = FirstCell(cells), at[2] = {workload->box->start[0] + origin + i, workload->box->start[1] + j};
    const int    strip = cuts->strip[at[1 - axis]];
    const bool   cut   = strip > 0 && cuts->start[1 - axis][strip] == at[1 - axis];
    const double work  = each * (1 + cut * OVERLAP[1 - axis]) + (starts >> i & 1 ? RUN_ENDS : 0);

    cuts->sums[(ptrdiff_t)strip * (lines + 1) + at[axis] + 1] += rint(work / UNIT);
  }
}

/* The flow moves on while the cuts stay. So each line counts as the busiest that lies within `reach` of it. */
static void Dilate(PetscInt lines, PetscInt reach, double work[])
{
  for (PetscInt done = 0, step; done < reach; done += step) {
    step = PetscMin(done + 1, reach - done);
    for (PetscInt k = 0; k + step < lines; k++) work[k] = PetscMax(work[k], work[k + step]);
    for (PetscInt k = lines - 1; k >= step; k--) work[k] = PetscMax(work[k], work[k - step]);
  }
}

/* Returns the number of lines that have any work. */
static PetscInt SumUp(PetscInt strips, PetscInt lines, double sums[])
{
  PetscInt busy = 0;

  for (PetscInt line = 1; line <= lines; line++) {
    PetscInt strip = 0;

    while (strip < strips && sums[strip * (lines + 1) + line] == 0) strip++;
    busy += strip < strips;
  }
  for (double *sum = sums; sum < sums + (ptrdiff_t)strips * (lines + 1); sum += lines + 1) {
    Dilate(lines, (PetscInt)rint(LOOK_AHEAD * (double)busy), sum + 1);
    for (PetscInt line = 1; line <= lines; line++) sum[line] += sum[line - 1];
  }
  return busy;
}

static PetscErrorCode SumStrips(const Workload *workload, int axis, Cuts *cuts)
{
  const PetscInt strips = cuts->ranks[1 - axis], length = workload->grid->cells[axis] + 1,
                 *start = cuts->start[1 - axis];

  PetscFunctionBegin;
  for (int strip = 0; strip < strips; strip++) {
    for (PetscInt line = start[strip]; line < start[strip + 1]; line++) cuts->strip[line] = strip;
  }
  PetscCall(PetscArrayzero(cuts->sums, strips * length));
  for (int origin = 0; origin < workload->box->count[0]; origin += workload->activity->tile) {
    for (int j = 0; j < workload->box->count[1]; j++) AddRow(workload, axis, origin, j, cuts);
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, cuts->sums, (int)(strips * length), MPI_DOUBLE, MPI_SUM, workload->comm));
  cuts->busy[axis] = SumUp(strips, length - 1, cuts->sums);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Of the busiest rank that would have the lines first..last - 1; infinite if one has no room for them */
static double WorkOfLines(const Workload *workload, const Cuts *cuts, int axis, PetscInt first, PetscInt last)
{
  const double *sum  = cuts->sums;
  double        most = 0;

  for (PetscInt strip = 0; strip < cuts->ranks[1 - axis]; strip++, sum += workload->grid->cells[axis] + 1) {
    const double width = (double)(cuts->start[1 - axis][strip + 1] - cuts->start[1 - axis][strip]),
                 lines = (double)(last - first);
    const double work  = sum[last] - sum[first] + (first > 0 ? OVERLAP[axis] * (sum[first + 1] - sum[first]) : 0);

    if (width * lines > workload->most_cells) return INFINITY;
    most = PetscMax(most, UNIT * work + BaseWork(width, lines));
  }
  return most;
}

/* Gives each rank in turn as many lines as the bound allows, into cuts->trial. Returns the work of the busiest. */
static double CutWithin(const Workload *workload, int axis, double bound, Cuts *cuts)
{
  const PetscInt parts = cuts->ranks[axis], lines = workload->grid->cells[axis];
  PetscInt      *start = cuts->trial;
  double         most  = 0;

  start[0] = 0;
  for (PetscInt part = 1; part <= parts; part++) {
    PetscInt fits = part < parts ? start[part - 1] + 1 : lines;

    for (PetscInt too_many = lines - (parts - part) + 1; fits + 1 < too_many;) {
      const PetscInt middle = (fits + too_many) / 2;

      *(WorkOfLines(workload, cuts, axis, start[part - 1], middle) <= bound ? &fits : &too_many) = middle;
    }
    start[part] = fits;
    most        = PetscMax(most, WorkOfLines(workload, cuts, axis, start[part - 1], fits));
  }
  return most;
}

/* Leaves the cuts alone if none fit in memory. */
static PetscErrorCode CutAxis(const Workload *workload, int axis, Cuts *cuts, double *most)
{
  PetscFunctionBegin;
  PetscCall(SumStrips(workload, axis, cuts));
  *most             = INFINITY;
  double too_little = 0;
  while (too_little < 0.998 * *most) {
    const double bound = isfinite(*most) ? 0.5 * (too_little + *most) : PETSC_MAX_REAL;
    const double work  = CutWithin(workload, axis, bound, cuts);

    if (work > bound) too_little = isfinite(*most) ? bound : INFINITY;
    if (work >= *most) continue;
    *most = work;
    PetscCall(PetscArraycpy(cuts->start[axis], cuts->trial, cuts->ranks[axis] + 1));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The axis with fewer ranks is first cut as if the other had only one. */
static PetscErrorCode CutBothAxes(const Workload *workload, Cuts *cuts, double *most)
{
  const int      fine  = cuts->ranks[1] >= cuts->ranks[0];
  const PetscInt ranks = cuts->ranks[fine];
  Workload       alone = *workload;

  PetscFunctionBegin;
  alone.most_cells *= (double)ranks;
  cuts->ranks[fine]    = 1;
  cuts->start[fine][1] = workload->grid->cells[fine];
  PetscCall(CutAxis(&alone, 1 - fine, cuts, most));
  cuts->ranks[fine] = ranks;
  if (isfinite(*most)) PetscCall(CutAxis(workload, fine, cuts, most));
  for (int turn = 0; isfinite(*most) && cuts->ranks[1 - fine] > 1 && ranks <= FEW_STRIPS && turn < 4; turn++)
    PetscCall(CutAxis(workload, turn % 2 ? fine : 1 - fine, cuts, most));

  /* Threads cut the rows of a patch again, which costs less if those are many and short. */
  *most *= 1 + OVERLAP[1] * (ActivityPieces(workload->activity->threads) - 1) * (double)cuts->ranks[1] /
                   (double)PetscMax(cuts->busy[1], 1);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PartitionChoose(const Workload *workload, Arena *arena, Partition *best, double *most_work)
{
  const int   *cells = workload->grid->cells;
  const size_t lines = (size_t)PetscMax(cells[0], cells[1]) + 1;
  Cuts         cuts  = {0};
  PetscMPIInt  size;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_size(workload->comm, &size));
  PetscCall(ArenaAllocate(arena, lines * sizeof *cuts.strip, &cuts.strip));
  PetscCall(
      ArenaAllocate(arena, lines * (size_t)fmax(fmin(FEW_STRIPS, size), sqrt(size)) * sizeof *cuts.sums, &cuts.sums));
  PetscCall(ArenaAllocate(arena, (size_t)(size + 1) * sizeof(PetscInt), &cuts.trial));
  for (int axis = 0; axis < 2; axis++) {
    PetscCall(ArenaAllocate(arena, (size_t)(size + 1) * sizeof(PetscInt), &cuts.start[axis]));
    PetscCall(ArenaAllocate(arena, (size_t)size * sizeof(PetscInt), &best->cells[axis]));
  }
  *most_work = INFINITY;
  for (int m = 1; m <= size && m <= cells[0]; m++) {
    double most = INFINITY;

    cuts.ranks[0] = m;
    cuts.ranks[1] = size / m;
    if (size % m == 0 && cuts.ranks[1] <= cells[1]) PetscCall(CutBothAxes(workload, &cuts, &most));
    if (most >= *most_work) continue;
    *most_work = most;
    for (int axis = 0; axis < 2; axis++) {
      best->ranks[axis] = cuts.ranks[axis];
      for (PetscInt k = 0; k < cuts.ranks[axis]; k++)
        best->cells[axis][k] = cuts.start[axis][k + 1] - cuts.start[axis][k];
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
