/* Joins the lines of a survey, which come in pieces and miss each other a little. The grid would make any gap a whole
   face wide, or else close it. So one below half a cell is closed, and a wider one is named. */
#include "case/barriers/sides.h"

/* In cells: the widest gap that is closed, and the widest that is closed without a warning */
static const double CLOSED_GAP = 0.5, TINY_GAP = 0.1;

/* In cells: how far a free end looks for a gap, ahead of itself and abreast; and the length over which its direction is
   taken */
static const double GAP_AHEAD = 5, GAP_ABREAST = 1.5, END_LENGTH = 2;

/* The cosines from which a point lies ahead of an end, and abreast of it */
static const double AHEAD = 0.5, ABREAST = -0.2;

enum { MOST_NAMED = 5 };

typedef struct {
  double width, at[2];
} Gap;

/* Of one barrier */
typedef struct {
  Gap widest; /* of those that are closed */
  int named;
} Gaps;

typedef struct {
  Network       *network;
  const Barrier *barriers;
  Notes         *notes;
  Arena         *arena, scratch;
  double         cell;
  Gaps          *gaps;
} Builder;

static PetscErrorCode AddLeg(Builder *b, Leg leg)
{
  Network   *network = b->network;
  const Leg *before  = network->leg;

  PetscFunctionBegin;
  if (LegLength(&leg) == 0) PetscFunctionReturn(PETSC_SUCCESS);
  if (network->legs == network->room) {
    PetscCall(ArenaAllocate(b->arena, (size_t)(network->room = 2 * network->legs + 1) * sizeof leg, &network->leg));
    PetscCall(PetscArraycpy(network->leg, before, network->legs));
  }
  network->leg[network->legs++] = leg;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static Gap GapBetween(const double p[2], const double q[2])
{
  return (Gap){hypot(q[0] - p[0], q[1] - p[1]), {0.5 * (p[0] + q[0]), 0.5 * (p[1] + q[1])}};
}

/* Between the way from `inner` to `end`, and that from there on to `beyond` */
static double CosineAt(const double inner[2], const double end[2], const double beyond[2])
{
  return ((end[0] - inner[0]) * (beyond[0] - end[0]) + (end[1] - inner[1]) * (beyond[1] - end[1])) /
         (GapBetween(inner, end).width * GapBetween(end, beyond).width);
}

/* A line that overshoots leaves no gap. */
static void CountClosed(Gaps *gaps, const double inner[2], const double end[2], const double beyond[2])
{
  const Gap gap = GapBetween(end, beyond);

  if (gap.width > gaps->widest.width && CosineAt(inner, end, beyond) > ABREAST) gaps->widest = gap;
}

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
  return AddLeg(b, *last);
}

/* Across the gap to the line whose end this is */
static PetscErrorCode Bridge(Builder *b, Leg *last, int end)
{
  const Barrier *barrier = &b->barriers[last->barrier];
  const Line    *line    = &barrier->lines.line[end / 2];
  const int      k       = end % 2 ? line->count - 1 : 0;

  CountClosed(&b->gaps[last->barrier], last->end[0], last->end[1], line->vertex[k]);
  return Extend(b, last, line->vertex[k], CrestAt(barrier, line, k), last->distance[1]);
}

