#include "mesh/geometry.h"

#include "mesh/walls.h"
#include "scheme/cell.h"
#include "tiles/stretches.h"

/* At the foot or the brink of a cliff, a central difference would tilt a level cell. So no slope exceeds the gentler of
   its two one-sided ones by more than this, which leaves any bed that the grid resolves alone. */
static const double MOST_BEYOND_GENTLER = 0.25;

/* The Cartesian frame overstates the acceleration by 7% at this slope, 15 degrees. */
static const double STEEP = 0.268;

/* The second of those may be NaN. */
static double Limit(double slope, double a, double b)
{
  return copysign(Min(fabs(slope), Min(fabs(b), fabs(a)) + MOST_BEYOND_GENTLER), slope);
}

static double RiseBetween(const Patch *patch, ptrdiff_t lower, ptrdiff_t upper, double spacing)
{
  return patch->kind[lower] == CELL_INSIDE && patch->kind[upper] == CELL_INSIDE
             ? (patch->bed[upper] - patch->bed[lower]) / spacing
             : NAN;
}

/* One-sided beside an edge, nodata or an obstacle */
static inline double SlopeAlong(const Grid *grid, const Patch *patch, int axis, const Stretch *stretch, ptrdiff_t k)
{
  if (axis >= grid->dimensions) return 0;
  const ptrdiff_t lower = k + stretch->beyond[2L * axis], upper = k + stretch->beyond[2L * axis + 1];
  const double    spacing = grid->spacing[axis], before = RiseBetween(patch, lower, k, spacing),
               after = RiseBetween(patch, k, upper, spacing);

  if (isnan(before) && isnan(after)) return 0;
  if (isnan(before)) return Limit(after, after, RiseBetween(patch, upper, PatchAlong(patch, k, axis, 2), spacing));
  if (isnan(after)) return Limit(before, before, RiseBetween(patch, PatchAlong(patch, k, axis, -2), lower, spacing));
  return Limit(0.5 * (before + after), before, after);
}

