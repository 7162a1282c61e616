/* The variants, the constrained transport, and the search for complex wave speeds. */
#include "system.h"

#include <petscdt.h>

#include "diagnostics/hyperbolicity.h"
#include "physics/vertical/constraint.h"
#include "physics/wave_matrix.h"

static void AssertSpeeds(double h, const Profile *p, int first, int count, double expected[])
{
  double real[SIZE], imaginary[SIZE];

  WaveSpeeds(h, p, first, count, real, imaginary);
  qsort(real, (size_t)count, sizeof(double), Ascending);
  qsort(expected, (size_t)count, sizeof(double), Ascending);
  for (int k = 0; k < count; k++) AssertClose(hypot(real[k] - p->mode[NORMAL][0] - expected[k], imaginary[k]), 0, 1e-7);
}

static void HyperbolicMatrixIsThatOfTheLinearProfile(void **state)
{
  (void)state;
  for (int trial = 0; trial < TRIALS; trial++) {
    const int     n = 1 + trial % 8;
    const Profile p = RandomProfile(n, 3), linear = {{{p.mode[0][0], p.mode[0][1]}, {p.mode[1][0], p.mode[1][1]}}};

    for (int k = 0; k < 2 * n + 3; k++) {
      double standard[SIZE], hyperbolic[SIZE];

      BasisInit(n, VARIANT_STANDARD, &basis);
      SystemColumn(0.7, &linear, k, standard);
      BasisInit(n, VARIANT_HYPERBOLIC, &basis);
      SystemColumn(0.7, &p, k, hyperbolic);
      for (int i = 0; i < 2 * n + 3; i++) AssertClose(hyperbolic[i], standard[i], 1e-9);
    }
  }
}

/* The roots of P'_N+1 are the inner Lobatto nodes, and the tangential speeds lie at the Gauss nodes. */
static void HyperbolicSpeedsEqualTheClosedForm(void **state)
{
  (void)state;
  for (int trial = 0; trial < TRIALS; trial++) {
    const int     n = 1 + trial % 10;
    const Profile p = RandomProfile(n, 5);
    const double  h = 1.1 + Random(), s = p.mode[NORMAL][1];
    double        normal[SIZE], tangent[SIZE], weights[SIZE];

    BasisInit(n, VARIANT_HYPERBOLIC, &basis);
    assert_false(PetscDTGaussLobattoLegendreQuadrature(n + 2, PETSCGAUSSLOBATTOLEGENDRE_VIA_NEWTON, normal, weights));
    assert_false(PetscDTGaussQuadrature(n + 1, -1, 1, tangent, weights));
    for (int k = 0; k < n + 2; k++) normal[k] *= k == 0 || k == n + 1 ? sqrt(g * h + s * s) : s;
    for (int k = 0; k < n + 1; k++) tangent[k] *= s;
    AssertSpeeds(h, &p, 0, n + 2, normal);
    AssertSpeeds(h, &p, n + 2, n + 1, tangent);
    AssertClose(Celerity(g, h, WaveSpread(&basis, n, p.mode[NORMAL])), normal[n + 1], 1e-13);
  }
}

static void LinearizedSpeedsEqualTheClosedForm(void **state)
{
  (void)state;
  for (int trial = 0; trial < TRIALS; trial++) {
    const int     n        = 1 + trial % 10;
    const Profile p        = RandomProfile(n, 5);
    const double  h        = 1.1 + Random();
    double        variance = 0;

    BasisInit(n, VARIANT_LINEARIZED, &basis);
    for (int j = 1; j <= n; j++) variance += p.mode[NORMAL][j] * p.mode[NORMAL][j] / (2 * j + 1);
    double normal[SIZE]  = {sqrt(g * h + 3 * variance), -sqrt(g * h + 3 * variance)};
    double tangent[SIZE] = {sqrt(variance), -sqrt(variance)};
    AssertSpeeds(h, &p, 0, n + 2, normal);
    AssertSpeeds(h, &p, n + 2, n + 1, tangent);
  }
}

/* That of the cubic system without slip, in (h, h u, h s) */
static void ConstrainedTransportEqualsTheClosedForm(void **state)
{
  (void)state;
  BasisInit(3, VARIANT_STANDARD, &basis);
  for (int trial = 0; trial < TRIALS; trial++) {
    Profile      p = RandomProfile(1, 2), Q = {{{0}}};
    const double h = 1.1 + Random(), u = p.mode[0][0], s = p.mode[0][1];
    const double F[] = {u, 116 * u * u / 105 + 80 * s * s / 189 + 4 * u * s / 21 + g * h / 2,
                        4 * u * u / 35 - 20 * s * s / 63 + 12 * u * s / 7};
    Profile      dq  = RandomProfile(1, 1);
    double       flux[SIZE];

    Constrain(3, RobinCoefficient(h, 0), 0, p.mode[NORMAL]);
    Constrain(3, RobinCoefficient(h, 0), 0, dq.mode[NORMAL]);
    Flux(h, &p, flux);
    for (int i = 0; i < 3; i++) AssertClose(flux[i], h * F[i], 1e-13);
    VerticalExchange(&basis, &p, &dq, &Q);
    AssertClose(Q.mode[NORMAL][1], 8 * u / 7 * dq.mode[NORMAL][1] - s / 7 * dq.mode[NORMAL][0], 1e-14);
  }
}

