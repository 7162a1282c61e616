/* What the time loop needs to know of a stage, gathered while its rows are still in cache. */
#pragma once

#include "kernel/activity.h"
#include "kernel/sweep/accumulate.h"
#include "kernel/turbulence/viscosity.h"
#include "physics/speeds.h"
#include "scheme/acceleration.h"
#include "scheme/cut_cell.h"
#include "scheme/subgrid/small_cells.h"
#include "scheme/wet_dry.h"

/* What is added to a Reduction, lane by lane; `speed2` and `froude2` are squared. */
typedef struct {
  Real       depth, rate, acceleration, speed2, froude2, momentum[EXACT_PARTS];
  Reduction *reduction;
} LaneReduction;

/* The discharge through one face of each cell, along the axis. `first` is the patch index of the row's first cell. */
INLINE Real VolumeFlux(const Scheme *scheme, int axis, const AxisBuffers *r, int side, ptrdiff_t first, int i)
{
  const Real weight = IsTerrain(scheme) ? Get(r->flux[side] + i, FLUX_WEIGHT) : Splat(1);

  return scheme->spacing[1 - axis] * weight * LoadVolumeFraction(scheme->patch, first + i) *
         Get(r->flux[side] + i, FLUX_MASS) / GetMetric(scheme, Neighbour(&r->cells, 0, i)).inverse_gamma2;
}

INLINE void ReduceBoundaryFlux(const Scheme *scheme, int axis, const AxisBuffers *r, ptrdiff_t first, int i,
                               Mask counted, LaneReduction *lanes)
{
  for (int side = LOWER; side <= UPPER; side++) {
    const int  outward  = side == LOWER ? -1 : 1;
    const Mask boundary = counted & IsOutside(Get(Neighbour(&r->cells, outward, i), CELL_KIND));

    if (!Any(boundary)) continue;
    const Real leaving = Where(boundary, (double)outward * VolumeFlux(scheme, axis, r, side, first, i));
    for (int lane = 0; Any(Greater(Abs(leaving), Splat(0))) && lane < LANES; lane++)
      ExactAdd(fabs(Lane(leaving, lane)),
               lanes->reduction->volume_rate[Lane(leaving, lane) > 0 ? VOLUME_OUTFLOW : VOLUME_INFLOW]);
  }
}

INLINE Real GetAcceleration(const Scheme *scheme, int axis, const AxisBuffers *r, int i)
{
  return DownhillAcceleration(scheme, axis, Get(r->edge[LOWER] + i, EDGE_SLOPE),
                              GetEdges(r, i, IsSubgrid(scheme) ? EDGE_CHANGE : EDGE_DEPTH));
}

/* An active cell is wet, and neither still nor held by friction. A stage of no length cannot tell what would stay at
   rest. */
INLINE Mask IsActive(const Scheme *scheme, const Stage *stage, const double *next)
{
  if (stage->dt == 0) return IsWet(scheme, Get(next, NEXT_DEPTH));
  return Greater(Motion(next, NEXT_MOMENTUM, HighestMode(scheme)), Splat(0));
}

PASS void ReduceBoundary(const Scheme *restrict scheme, const AxisBuffers buffers[2], ptrdiff_t first, int count,
                         int listed, const int at_side[], LaneReduction *restrict lanes)
{
  for (int k = 0; k < listed; k++) {
    const int  i       = at_side[k];
    const Mask counted = Counted(Neighbour(&buffers[0].cells, 0, 0), i, count);

    ReduceBoundaryFlux(scheme, 0, &buffers[0], first, i, counted, lanes);
    if (scheme->dimensions == 2) ReduceBoundaryFlux(scheme, 1, &buffers[1], first, i, counted, lanes);
  }
}

/* `k` is the position of the cells in the patch. */
INLINE Real LimitByFriction(const Scheme *scheme, const Metric *metric, ptrdiff_t k, Real h, Real acceleration)
{
  Real parameter[MAX_FRICTION_PARAMETERS];

  LoadParameters(scheme, k, parameter);
  return LimitToUniformFlow(scheme, parameter, metric, h, acceleration);
}

/* `first` is the position in the patch of the row's first cell. */
PASS void ReduceAcceleration(const Scheme *restrict scheme, const Stage *stage, const AxisBuffers buffers[2],
                             ptrdiff_t first, int count, const double *next, LaneReduction *restrict lanes)
{
  const double *cells = Neighbour(&buffers[0].cells, 0, 0);

  for (int i = 0; i < count; i += LANES) {
    const Metric metric       = GetMetric(scheme, cells + i);
    Real         acceleration = GetAcceleration(scheme, 0, &buffers[0], i);

    if (scheme->dimensions == 2) acceleration += GetAcceleration(scheme, 1, &buffers[1], i);
    acceleration *= metric.inverse_gamma2;
    const Mask leads =
        Counted(cells, i, count) & IsActive(scheme, stage, next + i) & Greater(acceleration, lanes->acceleration);
    if (!Any(leads)) continue;
    if (HasUniformSpeed(scheme->friction) && stage->rain == 0)
      acceleration = LimitByFriction(scheme, &metric, first + i,
                                     Max(Get(cells + i, CELL_DEPTH), Get(next + i, NEXT_DEPTH)), acceleration);
    lanes->acceleration = Max(Where(leads, acceleration), lanes->acceleration);
  }
}

