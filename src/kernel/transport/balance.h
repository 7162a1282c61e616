/* The forward Euler step of a row's transport. Along each axis, with A / V the weights of a cell's faces,

     dq/dt = ((A / V) F_lower - (A / V) F_upper + non-conservative products + pressure and bed slope) / dx.  */
#pragma once

#include "kernel/transport/inertia.h"
#include "kernel/transport/layer_exchange.h"
#include "kernel/transport/moment_exchange.h"
#include "kernel/transport/terrain.h"
#include "scheme/flux/deposit.h"
#include "scheme/reconstruction.h"
#include "scheme/wet_dry.h"

/* Rates of change, times the spacing */
typedef struct {
  Real    h;
  Profile momentum;
} Balance;

INLINE void AddPitDamping(const Scheme *scheme, int axis, const AxisBuffers *r, ptrdiff_t i, Balance *balance)
{
  const int     n      = HighestMode(scheme);
  const double *cell   = Neighbour(&r->cells, 0, i);
  const Real    h      = Get(cell, CELL_DEPTH);
  const Pair    h_face = GetEdges(r, i, EDGE_DEPTH), h_star = GetFluxes(r, i, FLUX_DEPTH);
  const Mask    pit = IsWet(scheme, h) & IsPit(h_face, h_star);

  if (!Any(pit)) return;
  const Real speed = PitDamping(scheme->gravity[2], h, MeanVelocity(scheme, cell, axis), h_face, h_star);
  for (int m = 0; m <= n; m++) {
    Real *rate = &balance->momentum.mode[NORMAL][m];

    *rate = Select(pit, *rate - speed * Get(cell, ModeVariable(CellMomentum(n), n, axis, NORMAL, m)), *rate);
  }
}

/* A force that is uniform over the depth acts on the mean alone, or on every layer. */
INLINE void AddBodyForce(int n, int component, Real force, Balance *balance)
{
  for (int m = 0; m <= (LAYERED ? n : 0); m++) balance->momentum.mode[component][m] += force;
}

INLINE Real ForceNearRest(const Scheme *scheme, int axis, const StencilRows *rows, ptrdiff_t i, Real force)
{
  const double *cell = Neighbour(rows, 0, i), g = scheme->gravity[2];
  const Real    h = Get(cell, CELL_DEPTH), motion = Get(cell, CELL_MOTION);
  const Mask    creeps = IsWet(scheme, h) & Creeps(g, h, motion);

  if (!Any(creeps)) return force;
  const YieldingCell own = {h,
                            motion,
                            Get(cell, CELL_MU),
                            GetBeside(rows, 1, i, CELL_KIND),
                            GetBeside(rows, 1, i, CELL_MOTION),
                            {SurfaceRise(scheme, axis, Neighbour(rows, -1, i), cell),
                             SurfaceRise(scheme, axis, cell, Neighbour(rows, 1, i))}};
  return Select(creeps, LimitForceNearRest(g, scheme->spacing[axis], &own, force), force);
}

/* `q` is the momentum along this axis. */
INLINE void AddBankReaction(int n, const AxisBuffers *r, ptrdiff_t i, Real q[])
{
  const Mask closed = IsClosed(GetFluxes(r, i, FLUX_MASS));

  if (!Any(closed)) return;
  const Mask leans = closed & LeansOnBank(ColumnMean(LAYERED, n, q), GetFluxes(r, i, FLUX_DEPTH),
                                          GetBeside(&r->cells, 1, i, CELL_KIND));
  for (int m = 0; m <= n; m++) q[m] = Where(Not(leans), q[m]);
}

INLINE Real GetPressureForce(const Scheme *scheme, const AxisBuffers *r, ptrdiff_t i)
{
  const Real risen    = RiseInHalfStep(scheme, Neighbour(&r->cells, 0, i), r->centred + i);
  const Pair pressure = GetFluxes(r, i, FLUX_PRESSURE), above = GetEdges(r, i, EDGE_RISE);
  const Pair rise = {above.lower - risen, above.upper - risen};

  if (IsSubgrid(scheme)) {
    const Pair area = PushedAreas(r, i);

    return (pressure.lower - pressure.upper) + (area.lower * rise.lower - area.upper * rise.upper);
  }
  return PressureForce(IsFlatBed(scheme), Get(r->centred + i, CELL_DEPTH), GetEdges(r, i, EDGE_DEPTH), rise,
                       pressure.lower - pressure.upper);
}

