/* Breaches: where they lie along the lines, when they open, and how wide they are. */
#include "forcing/structures/barriers/barriers.h"
#include "scheme/cell.h"

/* A breach may be given this many cells from its barrier, beyond half its width. */
static const double NEAR_CELLS = 3;

/* The distance along the route, from a passage to the foot of a point near it */
static double DistanceTo(const Passage *passage, const double point[2])
{
  return (point[1] - passage->at[1]) * passage->normal[0] - (point[0] - passage->at[0]) * passage->normal[1];
}

static double DistanceToFace(const Grid *grid, const Passage *passage)
{
  double middle[2];

  for (int axis = 0; axis < 2; axis++)
    middle[axis] = GridCoordinate(grid, axis, passage->above[axis] + (axis == passage->axis ? 0 : 0.5));
  return DistanceTo(passage, middle);
}

/* The offset is the distance from a point to the line about a passage. */
static double OffsetFrom(const Passage *passage, const double point[2], double cell)
{
  const double aside =
      (point[0] - passage->at[0]) * passage->normal[0] + (point[1] - passage->at[1]) * passage->normal[1];

  return hypot(aside, fmax(fabs(DistanceTo(passage, point)) - cell, 0));
}

/* The result is -1 if none of these passages belongs to the breach's barrier. */
static ptrdiff_t NearestPassage(const BarrierTerm *term, const BreachState *breach, Entries among, double *least)
{
  ptrdiff_t nearest = -1;

  *least = INFINITY;
  for (ptrdiff_t k = among.first; k < among.last; k++) {
    const Passage *p        = &term->passages[k];
    const double   distance = hypot(p->at[0] - breach->given->at[0], p->at[1] - breach->given->at[1]);

    if (p->leg->barrier != breach->barrier || p->beyond_end || distance >= *least) continue;
    *least  = distance;
    nearest = k;
  }
  return nearest;
}

/* A face that two breaches reach goes to the one in which it lies deeper. */
static void Claim(const BreachState *breach, double distance, Passage *passage)
{
  if (passage->breach &&
      distance - 0.5 * breach->given->width >= passage->from_breach - 0.5 * passage->breach->given->width)
    return;
  passage->breach      = breach;
  passage->from_breach = distance;
}

/* Walks along the route to either side. Two branches of that may share a chainage, and yet lie far apart. */
static void Widen(BarrierTerm *term, const BreachState *breach, Entries own, ptrdiff_t start, double cell)
{
  const Grid     *grid   = &term->on->c->grid;
  const double    reach  = 0.5 * breach->given->width + 2 * cell;
  const ptrdiff_t count  = own.last - own.first;
  const bool      closed = term->on->c->network.alignment[term->passages[own.first].route].period > 0;

  for (int way = -1; way <= 1; way += 2) {
    double    along = -DistanceTo(&term->passages[start], breach->given->at);
    ptrdiff_t k     = start;

    for (ptrdiff_t left = count; left > 0 && way * along < reach + cell; left--) {
      const double    distance = fabs(along + DistanceToFace(grid, &term->passages[k]));
      const ptrdiff_t next     = own.first + (k - own.first + way + count) % count;
      const double   *at = term->passages[k].at, *middle = term->passages[start].at;

      if (distance < reach && hypot(at[0] - middle[0], at[1] - middle[1]) < reach + 2 * cell)
        Claim(breach, distance, &term->passages[k]);
      if (next != k + way && !closed) break;
      along += way * term->passages[way > 0 ? next : k].step;
      k = next;
    }
  }
}

