/* Pairs the ends of lines that meet. The nearest are paired first, in rounds of a growing radius, so that an end has
   few others to look at however short the lines are. */
#include "case/barriers/network.h"

enum { ROUNDS = 10 };
static const double GROWTH = 4;

/* In units of the reach: the least length of a ring, and of a segment whose direction is more than scatter */
static const double LEAST_RING = 4, LEAST_STRAIGHT = 2;

/* The cosine between two lines from which one lies along the other, and does not continue it */
static const double DOUBLED_COSINE = 0.97;

typedef struct {
  const double *at;
  double        outward[2], segment; /* the direction and the length of its last segment */
  int           far;                 /* the other end of the lines that are joined to it so far */
  double        length;              /* of those */
} End;

typedef struct {
  double bin[2];
  int    end;
} Binned;

typedef struct {
  double cost;
  int    end[2];
} Joint;

typedef struct {
  End      *end;
  int      *partner, count;
  double    reach;
  Binned   *free;
  Joint    *joint;
  ptrdiff_t joints, room;
} Search;

static End EndOf(const Line *line, int number)
{
  const int side = number % 2;
  End       end  = {.at = line->vertex[side ? line->count - 1 : 0], .far = number ^ 1, .length = LineLength(line)};

  for (int k = 1; end.segment == 0 && k < line->count; k++) {
    const double *inner = line->vertex[side ? line->count - 1 - k : k];

    end.segment = hypot(end.at[0] - inner[0], end.at[1] - inner[1]);
    for (int axis = 0; end.segment > 0 && axis < 2; axis++)
      end.outward[axis] = (end.at[axis] - inner[axis]) / end.segment;
  }
  return end;
}

static int ByBin(const void *first, const void *second)
{
  const double *a = ((const Binned *)first)->bin, *b = ((const Binned *)second)->bin;
  const int     axis = a[0] == b[0];

  return (a[axis] > b[axis]) - (a[axis] < b[axis]);
}

static int ByCost(const void *first, const void *second)
{
  const Joint *a = first, *b = second;

  if (a->cost != b->cost) return a->cost < b->cost ? -1 : 1;
  return a->end[0] != b->end[0] ? a->end[0] - b->end[0] : a->end[1] - b->end[1];
}

/* Where three lines meet, the two that run most nearly straight on are paired. */
static PetscErrorCode Consider(Search *s, int first, int second, double radius)
{
  const End   *a = &s->end[first], *b = &s->end[second];
  const double gap    = hypot(a->at[0] - b->at[0], a->at[1] - b->at[1]),
               cosine = a->outward[0] * b->outward[0] + a->outward[1] * b->outward[1];

  PetscFunctionBegin;
  if (gap > radius || (cosine > DOUBLED_COSINE && fmin(a->segment, b->segment) >= LEAST_STRAIGHT * s->reach))
    PetscFunctionReturn(PETSC_SUCCESS);
  if (s->joints == s->room)
    PetscCall(PetscRealloc((size_t)(s->room = 2 * s->joints + 16) * sizeof *s->joint, &s->joint));
  s->joint[s->joints++] = (Joint){gap / radius + cosine / GROWTH, {PetscMin(first, second), PetscMax(first, second)}};
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Each free end looks at those after it in its own column of bins, and at three bins of the next column. */
static PetscErrorCode ListJoints(Search *s, double radius)
{
  int count = 0;

  PetscFunctionBegin;
  for (int e = 0; e < s->count; e++) {
    if (s->partner[e] < 0 && s->end[e].segment > 0)
      s->free[count++] = (Binned){{floor(s->end[e].at[0] / radius), floor(s->end[e].at[1] / radius)}, e};
  }
  qsort(s->free, (size_t)count, sizeof *s->free, ByBin);
  s->joints = 0;
  for (int k = 0, beside = 0; k < count; k++) {
    const double *bin = s->free[k].bin;

    while (beside < count && ByBin(&s->free[beside], &(Binned){{bin[0] + 1, bin[1] - 1}, 0}) < 0) beside++;
    for (int column = 0; column < 2; column++) {
      const Binned last = {{bin[0] + column, bin[1] + 1}, 0};

      for (int other = column ? beside : k + 1; other < count && ByBin(&s->free[other], &last) <= 0; other++)
        PetscCall(Consider(s, s->free[k].end, s->free[other].end, radius));
    }
  }
  if (s->joints > 0) qsort(s->joint, (size_t)s->joints, sizeof *s->joint, ByCost);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void Join(Search *s, int first, int second)
{
  const End a = s->end[first], b = s->end[second];

  if (s->partner[first] >= 0 || s->partner[second] >= 0 || first == second) return;
  if (a.far == second && a.length < LEAST_RING * s->reach) return;
  s->partner[first]    = second;
  s->partner[second]   = first;
  s->end[a.far].far    = b.far;
  s->end[b.far].far    = a.far;
  s->end[a.far].length = s->end[b.far].length = a.length + b.length;
}

PetscErrorCode LinesFindJoints(const Lines *lines, double reach, int partner[])
{
  Search s = {.partner = partner, .count = 2 * lines->count, .reach = reach};

  PetscFunctionBegin;
  PetscCall(PetscMalloc2(s.count, &s.end, s.count, &s.free));
  for (int e = 0; e < s.count; e++) {
    s.end[e]   = EndOf(&lines->line[e / 2], e);
    partner[e] = -1;
  }
  for (int round = 1; reach > 0 && round <= ROUNDS; round++) {
    PetscCall(ListJoints(&s, reach * pow(GROWTH, round - ROUNDS)));
    for (ptrdiff_t k = 0; k < s.joints; k++) Join(&s, s.joint[k].end[0], s.joint[k].end[1]);
  }
  PetscCall(PetscFree(s.joint));
  PetscCall(PetscFree2(s.end, s.free));
  PetscFunctionReturn(PETSC_SUCCESS);
}
