/* Puts the bodies of barriers into the bed. At the distance r from its line, a body stands at

     z = crest - max(r - crest_width / 2, 0) / side_slope,

   and each cell takes the mean of that or of the ground, whichever is higher. */
#include "mesh/geometry.h"
#include "scheme/limiters.h"

/* A face is followed for so many times the width that it would have on level ground. */
static const double REACH = 4;

/* In cells: how far the lines are followed beyond the grid */
static const double BEYOND_GRID = 64;

/* Points along a side of a cell; and the stations to either side of the nearest that are tried at each */
enum { POINTS = 8, NEIGHBOURS = 2 };

/* A point of a line, about a cell from the next */
typedef struct {
  double at[2], ground;
  double crest; /* an elevation, once the ground is known */
  int    barrier;
  bool   joined; /* to the next */
} LineStation;

typedef struct {
  const Case  *c;
  Domain      *domain;
  Arena        scratch;
  LineStation *station;
  ptrdiff_t    stations;
  double      *height;  /* the greatest of each barrier */
  double      *top;     /* of the bodies, at the centre of each cell */
  ptrdiff_t   *nearest; /* the station that gives that, counted from 1 */
} Embankments;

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
  const Grid  *grid = &e->c->grid;
  const double cell = GridLeastSide(grid);
  const Leg   *end  = e->c->network.leg + alignment->last;
  LineStation  last = {.joined = false};

  for (const Leg *leg = e->c->network.leg + alignment->first; leg < end; leg++) {
    double share[2];

    if (e->c->barriers[leg->barrier].side_slope == 0 || !Clip(grid, leg, share)) continue;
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

/* One of the four cells about a point, and its weight in a bilinear mean, which is 0 beyond the grid */
static double CornerOf(const Grid *grid, const double at[2], int corner, int cell[2])
{
  double weight = 1;

  cell[0] = cell[1] = 0;
  for (int axis = 0; axis < grid->dimensions; axis++) {
    const double given    = GridPosition(grid, axis, at[axis]) - 0.5,
                 position = fmin(fmax(given, 0), grid->cells[axis] - 1);
    const int upper       = corner >> axis & 1;

    cell[axis] = (int)position + upper;
    weight *= fabs(given - position) > 0.5 ? 0 : upper ? position - floor(position) : 1 - (position - floor(position));
  }
  return weight;
}

static double GroundAt(const Grid *grid, const double at[2], const double bed[4])
{
  double sum = 0, weights = 0;

  for (int corner = 0; corner < 4; corner++) {
    const double weight = CornerOf(grid, at, corner, (int[2]){0, 0});

    if (isnan(bed[corner])) continue;
    sum += weight * bed[corner];
    weights += weight;
  }
  return weights > 0 ? sum / weights : NAN;
}

/* Outside the domain, the ground on a line stays as it last was. */
static PetscErrorCode FindGround(Embankments *e)
{
  const Domain *domain  = e->domain;
  LineStation  *station = e->station;
  double(*bed)[4];
  int cell[2];

  PetscFunctionBegin;
  PetscCall(ArenaAllocate(&e->scratch, (size_t)e->stations * sizeof *bed, &bed));
  for (ptrdiff_t k = 0; k < 4 * e->stations; k++) {
    if (CornerOf(domain->grid, station[k / 4].at, (int)(k % 4), cell) > 0 && BoxHolds(&domain->box, cell[0], cell[1]))
      bed[k / 4][k % 4] = domain->patch.bed[BoxIndex(&domain->box, cell[0], cell[1])];
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, bed, (int)(4 * e->stations), MPI_DOUBLE, MPI_SUM, domain->comm));
  for (ptrdiff_t k = 0; k < e->stations; k++) {
    station[k].ground = GroundAt(domain->grid, station[k].at, bed[k]);
    if (k > 0 && isnan(station[k].ground) && station[k - 1].joined) station[k].ground = station[k - 1].ground;
  }
  for (ptrdiff_t k = e->stations - 1; k >= 0; k--) {
    double *height = &e->height[station[k].barrier];

    if (k + 1 < e->stations && isnan(station[k].ground) && station[k].joined) station[k].ground = station[k + 1].ground;
    if (e->c->barriers[station[k].barrier].kind == CREST_HEIGHT) station[k].crest += station[k].ground;
    *height = fmax(*height, station[k].crest - station[k].ground);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static double ReachOf(const Embankments *e, int k)
{
  const Barrier *barrier = &e->c->barriers[k];

  return 0.5 * barrier->crest_width + REACH * barrier->side_slope * e->height[k] + 2 * GridDiagonal(&e->c->grid);
}

/* Of the body between a station and the next. Also gives the distance from the line, and the nearest point of that. */
static double TopAt(const Embankments *e, const LineStation *station, const double point[2], double *distance,
                    double foot[2])
{
  const Barrier *barrier = &e->c->barriers[station->barrier];
  const Leg      leg     = {.end   = {{station[0].at[0], station[0].at[1]}, {station[1].at[0], station[1].at[1]}},
                            .crest = {station[0].crest, station[1].crest}};
  double         share;

  *distance = LegDistance(&leg, point, &share);
  LegPoint(&leg, share, foot);
  return AtShare(leg.crest, share) - fmax(*distance - 0.5 * barrier->crest_width, 0) / barrier->side_slope;
}

static void FindNearest(const Embankments *e, ptrdiff_t k)
{
  const Domain      *domain  = e->domain;
  const LineStation *station = &e->station[k];
  const double       reach   = ReachOf(e, station->barrier);
  Box                near;

  for (int axis = 0; axis < 2; axis++) {
    const double cells = domain->grid->cells[axis], a = station[0].at[axis], b = station[1].at[axis];

    near.start[axis] = (int)fmin(fmax(GridPosition(domain->grid, axis, fmin(a, b) - reach), 0), cells);
    near.count[axis] =
        (int)fmin(fmax(GridPosition(domain->grid, axis, fmax(a, b) + reach) + 1, 0), cells) - near.start[axis];
  }
  near = BoxOverlap(&near, &domain->box);
  for (int j = near.start[1]; j < near.start[1] + near.count[1]; j++) {
    for (int i = near.start[0]; i < near.start[0] + near.count[0]; i++) {
      const ptrdiff_t cell      = BoxIndex(&domain->box, i, j);
      const double    centre[2] = {GridCoordinate(domain->grid, 0, i + 0.5), GridCoordinate(domain->grid, 1, j + 0.5)};
      double          distance, foot[2];
      const double    top = TopAt(e, station, centre, &distance, foot);

      if (distance > reach || isnan(top) || (e->nearest[cell] && top <= e->top[cell])) continue;
      e->top[cell]     = top;
      e->nearest[cell] = k + 1;
    }
  }
}

/* The bed does not move. So where a breach is to open, the body ends at its bottom, and a thin wall stands on that. */
static double CeilingAt(const Grid *grid, const Barrier *barrier, const double foot[2])
{
  double ceiling = INFINITY;

  for (const Breach *breach = barrier->breaches; breach < barrier->breaches + barrier->breach_count; breach++) {
    if (hypot(foot[0] - breach->at[0], foot[1] - breach->at[1]) < 0.5 * breach->width + GridDiagonal(grid))
      ceiling = fmin(ceiling, breach->bottom);
  }
  return ceiling;
}

/* The mean height of the body over a cell, whose ground is a plane. `distance` is that of the centre from the line. */
static double FillOf(const Embankments *e, ptrdiff_t cell, double *distance)
{
  const Grid     *grid    = &e->c->grid;
  const Patch    *patch   = &e->domain->patch;
  const ptrdiff_t nearest = e->nearest[cell] - 1;
  const Barrier  *barrier = &e->c->barriers[e->station[nearest].barrier];
  const int       points  = grid->dimensions == 2 ? POINTS * POINTS : POINTS;
  double          centre[2], rise[2] = {0, 0}, foot[2], sum = 0;

  for (int axis = 0; axis < 2; axis++) centre[axis] = BoxCentre(grid, &e->domain->box, cell, axis);
  for (int axis = 0; axis < grid->dimensions; axis++) {
    const ptrdiff_t lower = PatchBeyond(patch, cell, 2 * axis), upper = PatchBeyond(patch, cell, 2 * axis + 1);

    if (patch->kind[lower] == CELL_INSIDE && patch->kind[upper] == CELL_INSIDE)
      rise[axis] = Minmod(patch->bed[upper] - patch->bed[cell], patch->bed[cell] - patch->bed[lower]);
  }
  (void)TopAt(e, &e->station[nearest], centre, distance, foot);
  const double ceiling = CeilingAt(grid, barrier, foot);
  for (int k = 0; k < points; k++) {
    const int    step[2] = {k % POINTS, k / POINTS};
    const double x = (step[0] + 0.5) / POINTS - 0.5, y = grid->dimensions == 2 ? (step[1] + 0.5) / POINTS - 0.5 : 0;
    const double point[2] = {centre[0] + x * grid->spacing[0], centre[1] + y * grid->spacing[1]};
    double       top      = -INFINITY;

    for (ptrdiff_t s = PetscMax(nearest - NEIGHBOURS, 0); s <= nearest + NEIGHBOURS && s < e->stations; s++) {
      if (e->station[s].joined) top = fmax(top, TopAt(e, &e->station[s], point, &(double){0}, foot));
    }
    sum += fmax(fmin(top, ceiling) - (patch->bed[cell] + (x * rise[0] + y * rise[1])), 0);
  }
  return sum / points;
}

static PetscErrorCode Review(const Embankments *e, int k, MaxLoc *cut_off)
{
  const Barrier *barrier = &e->c->barriers[k];
  const Grid    *grid    = &e->c->grid;

  PetscFunctionBegin;
  PetscCall(MaxLocReduce(e->domain->comm, cut_off));
  if (cut_off->value > 0)
    PetscCall(NotesAdd(e->c->tree->notes, WARNING,
                       "%s: the ground falls nearly as steeply as the face, which is cut off %.3g m above it at x = "
                       "%.10g, y = %.10g; give a smaller 'side_slope'",
                       barrier->place, cut_off->value, GridCentre(grid, cut_off->cell, 0),
                       GridCentre(grid, cut_off->cell, 1)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Raise(Embankments *e)
{
  const Case  *c     = e->c;
  const Patch *patch = &e->domain->patch;
  MaxLoc      *cut_off;

  PetscFunctionBegin;
  for (int pass = 0; pass < 2; pass++) {
    if (pass) PetscCall(ArenaAllocate(&e->scratch, (size_t)e->stations * sizeof *e->station, &e->station));
    e->stations = 0;
    for (int k = 0; k < c->network.alignments; k++) ListStations(e, &c->network.alignment[k]);
  }
  PetscCall(ArenaAllocate(&e->scratch, (size_t)c->barrier_count * sizeof *e->height, &e->height));
  PetscCall(ArenaAllocate(&e->scratch, (size_t)c->barrier_count * sizeof *cut_off, &cut_off));
  PetscCall(ArenaAllocate(&e->scratch, (size_t)PatchSize(patch) * sizeof *e->top, &e->top));
  PetscCall(ArenaAllocate(&e->scratch, (size_t)PatchSize(patch) * sizeof *e->nearest, &e->nearest));
  PetscCall(FindGround(e));
  for (ptrdiff_t k = 0; k + 1 < e->stations; k++) {
    if (e->station[k].joined) FindNearest(e, k);
  }
  for (ptrdiff_t cell = 0; cell < PatchSize(patch); cell++) {
    double distance;

    if (!e->nearest[cell] || patch->kind[cell] != CELL_INSIDE) continue;
    const int k             = e->station[e->nearest[cell] - 1].barrier;
    patch->embankment[cell] = FillOf(e, cell, &distance);
    if (distance > ReachOf(e, k) - GridDiagonal(&c->grid))
      MaxLocOffer(&c->grid, &e->domain->box, cell, patch->embankment[cell], &cut_off[k]);
  }
  for (ptrdiff_t cell = 0; cell < PatchSize(patch); cell++) patch->bed[cell] += patch->embankment[cell];
  PetscCall(DomainFillHalo(e->domain, patch->embankment));
  PetscCall(DomainFillHalo(e->domain, patch->bed));
  for (int k = 0; k < c->barrier_count; k++) PetscCall(Review(e, k, &cut_off[k]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DomainRaiseEmbankments(const Case *c, Domain *domain)
{
  Embankments          embankments = {.c = c, .domain = domain};
  const PetscErrorCode code        = Raise(&embankments);

  PetscFunctionBegin;
  PetscCall(ArenaFree(&embankments.scratch));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}
