/* The steps of friction in one column, against exact decay and uniform flow. */
#include "physics/friction/uniform_flow.h"
#include "scheme/friction/cell_mean.h"
#include "scheme/friction/drag.h"
#include "scheme/friction/non_stiff.h"
#include "scheme/friction/yield.h"
#include "unit.h"

static Scheme scheme;

/* Of depth 1, at the velocity w before the stage and with `gain` more on the mean after its transport */
static Columns ColumnOf(int order, Profile w, double gain)
{
  Columns cells = {
      .w = w, .after = w, .metric = CartesianMetric(), .gamma = 1, .d = 1, .inverse_d = 1, .old = 1, .inverse_old = 1};

  scheme.model.order = scheme.basis.order = order;
  cells.after.mode[0][0] += gain;
  return cells;
}

/* The parabola with the mean u and the bed velocity (1 - r) u has the moments -3 r u / 4 and -r u / 4. */
TEST(UniformFlowIsSteadyAtAnyStep)
{
  const double c_f = 0.004, u = 2, r = 2 * sqrt(c_f) / 0.41;

  for (int k = -2; k <= 6; k++) {
    const FrictionStage stage = {pow(10, k), FRICTION_CORRECTED};
    Columns             cells = ColumnOf(2, (Profile){{{u, -0.75 * r * u, -0.25 * r * u}}}, stage.dt * c_f * u * u);

    DragOnProfile(&scheme, stage, LineariseDrag(2, stage, c_f, u, 0, &cells), &cells);
    for (int m = 0; m <= 2; m++) AssertClose(cells.after.mode[0][m], cells.w.mode[0][m], 1e-10);
  }
}

/* A drag that is made linear at the old speed, 0, would not act at all. */
TEST(LongStepFromRestEndsNearTheTerminalSpeed)
{
  Columns cells = ColumnOf(0, (Profile){{{0}}}, 1e4 * 0.01);

  RelaxMean(DecayOfMean((FrictionStage){1e4, FRICTION_CORRECTED}, 0.01, 0, &cells), &cells);
  AssertClose(cells.after.mode[0][0], 1, 0.05);
}

static double Decayed(double decay)
{
  Columns cells = ColumnOf(0, (Profile){{{1}}}, 0);

  RelaxMean(decay, &cells);
  return cells.after.mode[0][0];
}

TEST(StepIsForwardEulerToFourthOrderAndKillsStiffModes)
{
  AssertClose(log2((Decayed(0.02) - 0.98) / (Decayed(0.01) - 0.99)), 4, 0.05);
  AssertClose(Decayed(1e12), 0, 1e-10);
  for (int k = -30; k < 60; k++) assert_true(fabs(Decayed(pow(1.2, k))) < 1);
}

TEST(ExplicitStepIsTakenOnlyWhereItDamps)
{
  int taken = 0;

  for (int trial = 0; trial < 1000; trial++) {
    const Impulses impulses = {pow(10, -3 + 2 * Random()), pow(10, -2 + 2 * Random())};
    double         w[3] = {Random(), Random(), Random()}, y[3] = {w[0], w[1], w[2]}, gain = 0;

    if (!IsNonStiff(2, impulses, 1)) continue;
    ColumnStep(2, impulses.diffusion, impulses.drag * (w[0] + w[1] + w[2]), w, y);
    for (int m = 0; m <= 2; m++) gain += (y[m] * y[m] - w[m] * w[m]) / (2 * m + 1);
    assert_true(gain < 0);
    taken++;
  }
  assert_true(taken > 100);
}

TEST(CellThatIsOnlyNowFillingHasAFiniteStress)
{
  assert_true(StressedDepth(0, 0.2) > 0 && StressedDepth(0.19, 0.2) == 0.19);
}

TEST(YieldStressSlowsAndStopsButNeverReverses)
{
  const Metric metric = CartesianMetric();
  Profile      fast = {{{3}, {4}}}, slow = {{{0.3}, {0.4}}};

  assert_true(ApplyYieldStress(0, &metric, 1, 1, (Mean){{3, 4}}, 5, &fast));
  AssertClose(hypot(fast.mode[0][0] - 2.4, fast.mode[1][0] - 3.2), 0, 1e-15);
  assert_false(ApplyYieldStress(0, &metric, 1, 1, (Mean){{0.3, 0.4}}, 0.5, &slow));
}

/* For h = 1 + a x and w = 2 + b x on a cell of width 1, the state's velocity is 2 + a b / 12. */
TEST(CellMeanCorrectionGivesTheMeanOfVelocityOverDepth)
{
  const double a = 0.1, b = 0.3, w = 2 + a * b / 12, exact = b / a + (2 - b / a) / a * log((1 + a / 2) / (1 - a / 2));
  const double slope = RelativeSlope((Pair){1 - a, 1 + a}, 1, 1),
               shift = CellMeanShift(slope, 0, (Pair){w - b, w + b}, (Pair){0, 0});

  AssertClose(w - shift, 2, 1e-15);
  AssertClose((1 + CellMeanStretch(slope, 0)) * (w - 2 * shift), exact, 1e-3 * fabs(w - exact));
}

