/* Applies scheme/cut_cell.h. It rewrites the fluxes of each cut cell, as that cell sees them, so that the kernel's
   balance of a whole cell gives its own. */
#include "forcing/cell_list.h"
#include "forcing/term.h"
#include "physics/vertical/layers.h"
#include "physics/vertical/moments.h"
#include "scheme/cell.h"
#include "scheme/cut_cell.h"

typedef struct {
  ptrdiff_t  cell;
  CutWeights weights;
} CutCell;

typedef struct {
  const TermSetting *on;
  CutCell           *cells; /* in the order of the patch */
  ptrdiff_t          count;
} Term;

static PetscErrorCode Create(const TermSetting *setting, PETSC_UNUSED Registry *registry, void **data)
{
  Term *term;

  PetscFunctionBegin;
  if (!setting->c->cut_cells) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(ArenaAllocate(setting->arena, sizeof *term, &term));
  term->on = setting;
  *data    = term;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The halo is marked as well as the patch. */
static PetscErrorCode MarkApertureDifferences(Domain *domain)
{
  static const ApertureDifference difference[2][2] = {{APERTURES_EQUAL, APERTURES_DIFFER_Y},
                                                      {APERTURES_DIFFER_X, APERTURES_DIFFER_XY}};
  Patch                          *patch            = &domain->patch;
  const ptrdiff_t                 size             = PatchSize(patch) + HaloSize(patch);

  PetscFunctionBegin;
  if (!patch->volume_fraction) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(ArenaAllocate(&domain->arena, (size_t)(size + MOST_LANES), &patch->aperture_difference));
  for (ptrdiff_t k = 0; k < size; k++) {
    bool along[2];

    for (int axis = 0; axis < 2; axis++) {
      const double lower = Aperture(patch, k, axis, 0), upper = Aperture(patch, k, axis, 1);

      along[axis] = patch->kind[k] == CELL_INSIDE && fabs(upper - lower) >= LEAST_APERTURE_DIFFERENCE * (upper + lower);
    }
    patch->aperture_difference[k] = (unsigned char)difference[along[0]][along[1]];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Place(void *data, PETSC_UNUSED const Migration *migration)
{
  Term        *term   = data;
  Domain      *domain = term->on->domain;
  const Patch *patch  = &domain->patch;
  ptrdiff_t    count  = 0;

  PetscFunctionBegin;
  PetscCall(MarkApertureDifferences(domain));
  for (ptrdiff_t k = 0; k < PatchSize(patch); k++) count += IsCut(patch, k);
  PetscCall(ArenaAllocate(&domain->arena, (size_t)count * sizeof *term->cells, &term->cells));
  term->count = 0;
  for (ptrdiff_t k = 0; k < PatchSize(patch); k++) {
    double aperture[2][2];

    for (int face = 0; face < 4; face++) aperture[face / 2][face % 2] = Aperture(patch, k, face / 2, face % 2);
    if (IsCut(patch, k))
      term->cells[term->count++] =
          (CutCell){k, CutWeightsOf(VolumeFraction(patch, k), (const double(*)[2])aperture, domain->grid->spacing)};
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static Entries CellsOfRow(const Term *term, const Region *region, int j)
{
  return EntriesOfRow(term->cells, term->count, sizeof *term->cells, &term->on->domain->patch, region, j);
}

static bool ActsOn(const void *data, const Region *region, int j)
{
  return HasEntries(CellsOfRow(data, region, j));
}

/* A cut cell before the stage */
typedef struct {
  const Row        *row;
  const CutWeights *weights;
  int               i, n;
  bool              layered;
  double            h, w[2][MAX_LAYERS], mean[2];
  double            towards;       /* the mean velocity towards the wall */
  double            damping;       /* h times the speed of the gravity waves that the wall reflects, */
  double            shear_damping; /* and of the waves that carry the rest of the profile */
  double            reaction;      /* h times FallIntoWall() */
} Column;

/* The shear is a moment, or the velocity of a layer less the mean. */
static double ShearTowardsWall(const Column *c, int m)
{
  const double *normal = c->weights->normal;

  if (c->layered) return (c->w[0][m] - c->mean[0]) * normal[0] + (c->w[1][m] - c->mean[1]) * normal[1];
  return m > 0 ? c->w[0][m] * normal[0] + c->w[1][m] * normal[1] : 0;
}

static void SetDamping(const Scheme *scheme, Column *c)
{
  const double nu =
      scheme->physics.turbulence == TURBULENCE_NONE ? 0 : c->row->cells[RowAt(c->row, CELL_VISCOSITY, c->i)];
  double spread = 0;

  for (int m = 0; m <= c->n; m++)
    spread = c->layered ? fmax(spread, fabs(ShearTowardsWall(c, m))) : spread + fabs(ShearTowardsWall(c, m));
  c->towards = c->mean[0] * c->weights->normal[0] + c->mean[1] * c->weights->normal[1];
  c->damping = c->h * (fabs(c->towards) + sqrt(scheme->gravity[2] * c->h));
  c->shear_damping =
      fmin(c->h * ShearDamping(c->towards, spread, nu / fmin(scheme->spacing[0], scheme->spacing[1])), c->damping);
}

static void GetColumn(const Scheme *scheme, const Row *row, const CutCell *cell, Column *c)
{
  const double *normal  = cell->weights.normal;
  const Metric  metric  = MetricAt(scheme->patch, cell->cell);
  double        fall[2] = {0, 0};

  c->row     = row;
  c->weights = &cell->weights;
  c->i       = (int)(cell->cell - row->first);
  c->n       = PetscMax(ModelHighestMode(&scheme->model), 0);
  c->layered = scheme->model.type == MODEL_REFERENCE;
  c->h       = fmax(row->centred[RowAt(row, CELL_DEPTH, c->i)], 0);
  for (int axis = 0; axis < 2; axis++) {
    for (int m = 0; m <= c->n; m++)
      c->w[axis][m] = row->centred[RowAt(row, ModeVariable(CELL_VELOCITY, c->n, axis, NORMAL, m), c->i)];
    c->mean[axis] = ColumnMean(c->layered, c->n, c->w[axis]);
  }
  SetDamping(scheme, c);
  for (int axis = 0; !IsFlatBed(scheme) && axis < 2; axis++)
    fall[axis] = -row->edge[axis][0][RowAt(row, EDGE_SLOPE, c->i)] / scheme->spacing[axis];
  c->reaction = c->h * FallIntoWall(&metric, fall, normal, c->h / fmin(scheme->spacing[0], scheme->spacing[1]));
}

static double *FluxValue(const Column *c, int axis, int side, int variable)
{
  return &c->row->flux[axis][side][RowAt(c->row, variable, c->i)];
}

/* The wall pushes along each axis as far as the weights of the two faces differ, and from both sides if both are
   closed. */
static double WallFlux(const Column *c, int axis, int side, int m)
{
  const double *half = c->weights->half[axis];
  const double  mean = c->layered || m == 0 ? c->towards : 0;

  if (half[0] + half[1] == 0) return (side ? c->damping : -c->damping) * c->w[axis][m];
  return 0.5 * (half[1 - side] - half[side]) * (c->damping * mean + c->shear_damping * ShearTowardsWall(c, m));
}

/* The wall takes the place of a face, on which the profile has no shear towards it. */
static void WeighMoments(const Basis *basis, const Column *c, int axis, const double mass[2], const double weighted[2])
{
  const int n = basis->order;
  Profile   own, at_wall, middle, change, shear, exchange; /* to clear them would take longer than all the rest */

  ASSUME(n >= 0);
  for (int component = 0; component < 2; component++) {
    for (int m = 0; m <= n; m++) {
      own.mode[component][m]     = c->w[axis ^ component][m];
      change.mode[component][m]  = -ShearTowardsWall(c, m) * c->weights->normal[axis ^ component];
      at_wall.mode[component][m] = own.mode[component][m] + change.mode[component][m];
      middle.mode[component][m]  = own.mode[component][m] + 0.5 * change.mode[component][m];
    }
  }
  ShearFlux(basis, 1, &at_wall, &shear);
  VerticalExchange(basis, &middle, &change, &exchange);
  for (int k = 0; k < 4; k++) {
    const int side = k / 2, component = k % 2;

    for (int m = 0; m <= n; m++) {
      double *flux = FluxValue(c, axis, side, ModeVariable(FLUX_MOMENTUM, n, axis, component, m));

      *flux =
          CutFlux(c->weights->half[axis][side], *flux, c->h * (shear.mode[component][m] - exchange.mode[component][m]),
                  own.mode[component][m], mass[side], weighted[side]);
    }
  }
}

static void WeighLayers(const Column *c, int axis, const double mass[2], const double weighted[2])
{
  for (int side = 0; side < 2; side++) {
    const double half = c->weights->half[axis][side];

    for (int k = 0; k <= c->n; k++) {
      double      *layer_mass = FluxValue(c, axis, side, LayerMassVariable(c->n, k));
      const double before     = *layer_mass;

      *layer_mass = CutFlux(
          half, before, c->h * ((c->w[axis][k] - c->mean[axis]) - ShearTowardsWall(c, k) * c->weights->normal[axis]), 1,
          mass[side], weighted[side]);
      for (int along = 0; along < 2; along++) {
        double *flux = FluxValue(c, axis, side, ModeVariable(FLUX_MOMENTUM, c->n, along, NORMAL, k));

        *flux = CutFlux(half, *flux, 0, c->w[along][k], before, *layer_mass);
      }
    }
  }
}

/* The pressure follows PressureForce(), and gains the reaction of the wall. A flat bed has no variable for the surface.
 */
static void WeighPressure(const Scheme *scheme, const Column *c, int axis)
{
  const Row   *row      = c->row;
  const double depth[2] = {row->edge[axis][0][RowAt(row, EDGE_DEPTH, c->i)],
                           row->edge[axis][1][RowAt(row, EDGE_DEPTH, c->i)]};
  const double risen    = row->centred[RowAt(row, CELL_DEPTH, c->i)] - row->cells[RowAt(row, CELL_DEPTH, c->i)];

  for (int side = 0; side < 2; side++) {
    const double half = c->weights->half[axis][side];
    const double rise =
        IsFlatBed(scheme) ? depth[side] - c->h : row->edge[axis][side][RowAt(row, EDGE_RISE, c->i)] - risen;
    double *pressure = FluxValue(c, axis, side, FLUX_PRESSURE);

    *pressure = CutPressure(half, *pressure, (c->h + 0.5 * (depth[side] - depth[1 - side])) * rise);
    *pressure += 0.25 * (c->weights->half[axis][1 - side] - half) * fabs(c->weights->normal[axis]) * c->reaction *
                 scheme->spacing[axis];
    if (half == 0) *FluxValue(c, axis, side, FLUX_DEPTH) = depth[side];
  }
}

static void WeighFluxes(const Scheme *scheme, const Column *c, int axis)
{
  double mass[2], weighted[2];

  for (int side = 0; side < 2; side++) {
    mass[side]                           = *FluxValue(c, axis, side, FLUX_MASS);
    *FluxValue(c, axis, side, FLUX_MASS) = weighted[side] = c->weights->mass[axis][side] * mass[side];
    if (c->weights->half[axis][side] == 0) *FluxValue(c, axis, side, FLUX_WEIGHT) = 1;
  }
  if (c->layered) WeighLayers(c, axis, mass, weighted);
  else WeighMoments(&scheme->basis, c, axis, mass, weighted);
  WeighPressure(scheme, c, axis);
  for (int side = 0; side < 2; side++) {
    for (int m = 0; m <= c->n; m++)
      *FluxValue(c, axis, side, ModeVariable(FLUX_MOMENTUM, c->n, axis, NORMAL, m)) += WallFlux(c, axis, side, m);
  }
}

static double SetFluxes(const void *data, const Row *row)
{
  const Term   *term = data;
  const Entries cut  = CellsOfRow(term, row->region, row->j);
  Column        column;

  for (const CutCell *cell = term->cells + cut.first; cell < term->cells + cut.last; cell++) {
    GetColumn(term->on->scheme, row, cell, &column);
    for (int axis = 0; axis < 2; axis++) WeighFluxes(term->on->scheme, &column, axis);
  }
  return 0;
}

/* The depth that has come in along one axis, under the weights of the velocities */
static double Inflow(const Scheme *scheme, const Row *row, const CutWeights *weights, int axis, int i)
{
  double inflow[2];

  for (int side = 0; side < 2; side++) {
    const double mass = (side ? -1 : 1) * row->flux[axis][side][RowAt(row, FLUX_MASS, i)];

    inflow[side] = mass > 0 ? mass * weights->half[axis][side] / weights->mass[axis][side] : 0;
  }
  return (inflow[0] + inflow[1]) * (row->dt / scheme->spacing[axis]);
}

static void LimitFilling(const void *data, const Row *row)
{
  const Term   *term   = data;
  const Scheme *scheme = term->on->scheme;
  const Entries cut    = CellsOfRow(term, row->region, row->j);

  for (const CutCell *cell = term->cells + cut.first; cell < term->cells + cut.last; cell++) {
    const int    i = (int)(cell->cell - row->first);
    const double h = row->next[RowAt(row, NEXT_DEPTH, i)];
    const double share =
        FillingShare(h, Inflow(scheme, row, &cell->weights, 0, i) + Inflow(scheme, row, &cell->weights, 1, i));

    for (int v = 0; share < 1 && h > scheme->dry_depth && v < 2 * (ModelHighestMode(&scheme->model) + 1); v++) {
      const double unchanged = h * row->cells[RowAt(row, CELL_VELOCITY + v, i)];
      double      *q         = &row->next[RowAt(row, NEXT_MOMENTUM + v, i)];

      *q = unchanged + share * (*q - unchanged);
    }
  }
}

const TermType CutCells = {
    .phase  = PHASE_CUT_CELLS,
    .create = Create,
    .place  = Place,
    .row    = {.acts_on = ActsOn, .needs_water = true, .set_fluxes = SetFluxes, .add_source = LimitFilling}};