/* This is ExactAdd() in each lane. */
INLINE void AddExactly(Real term, Real parts[EXACT_PARTS])
{
  for (int k = 0; k < EXACT_PARTS; k++) {
    parts[k] += Round(term);
    term = (term - Round(term)) * EXACT_RADIX;
  }
}

/* This serves time.stop_at_rest. The total momentum cannot see a small flow beside a large one, so each cell is also
   compared with its own past. Grains leave a tail that drains from rough ground for hours, so they count only from
   output.flow_depth, and a cell only when they first reach that. `speed2` is 0 in lanes that do not count, and `k` is
   their position in the patch. */
INLINE void ReduceMotion(const Scheme *scheme, const Accumulators *kept, const Metric *metric, Real h, Real speed2,
                         ptrdiff_t k, LaneReduction *lanes)
{
  Mask moves = Greater(speed2, Splat(0));

  if (!Any(moves)) return;
  Mask body = moves & Not(IsFilm(kept, metric, h)) &
              Greater(speed2, (BODY_SHARE * BODY_SHARE) * Load(kept->peak_speed_squared + k));

  if (scheme->friction.granular) {
    const Real least = kept->flow_depth * Sqrt(metric->inverse_gamma2);

    moves = moves & Not(Less(h, least));
    body  = body & moves & Less(Load(kept->peak_h + k), least);
  }
  AddExactly(Where(moves, h * Sqrt(speed2) / metric->inverse_gamma2), lanes->momentum);
  if (Any(body))
    lanes->froude2 = Max(Where(body, speed2 * Sqrt(metric->inverse_gamma2) / (scheme->g * h)), lanes->froude2);
}

/* Returns the rate of each cell. */
INLINE Real ReduceCells(const Scheme *scheme, const Stage *stage, const double *cell, const double *next, ptrdiff_t k,
                        Mask counted, LaneReduction *lanes)
{
  const int    n      = HighestMode(scheme);
  const Metric metric = GetMetric(scheme, cell);
  const Real   h = Get(next, NEXT_DEPTH), inverse_h = Where(IsWet(scheme, h), 1 / h);
  Real         rate = EmptySum(), size = Abs(h), w[2];
  Profile      q;
  const Real   depth = IsSubgrid(scheme) ? WaveDepth(h, Get(cell, CELL_WET_SHARE), Get(cell, CELL_WAVE_DEPTH)) : h;

  GetProfile(next, NEXT_MOMENTUM, n, 0, &q);
  UNROLL
  for (int axis = 0; axis < 2; axis++) {
    Speeds speeds = ColumnSpeeds(&scheme->basis, LAYERED, n, scheme->gravity[2] * MetricAlong(&metric, axis), depth,
                                 inverse_h, q.mode[axis]);

    if (scheme->predicts && scheme->patch->in_gap)
      speeds.wave = WaveInGap(LoadBytes(scheme->patch->in_gap + k), speeds.wave, speeds.mean);
    w[axis] = speeds.mean;
    size += speeds.size;
    if (axis < scheme->dimensions) rate += speeds.wave * (1 / scheme->spacing[axis]);
  }
  if (LAYERED) rate += Get(next, NEXT_VERTICAL_RATE);
  if (scheme->physics.turbulence != TURBULENCE_NONE)
    rate = ViscousRate(scheme, rate,
                       Get(cell, CELL_VISCOSITY) /
                           Max(LoadVolumeFraction(scheme->patch, k), Splat(LEAST_VOLUME_FRACTION)));
  for (int v = scheme->components.flow; v < scheme->components.advected; v++)
    size += Abs(Get(next, NextVariable(scheme, v)));
  const Real speed2 = Where(counted, TrueDot(&metric, w[0], w[1], w[0], w[1]));

  rate = Where(counted, Select(Less(size, Splat(INFINITY)), Where(IsWet(scheme, h), rate), Splat(INFINITY)));
  if (Any(counted & Less(h, Positive(lanes->depth)))) /* as gamma >= 1, no other can be the least */
    lanes->depth =
        Min(Select(counted, IsTerrain(scheme) ? h / Sqrt(metric.inverse_gamma2) : h, Splat(INFINITY)), lanes->depth);
  lanes->rate   = Max(rate, lanes->rate);
  lanes->speed2 = Max(speed2, lanes->speed2);
  if (stage->detect_rest) ReduceMotion(scheme, stage->accumulators, &metric, h, speed2, k, lanes);
  return rate;
}

