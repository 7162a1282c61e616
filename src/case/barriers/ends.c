/* What becomes of the ends of alignments: those that nearly touch another line are tied to it, those that lie along
   one continue its route, and those that leave a real gap are named. */
#include "case/barriers/sides.h"

/* In cells: how far a free end looks for a gap abreast of itself, and the length over which a direction is taken */
static const double GAP_ABREAST = 1.5, END_LENGTH = 2;

/* The cosines from which a point lies ahead of an end, and abreast of it; and from which two lines run together */
static const double AHEAD = 0.5, ABREAST = -0.2, PARALLEL = 0.85;

/* The nearest point of an alignment to a free end */
typedef struct {
  double    distance, at[2], share;
  ptrdiff_t leg;
} Nearest;

typedef struct {
  Network       *network;
  const Barrier *barriers;
  Notes         *notes;
  Arena         *arena;
  double         cell;
  int           *named, *members; /* of each barrier; and of the route whose root is each alignment */

  /* Of the end in hand */
  Leg       own;
  int       side;
  double    at[2], inner[2];
  ptrdiff_t skipped[2]; /* the first and the last of the legs that lead up to it */
  Nearest  *nearest;    /* of each alignment; the distance is infinite unless it is listed */
  int      *listed, count;
} Ends;

/* Between the way from a to b, and that from c to d */
static double Cosine(const double a[2], const double b[2], const double c[2], const double d[2])
{
  return ((b[0] - a[0]) * (d[0] - c[0]) + (b[1] - a[1]) * (d[1] - c[1])) /
         (hypot(b[0] - a[0], b[1] - a[1]) * hypot(d[0] - c[0], d[1] - c[1]));
}

static bool TakeNearest(void *context, const Leg *leg)
{
  Ends        *e       = context;
  Nearest     *nearest = &e->nearest[leg->alignment];
  double       share;
  const double distance = LegDistance(leg, e->at, &share);

  if ((leg->parent >= e->skipped[0] && leg->parent <= e->skipped[1]) || distance >= nearest->distance) return false;
  if (isinf(nearest->distance)) e->listed[e->count++] = leg->alignment;
  *nearest = (Nearest){.distance = distance, .share = share, .leg = leg->parent};
  LegPoint(leg, share, nearest->at);
  return false;
}

/* The tie runs a little beyond the other line, so that rounding leaves no gap. */
static PetscErrorCode Tie(const Ends *e, const Nearest *to)
{
  const int side = e->side;
  Leg       tie  = e->own;

  tie.bridges = true;
  tie.chainage += side * LegLength(&tie);
  tie.crest[!side]    = tie.crest[side];
  tie.distance[!side] = tie.distance[side];
  for (int axis = 0; axis < 2; axis++) {
    tie.end[!side][axis] = e->at[axis];
    tie.end[side][axis]  = to->at[axis] + 1e-6 * (to->at[axis] - e->at[axis]);
  }
  return NetworkAddLeg(e->network, e->arena, tie);
}

/* Until all are joined, the routes are the trees of a union-find, and an alignment's chainage is related to that of the
   one above it. This gives a copy that is related to the root. */
static Alignment Rooted(const Network *network, int k)
{
  Alignment own = network->alignment[k];

  for (const Alignment *above; (above = &network->alignment[own.route])->route != own.route; own.route = above->route) {
    own.offset = above->offset + above->sense * own.offset;
    own.sense *= above->sense;
  }
  return own;
}

/* An end that lies along its own route, but far from there by the chainage, closes a ring. */
static void Lap(const Ends *e, const Nearest *on)
{
  const Network *network = e->network;
  const Leg     *other   = &network->leg[on->leg];
  double         chord[2][2];

  for (int end = 0; end < 2; end++)
    (void)NetworkFollow(network, on->leg, on->at, end, END_LENGTH * e->cell, chord[end]);
  const double cosine = (e->side ? 1 : -1) * Cosine(e->inner, e->at, chord[0], chord[1]);
  if (other->barrier != e->own.barrier || !(fabs(cosine) > PARALLEL)) return;
  const Alignment pair[2] = {Rooted(network, e->own.alignment), Rooted(network, other->alignment)};
  const double    at[2]   = {pair[0].offset + pair[0].sense * (e->own.chainage + e->side * LegLength(&e->own)),
                             pair[1].offset + pair[1].sense * (other->chainage + on->share * LegLength(other))};
  const int       small   = e->members[pair[1].route] < e->members[pair[0].route];
  Alignment      *joined = &network->alignment[pair[small].route], *root = &network->alignment[pair[!small].route];

  if (joined == root) {
    if (fabs(at[1] - at[0]) > 2 * GAP_AHEAD * e->cell) root->period = fmax(root->period, fabs(at[1] - at[0]));
    return;
  }
  e->members[root->route] += e->members[joined->route];
  root->period   = fmax(root->period, joined->period);
  joined->route  = root->route;
  joined->sense  = copysign(1, cosine) * pair[0].sense * pair[1].sense;
  joined->offset = at[!small] - joined->sense * at[small];
}

