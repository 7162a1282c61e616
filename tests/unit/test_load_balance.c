/* When the ranks look for a new partition. */
#include "mesh/load_balance.h"
#include "unit.h"

static const Grid   grid   = {.cells = {4000, 4000}};
static const Domain domain = {.grid = &grid, .ranks = 64};

static bool IsDue(double moved, int threads, double waited)
{
  const LoadBalance balance = {.patience = DEFAULT_PATIENCE, .waited = waited, .largest = 4e6, .moved = moved};

  return LoadBalanceIsDue(&balance, &domain, threads, 2, 1);
}

TEST(FirstMovesComeAfterAShortWait)
{
  assert_false(IsDue(4e6, 8, 2e4));
  assert_true(IsDue(4e6, 8, 3e4));
}

/* To move four million cells takes as long as a step of one million on one thread, or of eight million on eight. */
TEST(LaterMovesMustBeWorthTheirTime)
{
  assert_false(IsDue(2e7, 1, 0.9e6));
  assert_true(IsDue(2e7, 1, 1.1e6));
  assert_false(IsDue(2e7, 8, 7e6));
  assert_true(IsDue(2e7, 8, 9e6));
}

int main(void)
{
  const struct CMUnitTest tests[] = {cmocka_unit_test(FirstMovesComeAfterAShortWait),
                                     cmocka_unit_test(LaterMovesMustBeWorthTheirTime)};

  return cmocka_run_group_tests(tests, NULL, NULL);
}
