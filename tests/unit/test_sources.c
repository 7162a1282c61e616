/* Forests, erosion, rain and infiltration in one column, against their equations and exact solutions. */
#include "scheme/sources/forest.h"
#include "scheme/sources/rain.h"
#include "unit.h"

static const Scheme snow = {
    .dry_depth = 1e-6, .density = 200, .physics.entrainment = {.density = 100, .least_depth = 0.1, .least_speed = 1}};

TEST(ForestOfCom1dfaDragsStrongFlowsAndCatchesWeakOnesUntilItBreaks)
{
  static const struct {
    double speed, d, peak_speed, peak_d;
    int    drags, detrains;
  } flows[] = {{6.1, 0.61, 39, 9.9, 1, 0}, {5.9, 5, 39, 9.9, 0, 1}, {30, 0.59, 39, 9.9, 0, 1},
               {20, 2, 41, 2, 0, 0},       {1, 0.1, 41, 2, 0, 0},   {20, 2, 20, 10.1, 0, 0}};

  for (size_t k = 0; k < sizeof flows / sizeof *flows; k++) {
    const ForestAction action = RuleOfCom1dfa(flows[k].speed, flows[k].d, pow(flows[k].peak_speed, 2), flows[k].peak_d);

    assert_int_equal(action.drags, flows[k].drags);
    assert_int_equal(action.detrains, flows[k].detrains);
  }
}

/* The solution is u = u_0 / (1 + c u_0 t / d), with d = gamma h. */
TEST(ForestSlowsTheMeanAndLeavesTheShear)
{
  const double h = 2, gamma = 1.25, c = 0.05, dt = 1e-4;
  double       q[2] = {h * 10, h * -3};

  for (int step = 0; step < 10000; step++)
    ApplyForestDrag(1, ForestDecay(dt, c, q[0] / h, 1 / gamma, 1 / h), h, q[0] / h, q);
  AssertClose(q[0] / h, 10 / (1 + c * 10 / (gamma * h)), 1e-4);
  AssertClose(q[1], h * -3, 0);
  ApplyForestDrag(1, 1e6, h, q[0] / h, q);
  assert_true(q[0] > 0 && q[0] < 1e-4);
}

/* The longer steps take more than forward Euler could bear. */
TEST(DetrainmentTakesItsMassAndKeepsTheVelocity)
{
  const double h = 1, gamma = 1.25, K = 50, u = 5;

  for (int dt = 1; dt <= 21; dt += 5) {
    const Detrainment loss = Detrain(&snow, dt, K, 1, u, 1 / gamma, h);

    AssertClose(200 * gamma * (h - loss.left), dt * K / u, 1e-12);
    AssertClose(AfterDetrainment(&loss, u, h * u) / loss.left, u, 1e-13);
  }
}

TEST(DetrainmentIsBoundedInSlowAndInThinFlows)
{
  const Detrainment all = Detrain(&snow, 1e3, 50, 1, 5, 1, 1);

  AssertClose(200 * (1 - Detrain(&snow, 1, 50, 1, 1e-3, 1, 1).left), 50 / 2.0, 1e-12);
  assert_true(all.left > 0 && all.left < 1e-9 && AfterDetrainment(&all, 5, 5) == 0);
}

/* A flow of 3 m/s that loses 4 m/s in a second stops after 0.75 s. */
TEST(FlowLosesSnowOnlyUntilItStops)
{
  AssertClose(200 * (1 - Detrain(&snow, 1, 60, MovingFraction(3, 3 - 4), 3, 1, 1).left), 0.75 * 60 / 3, 1e-12);
  AssertClose(MovingFraction(3, 1), 1, 0);
}

TEST(PlugErodesAtTheRateOfEachLaw)
{
  const double    u = 10, tau = 200 * 0.01 * u * u;
  const BedColumn plug   = {.metric = CartesianMetric(), .mean = {{6, 8}}, .speed = u, .d = 1, .c_f = 0.01};
  Scheme          scheme = snow;

  scheme.friction                = FrictionOf(FRICTION_chezy);
  scheme.physics.entrainment.law = EROSION_ENERGY;
  AssertClose(200 * ErosionOf(&scheme, &plug, 500).rate, tau * u / 500, 1e-13);
  AssertClose(ErosionOf(&scheme, &plug, 500).entering.w[1], 0, 0);
  scheme.physics.entrainment.law = EROSION_STRENGTH;
  AssertClose(200 * ErosionOf(&scheme, &plug, 150).rate, (tau - 150) / u, 1e-13);
  AssertClose(ErosionOf(&scheme, &plug, 150).entering.w[1], 8, 0);
  AssertClose(ErosionOf(&scheme, &plug, 250).rate, 0, 0);
}

