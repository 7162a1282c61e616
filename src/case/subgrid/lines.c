#include "case/subgrid/lines.h"

#include "case/barriers/sides.h"

/* In cells */
static const double SLIP_OF_DRAWING = 0.1;

/* A lane that is narrower than the first, in cells, is a line drawn twice. One that is wider than the second, in
 * diagonals, has cells enough. Along one line, the two banks lie at least so many cells apart, or else they are a bend
 * or a small ring. */
static const double NARROWEST_LANE = 0.25, WIDEST_LANE = 1.5, SHORTEST_LANE = 12;

static Leg WayFrom(const CellPoints *w, int k, int side)
{
  Leg way = {0};

  for (int axis = 0; axis < 2; axis++) {
    const int position = axis ? k / w->box.count[0] : k % w->box.count[0];

    way.end[0][axis] = PointCoordinate(w, axis, position);
    way.end[1][axis] = PointCoordinate(w, axis, position + (axis == side / 2) * (side % 2 ? 1 : -1));
  }
  return way;
}

/* The mean of a point and the next */
static double GroundBeside(const CellPoints *w, int k, int side)
{
  const double *own = w->natural + PointInBand(w, k), next = own[StepInBand(w, side)];

  return isnan(*own) ? w->z[k] : isnan(next) ? *own : 0.5 * (*own + next);
}

static LineCrossing CrossingOfLeg(const CellPoints *w, int k, int side, const Leg *leg)
{
  const Leg    way       = WayFrom(w, k, side);
  const double normal[2] = {leg->end[1][1] - leg->end[0][1], leg->end[0][0] - leg->end[1][0]};
  const double scale     = copysign(1 / LegLength(leg), (side % 2 ? 1 : -1) * normal[side / 2]);
  double       middle[2], share;

  LegPoint(&way, 0.5, middle);
  (void)LegDistance(leg, middle, &share);
  const double ground = GroundBeside(w, k, side);
  return (LineCrossing){leg,
                        AtShare(leg->crest, share) +
                            (w->subgrid->barriers[leg->barrier].kind == CREST_HEIGHT ? ground : 0),
                        ground,
                        {scale * normal[0], scale * normal[1]}};
}

LineCrossing CrossingFrom(const CellPoints *w, int k, int side)
{
  return HasLine(w, k, side) ? CrossingOfLeg(w, k, side, w->leg[k][side]) : (LineCrossing){.crest = -INFINITY};
}

/* `piece` is the leg, or what prolongs it. */
static void Mark(CellPoints *w, const Leg *piece, const Leg *leg)
{
  const Box near = BoxAboutLeg(&w->subgrid->points, piece, GridDiagonal(&w->subgrid->points), &w->box);

  for (ptrdiff_t p = 0; p < BoxSize(&near); p++) {
    const int k = (int)BoxIndex(&w->box, BoxCell(&near, p, 0), BoxCell(&near, p, 1));

    for (int side = 0; side < 2 * w->dimensions; side++) {
      const Leg way = WayFrom(w, k, side);

      if (!LegSeparates(w->subgrid->grid, piece, way.end[!(side % 2)], way.end[side % 2])) continue;
      if (!w->has_lines) memset((void *)w->leg, 0, (size_t)BoxSize(&w->box) * sizeof *w->leg);
      w->has_lines = true;
      if (CrossingOfLeg(w, k, side, leg).crest > CrossingFrom(w, k, side).crest) w->leg[k][side] = leg;
    }
  }
}

static bool IsBeyondEdge(const CellPoints *w, const double at[2])
{
  const Grid *points = &w->subgrid->points;
  const int   i = (int)floor(GridPosition(points, 0, at[0])), j = (int)floor(GridPosition(points, 1, at[1]));

  if (!IsOverGrid(w->subgrid->grid, at, 0)) return true;
  return BoxHolds(&w->band, i, j) && IsClosedInBand(w, BoxIndex(&w->band, i, j));
}