/* The Coulomb part and the drag of every law must make sense at some parameters that it accepts. */
TEST(EveryLawIsWhole)
{
  for (int id = 0; id < FRICTION_LAW_COUNT; id++) {
    const FrictionLaw *law         = FrictionLaws[id];
    const Friction     friction    = FrictionOf((FrictionId)id);
    const double       parameter[] = {0.5, 0.6, 0.7, 0.8, 0.9};

    for (int p = 0; p < LawParameterCount(law); p++)
      assert_true(!law->parameter[p].at_least || LawParameterIndex(law, law->parameter[p].at_least) >= 0);
    assert_true(!friction.yields || YieldCoefficient(friction, parameter) > 0);
    for (int k = -30; HasUniformSpeed(friction) && k < 4; k++) {
      const double speed = UniformSpeed(friction, 9.81, parameter, 1.0 / 3, pow(10, k), 1);

      assert_true(speed > 0 && speed < UniformSpeed(friction, 9.81, parameter, 1.0 / 3, pow(10, k + 1), 1));
    }
  }
}

/* At order 1, Kowalski and Torrilhon have the losses (nu / lambda) u_b and 3 (nu / lambda) (u_b + 4 lambda alpha / h).
 */
TEST(ExplicitLinearStressIsThatOfKowalskiAndTorrilhon)
{
  const double dt = 0.01, nu = 0.1, lambda = 0.5, h = 2, u = 3, alpha = -1;
  Profile      w = {{{u, alpha}}}, q = {0};

  StepLinearStress(1, LinearImpulses(dt, (LinearStress){nu, lambda}, 1, 1, 1 / h), &(CellMeanCorrection){0}, &w, &q);
  AssertClose(q.mode[0][0], -dt * nu / lambda * (u + alpha), 1e-16);
  AssertClose(q.mode[0][1], -dt * 3 * nu / lambda * (u + alpha + 4 * lambda * alpha / h), 1e-16);
}

TEST(ExplicitDragOnUniformFlowSlowsOnlyTheMean)
{
  const double  dt = 0.1, c_f = 0.004, u = 2, r = 2 * sqrt(c_f) / 0.41;
  const Metric  flat = CartesianMetric();
  const Profile w    = {{{u, -0.75 * r * u, -0.25 * r * u}}};
  Profile       q    = {0};

  StepQuadraticDrag(2, DragImpulses(2, &flat, dt, c_f, u, 0, &w), &w, &q);
  for (int m = 0; m <= 2; m++) AssertClose(q.mode[0][m], m ? 0 : -dt * c_f * u * u, 1e-16);
  assert_true(IsWeakDrag(2, &flat, dt, c_f, 1, &w) && !IsWeakDrag(2, &flat, 1e3 * dt, c_f, 1, &w));
}

/* The stress is tau_0 + mu rho g h. */
TEST(CohesionAddsToTheLossAsToTheFrictionCoefficient)
{
  const Scheme grains = {.gravity = {0, 0, 10}, .density = 200, .friction = FrictionOf(FRICTION_coulomb)};
  const double dt = 0.1, h = 2, mu[MAX_FRICTION_PARAMETERS] = {0.3}, loss = dt * (100 + 0.3 * 200 * 10 * h) / 200;

  AssertClose(YieldLoss(&grains, mu, dt, 100.0 / 200, 10, h, 5), loss, 1e-15);
  AssertClose(CoulombLoss(dt, 0.3 + MuOfCohesion(&grains, 100, h), 10, h), loss, 1e-15);
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(UniformFlowIsSteadyAtAnyStep),
      cmocka_unit_test(LongStepFromRestEndsNearTheTerminalSpeed),
      cmocka_unit_test(StepIsForwardEulerToFourthOrderAndKillsStiffModes),
      cmocka_unit_test(ExplicitStepIsTakenOnlyWhereItDamps),
      cmocka_unit_test(CellThatIsOnlyNowFillingHasAFiniteStress),
      cmocka_unit_test(YieldStressSlowsAndStopsButNeverReverses),
      cmocka_unit_test(CellMeanCorrectionGivesTheMeanOfVelocityOverDepth),
      cmocka_unit_test(EveryLawIsWhole),
      cmocka_unit_test(ExplicitLinearStressIsThatOfKowalskiAndTorrilhon),
      cmocka_unit_test(ExplicitDragOnUniformFlowSlowsOnlyTheMean),
      cmocka_unit_test(CohesionAddsToTheLossAsToTheFrictionCoefficient),
  };

  return cmocka_run_group_tests(tests, NULL, NULL);
}
