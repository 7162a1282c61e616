#include "mesh/geometry.h"

#include "mesh/walls.h"
#include "scheme/cell.h"

/* At the foot or the brink of a cliff, a central difference would tilt a level cell. So no slope exceeds the gentler of
   its two one-sided ones by more than this, which leaves any bed that the grid resolves alone. */
static const double MOST_BEYOND_GENTLER = 0.25;

/* The Cartesian frame overstates the acceleration by 7% at this slope, 15 degrees. */
static const double STEEP = 0.268;

static double Limit(double slope, double a, double b)
{
  return copysign(fmin(fabs(slope), fmin(fabs(a), fabs(b)) + MOST_BEYOND_GENTLER), slope);
}

/* One-sided beside an edge, nodata or an obstacle */
static double SlopeAlong(const Grid *grid, const Patch *patch, int axis, int i, int j)
{
  double bed[5], rise[4];

  if (axis >= grid->dimensions) return 0;
  for (int k = -2; k <= 2; k++) {
    const ptrdiff_t cell = axis == 0 ? PatchIndex(patch, i + k, j) : PatchIndex(patch, i, j + k);

    bed[2 + k] = patch->kind[cell] == CELL_INSIDE ? patch->bed[cell] : NAN;
  }
  for (int k = 0; k < 4; k++) rise[k] = (bed[k + 1] - bed[k]) / grid->spacing[axis];
  if (isnan(rise[1]) && isnan(rise[2])) return 0;
  if (isnan(rise[1])) return Limit(rise[2], rise[2], rise[3]);
  if (isnan(rise[2])) return Limit(rise[1], rise[1], rise[0]);
  return Limit(0.5 * (rise[1] + rise[2]), rise[1], rise[2]);
}

