/* The parts of turbulence and of cut cells, against closed forms. */
#include "case/data/opening.h"
#include "physics/friction/quadratic_drag.h"
#include "physics/lateral_stress.h"
#include "physics/wall_law.h"
#include "scheme/cut_cell.h"
#include "scheme/reconstruction.h"
#include "scheme/turbulence/bores.h"
#include "scheme/turbulence/k_epsilon.h"
#include "scheme/turbulence/viscosity.h"
#include "unit.h"

TEST(UniformFlowMixesAlikeByItsSpeedItsShearAndItsTurbulence)
{
  const Metric flat = CartesianMetric();

  for (int k = 0; k < 8; k++) {
    const int           n   = 1 + k % 2;
    const double        c_f = 0.002 * pow(2, k), u = 2, d = 3;
    const QuadraticDrag drag = SplitDrag(c_f, ShearCompliance(n));
    const double   r = 1 - drag.bed_share, w[3] = {u, n == 1 ? -r * u : -0.75 * r * u, -0.25 * r * u}, still[3] = {0};
    const double   power = drag.bed * pow((1 - r) * u, 3) + drag.eddy * u * SquaredShear(false, n, &flat, w, still);
    const KEpsilon t     = Equilibrium(ProductionOf(power / d, drag.eddy * u * d));

    AssertClose(ShearMixing(c_f, n, ProfileVariance(false, n, &flat, w, still)), drag.eddy * u, 1e-14);
    AssertClose(power, c_f * u * u * u, 1e-13);
    AssertClose(VerticalMixing(INFINITY, t.k, 1 / d, c_f, drag.eddy), drag.eddy * u, 1e-14);
  }
}

TEST(BedSourceIsThatOfRastogiAndRodi)
{
  const double     c_f = 0.003, u_star = 0.1, h = 2;
  TurbulentSources sources = {0};

  AddProduction(ProductionOf(pow(u_star, 3) / (sqrt(c_f) * h), u_star * h / (3.6 * 3.6)), &sources);
  AssertClose(sources.unresolved.epsilon, 3.6 * 1.92 * 0.3 * pow(u_star, 4) / (pow(c_f, 0.75) * h * h), 1e-16);
}

/* The parabola of uniform flow has the mean u and the bed velocity (1 - r) u. A plug slips faster, and loses more. */
TEST(BedGivesUniformFlowItsViscosityAndAnySurplusToTheShear)
{
  const double        c_f = 0.004, u = 2, d = 3, r = 2 * sqrt(c_f) / 0.41, power = c_f * u * u * u / d;
  const double        parabola[3] = {u, -0.75 * r * u, -0.25 * r * u}, plug[3] = {u}, still[3] = {0};
  const QuadraticDrag drag = SplitDrag(c_f, ShearCompliance(2));

  for (int k = 0; k < 2; k++) {
    const BedColumn c = {
        .n = 2, .w = {k ? plug : parabola, still}, .metric = CartesianMetric(), .speed = u, .d = d, .c_f = c_f};
    TurbulentSources sources = {0};
    const KEpsilon   t       = Equilibrium(BedProduction(&c, &drag, 1 / d, &sources));

    AssertClose(t.epsilon, power, 1e-15);
    AssertClose(EddyViscosity(t), 0.41 * sqrt(c_f) * u * d / 6, 1e-15);
    AssertClose(sources.shear_power, k ? power / pow(1 - r, 2) - power : 0, 1e-15);
  }
}

/* Without sources, k = k_0 (1 + (c_2 - 1) eps_0 t / k_0)^(-1 / (c_2 - 1)). */
TEST(FreeTurbulenceDecaysByItsPowerLaw)
{
  const double h = 2;
  KEpsilon     q = {h * 1, h * 0.5};

  for (int step = 0; step < 10000; step++)
    q = AdvanceKEpsilon(1e-3, h, h, (KEpsilon){q.k / h, q.epsilon / h}, q, 0, (Production){0}, &(TurbulentSources){0});
  AssertClose(q.k / h, pow(1 + 0.92 * 0.5 * 10, -1 / 0.92), 1e-4);
}

/* The force on a unit of mass is p tau_w. */
TEST(WallsSlowTheFlowByTheirStress)
{
  const Wall wall = {.density = 0.5, .distance = 0.25, .speed = 3, .drag = 0.01};

  AssertClose(RoughWallDecay(2, &wall) * 3, 2 * 0.5 * (0.01 * 3 * 3), 1e-16);
  AssertClose(NoSlipWallDecay(2, &wall, 0.1) * 3, 2 * 0.5 * (0.1 * 3 / 0.25), 1e-15);
  AssertClose(WallFrictionVelocity(&wall), 0.3, 1e-15);
}

