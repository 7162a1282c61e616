#include "diagnostics/bed_stress.h"

#include "physics/k_epsilon.h"
#include "physics/shear.h"
#include "scheme/cell.h"
#include "scheme/friction/bed_stress.h"
#include "scheme/transport/curvature.h"

/* The cell beyond a face, or the cell itself where that lies outside the domain */
static ptrdiff_t Beside(const Scheme *scheme, ptrdiff_t k, int axis, int side)
{
  const ptrdiff_t other = axis < scheme->dimensions ? PatchBeyond(scheme->patch, k, 2 * axis + side) : k;

  return scheme->patch->kind[other] == CELL_INSIDE ? other : k;
}

static double NormalLoad(const Scheme *scheme, ptrdiff_t k, Mean mean)
{
  double bend = 0;

  for (int axis = 0; scheme->terrain && scheme->curvature && axis < 2; axis++) {
    const ptrdiff_t lower = Beside(scheme, k, axis, 0), upper = Beside(scheme, k, axis, 1);

    bend += Bend(axis, scheme->spacing[axis], MetricAt(scheme->patch, lower), MetricAt(scheme->patch, upper),
                 lower == k || upper == k, mean.w);
  }
  return fmax(scheme->gravity[2] + bend, 0) / GammaAt(scheme->patch, k);
}

/* A deposit presses on the bed with its weight along it, as far as the yield stress goes. */
static Mean StressAtRest(const Scheme *scheme, ptrdiff_t k, const BedColumn *c)
{
  const double *bed = scheme->patch->bed;
  Mean          weight;

  for (int axis = 0; axis < 2; axis++) {
    const ptrdiff_t lower = Beside(scheme, k, axis, 0), upper = Beside(scheme, k, axis, 1);
    const double    slope = scheme->terrain
                                ? c->metric.slope[axis]
                                : (bed[upper] - bed[lower]) / (scheme->spacing[axis] * (lower == k || upper == k ? 1 : 2));

    weight.w[axis] = (scheme->gravity[axis] - scheme->gravity[2] * slope * c->metric.inverse_gamma2) * c->d;
  }
  const double size  = SpeedOf(&c->metric, weight),
               yield = YieldStress(scheme->friction, c->parameter, c->cohesion, c->g_n * c->d, 0);
  return ScaleMean(size > yield ? yield / size : 1, weight);
}

void BedStress(const Scheme *scheme, ptrdiff_t k, double h, Eddies eddies, const double u[], const double v[],
               double stress[3])
{
  const WetPart wet = WetPartAt(scheme, k, h);
  double        parameter[MAX_FRICTION_PARAMETERS];
  BedColumn     c = {.layered   = scheme->model.type == MODEL_REFERENCE,
                     .n         = ModelHighestMode(&scheme->model),
                     .w         = {u, v},
                     .parameter = parameter,
                     .metric    = MetricAt(scheme->patch, k),
                     .d         = wet.depth,
                     .cohesion  = ParameterAt(&scheme->parameter[PARAMETER_COHESION], k) / scheme->density};

  ParametersAt(scheme, k, parameter);
  c.mean  = (Mean){{ColumnMean(c.layered, c.n, u), ColumnMean(c.layered, c.n, v)}};
  c.speed = SpeedOf(&c.metric, c.mean);
  if (scheme->friction.yields) c.g_n = NormalLoad(scheme, k, c.mean);
  if (scheme->friction.form == STRESS_QUADRATIC)
    c.c_f = DragCoefficient(scheme->friction, scheme->g, parameter, c.d) * wet.drag_factor;
  if (scheme->friction.form == STRESS_QUADRATIC && c.layered)
    c.least =
        fmax(VerticalMixing(eddies.viscosity, eddies.k, 1 / c.d, c.c_f, SplitDrag(c.c_f, ShearCompliance(2)).eddy),
             ShearMixing(c.c_f, 2, ProfileVariance(true, c.n, &c.metric, u, v)));
  const bool rests = scheme->friction.yields && c.speed < RESTING_SPEED;
  const Mean tau   = ScaleMean(scheme->density, rests ? StressAtRest(scheme, k, &c) : BedFlowOf(scheme, &c).stress);
  stress[0]        = tau.w[0];
  stress[1]        = tau.w[1];
  stress[2]        = SpeedOf(&c.metric, tau);
}
