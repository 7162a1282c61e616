#include "case/barriers/embankments.h"

#include "case/barriers/sides.h"

/* A face is followed for so many times the width that it would have on level ground. */
static const double REACH = 4;

/* In cells: how far the lines are followed beyond the grid */
static const double BEYOND_GRID = 64;

/* The shares of a leg between which it is near the grid */
static bool Clip(const Grid *grid, const Leg *leg, double share[2])
{
  share[0] = 0;
  share[1] = 1;
  for (int axis = 0; axis < 2; axis++) {
    const double half = (0.5 * grid->cells[axis] + BEYOND_GRID) * grid->spacing[axis];
    const double from = leg->end[0][axis] - grid->centre[axis], way = leg->end[1][axis] - leg->end[0][axis];

    if (way == 0 && fabs(from) > half) return false;
    if (way == 0) continue;
    share[0] = fmax(share[0], (-copysign(half, way) - from) / way);
    share[1] = fmin(share[1], (copysign(half, way) - from) / way);
  }
  return share[0] < share[1];
}

/* Only counts, until there is room. Vertices that lie closer than half a cell are left out. */
static void ListStations(Embankments *e, const Alignment *alignment)
{
  const Grid  *grid = e->network->grid;
  const double cell = GridLeastSide(grid);
  const Leg   *end  = e->network->leg + alignment->last;
  LineStation  last = {.joined = false};

  for (const Leg *leg = e->network->leg + alignment->first; leg < end; leg++) {
    double share[2];

    if (e->barriers[leg->barrier].side_slope == 0 || !Clip(grid, leg, share)) continue;
    const double length = LegLength(leg) * (share[1] - share[0]);
    const int    parts  = grid->dimensions == 1 ? 1 : (int)ceil(length / cell);
    for (int k = last.joined; k <= parts; k++) {
      const double along = AtShare(share, (double)k / parts);
      LineStation  here  = {.crest   = AtShare(leg->crest, along),
                            .barrier = leg->barrier,
                            .joined  = k < parts || (share[1] == 1 && leg + 1 < end)};

      LegPoint(leg, along, here.at);
      if (last.joined && here.joined && hypot(here.at[0] - last.at[0], here.at[1] - last.at[1]) < 0.5 * cell) continue;
      if (e->station) e->station[e->stations] = here;
      e->stations++;
      last = here;
    }
  }
}

PetscErrorCode EmbankmentsCreate(const Network *network, const Barrier barriers[], int count, Arena *arena,
                                 Embankments *e)
{
  PetscFunctionBegin;
  *e = (Embankments){.network = network, .barriers = barriers};
  for (int pass = 0; pass < 2; pass++) {
    if (pass) PetscCall(ArenaAllocate(arena, (size_t)e->stations * sizeof *e->station, &e->station));
    e->stations = 0;
    for (int k = 0; k < network->alignments; k++) ListStations(e, &network->alignment[k]);
  }
  PetscCall(ArenaAllocate(arena, (size_t)count * sizeof *e->height, &e->height));
  PetscFunctionReturn(PETSC_SUCCESS);
}

double EmbankmentReach(const Embankments *e, int barrier)
{
  const Barrier *given = &e->barriers[barrier];

  return 0.5 * given->crest_width + REACH * given->side_slope * e->height[barrier] + 2 * GridDiagonal(e->network->grid);
}

static Leg LegFrom(const LineStation *station)
{
  return (Leg){.end   = {{station[0].at[0], station[0].at[1]}, {station[1].at[0], station[1].at[1]}},
               .crest = {station[0].crest, station[1].crest}};
}

Box EmbankmentCells(const Embankments *e, const LineStation *station, const Grid *grid, const Box *within)
{
  const Leg leg = LegFrom(station);

  return BoxAboutLeg(grid, &leg, EmbankmentReach(e, station->barrier), within);
}

double EmbankmentTop(const Embankments *e, const LineStation *station, const double point[2], double *distance,
                     double foot[2])
{
  const Barrier *barrier = &e->barriers[station->barrier];
  const Leg      leg     = LegFrom(station);
  double         share;

  *distance = LegDistance(&leg, point, &share);
  LegPoint(&leg, share, foot);
  return AtShare(leg.crest, share) - fmax(*distance - 0.5 * barrier->crest_width, 0) / barrier->side_slope;
}

double EmbankmentCeiling(const Embankments *e, int barrier, const double foot[2])
{
  const Barrier *given   = &e->barriers[barrier];
  double         ceiling = INFINITY;

  for (const Breach *breach = given->breaches; breach < given->breaches + given->breach_count; breach++) {
    if (hypot(foot[0] - breach->at[0], foot[1] - breach->at[1]) < 0.5 * breach->width + GridDiagonal(e->network->grid))
      ceiling = fmin(ceiling, breach->bottom);
  }
  return ceiling;
}

/* A point lies under the ceiling at its own foot, or else the body beside a breach would slope into that. */
static double CeilingOver(const Embankments *e, const LineStation *station, const double point[2])
{
  const double *a = station[0].at, t[2] = {station[1].at[0] - a[0], station[1].at[1] - a[1]};
  const double  share = ((point[0] - a[0]) * t[0] + (point[1] - a[1]) * t[1]) / (t[0] * t[0] + t[1] * t[1]);

  return EmbankmentCeiling(e, station->barrier, (double[]){a[0] + share * t[0], a[1] + share * t[1]});
}

void EmbankmentsRaise(const Embankments *e, const Grid *points, const Box *box, double ground[])
{
  for (const LineStation *station = e->station; station + 1 < e->station + e->stations; station++) {
    const Box    near  = station->joined ? EmbankmentCells(e, station, points, box) : (Box){0};
    const double reach = EmbankmentReach(e, station->barrier);

    for (ptrdiff_t k = 0; k < BoxSize(&near); k++) {
      const double point[2] = {BoxCentre(points, &near, k, 0), BoxCentre(points, &near, k, 1)};
      double      *own      = &ground[BoxIndex(box, BoxCell(&near, k, 0), BoxCell(&near, k, 1))], distance, foot[2];
      const double top      = EmbankmentTop(e, station, point, &distance, foot);

      if (top > *own && distance <= reach) *own = fmax(*own, fmin(top, CeilingOver(e, station, point)));
    }
  }
}
