/* The limiters, against exact cell averages and the properties for which they were made. */
#include "scheme/limiters.h"
#include "unit.h"

/* Of exp(x), over the cell k of width dx about 0 */
static double Average(double dx, int k)
{
  return (exp((k + 0.5) * dx) - exp((k - 0.5) * dx)) / dx;
}

static double ErrorAtFaces(bool weno, double dx)
{
  double d[4];

  for (int k = 0; k < 4; k++) d[k] = Average(dx, k - 1) - Average(dx, k - 2);
  const Pair inner = {d[1], d[2]},
             face  = weno ? Weno5(inner, (Pair){d[0], d[3]}, 1) : CadaTorrilhon(false, inner, 0, true);
  return fmax(fabs(Average(dx, 0) + face.lower - exp(-0.5 * dx)), fabs(Average(dx, 0) + face.upper - exp(0.5 * dx)));
}

TEST(OrdersAreThreeAndFive)
{
  AssertClose(log2(ErrorAtFaces(false, 0.05) / ErrorAtFaces(false, 0.025)), 3, 0.05);
  AssertClose(log2(ErrorAtFaces(true, 0.05) / ErrorAtFaces(true, 0.025)), 5, 0.05);
}

TEST(MinmodTakesTheSmallerOfOneSign)
{
  assert_true(Minmod(2, 3) == 2 && Minmod(-2, -1) == -1 && Minmod(-2, 1) == 0);
}

/* phi(theta) = max(0, min((2 + theta) / 3, max(-theta / 2, min(2 theta, (2 + theta) / 3, 1.6)))) */
TEST(LimiterIsThatOfCadaAndTorrilhon)
{
  for (int trial = 0; trial < 1000; trial++) {
    const double near = Random(), theta = 6 * Random(), parabola = (2 + theta) / 3;
    const double phi = fmax(0, fmin(parabola, fmax(-0.5 * theta, fmin(2 * theta, fmin(parabola, 1.6)))));

    AssertClose(CadaTorrilhon(false, (Pair){theta * near, near}, 0, true).upper, 0.5 * phi * near, 1e-15);
  }
}

TEST(NearlyStraightValuesNeedNoLimiter)
{
  int straight = 0;

  for (int trial = 0; trial < 100000; trial++) {
    const Pair d = {2 * Random(), 2 * Random()};

    straight += IsNearlyStraight(d, 1);
    const Pair quick = CadaTorrilhon(true, d, 1, true), whole = CadaTorrilhon(false, d, 1, true);

    assert_true(quick.lower == whole.lower && quick.upper == whole.upper);
  }
  assert_true(straight > 10000);
}

TEST(WithoutExtremaNoFaceLeavesTheRangeOfItsCells)
{
  for (int trial = 0; trial < 1000; trial++) {
    const Pair d = {Random(), Random()}, face = CadaTorrilhon(false, d, 0, false);

    assert_true(face.upper * d.upper >= 0 && fabs(face.upper) <= fabs(d.upper));
    assert_true(face.lower * d.lower <= 0 && fabs(face.lower) <= fabs(d.lower));
  }
}

/* The averages of -x^2 over cells of width 1 about its peak are -1/12 and twice -13/12. */
TEST(SmallPeakKeepsItsParabola)
{
  AssertClose(-1.0 / 12 + CadaTorrilhon(false, (Pair){1, -1}, 3, false).upper, -0.25, 1e-15);
  assert_true(CadaTorrilhon(false, (Pair){1, -1}, 1, false).upper == 0);
}

TEST(WenoDoesNotOvershootAtAJump)
{
  for (int place = 0; place < 4; place++) {
    const Pair face = Weno5((Pair){place == 1, place == 2}, (Pair){place == 0, place == 3}, 1);

    AssertClose(fabs(face.lower) + fabs(face.upper), 0, 1e-12);
  }
}

TEST(MirrorImagesHaveTheSameBits)
{
  for (int trial = 0; trial < 1000; trial++) {
    const Pair d = {Random(), Random()}, outer = {Random(), Random()}, image = {-d.upper, -d.lower};

    assert_true(CadaTorrilhon(false, d, 0.3, true).upper == CadaTorrilhon(false, image, 0.3, true).lower);
    assert_true(Weno5(d, outer, 1).upper == Weno5(image, (Pair){-outer.upper, -outer.lower}, 1).lower);
  }
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(OrdersAreThreeAndFive),
      cmocka_unit_test(MinmodTakesTheSmallerOfOneSign),
      cmocka_unit_test(LimiterIsThatOfCadaAndTorrilhon),
      cmocka_unit_test(NearlyStraightValuesNeedNoLimiter),
      cmocka_unit_test(WithoutExtremaNoFaceLeavesTheRangeOfItsCells),
      cmocka_unit_test(SmallPeakKeepsItsParabola),
      cmocka_unit_test(WenoDoesNotOvershootAtAJump),
      cmocka_unit_test(MirrorImagesHaveTheSameBits),
  };

  return cmocka_run_group_tests(tests, NULL, NULL);
}