/* It is none if a third line runs through it. */
static PetscErrorCode NameGap(const Ends *e, const Nearest *to)
{
  const char  *place     = e->barriers[e->own.barrier].place;
  const double middle[2] = {0.5 * (e->at[0] + to->at[0]), 0.5 * (e->at[1] + to->at[1])};

  if (!IsOverGrid(e->network->grid, middle, 0) || NetworkIsNear(e->network, middle, 0.25 * to->distance))
    return PETSC_SUCCESS;
  if (e->named[e->own.barrier]++ >= MOST_NAMED)
    return NotesAdd(e->notes, WARNING, "%s: the lines have further gaps", place);
  return NotesAdd(e->notes, WARNING,
                  "%s: the lines leave a gap of %.3g m at x = %.10g, y = %.10g, which stays open%s. Join them if that "
                  "is not meant",
                  place, to->distance, middle[0], middle[1],
                  e->barriers[e->own.barrier].side_slope > 0 ? " above the rounded end of the body" : "");
}

/* A line that has just crossed another, or run along it, leaves no gap. */
static bool HasJustMet(const Ends *e)
{
  for (int k = 0; k < e->count; k++) {
    const Nearest *nearest = &e->nearest[e->listed[k]];
    const Leg     *leg     = &e->network->leg[nearest->leg];

    if (nearest->distance <= CLOSED_GAP * e->cell ||
        (nearest->distance <= GAP_ABREAST * e->cell && leg->alignment != e->own.alignment &&
         LegDistance(&(Leg){.end = {{e->inner[0], e->inner[1]}, {e->at[0], e->at[1]}}}, nearest->at, &(double){0}) <=
             CLOSED_GAP * e->cell))
      return true;
  }
  return false;
}

/* An end is tied to every line that it nearly touches. */
static PetscErrorCode ReviewEnd(Ends *e, Alignment *alignment)
{
  const Network  *network = e->network;
  const ptrdiff_t leg     = e->side ? alignment->last - 1 : alignment->first;

  PetscFunctionBegin;
  e->own   = network->leg[leg];
  e->count = 0;
  PetscCall(PetscArraycpy(e->at, e->own.end[e->side], 2));
  if (!IsOverGrid(network->grid, e->at, GAP_AHEAD)) PetscFunctionReturn(PETSC_SUCCESS);
  e->skipped[e->side]  = leg;
  e->skipped[!e->side] = NetworkFollow(network, leg, e->at, !e->side, END_LENGTH * e->cell, e->inner);
  (void)NetworkVisit(network, e->at, e->at, GAP_AHEAD * e->cell, TakeNearest, e);
  const bool met = HasJustMet(e);
  Nearest    gap = {.distance = INFINITY};
  for (int k = 0; k < e->count; k++) {
    Nearest     *nearest = &e->nearest[e->listed[k]];
    const double cells = nearest->distance / e->cell, cosine = Cosine(e->inner, e->at, e->at, nearest->at);

    if (cells <= CLOSED_GAP) {
      Lap(e, nearest);
      PetscCall(Tie(e, nearest));
    } else if (nearest->distance < gap.distance && cosine > ABREAST &&
               cells <= (cosine > AHEAD ? GAP_AHEAD : GAP_ABREAST)) {
      gap = *nearest;
    }
    nearest->distance = INFINITY;
  }
  if (met) PetscFunctionReturn(PETSC_SUCCESS);
  if (isfinite(gap.distance)) PetscCall(NameGap(e, &gap));
  if (isfinite(gap.distance) && !network->grid->subgrid) PetscFunctionReturn(PETSC_SUCCESS);
  for (int axis = 0; axis < 2; axis++)
    alignment->ahead[e->side][axis] =
        (e->at[axis] - e->inner[axis]) / hypot(e->at[0] - e->inner[0], e->at[1] - e->inner[1]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Each route takes the number and the direction of its first alignment. */
static PetscErrorCode NumberRoutes(const Network *network, Arena *scratch)
{
  Alignment *rooted;
  int       *first;

  PetscFunctionBegin;
  PetscCall(ArenaAllocate(scratch, (size_t)network->alignments * sizeof *rooted, &rooted));
  PetscCall(ArenaAllocate(scratch, (size_t)network->alignments * sizeof *first, &first));
  for (int k = network->alignments - 1; k >= 0; k--) {
    rooted[k]              = Rooted(network, k);
    first[rooted[k].route] = k;
  }
  for (int k = 0; k < network->alignments; k++) {
    Alignment *own = &network->alignment[k];

    own->route  = first[rooted[k].route];
    own->sense  = rooted[own->route].sense * rooted[k].sense;
    own->offset = rooted[own->route].sense * rooted[k].offset;
    own->period = rooted[rooted[k].route].period;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NetworkReviewEnds(Network *network, const Barrier barriers[], int count, Notes *notes, Arena *arena,
                                 Arena *scratch)
{
  const size_t alignments = (size_t)network->alignments;
  Ends         e          = {network, barriers, notes, arena, .cell = GridLeastSide(network->grid)};

  PetscFunctionBegin;
  PetscCall(ArenaAllocate(scratch, (size_t)count * sizeof *e.named, &e.named));
  PetscCall(ArenaAllocate(scratch, alignments * sizeof *e.members, &e.members));
  PetscCall(ArenaAllocate(scratch, alignments * sizeof *e.nearest, &e.nearest));
  PetscCall(ArenaAllocate(scratch, alignments * sizeof *e.listed, &e.listed));
  for (size_t k = 0; k < alignments; k++) {
    e.members[k]          = 1;
    e.nearest[k].distance = INFINITY;
  }
  for (size_t k = 0; k < 2 * alignments; k++) {
    e.side = (int)(k % 2);
    if (!network->alignment[k / 2].closed) PetscCall(ReviewEnd(&e, &network->alignment[k / 2]));
  }
  PetscCall(NumberRoutes(network, scratch));
  PetscFunctionReturn(PETSC_SUCCESS);
}
