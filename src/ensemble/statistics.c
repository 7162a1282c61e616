#include "ensemble/statistics.h"

#include "ensemble/files.h"

static void AddCount(Threshold threshold, Statistics *statistics)
{
  Statistic *s = &statistics->entry[statistics->count++];

  *s = (Statistic){.kind = STATISTIC_COUNT, .map = threshold.map, .threshold = threshold.value};
  (void)snprintf(s->name, sizeof s->name, PROBABILITY_PREFIX "%s_%s", Maps[s->map].name,
                 ShortestNumber(s->threshold).text);
}

/* The maps of the ground have no envelope, since not every member need have them. */
void StatisticsCreate(const Design *design, double flow_depth, Statistics *statistics)
{
  statistics->count = 0;
  for (MapId map = MAP_peak_depth; map < MAP_eroded_depth; map++) {
    Statistic *s = &statistics->entry[statistics->count++];

    *s = (Statistic){.kind = map == MAP_arrival_time ? STATISTIC_MINIMUM : STATISTIC_MAXIMUM, .map = map};
    (void)snprintf(s->name, sizeof s->name, ENVELOPE_PREFIX "%s", Maps[map].name);
  }
  for (int k = 0; k < design->thresholds; k++) AddCount(design->threshold[k], statistics);
  if (design->thresholds == 0) AddCount((Threshold){MAP_peak_depth, flow_depth}, statistics);
}

static double Neutral(const Statistic *statistic)
{
  return statistic->kind == STATISTIC_COUNT ? 0 : statistic->kind == STATISTIC_MAXIMUM ? -INFINITY : INFINITY;
}

void StatisticClear(const Statistic *statistic, ptrdiff_t count, double values[])
{
  for (ptrdiff_t k = 0; k < count; k++) values[k] = Neutral(statistic);
}

MPI_Op StatisticOperation(const Statistic *statistic)
{
  return statistic->kind == STATISTIC_COUNT ? MPI_SUM : statistic->kind == STATISTIC_MAXIMUM ? MPI_MAX : MPI_MIN;
}

/* A flow reaches a threshold of time by arriving no later. Adding 0 leaves no -0, which a maximum could take for 0. */
static double OfValue(const Statistic *statistic, double value)
{
  if (isnan(value)) return Neutral(statistic);
  if (statistic->kind != STATISTIC_COUNT) return value + 0.0;
  return statistic->map == MAP_arrival_time ? value <= statistic->threshold : value >= statistic->threshold;
}

/* The cell of the member's grid that holds the centre of the k-th cell of the other, or is nearest to it */
static int CellOfMember(const Grid *own, const Grid *grid, int axis, int k)
{
  return (int)fmin(fmax(GridPosition(own, axis, GridCoordinate(grid, axis, k + 0.5)), 0), own->cells[axis] - 1);
}

Box StatisticsBox(const Grid *grid, Swme member)
{
  const Box *own = &member->ground.tiling.box;
  Box        box = {0};

  for (int axis = 0; axis < 2; axis++) {
    for (int k = 0; k < grid->cells[axis]; k++) {
      const int cell = CellOfMember(&member->c->grid, grid, axis, k) - own->start[axis];

      box.start[axis] += cell < 0;
      box.count[axis] += cell >= 0 && cell < own->count[axis];
    }
  }
  return box;
}

/* Collective. The values lie on the member's own box, and the caller frees them. */
static PetscErrorCode ValuesOfBox(const Statistic *statistic, Swme s, double **values)
{
  const ptrdiff_t    cells = BoxSize(&s->ground.tiling.box);
  const PetscScalar *state;
  Arena              scratch = NULL;
  GridValues         map;

  PetscFunctionBegin;
  PetscCall(PetscCalloc1(cells, values));
  if (!HasMap(&s->scheme, statistic->map)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecGetArrayRead(s->op.state->vec, &state));
  PetscCall(MapOnGrid(&s->ground, &s->scheme, statistic->map, &s->accumulators, state, s->stepper.clock.time, &scratch,
                      &map));
  PetscCall(GridValuesToBox(&map, 1, *values));
  PetscCall(ArenaFree(&scratch));
  PetscCall(VecRestoreArrayRead(s->op.state->vec, &state));
  for (ptrdiff_t k = 0; k < cells; k++) (*values)[k] = OfValue(statistic, (*values)[k]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode StatisticOfMember(const Statistic *statistic, Swme member, const Grid *grid, const Box *box,
                                 double values[])
{
  const Grid *own = &member->c->grid;
  double     *of_box;
  int        *column;

  PetscFunctionBegin;
  PetscCall(ValuesOfBox(statistic, member, &of_box));
  PetscCall(PetscMalloc1(box->count[0], &column));
  for (int i = 0; i < box->count[0]; i++) column[i] = CellOfMember(own, grid, 0, box->start[0] + i);
  for (int j = 0; j < box->count[1]; j++) {
    const int row = CellOfMember(own, grid, 1, box->start[1] + j);

    for (int i = 0; i < box->count[0]; i++) *values++ = of_box[BoxIndex(&member->ground.tiling.box, column[i], row)];
  }
  PetscCall(PetscFree(column));
  PetscCall(PetscFree(of_box));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode StatisticArea(const Statistic *statistic, Swme member, double *area)
{
  double *reached, cells = 0;

  PetscFunctionBegin;
  PetscCall(ValuesOfBox(statistic, member, &reached));
  for (ptrdiff_t k = 0; k < BoxSize(&member->ground.tiling.box); k++) cells += reached[k];
  PetscCall(PetscFree(reached));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &cells, 1, MPI_DOUBLE, MPI_SUM, member->comm));
  *area = cells * member->c->grid.spacing[0] * member->c->grid.spacing[1];
  PetscFunctionReturn(PETSC_SUCCESS);
}

void StatisticToMap(const Statistic *statistic, int members, ptrdiff_t count, const double depth[], double values[])
{
  for (ptrdiff_t k = 0; k < count; k++) {
    if (statistic->kind == STATISTIC_COUNT) values[k] = isnan(depth[k]) ? NAN : values[k] / members;
    else if (isinf(values[k])) values[k] = NAN;
  }
}
