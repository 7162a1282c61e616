/* Joins the lines of a survey, which come in pieces and miss each other a little. */
#include "case/barriers/sides.h"

/* A gap up to this width, in cells, is closed without a warning. */
static const double TINY_GAP = 0.1;

typedef struct {
  Network       *network;
  const Barrier *barriers;
  Notes         *notes;
  Arena         *arena, scratch;
  double         cell;
} Builder;

static double CrestAt(const Barrier *barrier, const Line *line, int k)
{
  return barrier->kind == CREST_ATTRIBUTE     ? line->value
         : barrier->kind == CREST_OF_VERTICES ? line->vertex[k][2]
                                              : barrier->crest;
}

/* Adds a leg from the end of `last` to a vertex, and makes that the last. */
static PetscErrorCode Extend(Builder *b, Leg *last, const double to[2], double crest, double distance)
{
  last->chainage += LegLength(last);
  last->parent = b->network->legs;
  for (int axis = 0; axis < 2; axis++) {
    last->end[0][axis] = last->end[1][axis];
    last->end[1][axis] = to[axis];
  }
  last->crest[0]    = last->crest[1];
  last->crest[1]    = crest;
  last->distance[0] = last->distance[1];
  last->distance[1] = distance;
  return NetworkAddLeg(b->network, b->arena, *last);
}

/* Across the gap to the line whose end this is */
static PetscErrorCode Bridge(Builder *b, Leg *last, int end)
{
  const Barrier *barrier = &b->barriers[last->barrier];
  const Line    *line    = &barrier->lines.line[end / 2];
  const int      k       = end % 2 ? line->count - 1 : 0;

  last->bridges = true;
  return Extend(b, last, line->vertex[k], CrestAt(barrier, line, k), last->distance[1]);
}