PetscErrorCode GeometryFindSlopes(Domain *domain)
{
  const Patch *patch = &domain->patch;

  PetscFunctionBegin;
#pragma omp parallel for num_threads(domain->tiling->threads)
  for (const CellRun *run = patch->layout.run; run < patch->layout.run + patch->layout.runs; run++) {
    for (ptrdiff_t k = run->first; k < run[1].first;) {
      for (const Stretch cells = StretchFrom(&patch->layout, run, k); k < cells.last; k++) {
        patch->slope[0][k] = SlopeAlong(domain->grid, patch, 0, &cells, k);
        patch->slope[1][k] = SlopeAlong(domain->grid, patch, 1, &cells, k);
      }
    }
  }
  for (int axis = 0; axis < 2; axis++) PetscCall(DomainFillHalo(domain, patch->slope[axis]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode GeometrySteepShare(const Case *c, const Domain *domain, double dry_depth, const double state[],
                                  double *share)
{
  const Patch *patch    = &domain->patch;
  double       count[2] = {0}; /* cells, and steep ones */

  PetscFunctionBegin;
#pragma omp parallel for num_threads(domain->tiling->threads) reduction(+ : count)
  for (const CellRun *run = patch->layout.run; run < patch->layout.run + patch->layout.runs; run++) {
    for (ptrdiff_t k = run->first; k < run[1].first;) {
      for (const Stretch cells = StretchFrom(&patch->layout, run, k); k < cells.last; k++) {
        if (patch->kind[k] != CELL_INSIDE || (state && !(state[k * CaseStateSize(c)] > dry_depth))) continue;
        const double x = SlopeAlong(&c->grid, patch, 0, &cells, k), y = SlopeAlong(&c->grid, patch, 1, &cells, k);

        count[0]++;
        count[1] += x * x + y * y > STEEP * STEEP;
      }
    }
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, count, 2, MPI_DOUBLE, MPI_SUM, domain->comm));
  *share = count[1] / fmax(count[0], 1);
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

static void ContinueSlopeAlong(const Case *c, const Patch *patch, int axis)
{
  const double rise = RiseOverPeriod(c, axis);

  for (const Ghost *ghost = patch->layout.ghost; ghost < patch->layout.ghost + patch->layout.ghosts; ghost++) {
    for (ptrdiff_t k = 0; k < BoxSize(&ghost->box); k++)
      patch->bed[ghost->first + k] += floor((double)BoxCell(&ghost->box, k, axis) / c->grid.cells[axis]) * rise;
  }
}

void GeometryContinueSlope(const Case *c, Domain *domain)
{
  for (int axis = 0; c->terrain && c->bed.kind == FIELD_FORMULA && axis < c->grid.dimensions; axis++) {
    if (c->periodic[axis]) ContinueSlopeAlong(c, &domain->patch, axis);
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

PetscErrorCode GeometryDeclare(const Case *c, bool flow, Patch *patch, Registry *registry)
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
    PetscCall(RegistryAdd(
        registry, flow ? "terraces" : "summary",
        (CellField){.role       = ROLE_PARAMETER,
                    .components = (int)((flow ? sizeof(Terraces) : sizeof(TerraceSummary)) / sizeof(double)),
                    .halo       = true,
                    .packed     = true,
                    .values     = flow ? (double **)&patch->terraces : (double **)&patch->summary}));
  PetscCall(WallsDeclare(c, patch, registry));
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  const Case  *c;
  const Patch *patch;
  Opening     *openings; /* or NULL */
  Findings    *found;
} Solids;

/* A cell is solid if more than half of it is. */
static PetscErrorCode SampleSolids(void *context, const Box *window, void *solid)
{
  const Solids   *s     = context;
  const ptrdiff_t cells = BoxSize(window);
  double         *bed, *share;
  Opening        *openings;

  PetscFunctionBegin;
  PetscCall(PetscMalloc3(cells, &bed, cells, &share, s->openings ? cells : 0, &openings));
  for (ptrdiff_t k = 0; k < cells; k++) bed[k] = NAN;
  LayoutToWindow(&s->patch->layout, window, sizeof *bed, s->patch->bed, bed);
  const PetscErrorCode code =
      FieldSampleSolid(&s->c->solid, &s->c->grid, window, bed, share, s->openings ? openings : NULL, s->found);
  for (ptrdiff_t k = 0; !code && k < cells; k++) ((bool *)solid)[k] = share[k] > 0.5;
  if (!code && s->openings) LayoutFromWindow(&s->patch->layout, window, sizeof *openings, openings, s->openings);
  PetscCall(PetscFree3(bed, share, openings));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The bed is NaN outside the domain; the scheme looks at a cell's kind before it uses its bed. */
static PetscErrorCode SampleTerrain(const Case *c, Domain *domain, bool solid[], Opening openings[], Findings *of_bed,
                                    Findings *of_solid)
{
  const Patch *patch  = &domain->patch;
  double      *bed    = patch->bed;
  Solids       solids = {c, patch, c->cut_cells ? openings : NULL, of_solid};
  int          gaps   = TilingCells(domain->tiling, patch->layout.owner) < (double)c->grid.cells[0] * c->grid.cells[1];

  PetscFunctionBegin;
  if (c->solid.kind != FIELD_NUMBER || c->solid.value > 0)
    CallTogether(domain->comm,
                 LayoutSample(&patch->layout, CoverOf(&c->solid), sizeof *solid, SampleSolids, &solids, solid));
  for (ptrdiff_t k = 0; !gaps && k < PatchSize(patch); k++) gaps = isnan(bed[k]) != 0;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &gaps, 1, MPI_INT, MPI_LOR, domain->comm));
  if (gaps) PetscCall(DomainFillNodata(domain->comm, c, domain, bed, solid, &of_bed->voids));
  for (ptrdiff_t k = 0; gaps && k < PatchSize(patch); k++) {
    if (isnan(bed[k])) patch->kind[k] = c->nodata == BOUNDARY_OPEN ? CELL_OUTFALL : CELL_WALL;
  }
  if (gaps) PetscCall(DomainTreatRims(domain->comm, c, patch));
  if (c->grid.subgrid && HasEmbankments(c)) PetscCall(DomainRaiseEmbankments(c, domain));
  if (c->grid.subgrid) PetscFunctionReturn(DomainSurvey(c, domain, openings, of_solid));
  for (ptrdiff_t k = 0; k < PatchSize(patch); k++) {
    if (openings && !isnan(bed[k]) ? openings[k].volume == 0 : solid[k]) patch->kind[k] = CELL_WALL;
    if (patch->kind[k] != CELL_INSIDE) bed[k] = NAN;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetKinds(const Case *c, Domain *domain, Registry *registry, bool solid[], Opening openings[],
                               Findings *of_solid)
{
  const Patch *patch = &domain->patch;

  PetscFunctionBegin;
  PetscCall(DomainRenewKinds(c, domain));
  PetscCall(SampleTerrain(c, domain, solid, openings, &RegistryFindInput(registry, &c->bed)->found, of_solid));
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
  bool        *solid;

  PetscFunctionBegin;
  PetscCall(PetscCalloc1(PatchSize(patch), &solid));
  if (c->cut_cells || c->grid.subgrid) PetscCall(PetscCalloc1(PatchSize(patch) + HaloSize(patch), &openings));
  const PetscErrorCode code = SetKinds(c, domain, registry, solid, openings, of_solid);
  PetscCall(PetscFree(solid));
  PetscCall(PetscFree(openings));
  PetscCall(code);
  PetscCall(DomainFillHalo(domain, patch->bed));
  if (patch->embankment) PetscCall(DomainRaiseEmbankments(c, domain));
  GeometryContinueSlope(c, domain);
  if (c->terrain) PetscCall(GeometryFindSlopes(domain));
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
