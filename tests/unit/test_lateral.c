/* The lateral stress and the transport of k and epsilon, against the derivatives of polynomials. */
#include "scheme/turbulence/k_epsilon.h"
#include "unit.h"

static const double H = 2, NU = 0.5;
static const Scheme scheme = {.dimensions = 2, .spacing = {2, 3}, .dry_depth = 1e-6};

/* The coefficients are those of x, y, x^2, x y and y^2. */
typedef struct {
  double c[5];
} Polynomial;

/* The position is in cells. */
static double At(Polynomial p, double i, double j)
{
  const double x = i * scheme.spacing[0], y = j * scheme.spacing[1];

  return p.c[0] * x + p.c[1] * y + p.c[2] * x * x + p.c[3] * x * y + p.c[4] * y * y;
}

static Pair Beside(Polynomial p, int axis)
{
  return (Pair){At(p, axis - 1, -axis), At(p, 1 - axis, axis)};
}

static Quad Around(Polynomial p, double i, double j)
{
  return (Quad){
      {{At(p, i - 0.5, j - 0.5), At(p, i + 0.5, j - 0.5)}, {At(p, i - 0.5, j + 0.5), At(p, i + 0.5, j + 0.5)}}};
}

static Quad Even(double value)
{
  return (Quad){{{value, value}, {value, value}}};
}

static CornerStress StressAt(const Metric *metric, Polynomial u, Polynomial v, double i, double j)
{
  const Corner corner = CornerOf(&scheme, Even(H), false);

  return StressAtCorner(&corner, metric, ViscousCornerOf(&corner, 1, Even(1 / H), Even(NU)).mu, Around(u, i, j),
                        Around(v, i, j));
}

static ViscousFace FaceTo(int axis, double h, CellKind kind, Mask barrier)
{
  const ViscousCell own   = {H, 1 / H, NU, CELL_INSIDE, CartesianMetric()};
  const ViscousCell other = {h, h > 0 ? 1 / h : 0, h > 0 ? NU : 0, kind, CartesianMetric()};

  return ViscousFaceOf(&scheme, axis, 1, barrier, &own, &other);
}

/* Returns the force on the cell at the origin. */
static double Force(int axis, Polynomial u, Polynomial v)
{
  const Metric      flat = CartesianMetric();
  const ViscousFace face = FaceTo(axis, H, CELL_INSIDE, false);
  Quad              shear;

  for (int j = 0; j < 2; j++) {
    for (int i = 0; i < 2; i++) shear.at[j][i] = StressAt(&flat, u, v, i - 0.5, j - 0.5).shear;
  }
  return NormalStressForce((const ViscousFace[]){face, face}, 0, Beside(axis ? v : u, axis)) +
         DerivativeInCell(&scheme, 1 - axis, shear);
}

TEST(LinearFlowHasAnEvenStressAndNoForce)
{
  const Metric       flat = CartesianMetric();
  const Polynomial   u = {{1, 2}}, v = {{3, -4}};
  const CornerStress stress = StressAt(&flat, u, v, 0.5, -0.5);

  AssertClose(stress.shear, H * NU * (2 + 3), 1e-14);
  AssertClose(stress.strain2, 2 * 1 + 2 * 16 + 5 * 5, 1e-13);
  for (int axis = 0; axis < 2; axis++) AssertClose(Force(axis, u, v), 0, 1e-14);
}

/* The force along x is h nu (2 u_xx + u_yy + v_xy). */
TEST(QuadraticFlowHasTheExactForce)
{
  const Polynomial u = {{1, 2, 0.3, -0.7, 1.1}}, v = {{3, -4, 0.5, 1.3, -0.2}};

  AssertClose(Force(0, u, v), H * NU * (4 * 0.3 + 2 * 1.1 + 1.3), 1e-13);
  AssertClose(Force(1, u, v), H * NU * (4 * -0.2 + 2 * 0.5 - 0.7), 1e-13);
}

