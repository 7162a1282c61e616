/* The extremes of each cell over every time step, and the maps made of them. */
#pragma once

#include "base/arena.h"
#include "scheme/scheme.h"

typedef struct {
  double *h, *speed2; /* the scheme's depth, and the square of the true mean speed; NULL if no peaks are kept */
  double *arrival;    /* the time, or NaN */
  double  flow_depth;
} Peaks;

typedef enum { MAP_PEAK_DEPTH, MAP_PEAK_SPEED, MAP_PEAK_PRESSURE, MAP_ARRIVAL_TIME, MAP_FINAL_DEPTH, MAPS } Map;
extern const char *const MapFiles[MAPS];

PetscErrorCode PeaksCreate(Arena *arena, ptrdiff_t cells, Peaks *peaks);

/* No cell outside the regions may have changed since the last call. */
void PeaksUpdate(Peaks *peaks, const Scheme *scheme, const Patch *patch, const Regions *regions, const double state[],
                 double time);

/* NaN where the map has no data */
void PeaksMap(const Peaks *peaks, Map map, const Scheme *scheme, const Patch *patch, const double state[],
              double values[]);
