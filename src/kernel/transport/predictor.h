/* Applies scheme/predictor.h to a row of cells that has been reconstructed along both axes. */
#pragma once

#include "kernel/transport/terrain.h"
#include "scheme/predictor.h"
#include "scheme/transport/layer_advection.h"

/* Rates of change along one axis, times the spacing. Each layer has one of its own for the depth. */
typedef struct {
  Real    h[LAYERED ? MODES : 1];
  Profile w;
} Rates;

/* The bed turns the flow, and changes the volume of a unit of depth. Across a kink that is left to the faces. */
INLINE void AddTerrainRates(const Scheme *scheme, int axis, const StencilRows *rows, ptrdiff_t i, const Profile *w,
                            Rates *rates)
{
  const int     n    = HighestMode(scheme);
  const double *cell = Neighbour(rows, 0, i);
  const Metric  own = GetMetric(scheme, cell), lower = MetricBeside(scheme, rows, -1, i),
               upper = MetricBeside(scheme, rows, 1, i);
  const Mask smooth  = Not(IsKink(own, lower) | IsKink(own, upper));
  Real       turn[2];
  Profile    S;

  for (int c = 0; c < 2; c++) turn[c] = Where(smooth, 0.5 * (upper.slope[axis ^ c] - lower.slope[axis ^ c]));
  const Real widening = 2 * own.inverse_gamma2 * (own.slope[axis] * turn[NORMAL] + own.slope[1 - axis] * turn[TANGENT]);
  if (!LAYERED && n > 0) ShearFlux(&scheme->basis, Splat(1), w, &S);
  UNROLL
  for (int m = 0; m <= n; m++) {
    const Real u      = w->mode[NORMAL][LAYERED ? m : 0];
    Real       turned = u * (turn[NORMAL] * w->mode[NORMAL][m] + turn[TANGENT] * w->mode[TANGENT][m]);

    if (LAYERED || m == 0) rates->h[m] -= widening * Get(cell, CELL_DEPTH) * u;
    if (!LAYERED && n > 0) turned += turn[NORMAL] * S.mode[NORMAL][m] + turn[TANGENT] * S.mode[TANGENT][m];
    for (int c = 0; c < 2; c++) rates->w.mode[c][m] += CurvatureForce(&own, axis ^ c, turned);
  }
  if (!LAYERED && n > 0) AddWideningRates(&scheme->basis, widening, w, &S, &rates->w);
}

/* Over sub-grid terrain, these are the areas of the faces over their length. */
INLINE Pair GetSections(const Scheme *scheme, int axis, const AxisBuffers *r, ptrdiff_t i)
{
  const Pair h = GetEdges(r, i, EDGE_DEPTH);

  if (!IsSubgrid(scheme)) return h;
  return (Pair){Get(Neighbour(&r->cells, 0, i), CELL_APERTURE_X + axis) * Positive(h.lower),
                Get(Neighbour(&r->cells, 1, i), CELL_APERTURE_X + axis) * Positive(h.upper)};
}