TEST(ErosionEndsWithTheMassOfTheCover)
{
  const Entrainment *cover = &snow.physics.entrainment;
  const double       gamma = 1.25, erodible = ErodibleDepth(&snow, 0.4, 1 / gamma);
  const double       eroded = ErodedAfter(100, 0.01, 1 / gamma, 0, erodible);

  AssertClose(gamma * ErodedAfter(2, 0.01, 1 / gamma, 0, erodible), 0.02, 1e-16);
  AssertClose(200 * gamma * eroded, 100 * 0.4, 1e-13);
  assert_true(Erodes(cover, 0, erodible, 0.2, 2));
  assert_false(Erodes(cover, eroded, erodible, 0.2, 2) || Erodes(cover, 0, erodible, 0.05, 2) ||
               Erodes(cover, 0, erodible, 0.2, 0.5));
}

/* A unit of map area holds gamma^2 h. A thin layer at rest on top, where phi_1 = -1, adds 3 u to h alpha_1. */
TEST(RainAddsItsVolumeAndNoMomentum)
{
  const Scheme scheme = {.dry_depth = 1e-6, .basis.order = 1};
  const Metric slope  = MetricOfSlope(0.75, 0);
  const double w[2]   = {2, 0};
  double       q[2]   = {2, 0};

  AssertClose(1.25 * 1.25 * RainGain(0.01, 3, &slope), 0.03, 1e-16);
  AddRainToProfile(&scheme, 0, 1, 1e-3, w, q);
  AssertClose(q[1], 0, 0);
  AddRainToProfile(&scheme, 1, 1, 1e-3, w, q);
  AssertClose(q[0], 2, 0);
  AssertClose(q[1], 3 * 2 * 1e-3, 1e-16);
}

/* Under a pond of constant depth, K t = F - S ln(1 + F / S). */
TEST(InfiltrationFollowsGreenAndAmpt)
{
  const double K = 1e-5, h = 0.1, S = (0.2 + h) * 0.3;
  double       F = 0;

  for (int step = 0; step < 36000; step++)
    F += Infiltrate(&snow, InfiltrationCapacity(K * 0.1, StorageSuction(0.2, h, 0.3), F), h).taken;
  AssertClose(F - S * log(1 + F / S), K * 3600, 1e-5);
}

TEST(InfiltrationKeepsTheVelocityAndTakesNoMoreThanThereIs)
{
  const InfiltrationStep part = Infiltrate(&snow, 0.25, 2), all = Infiltrate(&snow, 3, 2);

  AssertClose(part.left, 1.75, 0);
  AssertClose(part.kept * (2 * 7) / part.left, 7, 1e-15);
  assert_true(all.taken == 2 && all.left == 0 && all.kept == 0);
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(ForestOfCom1dfaDragsStrongFlowsAndCatchesWeakOnesUntilItBreaks),
      cmocka_unit_test(ForestSlowsTheMeanAndLeavesTheShear),
      cmocka_unit_test(DetrainmentTakesItsMassAndKeepsTheVelocity),
      cmocka_unit_test(DetrainmentIsBoundedInSlowAndInThinFlows),
      cmocka_unit_test(FlowLosesSnowOnlyUntilItStops),
      cmocka_unit_test(PlugErodesAtTheRateOfEachLaw),
      cmocka_unit_test(ErosionEndsWithTheMassOfTheCover),
      cmocka_unit_test(RainAddsItsVolumeAndNoMomentum),
      cmocka_unit_test(InfiltrationFollowsGreenAndAmpt),
      cmocka_unit_test(InfiltrationKeepsTheVelocityAndTakesNoMoreThanThereIs),
  };

  return cmocka_run_group_tests(tests, NULL, NULL);
}