/* From this end of a line to its other. In 1D a line stands across the row, at its first point. */
static PetscErrorCode AddLine(Builder *b, Leg *last, int end)
{
  const Grid    *grid    = b->network->grid;
  const Barrier *barrier = &b->barriers[last->barrier];
  const Line    *line    = &barrier->lines.line[end / 2];
  const int      step = end % 2 ? -1 : 1, first = end % 2 ? line->count - 1 : 0;

  PetscFunctionBegin;
  last->chainage += LegLength(last);
  last->line        = end / 2;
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
  Alignment alignment = {.first = network->legs};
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

ptrdiff_t NetworkFollow(const Network *network, ptrdiff_t leg, const double from[2], bool forwards, double radius,
                        double to[2])
{
  const Alignment *own = &network->alignment[network->leg[leg].alignment];

  for (ptrdiff_t left = own->last - own->first; left > 0; left--) {
    const double *p = network->leg[leg].end[!forwards], *q = network->leg[leg].end[forwards];
    const double  t[2] = {q[0] - p[0], q[1] - p[1]}, r[2] = {p[0] - from[0], p[1] - from[1]};
    const double  tt = t[0] * t[0] + t[1] * t[1], rt = r[0] * t[0] + r[1] * t[1], aside = r[0] * t[1] - r[1] * t[0];
    const double  share  = fmin((sqrt(fmax(radius * radius * tt - aside * aside, 0)) - rt) / tt, 1);
    const bool    at_end = leg == (forwards ? own->last - 1 : own->first);

    for (int axis = 0; axis < 2; axis++) to[axis] = p[axis] + share * t[axis];
    if (share < 1 || (at_end && !own->closed)) break;
    leg = !at_end ? leg + (forwards ? 1 : -1) : forwards ? own->first : own->last - 1;
  }
  return leg;
}

/* The nearest point of an alignment to a free end */
typedef struct {
  double distance, at[2];
} Nearest;

typedef struct {
  Leg       own;
  double    at[2], inner[2];
  ptrdiff_t skipped[2]; /* the first and the last of the legs that lead up to it */
  Nearest  *nearest;    /* of each alignment; the distance is infinite unless it is listed */
  int      *listed, count;
} FreeEnd;

static bool TakeNearest(void *context, const Leg *leg)
{
  FreeEnd     *end     = context;
  Nearest     *nearest = &end->nearest[leg->alignment];
  double       share;
  const double distance = LegDistance(leg, end->at, &share);

  if ((leg->parent >= end->skipped[0] && leg->parent <= end->skipped[1]) || distance >= nearest->distance) return false;
  if (isinf(nearest->distance)) end->listed[end->count++] = leg->alignment;
  nearest->distance = distance;
  LegPoint(leg, share, nearest->at);
  return false;
}

/* The tie runs a little beyond the other line, so that rounding leaves no gap. */
static PetscErrorCode Tie(Builder *b, const FreeEnd *end, int side, const Nearest *to)
{
  Leg tie = end->own;

  if (to->distance > 0) CountClosed(&b->gaps[tie.barrier], end->inner, end->at, to->at);
  tie.chainage += side * LegLength(&tie);
  tie.crest[!side]    = tie.crest[side];
  tie.distance[!side] = tie.distance[side];
  for (int axis = 0; axis < 2; axis++) {
    tie.end[!side][axis] = end->at[axis];
    tie.end[side][axis]  = to->at[axis] + 1e-6 * (to->at[axis] - end->at[axis]);
  }
  return AddLeg(b, tie);
}

static PetscErrorCode NameGap(Builder *b, int barrier, Gap gap)
{
  const Grid *grid  = b->network->grid;
  const char *place = b->barriers[barrier].place;

  for (int axis = 0; axis < 2; axis++) {
    if (fabs(gap.at[axis] - grid->centre[axis]) > 0.5 * grid->cells[axis] * grid->spacing[axis]) return PETSC_SUCCESS;
  }
  if (b->gaps[barrier].named++ >= 2 * MOST_NAMED) /* most are seen from two ends */
    return NotesAdd(b->notes, WARNING, "%s: the lines have further gaps", place);
  return NotesAdd(b->notes, WARNING,
                  "%s: the lines leave a gap of %.3g m at x = %.10g, y = %.10g, which stays open. Join them if that "
                  "is not meant",
                  place, gap.width, gap.at[0], gap.at[1]);
}

/* An end is tied to every line that it nearly touches. */
static PetscErrorCode ReviewEnd(Builder *b, const Alignment *alignment, int side, FreeEnd *end)
{
  const Network  *network = b->network;
  const ptrdiff_t leg     = side ? alignment->last - 1 : alignment->first;
  Gap             gap     = {.width = INFINITY};
  bool            tied    = false;

  PetscFunctionBegin;
  end->own   = network->leg[leg];
  end->count = 0;
  PetscCall(PetscArraycpy(end->at, end->own.end[side], 2));
  end->skipped[side]  = leg;
  end->skipped[!side] = NetworkFollow(network, leg, end->at, !side, END_LENGTH * b->cell, end->inner);
  (void)NetworkVisit(network, end->at, end->at, GAP_AHEAD * b->cell, TakeNearest, end);
  for (int k = 0; k < end->count; k++) {
    Nearest     *nearest = &end->nearest[end->listed[k]];
    const double cells = nearest->distance / b->cell, cosine = CosineAt(end->inner, end->at, nearest->at);

    tied |= cells <= CLOSED_GAP;
    if (cells <= CLOSED_GAP) PetscCall(Tie(b, end, side, nearest));
    else if (nearest->distance < gap.width && cosine > ABREAST && cells <= (cosine > AHEAD ? GAP_AHEAD : GAP_ABREAST))
      gap = GapBetween(end->at, nearest->at);
    nearest->distance = INFINITY;
  }
  if (!tied && isfinite(gap.width)) PetscCall(NameGap(b, end->own.barrier, gap));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReviewEnds(Builder *b)
{
  Network *network = b->network;
  FreeEnd  end;

  PetscFunctionBegin;
  PetscCall(NetworkIndex(network, &b->scratch));
  PetscCall(ArenaAllocate(&b->scratch, (size_t)network->alignments * sizeof *end.nearest, &end.nearest));
  PetscCall(ArenaAllocate(&b->scratch, (size_t)network->alignments * sizeof *end.listed, &end.listed));
  for (int k = 0; k < network->alignments; k++) end.nearest[k].distance = INFINITY;
  for (int k = 0; k < 2 * network->alignments; k++) {
    if (!network->alignment[k / 2].closed) PetscCall(ReviewEnd(b, &network->alignment[k / 2], k % 2, &end));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Build(Builder *b, int count)
{
  size_t lines = 0;

  PetscFunctionBegin;
  for (int k = 0; k < count; k++) lines += (size_t)b->barriers[k].lines.count;
  PetscCall(ArenaAllocate(b->arena, lines * sizeof *b->network->alignment, &b->network->alignment));
  PetscCall(ArenaAllocate(&b->scratch, (size_t)count * sizeof *b->gaps, &b->gaps));
  for (int k = 0; k < count; k++) PetscCall(AddBarrier(b, k));
  if (b->network->grid->dimensions == 2) PetscCall(ReviewEnds(b));
  PetscCall(NetworkIndex(b->network, b->arena));
  for (int k = 0; k < count; k++) {
    const Gap  gap  = b->gaps[k].widest;
    const bool tiny = gap.width <= TINY_GAP * b->cell;

    if (gap.width > 1e-6 * b->cell)
      PetscCall(NotesAdd(b->notes, tiny ? NOTE : WARNING,
                         "%s: gaps between the lines are closed; the widest is %.3g m, at x = %.10g, y = %.10g%s",
                         b->barriers[k].place, gap.width, gap.at[0], gap.at[1],
                         tiny ? "" : ". Give a real opening as a breach with 'time: 0'"));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NetworkCreate(const Grid *grid, const Barrier barriers[], int count, Notes *notes, Arena *arena,
                             Network *network)
{
  Builder b = {network, barriers, notes, arena, NULL, GridLeastSide(grid), NULL};

  PetscFunctionBegin;
  *network                  = (Network){.grid = grid};
  const PetscErrorCode code = count > 0 ? Build(&b, count) : PETSC_SUCCESS;
  PetscCall(ArenaFree(&b.scratch));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}
