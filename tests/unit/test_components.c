/* The table of components, and the layout in which swme.h shows the state. */
#include "compat/padded_state.h"
#include "unit.h"

static void Set(Components *table, ComponentId id, int modes, bool local)
{
  ComponentsSet(table, id, (Component){.name = "any", .modes = modes, .local = local});
}

TEST(AdvectedComponentsComeFirstInWhateverOrderTheyAreDeclared)
{
  Components table = ComponentsOfFlow(3);

  Set(&table, COMPONENT_INFILTRATED, 1, true);
  assert_true(ComponentsAppend(&table, (Component){.name = "dye", .modes = 3}));
  Set(&table, COMPONENT_HK, 1, false);
  assert_int_equal(table.entry[COMPONENT_HV].first, StateIndex(3, 1, 0));
  assert_int_equal(table.entry[COMPONENT_HK].first, 7);
  assert_int_equal(table.entry[KNOWN_COMPONENTS].first, 8);
  assert_int_equal(table.entry[COMPONENT_INFILTRATED].first, 11);
  assert_int_equal(table.advected, 11);
  assert_int_equal(table.size, 12);
  assert_false(HasComponent(&table, COMPONENT_ERODED));
}

TEST(AFullTableTakesNoMore)
{
  Components table = ComponentsOfFlow(1);
  int        added = 0;

  while (ComponentsAppend(&table, (Component){.name = "any", .modes = 2})) added++;
  assert_int_equal(added, MAX_COMPONENTS - KNOWN_COMPONENTS);
  assert_int_equal(table.size, 3 + 2 * added);
}

/* Each value is the number of its component. The rows are those of every combination that has been released. */
TEST(TheReleasedLayoutKeepsItsPairs)
{
  enum { E = COMPONENT_ERODED, D = COMPONENT_DETRAINED, S = COMPONENT_INFILTRATED };
  static const struct {
    int    size;
    double ground[4];
  } released[] = {{0, {0}},    {2, {E, 0}},       {2, {0, D}},       {2, {E, D}},
                  {2, {S, 0}}, {4, {E, 0, S, 0}}, {4, {0, D, S, 0}}, {4, {E, D, S, 0}}};

  for (int has = 0; has < 8; has++) {
    Components table   = ComponentsOfFlow(1);
    double     cell[6] = {1, 2, 3}, padded[7] = {-1, -1, -1, -1, -1, -1, -1}, again[6] = {0};

    for (int k = 0; k < 3; k++) {
      if (has >> k & 1) Set(&table, (ComponentId)(E + k), 1, true);
    }
    for (ComponentId id = COMPONENT_ERODED; id <= COMPONENT_INFILTRATED; id++) {
      if (HasComponent(&table, id)) cell[table.entry[id].first] = id;
    }
    PadState(&table, cell, padded);
    UnpadState(&table, padded, again);
    assert_int_equal(PaddedSize(&table), 3 + released[has].size);
    for (int v = 0; v < PaddedSize(&table); v++)
      assert_true(padded[v] == (v < 3 ? v + 1 : released[has].ground[v - 3]));
    for (int v = 0; v < table.size; v++) assert_true(again[v] == cell[v]);
  }
}

int main(void)
{
  const struct CMUnitTest tests[] = {cmocka_unit_test(AdvectedComponentsComeFirstInWhateverOrderTheyAreDeclared),
                                     cmocka_unit_test(AFullTableTakesNoMore),
                                     cmocka_unit_test(TheReleasedLayoutKeepsItsPairs)};

  return cmocka_run_group_tests(tests, NULL, NULL);
}
