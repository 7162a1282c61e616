/* Where a rank stores the cells of its tiles, and how the tiles are dealt. One process stands in for all the ranks. */
#include "mesh/load_balance.h"
#include "tiles/placement.h"
#include "unit.h"

/* The last column and row of tiles are narrow. */
enum { ACROSS = 16, TILES = ACROSS * ACROSS, RANKS = 7, HALO = 3 };
static const Grid grid = {.dimensions = 2, .cells = {16 * ACROSS - 15, 16 * ACROSS - 6}};

static Tiling tiling;
static int   *curve;

static int SetUp(PETSC_UNUSED void **state)
{
  if (PetscInitializeNoArguments() || TilingCreate(PETSC_COMM_SELF, 1, &grid, (bool[]){true, false}, "", &tiling))
    return 1;
  tiling.ranks = RANKS;
  return CurveCreate(&tiling, &tiling.arena, &curve) || TileCount(&tiling) != TILES;
}

static int TearDown(PETSC_UNUSED void **state)
{
  return ArenaFree(&tiling.arena) || PetscFinalize();
}

static int RandomBelow(int count)
{
  return (int)(0.5 * (Random() + 1) * count);
}

TEST(CurveGoesFromEachTileToANeighbour)
{
  bool seen[TILES] = {false};

  for (int k = 0; k < TILES; k++) {
    assert_false(seen[curve[k]]);
    seen[curve[k]] = true;
    if (k == 0) continue;
    assert_int_equal(abs(curve[k] % ACROSS - curve[k - 1] % ACROSS) + abs(curve[k] / ACROSS - curve[k - 1] / ACROSS),
                     1);
  }
}

static void CreateScattered(int owner[], Layout *layout)
{
  for (int t = 0; t < TILES; t++) owner[t] = RandomBelow(3) - 1;
  assert_false(LayoutCreate(&tiling, owner, HALO, &tiling.arena, layout));
}

TEST(CellsLieInTheOrderOfTheGrid)
{
  int       owner[TILES];
  Layout    layout;
  ptrdiff_t k = 0;

  CreateScattered(owner, &layout);
  for (int j = 0; j < grid.cells[1]; j++) {
    for (int i = 0; i < grid.cells[0]; i++) {
      const bool own = owner[j / 16 * ACROSS + i / 16] == 0;

      assert_int_equal(LayoutHolds(&layout, i, j), own);
      if (!own) continue;
      const CellRun *run = LayoutRunOf(&layout, k);
      assert_true(run->j == j && run->i + (k - run->first) == i);
      assert_int_equal(LayoutIndex(&layout, i, j), k++);
    }
  }
  assert_int_equal(layout.size, k);
}

TEST(EveryCellOfAStencilHasItsOwnPlace)
{
  int    owner[TILES], (*cell)[3];
  Layout layout;

  CreateScattered(owner, &layout);
  assert_false(ArenaAllocate(&tiling.arena, (size_t)(layout.size + layout.halo) * sizeof *cell, &cell));
  for (const CellRun *run = layout.run; run < layout.run + layout.runs; run++) {
    for (int j = run->j - HALO; j <= run->j + HALO; j++) {
      for (int i = run->i - HALO; i < run->i + run->count + HALO; i++) {
        const ptrdiff_t k = LayoutIndex(&layout, i, j);

        assert_true(k >= 0 && k < layout.size + layout.halo);
        assert_true(!cell[k][2] || (cell[k][0] == i && cell[k][1] == j));
        memcpy(cell[k], (int[]){i, j, true}, sizeof *cell);
      }
    }
  }
}

TEST(MarginsCrossOnlyPeriodicSides)
{
  TileSet set;

  assert_false(TileSetCreate(&tiling, &tiling.arena, &set));
  TileSetAdd(&set, (Box){{2, 2}, {1, 1}}, 4);
  for (int t = 0; t < TILES; t++) assert_int_equal(set.has[t], t == 0 || t == ACROSS - 1 || t == ACROSS - 2);
}

/* The least work of the busiest of so many stretches, by dynamic programming */
static double BestBound(const double work[])
{
  double best[TILES + 1] = {0};

  for (int k = 0; k < TILES; k++) best[k + 1] = best[k] + work[k];
  for (int stretches = 2; stretches <= RANKS; stretches++) {
    for (int last = TILES; last > 0; last--) {
      double sum = 0;

      for (int first = last - 1; first >= 0; first--)
        best[last] = fmin(best[last], fmax(best[first], sum += work[first]));
    }
  }
  return best[TILES];
}

