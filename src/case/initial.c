/* The initial state: cell averages of h, and of h times the Legendre coefficients or layer means of the velocity. */
#include <petscdt.h>

#include "case/barriers/sample.h"
#include "case/case.h"
#include "case/data/average.h"
#include "case/subgrid/water.h"
#include "physics/friction/uniform_flow.h"
#include "physics/vertical/layers.h"
#include "scheme/cell.h"

/* Gauss points in zeta beyond the order: exact for polynomial profiles up to degree N + 31. Layers share as many, but
   have two at least, and are projected a batch at a time. */
enum { EXTRA_POINTS = 16, BATCH = MAX_INTEGRANDS - 1, MAX_POINTS = 2 * BATCH };

typedef struct {
  const Case  *c;
  const Field *velocity;
  bool         weighted;             /* by the depth within the cell, where formulas give it */
  double       centre[2];            /* of the cell */
  bool         divided;              /* whether a barrier may cross it; only its own side then counts */
  int          first, modes, points; /* one mode and one point if the velocity is uniform in zeta */
  double       zeta[MAX_POINTS], weight[MAX_POINTS][BATCH];
} Projection;

static PetscErrorCode ProjectOnMoments(const Model *model, Projection *p)
{
  PetscReal gauss[MAX_POINTS];

  PetscFunctionBegin;
  p->modes  = ModelModes(model);
  p->points = model->order + EXTRA_POINTS;
  PetscCall(PetscDTGaussQuadrature(p->points, 0, 1, p->zeta, gauss));
  for (int q = 0; q < p->points; q++) {
    BasisEvaluate(p->modes - 1, p->zeta[q], p->weight[q]);
    for (int m = 0; m < p->modes; m++) p->weight[q][m] *= (2 * m + 1) * gauss[q];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ProjectOnLayers(int layers, Projection *p)
{
  const int each = PetscMax(2, (EXTRA_POINTS + layers - 1) / layers);
  PetscReal node[EXTRA_POINTS], gauss[EXTRA_POINTS];

  PetscFunctionBegin;
  p->modes  = PetscMin(BATCH, layers - p->first);
  p->points = each * p->modes;
  PetscCall(PetscDTGaussQuadrature(each, 0, 1, node, gauss));
  for (int q = 0; q < p->points; q++) {
    const int m = q / each;

    p->zeta[q]      = (p->first + m + node[q % each]) / layers;
    p->weight[q][m] = gauss[q % each];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* (h, h w_first, ...) at a point, with h = 1 if it is not weighted */
static void EvaluateColumn(const void *context, double x, double y, double values[])
{
  const Projection *p = context;
  double            h = 1;

  if (p->weighted) h = FieldAt(&p->c->water, x, y, 0) - (p->c->water_is_surface ? FieldAt(&p->c->bed, x, y, 0) : 0);
  if (p->divided && !IsOnOwnSide(&p->c->network, p->centre, (double[]){x, y}, TIE_MARGIN)) h = 0;
  values[0] = fmax(h, 0);
  for (int m = 0; m < p->modes; m++) values[1 + m] = 0;
  for (int q = 0; h > 0 && q < p->points; q++) {
    const double momentum = h * FieldAt(p->velocity, x, y, p->zeta[q]);

    for (int m = 0; m < p->modes; m++) values[1 + m] += p->weight[q][m] * momentum;
  }
}

static PetscErrorCode Project(Projection *p, int axis, const Patch *patch, double state[])
{
  const Case *c       = p->c;
  const bool *uses    = p->velocity->formula.uses;
  const bool  uniform = !uses[FORMULA_X] && !uses[FORMULA_Y];
  Integrand   f       = {EvaluateColumn, p, 1 + p->modes, {false, false}},
            whole     = {EvaluateColumn, p, f.components, {true, true}};
  double mean[MAX_INTEGRANDS];

  PetscFunctionBegin;
  p->weighted = !uniform && FieldIsPointwise(&c->water) && (!c->water_is_surface || FieldIsPointwise(&c->bed));
  for (int a = 0; a < 2; a++)
    f.varies[a] = uses[a] || c->water.formula.uses[a] || (c->water_is_surface && c->bed.formula.uses[a]);
  if (uniform) EvaluateColumn(p, 0, 0, mean);
  for (ptrdiff_t k = 0; k < PatchSize(patch); k++) {
    double *cell = state + k * CaseStateSize(c);

    if (cell[0] <= c->dry_depth) continue;
    const Box box = {{PatchCoordinate(patch, k, 0), PatchCoordinate(patch, k, 1)}, {1, 1}};
    for (int a = 0; a < 2; a++) p->centre[a] = BoxCentre(&c->grid, &box, 0, a);
    p->divided = !uniform && NetworkIsNear(&c->network, p->centre, 0.5 * GridDiagonal(&c->grid));
    if (!uniform) CellAverage(p->divided ? &whole : &f, &c->grid, &box, 0, mean);
    for (int m = 0; mean[0] > 0 && m < p->modes; m++) {
      if (!isfinite(mean[1 + m]) && IsCut(patch, k)) continue;
      PetscCall(FieldCheck(p->velocity, &c->grid, &box, 0, mean[1 + m]));
      cell[StateIndex(ModelModes(&c->model), axis, p->first + m)] = cell[0] * (mean[1 + m] / mean[0]);
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ChoosePoints(const Model *model, Projection *p)
{
  return model->type == MODEL_REFERENCE ? ProjectOnLayers(model->layers, p) : ProjectOnMoments(model, p);
}

static PetscErrorCode ProjectProfile(const Model *model, double (*profile)(const void *context, double zeta),
                                     const void *context, double w[])
{
  PetscFunctionBegin;
  PetscCall(PetscArrayzero(w, ModelModes(model)));
  for (int first = 0; first < ModelModes(model); first += BATCH) {
    Projection p = {.first = first};

    PetscCall(ChoosePoints(model, &p));
    for (int q = 0; q < p.points; q++) {
      const double value = profile(context, p.zeta[q]);

      for (int m = 0; m < p.modes; m++) w[first + m] += p.weight[q][m] * value;
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static double GivenProfile(const void *formula, double zeta)
{
  return FormulaEvaluate(formula, 0, 0, zeta);
}

static double ProfileOfLaw(const void *law, double zeta)
{
  return UniformProfile(*(const Friction *)law, zeta);
}

/* That of uniform flow has no slip, which a polynomial of low degree must be stretched for. */
PetscErrorCode ProjectShear(const Case *c, Model model, const Formula *given, const char *place, double w[])
{
  const bool layered = model.type == MODEL_REFERENCE;
  double     size    = 0;

  PetscFunctionBegin;
  if (!layered) model.type = MODEL_MOMENTS;
  const int n = ModelModes(&model) - 1;
  PetscCall(given ? ProjectProfile(&model, GivenProfile, given, w)
                  : ProjectProfile(&model, ProfileOfLaw, &c->friction, w));
  const double mean = ColumnMean(layered, n, w);
  for (int m = 0; m <= n; m++) size = fmax(size, isnan(w[m]) ? INFINITY : fabs(w[m]));
  CheckInput(isfinite(size) && mean > 1e-6 * size,
             "%s: expected a profile that is finite and has a mean above 0, found the mean %.6g", place,
             isnan(mean)                ? NAN
             : fabs(mean) > 1e-6 * size ? mean
                                        : 0);
  for (int m = 0; m <= n; m++) w[m] = w[m] / mean - (layered || m == 0);

  const double at_bed = ColumnBottom(false, n, w);
  for (int m = 1; !given && !layered && m <= n; m++) w[m] /= -at_bed;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Sample(const Field *field, const Network *network, const Patch *patch, double values[],
                             double own[])
{
  return SampleOwnSidesOfTiles(field, network, &patch->layout, CoverOf(field), values, own, NULL);
}

static PetscErrorCode FillShearedVelocity(const Case *c, int axis, const Patch *patch, double state[])
{
  PetscFunctionBegin;
  for (int first = 0; first < ModelModes(&c->model); first += BATCH) {
    Projection p = {.c = c, .velocity = &c->velocity[axis], .first = first};

    PetscCall(ChoosePoints(&c->model, &p));
    PetscCall(Project(&p, axis, patch, state));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FillPlugVelocity(const Case *c, int axis, const Patch *patch, double values[], double state[])
{
  const int  modes   = ModelModes(&c->model);
  Projection p       = {.c = c, .velocity = &c->velocity[axis], .modes = 1, .points = 1, .weight = {{1}}};
  const bool formula = p.velocity->kind == FIELD_FORMULA;

  PetscFunctionBegin;
  if (p.velocity->kind == FIELD_NUMBER && p.velocity->value == 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(formula ? Project(&p, axis, patch, state) : Sample(p.velocity, &c->network, patch, values, NULL));
  if (!formula) PetscCall(FieldCheckTiles(p.velocity, &patch->layout, patch->bed, 0, values, NULL));
  for (ptrdiff_t k = 0; k < PatchSize(patch); k++, state += CaseStateSize(c)) {
    double *q = state + StateIndex(modes, axis, 0);

    if (!formula && state[0] > c->dry_depth) q[0] = state[0] * values[k];
    for (int layer = 1; c->model.type == MODEL_REFERENCE && layer < modes; layer++) q[layer] = q[0];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FillTurbulence(const Case *c, const Patch *patch, double values[], double state[])
{
  PetscFunctionBegin;
  for (int v = 0; v < 2; v++) {
    const Field *field = &c->initial_turbulence[v];

    PetscCall(FieldSampleTiles(field, &patch->layout, CoverOf(field), values, NULL));
    PetscCall(FieldCheckTiles(field, &patch->layout, patch->bed, NAN, values, NULL));
    for (ptrdiff_t k = 0; k < PatchSize(patch); k++) {
      double *cell = state + k * CaseStateSize(c);

      if (cell[0] <= c->dry_depth) continue;
      PetscCall(FieldCheckAt(field, &patch->layout, k, values[k]));
      cell[c->components.entry[COMPONENT_HK + v].first] = cell[0] * values[k];
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A wall or a barrier through the cell is the edge of its water, wherever the polygon's own lies. */
static double WetShare(const Patch *patch, ptrdiff_t k, double covered)
{
  bool bounded = IsCut(patch, k);

  for (int face = 0; face < 4; face++) bounded |= HasWall(patch, k, face);
  return bounded ? covered > 0.5 * VolumeFraction(patch, k) : fmin(covered, 1);
}

/* Turns the means of a surface that is 0 outside its polygons into a surface that lies on the bed there. */
static PetscErrorCode DrainOutsidePolygons(const Case *c, const Patch *patch, double surface[])
{
  Field   outline = c->water;
  double *covered;

  PetscFunctionBegin;
  outline.value     = 1;
  outline.attribute = NULL;
  PetscCall(PetscMalloc1(PatchSize(patch), &covered));
  const PetscErrorCode code = Sample(&outline, &c->sides, patch, covered, NULL);
  for (ptrdiff_t k = 0; !code && k < PatchSize(patch); k++) {
    const double bed = patch->bed[k], wet = WetShare(patch, k, covered[k]);
    const double level = !(covered[k] > 1e-9) ? bed : c->water.attribute ? surface[k] / covered[k] : c->water.value;

    surface[k] = wet == 1 ? level : bed + wet * (level - bed);
  }
  PetscCall(PetscFree(covered));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A surface often lies on the ground where that is dry. Its mean over a part of a cell must then be compared with the
   bed under the same part. */
static PetscErrorCode SampleSurface(const Case *c, const Patch *patch, double surface[])
{
  const ptrdiff_t size = PatchSize(patch);
  const double   *bed  = patch->bed;
  double         *own, *ground, *own_ground;
  bool            varies = false;

  PetscFunctionBegin;
  PetscCall(PetscMalloc3(size, &own, size, &ground, size, &own_ground));
  PetscErrorCode code = Sample(&c->water, &c->sides, patch, surface, own);
  for (ptrdiff_t k = 0; !code && k < size; k++) varies |= !isnan(own[k]) && surface[k] > bed[k];
  if (varies) code = Sample(&c->bed, &c->sides, patch, ground, own_ground);
  for (ptrdiff_t k = 0; varies && !code && k < size; k++) {
    if (own[k] <= own_ground[k]) surface[k] = fmin(surface[k], bed[k]);
  }
  PetscCall(PetscFree3(own, ground, own_ground));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A formula may end at a wall. A cut cell for which it has no valid mean starts dry, or at rest. */
static PetscErrorCode FillState(const Case *c, const Subgrid *subgrid, const Patch *patch, double values[],
                                double state[], Findings *found)
{
  const double *bed = patch->bed;

  PetscFunctionBegin;
  const bool in_polygons = c->water.kind == FIELD_POLYGONS && !c->water.background_given;
  if (c->water_is_surface && !in_polygons && c->sides.legs > 0) PetscCall(SampleSurface(c, patch, values));
  else PetscCall(Sample(&c->water, &c->sides, patch, values, NULL));
  if (c->water_is_surface && in_polygons) PetscCall(DrainOutsidePolygons(c, patch, values));
  for (ptrdiff_t k = 0; c->water.kind == FIELD_FORMULA && k < PatchSize(patch); k++) {
    if (!RangeHolds(c->water.range, values[k]) && IsCut(patch, k)) values[k] = c->water_is_surface ? bed[k] : 0;
  }
  PetscCall(FieldCheckTiles(&c->water, &patch->layout, bed, -INFINITY, values, found));
  for (ptrdiff_t k = 0; k < PatchSize(patch); k++) found->given[0] += isnan(bed[k]) ? 0 : PetscMax(0, values[k]);
  if (c->grid.subgrid) {
    for (ptrdiff_t k = 0; k < PatchSize(patch); k++)
      found->behind_crests += isnan(bed[k]) ? 0 : fmax(values[k], 0) * OpenShare(patch, k);
    PetscCall(SubgridWater(subgrid, &c->water, c->water_is_surface, patch, values));
    for (ptrdiff_t k = 0; k < PatchSize(patch); k++) found->behind_crests -= isnan(bed[k]) ? 0 : fmax(values[k], 0);
  }
  for (ptrdiff_t k = 0; k < PatchSize(patch); k++)
    state[k * CaseStateSize(c)] =
        isnan(bed[k]) ? 0 : fmax(values[k] - (c->water_is_surface && !c->grid.subgrid ? bed[k] : 0), 0);
  for (int axis = 0; axis < 2; axis++) {
    if (c->velocity[axis].formula.uses[FORMULA_ZETA]) PetscCall(FillShearedVelocity(c, axis, patch, state));
    else PetscCall(FillPlugVelocity(c, axis, patch, values, state));
  }
  if (c->physics.turbulence == TURBULENCE_K_EPSILON && c->turbulence_is_given)
    PetscCall(FillTurbulence(c, patch, values, state));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CaseInitialState(const Case *c, const Subgrid *subgrid, const Patch *patch, double state[],
                                Findings *found)
{
  double *values;

  PetscFunctionBegin;
  PetscCall(PetscArrayzero(state, PatchSize(patch) * CaseStateSize(c)));
  PetscCall(PetscMalloc1(PatchSize(patch), &values));
  const PetscErrorCode code = FillState(c, subgrid, patch, values, state, found);
  PetscCall(PetscFree(values));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}
