#include "diagnostics/quantity.h"

#include <stdio.h>

#include "diagnostics/hyperbolicity.h"
#include "physics/vertical/constraint.h"
#include "physics/vertical/layer_weights.h"
#include "physics/vertical/layers.h"
#include "scheme/cell.h"
#include "scheme/turbulence/viscosity.h"

/* A Froude number below which a profile is rounding error, not something to resolve */
static const double STILL_FROUDE = 1e-6;

Quantities SnapshotQuantities(const Scheme *scheme)
{
  Quantities fields = {.count = 1, .field = {{.kind = QUANTITY_DEPTH}}};

  if (IsSubgrid(scheme)) fields.field[fields.count++].kind = QUANTITY_LEVEL;
  for (int axis = 0; axis < 2; axis++) {
    for (int m = 0; m <= scheme->model.order; m++) fields.field[fields.count++] = (Quantity){QUANTITY_MOMENT, axis, m};
  }
  for (int axis = 0; scheme->stress != STRESS_NOT_SHOWN && axis < 3; axis++)
    fields.field[fields.count++] = (Quantity){QUANTITY_STRESS, axis, 0};
  for (int axis = HasKEpsilon(scheme) ? 0 : 2; scheme->physics.turbulence != TURBULENCE_NONE && axis < 3; axis++)
    fields.field[fields.count++] = (Quantity){QUANTITY_TURBULENCE, axis, 0};
  for (GroundKind kind = 0; kind < GROUND_KINDS; kind++) {
    if (HasGround(scheme, kind)) fields.field[fields.count++] = (Quantity){QUANTITY_GROUND, (int)kind, 0};
  }
  fields.field[fields.count++].kind = QUANTITY_UNRESOLVED;
  if (scheme->model.type != MODEL_REFERENCE) fields.field[fields.count++].kind = QUANTITY_NONHYPERBOLIC;
  for (int axis = 0; scheme->model.type == MODEL_REFERENCE && axis < 2; axis++)
    fields.field[fields.count++] = (Quantity){QUANTITY_LAYER, axis, 0};
  return fields;
}

QuantityName MomentName(int axis, int mode)
{
  QuantityName name = {{"uv"[axis]}};

  if (mode > 0) (void)snprintf(name.text, sizeof name.text, "%s%d", axis ? "beta" : "alpha", mode);
  return name;
}

QuantityName NameOf(Quantity quantity)
{
  static const QuantityName names[][3] = {
      [QUANTITY_DEPTH]         = {{"h"}},
      [QUANTITY_LEVEL]         = {{"level"}},
      [QUANTITY_LAYER]         = {{"u_layers"}, {"v_layers"}},
      [QUANTITY_SURFACE]       = {{"u_surface"}, {"v_surface"}},
      [QUANTITY_BED]           = {{"u_bed"}, {"v_bed"}},
      [QUANTITY_STRESS]        = {{"bed_stress_x"}, {"bed_stress_y"}, {"bed_stress"}},
      [QUANTITY_TURBULENCE]    = {{"k"}, {"epsilon"}, {"eddy_viscosity"}},
      [QUANTITY_GROUND]        = {{"eroded_depth"}, {"detrained_depth"}, {"infiltrated_depth"}},
      [QUANTITY_UNRESOLVED]    = {{"unresolved"}},
      [QUANTITY_NONHYPERBOLIC] = {{NONHYPERBOLIC}}};

  return quantity.kind == QUANTITY_MOMENT ? MomentName(quantity.axis, quantity.mode)
                                          : names[quantity.kind][quantity.axis];
}

const Quantity *FindQuantity(const Quantities *fields, const char *name)
{
  for (int k = 0; k < fields->count; k++) {
    if (strcmp(NameOf(fields->field[k]).text, name) == 0) return &fields->field[k];
  }
  return NULL;
}

/* The moments 0..N of one component in wet cell k of a moment model */
static void GetMoments(const Scheme *scheme, ptrdiff_t k, const double cell[], int axis, double w[])
{
  const int modes = ModelModes(&scheme->model);

  for (int m = 0; m <= scheme->model.order; m++) w[m] = m < modes ? cell[StateIndex(modes, axis, m)] / cell[0] : 0;
  if (scheme->model.type == MODEL_CONSTRAINED)
    Constrain(scheme->model.order, RobinCoefficient(ColumnDepth(scheme, k, cell[0]), SlipLengthAt(scheme, k)), 0, w);
}

