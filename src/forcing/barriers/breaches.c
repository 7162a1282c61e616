/* Breaches: where they lie along the lines, when they open, and how wide they are. */
#include "forcing/barriers/barriers.h"

/* In cells: how far a breach may be given from its barrier, beyond half its width; and the widest gap between two lines
   across which it goes on */
static const double NEAR_CELLS = 3, JOINED_CELLS = 0.5;

/* A levee is often drawn as many lines. These are the distances along it, from a breach to the ends of each. */
typedef struct {
  const Lines *lines;
  double       reach, gap;
  double (*distance)[2];
} Walk;

static const double *EndOf(const Line *line, int end)
{
  return line->vertex[end ? line->count - 1 : 0];
}

/* From the end of a line, into all that start or end there */
static void WalkOn(const Walk *walk, const double point[2], double distance)
{
  for (int k = 0; distance < walk->reach && k < 2 * walk->lines->count; k++) {
    const Line   *line = &walk->lines->line[k / 2];
    const double *end  = EndOf(line, k % 2);

    if (distance >= walk->distance[k / 2][k % 2] || hypot(end[0] - point[0], end[1] - point[1]) > walk->gap) continue;
    walk->distance[k / 2][k % 2] = distance;
    WalkOn(walk, EndOf(line, 1 - k % 2), distance + LineLength(line));
  }
}

/* The distance along the line to the foot of a point that lies near the passage */
static double DistanceTo(const Passage *passage, const double point[2])
{
  return passage->distance +
         ((point[1] - passage->at[1]) * passage->normal[0] - (point[0] - passage->at[0]) * passage->normal[1]);
}

static double DistanceToFace(const Grid *grid, const Passage *passage)
{
  double middle[2];

  for (int axis = 0; axis < 2; axis++)
    middle[axis] = GridCoordinate(grid, axis, passage->above[axis] + (axis == passage->axis ? 0 : 0.5));
  return DistanceTo(passage, middle);
}

static PetscErrorCode FindMiddle(const BarrierTerm *term, double cell, BreachState *breach)
{
  const Breach *given = breach->given;
  double        least = INFINITY;

  PetscFunctionBegin;
  for (const Passage *p = term->passages; p < term->passages + term->passage_count; p++) {
    const double distance = hypot(p->at[0] - given->at[0], p->at[1] - given->at[1]);

    if (p->barrier != breach->barrier || distance >= least) continue;
    least          = distance;
    breach->middle = p - term->passages;
  }
  PetscCheck(least <= NEAR_CELLS * cell + 0.5 * given->width, term->on->comm, PETSC_ERR_USER_INPUT,
             "%s: this breach lies %.4g m from the nearest part of its barrier on the grid", given->place, least);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Locate(BarrierTerm *term, BreachState *breach)
{
  const Grid  *grid = &term->on->c->grid;
  const double cell = fmax(grid->spacing[0], grid->spacing[grid->dimensions - 1]);
  Walk walk = {&term->on->c->barriers[breach->barrier].lines, 0.5 * breach->given->width + cell, JOINED_CELLS * cell,
               NULL};

  PetscFunctionBegin;
  PetscCall(FindMiddle(term, cell, breach));
  const Passage *nearest = &term->passages[breach->middle];
  const Line    *own     = &walk.lines->line[nearest->line];
  const double   middle  = DistanceTo(nearest, breach->given->at);
  PetscCall(PetscMalloc1(walk.lines->count, &walk.distance));
  for (int k = 0; k < 2 * walk.lines->count; k++) walk.distance[k / 2][k % 2] = INFINITY;
  for (int end = 0; end < 2; end++) WalkOn(&walk, EndOf(own, end), fabs(end * LineLength(own) - middle));
  for (Passage *p = term->passages; p < term->passages + term->passage_count; p++) {
    if (p->barrier != breach->barrier) continue;
    const double *ends = walk.distance[p->line], along = DistanceToFace(grid, p);
    double        distance = p->line == nearest->line ? fabs(along - middle) : INFINITY;

    distance = fmin(distance, fabs(ends[0] + along));
    if (isfinite(ends[1])) distance = fmin(distance, fabs(ends[1] + (LineLength(&walk.lines->line[p->line]) - along)));
    if (distance >= walk.reach ||
        (p->breach && distance - 0.5 * breach->given->width >= p->from_breach - 0.5 * p->breach->given->width))
      continue;
    p->breach      = breach;
    p->from_breach = distance;
  }
  PetscCall(PetscFree(walk.distance));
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

/* The higher of those in the two cells of a face that are wet, and this rank's */
static double LevelBeside(const TermSetting *on, const Passage *passage, const double state[])
{
  const Domain *domain = on->domain;
  double        level  = -INFINITY;

  for (int side = 0; side < 2; side++) {
    const int i = passage->above[0] - (side && passage->axis == 0),
              j = passage->above[1] - (side && passage->axis == 1);

    if (!BoxHolds(&domain->box, i, j)) continue;
    const ptrdiff_t cell = BoxIndex(&domain->box, i, j);
    const double    h    = state[cell * SchemeStateSize(on->scheme)];
    if (h >= fmax(on->scheme->dry_depth, fmin(on->c->flow_depth, FILM_DEPTH)))
      level = fmax(level, domain->patch.bed[cell] + h);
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
      breach->start = time;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Still water behind a barrier is idle, so the cells of an open breach are marked as active. */
void BreachesBeginStage(void *data, Stage *stage, PETSC_UNUSED Reduction *reduction)
{
  const BarrierTerm *term = data;
  bool               any  = false;

  for (BreachState *breach = term->breaches; breach < term->breaches + term->breach_count; breach++) {
    const double age = stage->time - breach->start, duration = breach->given->duration;

    breach->width = breach->given->width * (age < 0 ? 0 : age < duration ? age / duration : 1);
    any |= isfinite(breach->start);
  }
  for (const BarrierFace *face = term->faces; any && face < term->faces + term->face_count; face++) {
    if (face->passage->breach && face->passage->breach->width > 0)
      MarkCell(stage->activity, &term->on->domain->patch, face->cell);
  }
  for (ptrdiff_t k = 0; any && k < 2 * term->passage_count; k++) {
    const Passage *passage = &term->passages[k / 2];

    if (passage->breach)
      term->corners[k].lowered =
          2 * passage->from_breach < passage->breach->width ? passage->breach->given->bottom : INFINITY;
  }
}
