/* The implicit step of a friction that is linear in the profile, or has been made so at its old value.

   Let transport take the velocity from w to w + dt f, and let friction have the rate G(w). The step is
   w + dt (3 d_3 - 2 d_4), where

     d_k = f + G(w + tau (d_k - d_k-1)),    d_0 = 0,

   which is four backward Euler solves with one matrix. It differs from forward Euler by O(tau^3 dt), so an explicit
   third-order scheme built from it keeps its order; it leaves w alone where f + G(w) = 0, whatever dt; and for
   tau = dt it removes infinitely stiff modes at once. Less stiff cells take a smaller tau, for a smaller error.
   The first solve alone, with tau = dt, is backward Euler. The combination is swme's own. */
#pragma once

#include "physics/friction/linear_stress.h"
#include "physics/vertical/constraint.h"
#include "physics/vertical/dense_column.h"
#include "scheme/friction/cell_mean.h"
#include "scheme/friction/columns.h"

/* Stands for infinity, and can still be squared */
static const double MOST_STIFFNESS = 0x1p100;

typedef enum { COLUMN_WEAK, COLUMN_STRONG, COLUMN_DENSE, COLUMN_LAYERS } ColumnKind;

/* The matrix of a step, in the member that goes with its kind */
typedef struct {
  Column       weak;
  StrongColumn strong;
  DenseColumn  dense;
  LayerColumn  layers;
  Real         theta, inverse_theta; /* tau / dt */
} Relaxation;

/* The last unknown of a column */
INLINE int LastFree(const Scheme *scheme, ColumnKind kind)
{
  return HighestMode(scheme) - (kind == COLUMN_STRONG ? 2 : 0);
}

/* A bound on the rates of decay. Only the weak form has one that grows without limit as the slip vanishes. */
INLINE Real Stiffness(ColumnKind kind, int n, Real diffusion, Real drag)
{
  if (kind == COLUMN_LAYERS) return LayerStiffness(n) * diffusion;
  if (kind == COLUMN_STRONG) return DiffusionTrace(n + 2) * diffusion;
  return DiffusionTrace(n) * diffusion + DragTrace(n) * drag;
}

/* theta = 1 - 0.5 / stiffness, and at least 1 / 8 */
INLINE void SetTheta(Real stiffness, Relaxation *r)
{
  const Real whole = Min(Max(stiffness, Splat(4.0 / 7)), Splat(MOST_STIFFNESS)), part = whole - 0.5,
             both = 1 / (whole * part);

  r->theta         = part * part * both;
  r->inverse_theta = whole * whole * both;
}

/* The viscosity is uniform over the depth here. Only the strong form needs the slip length. */
INLINE void FactorUniform(const Scheme *scheme, ColumnKind kind, FrictionStage stage, const Columns *cells,
                          Closure closure, Real slip_length, Relaxation *r)
{
  const int  n         = LastFree(scheme, kind);
  const Real rate      = closure.viscosity * cells->inverse_d * cells->inverse_old;
  const Real stiffness = stage.dt * Stiffness(kind, n, rate, cells->inverse_d / closure.slip);

  SetTheta(stage.method == FRICTION_CORRECTED ? stiffness : Splat(INFINITY), r);
  const Real diffusion  = stage.dt * r->theta * rate,
             compliance = closure.slip * cells->d * r->inverse_theta * (1 / stage.dt);
  if (kind == COLUMN_LAYERS) LayerColumnFactor(n, &diffusion, false, compliance, &r->layers);
  else if (kind == COLUMN_STRONG) StrongColumnFactor(n, diffusion, slip_length * cells->inverse_old, &r->strong);
  else ColumnFactor(n, diffusion, compliance, &r->weak);
}

INLINE void SolveColumn(ColumnKind kind, int n, const Relaxation *r, Real offset, const Real z[], Real y[])
{
  if (kind == COLUMN_LAYERS) LayerColumnSolve(n, &r->layers, z, y);
  else if (kind == COLUMN_STRONG) StrongColumnSolve(n, &r->strong, z, y);
  else if (kind == COLUMN_DENSE) DenseColumnSolve(n, &r->dense, z, y);
  else ColumnSolve(n, &r->weak, offset, z, y);
}

/* The whole step in closed form, for a mean alone that decays at the rate `decay` / dt */
INLINE void RelaxMean(Real decay, Columns *cells)
{
  const Real stiffness = Min(decay, Splat(MOST_STIFFNESS)), implicit = Max(stiffness - 0.5, 0.125 * stiffness);
  const Real kept = 1 / (1 + implicit), r = implicit * kept, gain = kept * (1 + r * (1 + r * (1 - 2 * r)));

  for (int c = 0; c < 2; c++) {
    const Real w = cells->w.mode[c][0];

    cells->after.mode[c][0] = w + gain * ((cells->after.mode[c][0] - w) - stiffness * w);
  }
}

/* Leaves in cells->after the profiles after friction. `shift` is that of cell_mean.h, or NULL. */
INLINE void Relax(const Scheme *scheme, ColumnKind kind, FrictionStage stage, const Relaxation *r, const Profile *shift,
                  Columns *cells)
{
  static const double share[] = {1, 1, 1, -2}; /* of d_k - d_k-1 in the step */
  const int           n = LastFree(scheme, kind), solves = stage.method == FRICTION_CORRECTED ? 4 : 1;
  Profile             start, z, gain;
  Real                offset[2] = {Splat(0), Splat(0)}, y[MODES];

  if (kind == COLUMN_LAYERS && solves == 1 && !shift) { /* backward Euler, in place */
    for (int c = 0; c < 2; c++) LayerColumnSolve(n, &r->layers, cells->after.mode[c], cells->after.mode[c]);
    return;
  }
  UNROLL
  for (int c = 0; c < 2; c++) {
    UNROLL
    for (int m = 0; m <= n; m++) {
      const Real w = cells->w.mode[c][m];

      start.mode[c][m] = shift ? w - 2 * shift->mode[c][m] : w;
      z.mode[c][m]     = start.mode[c][m] + r->theta * (cells->after.mode[c][m] - w);
      gain.mode[c][m]  = Splat(0);
      if (shift) offset[c] += shift->mode[c][m];
    }
  }
  for (int k = 0; k < solves; k++) { /* each waits for the one before, so the two components take turns */
    UNROLL
    for (int c = 0; c < 2; c++) {
      SolveColumn(kind, n, r, offset[c], z.mode[c], y);
      UNROLL
      for (int m = 0; m <= n; m++) {
        gain.mode[c][m] += share[k] * (y[m] - start.mode[c][m]);
        z.mode[c][m] -= y[m] - start.mode[c][m];
      }
    }
  }
  UNROLL
  for (int c = 0; c < 2; c++) {
    UNROLL
    for (int m = 0; m <= n; m++) cells->after.mode[c][m] = cells->w.mode[c][m] + r->inverse_theta * gain.mode[c][m];
  }
}

/* This is the whole step of a linear stress. The correction may be NULL. */
INLINE void RelaxLinearStress(const Scheme *scheme, ColumnKind kind, FrictionStage stage, LinearStress law,
                              const CellMeanCorrection *correction, Columns *cells)
{
  Closure    closure = LinearClosure(law);
  Relaxation relaxation;

  if (correction) closure.viscosity *= 1 + correction->stretch;
  FactorUniform(scheme, kind, stage, cells, closure, law.slip_length, &relaxation);
  Relax(scheme, kind, stage, &relaxation, correction ? &correction->shift : NULL, cells);
}