INLINE void BalanceAlong(const Scheme *scheme, int axis, const AxisBuffers *r, ptrdiff_t i, Balance *balance)
{
  const int     n  = HighestMode(scheme);
  const double *in = r->flux[LOWER] + i, *out = r->flux[UPPER] + i;
  const Pair    weight = GetFaceWeights(scheme, r, i);

  balance->h = weight.lower * Get(in, FLUX_MASS) - weight.upper * Get(out, FLUX_MASS);
  UNROLL
  for (int c = 0; c < 2; c++) {
    UNROLL
    for (int m = 0; m <= n; m++) {
      const int variable = ModeVariable(FLUX_MOMENTUM, n, axis, c, m);

      balance->momentum.mode[c][m] = weight.lower * Get(in, variable) - weight.upper * Get(out, variable);
    }
  }
  if (!LAYERED && n > 0) ExchangeBetweenMoments(scheme, axis, r, i, weight, &balance->momentum);
  Real force = scheme->gravity[2] * GetPressureForce(scheme, r, i);
  if (scheme->friction.yields) force = ForceNearRest(scheme, axis, &r->cells, i, force);
  if (IsTerrain(scheme)) {
    const Metric metric = GetMetric(scheme, Neighbour(&r->cells, 0, i));

    AddCurvature(scheme, axis, r, i, weight, &balance->momentum);
    AddBodyForce(n, TANGENT, MetricAcross(&metric) * force, balance);
    force *= MetricAlong(&metric, axis);
  }
  AddBodyForce(n, NORMAL, force, balance);
  if (!IsFlatBed(scheme) && !IsSubgrid(scheme)) AddPitDamping(scheme, axis, r, i, balance);
}

/* A 1D flow is uniform along y, where only a tilt of gravity acts on it. */
INLINE void BalanceAcrossLine(const Scheme *scheme, Real h, Balance *balance)
{
  const int n = HighestMode(scheme);

  balance->h = Splat(0);
  UNROLL
  for (int m = 0; m <= n; m++) balance->momentum.mode[NORMAL][m] = balance->momentum.mode[TANGENT][m] = Splat(0);
  AddBodyForce(n, NORMAL, scheme->gravity[1] * scheme->spacing[1] * h, balance);
}

INLINE void LimitDrainedCells(const Scheme *scheme, const double *cell, Real h, Profile *q)
{
  const int  n       = HighestMode(scheme);
  const Real old     = Get(cell, CELL_DEPTH);
  const Mask drained = IsDrained(old, h);

  if (LIKELY(!Any(drained))) return;
  UNROLL
  for (int c = 0; c < 2; c++) {
    UNROLL
    for (int m = 0; m <= n; m++)
      q->mode[c][m] =
          Select(drained, LimitDraining(old, h, Get(cell, ModeVariable(CELL_VELOCITY, n, 0, c, m)), q->mode[c][m]),
                 q->mode[c][m]);
  }
}

/* The forward Euler step of the transport terms. The axes are summed first, so that swapping them changes no bit.
   `ratio` is dt over the spacing. */
INLINE void TransportCells(const Scheme *scheme, const AxisBuffers buffers[2], double dt, const double ratio[2],
                           ptrdiff_t i, double *next)
{
  const int     n    = HighestMode(scheme);
  const double *cell = Neighbour(&buffers[0].cells, 0, i);
  const double  rx = ratio[0], ry = ratio[1];
  Balance       x, y;
  Profile       q;

  BalanceAlong(scheme, 0, &buffers[0], i, &x);
  if (scheme->dimensions == 2) BalanceAlong(scheme, 1, &buffers[1], i, &y);
  else BalanceAcrossLine(scheme, Get(buffers[0].centred + i, CELL_DEPTH), &y);

  const Real h = Where(Not(IsOutside(Get(cell, CELL_KIND))), Get(cell, CELL_DEPTH) + (rx * x.h + ry * y.h));
  UNROLL
  for (int c = 0; c < 2; c++) {
    UNROLL
    for (int m = 0; m <= n; m++) {
      const Real change = rx * x.momentum.mode[c][m] + ry * y.momentum.mode[1 - c][m];

      q.mode[c][m] = Get(cell, ModeVariable(CellMomentum(n), n, 0, c, m)) + change;
    }
  }
  if (LAYERED) Put(next, NEXT_VERTICAL_RATE, ExchangeBetweenLayers(scheme, buffers, dt, i, h, &q));
  else if (IsVariant(&scheme->basis, VARIANT_HYPERBOLIC)) CapHigherMoments(n, scheme->gravity[2], h, &q);
  if (IsSubgrid(scheme)) ApplyInertia(scheme, buffers, ratio, i, h, &q, next);
  LimitDrainedCells(scheme, cell, h, &q);
  if (scheme->friction.yields) AddBankReaction(n, &buffers[0], i, q.mode[0]);
  if (scheme->friction.yields && scheme->dimensions == 2) AddBankReaction(n, &buffers[1], i, q.mode[1]);
  Put(next, NEXT_DEPTH, h);
  PutProfile(next, NEXT_MOMENTUM, n, IsWet(scheme, h), &q);
}

