/* Finds the ground under the lines of barriers, and puts their bodies into the bed: a plain cell takes the mean of the
   body or of the ground, whichever is higher. Over sub-grid terrain each point takes that for itself. */
#include "mesh/geometry.h"
#include "scheme/limiters.h"

/* Points along a side of a cell; and the stations to either side of the nearest that are tried at each */
enum { POINTS = 8, NEIGHBOURS = 2 };

typedef struct {
  const Case  *c;
  Domain      *domain;
  Embankments *bodies;
  Arena        scratch;
  double      *top;     /* of the bodies, at the centre of each cell */
  ptrdiff_t   *nearest; /* the station that gives that, counted from 1 */
} Earthworks;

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
static PetscErrorCode FindGround(Earthworks *e)
{
  const Domain   *domain   = e->domain;
  LineStation    *station  = e->bodies->station;
  const ptrdiff_t stations = e->bodies->stations;
  double(*bed)[4], *ground;
  int cell[2];

  PetscFunctionBegin;
  PetscCall(ArenaAllocate(&e->scratch, (size_t)stations * sizeof *bed, &bed));
  PetscCall(ArenaAllocate(&e->scratch, (size_t)stations * sizeof *ground, &ground));
  for (ptrdiff_t k = 0; k < 4 * stations; k++) {
    if (CornerOf(domain->grid, station[k / 4].at, (int)(k % 4), cell) > 0 &&
        BoxHolds(&domain->tiling->box, cell[0], cell[1]))
      bed[k / 4][k % 4] = PatchHolds(&domain->patch, cell[0], cell[1])
                              ? domain->patch.bed[PatchIndex(&domain->patch, cell[0], cell[1])]
                              : NAN;
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, bed, (int)(4 * stations), MPI_DOUBLE, MPI_SUM, domain->comm));
  for (ptrdiff_t k = 0; k < stations; k++) {
    ground[k] = GroundAt(domain->grid, station[k].at, bed[k]);
    if (k > 0 && isnan(ground[k]) && station[k - 1].joined) ground[k] = ground[k - 1];
  }
  for (ptrdiff_t k = stations - 1; k >= 0; k--) {
    double *height = &e->bodies->height[station[k].barrier];

    if (k + 1 < stations && isnan(ground[k]) && station[k].joined) ground[k] = ground[k + 1];
    if (e->c->barriers[station[k].barrier].kind == CREST_HEIGHT) station[k].crest += ground[k];
    *height = fmax(*height, station[k].crest - ground[k]);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void FindNearest(const Earthworks *e, ptrdiff_t k)
{
  const Domain      *domain  = e->domain;
  const LineStation *station = &e->bodies->station[k];
  const double       reach   = EmbankmentReach(e->bodies, station->barrier);
  const Box          near    = EmbankmentCells(e->bodies, station, domain->grid, &domain->tiling->box);

  for (int j = near.start[1]; j < near.start[1] + near.count[1]; j++) {
    for (int i = near.start[0]; i < near.start[0] + near.count[0]; i++) {
      if (!PatchHolds(&domain->patch, i, j)) continue;
      const ptrdiff_t cell      = PatchIndex(&domain->patch, i, j);
      const double    centre[2] = {GridCoordinate(domain->grid, 0, i + 0.5), GridCoordinate(domain->grid, 1, j + 0.5)};
      double          distance, foot[2];
      const double    top = EmbankmentTop(e->bodies, station, centre, &distance, foot);

      if (distance > reach || isnan(top) || (e->nearest[cell] && top <= e->top[cell])) continue;
      e->top[cell]     = top;
      e->nearest[cell] = k + 1;
    }
  }
}

/* The mean height of the body over a cell, whose ground is a plane */
static double FillOf(const Earthworks *e, ptrdiff_t cell, const double centre[2], double ceiling)
{
  const Grid        *grid    = &e->c->grid;
  const Patch       *patch   = &e->domain->patch;
  const Embankments *bodies  = e->bodies;
  const ptrdiff_t    nearest = e->nearest[cell] - 1;
  const int          points  = grid->dimensions == 2 ? POINTS * POINTS : POINTS;
  double             rise[2] = {0, 0}, foot[2], sum = 0;

  for (int axis = 0; axis < grid->dimensions; axis++) {
    const ptrdiff_t lower = PatchBeyond(patch, cell, 2 * axis), upper = PatchBeyond(patch, cell, 2 * axis + 1);

    if (patch->kind[lower] == CELL_INSIDE && patch->kind[upper] == CELL_INSIDE)
      rise[axis] = Minmod(patch->bed[upper] - patch->bed[cell], patch->bed[cell] - patch->bed[lower]);
  }
  for (int k = 0; k < points; k++) {
    const int    step[2] = {k % POINTS, k / POINTS};
    const double x = (step[0] + 0.5) / POINTS - 0.5, y = grid->dimensions == 2 ? (step[1] + 0.5) / POINTS - 0.5 : 0;
    const double point[2] = {centre[0] + x * grid->spacing[0], centre[1] + y * grid->spacing[1]};
    double       top      = -INFINITY;

    for (ptrdiff_t s = PetscMax(nearest - NEIGHBOURS, 0); s <= nearest + NEIGHBOURS && s < bodies->stations; s++) {
      if (bodies->station[s].joined)
        top = fmax(top, EmbankmentTop(bodies, &bodies->station[s], point, &(double){0}, foot));
    }
    sum += fmax(fmin(top, ceiling) - (patch->bed[cell] + (x * rise[0] + y * rise[1])), 0);
  }
  return sum / points;
}

static PetscErrorCode Review(const Earthworks *e, int k, MaxLoc *cut_off)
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

static PetscErrorCode Raise(Earthworks *e)
{
  const Case  *c     = e->c;
  const Patch *patch = &e->domain->patch;
  MaxLoc      *cut_off;

  PetscFunctionBegin;
  PetscCall(EmbankmentsCreate(&c->network, c->barriers, c->barrier_count, &e->domain->edge->arena, e->bodies));
  PetscCall(ArenaAllocate(&e->scratch, (size_t)c->barrier_count * sizeof *cut_off, &cut_off));
  PetscCall(ArenaAllocate(&e->scratch, (size_t)PatchSize(patch) * sizeof *e->top, &e->top));
  PetscCall(ArenaAllocate(&e->scratch, (size_t)PatchSize(patch) * sizeof *e->nearest, &e->nearest));
  PetscCall(FindGround(e));
  for (ptrdiff_t k = 0; k + 1 < e->bodies->stations; k++) {
    if (e->bodies->station[k].joined) FindNearest(e, k);
  }
  for (ptrdiff_t cell = 0; cell < PatchSize(patch); cell++) {
    if (!e->nearest[cell] || patch->kind[cell] != CELL_INSIDE) continue;
    const LineStation *station = &e->bodies->station[e->nearest[cell] - 1];
    double             centre[2], distance, foot[2];

    for (int axis = 0; axis < 2; axis++) centre[axis] = PatchCentre(&c->grid, &e->domain->patch, cell, axis);
    double fill = EmbankmentTop(e->bodies, station, centre, &distance, foot) - patch->bed[cell];
    if (patch->embankment)
      fill = patch->embankment[cell] = FillOf(e, cell, centre, EmbankmentCeiling(e->bodies, station->barrier, foot));
    if (distance > EmbankmentReach(e->bodies, station->barrier) - GridDiagonal(&c->grid))
      MaxLocOffer(PatchGridIndex(&c->grid, &e->domain->patch, cell), fill, &cut_off[station->barrier]);
  }
  for (int k = 0; k < c->barrier_count; k++) PetscCall(Review(e, k, &cut_off[k]));
  if (!patch->embankment) PetscFunctionReturn(PETSC_SUCCESS);
  for (ptrdiff_t cell = 0; cell < PatchSize(patch); cell++) patch->bed[cell] += patch->embankment[cell];
  PetscCall(DomainFillHalo(e->domain, patch->embankment));
  PetscCall(DomainFillHalo(e->domain, patch->bed));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DomainRaiseEmbankments(const Case *c, Domain *domain)
{
  Earthworks           works = {.c = c, .domain = domain, .bodies = &domain->edge->subgrid.embankments};
  const PetscErrorCode code  = Raise(&works);

  PetscFunctionBegin;
  PetscCall(ArenaFree(&works.scratch));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}
