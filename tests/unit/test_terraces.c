/* The terraces of sub-grid terrain, against the sums over the points that they stand for. */
#include "case/subgrid/fit.h"
#include "scheme/subgrid/small_cells.h"
#include "scheme/terraces.h"
#include "unit.h"

enum { POINTS = 400 };

static double Moment(const Terrace terraces[], int count, int power)
{
  double sum = 0;

  for (int k = 0; k < count; k++) sum += terraces[k].share * pow(terraces[k].height, power);
  return sum;
}

static double Volume(const Terrace terraces[], int count, double level)
{
  double sum = 0;

  for (int k = 0; k < count; k++) sum += terraces[k].share * fmax(level - terraces[k].height, 0);
  return sum;
}

TEST(FitKeepsTheMomentsAndTheVolumes)
{
  Terrace points[POINTS], fitted[POINTS];
  double  height = -1;

  for (int k = 0; k < POINTS; k++) {
    height += k == 100 ? 1 : 0.003 + 0.002 * Random();
    points[k] = fitted[k] = (Terrace){height, 1.0 / POINTS, 1};
  }
  const int count = FitTerraces(fitted, POINTS, CELL_TERRACES);
  assert_in_range(count, 2, CELL_TERRACES);
  for (int power = 0; power < 4; power++)
    AssertClose(Moment(fitted, count, power), Moment(points, POINTS, power), 1e-12);
  for (int k = 0; k < POINTS; k++)
    AssertClose(Volume(fitted, count, points[k].height), Volume(points, POINTS, points[k].height), 0.005);
}

TEST(FewHeightsAreKeptAsTheyAre)
{
  Terrace points[] = {{0, 0.2, 1}, {0, 0.1, 1}, {2, 0.7, 1}};

  assert_int_equal(FitTerraces(points, 3, FACE_TERRACES), 2);
  AssertClose(Volume(points, 2, 1), 0.3, 1e-15);
  AssertClose(Volume(points, 2, 3), 1.6, 1e-15);
}

TEST(LevelInvertsTheVolume)
{
  CellTerraces t = {.height = {-1, 0, 0.5F}, .volume = {0, 0.25F, 0.5F}, .open_share = 1, .count = 3};

  for (int k = 3; k < CELL_TERRACES; k++) t.height[k] = t.volume[k] = INFINITY;
  for (int step = 1; step < 40; step++) {
    const double level = -1 + 0.1 * step, h = 0.25 * (level + 1) + 0.25 * fmax(level, 0) + 0.5 * fmax(level - 0.5, 0);
    const LinearSegment stair = SegmentAbove(&t, TerraceUnder(&t, h));
    const Pool          pool  = PoolOnSegment(h, stair.height, stair.volume, stair.d_height, stair.d_volume);

    AssertClose(VolumeBelow(&t, level), h, 1e-15);
    AssertClose(LevelOfPool(1500, pool), 1500 + level, 0x1p-39);
  }
}

/* A quarter of the face is 3 m deep, and half of it 1 m. */
TEST(RectangleHasTheAreaAndThePressureOfItsFace)
{
  FaceTerraces t = {.height = {0, 2, 4}, .share = {0.25F, 0.5F, 0.25F}};

  for (int k = 3; k < FACE_TERRACES; k++) t.height[k] = INFINITY;
  const DepthSums sums = SumsOverFace(&t, 3);
  const Rectangle face = RectangleOf(sums.first, sums.second);
  AssertClose(face.aperture * face.depth, 1.25, 1e-15);
  AssertClose(face.aperture * face.depth * face.depth, 2.75, 1e-15);
}

TEST(WholeCellHasItsOwnInertia)
{
  const Inertia whole = InertiaOf(2, 2, 1), small = InertiaOf(0.1, 0.1, 1);

  AssertClose(whole.gain, 1, 1e-15);
  AssertClose(whole.mass_ratio, 1, 1e-15);
  AssertClose(small.mass_ratio, 0.1, 1e-15);
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(FitKeepsTheMomentsAndTheVolumes), cmocka_unit_test(FewHeightsAreKeptAsTheyAre),
      cmocka_unit_test(LevelInvertsTheVolume), cmocka_unit_test(RectangleHasTheAreaAndThePressureOfItsFace),
      cmocka_unit_test(WholeCellHasItsOwnInertia)};

  return cmocka_run_group_tests(tests, NULL, NULL);
}
