/* What all models share at a face: hydrostatic reconstruction (Audusse et al. 2004), and an HLL fan. Its left side
   belongs to the cell with the lower index. */
#pragma once

#include "scheme/lines.h"

/* For one of the two cells of a face: its row, its values at the face, and the flux as it sees it */
typedef struct {
  const double *cell, *edge;
  double       *flux;
} SideRecords;

typedef struct {
  Real h, slope;
  Real clear;         /* the depth above the sill */
  Mask outside, open; /* set only at a boundary */
} Side;

typedef struct {
  Side L, R;
  Real ramp;
  bool at_boundary; /* in any lane */
} Face;

/* A quantity on the two sides of a face */
typedef struct {
  Real left, right;
} Across;

/* The HLL flux is left F_L + right F_R - dissipation (V_R - V_L). */
typedef struct {
  Real slowest, fastest;
  Real left, right;
  Real share_left, share_right; /* of the two depths in their sum */
} Fan;

/* The reconstructed beds of two cells differ at their face. A step there holds back the water below it, as still water
   needs, but it would trap a thin sheet on a steep bed and let gravity speed it up for ever. So as much of the step as
   the lower cell's own surface slope exceeds half its depth is a ramp instead: it pushes, and does not block. */
INLINE Real Ramp(Real surface_jump, const Side *L, const Side *R)
{
  const Real step = surface_jump - (R->h - L->h);

  return Min(Max(step, Negative(0.5 * R->h - Abs(R->slope))), Positive(Abs(L->slope) - 0.5 * L->h));
}

INLINE void ClearSill(const Scheme *scheme, Real surface_jump, Mask wet, Side *L, Side *R)
{
  const Real left = Min(L->h, R->h - surface_jump), right = Min(R->h, L->h + surface_jump);
  const Mask flows = wet & Greater(Max(left, right), Splat(1e-3 * scheme->dry_depth)); /* more than rounding */

  L->clear = Where(flows, Positive(left));
  R->clear = Where(flows, Positive(right));
}

INLINE Side GetSide(SideRecords r)
{
  const Mask outside = IsOutside(Get(r.cell, CELL_KIND));

  return (Side){Get(r.edge, EDGE_DEPTH), Get(r.edge, EDGE_SLOPE), Splat(0), outside, outside};
}

/* A side that lies outside the domain is the image of the other. */
INLINE void GetFace(const Scheme *scheme, int axis, SideRecords left, SideRecords right, Face *face)
{
  Real jump =
      SurfaceRise(scheme, axis, left.cell, right.cell) + (Get(right.edge, EDGE_RISE) - Get(left.edge, EDGE_RISE));
  Side L = GetSide(left), R = GetSide(right);

  face->at_boundary = Any(L.outside | R.outside);
  if (face->at_boundary) {
    L.open = IsOpen(Get(left.cell, CELL_KIND), -MeanVelocity(scheme, right.cell, axis));
    R.open = IsOpen(Get(right.cell, CELL_KIND), MeanVelocity(scheme, left.cell, axis));
    L.h    = Select(L.outside, R.h, L.h);
    R.h    = Select(R.outside, L.h, R.h);
    jump   = Where(Not(L.outside | R.outside), jump);
  }
  face->ramp = Ramp(jump, &L, &R);
  ClearSill(scheme, jump - face->ramp, IsWet(scheme, Max(Get(left.cell, CELL_DEPTH), Get(right.cell, CELL_DEPTH))), &L,
            &R);
  face->L = L;
  face->R = R;
}

INLINE void ImagineProfile(int n, const Side *side, const Profile *inner, Profile *outer)
{
  UNROLL
  for (int m = 0; m <= n; m++) {
    const Real normal = inner->mode[NORMAL][m];

    outer->mode[NORMAL][m]  = Select(side->outside, Select(side->open, normal, -normal), outer->mode[NORMAL][m]);
    outer->mode[TANGENT][m] = Select(side->outside, inner->mode[TANGENT][m], outer->mode[TANGENT][m]);
  }
}

INLINE void GetFaceProfiles(int n, int axis, const Face *face, SideRecords left, SideRecords right, Profile *L,
                            Profile *R)
{
  GetProfile(left.edge, EDGE_VELOCITY, n, axis, L);
  GetProfile(right.edge, EDGE_VELOCITY, n, axis, R);
  if (!face->at_boundary) return;
  ImagineProfile(n, &face->L, R, L);
  ImagineProfile(n, &face->R, L, R);
}

/* Takes the least and the greatest wave speed of each side. */
INLINE Fan OpenFan(const Face *face, Across least, Across greatest)
{
  const Real slowest = Negative(Min(least.left, least.right)), fastest = Positive(Max(greatest.left, greatest.right));
  const Real width = fastest - slowest, sum = face->L.clear + face->R.clear;
  const Real both = Where(Greater(sum, Splat(0)), 1 / (width * sum));

  return (Fan){.slowest     = slowest,
               .fastest     = fastest,
               .left        = fastest * (both * sum),
               .right       = -slowest * (both * sum),
               .share_left  = face->L.clear * (both * width),
               .share_right = face->R.clear * (both * width)};
}

/* The mass flux that each side feeds, at the given normal velocities: >= 0 and <= 0 */
INLINE Across MassFlux(const Face *face, const Fan *fan, Real u_L, Real u_R)
{
  return (Across){fan->left * face->L.clear * (u_L - fan->slowest), fan->right * face->R.clear * (u_R - fan->fastest)};
}

/* The flux of a velocity that moves with the mass. A tangential one is upwinded, so a shear layer stays sharp. */
INLINE Real CarriedFlux(Across mass, int component, Real w_L, Real w_R)
{
  const Real net = mass.left + mass.right;

  return component == NORMAL ? mass.left * w_L + mass.right * w_R : Positive(net) * w_L + Negative(net) * w_R;
}

/* The pressure difference across the jump and the push of the ramp, as a flux that each of the two cells sees */
INLINE Across PressureFlux(double g, const Face *face, const Fan *fan)
{
  const Real force = 0.5 * g * ((face->L.clear + face->R.clear) * (face->L.clear - face->R.clear));

  return (Across){0.5 * g * face->ramp * face->L.h - fan->right * force,
                  fan->left * force - 0.5 * g * face->ramp * face->R.h};
}

INLINE void PutMassFlux(const Face *face, Real mass, SideRecords left, SideRecords right)
{
  Put(left.flux, FLUX_MASS, mass);
  Put(right.flux, FLUX_MASS, mass);
  Put(left.flux, FLUX_DEPTH, face->L.clear);
  Put(right.flux, FLUX_DEPTH, face->R.clear);
}
