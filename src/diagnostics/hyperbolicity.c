#include "diagnostics/hyperbolicity.h"

#include <petscsys.h>

#include <petscblaslapack.h>

#include "physics/friction/quadratic_drag.h"
#include "physics/friction/shear_thinning.h"
#include "physics/shear.h"
#include "physics/vertical/constraint.h"
#include "physics/vertical/moments.h"
#include "physics/wave_matrix.h"
#include "scheme/cell.h"
#include "scheme/turbulence/viscosity.h"

/* An imaginary part counts from this share of the celerity. Rounding splits a double root by 1e-8 of it, and a triple
   one by up to 6e-6. */
static const double IMAGINARY_FLOOR = 1e-5;

/* The normal profile, in units of the celerity */
typedef struct {
  double gh, robin, w[MODES];
  double floor; /* the imaginary part that counts */
} Wave;

/* The rate at which all waves of a column decay, and the lateral viscosity */
typedef struct {
  double rate, viscosity;
} Damping;

/* The imaginary part c_i of a speed from which some wave grows, over the celerity c. The wave number k grows at c_i k.
   The scheme damps it at c k^4 dx^3 / 12, and a lateral viscosity at nu k^2. */
static double LeastGrowing(const Scheme *scheme, Damping damping, double c)
{
  const double against_grid = pow(4 * damping.rate * LeastSpacing(scheme) / (3 * c), 0.75) / pow(3, 0.25);

  return fmax(IMAGINARY_FLOOR, fmax(against_grid, 2 * sqrt(damping.viscosity * damping.rate) / c));
}

static void BuildBlock(const Scheme *scheme, const Wave *wave, int component, WaveMatrix *matrix)
{
  if (component == NORMAL) NormalWaves(&scheme->basis, wave->gh, wave->w, matrix);
  else TangentWaves(&scheme->basis, wave->w, matrix);
  if (scheme->model.type == MODEL_CONSTRAINED) ConstrainWaves(scheme->model.order, wave->robin, wave->w, matrix);
}

/* LAPACK costs as much as ten time steps or more, so it sees only what the quick test leaves in doubt. */
static bool BlockIsComplex(const Scheme *scheme, const Wave *wave, int component)
{
  WaveMatrix   matrix;
  double       real[MAX_ORDER + 2], imaginary[MAX_ORDER + 2], work[4 * (MAX_ORDER + 2)], unused = 0;
  PetscBLASInt stride = MAX_ORDER + 2, length = PETSC_STATIC_ARRAY_LENGTH(work), one = 1, info = 0;

  BuildBlock(scheme, wave, component, &matrix);
  if (HasDistinctRealSpeeds(&matrix)) return false;
  BuildBlock(scheme, wave, component, &matrix);
  PetscBLASInt size = matrix.size;
  LAPACKgeev_("N", "N", &size, matrix.entry[0], &stride, real, imaginary, &unused, &one, &unused, &one, work, &length,
              &info);
  for (PetscBLASInt k = info; k < size; k++) { /* those that converged */
    if (imaginary[k] > wave->floor) return true;
  }
  return false;
}

/* g n^T G n: in the terrain frame, gravity waves are slower up and down the slope. */
static double GravityAlong(const Scheme *scheme, ptrdiff_t cell, const double direction[2])
{
  const Metric metric = MetricAt(scheme->patch, cell);
  const double slope  = direction[0] * metric.slope[0] + direction[1] * metric.slope[1];

  return scheme->gravity[2] * (1 - slope * slope / Gamma2(&metric));
}

/* The tangential block of the standard system is symmetric in the energy norm, so its speeds are real. */
static bool IsComplexAlong(const Scheme *scheme, ptrdiff_t cell, double h, const double u[], const double v[],
                           const double direction[2], Damping damping)
{
  const int    n = scheme->model.order;
  const double g = GravityAlong(scheme, cell, direction);
  Wave         wave;

  for (int m = 0; m <= n; m++) wave.w[m] = direction[0] * u[m] + direction[1] * v[m];
  const double spread = Spread(n, wave.w), unit = 1 / Celerity(g, h, spread);
  wave.floor = damping.rate > 0 ? LeastGrowing(scheme, damping, 1 / unit) : IMAGINARY_FLOOR;
  if (!(spread * unit > wave.floor)) return false; /* the spread bounds the imaginary parts */
  for (int m = 0; m <= n; m++) wave.w[m] *= unit;
  wave.gh    = g * h * unit * unit;
  wave.robin = RobinCoefficient(h, SlipLengthAt(scheme, cell));
  return BlockIsComplex(scheme, &wave, NORMAL) ||
         (scheme->model.type == MODEL_CONSTRAINED && BlockIsComplex(scheme, &wave, TANGENT));
}

