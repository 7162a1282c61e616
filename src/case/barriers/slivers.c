/* Pieces of a survey that overlap lie a little apart. A cell whose centre fell into the sliver between them would be
   walled in, and the water would cross two weirs in a row. So all lines about such a centre are bent together, until
   both pass it on one side. Lines that met still do. */
#include "case/barriers/sides.h"

/* In cells: the widest sliver; the radius within which the lines move as a whole, and that at which they stay */
static const double WIDEST = 0.25, RIGID = 0.2, REACH = 0.45;

/* In cells: how far beyond the centre they move; and from how far along it a line that returns counts as another */
static const double CLEARANCE = 1e-4, APART = 2;

/* A leg is cut into so many parts on either side of a centre. */
enum { PARTS = 3 };

/* What a leg does about one centre */
typedef struct {
  ptrdiff_t leg;
  double    centre[2], shift[2];
  double    share; /* of the leg, at which it is nearest */
} Bend;

/* Whether any of these legs, near a point of `own`, is of another line. One that only bends or scatters keeps its
 * sides. */
static bool IsDoubled(const Network *network, const LegInCell *first, const LegInCell *end, const Leg *own,
                      const double point[2])
{
  const double cell = GridLeastSide(network->grid), period = network->alignment[own->alignment].period;
  double       share;

  (void)LegDistance(own, point, &share);
  const double chainage = RouteChainage(network, own, share);
  for (const LegInCell *entry = first; entry < end; entry++) {
    const Leg *leg = &network->leg[entry->leg];

    if (LegDistance(leg, point, &share) > WIDEST * cell) continue;
    const double along = fabs(RouteChainage(network, leg, share) - chainage);
    if (leg->alignment != own->alignment || fmin(along, fabs(period - along)) > APART * cell) return true;
  }
  return false;
}

/* The centre lies in a sliver if another line is just behind it, as seen from the nearest of the legs in its cell. That
   one is then to be shifted across it. */
static bool FindShift(const Network *network, const LegInCell *first, const LegInCell *end, Bend *bend)
{
  const double cell  = GridLeastSide(network->grid);
  double       least = INFINITY, foot[2] = {0, 0}, behind[2][2];
  const Leg   *nearest = NULL;

  for (const LegInCell *entry = first; entry < end; entry++) {
    double       share;
    const double distance = LegDistance(&network->leg[entry->leg], bend->centre, &share);

    if (distance >= least) continue;
    least   = distance;
    nearest = &network->leg[entry->leg];
    LegPoint(nearest, share, foot);
  }
  if (!nearest || least == 0 || least > 0.5 * WIDEST * cell || !IsDoubled(network, first, end, nearest, foot))
    return false;
  for (int axis = 0; axis < 2; axis++) {
    const double away = (bend->centre[axis] - foot[axis]) / least;

    bend->shift[axis] = (least + CLEARANCE * cell) * away;
    behind[0][axis]   = foot[axis] + bend->shift[axis];
    behind[1][axis]   = foot[axis] + WIDEST * cell * away;
  }
  return NetworkSeparates(network, behind[0], behind[1]);
}

/* Only counts, until there is room. */
static ptrdiff_t ListBends(const Network *network, Bend bends[])
{
  const Grid *grid  = network->grid;
  ptrdiff_t   count = 0;

  for (int j = 0; j < grid->cells[1]; j++) {
    const LegInCell *row_end = network->in_cell + network->row_start[j + 2];

    for (const LegInCell *first = network->in_cell + network->row_start[j + 1], *end = first; first < row_end;
         first = end) {
      Bend bend = {.centre = {SideCentre(grid, 0, first->column - 1), SideCentre(grid, 1, j)}};

      while (end < row_end && end->column == first->column) end++;
      if (!FindShift(network, first, end, &bend)) continue;
      for (const LegInCell *entry = first; entry < end; entry++, count++) {
        bend.leg = entry->leg;
        (void)LegDistance(&network->leg[bend.leg], bend.centre, &bend.share);
        if (bends) bends[count] = bend;
      }
    }
  }
  return count;
}

