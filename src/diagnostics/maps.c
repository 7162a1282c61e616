#include "diagnostics/maps.h"

#include "scheme/cell.h"

#define DESCRIBE_ACCUMULATED(name, unit, field, initial, ...)                                                          \
  {#name, #name ".tif", unit, #field, offsetof(Accumulators, field), initial},
#define DESCRIBE_DERIVED(name, unit, field, value) {#name, #name ".tif", unit, #field, -1, 0},
const Map Maps[MAPS] = {FOR_EACH_MAP(DESCRIBE_ACCUMULATED, DESCRIBE_DERIVED)};

#define VALUE_OF_DERIVED(name, unit, field, value)                                                                     \
  case MAP_##name:                                                                                                     \
    return (value);
#define VALUE_OF_ACCUMULATED(name, unit, field, initial, next, value) VALUE_OF_DERIVED(name, unit, field, value)
double MapValue(MapId map, const MapCell *c)
{
  switch (map) {
    FOR_EACH_MAP(VALUE_OF_ACCUMULATED, VALUE_OF_DERIVED)
  case MAPS: break;
  }
  return NAN;
}

#define INITIAL_FIELD(name, unit, field, initial, ...) .field = (initial),
double MapOfDryCell(MapId map, double time)
{
  return MapValue(map, &(MapCell){.gamma = 1, .time = time, FOR_EACH_MAP(INITIAL_FIELD, SKIP_MAP)});
}

#define LOAD_FIELD(name, unit, field, ...) .field = kept->field[k],
INLINE MapCell CellAt(const Accumulators *kept, const Scheme *scheme, const double state[], double time, ptrdiff_t k)
{
  const double *own  = state + k * SchemeStateSize(scheme);
  MapCell       cell = {.h          = own[0],
                        .peak_level = LevelAt(scheme->patch, k, kept->peak_h[k]),
                        .gamma      = GammaAt(scheme->patch, k),
                        .density    = scheme->density,
                        .time       = time,
                        FOR_EACH_MAP(LOAD_FIELD, SKIP_MAP)};

  for (GroundKind kind = 0; kind < GROUND_KINDS; kind++) cell.ground[kind] = GroundDepth(scheme, kind, k, own);
  return cell;
}

/* Each map has a loop of its own, which thus reads only the fields that it needs. */
#define CASE_OF_DERIVED(name, unit, field, value)                                                                      \
  case MAP_##name:                                                                                                     \
    for (ptrdiff_t k = 0; k < PatchSize(scheme->patch); k++) {                                                         \
      const MapCell cell = CellAt(kept, scheme, state, time, k), *c = &cell;                                           \
      values[k] = scheme->patch->kind[k] == CELL_INSIDE ? (value) : NAN;                                               \
    }                                                                                                                  \
    break;
#define CASE_OF_ACCUMULATED(name, unit, field, initial, next, value) CASE_OF_DERIVED(name, unit, field, value)
void MapOfPatch(MapId map, const Accumulators *kept, const Scheme *scheme, const double state[], double time,
                double values[])
{
  switch (map) {
    FOR_EACH_MAP(CASE_OF_ACCUMULATED, CASE_OF_DERIVED)
  case MAPS: break;
  }
}
