#include "case/barriers/sample.h"

#include "case/barriers/sides.h"

/* Points along a side of a cell, and the same for a close look */
enum { POINTS = 16, CLOSE_POINTS = 64 };

/* These margins are in cells. The edge of the water and the line of its levee seldom agree exactly, so points within
   the first margin of a line do not count. The others serve a cell that has no further points. */
static const double MARGINS[] = {0.25, 0.03, 0};

/* What the points in a cell show */
typedef enum { UNSEEN, UNIFORM, SMOOTH, JUMPING } Course;

/* The share of a cell's weight that goes to another */
typedef struct {
  ptrdiff_t from, to;
  double    share;
} Move;

typedef struct Sampler {
  const Field   *field;
  const Network *network;
  Box            box;
  bool           closely;
  void (*take)(struct Sampler *, ptrdiff_t cell, const Samples *);
  Arena          scratch;
  unsigned char *course;
  double        *mean; /* on the own side of each cell; for weights, over the whole cell */
  Move          *move;
  ptrdiff_t      moves, room;
  PetscErrorCode code; /* a visitor cannot return one */
} Sampler;

static void CentreOf(const Sampler *s, ptrdiff_t k, double centre[2])
{
  for (int axis = 0; axis < 2; axis++) centre[axis] = BoxCentre(s->network->grid, &s->box, k, axis);
}

/* `extent` is the diagonal of the samples. */
static bool IsBesideBarrier(const Sampler *s, ptrdiff_t k, double extent)
{
  double centre[2];

  CentreOf(s, k, centre);
  return NetworkIsNear(s->network, centre, 0.5 * extent + MARGINS[0] * GridLeastSide(s->network->grid));
}

/* Where an amount has no data, there is none of it. */
static double SampleAt(const Sampler *s, const Samples *samples, int k, double point[2])
{
  const int    i = k % samples->count[0], j = k / samples->count[0];
  const double value = samples->value[j * samples->stride + i];

  point[0] = samples->first[0] + i * samples->step[0];
  point[1] = samples->first[1] + j * samples->step[1];
  return isnan(value) && (s->field->measure == MEASURE_DEPTH || s->field->measure == MEASURE_WEIGHT) ? 0 : value;
}

typedef struct {
  double least, most, sum;
  int    count, absent;
} Tally;

static const Tally NO_SAMPLES = {INFINITY, -INFINITY, 0, 0, 0};

static void Count(Tally *tally, double value)
{
  tally->absent += isnan(value) != 0;
  if (isnan(value)) return;
  tally->least = fmin(tally->least, value);
  tally->most  = fmax(tally->most, value);
  tally->sum += value;
  tally->count++;
}

static double MeanOf(const Tally *tally)
{
  return tally->count == 0 ? NAN : tally->least == tally->most ? tally->least : tally->sum / tally->count;
}

static void TakeOwnSide(Sampler *s, ptrdiff_t cell, const Samples *samples)
{
  const int count = samples->count[0] * samples->count[1];
  Tally     all = NO_SAMPLES, own = NO_SAMPLES;
  double    centre[2], point[2];

  CentreOf(s, cell, centre);
  for (int k = 0; k < count; k++) Count(&all, SampleAt(s, samples, k, point));
  const bool uniform = all.absent == count || (all.absent == 0 && all.least == all.most);
  for (size_t m = 0; !uniform && own.count + own.absent == 0 && m < PETSC_STATIC_ARRAY_LENGTH(MARGINS); m++) {
    for (int k = 0; k < count; k++) {
      const double value = SampleAt(s, samples, k, point);

      if (IsOnOwnSide(s->network, centre, point, MARGINS[m])) Count(&own, value);
    }
  }
  const double slack = SMOOTH_RANGES * (own.most - own.least);
  const bool   jumps = own.count == 0 || (all.absent > 0 && own.absent == 0) || all.least < own.least - slack ||
                     all.most > own.most + slack;
  s->mean[cell]   = MeanOf(uniform ? &all : &own);
  s->course[cell] = uniform ? UNIFORM : own.count + own.absent == 0 ? UNSEEN : jumps ? JUMPING : SMOOTH;
}