static int AlongLegs(const void *first, const void *second)
{
  const Bend *a = first, *b = second;

  return a->leg != b->leg ? (a->leg > b->leg) - (a->leg < b->leg) : (a->share > b->share) - (a->share < b->share);
}

/* Moves a point of the leg by each of its bends, of which one at most reaches it. */
static void Move(const Bend *first, const Bend *end, double cell, double point[2])
{
  for (const Bend *bend = first; bend < end; bend++) {
    const double radius = hypot(point[0] - bend->centre[0], point[1] - bend->centre[1]) / cell;

    for (int axis = 0; radius < REACH && axis < 2; axis++)
      point[axis] += fmin((REACH - radius) / (REACH - RIGID), 1) * bend->shift[axis];
  }
}

/* Adds the part of a leg between two shares, from the end of `last` to a point, and makes that the last. */
static PetscErrorCode AddPart(Network *network, Arena *arena, const Leg *leg, const double share[2], const double to[2],
                              Leg *last)
{
  last->parent   = network->legs;
  last->chainage = leg->chainage + share[0] * LegLength(leg);
  for (int k = 0; k < 2; k++) {
    last->end[0][k]   = last->end[1][k];
    last->end[1][k]   = to[k];
    last->crest[k]    = AtShare(leg->crest, share[k]);
    last->distance[k] = AtShare(leg->distance, share[k]);
  }
  return NetworkAddLeg(network, arena, *last);
}

/* Between two such centres a leg does not swing back, which would close the face between them. */
static bool AreNeighbours(const Bend *a, const Bend *b, double cell)
{
  return hypot(a->centre[0] - b->centre[0], a->centre[1] - b->centre[1]) < (1 + WIDEST) * cell;
}

/* A leg that closes a gap stays whole, so that the gap can be named. */
static PetscErrorCode AddBent(Network *network, Arena *arena, const Leg *leg, const Bend *first, const Bend *end)
{
  const double cell = GridLeastSide(network->grid);
  Leg          last = *leg;
  double       done = 0, to[2];

  PetscFunctionBegin;
  PetscCall(PetscArraycpy(last.end[1], leg->end[0], 2));
  Move(first, end, cell, last.end[1]);
  for (const Bend *bend = first; !leg->bridges && bend < end; bend++) {
    const int before = bend > first && AreNeighbours(bend - 1, bend, cell) ? 1 : PARTS,
              after  = bend + 1 < end && AreNeighbours(bend, bend + 1, cell) ? 1 : PARTS;

    for (int k = -before; k <= after; k++) {
      const double share = bend->share + k * REACH * cell / (PARTS * LegLength(leg));

      if (share <= done || share >= 1) continue;
      LegPoint(leg, share, to);
      Move(bend, bend + 1, cell, to);
      PetscCall(AddPart(network, arena, leg, (double[]){done, share}, to, &last));
      done = share;
    }
  }
  PetscCall(PetscArraycpy(to, leg->end[1], 2));
  Move(first, end, cell, to);
  PetscCall(AddPart(network, arena, leg, (double[]){done, 1}, to, &last));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NetworkAvoidSlivers(Network *network, Arena *arena, Arena *scratch)
{
  const ptrdiff_t count    = ListBends(network, NULL);
  const Leg      *straight = network->leg;
  Bend           *bends;

  PetscFunctionBegin;
  if (count == 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(ArenaAllocate(scratch, (size_t)count * sizeof *bends, &bends));
  qsort(bends, (size_t)ListBends(network, bends), sizeof *bends, AlongLegs);
  network->legs = network->room = 0;
  const Bend *end               = bends;
  for (Alignment *own = network->alignment; own < network->alignment + network->alignments; own++) {
    const ptrdiff_t start = network->legs;

    for (ptrdiff_t k = own->first; k < own->last; k++) {
      const Bend *first = end;

      while (end < bends + count && end->leg == k) end++;
      PetscCall(AddBent(network, arena, &straight[k], first, end));
    }
    own->first = start;
    own->last  = network->legs;
  }
  PetscCall(NetworkIndex(network, scratch));
  PetscFunctionReturn(PETSC_SUCCESS);
}
