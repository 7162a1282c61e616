/* Cell averages of formulas and polygons, against areas and integrals known exactly. */
#include "case/data/average.h"
#include "io/gis/vector/coverage.h"
#include "unit.h"

enum { N = 10 };
static const Grid grid = {.dimensions = 2, .cells = {N, N}, .spacing = {0.2, 0.2}};
static const Box  all  = {{0, 0}, {N, N}};

static void Quintic(const void *context, double x, double y, double values[])
{
  (void)context;
  values[0] = pow(x + 2, 5) * pow(y + 3, 4);
}

static void Disc(const void *context, double x, double y, double values[])
{
  (void)context;
  values[0] = x * x + y * y < 0.6;
}

static void Step(const void *context, double x, double y, double values[])
{
  (void)y;
  values[0] = x < *(const double *)context ? 0.3 : 0.1;
}

static double Average(const Integrand *f, int i, int j)
{
  double mean;

  CellAverage(f, &grid, &all, (ptrdiff_t)j * N + i, &mean);
  return mean;
}

static void PolynomialsAreAveragedExactly(void **state)
{
  const Integrand f = {Quintic, NULL, 1, {true, true}};

  (void)state;
  AssertClose(Average(&f, 5, 5) / ((pow(2.2, 6) - 64) / 1.2 * (pow(3.2, 5) - 243)), 1, 1e-10);
}

static void ADiscHasItsAreaAndItsSymmetry(void **state)
{
  const Integrand f    = {Disc, NULL, 1, {true, true}};
  double          area = 0;

  (void)state;
  for (int k = 0; k < N * N; k++) {
    const int    i = k % N, j = k / N;
    const double mean = Average(&f, i, j);

    assert_true(mean == Average(&f, j, i) && mean == Average(&f, N - 1 - i, j));
    area += 0.04 * mean;
  }
  AssertClose(area, 0.6 * acos(-1), 2e-4);
}

static void AJumpAlongAnAxisIsPlacedExactly(void **state)
{
  double          edge = 0;
  const Integrand f    = {Step, &edge, 1, {true, false}};

  (void)state;
  assert_true(Average(&f, 4, 0) == 0.3 && Average(&f, 5, 0) == 0.1);
  for (int trial = 0; trial < 100; trial++) {
    edge = 0.2 * fabs(Random());
    AssertClose(Average(&f, 5, 0), 0.1 + edge, 1e-7);
  }
}

static void ARingCoversItsExactShareOfEachCell(void **state)
{
  double       triangle[][2] = {{1, 1}, {5, 1}, {1, 3}}, reversed[][2] = {{1, 3}, {5, 1}, {1, 1}};
  const double expected[2][4] = {{1, 1, 0.75, 0.25}, {0.75, 0.25, 0, 0}};
  const Box    part           = {{2, 2}, {2, 1}};
  double       cover[N][N], piece[2];

  (void)state;
  assert_false(CoverCells(&(Rings){&(Ring){1, 0, 3}, triangle, 1, 3}, grid.cells, &all, 0, NULL, cover[0]));
  for (int k = 0; k < N * N; k++) {
    const int i = k % N - 1, j = k / N - 1;

    AssertClose(cover[j + 1][i + 1], i >= 0 && i < 4 && j >= 0 && j < 2 ? expected[j][i] : 0, 1e-15);
  }
  assert_false(CoverCells(&(Rings){&(Ring){-2, 0, 3}, reversed, 1, 3}, grid.cells, &part, 0, NULL, piece));
  AssertClose(piece[0], -0.5, 1e-15);
}

static void AConcaveRingCoversItsArea(void **state)
{
  enum { VERTICES = 4000 };
  static double ring[VERTICES][2];
  double        cover[N * N], shoelace = 0, sum = 0;

  (void)state;
  for (int v = 0; v < VERTICES; v++) {
    const double radius = 3 + 1.9 * Random(), angle = 2 * acos(-1) * v / VERTICES;

    ring[v][0] = 5 + radius * cos(angle);
    ring[v][1] = 5 + radius * sin(angle);
  }
  for (int v = 0; v < VERTICES; v++)
    shoelace += 0.5 * (ring[v][0] * ring[(v + 1) % VERTICES][1] - ring[v][1] * ring[(v + 1) % VERTICES][0]);
  assert_false(CoverCells(&(Rings){&(Ring){1, 0, VERTICES}, ring, 1, VERTICES}, grid.cells, &all, 0, NULL, cover));
  for (int k = 0; k < N * N; k++) {
    assert_true(cover[k] <= 1);
    sum += cover[k];
  }
  AssertClose(sum, shoelace, 1e-12);
}

static bool IsInTriangle(const double (*corner)[2], double x, double y)
{
  int left = 0;

  for (int v = 0; v < 3; v++) {
    const double *p = corner[v], *q = corner[(v + 1) % 3];

    left += (q[0] - p[0]) * (y - p[1]) > (q[1] - p[1]) * (x - p[0]);
  }
  return left % 3 == 0;
}

/* Against the topmost triangle at each of 200 x 200 points in a cell */
static void LaterPolygonsHideEarlierOnesInAnyBox(void **state)
{
  enum { TRIANGLES = 60, POINTS = 200 };
  const Box part = {{3, 4}, {3, 2}};
  Ring      ring[TRIANGLES];
  double    vertex[3 * TRIANGLES][2], cover[N * N], piece[6];

  (void)state;
  for (int t = 0; t < TRIANGLES; t++) ring[t] = (Ring){Random(), t, 3};
  for (int k = 0; k < 6 * TRIANGLES; k++) vertex[k / 2][k % 2] = 5 + 6 * Random();

  const Rings rings = {ring, vertex, TRIANGLES, 3L * TRIANGLES};
  assert_false(CoverCells(&rings, grid.cells, &all, 7, NULL, cover) ||
               CoverCells(&rings, grid.cells, &part, 7, NULL, piece));
  for (int k = 0; k < 6; k++) {
    const int i = BoxCell(&part, k, 0), j = BoxCell(&part, k, 1);
    double    mean = 0;

    for (int p = 0; p < POINTS * POINTS; p++) {
      const int column = p % POINTS, row = p / POINTS;
      int       t = TRIANGLES - 1;

      while (t >= 0 &&
             !IsInTriangle((const double(*)[2])vertex + 3L * t, i + (column + 0.5) / POINTS, j + (row + 0.5) / POINTS))
        t--;
      mean += (t < 0 ? 7 : ring[t].value) / (POINTS * POINTS);
    }
    assert_true(piece[k] == cover[j * N + i]);
    AssertClose(piece[k], mean, 1e-3);
  }
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(PolynomialsAreAveragedExactly),   cmocka_unit_test(ADiscHasItsAreaAndItsSymmetry),
      cmocka_unit_test(AJumpAlongAnAxisIsPlacedExactly), cmocka_unit_test(ARingCoversItsExactShareOfEachCell),
      cmocka_unit_test(AConcaveRingCoversItsArea),       cmocka_unit_test(LaterPolygonsHideEarlierOnesInAnyBox),
  };

  return cmocka_run_group_tests(tests, NULL, NULL);
}
