#define SWME_LAYERS /* for the room; the model is read at run time */
#include "scheme/flux/boundary_flux.h"

#include "physics/friction/uniform_flow.h"
#include "physics/vertical/constraint.h"
#include "physics/wave_curve.h"
#include "scheme/cell.h"
#include "scheme/flux/layer_flux.h"
#include "scheme/flux/moment_flux.h"

/* m^2/s; the square of less would underflow */
static const double LEAST_DISCHARGE = 1e-100;

/* A forced face, and the cell beside it */
typedef struct {
  const Scheme     *scheme;
  const ForcedFace *face;
  const InnerSide  *inner;
  bool              layered;
  int               n;
  double            g, gamma, compliance;
  double            skew; /* as in face.h, for the outward normal */
  double            parameter[MAX_FRICTION_PARAMETERS];
  Flow              flow; /* inside */
} BoundaryProblem;

/* How much faster uniform flow at this depth would leave than the inner flow lets it */
static double UniformSurplus(const void *context, double h)
{
  const BoundaryProblem *problem = context;
  const Scheme          *scheme  = problem->scheme;
  const double           slope = problem->face->value, cosine = IsTerrain(scheme) ? 1 / sqrt(1 + slope * slope) : 1;
  const double           g_n = scheme->gravity[2] * cosine, d = problem->gamma * h;
  const double cohesion = ParameterAt(&scheme->parameter[PARAMETER_COHESION], problem->inner->cell) / scheme->density;
  const double speed = h > 0 ? UniformSpeedOnSlope(scheme->friction, scheme->g, problem->parameter, problem->compliance,
                                                   d, g_n, slope - cohesion / (g_n * d))
                             : 0;

  return cosine * speed - VelocityBehind(problem->g, problem->flow, h);
}

/* How far a level lies above the inner surface at the face; in differences, as everywhere, so that still water is given
   its own depth back. The reconstructed surface counts a tilt of gravity as a slope, which a level in the case's frame
   does not. */
static double HeightAboveSurface(const BoundaryProblem *problem, double level)
{
  const Scheme    *scheme = problem->scheme;
  const InnerSide *inner  = problem->inner;
  const double     tilt =
      0.5 * inner->outward * scheme->gravity[inner->axis] / scheme->gravity[2] * scheme->spacing[inner->axis];

  return ((level - inner->bed) - inner->cell_depth) - (inner->rise + tilt);
}

/* The face's share of it */
static double RatedDischarge(const BoundaryProblem *problem, double h)
{
  return problem->face->value *
         CurveAt(problem->face->rating, (h - problem->inner->depth) - HeightAboveSurface(problem, 0));
}

/* How much more the rating would let out at this depth than the inner flow brings */
static double RatedSurplus(const void *context, double h)
{
  const BoundaryProblem *problem = context;

  return RatedDischarge(problem, h) - h * VelocityBehind(problem->g, problem->flow, h);
}

/* A rating that asks for more than can come acts as a free overfall. */
static Flow FlowAtRating(const BoundaryProblem *problem)
{
  const Flow free = FlowAtDepth(problem->g, problem->flow, 0);

  if (free.u <= 0) return (Flow){0, 0};
  if (RatedSurplus(problem, free.h) >= 0) return free;
  const double h = FindRoot(RatedSurplus, problem, free.h, problem->flow.h);
  return (Flow){h, RatedDischarge(problem, h) / h};
}

/* What the shear of the face is multiplied by, for water that enters at a speed of 1 */
static double ShearOfInflow(const BoundaryProblem *problem, double h)
{
  const Scheme *scheme = problem->scheme;

  if (!problem->face->uniform) return 1;
  return UniformShear(scheme->friction, scheme->g, problem->parameter, problem->compliance, problem->gamma * h);
}

/* A level that has just risen is the crest of a wave, and has the speed of that wave. The Coriolis coefficient is
   1 + 3 times the variance of the profile; in the terrain frame it also turns the horizontal speed into the true one.
 */