/* A rotation about the normal (-s, 1) of a plane has the velocity (-s, 1) x (x, y, s . x). The faces add
   2 H nu G_xx u_x to T_xx, and likewise to T_yy. */
TEST(RigidRotationHasNoStressOnAnyPlane)
{
  for (int k = 0; k < 3; k++) {
    const double       a = 0.6 * k, b = -0.4 * k, gamma2 = 1 + a * a + b * b;
    const Metric       metric = k ? MetricOfSlope(a, b) : CartesianMetric();
    const Polynomial   u = {{-a * b, -1 - b * b}}, v = {{1 + a * a, a * b}};
    const CornerStress stress = StressAt(&metric, u, v, 0.5, 0.5);

    AssertClose(stress.shear, 0, 1e-14);
    AssertClose(stress.strain2, 0, 1e-14);
    AssertClose(stress.normal[0] + 2 * H * NU * (1 - a * a / gamma2) * u.c[0], 0, 1e-14);
    AssertClose(stress.normal[1] + 2 * H * NU * (1 - b * b / gamma2) * v.c[1], 0, 1e-14);
  }
}

TEST(DepthsCountByTheirHarmonicMean)
{
  const Corner corner = CornerOf(&scheme, (Quad){{{1, 2}, {4, 4}}}, false);

  AssertClose(ViscousCornerOf(&corner, 1, (Quad){{{1, 0.5}, {0.25, 0.25}}}, Even(NU)).mu, 2 * NU, 1e-15);
  AssertClose(FaceTo(0, 6, CELL_INSIDE, false).between_cells, 3 * NU / 4, 1e-15);
  AssertClose(StrainInCell((Quad){{{1, 3}, {0, 0}}}, (Quad){{{1 * 8, 3 * 4}, {0, 0}}}), 5, 1e-15);
}

TEST(ShoresWallsAndBarriersHaveNoShearButOpenSidesDo)
{
  const CellKind kinds[] = {CELL_INSIDE, CELL_WALL, CELL_OPEN};

  for (int k = 0; k < 3; k++) {
    Corner corner = CornerOf(&scheme, (Quad){{{H, 0}, {H, 0}}}, false);

    assert_false(IsSubmerged(&corner));
    LeaveOutDryCells(&scheme, (Quad){{{CELL_INSIDE, kinds[k]}, {CELL_INSIDE, kinds[k]}}}, &corner);
    assert_int_equal(corner.stressed, kinds[k] == CELL_OPEN);
    AssertClose(DerivativeAtCorner(&corner, 0, (Quad){{{1, 99}, {7, 99}}}), 0, 0);
    AssertClose(DerivativeAtCorner(&corner, 1, (Quad){{{1, 99}, {7, 99}}}), 2, 1e-15);
    AssertClose(MeanOfWetCells(&corner, (Quad){{{1, 99}, {7, 99}}}), 4, 0);
    AssertClose(FaceTo(0, 0, kinds[k], false).between_cells, 0, 0);
  }
  assert_false(CornerOf(&scheme, Even(H), true).stressed);
  AssertClose(FaceTo(0, H, CELL_INSIDE, true).between_cells, 0, 0);
}

TEST(FlowThatSlowsLinearlyToAWallFeelsNoForce)
{
  const ViscousFace face[2] = {FaceTo(0, 0, CELL_WALL, false), FaceTo(0, H, CELL_INSIDE, false)};

  AssertClose(NormalStressForce(face, -0.5, (Pair){0, -1.5}), 0, 1e-15);
}

TEST(CutCornerIsFreeAtAClosedFaceAndWeakAtASmallCell)
{
  const Corner corner = CornerOf(&scheme, Even(H), false);
  const Quad   open = Even(1), closed = {{{1, 1}, {1, 0}}}, small = {{{1, 0.1}, {1, 1}}};

  AssertClose(WeightOfCutCorner(&corner, open, open, open), 1, 0);
  AssertClose(WeightOfCutCorner(&corner, small, open, open), 0.1 / 0.5, 1e-15);
  AssertClose(WeightOfCutCorner(&corner, open, closed, open), 0, 0);
  AssertClose(WeightOfCutCorner(&corner, open, open, closed), 0, 0);
}

