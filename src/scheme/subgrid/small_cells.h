/* Small cells. A cell that is wet in one corner stores little, but may have wide faces: its level answers a / phi times
   as fast as that of a whole cell, where a is the aperture of a face and phi = dh / d eta the wet share. It keeps the
   step of the others: a jump in the level drives less water through such a face, and the water beside it has more
   inertia, which changes no steady flow. The faces of the very smallest cells are narrowed, and no cell gives more than
   it has. The method is swme's own. */
#pragma once

#include <float.h>

#include "scheme/flux/face.h"
#include "scheme/limiters.h"

/* Returns the wet share with which a cell answers a face. A level far below that beyond the face does not hold the flow
   back, so the cell then counts as if all of it were wet. `below` is how far, in depths of the face. */
INLINE Real StorageAtFace(Real wet_share, Real open_share, Real below)
{
  return wet_share + open_share * Min(Positive(below), Splat(1));
}

/* The part of the jump that is too stiff becomes a ramp, which pushes but drives no water. The depth downstream gives
   way, so that the advection stays upwind. `u` is the sum of the two normal velocities. */
INLINE void SoftenJump(Real stiffness, Real u, Face *face)
{
  const Mask stiff = Greater(stiffness, Splat(STIFF_FACE));

  if (!Any(stiff)) return;
  const Real jump      = face->R.h_star - face->L.h_star;
  const Mask rightward = Greater(u, Splat(0)) | (Not(Less(u, Splat(0))) & Less(jump, Splat(0)));

  face->ramp = Where(stiff, (1 - STIFF_FACE / stiffness) * jump);
  face->L.h_star += Where(Not(rightward), face->ramp);
  face->R.h_star -= Where(rightward, face->ramp);
}

/* Returns the least inertia, over h and per unit of aperture, that a face needs of its two cells. `ratio` is dt over
   the spacing, and `speed` that of the fastest wave. */
INLINE Real InertiaOfFace(double g, double ratio, Real stiffness, Real depth, Real speed)
{
  return depth *
         ((DAMPING_INERTIA * ratio) * speed + (WAVE_INERTIA * g * ratio * ratio) * Positive(stiffness - 1) * depth);
}

/* The waves of a cell are those of its mean depth over the wet share, but a pit has none that matter beyond it. */
INLINE Real WaveDepth(Real h, Real wet_share, Real deepest_face)
{
  return Min(h / wet_share, Max(h, deepest_face));
}

/* The faces share a cell's water by their areas times this speed. `u` points outward, and c is the celerity. */
INLINE Real OutflowSpeed(Real u, Real c)
{
  return Positive(u) + 0.25 * c;
}

/* Returns the h that surely comes in through a face: with the slower of the two velocities u towards the cell, less
   what a lower level beyond drives back. `rise` is from the cell's level to the neighbour's, and `ratio` is dt over the
   spacing. */
INLINE Real LeastInflow(double g, double ratio, Real aperture, Real depth, Real rise, Real u)
{
  return (SURE_SHARE * ratio * aperture) * Positive(Positive(depth - Abs(rise)) * u + Sqrt(g * depth) * Negative(rise));
}

/* The neighbour's own limiter leaves it at least this share of that, as none of its faces has more area than its
   deepest water. `ratio` is dt over each spacing, and w its mean velocity. */
INLINE Real UnlimitedShare(double g, const double ratio[2], Real h, Real deepest, const Real w[2])
{
  const Real c    = Sqrt(g * deepest);
  const Real most = deepest * (ratio[0] * (OutflowSpeed(w[0], c) + OutflowSpeed(-w[0], c)) +
                               ratio[1] * (OutflowSpeed(w[1], c) + OutflowSpeed(-w[1], c)));

  return Where(Greater(h, Splat(0)), Min(MOST_OUTFLOW * h / most, Splat(1)));
}

/* Outflow limiter. Returns the most that a face may pass in a stage of the length dt, over its area and its
   OutflowSpeed(). `demand` is the sum of those products over the spacing, and `inflow` that of the LeastInflow(). */
INLINE Real OutflowAllowed(double dt, Real h, Real inflow, Real demand)
{
  return Select(Greater(dt * demand, Splat(0)), (MOST_OUTFLOW * h + inflow) / (dt * demand), Splat(DBL_MAX));
}

/* The force of a sloping surface acts on the mean area of a cell's two faces, and not on h. So that area is the mass
   that the other forces act on as well, and uniform flow is exact at any angle. The mass ratio is the share of the
   stage's change of velocity that counts, as the true inertia may be more. */
typedef struct {
  Real gain; /* on the impulse of the transport */
  Real mass_ratio;
} Inertia;

/* h is the volume after the stage, and `area` includes its change. */
INLINE Inertia InertiaOf(Real h, Real area, Real least)
{
  const Real mass = Sqrt(h * Max(area, LEAST_MASS * h)), inertia = Max(Max(area, h), least),
             both = 1 / (mass * inertia);

  return (Inertia){h * (both * inertia), (mass * mass) * both};
}