static Flow FlowAtLevel(const BoundaryProblem *problem, double depth)
{
  const Metric metric   = MetricAt(problem->scheme->patch, problem->inner->cell);
  const double slope    = metric.slope[0] * problem->inner->normal[0] + metric.slope[1] * problem->inner->normal[1],
               before   = depth - problem->face->wave;
  const double shear    = depth > 0 ? ShearOfInflow(problem, depth) : 0;
  const double variance = problem->face->variance;

  return FlowAtReservoir(&(Reservoir){
      .g        = problem->g,
      .depth    = depth,
      .speed    = before > 0 ? -VelocityBehind(problem->g, (Flow){before, 0}, depth) : INFINITY,
      .coriolis = (1 + 3 * shear * shear * variance) * (1 + slope * slope) * problem->g / problem->scheme->gravity[2],
      .inner    = problem->flow});
}

static Flow FlowOnFace(const BoundaryProblem *problem)
{
  const ForcedFace *face = problem->face;

  if (face->kind == FACE_INFLOW)
    return FlowAtDischarge(problem->g, problem->flow, face->value > LEAST_DISCHARGE ? face->value : 0, face->depth);
  if (face->kind == FACE_LEVEL)
    return FlowAtLevel(problem, fmax(problem->inner->depth + HeightAboveSurface(problem, face->value), 0));
  if (face->kind == FACE_RATING) return FlowAtRating(problem);
  if (problem->flow.h <= 0 || UniformSurplus(problem, 0) >= 0) return (Flow){0, 0};
  const Flow flow = FlowAtDepth(problem->g, problem->flow, FindRoot(UniformSurplus, problem, 0, problem->flow.h));
  return (Flow){flow.h, fmax(flow.u, 0)};
}

/* Water that leaves keeps its shear. Water that enters brings its own, and comes at a right angle. */
static void ProfileOnFace(const BoundaryProblem *problem, Flow flow, const Profile *inner, Profile *outer)
{
  const Scheme *scheme = problem->scheme;
  const bool    enters = problem->face->kind == FACE_INFLOW || flow.u < 0;
  const double  shear  = flow.u < 0 ? flow.u * ShearOfInflow(problem, flow.h) : flow.u;

  for (int m = 0; m <= problem->n; m++) {
    const double plug = problem->layered || m == 0;

    outer->mode[NORMAL][m] =
        plug * flow.u + (enters ? shear * problem->face->shear[m] : inner->mode[NORMAL][m] - plug * problem->flow.u);
    outer->mode[TANGENT][m] = enters ? 0 : inner->mode[TANGENT][m] + plug * problem->skew * (flow.u - problem->flow.u);
  }
  if (flow.u < 0 && scheme->model.type == MODEL_CONSTRAINED)
    Constrain(problem->n, RobinCoefficient(flow.h, SlipLengthAt(scheme, problem->inner->cell)), 0, outer->mode[NORMAL]);
}

/* The outer side alone feeds the face, and the whole jump acts on the inner cell. */
static void FluxOfProfile(const BoundaryProblem *problem, const Face *face, const Profile *inner, const Profile *outer,
                          OuterFlux *flux)
{
  const double depths = face->L.h_star + face->R.h_star;
  const Hll    hll    = {.right = 1, .share_left = face->L.h_star / depths, .share_right = face->R.h_star / depths};
  Profile      F, Q;

  if (problem->layered) {
    for (int k = 0; k <= problem->n; k++) {
      flux->layer_mass[k] = face->R.h_star * outer->mode[NORMAL][k];
      for (int c = 0; c < 2; c++) flux->momentum[c][k] = flux->layer_mass[k] * outer->mode[c][k];
    }
    flux->mass = LayerMean(problem->n, flux->layer_mass);
    return;
  }
  flux->mass = face->R.h_star * outer->mode[NORMAL][0];
  ProfileFlux(&problem->scheme->basis, face, &hll, (LeftRight){0, flux->mass}, 0, inner, outer, &F);
  JumpExchange(&problem->scheme->basis, face, &hll, inner, outer, &Q);
  for (int c = 0; c < 2; c++) {
    for (int m = 0; m <= problem->n; m++) flux->momentum[c][m] = F.mode[c][m] - Q.mode[c][m];
  }
}

