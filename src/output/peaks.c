#define SWME_SCALAR
#include "output/peaks.h"

#include "physics/ground.h"
#include "physics/layers.h"

const char *const MapFiles[MAPS] = {"peak_depth.tif", "peak_speed.tif", "peak_pressure.tif", "arrival_time.tif",
                                    "final_depth.tif"};

PetscErrorCode PeaksCreate(Arena *arena, ptrdiff_t cells, Peaks *peaks)
{
  PetscFunctionBegin;
  PetscCall(ArenaAllocate(arena, 3 * (size_t)cells * sizeof(double), &peaks->h));
  peaks->speed2  = peaks->h + cells;
  peaks->arrival = peaks->speed2 + cells;
  for (ptrdiff_t k = 0; k < cells; k++) peaks->arrival[k] = NAN;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void UpdateRow(Peaks *peaks, const Scheme *scheme, ptrdiff_t first, int count, const double state[], double time)
{
  const int modes = ModelModes(&scheme->model), last = scheme->model.type == MODEL_REFERENCE ? modes - 1 : 0;

  for (ptrdiff_t k = first; k < first + count; k++) {
    const double *cell = state + k * StateSize(modes), h = cell[0];

    if (h > peaks->h[k]) {
      peaks->h[k] = h;
      if (isnan(peaks->arrival[k]) && h * sqrt(Gamma2(scheme, k)) >= peaks->flow_depth) peaks->arrival[k] = time;
    }
    if (h <= scheme->dry_depth) continue;
    const Ground ground    = {.slope = {SlopeAt(scheme, 0, k), SlopeAt(scheme, 1, k)}};
    const double inverse_h = 1 / h;
    const double u         = LayerMean(last, cell + StateIndex(modes, 0, 0)) * inverse_h,
                 v         = LayerMean(last, cell + StateIndex(modes, 1, 0)) * inverse_h;

    peaks->speed2[k] = Max(TrueDot(&ground, u, v, u, v), peaks->speed2[k]);
  }
}

void PeaksUpdate(Peaks *peaks, const Scheme *scheme, const Patch *patch, const Regions *regions, const double state[],
                 double time)
{
  for (const Region *region = regions->region; region < regions->region + regions->count; region++) {
    for (int j = region->first; j < region->last; j++)
      UpdateRow(peaks, scheme, PatchIndex(patch, region->origin, j), region->count, state, time);
  }
}

void PeaksMap(const Peaks *peaks, Map map, const Scheme *scheme, const Patch *patch, const double state[],
              double values[])
{
  for (ptrdiff_t k = 0; k < (ptrdiff_t)patch->nx * patch->ny; k++) {
    if (patch->kind[k] != CELL_INSIDE) values[k] = NAN;
    else if (map == MAP_PEAK_DEPTH) values[k] = peaks->h[k] * sqrt(Gamma2(scheme, k));
    else if (map == MAP_PEAK_SPEED) values[k] = sqrt(peaks->speed2[k]);
    else if (map == MAP_PEAK_PRESSURE) values[k] = scheme->density * peaks->speed2[k];
    else if (map == MAP_ARRIVAL_TIME) values[k] = peaks->arrival[k];
    else values[k] = state[k * StateSize(ModelModes(&scheme->model))] * sqrt(Gamma2(scheme, k));
  }
}
