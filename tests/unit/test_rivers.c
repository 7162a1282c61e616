/* The parts of culverts, breaches and rain, against closed forms. */
#include "physics/culvert.h"
#include "physics/vertical/basis.h"
#include "scheme/flux/barrier.h"
#include "scheme/sources/rain.h"
#include "unit.h"

static const double G = 9.81, PI = 3.14159265358979323846;

static const Barrel PIPE = {true, 1, 1, 30, 0.013, 0.5, 1, 0.6}, BOX = {false, 2, 1, 30, 0.013, 0.5, 1, 0.6};

/* A half-full pipe is critical under the head D/2 + A/(2 D). */
TEST(InletIsAWeirAndThenAnOrifice)
{
  AssertClose(InletControl(&BOX, G, 0.6), 0.9 * 2 * sqrt(G * pow(0.4, 3)), 1e-14);
  AssertClose(InletControl(&PIPE, G, 0.5 + PI / 16), 0.9 * sqrt(G * pow(PI / 8, 3)), 1e-9);
  AssertClose(InletControl(&PIPE, G, 3), 0.6 * PI / 4 * sqrt(2 * G * 2.4), 1e-14);
}

TEST(FullBarrelLosesItsHead)
{
  const double speed = OutletControl(&PIPE, G, 3, 0.2, 2.5) / (PI / 4);

  AssertClose(1.5 * speed * speed / (2 * G) + 30 * pow(0.013 * speed / pow(0.25, 2.0 / 3), 2), 0.7, 1e-14);
}

/* From a dry inlet to a submerged one, under a free and a drowned outlet */
TEST(CulvertDischargeHasNoJump)
{
  for (int k = 0; k < 4; k++) {
    const double invert[2] = {0, -0.1}, tailwater = k / 2 ? 0.8 : -1;
    double       before = 0;

    for (int step = 0; step < 30000; step++) {
      const double level[2] = {1e-4 * step, tailwater}, Q = BarrelDischarge(k % 2 ? &BOX : &PIPE, G, level, invert);

      AssertClose(Q, before, 0.1);
      before = Q;
    }
    assert_true(before > 2);
  }
}

TEST(FacesShareTheWidthOfABreach)
{
  for (int k = 0; k < 20; k++) {
    double width = 0;

    for (int face = -9; face < 10; face++) width += 0.7 * BreachedShare(0.3 * k, 0.7 * face + 0.13, 0.7);
    AssertClose(width, 0.3 * k, 1e-14);
  }
}

/* The old column of depth 1 gets a layer at rest on top, and the whole is projected anew. */
TEST(RainStretchesTheProfile)
{
  enum { N = 4, POINTS = 20000 };
  const double w[N + 1] = {3, -1, 0.4, 0.2, -0.1}, gain = 1e-8;
  double       q[N + 1], exact[N + 1]                   = {0}, old[N + 1], stretched[N + 1];

  for (int p = 0; p < POINTS; p++) {
    const double zeta = (p + 0.5) / POINTS;
    double       u    = 0;

    BasisEvaluate(N, zeta, old);
    BasisEvaluate(N, zeta / (1 + gain), stretched);
    for (int j = 0; j <= N; j++) u += w[j] * old[j];
    for (int i = 0; i <= N; i++) exact[i] += (2 * i + 1) * u * (stretched[i] - old[i]) / (gain * POINTS);
  }
  for (int i = 0; i <= N; i++) q[i] = w[i];
  AddAtSurface(N, 1, gain, w, q);
  for (int i = 0; i <= N; i++) AssertClose((q[i] - w[i]) / gain, exact[i], 1e-4);
}

TEST(DrySoilTakesTheRootOfTime)
{
  AssertClose(InfiltrationCapacity(1e-6, 0.02, 0), 1e-6 + sqrt(2 * 1e-6 * 0.02), 1e-18);
  AssertClose(InfiltrationCapacity(1e-6, 0.02, 0.01), 3e-6, 1e-20);
  AssertClose(InfiltrationCapacity(1e-6, 0, 0), 1e-6, 0);
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(InletIsAWeirAndThenAnOrifice), cmocka_unit_test(FullBarrelLosesItsHead),
      cmocka_unit_test(CulvertDischargeHasNoJump),    cmocka_unit_test(FacesShareTheWidthOfABreach),
      cmocka_unit_test(RainStretchesTheProfile),      cmocka_unit_test(DrySoilTakesTheRootOfTime),
  };

  return cmocka_run_group_tests(tests, NULL, NULL);
}
