/* Applies scheme/friction/entrainment.h to a row. */
#pragma once

#include "kernel/friction/yield.h"
#include "scheme/friction/entrainment.h"

/* The depth that a flow of the profile w would erode in the stage, normal to the bed, and the velocity of that snow */
INLINE Real Erosion(const Scheme *scheme, const FrictionRow *row, int i, const Profile *w, Real d, Mean *entering)
{
  const Entrainment *cover = &scheme->physics.entrainment;
  const double      *cell = OldCells(row, i), *next = row->next + i;
  const int          n = HighestMode(scheme);
  Real               parameter[MAX_FRICTION_PARAMETERS];

  LoadParameters(scheme, row->first + i, parameter);
  const BedColumn column   = {.layered   = LAYERED,
                              .n         = n,
                              .w         = {w->mode[0], w->mode[1]},
                              .parameter = parameter,
                              .metric    = GetMetric(scheme, cell),
                              .mean      = MeanOf(n, w),
                              .speed     = Get(next, NEXT_OLD_SPEED),
                              .d         = d,
                              .g_n       = Get(next, NEXT_LOAD),
                              .cohesion  = LoadCohesion(scheme, row->first + i),
                              .c_f       = Get(next, NEXT_DRAG),
                              .least     = Get(next, NEXT_MIXING)};
  Mean            velocity = column.mean;
  Real            speed    = column.speed, stress;

  if (LAYERED || n > 0) {
    const BedFlow bed = BedFlowOf(scheme, &column);

    velocity = ErodingVelocity(&column, bed.velocity);
    speed    = SpeedOf(&column.metric, velocity);
    stress   = SpeedOf(&column.metric, bed.stress);
  } else {
    stress = StressOfPlug(scheme, column);
  }
  *entering = cover->law == EROSION_STRENGTH ? velocity : (Mean){{Splat(0), Splat(0)}};
  return row->dt * ErosionRate(cover->law, scheme->density,
                               LoadParameter(&scheme->parameter[PARAMETER_COVER_RESISTANCE], row->first + i), stress,
                               speed);
}

PASS void ErodeRow(const Scheme *restrict scheme, const FrictionRow *restrict row)
{
  const Entrainment *cover = &scheme->physics.entrainment;
  const int          n = HighestMode(scheme), variable = NextComponent(scheme, COMPONENT_ERODED);

  for (int i = 0; i < row->count; i += LANES) {
    const double *cell = OldCells(row, i);
    double       *next = row->next + i;
    const Real    old = Get(cell, CELL_DEPTH), h = Get(next, NEXT_DEPTH), eroded = Get(next, variable);
    const Mask    wet = IsWet(scheme, Min(old, h));

    if (!Any(wet)) continue;
    const Metric metric = GetMetric(scheme, cell);
    const Real   d      = Gamma(scheme, &metric, next) * old;
    const Real   most   = LoadParameter(&scheme->parameter[PARAMETER_COVER], row->first + i) *
                      (cover->density / scheme->density) * InverseGamma(scheme, next);
    const Mask erodes = wet & Less(eroded, most) & Greater(d, Splat(cover->least_depth)) &
                        Greater(Get(next, NEXT_OLD_SPEED), Splat(cover->least_speed));
    Profile w, q;
    Mean    entering;

    if (!Any(erodes)) continue;
    GetProfile(cell, CELL_VELOCITY, n, 0, &w);
    const Real total = Min(eroded + Erosion(scheme, row, i, &w, d, &entering) * InverseGamma(scheme, next), most);

    Replace(next, variable, erodes, total);
    Replace(next, NEXT_DEPTH, erodes, h + (total - eroded));
    GetProfile(next, NEXT_MOMENTUM, n, 0, &q);
    UNROLL
    for (int c = 0; c < 2; c++) {
      AddAtBed(n, Min(old, h), total - eroded, entering.w[c], w.mode[c], q.mode[c]);
      UNROLL
      for (int m = 0; m <= n; m++) Replace(next, ModeVariable(NEXT_MOMENTUM, n, 0, c, m), erodes, q.mode[c][m]);
    }
  }
}
