/* Finds the faces of the barriers. A flow goes from centre to centre, so a line that closes every such link which it
   crosses is watertight at any angle. */
#include "forcing/barriers/barriers.h"

/* In cells. The centres are moved by this, so that a line which is drawn through some passes all of them on one side.
 */
static const double OFF_CENTRE[2] = {3.14159e-7, 2.71828e-7};

/* Only counts, until there is room. */
static void Add(BarrierTerm *term, const Passage *passage)
{
  if (term->passages) term->passages[term->passage_count] = *passage;
  term->passage_count++;
}

static double CrestAt(const Barrier *barrier, const Line *line, int k, double share)
{
  if (barrier->kind == CREST_ATTRIBUTE) return line->value;
  if (barrier->kind != CREST_OF_VERTICES) return barrier->crest;
  return share > 0 ? line->vertex[k][2] + share * (line->vertex[k + 1][2] - line->vertex[k][2]) : line->vertex[k][2];
}

/* From the first centre */
static double Position(const Grid *grid, int axis, double coordinate)
{
  return GridPosition(grid, axis, coordinate) - (0.5 + OFF_CENTRE[axis]);
}

/* Between the outermost centres and the side of the grid there are no links, so the last face takes the share of one
   that the segment would cross there. */
static double StretchAtSide(const Grid *grid, const Passage *passage, const double p[2], const double q[2])
{
  const int axis = passage->axis, other = 1 - axis;
  double    stretch = 1;

  for (int side = 0; side < 2; side++) {
    if (passage->above[other] != (side ? grid->cells[other] - 1 : 0)) continue;
    const double share = (GridCoordinate(grid, other, side * grid->cells[other]) - p[other]) / (q[other] - p[other]);
    const double above = ceil(Position(grid, axis, p[axis] + fmin(fmax(share, 0), 1) * (q[axis] - p[axis])));

    if (above != passage->above[axis])
      stretch +=
          fmin(fabs(passage->normal[other] * grid->spacing[axis] / (passage->normal[axis] * grid->spacing[other])), 1);
  }
  return stretch;
}

/* The links along `axis` that the segment k crosses. `start` has the numbers of the line, and the distance so far. */
static void TraceSegment(BarrierTerm *term, const Passage *start, int k, int axis)
{
  const Grid    *grid    = &term->on->c->grid;
  const Barrier *barrier = &term->on->c->barriers[start->barrier];
  const Line    *line    = &barrier->lines.line[start->line];
  const double  *p = line->vertex[k], *q = line->vertex[k + 1], length = SegmentLength(line, k);
  const int      other = 1 - axis;
  const double   from = Position(grid, other, p[other]), to = Position(grid, other, q[other]);
  const double   cells = grid->cells[other];

  for (int row = (int)fmin(fmax(ceil(fmin(from, to)), 0), cells); row < fmin(fmax(from, to), cells); row++) {
    const double share = (row - from) / (to - from);
    Passage      here  = *start;

    for (int a = 0; a < 2; a++) here.at[a] = p[a] + share * (q[a] - p[a]);
    const double above = ceil(Position(grid, axis, here.at[axis]));
    if (above < 1 || above >= grid->cells[axis]) continue;
    here.axis         = axis;
    here.above[axis]  = (int)above;
    here.above[other] = row;
    here.distance += share * length;
    here.crest     = CrestAt(barrier, line, k, share);
    here.normal[0] = (q[1] - p[1]) / length;
    here.normal[1] = (p[0] - q[0]) / length;
    here.stretch   = StretchAtSide(grid, &here, p, q);
    Add(term, &here);
  }
}

/* In 1D a line stands across the row, at its first point. */
static void TracePoint(BarrierTerm *term, Passage here)
{
  const Grid    *grid    = &term->on->c->grid;
  const Barrier *barrier = &term->on->c->barriers[here.barrier];
  const Line    *line    = &barrier->lines.line[here.line];
  const double   above   = ceil(Position(grid, 0, line->vertex[0][0]));

  if (above < 1 || above >= grid->cells[0]) return;
  here.above[0]  = (int)above;
  here.at[0]     = line->vertex[0][0];
  here.crest     = CrestAt(barrier, line, 0, 0);
  here.normal[0] = 1;
  Add(term, &here);
}

static void TraceLine(BarrierTerm *term, int barrier, int number)
{
  const Line *line  = &term->on->c->barriers[barrier].lines.line[number];
  Passage     start = {.barrier = barrier, .line = number, .stretch = 1};

  if (term->on->c->grid.dimensions == 1) TracePoint(term, start);
  for (int k = 0; term->on->c->grid.dimensions == 2 && k + 1 < line->count; k++) {
    for (int axis = 0; axis < 2; axis++) TraceSegment(term, &start, k, axis);
    start.distance += SegmentLength(line, k);
  }
}

static int AlongLines(const void *first, const void *second)
{
  const Passage *a = first, *b = second;

  if (a->barrier != b->barrier) return a->barrier - b->barrier;
  if (a->line != b->line) return a->line - b->line;
  return a->distance != b->distance ? (a->distance > b->distance) - (a->distance < b->distance) : a->axis - b->axis;
}

/* Those of a line along the grid need no shift. */
static void SetCorners(const BarrierTerm *term, const Passage *passage, SlipCorner corners[2])
{
  const Case   *c          = term->on->c;
  const double *n          = passage->normal;
  const bool    has_height = c->barriers[passage->barrier].kind == CREST_HEIGHT;

  for (int end = 0; end < 2; end++) {
    const int    at[2]    = {passage->above[0] + end * passage->axis, passage->above[1] + end * (1 - passage->axis)};
    const double distance = (GridCoordinate(&c->grid, 0, at[0]) - passage->at[0]) * n[0] +
                            (GridCoordinate(&c->grid, 1, at[1]) - passage->at[1]) * n[1];

    corners[end] =
        (SlipCorner){StairCornerOf(at, n, n[0] * n[1] != 0 ? distance : 0), has_height ? INFINITY : passage->crest,
                     has_height ? passage->crest : INFINITY, INFINITY};
  }
}

PetscErrorCode BarriersTrace(BarrierTerm *term)
{
  const Case *c = term->on->c;

  PetscFunctionBegin;
  for (int pass = 0; pass < 2; pass++) {
    if (pass)
      PetscCall(ArenaAllocate(term->on->arena, (size_t)term->passage_count * sizeof *term->passages, &term->passages));
    term->passage_count = 0;
    for (int barrier = 0; barrier < c->barrier_count; barrier++) {
      for (int line = 0; line < c->barriers[barrier].lines.count; line++) TraceLine(term, barrier, line);
    }
  }
  qsort(term->passages, (size_t)term->passage_count, sizeof *term->passages, AlongLines);
  PetscCall(ArenaAllocate(term->on->arena, 2 * (size_t)term->passage_count * sizeof *term->corners, &term->corners));
  for (ptrdiff_t k = 0; k < term->passage_count; k++) SetCorners(term, &term->passages[k], &term->corners[2 * k]);
  PetscFunctionReturn(PETSC_SUCCESS);
}
