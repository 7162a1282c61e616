/* Applies scheme/sources/forest.h to a row. */
#pragma once

#include "diagnostics/maps.h"
#include "kernel/friction/yield.h"
#include "scheme/sources/forest.h"

/* The peaks are those of the whole steps so far. */
INLINE ForestAction GetForestAction(const Scheme *scheme, const Accumulators *kept, const SourceRow *row, int i)
{
  if (scheme->physics.forest.rule == FOREST_ALWAYS) return (ForestAction){AllLanes(), AllLanes()};
  const double *cell = OldCells(row, i), *next = row->next + i;
  const Metric  metric = GetMetric(scheme, cell);
  const Real    gamma  = Gamma(scheme, &metric, next);

  return RuleOfCom1dfa(Get(next, NEXT_OLD_SPEED), gamma * Get(cell, CELL_DEPTH),
                       LoadFirst(kept->peak_speed_squared + row->first + i, row->count - i),
                       gamma * LoadFirst(kept->peak_h + row->first + i, row->count - i));
}

INLINE Real GetMovingFraction(const Scheme *scheme, const SourceRow *row, int i)
{
  if (!scheme->friction.yields) return Splat(1);
  const double *cell = OldCells(row, i), *next = row->next + i;
  const Metric  metric = GetMetric(scheme, cell);
  Profile       q;

  GetProfile(next, NEXT_MOMENTUM, HighestMode(scheme), 0, &q);
  return MovingFraction(Get(row->centred + i, CELL_DEPTH) * Get(next, NEXT_OLD_SPEED),
                        SpeedOf(&metric, MeanOf(HighestMode(scheme), &q)) - GetYieldLoss(scheme, row, i, &metric));
}

INLINE void ForestDragCells(const Scheme *scheme, const Accumulators *kept, const SourceRow *row, int i)
{
  const int     n    = HighestMode(scheme);
  const double *cell = row->centred + i;
  double       *next = row->next + i;
  const Real    old = Get(cell, CELL_DEPTH), h = Get(next, NEXT_DEPTH);
  const Real    c      = LoadParameter(&scheme->parameter[PARAMETER_FOREST_DRAG], row->first + i);
  Mask          wooded = Greater(c, Splat(0)) & IsWet(scheme, Min(old, h));
  Profile       q;

  if (Any(wooded)) wooded &= GetForestAction(scheme, kept, row, i).drags;
  if (!Any(wooded)) return;
  const Real decay =
      ForestDecay(row->dt, c, Get(next, NEXT_OLD_SPEED), InverseGamma(scheme, next), Get(cell, CELL_INVERSE_DEPTH));
  GetProfile(next, NEXT_MOMENTUM, n, 0, &q);
  for (int axis = 0; axis < 2; axis++) {
    ApplyForestDrag(n, decay, old, MeanVelocity(scheme, cell, axis), q.mode[axis]);
    for (int m = 0; m <= (LAYERED ? n : 0); m++)
      Replace(next, ModeVariable(NEXT_MOMENTUM, n, 0, axis, m), wooded, q.mode[axis][m]);
  }
}

PASS void ForestDragRow(const Scheme *restrict scheme, const Accumulators *kept, const SourceRow *restrict row)
{
  for (int i = 0; i < row->count; i += LANES) ForestDragCells(scheme, kept, row, i);
}

INLINE void DetrainCells(const Scheme *scheme, const Accumulators *kept, const SourceRow *row, int i)
{
  const int     detrained = NextComponent(scheme, COMPONENT_DETRAINED), modes = 2 * (HighestMode(scheme) + 1);
  const double *cell = row->centred + i;
  double       *next = row->next + i;
  const Real    h = Get(next, NEXT_DEPTH), speed = Get(next, NEXT_OLD_SPEED);
  const Real    K      = LoadParameter(&scheme->parameter[PARAMETER_DETRAINMENT], row->first + i);
  Mask          caught = Greater(K, Splat(0)) & IsWet(scheme, h) & Greater(speed, Splat(RESTING_SPEED));

  if (Any(caught)) caught &= GetForestAction(scheme, kept, row, i).detrains;
  if (!Any(caught)) return;
  const Detrainment loss =
      Detrain(scheme, row->dt, K, GetMovingFraction(scheme, row, i), speed, InverseGamma(scheme, next), h);

  Replace(next, detrained, caught, Get(next, detrained) + (h - loss.left));
  Replace(next, NEXT_DEPTH, caught, loss.left);
  for (int v = 0; v < modes; v++)
    Replace(next, NEXT_MOMENTUM + v, caught,
            AfterDetrainment(&loss, Get(cell, CELL_VELOCITY + v), Get(next, NEXT_MOMENTUM + v)));
  for (int v = NEXT_MOMENTUM + modes; v < NextVariable(scheme, scheme->components.advected); v++)
    Replace(next, v, caught, loss.left / h * Get(next, v));
}

PASS void DetrainRow(const Scheme *restrict scheme, const Accumulators *kept, const SourceRow *restrict row)
{
  for (int i = 0; i < row->count; i += LANES) DetrainCells(scheme, kept, row, i);
}