/* Without transport the state stays as it was, but for any momentum in dry cells. */
INLINE void CopyCells(const Scheme *scheme, const double *cell, double *next)
{
  const int  n = HighestMode(scheme);
  const Real h = Get(cell, CELL_DEPTH);

  Put(next, NEXT_DEPTH, h);
  for (int c = 0; IsSubgrid(scheme) && c < 2; c++) Put(next, NEXT_MASS_RATIO_X + c, Splat(1));
  UNROLL
  for (int v = 0; v < 2 * (n + 1); v++)
    Put(next, NEXT_MOMENTUM + v, Where(IsWet(scheme, h), Get(cell, CellMomentum(n) + v)));
}

PASS void CopyRow(const Scheme *restrict scheme, const double *cells, int count, double *next)
{
  for (int i = 0; i < count; i += LANES) CopyCells(scheme, cells + i, next + i);
}

/* This is done on any row, as the local components do not move. */
PASS void CopyLocalComponents(const Scheme *restrict scheme, const double *cells, int count, double *restrict next)
{
  for (int v = scheme->components.advected; v < SchemeStateSize(scheme); v++) {
    for (int i = 0; i < count; i += LANES)
      Put(next + i, NextVariable(scheme, v), Get(cells + i, CellVariable(scheme, v)));
  }
}

/* The largest value of a variable in each cell and its four neighbours */
INLINE Real LargestAround(const AxisBuffers buffers[2], ptrdiff_t i, int variable)
{
  const StencilRows *x = &buffers[0].cells, *y = &buffers[1].cells;

  return Max(Max(Max(Get(Neighbour(x, -1, i), variable), Get(Neighbour(x, 1, i), variable)),
                 Max(Get(Neighbour(y, -1, i), variable), Get(Neighbour(y, 1, i), variable))),
             Get(Neighbour(x, 0, i), variable));
}

INLINE bool IsAtOpenSide(const AxisBuffers buffers[2], ptrdiff_t i)
{
  return Any(IsOpenSide(LargestAround(buffers, i, CELL_KIND)));
}

/* The fast path goes on while the cells are wet, and at no side that water may cross. It returns where it stopped. */
PASS int FastBalance(const Scheme *restrict scheme, const AxisBuffers given[2], double dt, ptrdiff_t i, int count,
                     double *restrict next)
{
  const double ratio[2] = {dt / scheme->spacing[0], dt / scheme->spacing[1]};
  AxisBuffers  buffers[2];

  ASSUME(HasFastPath(scheme));
  CopyAxisBuffers(given, buffers);
  for (; i < count && AreWet(scheme, Get(Neighbour(&buffers[0].cells, 0, i), CELL_DEPTH)) && !IsAtOpenSide(buffers, i);
       i += LANES)
    TransportCells(scheme, buffers, dt, ratio, i, next + i);
  return (int)i;
}

/* The numbers of the vectors that have no water about them, and of the others with a side that it may cross */
typedef struct {
  int dry, at_side;
} Vectors;

/* Lists the second kind in `at_side`. */
PASS Vectors BalanceRow(const Scheme *restrict scheme, const AxisBuffers given[2], double dt, bool forced, int count,
                        double *next, int at_side[])
{
  const double ratio[2] = {dt / scheme->spacing[0], dt / scheme->spacing[1]};
  Vectors      found    = {0, 0};
  AxisBuffers  buffers[2];

  CopyAxisBuffers(given, buffers);
  const double *cells = Neighbour(&buffers[0].cells, 0, 0);
  for (int i = 0; i < count; i += LANES) {
    if (HasFastPath(scheme) && AreWet(scheme, Get(cells + i, CELL_DEPTH)))
      i = FastBalance(scheme, given, dt, i, count, next);
    if (i >= count) break;
    if (AreDry(scheme, Get(cells + i, CELL_DEPTH)) && !forced &&
        AreDry(scheme, LargestAround(buffers, i, CELL_DEPTH))) {
      CopyCells(scheme, cells + i, next + i);
      found.dry++;
      continue;
    }
    SPECIALISE_IF(!LAYERED && IsStandard(&scheme->basis) && scheme->dimensions == 2,
                  TransportCells(scheme, buffers, dt, ratio, i, next + i));
    if (IsAtOpenSide(buffers, i)) at_side[found.at_side++] = i;
  }
  return found;
}
