/* The order in which friction, and the source terms that share its preparation, act on a transported row. */
#pragma once

#include "kernel/friction/explicit.h"
#include "kernel/friction/implicit.h"
#include "kernel/sources/entrainment.h"
#include "kernel/sources/forest.h"
#include "kernel/turbulence/k_epsilon.h"

INLINE void PrepareSources(const Scheme *scheme, const SourceRow *row)
{
  if (IsTerrain(scheme) || NeedsOldSpeed(scheme)) PrepareFriction(scheme, row);
}

/* The yield stress comes first; a drag or a viscosity follows. */
INLINE void ApplyFriction(const Scheme *scheme, FrictionStep method, bool stiff_only, const SourceRow *row)
{
  const StressForm form = scheme->friction.form;
  const bool       may_be_explicit =
      !LAYERED && !IsConstrained(scheme) && !stiff_only && (form == STRESS_LINEAR || form == STRESS_QUADRATIC);

  if (scheme->friction.yields) YieldRow(scheme, row);
  if (form != STRESS_NONE && (!may_be_explicit || ExplicitFriction(scheme, row)))
    StiffFriction(scheme, (FrictionStage){row->dt, method}, row, may_be_explicit);
}

/* What the ground does to the flow beside friction belongs to the explicit part of any integrator. */
INLINE void ApplySources(const Scheme *scheme, const Stage *stage, const SourceRow *row)
{
  const bool on_ground = stage->transport && (ExchangesSnow(scheme) || scheme->physics.forest.drags);
  const bool skipped   = !HasFriction(scheme->friction) || stage->friction == FRICTION_SKIPPED;

  if (skipped && !on_ground) return;
  PrepareSources(scheme, row);
  if (on_ground && scheme->physics.entrainment.law != EROSION_NONE) ErodeRow(scheme, row);
  if (on_ground && scheme->physics.forest.drags) ForestDragRow(scheme, stage->accumulators, row);
  if (on_ground && scheme->physics.forest.detrains) DetrainRow(scheme, stage->accumulators, row);
  if (skipped) return;
  if (HasKEpsilon(scheme)) KEpsilonRow(scheme, row);
  ApplyFriction(scheme, stage->friction, stage->friction != FRICTION_CORRECTED, row);
}