INLINE void RatesAlong(const Scheme *scheme, int axis, const AxisBuffers *r, ptrdiff_t i, Rates *rates)
{
  const int     n    = HighestMode(scheme);
  const double *cell = Neighbour(&r->cells, 0, i);
  const Pair    h    = GetSections(scheme, axis, r, i);
  const Real    force =
      scheme->gravity[2] * (IsFlatBed(scheme) ? h.lower - h.upper : -Get(r->edge[LOWER] + i, EDGE_SLOPE));
  const Metric metric = GetMetric(scheme, cell);
  Profile      w, lower, upper;

  GetProfile(cell, CELL_VELOCITY, n, axis, &w);
  GetProfile(r->edge[LOWER] + i, EDGE_VELOCITY, n, axis, &lower);
  GetProfile(r->edge[UPPER] + i, EDGE_VELOCITY, n, axis, &upper);
  UNROLL
  for (int m = 0; m <= n; m++) {
    for (int c = 0; c < 2; c++)
      rates->w.mode[c][m] = w.mode[NORMAL][LAYERED ? m : 0] * (lower.mode[c][m] - upper.mode[c][m]);
    if (!LAYERED && m > 0) continue;
    rates->h[m] = h.lower * lower.mode[NORMAL][m] - h.upper * upper.mode[NORMAL][m];
    rates->w.mode[NORMAL][m] += IsTerrain(scheme) ? MetricAlong(&metric, axis) * force : force;
    if (IsTerrain(scheme)) rates->w.mode[TANGENT][m] += MetricAcross(&metric) * force;
  }
  if (!LAYERED && n > 0) {
    const Real inverse_h =
        IsSubgrid(scheme) ? 1 / Max(Get(cell, CELL_DEPTH), Max(h.lower, h.upper)) : Get(cell, CELL_INVERSE_DEPTH);

    AddShearRates(&scheme->basis, inverse_h, h, &w, &lower, &upper, &rates->w);
  }
  if (IsTerrain(scheme)) AddTerrainRates(scheme, axis, &r->cells, i, &w, rates);
}

/* A 1D flow is uniform along y, where only a tilt of gravity acts on it. */
INLINE void RatesAcrossLine(const Scheme *scheme, Rates *rates)
{
  for (int m = 0; m <= HighestMode(scheme); m++) {
    rates->h[LAYERED ? m : 0] = rates->w.mode[TANGENT][m] = Splat(0);
    rates->w.mode[NORMAL][m] = Splat(LAYERED || m == 0 ? scheme->gravity[1] * scheme->spacing[1] : 0);
  }
}

/* The axes are summed first, so that swapping them changes no bit. `ratio` is the half step over the spacing. */
INLINE void PredictCells(const Scheme *scheme, const AxisBuffers buffers[2], const double ratio[2], ptrdiff_t i,
                         double *next)
{
  const int     n = HighestMode(scheme), last = LAYERED ? n : 0;
  const double *cell = Neighbour(&buffers[0].cells, 0, i);
  const Real    old  = Get(cell, CELL_DEPTH);
  Real          rise[LAYERED ? MODES : 1];
  Rates         x, y;
  Profile       w, q;

  RatesAlong(scheme, 0, &buffers[0], i, &x);
  if (scheme->dimensions == 2) RatesAlong(scheme, 1, &buffers[1], i, &y);
  else RatesAcrossLine(scheme, &y);
  for (int k = 0; k <= last; k++) rise[k] = ratio[0] * x.h[k] + ratio[1] * y.h[k];
  const Real mean = ColumnMean(LAYERED, last, rise), h = Where(IsWet(scheme, old), PredictedDepth(old, mean));

  GetProfile(cell, CELL_VELOCITY, n, 0, &w);
  for (int k = 0; LAYERED && k <= last; k++) rise[k] -= mean;
  UNROLL
  for (int c = 0; c < 2; c++) {
    UNROLL
    for (int m = 0; m <= n; m++) {
      q.mode[c][m] = h * (w.mode[c][m] + (ratio[0] * x.w.mode[c][m] + ratio[1] * y.w.mode[1 - c][m]));
      if (LAYERED) q.mode[c][m] += rise[m] * w.mode[c][m];
    }
  }
  if (LAYERED && n > 0) (void)AdvectBetweenLayers(n, 1, rise, old, h, &w, &q);
  Put(next, NEXT_DEPTH, h);
  PutProfile(next, NEXT_MOMENTUM, n, IsWet(scheme, h), &q);
  for (int c = 0; c < 2; c++) Put(next, NEXT_UNSLOWED_X + c, ColumnMean(LAYERED, n, q.mode[c]));
}

