/* What the time loop needs to know of a stage, gathered while its rows are still in cache. */
#pragma once

#include "physics/speeds.h"
#include "scheme/lines.h"

/* A Survey, lane by lane; `speed2` is squared. */
typedef struct {
  Real inflow, outflow, depth, rate, acceleration, speed2;
} Tally;

INLINE Tally EmptyTally(void)
{
  return (Tally){Splat(0), Splat(0), Splat(INFINITY), Splat(0), Splat(0), Splat(0)};
}

INLINE void TallyBoundaryFlux(const Scheme *scheme, int axis, const AxisRecords *r, int i, Mask counted, Tally *tally)
{
  for (int side = LOWER; side <= UPPER; side++) {
    const int  outward  = side == LOWER ? -1 : 1;
    const Mask boundary = counted & IsOutside(Get(Neighbour(&r->cells, outward, i), CELL_KIND));

    if (!Any(boundary)) continue;
    const Real leaving = Where(boundary, outward * scheme->spacing[1 - axis] * Get(r->flux[side] + i, FLUX_MASS));
    tally->outflow += Positive(leaving);
    tally->inflow -= Negative(leaving);
  }
}

INLINE Mask Counted(const double *cells, int i, int count)
{
  return FirstLanes(count - i) & Not(IsOutside(Get(cells + i, CELL_KIND)));
}

/* Acceleration / spacing from the slope that surface and bed share; the rest is carried by waves. */
INLINE Real Downhill(const Scheme *scheme, int axis, const AxisRecords *r, int i)
{
  const Real surface = Get(r->edge[LOWER] + i, EDGE_SLOPE);
  const Real bed     = surface - (Get(r->edge[UPPER] + i, EDGE_DEPTH) - Get(r->edge[LOWER] + i, EDGE_DEPTH));

  return scheme->gravity[2] / (scheme->spacing[axis] * scheme->spacing[axis]) * Min(Abs(surface), Abs(bed));
}

INLINE void TallyTransport(const Scheme *restrict scheme, const AxisRecords records[2], int count, const double *next,
                           bool extremes, Tally *restrict tally)
{
  for (int i = 0; i < count; i += LANES) {
    const Mask counted      = Counted(Neighbour(&records[0].cells, 0, 0), i, count);
    Real       acceleration = Splat(0);

    for (int axis = 0; axis < scheme->dimensions; axis++) {
      TallyBoundaryFlux(scheme, axis, &records[axis], i, counted, tally);
      if (extremes) acceleration += Downhill(scheme, axis, &records[axis], i);
    }
    tally->acceleration =
        Max(Where(counted & IsWet(scheme, Get(next + i, NEXT_DEPTH)), acceleration), tally->acceleration);
  }
}

INLINE void TallyCells(const Scheme *scheme, const double *next, Mask counted, Tally *tally)
{
  const int  n = LastLine(scheme);
  const Real h = Get(next, NEXT_DEPTH), inverse_h = Where(IsWet(scheme, h), 1 / h);
  Real       rate = Splat(0), speed2 = Splat(0), size = Abs(h);
  Profile    q;

  GetProfile(next, NEXT_MOMENTUM, n, 0, &q);
  for (int axis = 0; axis < 2; axis++) {
    const Speeds speeds = ColumnSpeeds(&scheme->basis, LAYERED, n, scheme->gravity[2], h, inverse_h, q.mode[axis]);

    speed2 += speeds.mean * speeds.mean;
    size += speeds.size;
    if (axis < scheme->dimensions) rate += speeds.wave * (1 / scheme->spacing[axis]);
  }
  if (LAYERED) rate += Get(next, NEXT_VERTICAL_RATE);
  rate          = Select(Less(size, Splat(INFINITY)), Where(IsWet(scheme, h), rate), Splat(INFINITY));
  tally->depth  = Min(Select(counted, h, Splat(INFINITY)), tally->depth);
  tally->rate   = Max(Where(counted, rate), tally->rate);
  tally->speed2 = Max(Where(counted, speed2), tally->speed2);
}

INLINE void TallyState(const Scheme *restrict scheme, const double *cells, int count, const double *next,
                       Tally *restrict tally)
{
  for (int i = 0; i < count; i += LANES) TallyCells(scheme, next + i, Counted(cells, i, count), tally);
}

INLINE void CloseTally(const Tally *tally, Survey *survey)
{
  *survey = (Survey){.min_depth = INFINITY};
  for (int lane = 0; lane < LANES; lane++) {
    survey->inflow += Lane(tally->inflow, lane);
    survey->outflow += Lane(tally->outflow, lane);
    survey->min_depth        = fmin(survey->min_depth, Lane(tally->depth, lane));
    survey->max_rate         = fmax(survey->max_rate, Lane(tally->rate, lane));
    survey->max_acceleration = fmax(survey->max_acceleration, Lane(tally->acceleration, lane));
    survey->max_speed        = fmax(survey->max_speed, sqrt(Lane(tally->speed2, lane)));
  }
}