/* A free end that leaves no more than a CLOSED_GAP to the edge of the domain runs on into that. */
static void CloseGap(CellPoints *w, const Leg *leg, int end)
{
  const double *ahead = w->subgrid->network->alignment[leg->alignment].ahead[end];
  const double  step  = 0.5 * GridLeastSide(&w->subgrid->points);
  Leg           gap   = {.end = {{leg->end[end][0], leg->end[end][1]}}};

  for (int k = 0; (ahead[0] != 0 || ahead[1] != 0) && (k - 1) * step <= CLOSED_GAP * GridLeastSide(w->subgrid->grid);
       k++) {
    for (int axis = 0; axis < 2; axis++) gap.end[1][axis] = gap.end[0][axis] + k * step * ahead[axis];
    if (!IsBeyondEdge(w, gap.end[1])) continue;
    for (int axis = 0; axis < 2; axis++) gap.end[1][axis] += GridDiagonal(&w->subgrid->points) * ahead[axis];
    Mark(w, &gap, leg);
    return;
  }
}

static bool MarkLeg(void *context, const Leg *leg)
{
  CellPoints      *w         = context;
  const Network   *network   = w->subgrid->network;
  const Alignment *alignment = &network->alignment[leg->alignment];

  Mark(w, leg, leg);
  if (leg == &network->leg[alignment->first]) CloseGap(w, leg, 0);
  if (leg == &network->leg[alignment->last - 1]) CloseGap(w, leg, 1);
  return false;
}

bool IsNearLine(const CellPoints *w, int k)
{
  const Subgrid *subgrid = w->subgrid;
  double         middle[2];

  if (subgrid->network->legs == 0) return false;
  PointMiddle(w, k, middle);
  return NetworkIsNear(subgrid->network, middle,
                       0.5 * GridDiagonal(&subgrid->points) + SLIP_OF_DRAWING * GridLeastSide(subgrid->grid));
}

/* A look across a lane, from one of its lines */
typedef struct {
  const Grid *grid;
  const Leg  *own;
  double      way[2][2];
} Look;

static double ChainageAt(const Leg *leg, const double point[2])
{
  double share;

  (void)LegDistance(leg, point, &share);
  return leg->chainage + share * LegLength(leg);
}

static bool IsOtherBank(void *context, const Leg *leg)
{
  const Look *look = context;

  return LegSeparates(look->grid, leg, look->way[0], look->way[1]) &&
         (leg->alignment != look->own->alignment ||
          fabs(ChainageAt(leg, look->way[0]) - ChainageAt(look->own, look->way[0])) >
              SHORTEST_LANE * GridLeastSide(look->grid));
}

static bool SeesOtherBank(const CellPoints *w, int k, int side, double distance)
{
  const LineCrossing line = CrossingFrom(w, k, side);
  Look               look = {.grid = w->subgrid->grid, .own = line.leg};

  PointMiddle(w, k, look.way[0]);
  for (int axis = 0; axis < 2; axis++) look.way[1][axis] = look.way[0][axis] - distance * line.onward[axis];
  return NetworkVisit(w->subgrid->network, look.way[0], look.way[1], 0, IsOtherBank, &look);
}

bool IsInLane(const CellPoints *w, int k, int side)
{
  const Grid *grid = w->subgrid->grid;

  return SeesOtherBank(w, k, side, WIDEST_LANE * GridDiagonal(grid)) &&
         !SeesOtherBank(w, k, side, NARROWEST_LANE * GridLeastSide(grid));
}

bool CutsOffCorner(const CellPoints *w, int axis, int end)
{
  double way[2][2];

  for (int k = 0; k < 2; k++) {
    way[k][axis]     = PointCoordinate(w, axis, -1);
    way[k][1 - axis] = PointCoordinate(w, 1 - axis, end * w->box.count[1 - axis] - 1 + k);
  }
  return NetworkSeparates(w->subgrid->network, way[0], way[1]);
}

void FindLines(CellPoints *w)
{
  const Subgrid *subgrid = w->subgrid;
  double         corner[2][2];

  w->has_lines = false;
  if (subgrid->network->legs == 0) return;
  for (int k = 0; k < 4; k++) corner[k / 2][k % 2] = GridCoordinate(subgrid->grid, k % 2, w->cell[k % 2] + (k > 1));
  (void)NetworkVisit(subgrid->network, corner[0], corner[1], SubgridReachOfLines(subgrid), MarkLeg, w);
}
