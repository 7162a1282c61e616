/* The run-out of each release, source and inflow: from its highest cell to the farthest one that its flow reached. */
#include "monitors/extent.h"
#include "monitors/origins.h"

/* Arrays with an entry for each origin */
typedef struct {
  Runout *runout;
  double *largest;   /* its bed, and then its distance */
  double (*sum)[3];  /* of the two indices of its highest cells, and their count */
  PetscInt64 *end;   /* the GridIndex() of its farthest cell */
  int        *joins; /* the origin whose ground that cell borders on, or -1 */
} Measures;

/* Where several cells are equally high, as on level ground, the start is their mean position. */
static PetscErrorCode FindStarts(const Origins *origins, Measures *m)
{
  const Patch  *patch = &origins->domain->patch;
  const double *bed   = origins->domain->patch.bed;

  PetscFunctionBegin;
  for (int o = 0; o < origins->count; o++) m->largest[o] = -INFINITY;
  for (ptrdiff_t k = 0; k < PatchSize(patch); k++) {
    const int o = OriginOf(origins, k);

    if (o >= 0) m->largest[o] = PetscMax(m->largest[o], bed[k]);
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, m->largest, origins->count, MPI_DOUBLE, MPI_MAX, origins->domain->comm));
  for (ptrdiff_t k = 0; k < PatchSize(patch); k++) {
    const int o = OriginOf(origins, k);

    if (o < 0 || bed[k] != m->largest[o]) continue;
    for (int axis = 0; axis < 2; axis++) m->sum[o][axis] += PatchCoordinate(patch, k, axis);
    m->sum[o][2]++;
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, m->sum, 3 * origins->count, MPI_DOUBLE, MPI_SUM, origins->domain->comm));
  for (int o = 0; o < origins->count; o++) {
    for (int axis = 0; axis < 2; axis++)
      m->runout[o].start[axis] = GridCoordinate(origins->grid, axis, m->sum[o][axis] / m->sum[o][2] + 0.5);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static double Distance(const Grid *grid, const Runout *runout, PetscInt64 cell)
{
  return hypot(GridCentre(grid, cell, 0) - runout->start[0], GridCentre(grid, cell, 1) - runout->start[1]);
}

/* A cell gives -1 if it has no origin, or if the flow there never had the depth that counts. */
static int OriginOfFlow(const Origins *origins, ptrdiff_t cell)
{
  return isnan(ArrivalAt(origins, cell)) ? -1 : OriginOf(origins, cell);
}

static int OtherOriginBeside(const Origins *origins, PetscInt64 cell, int own)
{
  const Patch *patch = &origins->domain->patch;
  const int    i = (int)(cell % origins->grid->cells[0]), j = (int)(cell / origins->grid->cells[0]);
  int          other = -1;

  if (!PatchHolds(patch, i, j)) return other;
  for (int neighbour = 0; neighbour < 2 * origins->grid->dimensions; neighbour++) {
    const int o = OriginOfFlow(origins, PatchBeyond(patch, PatchIndex(patch, i, j), neighbour));

    if (o != own) other = PetscMax(other, o);
  }
  return other;
}

/* Of cells that are equally far, the first in the grid's own order is taken, so that the ranks do not matter. */
static PetscErrorCode FindEnds(const Origins *origins, Measures *m)
{
  const Grid *grid = origins->grid;

  PetscFunctionBegin;
  for (int o = 0; o < origins->count; o++) m->largest[o] = m->runout[o].length = -INFINITY;
  for (ptrdiff_t k = 0; k < PatchSize(&origins->domain->patch); k++) {
    const int o = OriginOfFlow(origins, k);

    if (o < 0) continue;
    const PetscInt64 cell     = PatchGridIndex(grid, &origins->domain->patch, k);
    const double     distance = Distance(grid, &m->runout[o], cell);
    if (distance > m->runout[o].length) {
      m->largest[o] = m->runout[o].length = distance;
      m->end[o]                           = cell;
    }
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, m->largest, origins->count, MPI_DOUBLE, MPI_MAX, origins->domain->comm));
  for (int o = 0; o < origins->count; o++) {
    if (m->runout[o].length < m->largest[o]) m->end[o] = INT64_MAX;
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, m->end, origins->count, MPIU_INT64, MPI_MIN, origins->domain->comm));
  for (int o = 0; o < origins->count; o++)
    m->joins[o] = isfinite(m->largest[o]) ? OtherOriginBeside(origins, m->end[o], o) : -1;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, m->joins, origins->count, MPI_INT, MPI_MAX, origins->domain->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A flow whose own ground ends at that of another has run into it, and goes on to its end. */
static void FollowToEnd(const Grid *grid, const Measures *m, int origin)
{
  Runout *runout = &m->runout[origin];

  if (!isfinite(m->largest[origin])) {
    *runout = (Runout){runout->origin, NAN, {NAN, NAN}, {NAN, NAN}};
    return;
  }
  runout->length = -INFINITY;
  for (int o = origin; o >= 0 && Distance(grid, runout, m->end[o]) > runout->length; o = m->joins[o]) {
    runout->length = Distance(grid, runout, m->end[o]);
    for (int axis = 0; axis < 2; axis++) runout->end[axis] = GridCentre(grid, m->end[o], axis);
  }
}

PetscErrorCode ExtentMeasureRunouts(const Domain *domain, const Accumulators *kept, const Forcing *forcing, double time,
                                    Arena *arena, Extent *extent)
{
  Origins origins = {.grid = domain->grid, .domain = domain, .kept = kept, .time = time};

  Arena    scratch = NULL;
  Measures m;

  PetscFunctionBegin;
  PetscCall(OriginsFind(forcing, &scratch, &origins));
  const size_t count = (size_t)origins.count;
  PetscCall(ArenaAllocate(arena, count * sizeof *m.runout, &m.runout));
  PetscCall(ArenaAllocate(&scratch, count * sizeof *m.largest, &m.largest));
  PetscCall(ArenaAllocate(&scratch, count * sizeof *m.sum, &m.sum));
  PetscCall(ArenaAllocate(&scratch, count * sizeof *m.end, &m.end));
  PetscCall(ArenaAllocate(&scratch, count * sizeof *m.joins, &m.joins));
  PetscCall(FindStarts(&origins, &m));
  PetscCall(OriginsSpread(&origins));
  PetscCall(FindEnds(&origins, &m));
  extent->longest = (Runout){NULL, NAN, {NAN, NAN}, {NAN, NAN}};
  for (int o = 0; o < origins.count; o++) {
    FollowToEnd(domain->grid, &m, o);
    if (m.runout[o].length > fmax(extent->longest.length, -1)) extent->longest = m.runout[o];
    m.runout[o].origin = origins.kind[o];
  }
  extent->runouts      = m.runout;
  extent->runout_count = origins.count;
  PetscCall(ArenaFree(&scratch));
  PetscFunctionReturn(PETSC_SUCCESS);
}
