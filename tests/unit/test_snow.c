/* The parts of entrainment and of barriers, against closed forms. */
#include "physics/vertical/basis.h"
#include "scheme/flux/barrier.h"
#include "scheme/flux/deposit.h"
#include "scheme/sources/entrainment.h"
#include "unit.h"

static const double G = 9.81;

/* The old column of depth 1 is lifted on to a layer that moves at `entering`, and the whole is projected anew. */
TEST(SnowAtTheBedLiftsTheProfile)
{
  enum { N = 4, POINTS = 20000 };
  const double w[N + 1] = {3, -1, 0.4, 0.2, -0.1}, entering = 0.7, gain = 1e-8;
  double       q[N + 1], exact[N + 1], old[N + 1], lifted[N + 1];

  for (int i = 0; i <= N; i++) {
    q[i]     = w[i];
    exact[i] = (2 * i + 1) * entering;
  }
  for (int p = 0; p < POINTS; p++) {
    const double zeta = (p + 0.5) / POINTS;
    double       u    = 0;

    BasisEvaluate(N, zeta, old);
    BasisEvaluate(N, (gain + zeta) / (1 + gain), lifted);
    for (int j = 0; j <= N; j++) u += w[j] * old[j];
    for (int i = 0; i <= N; i++) exact[i] += (2 * i + 1) * u * (lifted[i] - old[i]) / (gain * POINTS);
  }
  AddAtBed(N, 1, gain, entering, w, q);
  for (int i = 0; i <= N; i++) AssertClose((q[i] - w[i]) / gain, exact[i], 1e-4);
}

TEST(FilmThatErodesMuchIsMixedAndNotReversed)
{
  const double w[3] = {10, 0, 0}, h = 1e-3, gain = 1;
  double       q[3] = {10 * h, 0, 0};

  AddAtBed(2, h, gain, 0, w, q);
  AssertClose(q[0], 10 * h, 1e-15);
  assert_true(fabs(q[1]) < q[0] && fabs(q[2]) < q[0]);
}

TEST(FlowWithoutSlipErodesAtAThirdOfItsMean)
{
  const BedColumn column = {.metric = CartesianMetric(), .mean = {{3, 4}}, .speed = 5};

  AssertClose(SpeedOf(&column.metric, ErodingVelocity(&column, (Mean){{0, 0}})), 5.0 / 3, 1e-14);
  AssertClose(ErodingVelocity(&column, (Mean){{2, 2}}).w[1], 2, 0);
}

TEST(CohesionOfAFaceIsThatOfItsMeanDepth)
{
  const double mu = 0.3, cohesion = 0.05;

  AssertClose(TwiceCohesiveMu((LeftRight){mu + cohesion / 2, mu + cohesion / 1e-4}, (LeftRight){2, 1e-4}) / 2,
              mu + cohesion / 1.00005, 1e-14);
}

TEST(CrestIsThatOfABroadWeir)
{
  Approach a = {.h = 3, .surface = 0.5, .tailwater = -2, .cosine = 0.6, .metric = 1, .gamma2 = 1};

  AssertClose(CrestCapacity(G, &a), 0.6 * pow(2.0 / 3, 1.5) * sqrt(G) * pow(0.5, 1.5), 1e-14);
  a.tailwater = 0.45;
  AssertClose(CrestCapacity(G, &a), 0.6 * 0.45 * sqrt(2 * G * 0.05), 1e-14);
  a.surface = 0;
  AssertClose(ApertureOfCrest(CrestCapacity(G, &a), 0), 0, 0);
}

/* A flow of the discharge q needs the head 3/2 (q^2 / g)^(1/3) above the crest. */
TEST(FastFlowPassesWhollyIfItHasTheHead)
{
  const double h = 1, u = 20, highest = h + u * u / (2 * G) - 1.5 * cbrt(h * u * h * u / G);
  Approach     a = {.h           = h,
                    .surface     = h - highest,
                    .tailwater   = -highest,
                    .across_line = u,
                    .across_face = u,
                    .cosine      = 1,
                    .metric      = 1,
                    .gamma2      = 1};

  AssertClose(CrestCapacity(G, &a), h * u, 1e-12);
  a.surface += 10;
  AssertClose(SweepingCapacity(G, &a), 2 * h * u, 1e-12);
  a.across_line = a.across_face = 3;
  AssertClose(SweepingCapacity(G, &a), 0, 0);
}

TEST(WeightsAtACrestCarryItsMassAndLeadThroughTheOwnFlux)
{
  for (int k = 0; k <= 10; k++) {
    const FluxWeights weights = WeightsAtCrest(0.1 * k, 0.3);

    AssertClose(weights.face + weights.own + weights.wall, 1, 1e-15);
    AssertClose(weights.face + 0.3 * weights.own, 0.1 * k, 1e-15);
  }
  AssertClose(WeightsAtCrest(0.3, 0.3).own, 1, 1e-15);
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(SnowAtTheBedLiftsTheProfile),
      cmocka_unit_test(FilmThatErodesMuchIsMixedAndNotReversed),
      cmocka_unit_test(FlowWithoutSlipErodesAtAThirdOfItsMean),
      cmocka_unit_test(CohesionOfAFaceIsThatOfItsMeanDepth),
      cmocka_unit_test(CrestIsThatOfABroadWeir),
      cmocka_unit_test(FastFlowPassesWhollyIfItHasTheHead),
      cmocka_unit_test(WeightsAtACrestCarryItsMassAndLeadThroughTheOwnFlux),
  };

  return cmocka_run_group_tests(tests, NULL, NULL);
}