static double Deal(const Workload *workload, const int present[], int owner[])
{
  double most;

  assert_false(PartitionAlongCurve(workload, present, owner));
  assert_false(PartitionMostWork(workload, owner, &most));
  return most;
}

TEST(BusiestRankHasAboutTheLeastWork)
{
  double work[TILES];
  int    owner[TILES];

  for (int power = 1; power < 100; power *= 2) {
    for (int k = 0; k < TILES; k++) work[k] = pow(fabs(Random()), power);
    assert_true(Deal(&(Workload){&tiling, TILES, curve, work, INFINITY}, tiling.home, owner) <= 1.05 * BestBound(work));
  }
}

/* A fifth more work on one rank must go somewhere, whatever the numbers of the ranks. */
TEST(SmallChangeMovesFewTiles)
{
  double         work[TILES];
  int            before[TILES], after[TILES], moved = 0;
  const Workload workload = {&tiling, TILES, curve, work, INFINITY};

  for (int k = 0; k < TILES; k++) {
    before[curve[k]] = 3 * (k * RANKS / TILES) % RANKS;
    work[k]          = 1;
  }
  (void)Deal(&workload, before, after);
  assert_memory_equal(before, after, sizeof after);
  for (int k = 0; k < TILES; k++) work[k] = before[curve[k]] == 2 ? 1.2 : 1;
  assert_true(Deal(&workload, before, after) <= 1.05 * BestBound(work));
  for (int t = 0; t < TILES; t++) moved += after[t] != before[t];
  assert_in_range(moved, 1, TILES / 10);
}

TEST(NoRankGetsMoreThanItHasRoomFor)
{
  const double cells       = (double)grid.cells[0] * grid.cells[1];
  double       work[TILES] = {1, 1, 1, 1, 1, 1, 1, 1};
  int          owner[TILES];

  assert_true(isfinite(Deal(&(Workload){&tiling, TILES, curve, work, 1.2 * cells / RANKS}, tiling.home, owner)));
  assert_true(isinf(Deal(&(Workload){&tiling, TILES, curve, work, 0.9 * cells / RANKS}, tiling.home, owner)));
  for (int t = 0; t < TILES; t++) assert_in_range(owner[t], 0, RANKS - 1);
}

TEST(TilesAreSharedEvenlyWhereRoomIsShort)
{
  LoadBalance balance = {0};
  TileSet     all;
  int         owner[TILES];
  ptrdiff_t   cells[RANKS] = {0};

  assert_false(LoadBalanceCreate(&tiling, DEFAULT_PATIENCE, &tiling.arena, &balance) ||
               TileSetCreate(&tiling, &tiling.arena, &all));
  TileSetAdd(&all, GridBox(&grid), 0);
  balance.most_cells = 1000;
  assert_false(LoadBalanceDeal(&balance, &all, NULL, NULL, owner));
  for (int t = 0; t < TILES; t++) cells[owner[t]] += TileSize(&tiling, t);
  for (int rank = 0; rank < RANKS; rank++)
    assert_true((double)cells[rank] < 1.15 * grid.cells[0] * grid.cells[1] / RANKS);
}

TEST(RanksMayOutnumberTheTiles)
{
  int owner[TILES];

  for (int count = 0; count <= RANKS; count++)
    AssertClose(Deal(&(Workload){&tiling, count, curve, (double[]){1, 1, 1, 1, 1, 1, 1}, INFINITY}, tiling.home, owner),
                count > 0, 0);
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(CurveGoesFromEachTileToANeighbour), cmocka_unit_test(CellsLieInTheOrderOfTheGrid),
      cmocka_unit_test(EveryCellOfAStencilHasItsOwnPlace), cmocka_unit_test(MarginsCrossOnlyPeriodicSides),
      cmocka_unit_test(BusiestRankHasAboutTheLeastWork),   cmocka_unit_test(SmallChangeMovesFewTiles),
      cmocka_unit_test(NoRankGetsMoreThanItHasRoomFor),    cmocka_unit_test(TilesAreSharedEvenlyWhereRoomIsShort),
      cmocka_unit_test(RanksMayOutnumberTheTiles)};

  return cmocka_run_group_tests(tests, SetUp, TearDown);
}