static Waves WavesOf(const BoundaryProblem *problem, double h, const double w[])
{
  if (problem->layered) return LayerWaves(problem->n, &(Side){.g = problem->g, .h_star = h}, w);
  return (Waves){w[0], Celerity(problem->g, h, Spread(problem->n, w)), Spread(problem->n, w)};
}

/* Where parts of the column cross the face in opposite directions, the shear inside gives way to that outside, at this
   `rate`. Otherwise the part that flows in would bring back whatever shear it found, and feed on it. */
static void ExchangeShear(const BoundaryProblem *problem, double rate, const Profile *inner, const Profile *outer,
                          OuterFlux *flux)
{
  for (int c = 0; c < 2; c++) {
    const double mean = ColumnMean(problem->layered, problem->n, inner->mode[c]) -
                        ColumnMean(problem->layered, problem->n, outer->mode[c]);

    for (int m = !problem->layered; m <= problem->n; m++)
      flux->momentum[c][m] += rate * ((inner->mode[c][m] - outer->mode[c][m]) - (problem->layered ? mean : 0));
  }
}

static BoundaryProblem BoundaryProblemOf(const Scheme *scheme, const ForcedFace *face, const InnerSide *inner)
{
  const Metric    metric = MetricAt(scheme->patch, inner->cell);
  const double   *n = inner->normal, *t = inner->tangent, along = MetricOfDirection(&metric, n);
  const bool      layered = scheme->model.type == MODEL_REFERENCE;
  BoundaryProblem problem = {.scheme  = scheme,
                             .face    = face,
                             .inner   = inner,
                             .layered = layered,
                             .n       = ModelHighestMode(&scheme->model),
                             .g       = scheme->gravity[2] * along,
                             .skew    = (t[0] * MetricTimes(&metric, n, 0) + t[1] * MetricTimes(&metric, n, 1)) / along,
                             .gamma   = GammaAt(scheme->patch, inner->cell),
                             .compliance = ShearCompliance(scheme->model.order)};

  ParametersAt(scheme, inner->cell, problem.parameter);
  if (inner->wet) problem.flow = (Flow){inner->depth, ColumnMean(layered, problem.n, inner->w[NORMAL])};
  return problem;
}

void BoundaryFlux(const Scheme *scheme, const ForcedFace *face, const InnerSide *inner, OuterFlux *flux)
{
  const BoundaryProblem problem = BoundaryProblemOf(scheme, face, inner);
  const Flow            flow    = FlowOnFace(&problem);
  const size_t          bytes   = (size_t)(problem.n + 1) * sizeof(double);
  Profile               inside, outside;

  flux->mass = flux->pressure = flux->fastest = 0;
  flux->depth                                 = flow.h;
  memset(flux->layer_mass, 0, bytes);
  for (int c = 0; c < 2; c++) {
    memset(flux->momentum[c], 0, bytes);
    memset(outside.mode[c], 0, bytes);
    memcpy(inside.mode[c], inner->w[c], bytes);
  }
  if (problem.flow.h <= 0 && flow.h <= 0) return;
  if (problem.n < 0 || (!problem.layered && problem.n != ORDER(&scheme->basis)))
    __builtin_unreachable(); /* for the analyser */
  ProfileOnFace(&problem, flow, &inside, &outside);
  FluxOfProfile(&problem, &(Face){.L.h_star = problem.flow.h, .R.h_star = flow.h}, &inside, &outside, flux);

  const Waves within = WavesOf(&problem, problem.flow.h, inside.mode[NORMAL]),
              beyond = WavesOf(&problem, flow.h, outside.mode[NORMAL]);
  const double depth = fmin(problem.flow.h, flow.h);
  if (flow.u <= 0) ExchangeShear(&problem, depth * fmax(flow.u + within.spread, 0), &inside, &outside, flux);
  else if (Backflow(flow.u, within.spread) > 0)
    ExchangeShear(&problem, depth * Backflow(flow.u, within.spread), &inside, &(Profile){0}, flux);
  flux->pressure = 0.5 * scheme->gravity[2] * ((flow.h + problem.flow.h) * (flow.h - problem.flow.h));
  flux->fastest  = fabs(beyond.u) + beyond.c;
}