static PetscErrorCode SetSlopes(Domain *domain)
{
  const Patch *patch = &domain->patch;

  PetscFunctionBegin;
  for (int axis = 0; axis < 2; axis++) {
    double *values = patch->slope[axis];

    for (int j = 0; j < patch->ny; j++) {
      for (int i = 0; i < patch->nx; i++) values[PatchIndex(patch, i, j)] = SlopeAlong(domain->grid, patch, axis, i, j);
    }
    PetscCall(DomainFillHalo(domain, values));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode GeometrySteepShare(const Case *c, const Domain *domain, double dry_depth, const double state[],
                                  double *share)
{
  const Patch *patch    = &domain->patch;
  double       count[4] = {0}; /* cells and steep ones, then the same for wet cells */

  PetscFunctionBegin;
  for (ptrdiff_t k = 0; k < BoxSize(&domain->box); k++) {
    const int i = (int)(k % patch->nx), j = (int)(k / patch->nx);

    if (patch->kind[k] != CELL_INSIDE) continue;
    const double x = SlopeAlong(&c->grid, patch, 0, i, j), y = SlopeAlong(&c->grid, patch, 1, i, j);
    const bool   steep = x * x + y * y > STEEP * STEEP, wet = state[k * CaseStateSize(c)] > dry_depth;

    count[0]++;
    count[1] += steep;
    count[2] += wet;
    count[3] += steep && wet;
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, count, 4, MPI_DOUBLE, MPI_SUM, domain->comm));
  *share = fmax(count[1] / count[0], count[3] / fmax(count[2], 1));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The rise of a formula from one side of the grid to the other, if that is the same all along them; else 0. */
static double RiseOverPeriod(const Case *c, int axis)
{
  const Grid  *grid   = &c->grid;
  const double period = grid->cells[axis] * grid->spacing[axis];
  double       rise   = 0;

  for (int probe = 0; probe < 7; probe++) {
    double at[2] = {0};

    at[axis] = GridCoordinate(grid, axis, 0);
    at[1 - axis] =
        grid->dimensions == 2 ? GridCoordinate(grid, 1 - axis, grid->cells[1 - axis] * (probe + 0.3) / 7) : 0;
    const double lower = FieldAt(&c->bed, at[0], at[1], 0);
    at[axis] += period;
    const double here = FieldAt(&c->bed, at[0], at[1], 0) - lower;

    if (probe == 0) rise = here;
    if (!(fabs(here - rise) < 1e-9 * period)) return 0;
  }
  return fabs(rise) > 1e-9 * period ? rise : 0;
}

static void ContinueSlopeAlong(const Case *c, const Domain *domain, int axis, double bed[])
{
  const Box   *box = &domain->box;
  const int    n = c->grid.cells[axis], width = domain->patch.width;
  const double rise = RiseOverPeriod(c, axis);

  for (int depth = -width; depth < width; depth++) {
    const int    across  = depth < 0 ? depth : box->count[axis] + depth;
    const double periods = floor((double)(box->start[axis] + across) / n);

    for (int along = 0; along < box->count[1 - axis]; along++)
      bed[axis == 0 ? PatchIndex(&domain->patch, across, along) : PatchIndex(&domain->patch, along, across)] +=
          periods * rise;
  }
}

void GeometryContinueSlope(const Case *c, Domain *domain)
{
  for (int axis = 0; c->terrain && c->bed.kind == FIELD_FORMULA && axis < c->grid.dimensions; axis++) {
    if (c->periodic[axis]) ContinueSlopeAlong(c, domain, axis, domain->patch.bed);
  }
}

bool GeometryIsEndlessSlope(const Case *c)
{
  for (int axis = 0; axis < 2; axis++) {
    const bool spanned = axis < c->grid.dimensions;

    if (spanned && !c->periodic[axis]) continue;
    if (c->gravity[axis] != 0) return true;
    if (spanned && c->terrain && c->bed.kind == FIELD_FORMULA && RiseOverPeriod(c, axis) != 0) return true;
  }
  return false;
}

static bool HasEmbankments(const Case *c)
{
  for (int k = 0; k < c->barrier_count; k++) {
    if (c->barriers[k].side_slope > 0) return true;
  }
  return false;
}

PetscErrorCode GeometryDeclare(const Case *c, Patch *patch, Registry *registry)
{
  PetscFunctionBegin;
  PetscCall(RegistryAdd(registry, "bed",
                        (CellField){.role = ROLE_PARAMETER, .halo = true, .input = &c->bed, .values = &patch->bed}));
  for (int axis = 0; c->terrain && axis < 2; axis++)
    PetscCall(RegistryAdd(registry, axis ? "slope_y" : "slope_x",
                          (CellField){.role = ROLE_PARAMETER, .halo = true, .values = &patch->slope[axis]}));
  if (HasEmbankments(c) && !c->grid.subgrid)
    PetscCall(RegistryAdd(registry, "embankment",
                          (CellField){.role = ROLE_PARAMETER, .halo = true, .values = &patch->embankment}));
  if (c->grid.subgrid)
    PetscCall(RegistryAdd(registry, "terraces",
                          (CellField){.role       = ROLE_PARAMETER,
                                      .components = sizeof(Terraces) / sizeof(double),
                                      .halo       = true,
                                      .packed     = true,
                                      .values     = (double **)&patch->terraces}));
  PetscCall(WallsDeclare(c, patch, registry));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The bed is NaN outside the domain; the scheme looks at a cell's kind before it uses its bed. */
static PetscErrorCode SampleTerrain(MPI_Comm comm, const Case *c, Domain *domain, double bed[], double solid[],
                                    Opening openings[], unsigned char kind[], Findings *of_bed, Findings *of_solid)
{
  const Box *box  = &domain->box;
  int        gaps = 0;

  PetscFunctionBegin;
  CallTogether(comm, FieldSample(&c->bed, &c->grid, box, NULL, NAN, bed, of_bed));
  CallTogether(comm, FieldSampleSolid(&c->solid, &c->grid, box, bed, solid, c->cut_cells ? openings : NULL, of_solid));
  for (ptrdiff_t k = 0; k < BoxSize(box); k++) gaps |= isnan(bed[k]) != 0;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &gaps, 1, MPI_INT, MPI_LOR, comm));
  if (gaps) PetscCall(DomainFillNodata(comm, c, domain, bed, solid, &of_bed->voids));
  for (ptrdiff_t k = 0; k < BoxSize(box); k++) {
    if (isnan(bed[k])) kind[k] = c->nodata == BOUNDARY_OPEN ? CELL_OUTFALL : CELL_WALL;
  }
  if (gaps) PetscCall(DomainTreatRims(comm, c, box, bed, kind));
  if (c->grid.subgrid && HasEmbankments(c)) PetscCall(DomainRaiseEmbankments(c, domain));
  if (c->grid.subgrid) PetscFunctionReturn(DomainFitTerraces(c, domain, openings, of_solid));
  for (ptrdiff_t k = 0; k < BoxSize(box); k++) {
    if (openings && !isnan(bed[k]) ? openings[k].volume == 0 : solid[k] > 0.5) kind[k] = CELL_WALL;
    if (kind[k] != CELL_INSIDE) bed[k] = NAN;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetKinds(const Case *c, Domain *domain, Registry *registry, double solid[], Opening openings[],
                               Findings *of_solid)
{
  const Patch *patch = &domain->patch;

  PetscFunctionBegin;
  PetscCall(SampleTerrain(domain->comm, c, domain, patch->bed, solid, openings, patch->kind,
                          &RegistryFindInput(registry, &c->bed)->found, of_solid));
  int inside = memchr(patch->kind, CELL_INSIDE, (size_t)PatchSize(patch)) != NULL;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &inside, 1, MPI_INT, MPI_LOR, domain->comm));
  PetscCheck(inside, domain->comm, PETSC_ERR_USER_INPUT, "%s: every cell is solid or has no data", c->bed.place);
  PetscCall(DomainBroadcast(domain, MPI_UNSIGNED_CHAR, patch->kind, domain->halo_kind));
  PetscCall(DomainPlaceEdgeLines(c, domain, openings));
  if (c->cut_cells) PetscCall(WallsCutCells(domain, registry, openings));
  if (MayHaveStaircases(c)) PetscCall(DomainSmoothStaircases(c, domain));
  WallsMeasure(domain, c->grid.subgrid ? openings : NULL);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode GeometrySetUp(const Case *c, Domain *domain, Registry *registry, Findings *of_solid)
{
  const Patch *patch    = &domain->patch;
  Opening     *openings = NULL;
  double      *solid;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(PatchSize(patch), &solid));
  if (c->cut_cells || c->grid.subgrid) PetscCall(PetscCalloc1(PatchSize(patch) + HaloSize(patch), &openings));
  const PetscErrorCode code = SetKinds(c, domain, registry, solid, openings, of_solid);
  PetscCall(PetscFree(solid));
  PetscCall(PetscFree(openings));
  PetscCall(code);
  PetscCall(DomainFillHalo(domain, patch->bed));
  if (patch->embankment) PetscCall(DomainRaiseEmbankments(c, domain));
  GeometryContinueSlope(c, domain);
  if (c->terrain) PetscCall(SetSlopes(domain));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode GeometryIsFlat(const Domain *domain, bool *flat)
{
  const Patch *patch      = &domain->patch;
  double       highest[2] = {-INFINITY, -INFINITY}; /* of the bed, and of its negative */

  PetscFunctionBegin;
  for (ptrdiff_t k = 0; k < PatchSize(patch); k++) {
    if (patch->kind[k] != CELL_INSIDE) continue;
    highest[0] = PetscMax(highest[0], patch->bed[k]);
    highest[1] = PetscMax(highest[1], -patch->bed[k]);
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, highest, 2, MPI_DOUBLE, MPI_MAX, domain->comm));
  *flat = highest[0] == -highest[1];
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode GeometryVolume(const Domain *domain, const CellField *state, int component, double *volume)
{
  const PetscScalar *values;
  double             sum[EXACT_PARTS] = {0};

  PetscFunctionBegin;
  PetscCall(VecGetArrayRead(state->vec, &values));
  for (ptrdiff_t k = 0; k < PatchSize(&domain->patch); k++) {
    const double h = values[k * state->components + component];

    if (h != 0) ExactAdd(CellVolume(&domain->patch, k) * h, sum);
  }
  PetscCall(VecRestoreArrayRead(state->vec, &values));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sum, EXACT_PARTS, MPI_DOUBLE, MPI_SUM, domain->comm));
  *volume = ExactTotal(sum) * (domain->grid->spacing[0] * domain->grid->spacing[1]);
  PetscFunctionReturn(PETSC_SUCCESS);
}