TEST(WallSourceGivesTheWallFunctions)
{
  const KEpsilon t = Equilibrium(WallProduction(0.1, 2, 0.25));

  AssertClose(t.k, 0.01 / 0.3, 1e-15);
  AssertClose(t.epsilon, 0.001 / (0.41 * 0.25), 1e-15);
}

TEST(BoreLosesTheHeadOfAHydraulicJump)
{
  const double h1 = 0.2, h2 = 1, q = sqrt(9.81 * h1 * h2 * (h1 + h2) / 2);

  AssertClose(BoreDissipation(9.81, h2 - h1, q / h1 - q / h2), 9.81 * q * pow(h2 - h1, 3) / (4 * h1 * h2), 1e-13);
  assert_true(BoreDissipation(9.81, 1, -1) == 0 && BreakingShare(1, 0.39, 9, 1) == 0 &&
              BreakingShare(1, -0.81, 9, 1) == 1);
  AssertClose(BreakingShare(1, 0.6, 0.6 * sqrt(2.6 / 3.2), 1), 0.5, 1e-14);
  assert_true(BreakingShare(1, 3, 0.2, 1) == 0);
}

TEST(CellInAJumpLosesItsHeadAndOneOnAStepDoesNot)
{
  const Scheme scheme = {.spacing = {2, 2}, .gravity = {0, 0, 9.81}};
  const Pair   h = {0.2, 1}, level = {0, 0};
  const double q = sqrt(9.81 * 0.2 * 1.2 / 2), D = 9.81 * q * pow(0.8, 3) / (4 * 0.2) / 2;
  const Pair   u = {q / h.lower, q / h.upper};

  AssertClose(BoreLoss(&scheme, 0, h, BoreRise(&scheme, 0, h, level), u, true), D, 1e-13);
  AssertClose(BoreLoss(&scheme, 0, h, BoreRise(&scheme, 0, h, (Pair){0.8, 0}), u, false), 0, 1e-15);
  AssertClose(MixingInBore(MayBreak(h), D, 0.01), cbrt(D), 1e-14);
  AssertClose(MixingInBore(MayBreak((Pair){1, 1.3}), D, 0.01), 0.01, 0);
}

TEST(StiffSourcesReachTheirBalanceFromNothing)
{
  const Production bed     = ProductionOf(5, 1e-3);
  TurbulentSources sources = {0};
  KEpsilon         t       = {0, 0};

  AddProduction(bed, &sources);
  for (int step = 0; step < 5; step++) t = StepKEpsilon(1e3, t, t, &sources);
  AssertClose(t.epsilon, 5, 1e-6);
  AssertClose(EddyViscosity(t), 1e-3, 1e-9);
}

TEST(SuddenStrainLeavesOldTurbulenceRealizable)
{
  const KEpsilon old = {1, 1e-9}, t = StepKEpsilon(0, old, old, &(TurbulentSources){.strain2 = 4});

  AssertClose(EddyViscosity(t), 1 / (sqrt(3) * 2), 1e-15);
}

TEST(ViscosityIsCappedAndLimitsTheStepOnlyWhenLarge)
{
  const Scheme scheme = {.dimensions = 2, .spacing = {2, 3}, .g = 4, .courant = 0.85};

  assert_true(CappedViscosity(&scheme, 1, (KEpsilon){10, 1}) == 4 &&
              CappedViscosity(&scheme, 1, (KEpsilon){1, 1}) == 0.09);
  assert_true(ViscousRate(&scheme, 3, 1) == 3 && ViscousRate(&scheme, 3, 10) == 9);
}

/* A rotation about the normal of a plane has the horizontal velocity gamma G J x, with J a quarter turn. */
TEST(RigidRotationOnAPlaneHasNoStrain)
{
  const Metric   metric   = MetricOfSlope(0.6, -0.4);
  const double   xy       = MetricAcross(&metric);
  const Gradient rotation = {{{xy, -MetricAlong(&metric, 0)}, {MetricAlong(&metric, 1), -xy}}};

  AssertClose(ShearStrain(&metric, &rotation), 0, 1e-15);
  AssertClose(SquaredStrain(&metric, &rotation), 0, 1e-15);
}

static double AboveLine(void *context, double x, double y)
{
  return y > 0.3 + ((const double *)context)[0] * x;
}

static double ThinWall(void *context, double x, double y)
{
  (void)y;
  return fabs(x - *(const double *)context) < 0.05;
}