static PetscErrorCode AddMove(Sampler *s, Move move)
{
  PetscFunctionBegin;
  if (s->moves == s->room) PetscCall(PetscRealloc((size_t)(s->room = 2 * s->moves + 16) * sizeof move, &s->move));
  s->move[s->moves++] = move;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void TakeWeights(Sampler *s, ptrdiff_t cell, const Samples *samples)
{
  const int i = BoxCell(&s->box, cell, 0), j = BoxCell(&s->box, cell, 1);
  double    sum[3][3] = {{0}}, total = 0, point[2];
  bool      seen = false;

  for (int k = 0; k < samples->count[0] * samples->count[1]; k++) {
    const double weight = SampleAt(s, samples, k, point);
    int          to[2]  = {i, j};

    seen |= weight > 0;
    if (!(weight > 0) ||
        NetworkIsNear(s->network, point, (s->closely ? TIE_MARGIN : MARGINS[0]) * GridLeastSide(s->network->grid)) ||
        !NetworkCellOnSide(s->network, point, to))
      continue;
    sum[to[1] - j + 1][to[0] - i + 1] += weight;
    total += weight;
  }
  s->course[cell] = seen || !s->closely ? JUMPING : UNSEEN;
  for (int k = 0; k < 9 && !s->code; k++) {
    const int to[2] = {i + k % 3 - 1, j + k / 3 - 1};

    if (sum[k / 3][k % 3] > 0 && BoxHolds(&s->box, to[0], to[1]))
      s->code = AddMove(s, (Move){cell, BoxIndex(&s->box, to[0], to[1]), sum[k / 3][k % 3] / total});
  }
}

static void VisitPixels(void *context, int i, int j, const Samples *pixels)
{
  Sampler *s = context;

  if (BoxHolds(&s->box, i, j) &&
      IsBesideBarrier(s, BoxIndex(&s->box, i, j),
                      hypot(pixels->count[0] * pixels->step[0], pixels->count[1] * pixels->step[1])))
    s->take(s, BoxIndex(&s->box, i, j), pixels);
}

static void VisitPoints(void *context, int i, int j, PETSC_UNUSED double share, PointValues values)
{
  Sampler        *s    = context;
  const Grid     *grid = s->network->grid;
  const ptrdiff_t cell = BoxIndex(&s->box, i, j);
  double          value[CLOSE_POINTS * CLOSE_POINTS];
  Samples         points = {.value = value, .stride = s->closely ? CLOSE_POINTS : POINTS};

  if (!IsBesideBarrier(s, cell, GridDiagonal(grid))) return;
  CentreOf(s, cell, points.first);
  for (int axis = 0; axis < 2; axis++) {
    points.count[axis] = axis < grid->dimensions ? (int)points.stride : 1;
    points.step[axis]  = grid->spacing[axis] / points.count[axis];
    points.first[axis] -= 0.5 * (points.count[axis] - 1) * points.step[axis];
  }
  for (int b = 0; b < points.count[1]; b++) {
    for (int a = 0; a < points.count[0]; a++)
      value[b * points.stride + a] =
          values.at(values.context, (a + 0.5) / points.count[0] - 0.5, (b + 0.5) / points.count[1] - 0.5);
  }
  s->take(s, cell, &points);
}

static PetscErrorCode Sample(Sampler *s, double values[], Findings *found)
{
  const Grid       *grid    = s->network->grid;
  const CellVisitor visitor = {VisitPoints, s, VisitPixels};

  PetscFunctionBegin;
  PetscCall(ArenaAllocate(&s->scratch, (size_t)BoxSize(&s->box) * sizeof *s->course, &s->course));
  PetscCall(ArenaAllocate(&s->scratch, (size_t)BoxSize(&s->box) * sizeof *s->mean, &s->mean));
  PetscCall(FieldSampleUnchecked(s->field, grid, &s->box, &visitor, values ? values : s->mean, found));
  for (ptrdiff_t k = 0; s->field->kind == FIELD_FORMULA && k < BoxSize(&s->box); k++) {
    FormulaInCell cell = {s->field, grid, {BoxCentre(grid, &s->box, k, 0), BoxCentre(grid, &s->box, k, 1)}};

    VisitPoints(s, BoxCell(&s->box, k, 0), BoxCell(&s->box, k, 1), 0, (PointValues){FormulaNearCentre, &cell});
  }
  PetscCall(s->code);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A uniform cell is replaced too: a sliver behind the line may lie between all its points, and still show in its mean.
 */
PetscErrorCode SampleOwnSides(const Field *field, const Network *network, const Box *box, double values[], double own[],
                              Findings *found)
{
  Sampler s = {.field = field, .network = network, .box = *box, .take = TakeOwnSide};

  PetscFunctionBegin;
  for (ptrdiff_t k = 0; own && k < BoxSize(box); k++) own[k] = NAN;
  if (network->legs == 0) PetscFunctionReturn(FieldSampleUnchecked(field, network->grid, box, NULL, values, found));
  const PetscErrorCode code = Sample(&s, values, found);
  for (ptrdiff_t k = 0; !code && k < BoxSize(box); k++) {
    if (s.course[k] == JUMPING || (s.course[k] == UNIFORM && field->kind != FIELD_RASTER)) values[k] = s.mean[k];
    if (own && s.course[k] > UNIFORM) own[k] = s.mean[k];
  }
  PetscCall(ArenaFree(&s.scratch));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The arrays are those of a layout. */
typedef struct {
  const Field   *field;
  const Network *network;
  const Layout  *layout;
  double        *own;
  Findings      *found;
  bool           closely;
} Tiled;

static PetscErrorCode OwnSidesOfWindow(void *context, const Box *window, void *values)
{
  const Tiled *t   = context;
  double      *own = NULL;

  PetscFunctionBegin;
  if (t->own) PetscCall(PetscMalloc1(BoxSize(window), &own));
  const PetscErrorCode code = SampleOwnSides(t->field, t->network, window, values, own, t->found);
  if (own) LayoutFromWindow(t->layout, window, sizeof *own, own, t->own);
  PetscCall(PetscFree(own));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SampleOwnSidesOfTiles(const Field *field, const Network *network, const Layout *layout, Cover cover,
                                     double values[], double own[], Findings *found)
{
  return LayoutSample(layout, cover, sizeof *values, OwnSidesOfWindow,
                      &(Tiled){field, network, layout, own, found, false}, values);
}

/* The moves are in an order that does not depend on the box. */
static PetscErrorCode MoveWeights(Sampler *s, const Box *box, double values[])
{
  double *moved;

  PetscFunctionBegin;
  PetscCall(Sample(s, NULL, NULL));
  PetscCall(ArenaAllocate(&s->scratch, (size_t)BoxSize(&s->box) * sizeof *moved, &moved));
  for (ptrdiff_t k = 0; k < BoxSize(&s->box); k++)
    moved[k] = s->course[k] == JUMPING && s->mean[k] > 0 ? 0 : s->mean[k];
  for (const Move *move = s->move; move < s->move + s->moves; move++) {
    if (s->mean[move->from] > 0) moved[move->to] = fmax(moved[move->to], 0) + move->share * s->mean[move->from];
  }
  BoxCopy(&s->box, moved, box, values);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode WeightsOfWindow(void *context, const Box *box, void *values)
{
  const Tiled   *t       = context;
  const Field   *field   = t->field;
  const Network *network = t->network;
  const Grid    *grid    = network->grid;
  Sampler        s       = {.field   = field,
                            .network = network,
                            .box     = BoxGrow(box, 1, &(Box){.count = {grid->cells[0], grid->cells[1]}}),
                            .closely = t->closely,
                            .take    = TakeWeights};

  PetscFunctionBegin;
  if (network->legs == 0) PetscFunctionReturn(FieldSampleUnchecked(field, grid, box, NULL, values, NULL));
  const PetscErrorCode code = MoveWeights(&s, box, values);
  PetscCall(PetscFree(s.move));
  PetscCall(ArenaFree(&s.scratch));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SampleWeights(const Field *field, const Network *network, const Layout *layout, bool closely,
                             double values[])
{
  return LayoutSample(layout, CoverOf(field), sizeof *values, WeightsOfWindow,
                      &(Tiled){field, network, .closely = closely}, values);
}