/* At order 2 the characteristic quartic has complex roots only where |alpha_1| + |alpha_2| exceeds 2.78 sqrt(g h). */
static bool IsWeaklySheared(double gh, const double u[], const double v[])
{
  const double spread = sqrt(u[1] * u[1] + v[1] * v[1]) + sqrt(u[2] * u[2] + v[2] * v[2]);

  return spread * spread < 2.5 * 2.5 * gh;
}

static bool Grows(const Scheme *scheme, ptrdiff_t cell, double h, const double u[], const double v[], Damping damping)
{
  const int    n      = scheme->model.order;
  const Metric metric = MetricAt(scheme->patch, cell);
  int          lowest = 1;

  if (n < 2 || scheme->model.variant != VARIANT_STANDARD) return false;
  if (n == 2 && scheme->model.type == MODEL_MOMENTS && IsWeaklySheared(scheme->gravity[2] * h / Gamma2(&metric), u, v))
    return false;
  if (scheme->dimensions == 1) return IsComplexAlong(scheme, cell, h, u, v, (const double[]){1, 0}, damping);
  while (lowest <= n && u[lowest] == 0 && v[lowest] == 0) lowest++;
  if (lowest > n) return false;

  const double shear           = hypot(u[lowest], v[lowest]);
  const double directions[][2] = {
      {u[lowest] / shear, v[lowest] / shear}, {1, 0}, {0, 1}, {M_SQRT1_2, M_SQRT1_2}, {M_SQRT1_2, -M_SQRT1_2}};
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(directions); k++) {
    if (IsComplexAlong(scheme, cell, h, u, v, directions[k], damping)) return true;
  }
  return false;
}

bool HasComplexSpeeds(const Scheme *scheme, ptrdiff_t cell, double h, const double u[], const double v[])
{
  return Grows(scheme, cell, h, u, v, (Damping){0, 0});
}

/* nu / d of the friction law; of a shear-thinning one, at mid-depth */
static double MixingOfLaw(const Scheme *scheme, ptrdiff_t cell, double d, const double u[], const double v[])
{
  const int    n      = scheme->model.order;
  const Metric metric = MetricAt(scheme->patch, cell);
  double       parameter[MAX_FRICTION_PARAMETERS];

  ParametersAt(scheme, cell, parameter);
  switch (scheme->friction.form) {
  case STRESS_LINEAR: return LinearStressOf(scheme->friction, parameter).viscosity / d;
  case STRESS_QUADRATIC: {
    const double        c_f  = DragCoefficient(scheme->friction, scheme->g, parameter, d);
    const QuadraticDrag drag = SplitDrag(c_f, ShearCompliance(n));

    return Mixing(&drag, TrueSpeed(&metric, u[0], v[0]), ShearMixing(c_f, n, ProfileVariance(false, n, &metric, u, v)));
  }
  case STRESS_SHEAR_THINNING: {
    const ShearThinning law =
        ShearThinningOf(scheme->friction, parameter, scheme->gravity[2] / GammaAt(scheme->patch, cell), d);

    return ThinningViscosity(&law, M_SQRT1_2, sqrt(SquaredShear(false, n, &metric, u, v)));
  }
  case STRESS_NONE: break;
  }
  return 0;
}

/* No shear decays more slowly than cos(pi zeta) does, at pi^2 nu / d^2. */
bool IsUnstable(const Scheme *scheme, ptrdiff_t cell, double h, const double u[], const double v[],
                double lateral_viscosity, double duration)
{
  const double d = h * GammaAt(scheme->patch, cell);

  return Grows(scheme, cell, h, u, v,
               (Damping){M_PI * M_PI * MixingOfLaw(scheme, cell, d, u, v) / d + 1 / duration, lateral_viscosity});
}