TEST(OpeningsOfAStraightWallAndOfAThinOne)
{
  const Opening cut     = OpeningOf(0.225, (PointValues){AboveLine, &(double){0.8}});
  const Opening divided = OpeningOf(0.1, (PointValues){ThinWall, &(double){0.25}});

  AssertClose(cut.aperture[0][0], 0.4, 1e-5);
  AssertClose(cut.aperture[1][1], 0.25, 1e-5);
  assert_true(cut.aperture[0][1] == 1 && cut.aperture[1][0] == 1 && cut.volume == 0.775);
  AssertClose(divided.aperture[1][0], 0.7, 1e-5);
  assert_true(divided.aperture[0][1] == 0 && OpeningOf(0.1, (PointValues){ThinWall, &(double){0}}).volume == 0);
}

/* A wall along (2, -1) in a cell of 1 m by 2 m */
TEST(FlowAlongAWallKeepsTheDepthAndFeelsNoWall)
{
  const CutWeights w = CutWeightsOf(0.3, (const double[2][2]){{0.25, 0.5}, {0, 1}}, (const double[]){1, 2});

  AssertClose((w.mass[0][0] - w.mass[0][1]) * 2 / 1 + (w.mass[1][0] - w.mass[1][1]) * -1 / 2, 0, 1e-15);
  AssertClose(w.normal[0] * 2 + w.normal[1] * -1, 0, 1e-15);
  AssertClose(CutPressure(w.half[1][0], 0, -1) - 1 - (CutPressure(w.half[1][1], 0, 1) + 1), -2, 1e-15);
}

TEST(WallBearsOnlyTheFallTowardsIt)
{
  const Metric flat      = CartesianMetric();
  const double normal[2] = {0.6, 0.8};

  AssertClose(FallIntoWall(&flat, (const double[]){0.6 - 8, 0.8 + 6}, normal, 0.01), 1, 1e-14);
  assert_true(FallIntoWall(&flat, normal, normal, 1e3) < 0.01);
  assert_true(FallIntoWall(&flat, (const double[]){-1, 0}, normal, 0.01) == 0);
}

TEST(CutCellKeepsTheSlopeOfASheetAndNotOfAPool)
{
  Stencil sheet = StencilOf(0.01, (Pair){0.01, 0.01}, (Pair){1, 1}, 0),
          pool  = StencilOf(0.05, (Pair){0.05, 0.01}, (Pair){1, 1}, 0);

  ClassifyStencil(false, &sheet);
  ClassifyStencil(false, &pool);
  assert_true(SlopeOfCutCell(&sheet).upper == 0.5 && SlopeOfCutCell(&pool).upper == 0);
}

TEST(CellThatFillsEndsNoFasterThanWhatFillsIt)
{
  assert_true(FillingShare(0.1, 1) * (1 * 3) / 0.1 <= 3 + 1e-15 && FillingShare(1, 0.9) == 1);
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(UniformFlowMixesAlikeByItsSpeedItsShearAndItsTurbulence),
      cmocka_unit_test(BedSourceIsThatOfRastogiAndRodi),
      cmocka_unit_test(BedGivesUniformFlowItsViscosityAndAnySurplusToTheShear),
      cmocka_unit_test(FreeTurbulenceDecaysByItsPowerLaw),
      cmocka_unit_test(WallsSlowTheFlowByTheirStress),
      cmocka_unit_test(WallSourceGivesTheWallFunctions),
      cmocka_unit_test(BoreLosesTheHeadOfAHydraulicJump),
      cmocka_unit_test(CellInAJumpLosesItsHeadAndOneOnAStepDoesNot),
      cmocka_unit_test(StiffSourcesReachTheirBalanceFromNothing),
      cmocka_unit_test(SuddenStrainLeavesOldTurbulenceRealizable),
      cmocka_unit_test(ViscosityIsCappedAndLimitsTheStepOnlyWhenLarge),
      cmocka_unit_test(RigidRotationOnAPlaneHasNoStrain),
      cmocka_unit_test(OpeningsOfAStraightWallAndOfAThinOne),
      cmocka_unit_test(FlowAlongAWallKeepsTheDepthAndFeelsNoWall),
      cmocka_unit_test(WallBearsOnlyTheFallTowardsIt),
      cmocka_unit_test(CutCellKeepsTheSlopeOfASheetAndNotOfAPool),
      cmocka_unit_test(CellThatFillsEndsNoFasterThanWhatFillsIt),
  };

  return cmocka_run_group_tests(tests, NULL, NULL);
}
