#include "diagnostics/maps.h"

#include "scheme/cell.h"

#define DESCRIBE_ACCUMULATED(name, unit, field, initial, ...)                                                          \
  {#name, #name ".tif", unit, #field, offsetof(Accumulators, field), initial},
#define DESCRIBE_DERIVED(name, unit, field, value) {#name, #name ".tif", unit, #field, -1, 0},
const Map Maps[MAPS] = {FOR_EACH_MAP(DESCRIBE_ACCUMULATED, DESCRIBE_DERIVED)};

#define CASE_OF_DERIVED(name, unit, field, value)                                                                      \
  case MAP_##name:                                                                                                     \
    return value;
#define CASE_OF_ACCUMULATED(name, unit, field, initial, next, value) CASE_OF_DERIVED(name, unit, field, value)
static double MapValue(MapId map, const MapCell *c)
{
  switch (map) {
    FOR_EACH_MAP(CASE_OF_ACCUMULATED, CASE_OF_DERIVED)
  case MAPS: break;
  }
  return NAN;
}

#define LOAD_FIELD(name, unit, field, ...) .field = kept->field[k],
void MapOfPatch(MapId map, const Accumulators *kept, const Scheme *scheme, const double state[], double time,
                double values[])
{
  const Patch *patch = scheme->patch;

  for (ptrdiff_t k = 0; k < PatchSize(patch); k++, state += SchemeStateSize(scheme)) {
    MapCell cell = {.h       = state[0],
                    .bed     = patch->bed[k],
                    .gamma   = GammaAt(patch, k),
                    .density = scheme->density,
                    .time    = time,
                    FOR_EACH_MAP(LOAD_FIELD, SKIP_MAP)};

    for (GroundKind kind = 0; kind < GROUND_KINDS; kind++) cell.ground[kind] = GroundDepth(scheme, kind, k, state);
    values[k] = patch->kind[k] == CELL_INSIDE ? MapValue(map, &cell) : NAN;
  }
}