/* Leaves in `next` the state after the transport of the half step `dt`, and no water in the cells that are dry. */
PASS void PredictRow(const Scheme *restrict scheme, const AxisBuffers given[2], double dt, int count,
                     double *restrict next)
{
  const double ratio[2] = {dt / scheme->spacing[0], dt / scheme->spacing[1]};
  AxisBuffers  buffers[2];

  CopyAxisBuffers(given, buffers);
  for (int i = 0; i < count; i += LANES) {
    if (AreDry(scheme, Get(Neighbour(&buffers[0].cells, 0, i), CELL_DEPTH))) Put(next + i, NEXT_DEPTH, Splat(0));
    else
      SPECIALISE_IF(!LAYERED && IsStandard(&scheme->basis) && scheme->dimensions == 2,
                    PredictCells(scheme, buffers, ratio, i, next + i));
  }
}

/* Over sub-grid terrain, the level of a small cell rises no faster than if it were as wide as its faces. */
INLINE Real RiseOfLevel(const Scheme *scheme, const AxisBuffers buffers[2], ptrdiff_t i, Real change)
{
  const double *cell  = Neighbour(&buffers[0].cells, 0, i);
  Real          share = Get(cell, CELL_WET_SHARE);

  for (int axis = 0; axis < scheme->dimensions; axis++)
    share = Max(share, Max(Get(cell, CELL_APERTURE_X + axis),
                           Get(Neighbour(&buffers[axis].cells, 1, i), CELL_APERTURE_X + axis)));
  return change / share;
}

INLINE void AdvanceCells(const Scheme *scheme, const AxisBuffers buffers[2], ptrdiff_t i, const double *next,
                         double *centred)
{
  const int     n    = HighestMode(scheme);
  const double *cell = Neighbour(&buffers[0].cells, 0, i);
  const Real    old  = Get(cell, CELL_DEPTH);
  const Mask    wet  = IsWet(scheme, Min(old, Get(next, NEXT_DEPTH)));
  const Real    h = Select(wet, Get(next, NEXT_DEPTH), old), inverse_h = Where(IsWet(scheme, old), 1 / h);
  Real          rise = h - old;
  Profile       w, q;
  Real          lost[2];

  GetProfile(cell, CELL_VELOCITY, n, 0, &w);
  GetProfile(next, NEXT_MOMENTUM, n, 0, &q);
  for (int c = 0; c < 2; c++)
    lost[c] = (Get(next, NEXT_UNSLOWED_X + c) - ColumnMean(LAYERED, n, q.mode[c])) * inverse_h;
  const Real share = PredictedShare(n, &w, lost);

  Put(centred, CELL_DEPTH, h);
  Put(centred, CELL_INVERSE_DEPTH, inverse_h);
  if (IsSubgrid(scheme)) {
    Put(centred, CELL_LEVEL, Get(cell, CELL_LEVEL) + Where(wet, RiseOfLevel(scheme, buffers, i, rise)));
    rise = RiseInHalfStep(scheme, cell, centred);
  }
  UNROLL
  for (int face = 0; face < 4; face++) {
    double    *edge  = buffers[face / 2].edge[face % 2] + i;
    const Real depth = Get(edge, EDGE_DEPTH) + rise;

    Put(edge, EDGE_DEPTH, IsSubgrid(scheme) ? depth : Positive(depth));
    AddTo(edge, EDGE_RISE, rise);
  }
  UNROLL
  for (int v = 0; v < 2 * (n + 1); v++) {
    const Real before = w.mode[v / (n + 1)][v % (n + 1)];
    const Real change = Where(wet, share * (Get(next, NEXT_MOMENTUM + v) * inverse_h - before));

    Put(centred, CELL_VELOCITY + v, before + change);
    UNROLL
    for (int face = 0; face < 4; face++) AddTo(buffers[face / 2].edge[face % 2] + i, EDGE_VELOCITY + v, change);
  }
}

/* Takes the state after the half step from `next`, and gives it to the faces and to the centred cells. The rise of the
   surface at a face goes on counting from the cell before the step. */
PASS void AdvanceRow(const Scheme *restrict scheme, const AxisBuffers given[2], int count, const double *restrict next)
{
  AxisBuffers buffers[2];

  CopyAxisBuffers(given, buffers);
  for (int i = 0; i < count; i += LANES) AdvanceCells(scheme, buffers, i, next + i, buffers[0].centred + i);
}
