/* A stage of the model in physics/k_epsilon.h (Rastogi and Rodi 1978). First each scalar s, which is k or eps, is
   carried upwind by the fluxes of mass and diffuses through the faces of lateral_stress.h:

     d(h s)/dt = -div(h u_m s) + div(H nu_t grad s / sigma).

   The sources follow, by a forward Euler step that is damped where they are stiff. */
#pragma once

#include "physics/k_epsilon.h"
#include "scheme/friction/bed_stress.h"
#include "scheme/turbulence/lateral_stress.h"

/* Returns the depth per second that leaves a cell through its two faces along one axis. */
INLINE Pair Outflow(double spacing, Pair weight, Pair mass)
{
  return (Pair){-weight.lower * mass.lower * (1 / spacing), weight.upper * mass.upper * (1 / spacing)};
}

INLINE Real UpwindLoss(Pair out, Real s, Pair beside)
{
  return out.lower * Select(Greater(out.lower, Splat(0)), s, beside.lower) +
         out.upper * Select(Greater(out.upper, Splat(0)), s, beside.upper);
}

INLINE Real DiffusiveGain(const ViscousFace face[2], Real s, Pair beside)
{
  return face[LOWER].between_cells * face[LOWER].metric * (beside.lower - s) +
         face[UPPER].between_cells * face[UPPER].metric * (beside.upper - s);
}

/* Returns the change of h s in the stage. The arrays are over the axes, and `step` is dt over sigma and the cell's
   volume. */
INLINE Real ScalarTransport(double dt, const Pair out[2], Real step, const ViscousFace face[2][2], Real s,
                            const Pair beside[2])
{
  return step * (DiffusiveGain(face[0], s, beside[0]) + DiffusiveGain(face[1], s, beside[1])) -
         dt * (UpwindLoss(out[0], s, beside[0]) + UpwindLoss(out[1], s, beside[1]));
}

INLINE Real InflowFromOutside(Pair out, Pair kind)
{
  return Where(IsOutside(kind.lower), Positive(-out.lower)) + Where(IsOutside(kind.upper), Positive(-out.upper));
}

/* The cells outside the domain have no turbulence. What enters from them gets its own in AdvanceKEpsilon(). */
INLINE Real EnteredDepth(double dt, const Pair out[2], const Pair kind[2])
{
  return dt * (InflowFromOutside(out[0], kind[0]) + InflowFromOutside(out[1], kind[1]));
}

/* Returns what is left of the forward Euler step of a quantity that decays by the share `decay` in it: all, unless
   the decay is stiff. The quantity stays positive, and a steady state is kept at any step. */
INLINE Real DampedShare(Real decay)
{
  const Mask stiff = Greater(decay, Splat(NON_STIFF_DECAY));

  return Any(stiff) ? Select(stiff, 1 / ((1 - NON_STIFF_DECAY) + decay), Splat(1)) : Splat(1);
}

/* The sources are named as in physics/k_epsilon.h. */
typedef struct {
  Real     shear_power, strain2; /* P, and the S^2 of both the lateral and the vertical shear */
  KEpsilon unresolved;           /* sum P_i and c_2 sum P_i omega_i */
  Real     frequency;            /* the highest omega_i */
} TurbulentSources;

INLINE void AddProduction(Production p, TurbulentSources *sources)
{
  sources->unresolved.k += p.power;
  sources->unresolved.epsilon += C_2 * p.power * p.frequency;
  sources->frequency = Max(p.frequency, sources->frequency);
}

INLINE void AddProductionWhere(Mask chosen, Production p, TurbulentSources *sources)
{
  AddProduction((Production){Where(chosen, p.power), Where(chosen, p.frequency)}, sources);
}

/* Friction takes the power (tau_b . u_b + int nu |du/dz|^2 dz) / d from the profile. This returns the part of it that
   uniform flow would have, and adds the rest to the sources. `drag` is that of the column's c_f. */
INLINE Production BedProduction(const BedColumn *c, const QuadraticDrag *drag, Real inverse_d,
                                TurbulentSources *sources)
{
  const Real *u = c->w[0], *v = c->w[1], speed = c->speed;
  const int   n       = c->n;
  Real        uniform = c->c_f * (speed * speed * speed) * inverse_d;

  if (c->layered || n > 0) {
    const Real mixing = Mixing(drag, speed, c->least);
    const Real bottom = TrueSpeed(&c->metric, ColumnBottom(c->layered, n, u), ColumnBottom(c->layered, n, v));
    const Real slip   = c->layered ? SlipUnderLayers(n, drag, mixing, bottom) : bottom;
    const Real lowest = c->layered ? TrueSpeed(&c->metric, u[0], v[0]) : slip; /* on which tau_b works */
    const Real shear2 = SquaredShear(c->layered, n, &c->metric, u, v);
    const Real power  = (drag->bed * (slip * slip) * lowest + mixing * shear2) * inverse_d;

    uniform = Min(uniform, power);
    sources->shear_power += power - uniform;
    sources->strain2 += shear2 * (inverse_d * inverse_d);
  }
  return ProductionOf(uniform, drag->eddy * speed * c->d);
}

/* The step of the sources takes the values before the stage and after its transport. */
INLINE KEpsilon StepKEpsilon(Real dt, KEpsilon old, KEpsilon transported, const TurbulentSources *sources)
{
  const Real frequency = Where(Greater(old.k, Splat(0)), old.epsilon / old.k);
  const Real decay     = dt * Max(frequency, sources->frequency);
  const Real k_rate    = (sources->shear_power + sources->unresolved.k) - old.epsilon;
  const Real eps_rate  = (C_1 * sources->shear_power - C_2 * old.epsilon) * frequency + sources->unresolved.epsilon;
  const Real k         = old.k + DampedShare(decay) * ((transported.k - old.k) + dt * k_rate);
  Real       epsilon =
      Positive(old.epsilon + DampedShare(C_2 * decay) * ((transported.epsilon - old.epsilon) + dt * eps_rate));
  const Real least2 = LeastSquaredEpsilon(k, sources->strain2);
  const Mask low = Less(epsilon * epsilon, least2), dead = Less(k, Splat(CUT_OFF_ENERGY));

  if (Any(low)) epsilon = Select(low, Sqrt(least2), epsilon);
  return (KEpsilon){Where(Not(dead), k), Where(Not(dead), epsilon)};
}

/* Takes h k and h eps after transport, and returns them after the sources. The depth goes from `old_h` to h in the
   stage. The part of it that has `entered` the domain brings the turbulence of uniform flow over the `bed`. */
INLINE KEpsilon AdvanceKEpsilon(double dt, Real old_h, Real h, KEpsilon old, KEpsilon conserved, Real entered,
                                Production bed, const TurbulentSources *sources)
{
  const Real     inverse_h   = 1 / h;
  const KEpsilon inlet       = Any(Greater(entered, Splat(0))) ? Equilibrium(bed) : old;
  const KEpsilon transported = {(conserved.k + entered * inlet.k) * inverse_h,
                                (conserved.epsilon + entered * inlet.epsilon) * inverse_h};
  const KEpsilon t           = StepKEpsilon(dt * Positive(old_h) * inverse_h, old, transported, sources);

  return (KEpsilon){h * t.k, h * t.epsilon};
}