/* `first` is the position in the patch of the row's first cell. Leaves the rate of each cell in `next`. */
PASS void ReduceState(const Scheme *restrict scheme, const Stage *stage, const double *cells, int count, double *next,
                      ptrdiff_t first, LaneReduction *restrict lanes)
{
  for (int i = 0; i < count; i += LANES)
    Put(next + i, NEXT_RATE,
        ReduceCells(scheme, stage, cells + i, next + i, first + i, Counted(cells, i, count), lanes));
}

/* Keeps the rates of the groups of a run, for as long as they may be idle. `group_rate` is that of the panel's row.
   Where a tile starts within a group, the run before may have a part of that, and then `shares` it. */
PASS void KeepGroupRates(double *next, int offset, int count, bool shares, double *restrict group_rate)
{
  double   *rate = next + (ptrdiff_t)NEXT_RATE * STRIDE;
  const int head = offset % GROUP;

  group_rate += offset / GROUP;
  for (int i = -head; i < 0; i++) rate[i] = shares ? *group_rate : 0;
  for (int i = count; (head + i) % GROUP; i++) rate[i] = 0;
  for (int i = -head; i < count; i += GROUP) {
    double most = rate[i];

    for (int k = 1; k < GROUP; k++) most = rate[i + k] > most ? rate[i + k] : most;
    *group_rate++ = most;
  }
}

PASS void KeepRowRate(const Activity *activity, ptrdiff_t row)
{
  const double *rate  = activity->group_rate + row * (PANEL / GROUP);
  Real          lanes = Splat(0);
  double        most  = 0;

  for (int k = 0; k < PANEL / GROUP; k += LANES) lanes = Max(Load(rate + k), lanes);
  for (int k = 0; k < LANES; k++) most = Lane(lanes, k) > most ? Lane(lanes, k) : most;
  activity->row_rate[row] = most;
}

/* activity.h needs to know these cells of a row. */
typedef struct {
  CellMask changed; /* or would move without the velocity cut-off */
  CellMask wet;     /* before the stage or after it */
} RowActivity;

/* Applies the velocity cut-off. The bits are gathered in words that one register holds. */
PASS RowActivity CutOffRow(const Scheme *restrict scheme, const double *cells, int count, double *next)
{
  const int n          = HighestMode(scheme);
  uint64_t  changed[2] = {0, 0}, wet[2] = {0, 0};

  for (int word = 0, i = 0; i < count; word++) {
    uint64_t changed_bits = 0, wet_bits = 0;

    for (int bit = 0; bit < 64 && i < count; bit += LANES, i += LANES) {
      const Real h = Get(next + i, NEXT_DEPTH), old = Get(cells + i, CELL_DEPTH);
      const Real motion = Motion(next + i, NEXT_MOMENTUM, n);
      const Mask still  = IsBelowCutOff(h, motion);

      changed_bits |= (uint64_t)LaneBits(Greater(motion + Abs(h - old), Splat(0))) << bit;
      wet_bits |= (uint64_t)LaneBits(IsWet(scheme, Max(h, old))) << bit;
      if (!Any(still)) continue;
      for (int variable = NEXT_MOMENTUM; variable < NEXT_MOMENTUM + 2 * (n + 1); variable++)
        Put(next + i, variable, Where(Not(still), Get(next + i, variable)));
    }
    changed[word] = changed_bits;
    wet[word]     = wet_bits;
  }
  return (RowActivity){(CellMask)changed[1] << 64 | changed[0], (CellMask)wet[1] << 64 | wet[0]};
}

INLINE void FinishReduction(const LaneReduction *lanes)
{
  Extremes *extremes = &lanes->reduction->extremes;

  for (int lane = 0; lane < LANES; lane++) {
    for (int k = 0; k < EXACT_PARTS; k++) lanes->reduction->momentum[k] += Lane(lanes->momentum[k], lane);
    extremes->min_depth        = fmin(extremes->min_depth, Lane(lanes->depth, lane));
    extremes->max_rate         = fmax(extremes->max_rate, Lane(lanes->rate, lane));
    extremes->max_acceleration = fmax(extremes->max_acceleration, Lane(lanes->acceleration, lane));
    extremes->max_speed        = fmax(extremes->max_speed, sqrt(Lane(lanes->speed2, lane)));
    extremes->max_froude2      = fmax(extremes->max_froude2, Lane(lanes->froude2, lane));
  }
}
