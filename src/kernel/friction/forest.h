/* A forest. Its trees stand through the whole depth, so their drag is a force on the mean alone, and the snow that they
   catch (Feistl et al. 2014) leaves the velocities as they are:

     du_m/dt = -c |u_m| u_m / d,    rho dd/dt = -K / max(|u_m|, SLOWEST_DETRAINMENT).  */
#pragma once

#include "diagnostics/maps.h"
#include "kernel/friction/entrainment.h"
#include "scheme/friction/non_stiff.h"

/* Of its depth, a cell keeps this at least: the maps skip cells that are empty. */
static const double LEAST_KEPT = 0x1p-40;

/* m/s. Over the time in which friction stops a flow, K / |u_m| has no finite integral, and the loss would be set by the
   speed at which the last stage happens to start. This is about what an avalanche loses in one step. */
static const double SLOWEST_DETRAINMENT = 2;

/* The rule of com1DFA, in m/s and m. A flow that exceeds both of the first pair meets drag, and any other loses snow.
   One that exceeds either of the second pair breaks the trees for good. */
static const double DRAG_SPEED = 6, DRAG_DEPTH = 0.6, BREAKING_SPEED = 40, BREAKING_DEPTH = 10;

typedef struct {
  Mask drags, detrains;
} ForestAction;

/* Whether the trees still stand follows from the peaks of the whole steps so far. */
INLINE ForestAction ActionOfForest(const Scheme *scheme, const Accumulators *kept, const FrictionRow *row, int i)
{
  if (scheme->physics.forest.rule == FOREST_ALWAYS) return (ForestAction){AllLanes(), AllLanes()};
  const double *cell = OldCells(row, i), *next = row->next + i;
  const Metric  metric     = GetMetric(scheme, cell);
  const Real    gamma      = Gamma(scheme, &metric, next);
  const Real    peak_depth = gamma * LoadFirst(kept->peak_h + row->first + i, row->count - i),
             peak_speed2   = LoadFirst(kept->peak_speed_squared + row->first + i, row->count - i);
  const Mask broken =
      Greater(peak_depth, Splat(BREAKING_DEPTH)) | Greater(peak_speed2, Splat(BREAKING_SPEED * BREAKING_SPEED));
  const Mask strong =
      Greater(Get(next, NEXT_OLD_SPEED), Splat(DRAG_SPEED)) & Greater(gamma * Get(cell, CELL_DEPTH), Splat(DRAG_DEPTH));

  return (ForestAction){strong & Not(broken), Not(strong | broken)};
}

/* The share of the stage that passes before the yield stress stops the flow */
INLINE Real MovingShare(const Scheme *scheme, const FrictionRow *row, int i)
{
  if (!scheme->friction.yields) return Splat(1);
  const double *cell = OldCells(row, i), *next = row->next + i;
  const Metric  metric = GetMetric(scheme, cell);
  Profile       q;

  GetProfile(next, NEXT_MOMENTUM, HighestMode(scheme), 0, &q);
  const Real before = Get(cell, CELL_DEPTH) * Get(next, NEXT_OLD_SPEED),
             after  = SpeedOf(&metric, MeanOf(HighestMode(scheme), &q)) - YieldLoss(scheme, row, i, &metric);

  return Select(Less(after, Splat(0)), before / (before - after), Splat(1));
}

PASS void ForestDragRow(const Scheme *restrict scheme, const Accumulators *kept, const FrictionRow *restrict row)
{
  const int n = HighestMode(scheme);

  for (int i = 0; i < row->count; i += LANES) {
    const double *cell = OldCells(row, i);
    double       *next = row->next + i;
    const Real    old = Get(cell, CELL_DEPTH), h = Get(next, NEXT_DEPTH),
               c   = LoadParameter(&scheme->parameter[PARAMETER_FOREST_DRAG], row->first + i);
    Mask    wooded = Greater(c, Splat(0)) & IsWet(scheme, Min(old, h));
    Profile q;

    if (Any(wooded)) wooded &= ActionOfForest(scheme, kept, row, i).drags;
    if (!Any(wooded)) continue;
    const Real decay =
        row->dt * c * Get(next, NEXT_OLD_SPEED) * InverseGamma(scheme, next) * Get(cell, CELL_INVERSE_DEPTH);
    GetProfile(next, NEXT_MOMENTUM, n, 0, &q);
    for (int axis = 0; axis < 2; axis++) {
      const Real mean   = ColumnMean(LAYERED, n, q.mode[axis]),
                 change = AfterDecay(decay, old, h, MeanVelocity(scheme, cell, axis), mean) - mean;

      for (int m = 0; m <= (LAYERED ? n : 0); m++)
        Replace(next, ModeVariable(NEXT_MOMENTUM, n, 0, axis, m), wooded, q.mode[axis][m] + change);
    }
  }
}

/* The snow leaves with its old velocity, as in forward Euler. What that could not bear leaves with the new one. */
PASS void DetrainRow(const Scheme *restrict scheme, const Accumulators *kept, const FrictionRow *restrict row)
{
  const int variable = NextComponent(scheme, COMPONENT_DETRAINED), modes = 2 * (HighestMode(scheme) + 1);

  for (int i = 0; i < row->count; i += LANES) {
    const double *cell = OldCells(row, i);
    double       *next = row->next + i;
    const Real    h = Get(next, NEXT_DEPTH), speed = Get(next, NEXT_OLD_SPEED);
    const Real    K      = LoadParameter(&scheme->parameter[PARAMETER_DETRAINMENT], row->first + i);
    Mask          caught = Greater(K, Splat(0)) & IsWet(scheme, h) & Greater(speed, Splat(RESTING_SPEED));

    if (Any(caught)) caught &= ActionOfForest(scheme, kept, row, i).detrains;
    if (!Any(caught)) continue;
    const Real rate    = K * MovingShare(scheme, row, i) / Max(speed, Splat(SLOWEST_DETRAINMENT));
    const Real left    = Max(h - (row->dt / scheme->density) * rate * InverseGamma(scheme, next), LEAST_KEPT * h);
    const Real forward = Min(h - left, NON_STIFF_DECAY * h), share = Where(IsWet(scheme, left), left / (h - forward));

    Replace(next, variable, caught, Get(next, variable) + (h - left));
    Replace(next, NEXT_DEPTH, caught, left);
    for (int v = 0; v < modes; v++)
      Replace(next, NEXT_MOMENTUM + v, caught,
              share * (Get(next, NEXT_MOMENTUM + v) - forward * Get(cell, CELL_VELOCITY + v)));
    for (int v = NEXT_MOMENTUM + modes; v < NextVariable(scheme, scheme->components.advected); v++)
      Replace(next, v, caught, left / h * Get(next, v));
  }
}