/* Gives the share of the kinetic energy in the two highest moments, since a symmetric profile has every other one zero.
   The mean counts among them only at order 0. */
static double UnresolvedMoments(int n, double still, const Profile *p)
{
  double highest = 0, total = still;

  for (int m = 0; m <= n; m++) {
    const double energy = (p->mode[0][m] * p->mode[0][m] + p->mode[1][m] * p->mode[1][m]) / (2 * m + 1);

    if (m == n || (m == n - 1 && m > 0)) highest += energy;
    total += energy;
  }
  return highest / total;
}

/* The share that varies within the layers: du^2 / 12 for a change of du across one. A single layer is like order 0. */
static double UnresolvedLayers(int layers, double still, const double cell[])
{
  const double *hu = cell + StateIndex(layers, 0, 0), *hv = cell + StateIndex(layers, 1, 0);
  double        within = 0, means = 0;

  for (int k = 0; k < layers; k++) {
    const double du = k > 0 ? hu[k] - hu[k - 1] : 0, dv = k > 0 ? hv[k] - hv[k - 1] : 0;

    means += (hu[k] * hu[k] + hv[k] * hv[k]) / layers;
    if (k > 0) within += (du * du + dv * dv) / (12 * (layers - 1));
  }
  return (layers > 1 ? within : means) / (within + means + still * cell[0] * cell[0]);
}

/* The sum is over departures from the first layer, so that a uniform profile has no moments at all. */
static double MomentOfLayers(int layers, int mode, const double weights[], const double q[])
{
  double sum = 0;

  if (mode == 0) return LayerMean(layers - 1, q);
  for (int k = 1; k < layers; k++) sum += weights[k] * (q[k] - q[0]);
  return (2 * mode + 1) * sum;
}

static double TurbulenceOf(const Scheme *scheme, int which, ptrdiff_t k, const double cell[])
{
  if (!HasKEpsilon(scheme)) return ParameterAt(&scheme->parameter[PARAMETER_VISCOSITY], k);
  const KEpsilon t = {fmax(cell[ComponentIndex(scheme, COMPONENT_HK)], 0) / cell[0],
                      fmax(cell[ComponentIndex(scheme, COMPONENT_H_EPSILON)], 0) / cell[0]};

  return which == 0 ? t.k : which == 1 ? t.epsilon : CappedViscosity(scheme, cell[0], t);
}

static double StressOf(const Scheme *scheme, int axis, ptrdiff_t k, const double cell[], const double u[],
                       const double v[])
{
  double stress[3];
  Eddies eddies = {0, 0};

  if (HasKEpsilon(scheme)) eddies = (Eddies){TurbulenceOf(scheme, 0, k, cell), TurbulenceOf(scheme, 2, k, cell)};
  BedStress(scheme, k, cell[0], eddies, u, v, stress);
  return stress[axis];
}

static double OfLayers(const Scheme *scheme, Quantity q, const double weights[], ptrdiff_t k, double still,
                       const double cell[])
{
  const int layers = scheme->model.layers;
  double    w[2][MAX_LAYERS];

  if (q.kind == QUANTITY_UNRESOLVED) return UnresolvedLayers(layers, still, cell);
  if (q.kind == QUANTITY_MOMENT)
    return MomentOfLayers(layers, q.mode, weights, cell + StateIndex(layers, q.axis, 0)) / cell[0];
  for (int axis = 0; axis < 2; axis++) {
    for (int layer = 0; layer < layers; layer++) w[axis][layer] = cell[StateIndex(layers, axis, layer)] / cell[0];
  }
  if (q.kind == QUANTITY_STRESS) return StressOf(scheme, q.axis, k, cell, w[0], w[1]);
  return LayersAt(layers, q.kind == QUANTITY_SURFACE, w[q.axis]);
}