/* At a junction, it opens every route that passes about as near as the nearest. */
static PetscErrorCode Locate(BarrierTerm *term, BreachState *breach)
{
  const Grid   *grid  = &term->on->c->grid;
  const Breach *given = breach->given;
  const double  cell  = fmax(grid->spacing[0], grid->spacing[grid->dimensions - 1]);
  double        least;

  PetscFunctionBegin;
  breach->middle = NearestPassage(term, breach, (Entries){0, term->passage_count}, &least);
  PetscCheck(least <= NEAR_CELLS * cell + 0.5 * given->width, term->on->comm, PETSC_ERR_USER_INPUT,
             "%s: this breach lies %.4g m from the nearest part of its barrier on the grid", given->place, least);
  const double farthest = OffsetFrom(&term->passages[breach->middle], given->at, cell) + CLOSED_GAP * cell;
  for (Entries route = {0, 0}; route.last < term->passage_count;) {
    route                 = PassagesOfRoute(term, route.last);
    const ptrdiff_t start = NearestPassage(term, breach, route, &least);

    if (start >= 0 && OffsetFrom(&term->passages[start], given->at, cell) <= farthest)
      Widen(term, breach, route, start, cell);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode BreachesLocate(BarrierTerm *term)
{
  const Case *c = term->on->c;

  PetscFunctionBegin;
  for (int k = 0; k < c->barrier_count; k++) term->breach_count += c->barriers[k].breach_count;
  PetscCall(ArenaAllocate(term->on->arena, (size_t)term->breach_count * sizeof *term->breaches, &term->breaches));
  PetscCall(ArenaAllocate(term->on->arena, (size_t)term->breach_count * sizeof *term->levels, &term->levels));
  BreachState *breach = term->breaches;
  for (int barrier = 0; barrier < c->barrier_count; barrier++) {
    for (int k = 0; k < c->barriers[barrier].breach_count; k++, breach++) {
      *breach = (BreachState){.given = &c->barriers[barrier].breaches[k], .barrier = barrier, .start = INFINITY};
      PetscCall(Locate(term, breach));
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

double BreachesNextEvent(const void *data, double time)
{
  const BarrierTerm *term = data;
  double             next = INFINITY;

  for (const BreachState *breach = term->breaches; breach < term->breaches + term->breach_count; breach++) {
    if (breach->given->time >= time) next = fmin(next, breach->given->time);
  }
  return next;
}

/* The level is the higher of those in the face's two cells, as far as they are wet and this rank's. */
static double LevelBeside(const TermSetting *on, const Passage *passage, const double state[])
{
  const Domain *domain = on->domain;
  double        level  = -INFINITY;

  for (int side = 0; side < 2; side++) {
    const ptrdiff_t cell = PassageCell(&domain->patch, passage, side);

    if (cell < 0) continue;
    const double h = state[cell * SchemeStateSize(on->scheme)];
    if (h >= fmax(on->scheme->dry_depth, fmin(on->c->flow_depth, FILM_DEPTH)))
      level = fmax(level, LevelAt(&domain->patch, cell, h));
  }
  return level;
}

/* A breach changes no state, so none is ever due. */
PetscErrorCode BreachesFindEvents(void *data, double time, Vec state, PETSC_UNUSED bool *due)
{
  const BarrierTerm *term = data;
  const PetscScalar *values;
  bool               watches = false;

  PetscFunctionBegin;
  PetscCall(VecGetArrayRead(state, &values));
  for (int k = 0; k < term->breach_count; k++) {
    term->levels[k] = LevelBeside(term->on, &term->passages[term->breaches[k].middle], values);
    watches |= isinf(term->breaches[k].start) && isfinite(term->breaches[k].given->level);
  }
  PetscCall(VecRestoreArrayRead(state, &values));
  if (watches)
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, term->levels, term->breach_count, MPI_DOUBLE, MPI_MAX, term->on->comm));
  for (int k = 0; k < term->breach_count; k++) {
    BreachState *breach = &term->breaches[k];

    if (isinf(breach->start) && (time >= breach->given->time || term->levels[k] >= breach->given->level))
      breach->start = fmin(time, breach->given->time); /* which may lie before the start of the run */
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A breach is still to come until it has its full width, unless it waits for a level that the water has not reached. */
PetscErrorCode BreachesFindPending(void *data, double time, const double state[], bool *pending)
{
  const BarrierTerm *term = data;

  for (const BreachState *breach = term->breaches; breach < term->breaches + term->breach_count; breach++) {
    const Breach *given = breach->given;

    *pending |= isfinite(breach->start)
                    ? time < breach->start + given->duration
                    : given->time < term->on->c->end_time ||
                          LevelBeside(term->on, &term->passages[breach->middle], state) >= given->level;
  }
  return PETSC_SUCCESS;
}

/* Still water behind a barrier is idle, so the cells of an open breach are marked as active. */
void BreachesBeginStage(void *data, Stage *stage, PETSC_UNUSED Reduction *reduction)
{
  const BarrierTerm *term = data;
  bool               any  = false;

  for (BreachState *breach = term->breaches; breach < term->breaches + term->breach_count; breach++) {
    const double age = stage->flux_time - breach->start, duration = breach->given->duration;

    breach->width = breach->given->width * (age < 0 ? 0 : age < duration ? age / duration : 1);
    any |= isfinite(breach->start);
  }
  for (const BarrierFace *face = term->faces; any && face < term->faces + term->face_count; face++) {
    if (face->passage->breach && face->passage->breach->width > 0) ActivityMark(stage->activity, face->cell);
  }
  for (ptrdiff_t k = 0; any && k < 2 * term->passage_count; k++) {
    const Passage *passage = &term->passages[k / 2];

    if (passage->breach)
      term->corners[k].lowered =
          2 * passage->from_breach < passage->breach->width ? passage->breach->given->bottom : INFINITY;
  }
}
