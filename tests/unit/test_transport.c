/* The terms of transport within a cell, against integrals and closed forms. */
#include "scheme/acceleration.h"
#include "scheme/transport/curvature.h"
#include "scheme/transport/layer_advection.h"
#include "scheme/transport/moment_exchange.h"
#include "unit.h"

static Basis basis;

/* These take parabolas by their values at the lower face, the middle and the upper face. Simpson's rule is exact. */
static double MeanOfParabola(const double p[3])
{
  return (p[0] + 4 * p[1] + p[2]) / 6;
}

static double IntegralOfADp(const double a[3], const double p[3])
{
  return (a[0] * (4 * p[1] - 3 * p[0] - p[2]) + 4 * a[1] * (p[2] - p[0]) + a[2] * (3 * p[2] + p[0] - 4 * p[1])) / 6;
}

/* At order 1 the product is u d(h alpha). */
TEST(ExchangeIsExactForParabolas)
{
  const double     h = 2, u[3] = {1, 1.8, 1.5}, alpha[3] = {-0.3, 0.1, 0.9};
  const CellDepths depths = {h, 1 / h, {h, h}, {h, h}};
  const Profile    mean = {{{MeanOfParabola(u), MeanOfParabola(alpha)}}}, lower = {{{u[0], alpha[0]}}},
                upper = {{{u[2], alpha[2]}}};
  Profile rate        = {0};

  BasisInit(1, VARIANT_STANDARD, &basis);
  AddCellExchange(&basis, &depths, &mean, &lower, &upper, &rate);
  AssertClose(rate.mode[NORMAL][1], h * IntegralOfADp(u, alpha), 1e-14);
  AssertClose(rate.mode[NORMAL][0], 0, 0);
}

/* The cell's velocity is the mean of h u over that of h, which is not the mean of u. */
TEST(ExchangeIsExactUnderASlopingSurface)
{
  const double     h[3] = {1, 2, 3}, u[3] = {4, 5, 6}, alpha = 0.5;
  const double     hu[3]  = {h[0] * u[0], h[1] * u[1], h[2] * u[2]};
  const CellDepths depths = {h[1], 1 / h[1], {h[0], h[2]}, {h[0], h[2]}};
  const Profile    mean = {{{MeanOfParabola(hu) / h[1], alpha}}}, lower = {{{u[0], alpha}}}, upper = {{{u[2], alpha}}};
  Profile          rate = {0};

  BasisInit(1, VARIANT_STANDARD, &basis);
  AddCellExchange(&basis, &depths, &mean, &lower, &upper, &rate);
  AssertClose(rate.mode[NORMAL][1], alpha * IntegralOfADp(u, h), 1e-14);
}

TEST(StretchingIsExactForParabolas)
{
  const double     h = 2, u[3] = {1, 1.8, 1.5}, p[3] = {-0.3, 0.1, 0.9};
  const CellDepths depths = {h, 1 / h, {h, h}, {h, h}};
  const Profile    mean = {{{MeanOfParabola(u), 0, MeanOfParabola(p)}}}, lower = {{{u[0], 0, p[0]}}},
                upper = {{{u[2], 0, p[2]}}};
  Profile rate        = {0};

  AddCellStretching(2, &depths, &mean, &lower, &upper, &rate);
  AssertClose(rate.mode[NORMAL][2], h * IntegralOfADp(p, u), 1e-14);
}

/* At the angle theta on a circle of radius R, the bed pushes a flow of the speed V inward with V^2 / R. */
TEST(CircularBedGivesTheCentripetalForce)
{
  const double theta = 0.5, R = 40, V = 12, u = V * cos(theta), b_xx = 1 / (R * pow(cos(theta), 3));
  const Metric metric = MetricOfSlope(tan(theta), 0);
  const double turned = TurnedMomentum((Pair){b_xx / 2, b_xx / 2}, (Pair){u * u, u * u});

  AssertClose(CurvatureForce(&metric, 0, turned), -V * V / R * sin(theta), 1e-14);
  AssertClose(LoadOnCurvedBed(9.81, u * u * b_xx, cos(theta)), 9.81 * cos(theta) + V * V / R, 1e-14);
  AssertClose(LoadOnCurvedBed(9.81, -10, cos(theta)), 0, 0);
}

/* The longer step goes beyond what is advected explicitly. */
TEST(PlugStaysAPlugWhenItsLayersFillUnevenly)
{
  const double  mass[3] = {0.1, 0.5, 0.9}, u = 3;
  const Profile w = {{{u, u, u}}};

  for (int dt = 1; dt <= 4; dt += 3) {
    const double h = 1 + dt * 0.5 / 2;
    double       surplus[3];
    Profile      q = {0};

    for (int k = 0; k < 3; k++) {
      surplus[k]   = LayerSurplus(2, (Pair){1, 1}, (Pair){mass[k], 0}, (Pair){0.5, 0});
      q.mode[0][k] = (1 + dt * mass[k] / 2) * u;
    }
    AssertClose(AdvectBetweenLayers(2, dt, surplus, 1, h, &w, &q), 0.2, 1e-15);
    for (int k = 0; k < 3; k++) AssertClose(q.mode[0][k], h * u, 1e-14);
  }
}

/* A film under Chezy's law reaches the speed C sqrt(h S). */
TEST(SheetAcceleratesDownItsSlopeUntilFrictionHoldsIt)
{
  const Scheme scheme = {.dimensions = 1,
                         .spacing    = {2, 1},
                         .g          = 10,
                         .gravity    = {0, 0, 10},
                         .courant    = 0.5,
                         .friction   = FrictionOf(FRICTION_chezy)};
  const Metric flat   = CartesianMetric();
  const double S = 0.1, C[MAX_FRICTION_PARAMETERS] = {30}, a = DownhillAcceleration(&scheme, 0, -2 * S, (Pair){1, 1});

  AssertClose(a, 10 * S / 2, 1e-15);
  AssertClose(DownhillAcceleration(&scheme, 0, 0, (Pair){1, 2}), 0, 0);
  AssertClose(DownhillAcceleration(&scheme, 0, 1, (Pair){1, 2}), 0, 0);
  AssertClose(LimitToUniformFlow(&scheme, C, &flat, 1e-4, a), pow(30 * sqrt(1e-4 * S) / 2, 2) / 0.5, 1e-15);
  AssertClose(LimitToUniformFlow(&scheme, C, &flat, 1, a), a, 0);
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(ExchangeIsExactForParabolas),
      cmocka_unit_test(ExchangeIsExactUnderASlopingSurface),
      cmocka_unit_test(StretchingIsExactForParabolas),
      cmocka_unit_test(CircularBedGivesTheCentripetalForce),
      cmocka_unit_test(PlugStaysAPlugWhenItsLayersFillUnevenly),
      cmocka_unit_test(SheetAcceleratesDownItsSlopeUntilFrictionHoldsIt),
  };

  return cmocka_run_group_tests(tests, NULL, NULL);
}
