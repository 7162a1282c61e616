/* The maps of a run. The kernel, the registry of fields, checkpoints, the summary and the GeoTIFFs all follow from the
   list below. */
#pragma once

#include "scheme/scheme.h"

/* m. Anything thinner is a film, unless output.flow_depth is less. A film has no force, and its speed depends on where
   the scheme calls a cell dry. */
static const double FILM_DEPTH = 0.01;

/* The body of a flow passes a cell at more than this share of the cell's peak speed; the tail that drains after it
   does not. */
static const double BODY_SHARE = 0.5;

/* A vector of cells at the end of a time step */
typedef struct {
  Real h, d;   /* the scheme's depth, and that normal to the bed or of the wet part */
  Real speed2; /* the square of the true mean speed */
  Mask film;
  Mask deep; /* d is output.flow_depth or more */
  Real time;
} MapSample;

/* The time for which a condition has held, without a sum over steps that an idle cell would miss. While the condition
   holds, the field has the time so far less the present time instead, which is constant and has its sign bit set. */
INLINE Real TimeWhile(Mask holds, Real time, Real before)
{
  const Mask held = Less(TimesSign(Splat(1), before), Splat(0));

  if (!Any(holds ^ held)) return before;
  return Select(holds ^ held, Select(holds, -(time - before), time + before), before);
}

/* ACCUMULATED(name, unit, field, its initial value, its new value, the map's value) keeps a field of its own. The new
   value follows from the old one, `before`, and the MapSample `s`. Cells whose state does not change are not sampled,
   so a sample that is repeated must change nothing.

   DERIVED(name, unit, field, the map's value) needs only a field that is there already.

   The map's value follows from the MapCell `c`, and is NaN for no data. Checkpoints store the fields by these names. */
// clang-format off
#define FOR_EACH_MAP(ACCUMULATED, DERIVED)                                                                             \
  ACCUMULATED(peak_depth, "m", peak_h, 0, Max(s->h, before), c->peak_h * c->gamma)                                     \
  ACCUMULATED(peak_speed, "m/s", peak_speed_squared, 0, Max(Where(Not(s->film), s->speed2), before),                   \
              sqrt(c->peak_speed_squared))                                                                             \
  DERIVED(peak_pressure, "Pa", peak_speed_squared, c->density * c->peak_speed_squared)                                 \
  ACCUMULATED(arrival_time, "s", arrival_time, NAN, Select(s->deep, Min(before, s->time), before), c->arrival_time)    \
  DERIVED(final_depth, "m", state, c->h * c->gamma)                                                                    \
  DERIVED(peak_level, "m", peak_h, isnan(c->arrival_time) ? NAN : c->peak_level)                                  \
  ACCUMULATED(peak_unit_discharge, "m^2/s", peak_unit_discharge_squared, 0, Max((s->d * s->d) * s->speed2, before),    \
              sqrt(c->peak_unit_discharge_squared))                                                                    \
  ACCUMULATED(duration, "s", duration, 0, TimeWhile(s->deep, s->time, before),                                         \
              signbit(c->duration) ? c->time + c->duration : c->duration)                                              \
  DERIVED(eroded_depth, "m", state, c->ground[GROUND_ERODED])                                                          \
  DERIVED(detrained_depth, "m", state, c->ground[GROUND_DETRAINED])                                                    \
  DERIVED(infiltrated_depth, "m", state, c->ground[GROUND_INFILTRATED])
// clang-format on

#define SKIP_MAP(...)
#define MAP_ARRAY(name, unit, field, ...) double *field;
#define MAP_VALUE(name, unit, field, ...) double field;
#define MAP_ID(name, ...) MAP_##name,

typedef enum { FOR_EACH_MAP(MAP_ID, MAP_ID) MAPS } MapId;

/* The fields on a patch. Those that a run does not keep are NULL. */
typedef struct {
  FOR_EACH_MAP(MAP_ARRAY, SKIP_MAP)
  double flow_depth, film_depth;
} Accumulators;

/* One cell at the end of the run */
typedef struct {
  FOR_EACH_MAP(MAP_VALUE, SKIP_MAP)
  double h, ground[GROUND_KINDS], peak_level, gamma, density, time;
} MapCell;

typedef struct {
  const char *name, *file, *unit;
  const char *field; /* from which it follows */
  ptrdiff_t   array; /* the offset of that in Accumulators, if it is the map's own; or -1 */
  double      initial;
} Map;
extern const Map Maps[MAPS];

/* Tells whether a case with this scheme has the map. Those of the ground come last, in the order of GroundKind. */
static inline bool HasMap(const Scheme *scheme, MapId map)
{
  return map < MAP_eroded_depth || HasGround(scheme, (GroundKind)(map - MAP_eroded_depth));
}

/* The cell needs only the members from which this map follows. */
double MapValue(MapId map, const MapCell *c);

/* The value in a cell of the domain that the flow has never reached */
double MapOfDryCell(MapId map, double time);

void MapOfPatch(MapId map, const Accumulators *kept, const Scheme *scheme, const double state[], double time,
                double values[]);