/* The change of all unknowns with free unknown k of the constrained system, by a central difference */
static void FollowConstraint(double h, double slip_length, const Profile *p, int k, double change[])
{
  const int n = basis.order;

  for (int i = 0; i < 2 * n + 3; i++) change[i] = i == k;
  for (int sign = -1; sign <= 1; sign += 2) {
    const double step = sign * 1e-5, depth = h + (k == 0) * step;

    for (int c = 0; c < 2; c++) {
      double q[MODES] = {0};

      for (int m = 0; m <= n; m++) q[m] = h * p->mode[c][m] + (k == 1 + c * (n + 1) + m) * step;
      Constrain(n, RobinCoefficient(depth, slip_length), 0, q);
      for (int m = n - 1; m <= n; m++) change[1 + c * (n + 1) + m] += q[m] / (2 * step);
    }
  }
}

/* The largest imaginary part and modulus, about the mean velocity, of all speeds of the system in conserved unknowns */
static void ExtremeSpeeds(const Model *model, double h, double slip_length, const Profile *p, double extreme[2])
{
  static double full[SIZE][SIZE], matrix[SIZE][SIZE], work[8 * SIZE];
  const int     n = model->order, modes = ModelModes(model);
  PetscBLASInt  size = 1 + 2 * modes, stride = SIZE, one = 1, length = 8 * SIZE, info;
  double        real[SIZE], imaginary[SIZE], change[SIZE];
  int           kept[SIZE];

  for (int k = 0; k < 2 * n + 3; k++) SystemColumn(h, p, k, full[k]);
  for (int k = 0; k < size; k++) kept[k] = k <= modes ? k : k - modes + n + 1;
  for (int k = 0; k < size; k++) {
    FollowConstraint(h, slip_length, p, kept[k], change);
    for (int i = 0; i < size; i++) {
      matrix[k][i] = model->type == MODEL_CONSTRAINED ? 0 : full[k][i];
      for (int j = 0; model->type == MODEL_CONSTRAINED && j < 2 * n + 3; j++)
        matrix[k][i] += full[j][kept[i]] * change[j];
      if (i <= modes && k > modes) matrix[k][i] = 0; /* rounding here would join the blocks */
    }
  }
  LAPACKgeev_("N", "N", &size, matrix[0], &stride, real, imaginary, NULL, &one, NULL, &one, work, &length, &info);
  assert_int_equal(info, 0);
  extreme[0] = extreme[1] = 0;
  for (int k = 0; k < size; k++) {
    extreme[0] = fmax(extreme[0], imaginary[k]);
    extreme[1] = fmax(extreme[1], hypot(real[k] - p->mode[NORMAL][0], imaginary[k]));
  }
}

static void CompareVerdicts(ModelType type)
{
  static const Patch patch;
  static Scheme      scheme   = {.dimensions = 1, .gravity = {0, 0, 9.81}, .patch = &patch};
  int                found[2] = {0, 0};

  scheme.friction = FrictionOf(FRICTION_newtonian);
  for (int n = 2; n <= 16; n++) {
    scheme.model = (Model){.type = type, .order = n};
    BasisInit(n, VARIANT_STANDARD, &basis);
    scheme.basis = basis;
    for (int trial = 0; trial < 6 * TRIALS; trial++) {
      const double h = 1.1 + Random(), slip = (const double[]){0, 0.3, INFINITY}[trial % 3],
                   decay = 2.5 + 2.5 * Random();
      Profile p          = RandomProfile(n, pow(10, 0.2 + 1.3 * Random()));
      double  extreme[2];

      for (int m = 2; m <= n; m++) p.mode[NORMAL][m] *= pow(m - 1, -decay);
      for (int c = 0; type == MODEL_CONSTRAINED && c < 2; c++) Constrain(n, RobinCoefficient(h, slip), 0, p.mode[c]);
      scheme.parameter[NEWTONIAN_SLIP_LENGTH].constant = slip;
      ExtremeSpeeds(&scheme.model, h, slip, &p, extreme);
      const double celerity = Celerity(g, h, Spread(n, p.mode[NORMAL])), share = extreme[0] / celerity;
      assert_true(extreme[1] <= (type == MODEL_CONSTRAINED ? 1.03 : 1 + 1e-9) * celerity);
      if (fabs(share - 1e-5) < 5e-6) continue;
      assert_int_equal(HasComplexSpeeds(&scheme, 0, h, p.mode[0], p.mode[1]), share > 1e-5);
      found[share > 1e-5]++;
    }
  }
  assert_true(found[0] > 500 && found[1] > 500);
}

static void VerdictEqualsThatOfTheFullMatrix(void **state)
{
  (void)state;
  CompareVerdicts(MODEL_MOMENTS);
  CompareVerdicts(MODEL_CONSTRAINED);
}

static void QuickTestAcceptsRealSpeeds(void **state)
{
  const double linear[MODES] = {0.3, 0.4};

  (void)state;
  for (int n = 2; n <= 12; n++) {
    WaveMatrix matrix;

    BasisInit(n, VARIANT_STANDARD, &basis);
    NormalWaves(&basis, 0.84, linear, &matrix);
    assert_true(HasDistinctRealSpeeds(&matrix));
  }
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(HyperbolicMatrixIsThatOfTheLinearProfile),
      cmocka_unit_test(HyperbolicSpeedsEqualTheClosedForm),
      cmocka_unit_test(LinearizedSpeedsEqualTheClosedForm),
      cmocka_unit_test(ConstrainedTransportEqualsTheClosedForm),
      cmocka_unit_test(VerdictEqualsThatOfTheFullMatrix),
      cmocka_unit_test(QuickTestAcceptsRealSpeeds),
  };

  if (PetscInitializeNoArguments()) return 1;
  const int failed = cmocka_run_group_tests(tests, NULL, NULL);
  return PetscFinalize() ? 1 : failed;
}
