/* Brings the fields of diagnostics/maps.h up to date with a row of cells that has been loaded. */
#pragma once

#include "kernel/prefetch.h"

INLINE Mask IsFilm(const Accumulators *kept, const Metric *metric, Real h)
{
  return Less(h * h, (kept->film_depth * kept->film_depth) * metric->inverse_gamma2);
}

#define ACCUMULATE_FIELD(name, unit, field, initial, next, value)                                                      \
  if (kept->field) {                                                                                                   \
    const Real before = LoadFirst(kept->field + k, lanes);                                                             \
    StoreFirst(kept->field + k, lanes, next);                                                                          \
  }

#define PREFETCH_FIELD(name, unit, field, ...)                                                                         \
  if (kept->field) __builtin_prefetch(kept->field + k, 1, 2);

// clang-format off
INLINE void AccumulateCells(const Accumulators *kept, const MapSample *s, ptrdiff_t k, int lanes)
{
  FOR_EACH_MAP(ACCUMULATE_FIELD, SKIP_MAP)
}

INLINE void PrefetchAccumulators(const Accumulators *kept, ptrdiff_t k)
{
  FOR_EACH_MAP(PREFETCH_FIELD, SKIP_MAP)
}
// clang-format on

/* A sink may take all the water of a cell in one step, and its maps must see that. */
INLINE bool HaveHadWater(const Accumulators *kept, Real h, ptrdiff_t k, int lanes)
{
  return Any(Greater(h, Splat(0))) || (kept->peak_h && Any(Greater(LoadFirst(kept->peak_h + k, lanes), Splat(0))));
}

/* `first` is the position in the patch of the row's first cell. Within a step, ground that has never had water is
   skipped. */
PASS void AccumulateRow(const Scheme *restrict scheme, const Stage *restrict stage, const double *cells,
                        ptrdiff_t first, int count)
{
  const Accumulators kept        = *stage->accumulators;
  const Real         time        = Splat(stage->time);
  const bool         skips_empty = stage->transport;
  const ptrdiff_t    above       = PatchAlong(scheme->patch, first, 1, 1),
                  next_row       = above < PatchSize(scheme->patch) ? above : first;

  for (int i = 0; i < count; i += LANES) {
    const Real h = Get(cells + i, CELL_DEPTH);

    if (i % DOUBLES_IN_CACHE_LINE == 0 || i + LANES >= count) PrefetchAccumulators(&kept, next_row + i);
    if (skips_empty && !HaveHadWater(&kept, h, first + i, count - i)) continue;
    const Metric    metric = GetMetric(scheme, cells + i);
    const Real      u = MeanVelocity(scheme, cells + i, 0), v = MeanVelocity(scheme, cells + i, 1);
    const Real      column = IsSubgrid(scheme) ? Get(cells + i, CELL_WET_DEPTH) : h;
    const Real      d      = IsTerrain(scheme) ? Sqrt(Gamma2(&metric)) * h : column;
    const MapSample sample = {
        h, d, TrueDot(&metric, u, v, u, v), IsFilm(&kept, &metric, column), Not(Less(d, Splat(kept.flow_depth))), time};

    if (count - i >= LANES) AccumulateCells(&kept, &sample, first + i, LANES);
    else AccumulateCells(&kept, &sample, first + i, count - i);
  }
}