/* Adds a line from this end to its other. In 1D a line stands across the row, at its first point. */
static PetscErrorCode AddLine(Builder *b, Leg *last, int end)
{
  const Grid    *grid    = b->network->grid;
  const Barrier *barrier = &b->barriers[last->barrier];
  const Line    *line    = &barrier->lines.line[end / 2];
  const int      step = end % 2 ? -1 : 1, first = end % 2 ? line->count - 1 : 0;

  PetscFunctionBegin;
  last->chainage += LegLength(last);
  last->line        = end / 2;
  last->bridges     = false;
  last->crest[1]    = CrestAt(barrier, line, first);
  last->distance[1] = end % 2 ? LineLength(line) : 0;
  for (int k = 0; k < 4; k++) last->end[k / 2][k % 2] = line->vertex[first][k % 2];
  if (grid->dimensions == 1) {
    last->end[0][1] = last->end[1][1] = GridCoordinate(grid, 1, -1);
    PetscFunctionReturn(Extend(b, last, (double[]){last->end[0][0], GridCoordinate(grid, 1, 2)}, last->crest[1], 0));
  }
  for (int k = first + step; k >= 0 && k < line->count; k += step)
    PetscCall(Extend(b, last, line->vertex[k], CrestAt(barrier, line, k),
                     last->distance[1] + step * SegmentLength(line, PetscMin(k, k - step))));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddAlignment(Builder *b, int barrier, int line, const int partner[], bool added[])
{
  Network  *network   = b->network;
  Alignment alignment = {.first = network->legs, .route = network->alignments, .sense = 1};
  Leg       last      = {.barrier = barrier, .alignment = network->alignments};
  int       end       = 2 * line;

  PetscFunctionBegin;
  while (partner[end] >= 0 && !alignment.closed) {
    end              = partner[end] ^ 1;
    alignment.closed = end == 2 * line;
  }
  for (; end >= 0 && !added[end / 2]; end = partner[end ^ 1]) {
    added[end / 2] = true;
    PetscCall(AddLine(b, &last, end));
    if (partner[end ^ 1] >= 0) PetscCall(Bridge(b, &last, partner[end ^ 1]));
  }
  alignment.last = network->legs;
  if (alignment.closed) alignment.period = last.chainage + LegLength(&last);
  if (alignment.last > alignment.first) network->alignment[network->alignments++] = alignment;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddBarrier(Builder *b, int barrier)
{
  const Lines *lines = &b->barriers[barrier].lines;
  int         *partner;
  bool        *added;

  PetscFunctionBegin;
  PetscCall(ArenaAllocate(&b->scratch, 2 * (size_t)lines->count * sizeof *partner, &partner));
  PetscCall(ArenaAllocate(&b->scratch, (size_t)lines->count * sizeof *added, &added));
  PetscCall(LinesFindJoints(lines, b->network->grid->dimensions == 2 ? CLOSED_GAP * b->cell : 0, partner));
  for (int line = 0; line < lines->count; line++) {
    if (!added[line]) PetscCall(AddAlignment(b, barrier, line, partner, added));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  double middle[2], radius;
} Gap;

static bool Covers(void *context, const Leg *leg)
{
  const Gap *gap = context;

  return !leg->bridges && LegDistance(leg, gap->middle, &(double){0}) < gap->radius;
}

/* Lines that overshoot or overlap leave no gap. That is not looked into for tiny gaps, of which there may be very many.
 */
static PetscErrorCode NameClosedGaps(Builder *b, int count)
{
  const Network *network = b->network;
  Gap           *widest;

  PetscFunctionBegin;
  PetscCall(ArenaAllocate(&b->scratch, (size_t)count * sizeof *widest, &widest));
  for (const Leg *leg = network->leg; leg < network->leg + network->legs; leg++) {
    Gap gap = {.radius = 0.25 * LegLength(leg)};

    LegPoint(leg, 0.5, gap.middle);
    if (!leg->bridges || gap.radius <= widest[leg->barrier].radius || !IsOverGrid(network->grid, gap.middle, 0))
      continue;
    if (LegLength(leg) <= TINY_GAP * b->cell ||
        !NetworkVisit(network, gap.middle, gap.middle, gap.radius, Covers, &gap))
      widest[leg->barrier] = gap;
  }
  for (int k = 0; k < count; k++) {
    const double width = 4 * widest[k].radius;
    const bool   tiny  = width <= TINY_GAP * b->cell;

    if (width > 1e-6 * b->cell)
      PetscCall(NotesAdd(b->notes, tiny ? NOTE : WARNING,
                         "%s: gaps between the lines are closed; the widest is %.3g m, at x = %.10g, y = %.10g%s",
                         b->barriers[k].place, width, widest[k].middle[0], widest[k].middle[1],
                         tiny ? "" : ". Give a real opening as a breach with 'time: 0'"));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Build(Builder *b, int count)
{
  size_t lines = 0;

  PetscFunctionBegin;
  for (int k = 0; k < count; k++) lines += (size_t)b->barriers[k].lines.count;
  PetscCall(ArenaAllocate(b->arena, lines * sizeof *b->network->alignment, &b->network->alignment));
  for (int k = 0; k < count; k++) PetscCall(AddBarrier(b, k));
  if (b->network->grid->dimensions == 2) {
    PetscCall(NetworkIndex(b->network, &b->scratch));
    if (!b->network->grid->subgrid) PetscCall(NetworkAvoidSlivers(b->network, b->arena, &b->scratch));
    PetscCall(NetworkReviewEnds(b->network, b->barriers, count, b->notes, b->arena, &b->scratch));
  }
  PetscCall(NetworkIndex(b->network, b->arena));
  PetscCall(NameClosedGaps(b, count));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NetworkCreate(const Grid *grid, const Barrier barriers[], int count, Notes *notes, Arena *arena,
                             Network *network)
{
  Builder b = {network, barriers, notes, arena, NULL, GridLeastSide(grid)};

  PetscFunctionBegin;
  *network                  = (Network){.grid = grid};
  const PetscErrorCode code = count > 0 ? Build(&b, count) : PETSC_SUCCESS;
  PetscCall(ArenaFree(&b.scratch));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}
