#define SWME_SCALAR
#include "output/quantity.h"

#include <stdio.h>

#include "output/hyperbolicity.h"
#include "physics/constraint.h"
#include "physics/layer_weights.h"
#include "physics/layers.h"

typedef enum { QUANTITY_DEPTH, QUANTITY_MOMENT, QUANTITY_UNRESOLVED, QUANTITY_NONHYPERBOLIC } QuantityKind;

typedef struct {
  QuantityKind kind;
  int          axis, mode;
} Quantity;

/* A Froude number below which a profile is rounding error, not something to resolve */
static const double STILL_FROUDE = 1e-6;

int QuantityCount(const Model *model)
{
  return StateSize(model->order + 1) + (model->type == MODEL_REFERENCE ? 1 : 2);
}

static Quantity Describe(const Model *model, int number)
{
  const int modes = model->order + 1;

  if (number == 0) return (Quantity){.kind = QUANTITY_DEPTH};
  if (number < StateSize(modes)) return (Quantity){QUANTITY_MOMENT, (number - 1) / modes, (number - 1) % modes};
  return (Quantity){.kind = number == StateSize(modes) ? QUANTITY_UNRESOLVED : QUANTITY_NONHYPERBOLIC};
}

QuantityName MomentName(int axis, int mode)
{
  QuantityName name = {{"uv"[axis]}};

  if (mode > 0) (void)snprintf(name.text, sizeof name.text, "%s%d", axis ? "beta" : "alpha", mode);
  return name;
}

QuantityName QuantityNameOf(const Model *model, int quantity)
{
  static const QuantityName names[] = {
      [QUANTITY_DEPTH] = {"h"}, [QUANTITY_UNRESOLVED] = {"unresolved"}, [QUANTITY_NONHYPERBOLIC] = {NONHYPERBOLIC}};
  const Quantity q = Describe(model, quantity);

  return q.kind == QUANTITY_MOMENT ? MomentName(q.axis, q.mode) : names[q.kind];
}

int QuantityFind(const Model *model, const char *name)
{
  for (int quantity = 0; quantity < QuantityCount(model); quantity++) {
    const QuantityName candidate = QuantityNameOf(model, quantity);

    if (strcmp(candidate.text, name) == 0) return quantity;
  }
  return -1;
}

/* The moments 0..N of one component in wet cell k of a moment model */
static void GetMoments(const Scheme *scheme, ptrdiff_t k, const double cell[], int axis, double w[])
{
  const int modes = ModelModes(&scheme->model);

  for (int m = 0; m < modes; m++) w[m] = cell[StateIndex(modes, axis, m)] / cell[0];
  if (scheme->model.type == MODEL_CONSTRAINED)
    Constrain(scheme->model.order, Grip(cell[0], SlipLength(scheme, k)), 0, w);
}

/* Of the kinetic energy, the share in the two highest moments: a symmetric profile has every other one zero. The mean
   counts among them only at order 0. */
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

/* As departures from the first layer, so that a uniform profile has no moments at all */
static double MomentOfLayers(int layers, int mode, const double weights[], const double q[])
{
  double sum = 0;

  if (mode == 0) return LayerMean(layers - 1, q);
  for (int k = 1; k < layers; k++) sum += weights[k] * (q[k] - q[0]);
  return (2 * mode + 1) * sum;
}

static double WetValue(const Scheme *scheme, Quantity q, const double weights[], ptrdiff_t k, const double cell[])
{
  const Model *model = &scheme->model;
  const int    modes = ModelModes(model);
  const double h = cell[0], still = STILL_FROUDE * STILL_FROUDE * scheme->gravity[2] * h;

  if (model->type == MODEL_REFERENCE) {
    if (q.kind == QUANTITY_UNRESOLVED) return UnresolvedLayers(modes, still, cell);
    return MomentOfLayers(modes, q.mode, weights, cell + StateIndex(modes, q.axis, 0)) / h;
  }
  if (q.kind == QUANTITY_MOMENT && q.mode < modes) return cell[StateIndex(modes, q.axis, q.mode)] / h;

  Profile p = {{{0}}};
  for (int axis = 0; axis < 2; axis++) GetMoments(scheme, k, cell, axis, p.mode[axis]);
  if (q.kind == QUANTITY_MOMENT) return p.mode[q.axis][q.mode];
  if (q.kind == QUANTITY_UNRESOLVED) return UnresolvedMoments(model->order, still, &p);
  return HasComplexSpeeds(scheme, k, h, p.mode[0], p.mode[1]);
}

void QuantityExtract(const Scheme *scheme, int quantity, ptrdiff_t cells, const double state[], double values[])
{
  const Model   *model               = &scheme->model;
  const Quantity q                   = Describe(model, quantity);
  double         weights[MAX_LAYERS] = {0};

  if (model->type == MODEL_REFERENCE) LayerWeights(model->layers, q.mode, 0, 1, weights);
  for (ptrdiff_t k = 0; k < cells; k++, state += StateSize(ModelModes(model))) {
    if (q.kind == QUANTITY_DEPTH) values[k] = state[0] * sqrt(Gamma2(scheme, k));
    else values[k] = state[0] > scheme->dry_depth ? WetValue(scheme, q, weights, k, state) : 0;
  }
}

void LayerExtract(const Scheme *scheme, int axis, int layer, ptrdiff_t cells, const double state[], double values[])
{
  const int layers = scheme->model.layers;

  for (ptrdiff_t k = 0; k < cells; k++, state += StateSize(layers))
    values[k] = state[0] > scheme->dry_depth ? state[StateIndex(layers, axis, layer)] / state[0] : 0;
}
