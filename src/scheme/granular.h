/* The laws with a Coulomb part. That part comes first, as a force on the mean; a drag or a viscosity follows. */
#pragma once

#include "physics/mu_i.h"
#include "scheme/drag.h"
#include "scheme/terrain.h"

INLINE Real DotMeans(const Ground *ground, const Mean *a, const Mean *b)
{
  return TrueDot(ground, a->w[0], a->w[1], b->w[0], b->w[1]);
}

/* Takes `loss` off the speed. While the flow is far from stopping, that is against the old velocity, as in forward
   Euler; otherwise against the new one, so that it is never reversed. Returns the lanes that still move. */
INLINE Mask SlowByCoulomb(int n, Real loss, const Mean *old, Columns *cells)
{
  const Mean after = MeanOf(n, &cells->ground, &cells->after);
  const Mask far   = Greater(old->speed, loss) & Greater(DotMeans(&cells->ground, old, &after), loss * old->speed);
  const Mask moves = Greater(after.speed, loss);
  const Real share = Where(moves, loss / Select(far, old->speed, after.speed));

  for (int c = 0; c < 2; c++) {
    const Real change = share * Select(far, old->w[c], after.w[c]);

    for (int m = 0; m <= (LAYERED ? n : 0); m++) cells->after.mode[c][m] -= change;
  }
  return Not(Less(after.speed, loss)); /* so that a value that is not finite shows */
}

INLINE void FactorMuILayers(int n, const MuI *law, Real scale, const Columns *cells, LayerColumn *column)
{
  const Real *u = cells->w.mode[0], *v = cells->w.mode[1];
  Real        diffusion[MODES];

  for (int k = 0; k <= n; k++) {
    const Real du = k > 0 ? u[k] - u[k - 1] : 0.5 * (7 * u[0] - u[n > 0]),
               dv = k > 0 ? v[k] - v[k - 1] : 0.5 * (7 * v[0] - v[n > 0]);

    diffusion[k] = scale * MuIStiffness(law, sqrt(1 - k / (n + 1.0)), (n + 1.0) * TrueSpeed(&cells->ground, du, dv));
  }
  LayerColumnFactor(n, diffusion, true, Splat(0), column);
}

INLINE void FactorMuIMoments(const Basis *basis, const MuI *law, Real scale, const Columns *cells, DenseColumn *column)
{
  const int n = ORDER(basis);
  Real      diffusion[2 * MOMENTS];

  for (int q = 0; n > 0 && q < ShearNodes(n); q++) {
    Real du = Splat(0), dv = Splat(0);

    UNROLL
    for (int j = 1; j <= n; j++) {
      du += basis->node[q].slope[j] * cells->w.mode[0][j];
      dv += basis->node[q].slope[j] * cells->w.mode[1][j];
    }
    diffusion[q] = scale * MuIStiffness(law, basis->node[q].root, TrueSpeed(&cells->ground, du, dv));
  }
  DenseColumnFactor(basis, diffusion, scale * MuIDrag(law, n, BottomSpeed(n, cells)), column);
}

/* The stress grows more slowly than the shear, so the viscosity of the old profile serves at any step. */
INLINE void MuIViscosity(const Scheme *scheme, const Stage *stage, const MuI *law, Columns *cells)
{
  const int        n    = LastLine(scheme);
  const ColumnKind kind = LAYERED ? COLUMN_LAYERS : COLUMN_DENSE;
  Relaxation       relaxation;

  relaxation.theta = relaxation.inverse_theta = Splat(1);
  if (kind == COLUMN_LAYERS) FactorMuILayers(n, law, stage->dt * cells->inverse_d, cells, &relaxation.layers);
  else FactorMuIMoments(&scheme->basis, law, stage->dt * cells->inverse_d, cells, &relaxation.dense);
  Relax(scheme, kind, stage, &relaxation, NULL, cells);
}

/* `h` is the new depth. Returns the lanes that are wet and have not stopped. */
INLINE Mask GranularFriction(const Scheme *scheme, const Stage *stage, const Stencil *x, const Stencil *y, int i,
                             const Real parameter[], Real h, Columns *cells)
{
  const int  n     = LastLine(scheme);
  const Mean old   = MeanOf(n, &cells->ground, &cells->w);
  const Real load  = NormalLoad(scheme, x, y, i, old.w, cells->inverse_gamma);
  const Real held  = Positive(Get(Neighbour(x, 0, i), CELL_DEPTH)) / h; /* the mass on which gravity acted, too */
  const Mask moves = IsWet(scheme, h) & SlowByCoulomb(n, stage->dt * parameter[COULOMB_MU] * load * held, &old, cells);

  if (scheme->friction == FRICTION_COULOMB || !Any(moves)) return moves;
  const Mean before = MeanOf(n, &cells->ground, &cells->after);
  if (scheme->friction == FRICTION_VOELLMY) {
    QuadraticFriction(scheme, stage, parameter, &old, before.speed, cells);
  } else {
    const MuI law = MuIOfColumn(parameter, load, cells->old);

    MuIViscosity(scheme, stage, &law, cells);
  }
  const Mean after = MeanOf(n, &cells->ground, &cells->after);
  return moves & Not(Less(DotMeans(&cells->ground, &before, &after), Splat(0)));
}