/* Returns the change of h s in a unit of time, for the fluxes of mass along each axis. */
static double Transport(Pair mass_x, Pair mass_y, double step, double s, Pair beside_x, Pair beside_y)
{
  const ViscousFace x = FaceTo(0, H, CELL_INSIDE, false), y = FaceTo(1, H, CELL_INSIDE, false);
  const Pair        out[2] = {Outflow(2, (Pair){1, 1}, mass_x), Outflow(3, (Pair){1, 1}, mass_y)};

  return ScalarTransport(1, out, step, (const ViscousFace[2][2]){{x, x}, {y, y}}, s,
                         (const Pair[]){beside_x, beside_y});
}

TEST(TransportKeepsAUniformK)
{
  for (int trial = 0; trial < 20; trial++) {
    const Pair   x = {Random(), Random()}, y = {Random(), Random()};
    const double k = 0.7, h = H + (x.lower - x.upper) / 2 + (y.lower - y.upper) / 3;

    AssertClose((H * k + Transport(x, y, 1, k, (Pair){k, k}, (Pair){k, k})) / h, k, 1e-14);
  }
}

TEST(AdvectionAtACourantNumberOfOneShiftsKByACell)
{
  const Pair still = {0, 0}, beside = {3, 8};

  AssertClose(5 + Transport((Pair){2 * H, 2 * H}, still, 0, 5, beside, beside) / H, 3, 1e-15);
  AssertClose(5 + Transport(still, (Pair){-3 * H, -3 * H}, 0, 5, beside, beside) / H, 8, 1e-15);
}

TEST(QuadraticKDiffusesByItsLaplacian)
{
  const Polynomial k = {{1, 2, 0.3, -0.7, 1.1}};

  AssertClose(Transport((Pair){0, 0}, (Pair){0, 0}, 1, 0, Beside(k, 0), Beside(k, 1)), H * NU * (2 * 0.3 + 2 * 1.1),
              1e-14);
}

TEST(OnlyWaterFromOutsideBringsTheTurbulenceOfTheBed)
{
  const Pair     out[2] = {{-3, 1}, {-5, 0}}, kind[2] = {{CELL_OPEN, CELL_OPEN}, {CELL_INSIDE, CELL_WALL}};
  const KEpsilon none = {0, 0};
  const KEpsilon t =
      AdvanceKEpsilon(0, 1, 4, none, none, EnteredDepth(1, out, kind), ProductionOf(2, 0.1), &(TurbulentSources){0});

  AssertClose(t.epsilon, 3 * 2, 1e-14);
  AssertClose(t.k, 3 * sqrt(0.1 * 2 / 0.09), 1e-14);
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(LinearFlowHasAnEvenStressAndNoForce),
      cmocka_unit_test(QuadraticFlowHasTheExactForce),
      cmocka_unit_test(RigidRotationHasNoStressOnAnyPlane),
      cmocka_unit_test(DepthsCountByTheirHarmonicMean),
      cmocka_unit_test(ShoresWallsAndBarriersHaveNoShearButOpenSidesDo),
      cmocka_unit_test(FlowThatSlowsLinearlyToAWallFeelsNoForce),
      cmocka_unit_test(CutCornerIsFreeAtAClosedFaceAndWeakAtASmallCell),
      cmocka_unit_test(TransportKeepsAUniformK),
      cmocka_unit_test(AdvectionAtACourantNumberOfOneShiftsKByACell),
      cmocka_unit_test(QuadraticKDiffusesByItsLaplacian),
      cmocka_unit_test(OnlyWaterFromOutsideBringsTheTurbulenceOfTheBed),
  };

  return cmocka_run_group_tests(tests, NULL, NULL);
}