static double OfMoments(const Scheme *scheme, Quantity q, ptrdiff_t k, double still, const double cell[])
{
  const int n = scheme->model.order;
  Profile   p;

  for (int axis = 0; axis < 2; axis++) GetMoments(scheme, k, cell, axis, p.mode[axis]);
  if (q.kind == QUANTITY_MOMENT) return p.mode[q.axis][q.mode];
  if (q.kind == QUANTITY_STRESS) return StressOf(scheme, q.axis, k, cell, p.mode[0], p.mode[1]);
  if (q.kind == QUANTITY_UNRESOLVED) return UnresolvedMoments(n, still, &p);
  if (q.kind == QUANTITY_NONHYPERBOLIC)
    return HasComplexSpeeds(scheme, k, ColumnDepth(scheme, k, cell[0]), p.mode[0], p.mode[1]);
  for (int m = 1; q.kind == QUANTITY_SURFACE && m <= n; m += 2) p.mode[q.axis][m] *= -1;
  return ColumnBottom(false, n, p.mode[q.axis]);
}

/* Most fields are no more than a component of the state over h. */
static void DivideByDepth(const Scheme *scheme, int component, ptrdiff_t count, const double state[],
                          double *restrict values)
{
  const ptrdiff_t size = SchemeStateSize(scheme);

  for (ptrdiff_t k = 0; k < count; k++, state += size)
    values[k] = state[0] > scheme->dry_depth ? state[component] / state[0] : 0;
}

void QuantityOfCells(const Scheme *scheme, Quantity quantity, ptrdiff_t first, ptrdiff_t count, const double state[],
                     double values[])
{
  const Model *model               = &scheme->model;
  double       weights[MAX_LAYERS] = {0};

  if (quantity.kind == (model->type == MODEL_REFERENCE ? QUANTITY_LAYER : QUANTITY_MOMENT) &&
      quantity.mode < ModelModes(model)) {
    DivideByDepth(scheme, StateIndex(ModelModes(model), quantity.axis, quantity.mode), count, state, values);
    return;
  }
  if (model->type == MODEL_REFERENCE && quantity.kind == QUANTITY_MOMENT)
    LayerWeights(model->layers, quantity.mode, 0, 1, weights);
  for (ptrdiff_t k = first; k < first + count; k++, state += SchemeStateSize(scheme)) {
    const double h = state[0], still = STILL_FROUDE * STILL_FROUDE * scheme->gravity[2] * h;

    if (quantity.kind == QUANTITY_DEPTH) *values++ = h * GammaAt(scheme->patch, k);
    else if (quantity.kind == QUANTITY_LEVEL) *values++ = LevelAt(scheme->patch, k, h);
    else if (quantity.kind == QUANTITY_GROUND) *values++ = GroundDepth(scheme, (GroundKind)quantity.axis, k, state);
    else if (h <= scheme->dry_depth) *values++ = 0;
    else if (quantity.kind == QUANTITY_TURBULENCE) *values++ = TurbulenceOf(scheme, quantity.axis, k, state);
    else if (model->type == MODEL_REFERENCE) *values++ = OfLayers(scheme, quantity, weights, k, still, state);
    else *values++ = OfMoments(scheme, quantity, k, still, state);
  }
}

bool CellIsUnstable(const Scheme *scheme, ptrdiff_t k, const double cell[], double duration)
{
  Profile p = {{{0}}};

  for (int axis = 0; axis < 2; axis++) GetMoments(scheme, k, cell, axis, p.mode[axis]);
  return IsUnstable(scheme, k, ColumnDepth(scheme, k, cell[0]), p.mode[0], p.mode[1], TurbulenceOf(scheme, 2, k, cell),
                    duration);
}

void SetQuantityOfCell(const Scheme *scheme, Quantity quantity, ptrdiff_t k, double value, double cell[])
{
  const int modes  = ModelModes(&scheme->model);
  double    before = NAN;

  QuantityOfCells(scheme, quantity, k, 1, cell, &before);
  if (value == before) return;
  if (quantity.kind == QUANTITY_DEPTH) {
    const double h = value / GammaAt(scheme->patch, k), scale = cell[0] > scheme->dry_depth ? h / cell[0] : 0;

    for (int v = 1; v < scheme->components.advected; v++) cell[v] *= scale;
    cell[0] = h;
  } else if (scheme->model.type == MODEL_REFERENCE) {
    for (int layer = 0; layer < modes; layer++)
      cell[StateIndex(modes, quantity.axis, layer)] += cell[0] * (value - before);
  } else {
    cell[StateIndex(modes, quantity.axis, quantity.mode)] = cell[0] * value;
  }
}
